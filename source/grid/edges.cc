#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/edges.h>

#include "seams.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    template <int dim, typename Visitor>
    void
    for_each_side(const Mesh<dim> &mesh, const Index face, const Visitor &visit)
    {
      const auto loop = mesh.face_vertices(face);
      for (Index i = 0; i < loop.size(); ++i)
        visit(loop[i], loop[(i + 1) % loop.size()]);
    }
  } // namespace

  template <int dim>
  Edges<dim>::Edges(const Mesh<dim> &mesh)
  {
    AssertThrow(!mesh.is_agglomerated(),
                ExcNotApplicable("Agglomerates have no edges: use those of the fine mesh."));
    const Lists<> repeated = group(mesh.n_vertices(), [&](const auto &add) {
      for (Index f = 0; f < mesh.n_faces(); ++f)
        for_each_side(
          mesh, f, [&](const Index a, const Index b) { add(std::min(a, b), std::max(a, b)); });
    });

    std::vector<bool> is_shared(mesh.n_vertices());
    for (const auto &[rank, shared] : mesh.shared_vertices().entities)
      for (const Index v : shared)
        is_shared[v] = true;

    std::vector<std::pair<Sharing::Key, Index>> candidates;
    std::vector<Index>                          list;
    for (Index a = 0; a < mesh.n_vertices(); ++a)
      {
        list.assign(repeated[a].begin(), repeated[a].end());
        sort_unique(list);
        higher_neighbors.push_back(list);
        for (const Index b : list)
          {
            // The images of an edge run alike, even if its ends are images of each other.
            auto       from = image_of(mesh, a), to = image_of(mesh, b);
            const bool is_forward = from.original != to.original ?
                                      from.original < to.original :
                                      std::int64_t(to.code - from.code) > 0;
            if (!is_forward)
              std::swap(from, to);
            if (is_shared[a] && is_shared[b])
              candidates.push_back({{from.original, to.original + (to.code - from.code)}, size()});
            ends.push_back(is_forward ? std::array{a, b} : std::array{b, a});
          }
      }
    sharing = std::make_shared<Sharing>(Sharing::discover(candidates, mesh.communicator()));

    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        list.clear();
        for (const Index f : mesh.cell_faces(c))
          for_each_side(
            mesh, f, [&](const Index a, const Index b) { list.push_back(between(a, b)); });
        sort_unique(list);
        edges_of_cells.push_back(list);
      }
  }

  template <int dim>
  Index
  Edges<dim>::between(const Index a, const Index b) const
  {
    const auto [low, high] = std::minmax(a, b);
    Assert(contains(higher_neighbors[low], high),
           dealii::ExcMessage("No edge joins these vertices."));
    return higher_neighbors.offsets[low] + position(higher_neighbors[low], high);
  }

  template class Edges<2>;
  template class Edges<3>;
} // namespace MFD
