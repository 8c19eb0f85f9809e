#pragma once

#include "line_source.h"

namespace MFD::internal
{
  /// A copy of the cells around one perforation, as a mesh on one rank.
  template <int dim>
  struct WellPatch
  {
    /// The boundary id where the patch was cut out.
    static constexpr BoundaryId cut = dealii::numbers::invalid_boundary_id - 1;

    /// The fine cells, and for each the global index of its cell or agglomerate.
    CellList<dim>            cells;
    std::vector<GlobalIndex> labels;

    /// In the coordinates of the LineSource.
    double radius = 0;

    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &cells &labels;
    }
  };

  /**
   * For each of this rank's @p perforations of a well, with its source, the active cells of all
   * ranks in about three rings around it, or six in 2D. The patch is round in the metric of K, and
   * only a few cells long. Collective.
   */
  template <int dim>
  std::vector<WellPatch<dim>>
  gather_patches(const Mesh<dim>                     &mesh,
                 const Seals<dim>                    &seals,
                 const std::vector<Perforation<dim>> &perforations,
                 const std::vector<LineSource<dim>>  &sources);
} // namespace MFD::internal
