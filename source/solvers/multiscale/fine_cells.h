#pragma once

#include <mfdeal/dofs/dof_handler.h>
#include <mfdeal/local/stabilization.h>

#include "solvers/model/cell_data.h"

namespace MFD::internal
{
  /// The mixed method's matrices on all fine cells, kept so that no solve computes them again. A
  /// mode is named by its place, as FaceModes::first() counts.
  template <int dim>
  class FineCells
  {
  public:
    /// The cells of each of the @p agglomerates lie together in memory. Collective.
    FineCells(const Mesh<dim>          &agglomerates,
              const CellData<dim>      &data,
              const FaceModes<dim>     &modes,
              const Stabilization<dim> &stabilization);

    /// One mode of a cell.
    struct Mode
    {
      Index face, place;

      /// The cell's place in Mesh::face_cells().
      Index side;

      /// MixedValues::one() and MixedValues::moment().
      float          one;
      Tensor<1, dim> moment;
    };

    ArrayView<const Mode>
    modes(const Index cell) const
    {
      return mode_lists[slots[cell]];
    }

    /// The matrix W of a @p cell, with its barriers, row by row.
    const double *
    matrix(const Index cell) const
    {
      return entries.data() + starts[slots[cell]];
    }

    /// Sets the @p outflows of a @p cell to W times the @p drops from its value to its modes.
    void
    get_outflows(const Index                cell,
                 const std::vector<double> &drops,
                 std::vector<double>       &outflows) const
    {
      outflows.resize(drops.size());
      for (Index i = 0; i < drops.size(); ++i)
        outflows[i] =
          std::inner_product(drops.begin(), drops.end(), matrix(cell) + i * drops.size(), 0.);
    }

    /// By face: the two-point conductance between the centroids on its sides, or to the boundary.
    /// It is zero if nothing passes.
    std::vector<double> conductances;

  private:
    /// For each cell, its place in the lists below.
    std::vector<Index> slots;

    Lists<Mode>              mode_lists;
    std::vector<std::size_t> starts = {0};
    std::vector<double>      entries;
  };
} // namespace MFD::internal
