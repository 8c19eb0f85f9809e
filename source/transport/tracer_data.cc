#include "tracer_data.h"

#include "solvers/checks.h"
#include "solvers/pieces/seals.h"

namespace MFD::internal
{
  namespace
  {
    /// A weighted mean, with the range of its values.
    struct BoundedMean
    {
      /// Adds the values of a datum with this @p name at some @p points of a fine @p cell.
      template <int dim>
      void
      add(const ScalarCoefficient<dim>            &datum,
          const char                              *name,
          const CellAccessor<dim>                 &cell,
          const std::vector<QuadraturePoint<dim>> &points)
      {
        for (const auto &[point, weight] : points)
          {
            const double value = datum.value(cell, point);
            check_finite(value, name, cell);
            range.include(value);
            sum += weight * value;
            weights += weight;
          }
      }

      double
      value() const
      {
        return std::clamp(sum / weights, range.low, range.high);
      }

      AllowedRange range;
      double       sum = 0, weights = 0;
    };

    template <int dim>
    BoundedMean
    mean_in_cell(const ScalarCoefficient<dim> &datum,
                 const char                   *name,
                 const Mesh<dim>              &mesh,
                 const Index                   cell,
                 CellQuadrature<dim>          &quadrature)
    {
      BoundedMean mean;
      for_each_fine_cell(mesh, cell, [&](const Index index) {
        const CellAccessor<dim> part(mesh.finest(), index);
        if (datum.is_function())
          mean.add(datum, name, part, quadrature.reinit(part));
        else
          mean.add(datum, name, part, {{part.centroid(), part.measure()}});
      });
      return mean;
    }

    void
    widen_on_all_ranks(const AllowedRange &own, AllowedRange &range, MPI_Comm communicator)
    {
      range.include(own.over_ranks(communicator));
    }
  } // namespace

  template <int dim>
  std::vector<double>
  read_decay_rates(const Mesh<dim> &mesh, const ScalarCoefficient<dim> &decay)
  {
    const CellMeans<double> means(mesh, decay, [](const double rate, const auto &cell) {
      check_not_negative(rate, "decay rate", cell);
    });
    std::vector<double>     rates(mesh.n_cells());
    for (Index c = 0; c < rates.size(); ++c)
      rates[c] = means[c];
    return rates;
  }

  template <int dim>
  Vector
  read_initial_values(const FlowGraph<dim>         &graph,
                      const ScalarCoefficient<dim> &initial,
                      AllowedRange                 &range)
  {
    const Mesh<dim> &mesh = graph.mesh;
    Vector           values(graph.layout);
    AllowedRange     own;
    collectively(mesh.communicator(), [&] {
      CellQuadrature<dim> quadrature;
      for (Index c = 0; c < mesh.n_cells(); ++c)
        if (graph.pore_volumes[c] > 0)
          {
            const BoundedMean mean  = mean_in_cell(initial, "initial value", mesh, c, quadrature);
            values.local_element(c) = mean.value();
            own.include(mean.range);
          }
    });
    widen_on_all_ranks(own, range, mesh.communicator());
    return values;
  }

  template <int dim>
  std::vector<double>
  read_inflows(const FlowGraph<dim> &graph, const Inflows<dim> &inflows, AllowedRange &range)
  {
    const Mesh<dim>    &mesh = graph.mesh;
    const char *const   name = "concentration of the inflow";
    std::vector<double> values(graph.openings.entries.size());
    AllowedRange        own;
    collectively(mesh.communicator(), [&] {
      for (const auto &[id, value] : inflows.sides)
        check_boundary_id({graph.sides.begin(), graph.sides.end()}, id);
      for (const auto &[well, value] : inflows.wells)
        {
          AssertThrow(contains(graph.wells, well), ExcInput("The flow has no well '", well, "'."));
          AssertThrow(std::isfinite(value),
                      ExcInput("The ", name, " of ", well, " is not finite."));
        }
      CellQuadrature<dim> in_cell;
      FaceQuadrature<dim> on_face;
      const auto          mean_at = [&](const Index node, const Index end, const Index face) {
        if (end == graph.end_of_sources())
          return mean_in_cell(inflows.sources, name, mesh, node, in_cell);
        if (face == invalid_index)
          {
            const auto   found = inflows.wells.find(graph.wells[end - graph.sides.size()]);
            const double value = found == inflows.wells.end() ? 0 : found->second;
            return BoundedMean{{value, value}, value, 1};
          }
        const auto  found = inflows.sides.find(graph.sides[end]);
        BoundedMean mean;
        mean.add(found == inflows.sides.end() ? ScalarCoefficient<dim>() : found->second,
                 name,
                 fine_cell_at(mesh, face),
                 on_face.reinit(mesh, face));
        return mean;
      };
      for (Index node = 0; node < graph.n_nodes(); ++node)
        for (Index k = graph.openings.offsets[node]; k < graph.openings.offsets[node + 1]; ++k)
          if (const auto &[end, face, inflow] = graph.openings.entries[k]; inflow > 0)
            {
              const BoundedMean mean = mean_at(node, end, face);
              values[k]              = mean.value();
              own.include(mean.range);
            }
    });
    widen_on_all_ranks(own, range, mesh.communicator());
    return values;
  }

  template <int dim>
  std::vector<char>
  find_closed_faces(const FlowGraph<dim> &graph,
                    const Problem<dim>   &given,
                    const Solution<dim>  &flow)
  {
    const Mesh<dim> &mesh = graph.mesh;
    Problem<dim>     problem;
    problem.diffusion = diffusion_of(given, flow);
    problem.barriers  = given.barriers;
    CellMeans<SymmetricTensor<2, dim>> K(mesh, problem.diffusion, check_semidefinite<dim>);
    const Seals<dim>                   seals(mesh, problem, K);
    std::vector<char>                  closed(mesh.n_faces());
    for (Index c = 0; c < mesh.n_cells(); ++c)
      for (const Index f : mesh.cell_faces(c))
        closed[f] =
          closed[f] || graph.pore_volumes[c] == 0 || seals.is_closed(f) || is_degenerate(mesh, f);
    mesh.shared_faces().reduce(closed, std::logical_or<>());
    return closed;
  }

#define INSTANTIATE(dim)                                                                  \
  template std::vector<double> read_decay_rates(const Mesh<dim> &,                        \
                                                const ScalarCoefficient<dim> &);          \
  template Vector              read_initial_values(                                       \
                 const FlowGraph<dim> &, const ScalarCoefficient<dim> &, AllowedRange &); \
  template std::vector<double> read_inflows(                                              \
    const FlowGraph<dim> &, const Inflows<dim> &, AllowedRange &);                        \
  template std::vector<char> find_closed_faces(                                           \
    const FlowGraph<dim> &, const Problem<dim> &, const Solution<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
