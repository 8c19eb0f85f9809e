#pragma once

#include <mfdeal/dofs/dof_handler.h>
#include <mfdeal/local/barrier.h>
#include <mfdeal/numerics/coefficient.h>
#include <mfdeal/polynomials/condensed_cell.h>

namespace MFD
{
  /**
   * The mixed method of a degree N above 1, on one cell at a time. In a CellWorker on a DoFHandler
   * of that degree:
   *
   *     values.reinit(cell);
   *     const MFD::CondensedCell<3> system = values.condense(K);
   *     system.system_matrix(matrix);
   *     system.system_rhs(values.load(g), rhs);
   *
   * The faces have the FacePolynomials lambda. The cell has a polynomial z of the degree N + 1: its
   * mean, and a factor on each *centered monomial* @f$ y^\alpha - \overline{y^\alpha} @f$, with y
   * and the order of CellPolynomials. Let @f$ \pi @f$ project onto the degree N - 1 in the cell,
   * and @f$ \Pi @f$ onto the functions of a face. The gradient G has the degree N - 1, and for all
   * such vectors
   * @f[ \int_P G \cdot \tau = -\int_P z \operatorname{div} \tau + \sum_f \int_f \lambda \, \tau
   * \cdot n. @f]
   *
   * The matrices of diffusion do not see a constant. Their rows are the centered monomials, and
   * then the faces' functions, with lambda less the mean of z. Cells of one shape and size share
   * the work, if they come within a few calls of each other.
   */
  template <int dim>
  class PolynomialValues
  {
  public:
    /// Values that are on no cell yet.
    PolynomialValues();

    /// A copy is on no cell either. It shares nothing, and so may serve another thread.
    PolynomialValues(const PolynomialValues &other);

    /// The same.
    PolynomialValues &
    operator=(const PolynomialValues &other);

    /// Destructor.
    ~PolynomialValues();

    /// Moves to a @p cell.
    void
    reinit(const DoFCellAccessor<dim> &cell);

    /// The number of centered monomials.
    unsigned int
    n_cell_dofs() const;

    /// The number of functions on the cell's faces.
    unsigned int
    n_face_dofs() const;

    /// Sets the @p matrix of @f$ \int_P G \cdot K(x) \, G @f$. It is resized.
    void
    consistent_matrix(const TensorCoefficient<dim> &K, FullMatrix<double> &matrix);

    /**
     * Sets the @p matrix of the stability term, with the mean of @p K and the cell's inertia J:
     * @f[ \int_P |K^{1/2} (1 - \pi) \nabla z|^2 + \sum_f w_f \, \overline{(\lambda - \Pi z)^2},
     * \quad w_f = 3 \int_f \frac{n \cdot K n}{\sqrt{n \cdot J n}}. @f]
     * The highest part of z appears only here. It keeps a strong anisotropy from locking the
     * method.
     */
    void
    stabilization_matrix(const SymmetricTensor<2, dim> &K, FullMatrix<double> &matrix);

    /// Sets the @p matrix of @f$ \int_P c \, (\pi z)^2 @f$, on the mean and the centered monomials
    /// up to the degree N - 1. It is resized.
    void
    mass_matrix(const ScalarCoefficient<dim> &c, FullMatrix<double> &matrix);

    /// The integrals of @p g times those. They are valid until the next call.
    ArrayView<const double>
    load(const ScalarCoefficient<dim> &g);

    /**
     * Eliminates z from the sum of the consistent matrix, this @p multiple of the stabilization,
     * and a mass_matrix() unless that is empty.
     *
     * The @p barriers are none, or one for each face, of which the cell takes its half. Their
     * multipliers must not exceed 1. The rows of a seal are zero, so constrain its face values.
     */
    CondensedCell<dim>
    condense(const TensorCoefficient<dim>   &K,
             const FullMatrix<double>       &mass     = FullMatrix<double>(),
             const ArrayView<const Barrier> &barriers = {},
             double                          multiple = 1);

  private:
    class Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace MFD
