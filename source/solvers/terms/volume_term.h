#pragma once

#include "term.h"

namespace MFD::internal
{
  /// The source, the reaction and the storage: g - c u - s du/dt. Their loads and entries are part
  /// of the cells' systems, since the mixed method condenses them.
  template <int dim>
  class VolumeTerm : public Term<dim>
  {
  public:
    VolumeTerm(const Mesh<dim> &mesh, const Problem<dim> &problem)
      : mesh(mesh)
      , problem(problem)
    {
    }

    void
    connect(Connectivity<dim> &pieces) const override
    {
      pieces.level_tests.push_back([&mesh = mesh, &problem = problem](const Index c, auto &rules) {
        return problem.reaction.average({mesh, c}, rules.in_cell) != 0 ||
               (problem.transient &&
                problem.transient->storage.average({mesh, c}, rules.in_cell) != 0);
      });
      pieces.given_flows.push_back([&mesh = mesh, &problem = problem](const Index c, auto &rules) {
        const double flow = mesh.measure(c) * problem.source.average({mesh, c}, rules.in_cell);
        check_finite<dim>(flow, "source", {mesh, c});
        return typename Connectivity<dim>::GivenFlow{flow, std::abs(flow)};
      });
    }

    /// In a time step, the source and the reaction may be stored or supplied without leaving their
    /// cell. So the integrals of |g| and c |u_old| join the flows that the mass balance is held
    /// against.
    void
    update(const Discretization<dim> &method, const FixedValues &) override
    {
      data         = &method.data;
      gross_source = gross_reaction = 0;
      for (Index c = 0; c < data->step.past.cells.size(); ++c)
        {
          gross_source += mesh.measure(c) * std::abs(data->source[c]);
          gross_reaction +=
            mesh.measure(c) * data->reaction[c] * std::abs(data->step.past.cells[c]);
        }
    }

    void
    count_flows(const std::function<double(Index)> &, Flows &flows) const override
    {
      // Near rest the flows fade to the rounding of the past u, so no less than this share of the
      // largest flow so far counts.
      constexpr double least_share = 1e-4;
      flows.gross_inner += gross_source;
      flows.gross_cancelled +=
        gross_reaction + least_share * data->step.peak_flow / n_ranks(mesh.communicator());
    }

    void
    widen(AllowedRange &range) const override
    {
      range.include(data->step.range);
      for (Index c = 0; c < mesh.n_cells(); ++c)
        if (data->seals.is_active(c))
          range.include_source(data->source[c], data->reaction[c]);
    }

    void
    report(const std::vector<double> &, Solution<dim> &solution) const override
    {
      const TimeStep &step  = data->step;
      solution.storage_rate = global_sum(
        step.rate * data->stored_since(step.past, solution.values, solution.stored_variations),
        mesh.communicator());
    }

  private:
    const Mesh<dim>     &mesh;
    const Problem<dim>  &problem;
    const CellData<dim> *data         = nullptr;
    double               gross_source = 0, gross_reaction = 0;
  };
} // namespace MFD::internal
