#pragma once

#include <map>
#include <set>

#include "grid/facet.h"
#include "grid/topology.h"

// The steps of repair(). Each returns how many changes it made.
namespace MFD::internal
{
  using Loop = std::vector<Index>;

  /// For an edge (a, b) with a < b, the vertices to be inserted into it, from a to b.
  using EdgeSplits = std::map<std::pair<Index, Index>, Loop>;

  /// How far along an @p edge the point nearest to a @p vertex lies, as a share of its length.
  template <int dim>
  double
  share_along(const std::vector<Point<dim>> &vertices,
              const std::pair<Index, Index> &edge,
              const Index                    vertex)
  {
    const Tensor<1, dim> way = vertices[edge.second] - vertices[edge.first];
    return (vertices[vertex] - vertices[edge.first]) * way / way.norm_square();
  }

  /// New faces for some cells. In 2D they are segments that join up in order.
  using Replacements = std::map<Index, std::vector<Loop>>;

  /// Turns the named cells into general ones with their new faces.
  template <int dim>
  void
  replace_cells(CellList<dim> &cells, const Replacements &replacements);

  /// Notes those @p candidates that lie inside the edge from @p a to @p b.
  template <int dim>
  void
  find_splits(const std::vector<Point<dim>> &vertices,
              Index                          a,
              Index                          b,
              const Loop                    &candidates,
              EdgeSplits                    &splits);

  /// @p face with the vertices inserted into its edges.
  Loop
  with_split_edges(const ArrayView<const Index> &face, const EdgeSplits &splits);

  /// Inserts the vertices into the edges of all faces and tags of a 3D mesh.
  template <int dim>
  void
  split_edges(CellList<dim> &cells, const EdgeSplits &splits);

  /// Removes the repeated vertices from faces and tags, and the faces that collapse with them.
  template <int dim>
  Index
  remove_repeated_vertices(CellList<dim> &cells);

  /// Orients all faces outward. Throws if a cell is open.
  template <int dim>
  Index
  orient_cells(CellList<dim> &cells);

  /// The coincident points that were merged, and those that were left as a slit.
  struct MergeCounts
  {
    Index merged = 0, kept = 0;
  };

  /// Merges coincident boundary points of separate pieces, and if @p everywhere all others too.
  template <int dim>
  MergeCounts
  merge_duplicate_points(CellList<dim> &cells, const Topology &topology, bool everywhere);

  using CellPairs = std::set<std::pair<Index, Index>>;

  template <int dim>
  struct Wall;

  /// Replaces each of the unmatched @p walls by the smaller faces that cover it.
  template <int dim>
  Index
  join_hanging_faces(CellList<dim>                &cells,
                     const Topology               &topology,
                     const std::vector<Wall<dim>> &walls);

  /// Gives those of the @p walls that overlap a common face for each overlap. Cells that touch but
  /// could not be joined are added to @p unmatched. The tags must list their vertices in order.
  template <int dim>
  Index
  intersect_walls(CellList<dim>         &cells,
                  const Topology        &topology,
                  std::vector<Wall<dim>> walls,
                  CellPairs             &unmatched);

  /// Drops the cells without volume, and merges their coincident vertices. Returns the others' old
  /// numbers.
  template <int dim>
  Loop
  drop_flat_cells(CellList<dim> &cells);

  /// Tags the boundary faces afresh, with their vertices in order and renamed by rename(cell,
  /// vertex).
  template <int dim>
  void
  retag(CellList<dim>                            &cells,
        const Topology                           &topology,
        const std::function<Index(Index, Index)> &rename = {});

  /// Gives the pieces that meet only at points or edges their own vertices there.
  template <int dim>
  Index
  separate_pieces(CellList<dim> &cells, const Topology &topology);

  /// The same for all cells around a vertex that no faces at it connect, also within one piece.
  void
  separate_at_points(CellList<3> &cells, const Topology &topology);

  /// Two cells of separate pieces that overlap in volume, if there are any.
  template <int dim>
  std::optional<std::pair<Index, Index>>
  find_penetration(const CellList<dim> &cells, const Topology &topology);

  /// The signed volume within the @p faces.
  template <int dim>
  double
  enclosed_volume(const std::vector<Point<dim>> &vertices, const std::vector<Loop> &faces)
  {
    double volume = 0;
    for (const Loop &face : faces)
      for_each_facet<dim>(vertices, face, vertices[faces[0][0]], [&](const auto &facet) {
        volume += facet.cone_volume();
      });
    return volume;
  }
} // namespace MFD::internal
