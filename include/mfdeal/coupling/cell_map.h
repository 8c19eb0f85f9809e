#pragma once

#include <mfdeal/grid/mesh.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/grid/tria.h>

namespace MFD
{
  /**
   * Leads from the owned cells of a Mesh to those of its Triangulation, and back.
   *
   *     const MFD::CellMap<3> map(mesh);
   *     for (const auto &cell : mesh.active_cell_iterators())
   *       fe_values.reinit(map.dof_cell(cell, fe_dof_handler));
   *     const double u = solution.value(map.mimetic_cell(iterator), iterator->center());
   *
   * Its functions throw once the Mesh or the Triangulation has ended or changed.
   */
  template <int dim>
  class CellMap
  {
  public:
    /// A cell of the Triangulation.
    using Iterator = typename dealii::Triangulation<dim>::active_cell_iterator;

    /// The map for a @p mesh that was made from a Triangulation, agglomerated or not.
    explicit CellMap(const Mesh<dim> &mesh);

    /// The counterpart of a @p cell of Mesh::finest().
    Iterator
    triangulation_cell(const CellAccessor<dim> &cell) const;

    /// The cells that make up an agglomerate, or the one that is any other @p cell.
    std::vector<Iterator>
    triangulation_cells(const CellAccessor<dim> &cell) const;

    /// triangulation_cell() as a cell of a @p dof_handler on the same Triangulation.
    typename dealii::DoFHandler<dim>::active_cell_iterator
    dof_cell(const CellAccessor<dim> &cell, const dealii::DoFHandler<dim> &dof_handler) const;

    /// The cell or agglomerate that holds a locally owned active @p cell.
    CellAccessor<dim>
    mimetic_cell(const typename dealii::Triangulation<dim>::cell_iterator &cell) const;

  private:
    const Mesh<dim> &
    checked_mesh() const;

    internal::Observer<Mesh<dim>> grid;
    std::uint64_t                 fingerprint;

    /// By the number in the finest mesh; and those numbers by active_cell_index().
    std::vector<Iterator> iterators;
    std::vector<Index>    numbers;
  };
} // namespace MFD
