#pragma once

#include <mfdeal/base/exceptions.h>
#include <mfdeal/base/lists.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_pyramid_p.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_wedge_p.h>
#include <deal.II/hp/fe_collection.h>

namespace MFD::internal
{

  /// Puts the continuous element of a @p degree on each cell, whatever its shape.
  template <int dim>
  void
  distribute_lagrange_elements(dealii::DoFHandler<dim> &dof_handler, const unsigned int degree = 1)
  {
    // With wedges or pyramids, deal.II 9.4's hp numbering leaves vertices unmatched, and now and
    // then crashes.
    const auto &kinds = dof_handler.get_triangulation().get_reference_cells();
    AssertThrow(
      dim == 2 || kinds.size() == 1,
      ExcNotApplicable("deal.II's elements cannot be joined across 3D cells of different shapes."));
    for (const auto &kind : kinds)
      AssertThrow(kind.is_hyper_cube() || degree <= (kind.is_simplex() ? 2 : 1),
                  ExcNotApplicable("deal.II's elements of degree ",
                                   degree,
                                   " do not take cells with ",
                                   kind.n_vertices(),
                                   " vertices."));
    dealii::hp::FECollection<dim> elements;
    for (const auto &kind : kinds)
      if (kind.is_hyper_cube())
        elements.push_back(dealii::FE_Q<dim>(degree));
      else if (kind.is_simplex())
        elements.push_back(dealii::FE_SimplexP<dim>(degree));
      else if (kind.n_vertices() == 6)
        elements.push_back(dealii::FE_WedgeP<dim>(1));
      else
        elements.push_back(dealii::FE_PyramidP<dim>(1));

    if (kinds.size() > 1)
      for (const auto &cell : dof_handler.active_cell_iterators())
        if (cell->is_locally_owned())
          cell->set_active_fe_index(position(kinds, cell->reference_cell()));
    dof_handler.distribute_dofs(elements);
  }

  /// The degree of freedom at each vertex of an owned or ghost cell, and invalid_dof elsewhere.
  template <int dim>
  std::vector<DoFIndex>
  vertex_dofs(const dealii::DoFHandler<dim> &dof_handler)
  {
    std::vector<DoFIndex> dofs(dof_handler.get_triangulation().n_vertices(), invalid_dof);
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (!cell->is_artificial())
        for (const unsigned int v : cell->vertex_indices())
          dofs[cell->vertex_index(v)] = cell->vertex_dof_index(v, 0, cell->active_fe_index());
    return dofs;
  }
} // namespace MFD::internal
