#pragma once

#include <mfdeal/estimates/upscaling.h>

#include <ostream>

namespace MFD
{
  struct MeshFile;

  /// A corner-point model that is to be written.
  struct GridModel
  {
    /// The geometry, and which cells are active.
    CornerPointGrid grid;

    /// One value for each cell of the grid, active or not, by keyword.
    std::map<std::string, std::vector<double>> arrays = {};

    /// As in Reservoir; each may be empty.
    std::string length_unit = {};

    /// The six numbers of MAPAXES.
    std::vector<double> map_axes = {};

    /// Their unit.
    std::string map_unit = {};

    /// Those of PERMX, PERMY and PERMZ.
    DeckAxes axes = DeckAxes::ijk;

    /// The records of NNC. Their cells have their numbers in the grid.
    std::vector<Connection> connections = {};
  };

  /// The grid of a @p deck whose cells have not been taken, with PORO, NTG and a MULTPV that gives
  /// its pore volumes, for upscale_blocks().
  GridModel
  grid_model(const MeshFile &deck);

  /// Writes @p model as the GRID section of a deck, to be included as it is.
  void
  write_grdecl(const GridModel &model, std::ostream &out);

  /// What upscale_blocks() makes.
  struct CoarseModel : GridModel
  {
    /// What the coarse model cannot hold.
    std::vector<std::string> notes = {};
  };

  /**
   * Merges the cells of a @p fine model into blocks of the given @p size in i, j and k.
   *
   * The K, the barriers and the connections of the @p task are those of a Mesh of
   * to_cell_list(fine.grid). Each block gets the diagonal of its effective tensor, in the fine
   * model's axes, as PERMX, PERMY and PERMZ. PORO and MULTPV keep the pore volume, if the fine
   * model has these arrays; NTG counts in PORO. Barriers between blocks become MULTX, MULTY and
   * MULTZ. All ranks of @p communicator pass the same, share the work, and get the whole result.
   */
  CoarseModel
  upscale_blocks(const GridModel            &fine,
                 const std::array<Index, 3> &size,
                 const UpscalingTask<3>     &task,
                 MPI_Comm                    communicator = MPI_COMM_SELF);
} // namespace MFD
