#pragma once

#include <mfdeal/dofs/dof_handler.h>
#include <mfdeal/local/nodal_values.h>

namespace MFD
{
  /**
   * The edge inner product on one cell at a time. It mimics @f$ \int_P E \cdot K E @f$.
   *
   *     values.reinit(cell);
   *     values.mass_matrix(K, cell_matrix);
   */
  template <int dim>
  class EdgeValues
  {
  public:
    /// Moves to a @p cell of a handler of Space::edges.
    void
    reinit(const DoFCellAccessor<dim> &cell);

    /// The number of its edges.
    unsigned int
    n_dofs() const
    {
      return potential.n();
    }

    /**
     * Sets @p matrix to M_E, which mimics the integral of E . K E and has [grad u, grad v]_E = [u,
     * v]_N:
     *
     *     M_E = P^T M_N P + |P| (tr K / n) (I - grad P),
     *
     * where P, the pseudo-inverse of grad, finds the potential of an edge field. It is resized.
     */
    void
    mass_matrix(const SymmetricTensor<2, dim> &K,
                FullMatrix<double>            &matrix,
                const Stabilization<dim>      &stabilization = ScaledStabilization<dim>()) const;

  private:
    NodalValues<dim>           nodal;
    FullMatrix<double>         gradient, potential;
    mutable FullMatrix<double> scratch;
  };
} // namespace MFD
