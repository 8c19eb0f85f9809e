#pragma once

#include <mfdeal/base/lists.h>

#include "lac/matrices/sparse_rows.h"

namespace MFD::internal
{
  /// A sparse map P from a coarse space to the owned rows of a fine one. All functions are
  /// collective.
  struct Prolongation
  {
    /// An entry, by the local number of its column in #coarse.
    struct Weight
    {
      int   column;
      float value;
    };

    /// The map with these @p rows, whose columns are local numbers of the layout @p coarse.
    Prolongation(Layout coarse, Lists<Weight> rows);

    /// Sets @p result, of the layout #coarse, to P^T times the owned entries @p fine.
    void restrict(const double *fine, Vector &result) const;

    /// Adds @p factor times P times @p values, of the layout #coarse, to the owned entries @p fine.
    void
    add_to(const Vector &values, double *fine, double factor = 1) const;

    /// P^T A P. A column of P without entries gets a 1 on the diagonal.
    SparseRows
    galerkin_product(const SparseRows &A) const;

    Layout        coarse;
    Lists<Weight> rows;

    /// The rows of P^T.
    Lists<Weight> transposed;
  };
} // namespace MFD::internal
