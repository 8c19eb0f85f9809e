#include <mfdeal/base/exceptions.h>
#include <mfdeal/dofs/dof_handler.h>

#include "numbering.h"

namespace MFD
{
  using namespace internal;

  template <int dim>
  void
  DoFHandler<dim>::distribute_dofs(const Space space, const double flatness)
  {
    kind = space;
    edge_list.reset();
    modes.reset();
    Sharing sharing(grid->communicator());
    Index   n = 0;
    switch (space)
      {
        case Space::nodes:
          n       = grid->n_vertices();
          sharing = grid->shared_vertices();
          break;
        case Space::edges:
          n       = edge_list.emplace(*grid).size();
          sharing = edge_list->shared();
          break;
        case Space::faces:
          modes.emplace(*grid, flatness);
          n       = grid->n_faces();
          sharing = grid->shared_faces();
          break;
        case Space::cells:
          n = grid->n_cells() + grid->n_ghost_cells();
          cell_numbers.resize(n);
          std::iota(cell_numbers.begin(), cell_numbers.end(), 0);
      }

    std::vector<Index> order;
    for (Index c = 0; c < grid->n_cells(); ++c)
      order.insert(order.end(), cell_entities(c).begin(), cell_entities(c).end());
    Numbering numbering(
      n, order, [&](const Index entity) { return modes ? modes->n_modes(entity) : 1; }, sharing);
    first_dofs = std::move(numbering.first);

    // Of the two cells at a shared face, the ghost has the higher number.
    if (space == Space::cells)
      grid->shared_faces().exchange(
        [&](const Index f) {
          return dof_index(std::min(grid->face_cells(f)[0], grid->face_cells(f)[1]));
        },
        [&](const Index f, const DoFIndex dof, int) {
          first_dofs[std::max(grid->face_cells(f)[0], grid->face_cells(f)[1])] = dof;
        });

    owned = dealii::IndexSet(numbering.starts.back());
    owned.add_range(numbering.offset, numbering.offset + numbering.n_owned);
    std::vector<DoFIndex> ghosts;
    for (Index entity = 0; entity < n; ++entity)
      for (unsigned int k = 0; k < n_dofs_on(entity); ++k)
        if (!numbering.is_owned(dof_index(entity, k)))
          ghosts.push_back(dof_index(entity, k));
    sort_unique(ghosts);
    relevant = owned;
    relevant.add_indices(ghosts.begin(), ghosts.end());
    owned.compress();
    relevant.compress();
  }

  template <int dim>
  ArrayView<const Index>
  DoFHandler<dim>::cell_entities(const Index cell) const
  {
    switch (kind)
      {
        case Space::nodes:
          return grid->cell_vertices(cell);
        case Space::edges:
          return edge_list->cell_edges(cell);
        case Space::faces:
          return grid->cell_faces(cell);
        default:
          return {&cell_numbers[cell], 1};
      }
  }

  template <int dim>
  const Edges<dim> &
  DoFHandler<dim>::edges() const
  {
    AssertThrow(edge_list, ExcInput("This needs a DoFHandler that has distributed Space::edges."));
    return *edge_list;
  }

  template <int dim>
  const FaceModes<dim> &
  DoFHandler<dim>::face_modes() const
  {
    AssertThrow(modes, ExcInput("This needs a DoFHandler that has distributed Space::faces."));
    return *modes;
  }

  template class DoFHandler<2>;
  template class DoFHandler<3>;
} // namespace MFD
