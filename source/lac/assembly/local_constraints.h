#pragma once

#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

#include "lac/matrices/sparse_rows.h"

namespace MFD::internal
{
  /// One cell's share of a system.
  struct CellSystem
  {
    /// Sets both parts to zero, with @p n rows.
    void
    clear(Index n);

    /// Throws unless a worker has left both parts with @p n rows.
    void
    check_size(Index n) const;

    dealii::FullMatrix<double> matrix;
    dealii::Vector<double>     rhs;
  };

  /// Applies AffineConstraints to one cell's system at a time, before it joins the global one.
  class LocalConstraints
  {
  public:
    /// Throws if the @p constraints are open, or differ between the ranks. Collective.
    LocalConstraints(const dealii::AffineConstraints<double> &constraints, Layout layout);

    /// Whether @p dof is constrained. One that is not locally relevant is taken to be free.
    bool
    is_constrained(const DoFIndex dof) const
    {
      return line_of(dof) != nullptr;
    }

    /// Whether a constraint on this rank ties a degree of freedom to others.
    bool
    couple_dofs() const
    {
      return has_masters;
    }

    /// Appends to a cell's @p dofs those that its constrained ones depend on.
    void
    append_masters(std::vector<DoFIndex> &dofs) const;

    /**
     * Condenses @p local, and enlarges it to all @p dofs, masters included. What stays in a
     * constrained row or column is meaningless, except for its diagonal and right-hand side.
     */
    void
    condense(const std::vector<DoFIndex> &dofs, CellSystem &local) const;

  private:
    using Line = dealii::AffineConstraints<double>::ConstraintLine;

    const Line *
    line_of(const DoFIndex dof) const
    {
      return !lines.empty() && (layout->in_local_range(dof) || layout->is_ghost_entry(dof)) ?
               lines[layout->global_to_local(dof)] :
               nullptr;
    }

    Layout layout;
    bool   has_masters = false;

    /// By local number; empty if there is no constraint.
    std::vector<const Line *> lines;
  };
} // namespace MFD::internal
