#pragma once

#include <mfdeal/local/dense.h>

#include <deal.II/lac/vector.h>

#include <memory>

namespace MFD
{
  template <int dim>
  class PolynomialValues;

  namespace internal
  {
    template <int dim>
    struct CellResponse;
  }

  /**
   * One cell of the mixed method of a higher degree, after its own unknowns z have been eliminated.
   * If the cell's system is
   * @f[ A_{zz} z + A_{z\lambda} \lambda = b, \quad A_{\lambda z} z + A_{\lambda\lambda} \lambda =
   * -q, @f] this leaves the matrix @f$ A_{\lambda\lambda} - A_{\lambda z} A_{zz}^{-1} A_{z\lambda}
   * @f$ and the right-hand side @f$ -A_{\lambda z} A_{zz}^{-1} b @f$. Their sums over the cells say
   * that the moments q of the flux are continuous.
   *
   * PolynomialValues::condense() makes it. Copies are cheap, and may be kept and read by any
   * thread.
   */
  template <int dim>
  class CondensedCell
  {
  public:
    /// What the face values determine within the cell.
    struct CellSolution
    {
      /// The mean of u.
      double value = 0;

      /// That of its gradient.
      Tensor<1, dim> gradient;

      /// That of the flux -K grad u.
      Tensor<1, dim> flux;

      /// u less its mean, as the coefficients of CellPolynomials with this frame().
      std::vector<double> coefficients;

      /// The mean of z, and the factors on the centered monomials in its projection to the degree
      /// N - 1. The reaction and the storage act on these.
      std::vector<double> projection;

      /// q, by mode; that of a face's first mode is its total outward flux.
      std::vector<double> outflows;

      /// The integral of grad u . K grad u.
      double consistent_energy = 0;

      /// The method's whole energy of diffusion, without what barriers dissipate.
      double energy = 0;
    };

    /// One that belongs to no cell, and throws if it is used.
    CondensedCell() = default;

    /// The cell's F, as in CellPolynomials.
    const Tensor<2, dim> &
    frame() const;

    /// Sets the condensed @p matrix. It is resized.
    void
    system_matrix(FullMatrix<double> &matrix) const;

    /// Sets the right-hand side for a PolynomialValues::load(). It is resized.
    void
    system_rhs(const ArrayView<const double> &load, dealii::Vector<double> &rhs) const;

    /**
     * Sets the @p solution from the cell's @p face_values and its @p load. Its u has the mean of z,
     * and the gradient that is closest to G in the energy.
     *
     * If it @p keeps_projection, u is then changed within the degree N - 1 to have the projection
     * of z. So a step in time can go on from it.
     */
    void
    recover(const ArrayView<const double> &face_values,
            const ArrayView<const double> &load,
            CellSolution                  &solution,
            bool                           keeps_projection = false) const;

  private:
    friend PolynomialValues<dim>;

    const internal::CellResponse<dim> &
    checked() const;

    std::shared_ptr<const internal::CellResponse<dim>> response;
  };
} // namespace MFD
