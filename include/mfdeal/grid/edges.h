#pragma once

#include <mfdeal/grid/mesh.h>

namespace MFD
{
  /**
   * The edges of a Mesh, each directed from the lower to the higher global vertex index. The
   * images of a vertex on periodic sides count as the lowest of them.
   *
   *     const MFD::Edges<3> edges(mesh);
   *     for (const MFD::Index edge : edges.cell_edges(cell->index()))
   *       const auto [from, to] = edges.vertices(edge);
   */
  template <int dim>
  class Edges
  {
  public:
    /// Finds the edges. Collective. Throws on agglomerates, whose merged faces have none.
    explicit Edges(const Mesh<dim> &mesh);

    /// The number of edges of the locally owned cells.
    Index
    size() const
    {
      return ends.size();
    }

    /// The vertices where @p edge starts and ends.
    const std::array<Index, 2> &
    vertices(const Index edge) const
    {
      AssertIndexRange(edge, size());
      return ends[edge];
    }

    /// The edges of an owned @p cell.
    ArrayView<const Index>
    cell_edges(const Index cell) const
    {
      return edges_of_cells[cell];
    }

    /// The edge that joins the vertices @p a and @p b, in either direction.
    Index
    between(Index a, Index b) const;

    /// @cond INTERNAL
    const internal::Sharing &
    shared() const
    {
      return *sharing;
    }
    /// @endcond

  private:
    /// For each vertex, its neighbors with higher numbers. An edge's number is its place in here.
    Lists<>                                  higher_neighbors;
    std::vector<std::array<Index, 2>>        ends;
    Lists<>                                  edges_of_cells;
    std::shared_ptr<const internal::Sharing> sharing;
  };
} // namespace MFD
