#pragma once

#include <mfdeal/grid/face_modes.h>
#include <mfdeal/numerics/solution.h>

namespace MFD
{
  /**
   * Carries a Solution across any refinement, coarsening and repartitioning of a Triangulation.
   *
   *     const MFD::SolutionTransfer<3> transfer(mesh, solution);
   *     triangulation.execute_coarsening_and_refinement();
   *     mesh     = MFD::Mesh<3>(triangulation);
   *     solution = MFD::Solver<3>(mesh, problem, method).solve(transfer.interpolate(mesh));
   *
   * Linear functions stay exact. Vertex values are interpolated as by Q1 or P1. Without them, a
   * child takes its parent's linear function and a parent the mean of its children, which keeps
   * @f$ \int u @f$ where faces are flat. Everything is collective.
   */
  template <int dim>
  class SolutionTransfer
  {
  public:
    /// Copies a @p solution, before the Triangulation of its @p mesh changes.
    SolutionTransfer(const Mesh<dim> &mesh, const Solution<dim> &solution);

    /**
     * The solution on a new @p mesh of that Triangulation, for output, as Transient::initial, or as
     * the start of a Solver whose Settings have this @p flatness. It has the time, values,
     * gradients and mean fluxes, but none of the flows that only a solve can balance.
     */
    Solution<dim>
    interpolate(const Mesh<dim> &mesh, double flatness = default_flatness) const;

  private:
    struct Store;
    std::shared_ptr<const Store> store;
  };
} // namespace MFD
