#pragma once

#include <mfdeal/solvers/solver.h>

namespace MFD
{
  /**
   * Multiscale agglomerates for a loop of your own, as StaticCondensation is for plain cells. It
   * finds the modes of the merged faces, and eliminates the fine cells of each agglomerate.
   *
   *     const MFD::MultiscaleCondensation<3> condensation(mesh, problem);
   *     condensation.constrain(constraints);
   *     constraints.close();
   *     const auto worker = [&](const auto &cell, auto &A, auto &b) {
   *       condensation.cell_system(cell, A, b);
   *     };
   *     MFD::assemble(condensation.dof_handler(), constraints, worker, matrix, rhs);
   *     // solve, and distribute the constraints
   *     const MFD::Solution<3> solution = condensation.make_solution(values);
   *
   * Wells, connections and time steps need a Solver. Only cell_system() is not collective.
   */
  template <int dim>
  class MultiscaleCondensation
  {
  public:
    /// Does the work for a @p problem on an agglomerated @p mesh, which must outlive it, whatever
    /// Settings::agglomerate_rock says.
    MultiscaleCondensation(const Mesh<dim>     &mesh,
                           const Problem<dim>  &problem,
                           const Settings<dim> &settings = {});

    /// The unknowns. Its mesh is the given one, or a split of it if seals part an agglomerate.
    const DoFHandler<dim> &
    dof_handler() const;

    /// Replaces Problem::source, which changes only the right-hand sides.
    void
    set_source(const ScalarCoefficient<dim> &source);

    /// Adds the Dirichlet values to @p constraints, and a zero for each face that nothing passes.
    void
    constrain(dealii::AffineConstraints<double> &constraints) const;

    /// Sets the @p matrix and the @p rhs of a @p cell of dof_handler(), with its Neumann and Robin
    /// faces. They are resized. Threads may call it at the same time.
    void
    cell_system(const DoFCellAccessor<dim> &cell,
                FullMatrix<double>         &matrix,
                dealii::Vector<double>     &rhs) const;

    /// The Solution on the given mesh, with Solution::fine, from any vector that has the locally
    /// owned entries of the @p values.
    template <typename VectorType>
    Solution<dim>
    make_solution(const VectorType &values) const
    {
      return solution_from(internal::owned_entries(dof_handler(), values));
    }

  private:
    Solution<dim>
    solution_from(const std::vector<double> &owned_values) const;

    struct Implementation;
    std::unique_ptr<Implementation, void (*)(Implementation *)> implementation;
  };
} // namespace MFD
