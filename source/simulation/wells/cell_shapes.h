#pragma once

#include <mfdeal/io/mesh_file.h>

// The cells of a deck as a simulator measures them.
namespace MFD::internal
{
  struct CellShape
  {
    CellShape() = default;
    CellShape(const CornerPointGrid &grid, Index cell);

    /// Whether it is a rectangular box, on which two-point fluxes are consistent.
    bool is_box = true;

    /// The mean of its corners.
    Point<3> center;

    /// From the middle of its side I- to that of I+, and so on.
    std::array<Tensor<1, 3>, 3> edges;
  };

  /// A cell that a well is completed in.
  struct CompletedCell
  {
    /// The cell at this @p position of the @p grid, of which the @p file has taken its cells.
    static CompletedCell
    at(const std::array<Index, 3> &position, const CornerPointGrid &grid, const MeshFile &file);

    /// Its global index in the mesh. Without one it is inactive, and the rest is not set.
    std::optional<GlobalIndex> index;

    CellShape             shape;
    std::array<double, 3> permeability{};
    double                net_to_gross = 1;
  };

  /// The global index of the cell at a @p position of a deck, unless that is inactive.
  std::optional<GlobalIndex>
  mesh_index_at(const std::array<Index, 3> &position, const MeshFile &file);
} // namespace MFD::internal
