#pragma once

#include "laws.h"
#include "mean_between.h"

namespace MFD::internal
{
  /// A K that depends on u as an iteration sees it: it is positive in cells that are dry.
  template <int dim>
  struct FlooredDiffusion
  {
    /// At a point @p x of an owned @p cell of the finest mesh.
    SymmetricTensor<2, dim>
    value(const CellAccessor<dim> &cell, const Point<dim> &x, const double u) const
    {
      const SymmetricTensor<2, dim> K = at_least(law.value(cell, x, u), (*floors)[cell.index()]);
      return added ? K + (*added)[cell.index()] : K;
    }

    /// Its mean there over the u within a @p spread of this one.
    SymmetricTensor<2, dim>
    mean(const CellAccessor<dim> &cell,
         const Point<dim>        &x,
         const double             u,
         const double             spread) const
    {
      return mean_between([&](const double other) { return value(cell, x, other); },
                          u - spread,
                          u + spread,
                          [](const SymmetricTensor<2, dim> &K) { return K.norm(); });
    }

    TensorCoefficient<dim> law;

    /// By cell, its least K, and what it gets on top of its own K unless that is null.
    std::shared_ptr<const std::vector<SymmetricTensor<2, dim>>> floors, added = {};
  };
} // namespace MFD::internal
