#include "cellwise_cycle.h"

#include "base/communication.h"
#include "cell_lines.h"
#include "lac/multigrid/v_cycle.h"

namespace MFD::internal
{
  namespace
  {
    Quadruple *
    by_cell(double *const entries)
    {
      return reinterpret_cast<Quadruple *>(entries);
    }

    const Quadruple *
    by_cell(const double *const entries)
    {
      return reinterpret_cast<const Quadruple *>(entries);
    }
  } // namespace

  CellwiseCycle::CellwiseCycle(std::shared_ptr<CellwiseOperator> faces, CellNetwork network)
    : can_stay_on_cells(
        !on_any_rank(network.has_softened_springs, network.layout->get_mpi_communicator()))
    , faces(std::move(faces))
    , sweeps(network, find_cell_lines(network))
    , coarse_matrix(sweeps.coarse_matrix(network))
    , coarse_cycle(v_cycle(coarse_matrix))
    , term_springs(network.term_springs())
    , layout(make_layout(4 * network.n_cells(), {}, network.layout->get_mpi_communicator()))
    , weights(std::move(network.weights))
    , residuals(coarse_matrix.n_rows)
    , corrections(coarse_matrix.n_rows)
  {
  }

  void
  CellwiseCycle::cycle()
  {
    sweeps.forward(residuals.data());
    coarse_cycle(residuals.data(), corrections.data());
    sweeps.backward(corrections.data());
  }

  void
  CellwiseCycle::precondition(const double *const argument, double *const result)
  {
    faces->gather(weights, argument, sweeps.rows, sweeps.loads());
    cycle();
    faces->spread(weights, argument, sweeps.rows, sweeps.values(), result);
  }

  void
  CellwiseCycle::multiply(const CellFlows       &flows,
                          const Quadruple *const argument,
                          Quadruple *const       result)
  {
    sweeps.multiply(argument, result);
    const auto value_of = [&](const Index cell) { return sweeps.values()[sweeps.rows[cell]][0]; };
    const auto give     = [&](const Index cell, const double outflow) {
      result[sweeps.rows[cell]][0] += outflow;
    };
    for (const auto &[cell, spring] : term_springs)
      give(cell,
           spring.conductance *
             ((spring.other == invalid_index ? 0 : value_of(spring.other)) - value_of(cell)));
    flows(value_of, give);
  }

  Outcome
  CellwiseCycle::iterate_on_cells(const CellFlows           &flows,
                                  const std::vector<double> &inverse_diagonal,
                                  const Goal                &goal,
                                  const Vector              &residual,
                                  Vector                    &correction)
  {
    Vector loads, values;
    set_to_zero(loads, layout);
    set_to_zero(values, layout);
    faces->gather(weights, residual.begin(), sweeps.rows, by_cell(loads.begin()));

    const LinearMap matrix = [&](const double *argument, double *result) {
      multiply(flows, by_cell(argument), by_cell(result));
    };
    const LinearMap preconditioner = [&](const double *argument, double *result) {
      const Split split = split_vector(faces->n_cells());
      split.for_each(
        [from = by_cell(argument), to = sweeps.loads()](const Index row) { to[row] = from[row]; });
      cycle();
      split.for_each(
        [from = sweeps.values(), to = by_cell(result)](const Index row) { to[row] = from[row]; });
    };
    const OriginalSystem on_faces{
      residual_norms(residual, inverse_diagonal), [&](const Vector &rest) {
        faces->face_residual(sweeps.rows, by_cell(rest.begin()), correction.begin());
        return residual_norms(correction, inverse_diagonal);
      }};
    const Outcome outcome =
      iterate({matrix, preconditioner, {}, &on_faces}, true, goal, loads, values);
    faces->spread(
      weights, residual.begin(), sweeps.rows, by_cell(values.begin()), correction.begin());
    return outcome;
  }
} // namespace MFD::internal
