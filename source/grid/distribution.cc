#include <mfdeal/grid/distribution.h>

#include <deal.II/base/utilities.h>

#include <unordered_map>

#include "base/disjoint_sets.h"
#include "connected_labels.h"
#include "partition.h"
#include "traversal.h"

namespace MFD
{
  using namespace internal;

  template <int dim>
  CellList<dim>
  extract_cells(const Mesh<dim> &mesh, const ArrayView<const Index> &cells)
  {
    CellList<dim>                    part;
    std::unordered_map<Index, Index> local_index;
    const auto                       localize = [&](const ArrayView<const Index> &vertices) {
      std::vector<Index> result;
      for (const Index v : vertices)
        {
          const auto [entry, is_new] = local_index.emplace(v, part.vertices.size());
          if (is_new)
            {
              part.vertices.push_back(mesh.vertices()[v]);
              part.global_vertex_indices.push_back(mesh.global_vertex_index(v));
            }
          result.push_back(entry->second);
        }
      return result;
    };

    for (const Index c : cells)
      {
        part.global_cell_indices.push_back(mesh.global_index(c));
        if (mesh.shape(c) != Shape::polyhedron)
          part.add_cell(mesh.shape(c), localize(mesh.cell_vertices(c)), mesh.material_id(c));
        else
          {
            std::vector<std::vector<Index>> faces;
            for (const Index f : mesh.cell_faces(c))
              {
                auto &loop = faces.emplace_back(localize(mesh.face_vertices(f)));
                if (mesh.face_sign(c, f) < 0)
                  std::reverse(loop.begin(), loop.end());
              }
            part.add_polyhedron(faces, mesh.material_id(c));
          }
        for (const Index f : mesh.cell_faces(c))
          if (const auto id = mesh.tag(f))
            part.tag_face(localize(mesh.face_vertices(f)), *id);
      }
    part.periods = mesh.periods();
    return part;
  }

  template <int dim>
  CellList<dim>
  scatter(const Mesh<dim> *mesh, MPI_Comm communicator)
  {
    Messages<char> parts;
    collectively(communicator, [&] {
      if (this_rank(communicator) != 0)
        return;
      const std::vector<Index> ranks = partition(*mesh, n_ranks(communicator), true);
      const Lists<>            cells = group(n_ranks(communicator), [&](const auto &add) {
        for (Index c = 0; c < mesh->finest().n_cells(); ++c)
          add(ranks[mesh->parent(c)], c);
      });
      for (Index rank = 0; rank < cells.size(); ++rank)
        parts[int(rank)] =
          dealii::Utilities::pack(extract_cells(mesh->finest(), cells[rank]), false);
    });
    return dealii::Utilities::unpack<CellList<dim>>(deliver(parts, communicator)[0], false);
  }

  template <int dim>
  std::vector<GlobalIndex>
  internal::spread_least_labels(const Mesh<dim>                  &mesh,
                                const bool                        through_vertices,
                                const std::function<bool(Index)> &is_link,
                                std::vector<GlobalIndex>          labels)
  {
    DisjointSets       sets(mesh.n_cells());
    std::vector<Index> cell_at(through_vertices ? mesh.n_vertices() : mesh.n_faces(),
                               invalid_index);
    for (Index c = 0; c < mesh.n_cells(); ++c)
      for (const Index link : through_vertices ? mesh.cell_vertices(c) : mesh.cell_faces(c))
        if (cell_at[link] != invalid_index)
          sets.join(c, cell_at[link]);
        else if (is_link(link))
          cell_at[link] = c;

    const std::vector<Index> local_piece = sets.labels();
    constexpr auto           none        = GlobalIndex(-1);
    std::vector<GlobalIndex> lowest(count_labels(local_piece), none);
    for (Index c = 0; c < mesh.n_cells(); ++c)
      lowest[local_piece[c]] = std::min(lowest[local_piece[c]], labels[c]);

    for (bool has_changed = true;
         on_any_rank(std::exchange(has_changed, false), mesh.communicator());)
      (through_vertices ? mesh.shared_vertices() : mesh.shared_faces())
        .exchange(
          [&](const Index link) {
            return cell_at[link] == invalid_index ? none : lowest[local_piece[cell_at[link]]];
          },
          [&](const Index link, const GlobalIndex label, int) {
            if (cell_at[link] != invalid_index && label < lowest[local_piece[cell_at[link]]])
              {
                lowest[local_piece[cell_at[link]]] = label;
                has_changed                        = true;
              }
          });

    for (Index c = 0; c < mesh.n_cells(); ++c)
      labels[c] = lowest[local_piece[c]];
    return labels;
  }

  template <int dim>
  std::vector<GlobalIndex>
  find_pieces(const Mesh<dim> &mesh, const bool through_vertices)
  {
    std::vector<GlobalIndex> indices(mesh.n_cells());
    for (Index c = 0; c < mesh.n_cells(); ++c)
      indices[c] = mesh.global_index(c);
    return spread_least_labels(
      mesh,
      through_vertices,
      [&](const Index link) { return through_vertices || !is_degenerate(mesh, link); },
      std::move(indices));
  }

  template std::vector<GlobalIndex>
  internal::spread_least_labels(const Mesh<2> &,
                                bool,
                                const std::function<bool(Index)> &,
                                std::vector<GlobalIndex>);
  template std::vector<GlobalIndex>
  internal::spread_least_labels(const Mesh<3> &,
                                bool,
                                const std::function<bool(Index)> &,
                                std::vector<GlobalIndex>);
  template CellList<2>
  extract_cells(const Mesh<2> &, const ArrayView<const Index> &);
  template CellList<3>
  extract_cells(const Mesh<3> &, const ArrayView<const Index> &);
  template CellList<2>
  scatter(const Mesh<2> *, MPI_Comm);
  template CellList<3>
  scatter(const Mesh<3> *, MPI_Comm);
  template std::vector<GlobalIndex>
  find_pieces(const Mesh<2> &, bool);
  template std::vector<GlobalIndex>
  find_pieces(const Mesh<3> &, bool);
} // namespace MFD
