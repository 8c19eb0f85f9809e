#include <mfdeal/base/exceptions.h>
#include <mfdeal/dofs/dof_handler.h>

#include "local_dofs.h"
#include "numbering.h"

namespace MFD
{
  using namespace internal;

  template <int dim>
  DoFHandler<dim>::DoFHandler(const Mesh<dim> &mesh, const unsigned int degree)
    : grid(mesh)
    , cell_degree(degree)
  {
    check_degree(degree);
  }

  template <int dim>
  void
  DoFHandler<dim>::distribute_dofs(const Space space, const double flatness)
  {
    AssertThrow(cell_degree == 1 || space == Space::faces,
                ExcNotApplicable(
                  "Only Space::faces has the degree ", cell_degree, ": the others need degree 1."));
    const Mesh<dim> &mesh = this->mesh();
    mesh_fingerprint      = 0;
    kind                  = space;
    edge_list.reset();
    modes.reset();
    face_counts.clear();
    Sharing sharing(mesh.communicator());
    Index   n = 0;
    switch (space)
      {
        case Space::nodes:
          n       = mesh.n_vertices();
          sharing = mesh.shared_vertices();
          break;
        case Space::edges:
          n       = edge_list.emplace(mesh).size();
          sharing = edge_list->shared();
          break;
        case Space::faces:
          if (cell_degree == 1)
            modes.emplace(mesh, flatness);
          else
            polynomials.emplace(mesh, cell_degree, flatness);
          for (Index f = 0; polynomials && f < mesh.n_faces(); ++f)
            face_counts.push_back(polynomials->n_modes(f));
          n       = mesh.n_faces();
          sharing = mesh.shared_faces();
          break;
        case Space::cells:
          n = mesh.n_cells() + mesh.n_ghost_cells();
          cell_numbers.resize(n);
          std::iota(cell_numbers.begin(), cell_numbers.end(), 0);
      }
    number_entities(n, sharing);
  }

  template <int dim>
  void
  DoFHandler<dim>::distribute_face_dofs(std::vector<unsigned int> counts)
  {
    AssertThrow(cell_degree == 1,
                ExcNotApplicable("A basis of your own needs a DoFHandler of degree 1."));
    const Mesh<dim> &mesh = this->mesh();
    AssertThrow(!on_any_rank(counts.size() != mesh.n_faces(), mesh.communicator()),
                ExcInput("There are ",
                         counts.size(),
                         " counts of degrees of freedom for ",
                         mesh.n_faces(),
                         " faces."));
    bool is_alike = true;
    mesh.shared_faces().exchange([&](const Index f) { return counts[f]; },
                                 [&](const Index f, const unsigned int count, int) {
                                   is_alike = is_alike && count == counts[f];
                                 });
    AssertThrow(
      !on_any_rank(!is_alike, mesh.communicator()),
      ExcInput("Two ranks count the degrees of freedom of their common face differently."));
    kind = Space::faces;
    edge_list.reset();
    modes.reset();
    face_counts = std::move(counts);
    number_entities(mesh.n_faces(), mesh.shared_faces());
  }

  template <int dim>
  void
  DoFHandler<dim>::number_entities(const Index n, const Sharing &sharing)
  {
    const Mesh<dim> &mesh = this->mesh();
    mesh_fingerprint      = mesh.fingerprint();

    std::vector<Index> order;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      order.insert(order.end(), cell_entities(c).begin(), cell_entities(c).end());
    Numbering numbering(
      n,
      order,
      [&](const Index entity) {
        return modes ? modes->n_modes(entity) : face_counts.empty() ? 1 : face_counts[entity];
      },
      sharing);
    first_dofs = std::move(numbering.first);

    // Of the two cells at a shared face, the ghost has the higher number.
    if (kind == Space::cells)
      mesh.shared_faces().exchange(
        [&](const Index f) {
          return dof_index(std::min(mesh.face_cells(f)[0], mesh.face_cells(f)[1]));
        },
        [&](const Index f, const DoFIndex dof, int) {
          first_dofs[std::max(mesh.face_cells(f)[0], mesh.face_cells(f)[1])] = dof;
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
    layout =
      std::make_shared<dealii::Utilities::MPI::Partitioner>(owned, relevant, mesh.communicator());
  }

  template <int dim>
  ArrayView<const Index>
  DoFHandler<dim>::cell_entities(const Index cell) const
  {
    check_dofs();
    AssertIndexRange(cell, mesh().n_cells());
    switch (kind)
      {
        case Space::nodes:
          return mesh().cell_vertices(cell);
        case Space::edges:
          return edge_list->cell_edges(cell);
        case Space::faces:
          return mesh().cell_faces(cell);
        default:
          return {&cell_numbers[cell], 1};
      }
  }

  template <int dim>
  const Edges<dim> &
  DoFHandler<dim>::edges() const
  {
    check_dofs();
    AssertThrow(edge_list, ExcInput("This needs a DoFHandler that has distributed Space::edges."));
    return *edge_list;
  }

  template <int dim>
  const FaceModes<dim> &
  DoFHandler<dim>::face_modes() const
  {
    check_dofs();
    AssertThrow(modes,
                ExcInput("This needs a DoFHandler that has distributed Space::faces",
                         cell_degree > 1 ?
                           " with degree 1." :
                         kind == Space::faces ?
                           " with FaceModes, and not another basis such as the multiscale one." :
                           "."));
    return *modes;
  }

  template <int dim>
  const FacePolynomials<dim> &
  DoFHandler<dim>::face_polynomials() const
  {
    check_dofs();
    AssertThrow(polynomials, ExcInput("This needs a DoFHandler of a degree above 1."));
    return *polynomials;
  }

  template class DoFHandler<2>;
  template class DoFHandler<3>;
} // namespace MFD
