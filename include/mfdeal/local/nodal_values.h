#pragma once

#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/mesh.h>
#include <mfdeal/local/quadrature.h>
#include <mfdeal/local/stabilization.h>

#include <optional>

namespace MFD
{
  /**
   * The nodal method on one cell at a time, in the role of dealii::FEValues.
   *
   * It has one degree of freedom per vertex. Their linear reconstruction and the cell matrix are
   * @f[ u_h(x) = \omega \cdot u + (G^T u) \cdot (x - x_P), \quad
   *     |P| \, G^T u = \int_{\partial P} u \, n, \quad M_N = |P| \, G K G^T + S. @f]
   *
   *     values.reinit(cell);
   *     values.stiffness_matrix(K, cell_matrix);
   *     for (unsigned int v = 0; v < values.n_dofs(); ++v)
   *       cell_rhs(v) = g * cell->measure() * values.weight(v);
   *
   * The weights @f$ \omega @f$ can be negative on a non-convex or lopsided cell, so they make no
   * lumped mass matrix: Operators::lumped_mass() does.
   */
  template <int dim>
  class NodalValues
  {
  public:
    /// Moves to an owned @p cell.
    void
    reinit(const CellAccessor<dim> &cell);

    /// The current cell.
    CellAccessor<dim>
    cell() const
    {
      AssertThrow(mesh != nullptr, ExcInput("These values are on no cell yet: call reinit()."));
      return {*mesh, index};
    }

    /// The number of its vertices.
    unsigned int
    n_dofs() const
    {
      return G.size();
    }

    /// Row @p v of G.
    const Tensor<1, dim> &
    gradient(const unsigned int v) const
    {
      AssertIndexRange(v, n_dofs());
      return G[v];
    }

    /// omega_v. The weights sum to 1, and give the mean of a linear function exactly. Some may be
    /// negative.
    double
    weight(const unsigned int v) const
    {
      AssertIndexRange(v, n_dofs());
      return 1. / n_dofs() - G[v] * vertex_mean;
    }

    /// The reconstruction at @p point of the values that are 1 at vertex @p v and 0 at the others:
    /// omega_v + G_v . (x - x_P). Testing the source with it gives the load.
    double
    shape_value(const unsigned int v, const Point<dim> &point) const
    {
      return weight(v) + G[v] * (point - mesh->centroid(index));
    }

    /// Vertex @p v less the mean of the vertices.
    const Tensor<1, dim> &
    offset(const unsigned int v) const
    {
      AssertIndexRange(v, n_dofs());
      return X[v];
    }

    /// J, the mean of (x - x_P) (x - x_P)^T by a CellQuadrature of Accuracy::fast.
    const SymmetricTensor<2, dim> &
    inertia() const;

    /// The entry (v, w) of D = I - 1 omega^T - X G^T, which gives what the reconstruction misses.
    double
    residual(const unsigned int v, const unsigned int w) const
    {
      AssertIndexRange(v, n_dofs());
      AssertIndexRange(w, n_dofs());
      return (v == w ? 1 : 0) - 1. / n_dofs() - X[v] * G[w];
    }

    /// The reconstruction of the vertex @p values at the centroid.
    double
    reconstruct_value(const ArrayView<const double> &values) const;

    /// The gradient of the reconstruction of the vertex @p values.
    Tensor<1, dim>
    reconstruct_gradient(const ArrayView<const double> &values) const;

    /// Sets @p matrix to M_N = |P| G K G^T plus the stability term. It is resized.
    void
    stiffness_matrix(const SymmetricTensor<2, dim> &K,
                     FullMatrix<double>            &matrix,
                     const Stabilization<dim> &stabilization = ScaledStabilization<dim>()) const;

    /**
     * Sets @p matrix to M_N + |P| (omega + tau G beta) (G beta)^T, with the stability term times
     * the streamline_factor(). The matching load is |P| g (omega + tau G beta), plus G times the
     * first moment of g over that factor if the stabilization is affine invariant.
     */
    void
    advection_diffusion_matrix(
      const SymmetricTensor<2, dim> &K,
      const Tensor<1, dim>          &beta,
      double                         tau,
      FullMatrix<double>            &matrix,
      const Stabilization<dim>      &stabilization = ScaledStabilization<dim>()) const;

    /// tau = h / (2 |beta|) (coth Pe - 1 / Pe), with Pe = |beta| h / (2 k), and h and k taken along
    /// beta.
    double
    streamline_parameter(const SymmetricTensor<2, dim> &K, const Tensor<1, dim> &beta) const;

    /// The same in the coordinates that suit the @p stabilization: if it is affine invariant, those
    /// in which J is the identity.
    double
    streamline_parameter(const SymmetricTensor<2, dim> &K,
                         const Tensor<1, dim>          &beta,
                         const Stabilization<dim>      &stabilization) const;

    /// 1 + tau |beta|^2 / tr K in those coordinates: by how much the streamline term raises the
    /// diffusion.
    double
    streamline_factor(const SymmetricTensor<2, dim> &K,
                      const Tensor<1, dim>          &beta,
                      double                         tau,
                      const Stabilization<dim>      &stabilization) const;

    /// Adds @p factor times the mass matrix |P| (omega omega^T + D^T D / n), exact on a linear
    /// times a constant. An empty @p matrix counts as zero, here and below.
    void
    add_mass_matrix(double factor, FullMatrix<double> &matrix) const;

    /// Adds @p factor times |P| G J G^T, with which the mass matrix is exact on products of
    /// linears.
    void
    add_moment_matrix(double factor, FullMatrix<double> &matrix) const;

    /// Adds @p factor times D^T D, the building block of most stabilizations.
    void
    add_residual_product(double factor, FullMatrix<double> &matrix) const;

  private:
    double
    streamline_parameter_along(const Tensor<1, dim>          &covector,
                               const SymmetricTensor<2, dim> &K,
                               const Tensor<1, dim>          &beta) const;
    void
    add_face(const ArrayView<const Index> &loop, double sign);
    void
    add_merged_face(Index face);

    const Mesh<dim> *mesh  = nullptr;
    Index            index = 0;

    /// The rows of G, and the vertices relative to their mean.
    std::vector<Tensor<1, dim>> G, X;

    /// Relative to the centroid.
    Tensor<1, dim> vertex_mean;

    /// The places of one face's vertices among the cell's.
    std::vector<Index> local_loop;

    /// Computed when it is first needed.
    mutable std::optional<SymmetricTensor<2, dim>> second_moment;
    mutable CellQuadrature<dim>                    quadrature{Accuracy::fast};
  };
} // namespace MFD
