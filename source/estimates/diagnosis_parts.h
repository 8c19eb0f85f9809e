#pragma once

#include <mfdeal/solvers/problem.h>

// The parts of diagnose() and favors_cellwise() that a run of a deck needs alone.
namespace MFD::internal
{
  /// Whether a sample of the cells is so, in the metric of K. Collective.
  template <int dim>
  bool
  has_thin_warped_cells(const Mesh<dim> &mesh, const Problem<dim> &problem);

  /// Adds to the @p warnings if the flows are not trusted.
  template <int dim>
  void
  warn_of_flows(const Solution<dim> &solution, std::vector<std::string> &warnings);

  /// The same for an overshoot, and wells in doubt.
  template <int dim>
  void
  warn_of_values(const Problem<dim>       &problem,
                 const Solution<dim>      &solution,
                 std::vector<std::string> &warnings);
} // namespace MFD::internal
