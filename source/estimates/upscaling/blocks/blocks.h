#pragma once

#include <mfdeal/io/coarse_deck.h>

namespace MFD::internal
{
  /// A fine model whose cells are grouped into the blocks of a coarse grid.
  class Blocks
  {
  public:
    using Place = std::array<Index, 3>;

    Blocks(const GridModel &fine, const Place &size, const UpscalingTask<3> &task);

    /// The block of a @p cell of the #mesh.
    Index
    block_of(Index cell) const;

    /// The fine grid within a @p block, and for each of its cells that of the #mesh or
    /// invalid_index.
    std::pair<CornerPointGrid, std::vector<Index>>
    part(Index block) const;

    /// The directions in which the permeabilities of a @p block hold.
    Tensor<2, 3>
    axes_of(Index block) const;

    /// Whether a @p connection joins two cells of one column, as across a pinch-out.
    bool
    is_upright(const Connection &connection) const;

    const GridModel        &fine;
    const UpscalingTask<3> &task;
    CornerPointGrid         coarse;

    /// The fine cells, with their numbers in the grid, their K, and the barriers by face.
    CornerPointCells                   listed;
    Mesh<3>                            mesh;
    std::vector<SymmetricTensor<2, 3>> diffusion;
    std::vector<Barrier>               barriers;

    /// For each block: its cells of the mesh, and the task's connections that end in it.
    Lists<> members, connections;

  private:
    Place
    first_in(const Place &block) const;
    Place
    extent_of(const Place &block) const;

    Place size;

    /// For each cell of the fine grid, that of the mesh or invalid_index.
    std::vector<Index> mesh_cells;
  };

  /// Gives the @p model of the @p blocks PERMX, PERMY and PERMZ. The ranks share the work.
  void
  add_permeabilities(const Blocks &blocks, CoarseModel &model, MPI_Comm communicator);

  /// Then gives it the multipliers and the connections between its blocks.
  void
  add_links(const Blocks &blocks, CoarseModel &model);
} // namespace MFD::internal
