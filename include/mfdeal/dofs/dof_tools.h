#pragma once

#include <mfdeal/dofs/dof_handler.h>

#include <deal.II/lac/affine_constraints.h>

/// Sparsity patterns and sets of degrees of freedom, as in dealii::DoFTools.
namespace MFD::DoFTools
{
  /// Couples all degrees of freedom of each owned cell, in any of deal.II's sparsity patterns.
  template <int dim, typename SparsityPatternType>
  void
  make_sparsity_pattern(
    const DoFHandler<dim>                   &dof_handler,
    SparsityPatternType                     &sparsity,
    const dealii::AffineConstraints<double> &constraints = dealii::AffineConstraints<double>(),
    const bool                               keep_constrained_dofs = true)
  {
    std::vector<DoFIndex> indices;
    for (const auto &cell : dof_handler.active_cell_iterators())
      {
        cell->get_dof_indices(indices);
        constraints.add_entries_local_to_global(indices, sparsity, keep_constrained_dofs);
      }
  }

  /// On Space::cells: couples each owned cell to itself and to its neighbors, as a scheme with
  /// fluxes between cells needs.
  template <int dim, typename SparsityPatternType>
  void
  make_flux_sparsity_pattern(
    const DoFHandler<dim>                   &dof_handler,
    SparsityPatternType                     &sparsity,
    const dealii::AffineConstraints<double> &constraints = dealii::AffineConstraints<double>(),
    const bool                               keep_constrained_dofs = true)
  {
    dof_handler.check_dofs();
    AssertThrow(dof_handler.space() == Space::cells,
                ExcNotApplicable("Only Space::cells couples a cell to its neighbors."));
    std::vector<DoFIndex> columns;
    for (const auto &cell : dof_handler.active_cell_iterators())
      {
        columns = {dof_handler.dof_index(cell.index())};
        for (unsigned int f = 0; f < cell.n_faces(); ++f)
          if (!cell.at_boundary(f))
            columns.push_back(dof_handler.dof_index(cell.neighbor(f).index()));
        const std::vector<DoFIndex> row = {columns[0]};
        internal::sort_unique(columns); // two cells may share several faces
        constraints.add_entries_local_to_global(row, columns, sparsity, keep_constrained_dofs);
      }
  }

  /// The locally relevant degrees of freedom on the boundary parts @p ids, or on all if it is
  /// empty. Collective.
  template <int dim>
  dealii::IndexSet
  extract_boundary_dofs(const DoFHandler<dim> &dof_handler, const std::set<BoundaryId> &ids = {});

  /// Constrains those degrees of freedom to zero that are not constrained yet. Collective.
  template <int dim>
  void
  make_zero_boundary_constraints(const DoFHandler<dim>             &dof_handler,
                                 dealii::AffineConstraints<double> &constraints,
                                 const std::set<BoundaryId>        &ids = {})
  {
    for (const DoFIndex dof : extract_boundary_dofs(dof_handler, ids))
      if (!constraints.is_constrained(dof))
        constraints.add_line(dof);
  }
} // namespace MFD::DoFTools
