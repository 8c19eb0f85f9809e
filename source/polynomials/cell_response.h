#pragma once

#include <mfdeal/local/barrier.h>
#include <mfdeal/local/dense.h>

#include "cell_energy.h"

namespace MFD::internal
{
  /**
   * A cell whose variations have been eliminated. Its *inputs* are the drops, the mean of z, and
   * the loads on the centered monomials up to the degree N - 1.
   */
  template <int dim>
  struct CellResponse
  {
    Tensor<2, dim> frame;
    Index          n_drops = 0, n_low = 0;

    /// The first drop of each face.
    std::vector<Index> first_drops;

    /// The symmetric map from the inputs to the inflows through the faces, to what the cell
    /// absorbs, and to minus the variations of pi z.
    PaddedMatrix matrix;

    /// Its product with the change of the inputs when the mean of z rises by 1 under a fixed
    /// lambda, and one over the energy of that change. Those eliminate the mean.
    std::vector<double> per_rise;
    double              compliance = 0;

    /// From the inputs, the variations of u.
    PaddedMatrix result;

    /// From those: the means of the gradient and then of the flux, the energy, and the variations
    /// of pi u.
    PaddedMatrix result_means, result_energy, result_projection;

    /// The means of the monomials up to the degree N.
    std::vector<double> means;

    /// These are empty without a reaction, and without barriers. The second has a resistance in
    /// series with each drop.
    PaddedMatrix        mass;
    std::vector<double> resistances;
  };

  /// Computes that for one cell after another.
  template <int dim>
  class ResponseMaker
  {
  public:
    /// See PolynomialValues::condense(). The @p mass and the @p resistances of the @p response are
    /// given. False if the cell's own block is not definite.
    bool
    make(const CellOperators<dim>       &cell,
         const CellDiffusionMatrix<dim> &K,
         double                          multiple,
         CellResponse<dim>              &response);

  private:
    void
    add_mass_and_loads(const CellOperators<dim> &cell, const PaddedMatrix &mass);
    bool
    fit_result(const CellOperators<dim>       &cell,
               const CellDiffusionMatrix<dim> &K,
               CellResponse<dim>              &response);

    CellEnergy<dim> energy;

    /// The transpose of the map from the variations of z to those of u.
    PaddedMatrix result_of_variations;
    PaddedMatrix weighted, factor, block;
  };

  /// The CellResponse::resistances for these @p barriers, one for each face, and the mean @p K.
  template <int dim>
  std::vector<double>
  series_resistances(const CellOperators<dim>       &cell,
                     const SymmetricTensor<2, dim>  &K,
                     const ArrayView<const Barrier> &barriers);
} // namespace MFD::internal
