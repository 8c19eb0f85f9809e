#pragma once

#include <mfdeal/grid/corner_point.h>
#include <mfdeal/io/deck_links.h>
#include <mfdeal/solvers/problem.h>

#include <boost/serialization/array.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

namespace MFD
{
  struct MeshFile;

  /**
   * What a MeshFile knows of a corner-point model besides its cells and arrays.
   *
   *     MFD::MeshFile      file = MFD::read_mesh_file("field.grdecl");
   *     const MFD::Mesh<3> mesh(file.take_cells<3>());
   *     MFD::Problem<3>    problem = MFD::reservoir_problem(file);
   */
  struct Reservoir
  {
    /// The geometry after MINPV and PINCH. MeshFile::take_cells() leaves only its size.
    CornerPointGrid grid;

    /// The unit of the coordinates, such as "METRES" or "FEET"; empty if the deck names none.
    std::string length_unit;

    /// The unit of the array PORV, in the cube of that unit.
    double pore_volume_unit = 1;

    /// The six numbers of MAPAXES, or none. They are not applied.
    std::vector<double> map_axes;

    /// Their unit, or empty.
    std::string map_unit;

    /// The keywords that would change the flow, and are not applied.
    std::vector<std::string> unapplied_keywords;

    /// The cells that ACTNUM makes inactive.
    Index n_inactive_cells = 0;

    /// The cells that MINPV makes inactive.
    Index n_small_cells = 0;

    /// The cells whose tops PINCH has raised to the active cell above, across a negligible gap.
    Index n_raised_cells = 0;

    /// The connections between cells that are no faces: across pinch-outs, and those of NNC.
    Index n_connections = 0;

    /// The active cells without volume. Known once the cells are taken.
    Index n_empty_cells = 0;

    /// The faces between cells whose sides do not match. Known once the cells are taken.
    Index n_fault_faces = 0;

    /// The cells whose K along x, y or z differs by over 1% between the two DeckAxes.
    Index n_turned_cells = 0;

    /// @cond INTERNAL
    internal::DeckLinks links;

    /// For each cell of the grid, I within its layer and the layer's normal; none if all are x and
    /// z.
    std::vector<std::array<Tensor<1, 3>, 2>> layer_directions;
    /// @endcond

    /// Support for Boost.Serialization.
    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &grid &length_unit &map_axes &map_unit &unapplied_keywords      &links;
      archive &n_inactive_cells &n_small_cells &n_raised_cells &n_empty_cells &n_fault_faces;
      archive &n_connections &n_turned_cells &layer_directions                &pore_volume_unit;
    }
  };

  /// The K of each cell of a deck: PERMX and PERMY times NTG, and PERMZ, along these @p axes.
  /// Throws if it has none.
  std::vector<SymmetricTensor<2, 3>>
  reservoir_diffusion(const MeshFile &file, DeckAxes axes = DeckAxes::ijk);

  /// A deck's multipliers, for a Mesh of its cells or the parts that scatter() makes of that. Empty
  /// if all are 1. The cells must have been taken.
  Barriers<3>
  reservoir_barriers(const MeshFile &file, DeckAxes axes = DeckAxes::ijk);

  /// A deck's connections across pinch-outs and those of NNC, for the same meshes.
  std::vector<Connection>
  reservoir_connections(const MeshFile &file);

  /// Only those across pinch-outs, for a K of your own on that @p mesh, and without multipliers.
  /// Collective.
  std::vector<Connection>
  reservoir_connections(const MeshFile             &file,
                        const Mesh<3>              &mesh,
                        const TensorCoefficient<3> &diffusion);

  /// A Problem with a deck's K, barriers and connections, which allows cut-off pieces. It has no
  /// boundary conditions yet.
  Problem<3>
  reservoir_problem(const MeshFile &file, DeckAxes axes = DeckAxes::ijk);
} // namespace MFD
