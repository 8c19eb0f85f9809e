#pragma once

#include <mfdeal/local/barrier.h>
#include <mfdeal/local/mixed_values.h>

namespace MFD::internal
{
  /**
   * The energy of the CellwiseStabilization in one cell, as a sum of squares. With the cell's value
   * p, and its slope y in suitable coordinates, it is
   *
   *     |y|^2 + sum over the modes of conductance (lambda - one p - arm . y)^2.
   */
  class CellwiseForm
  {
  public:
    struct Mode
    {
      /// All modes of a face have the same.
      double conductance;

      /// 1 for the first mode of a face, and 0 for the others.
      double one;

      /// In 2D its last entry is zero.
      Tensor<1, 3> arm;
    };

    template <int dim>
    void
    reinit(const MixedValues<dim> &values, const SymmetricTensor<2, dim> &K);

    /// Puts the cell's half of the @p barriers, one for each face, in series. Returns whether that
    /// is all that they do, which it is not with a multiplier above 1.
    template <int dim>
    bool
    add_barriers(const MixedValues<dim>         &values,
                 const SymmetricTensor<2, dim>  &K,
                 const ArrayView<const Barrier> &barriers);

    /// Sets @p W to the energy of the drops p one - lambda, at the best y.
    void
    inverse_mass_matrix(FullMatrix<double> &W) const;

    std::vector<Mode> modes;

    /// The reaction times the volume, if the caller sets it.
    double absorption = 0;

  private:
    /// Kept to spare an allocation per cell.
    std::vector<Tensor<1, 3>>   gradients;
    mutable std::vector<double> rows;
  };
} // namespace MFD::internal
