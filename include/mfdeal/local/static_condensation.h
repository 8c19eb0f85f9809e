#pragma once

#include <mfdeal/local/barrier.h>
#include <mfdeal/local/mixed_values.h>

#include <deal.II/lac/vector.h>

#include <optional>

namespace MFD
{
  /**
   * Eliminates the fluxes q and the value p of the mixed method on one cell at a time, which leaves
   * a symmetric system for the face values. With @f$ a = W \mathbf{1} @f$ and
   * @f$ d = \mathbf{1} \cdot a + c |P| @f$,
   * @f[ q = W (p \, \mathbf{1} - \lambda), \quad \mathbf{1} \cdot q + c |P| p = |P| g @f]
   * give @f$ p = (|P| g + a \cdot \lambda) / d @f$, the matrix @f$ W - a a^T / d @f$ and the
   * right-hand side @f$ |P| g a / d @f$. Their sums over the cells say that the fluxes are
   * continuous. In a CellWorker on Space::faces:
   *
   *     condensation.reinit(cell, K);
   *     condensation.system_matrix(matrix);
   *     condensation.system_rhs(g, rhs);
   */
  template <int dim>
  class StaticCondensation
  {
  public:
    /// What the face values determine within the cell.
    struct CellSolution
    {
      /// p, the mean of u.
      double value;

      /// The mean of grad u.
      Tensor<1, dim> gradient;

      /// q, by mode; that of a face's first mode is its total outward flux. Valid until the next
      /// call.
      ArrayView<const double> outflows;
    };

    /// Moves to a @p cell of a handler of Space::faces, with the means of K and of the @p reaction
    /// c on it.
    void
    reinit(const DoFCellAccessor<dim>    &cell,
           const SymmetricTensor<2, dim> &K,
           double                         reaction      = 0,
           const Stabilization<dim>      &stabilization = ScaledStabilization<dim>());

    /**
     * The same with one of @p barriers on each of the cell's faces, of which the cell takes its
     * half. The rows of a seal are zero, so constrain its face values. The matrix is continuous in
     * the barriers, and exact for a flow along a row of boxes.
     */
    void
    reinit(const DoFCellAccessor<dim>     &cell,
           const SymmetricTensor<2, dim>  &K,
           double                          reaction,
           const Stabilization<dim>       &stabilization,
           const ArrayView<const Barrier> &barriers);

    /// The modes of the current cell.
    const MixedValues<dim> &
    values() const
    {
      return mixed;
    }

    /// Sets @p matrix to W - a a^T / d. It is resized.
    void
    system_matrix(FullMatrix<double> &matrix) const;

    /// Sets @p rhs to |P| g a / d, where g is the mean of the @p source. It is resized.
    void
    system_rhs(double source, dealii::Vector<double> &rhs) const;

    /// The solution in the cell, from its @p face_values and the mean of the @p source.
    CellSolution
    recover(const ArrayView<const double> &face_values, double source);

  private:
    void
    eliminate_value(double reaction);

    MixedValues<dim>    mixed;
    FullMatrix<double>  W;
    std::vector<double> a, drops, outflows;
    double              d = 0, absorption = 0;

    /// With barriers: K^-1, since the face values then lie beyond them.
    std::optional<SymmetricTensor<2, dim>> resistivity;
  };
} // namespace MFD
