#pragma once

#include <mfdeal/grid/corner_point.h>
#include <mfdeal/solvers/problem.h>

#include <boost/serialization/array.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

namespace MFD
{
  struct MeshFile;

  namespace internal
  {
    /// A deck's multipliers, faults included, for each cell of its whole box. Absent ones are
    /// empty.
    struct DeckBarriers
    {
      /// On the sides I-, I+, J-, J+, K- and K+.
      std::array<std::vector<double>, 6> multipliers;

      /// Of the cells that were pinched out below.
      std::vector<double> resistances_below;

      /// Along I, J and K: whether a cell has no K, and needs seals for that on slanted sides.
      std::array<std::vector<bool>, 3> is_closed;

      template <typename Archive>
      void
      serialize(Archive &archive, unsigned int /*version*/)
      {
        archive &multipliers &resistances_below &is_closed;
      }
    };
  } // namespace internal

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

    /// The cells whose tops PINCH has raised to the active cell above.
    Index n_raised_cells = 0;

    /// The active cells without volume. Known once the cells are taken.
    Index n_empty_cells = 0;

    /// The faces between cells whose sides do not match. Known once the cells are taken.
    Index n_fault_faces = 0;

    /// The cells whose K along x, y or z differs by over 1% between the two DeckAxes.
    Index n_turned_cells = 0;

    /// @cond INTERNAL
    internal::DeckBarriers barriers;

    /// For each cell of the grid, I within its layer and the layer's normal; none if all are x and
    /// z.
    std::vector<std::array<Tensor<1, 3>, 2>> layer_directions;
    /// @endcond

    /// Support for Boost.Serialization.
    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &grid &length_unit &map_axes &map_unit &unapplied_keywords      &barriers;
      archive &n_inactive_cells &n_small_cells &n_raised_cells &n_empty_cells &n_fault_faces;
      archive &n_turned_cells                                                 &layer_directions;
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

  /// A Problem with both of these, which allows cut-off pieces. It has no boundary conditions yet.
  Problem<3>
  reservoir_problem(const MeshFile &file, DeckAxes axes = DeckAxes::ijk);
} // namespace MFD
