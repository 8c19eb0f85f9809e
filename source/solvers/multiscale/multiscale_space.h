#pragma once

#include <mfdeal/solvers/settings.h>

#include "face_basis.h"
#include "fine_cells.h"

namespace MFD::internal
{
  /// The unknowns of multiscale agglomerates: the elements, and the modes of their faces.
  template <int dim>
  class MultiscaleSpace
  {
  public:
    /// The @p data are those of the fine cells. Collective.
    MultiscaleSpace(const Mesh<dim>     &agglomerates,
                    const Problem<dim>  &problem,
                    const CellData<dim> &data,
                    const Settings<dim> &settings);

    /// Whether the conditions of a @p problem would give the same modes. Collective.
    bool
    fits(const Problem<dim> &problem) const;

    /// The place of a @p row of a FaceBasis among the fine modes.
    Index
    place_of(const FaceBasis::Row &row) const
    {
      return fine_dofs.face_modes().first(row.face) + row.mode;
    }

    /// The mixed method on the fine cells.
    const DoFHandler<dim> fine_dofs;
    const FineCells<dim>  cells;

  private:
    const std::unique_ptr<const Mesh<dim>> split;

  public:
    /// The agglomerates, or their parts.
    const Mesh<dim> &elements;

    /// By face of the #elements. One that nothing passes has no mode, but an idle degree of
    /// freedom.
    std::vector<FaceBasis> bases;
    DoFHandler<dim>        dof_handler;

    /// For each fine face, the face of the #elements that holds it, or invalid_index.
    std::vector<Index> merged_faces;

  private:
    /// What the modes depend on at each fine boundary face.
    std::vector<double> condition_kinds;
  };
} // namespace MFD::internal
