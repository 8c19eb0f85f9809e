#include <mfdeal/base/exceptions.h>
#include <mfdeal/coupling/cell_map.h>

#include "grid/owned_cells.h"

namespace MFD
{
  template <int dim>
  CellMap<dim>::CellMap(const Mesh<dim> &mesh)
    : grid(mesh)
    , fingerprint(mesh.fingerprint())
    , iterators(internal::owned_cells(mesh.unchanged_triangulation("A CellMap")))
    , numbers(mesh.triangulation()->n_active_cells(), invalid_index)
  {
    for (Index c = 0; c < iterators.size(); ++c)
      numbers[iterators[c]->active_cell_index()] = c;
  }

  template <int dim>
  const Mesh<dim> &
  CellMap<dim>::checked_mesh() const
  {
    AssertThrow(grid.get() != nullptr && grid.get()->fingerprint() == fingerprint,
                ExcInput("The Mesh of this CellMap was destroyed or replaced."));
    grid.get()->unchanged_triangulation("A CellMap");
    return *grid.get();
  }

  template <int dim>
  typename CellMap<dim>::Iterator
  CellMap<dim>::triangulation_cell(const CellAccessor<dim> &cell) const
  {
    const Mesh<dim> &fine = checked_mesh().finest();
    AssertThrow(!cell.mesh().is_agglomerated(),
                ExcInput("An agglomerate has several cells: call triangulation_cells()."));
    AssertThrow(cell.mesh().fingerprint() == fine.fingerprint() && cell.is_locally_owned(),
                ExcInput("A CellMap takes the locally owned cells of its own Mesh."));
    return iterators[cell.index()];
  }

  template <int dim>
  std::vector<typename CellMap<dim>::Iterator>
  CellMap<dim>::triangulation_cells(const CellAccessor<dim> &cell) const
  {
    if (!cell.mesh().is_agglomerated())
      return {triangulation_cell(cell)};
    AssertThrow(cell.is_locally_owned(), ExcInput("A CellMap takes no ghost cells."));
    std::vector<Iterator> parts;
    for (const Index part : cell.mesh().fine_cells(cell.index()))
      parts.push_back(triangulation_cell({cell.mesh().finest(), part}));
    return parts;
  }

  template <int dim>
  typename dealii::DoFHandler<dim>::active_cell_iterator
  CellMap<dim>::dof_cell(const CellAccessor<dim>       &cell,
                         const dealii::DoFHandler<dim> &dof_handler) const
  {
    const Iterator own = triangulation_cell(cell);
    AssertThrow(&dof_handler.get_triangulation() == &own->get_triangulation(),
                ExcInput("The dealii::DoFHandler is on another Triangulation than the Mesh."));
    return {&own->get_triangulation(), own->level(), own->index(), &dof_handler};
  }

  template <int dim>
  CellAccessor<dim>
  CellMap<dim>::mimetic_cell(const typename dealii::Triangulation<dim>::cell_iterator &cell) const
  {
    const Mesh<dim> &mesh = checked_mesh();
    AssertThrow(
      &cell->get_triangulation() == mesh.triangulation() && cell->is_active() &&
        cell->is_locally_owned(),
      ExcInput("A CellMap takes the locally owned active cells of its own Triangulation."));
    return {mesh, mesh.parent(numbers[cell->active_cell_index()])};
  }

  template class CellMap<2>;
  template class CellMap<3>;
} // namespace MFD
