#pragma once

#include <mfdeal/dofs/dof_handler.h>

// Local numbers are those of DoFHandler::partitioner(): first the owned degrees of freedom, then
// the ghosts.
namespace MFD::internal
{
  /// Throws unless u can have this @p degree in a cell.
  inline void
  check_degree(const unsigned int degree)
  {
    AssertThrow(
      degree >= 1 && degree <= highest_degree,
      ExcInput("The degree must lie between 1 and ", highest_degree, ", but is ", degree, "."));
  }

  /// The number of locally relevant degrees of freedom.
  template <int dim>
  Index
  n_local_dofs(const DoFHandler<dim> &dof_handler)
  {
    return dof_handler.locally_relevant_dofs().n_elements();
  }

  /// The local number of the first degree of freedom of an @p entity. The others follow it.
  template <int dim>
  Index
  local_dof(const DoFHandler<dim> &dof_handler, const Index entity)
  {
    return dof_handler.partitioner()->global_to_local(dof_handler.dof_index(entity));
  }

  /// Sets @p dofs to the local numbers of those of an owned @p cell.
  template <int dim>
  void
  get_local_dofs(const DoFHandler<dim> &dof_handler, const Index cell, std::vector<Index> &dofs)
  {
    const auto &layout = *dof_handler.partitioner();
    dofs.clear();
    for (const Index entity : dof_handler.cell_entities(cell))
      if (const unsigned int n = dof_handler.n_dofs_on(entity); n > 0)
        for (Index dof = layout.global_to_local(dof_handler.dof_index(entity)), end = dof + n;
             dof < end;
             ++dof)
          dofs.push_back(dof);
  }

  /// The values of u = 1 by local number: 0 for the higher modes of a face, and otherwise 1.
  template <int dim>
  std::vector<char>
  constant_function(const DoFHandler<dim> &dof_handler)
  {
    std::vector<char> constant_mode(n_local_dofs(dof_handler), 1);
    for (Index entity = 0; dof_handler.space() == Space::faces && entity < dof_handler.n_entities();
         ++entity)
      for (unsigned int k = 1; k < dof_handler.n_dofs_on(entity); ++k)
        constant_mode[local_dof(dof_handler, entity) + k] = 0;
    return constant_mode;
  }
} // namespace MFD::internal
