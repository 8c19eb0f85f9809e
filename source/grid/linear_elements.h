#pragma once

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
  /// An element that shares no vertex with other kinds. deal.II 9.4 cannot match all of them, so
  /// the caller ties them.
  template <int dim, template <int, int> typename Element>
  class Unmatched : public Element<dim, dim>
  {
  public:
    using Base = dealii::FiniteElement<dim>;

    Unmatched()
      : Element<dim, dim>(1)
    {
    }

    std::unique_ptr<Base>
    clone() const override
    {
      return std::make_unique<Unmatched>();
    }

    std::vector<std::pair<unsigned int, unsigned int>>
    hp_vertex_dof_identities(const Base &) const override
    {
      return {};
    }

    std::vector<std::pair<unsigned int, unsigned int>>
    hp_line_dof_identities(const Base &) const override
    {
      return {};
    }

    std::vector<std::pair<unsigned int, unsigned int>>
    hp_quad_dof_identities(const Base &, unsigned int) const override
    {
      return {};
    }

    dealii::FiniteElementDomination::Domination
    compare_for_domination(const Base &, unsigned int) const override
    {
      return dealii::FiniteElementDomination::either_element_can_dominate;
    }
  };

  /// Puts the continuous element of degree 1 on each cell, whatever its shape.
  template <int dim>
  void
  distribute_linear_elements(dealii::DoFHandler<dim> &dof_handler)
  {
    // Of two elements, deal.II asks the earlier how they match.
    std::vector<dealii::ReferenceCell> kinds =
      dof_handler.get_triangulation().get_reference_cells();
    std::stable_partition(kinds.begin(), kinds.end(), [](const auto &kind) {
      return !kind.is_hyper_cube() && !kind.is_simplex();
    });
    dealii::hp::FECollection<dim> elements;
    for (const dealii::ReferenceCell &kind : kinds)
      if (kind.is_hyper_cube())
        elements.push_back(dealii::FE_Q<dim>(1));
      else if (kind.is_simplex())
        elements.push_back(dealii::FE_SimplexP<dim>(1));
      else if (kind == dealii::ReferenceCells::Wedge)
        elements.push_back(Unmatched<dim, dealii::FE_WedgeP>());
      else
        elements.push_back(Unmatched<dim, dealii::FE_PyramidP>());

    if (kinds.size() > 1)
      for (const auto &cell : dof_handler.active_cell_iterators())
        if (cell->is_locally_owned())
          cell->set_active_fe_index(position(kinds, cell->reference_cell()));
    dof_handler.distribute_dofs(elements);
  }

  /// Calls visit(vertex, dof) for the vertices of the owned and ghost cells.
  template <int dim, typename Visitor>
  void
  for_each_vertex_dof(const dealii::DoFHandler<dim> &dof_handler, const Visitor &visit)
  {
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (!cell->is_artificial())
        for (const unsigned int v : cell->vertex_indices())
          visit(cell->vertex_index(v), cell->vertex_dof_index(v, 0, cell->active_fe_index()));
  }

  /**
   * The degree of freedom at each vertex of an owned or ghost cell, and invalid_dof elsewhere.
   * Where cells of different shapes meet there are several, and this is the lowest.
   */
  template <int dim>
  std::vector<DoFIndex>
  vertex_dofs(const dealii::DoFHandler<dim> &dof_handler)
  {
    std::vector<DoFIndex> dofs(dof_handler.get_triangulation().n_vertices(), invalid_dof);
    for_each_vertex_dof(
      dof_handler, [&](const Index v, const DoFIndex dof) { dofs[v] = std::min(dofs[v], dof); });
    return dofs;
  }
} // namespace MFD::internal
