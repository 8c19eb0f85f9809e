#pragma once

#include <mfdeal/base/exceptions.h>
#include <mfdeal/dofs/dof_handler.h>
#include <mfdeal/local/stabilization.h>

namespace MFD
{
  /**
   * The mixed method on one cell at a time. It has one degree of freedom per mode of each face.
   *
   * Its matrices come in two forms. W acts on the face values and gives the total outward fluxes,
   * @f[ q = W (p \, \mathbf{1} - \lambda), \quad W = |P| \, G K G^T + D^T S D. @f]
   * @f$ M_F @f$ mimics @f$ \int_P F \cdot K^{-1} F @f$. It acts on the degrees of freedom of
   * Space::faces, which are flux densities along the faces' own normals.
   *
   *     values.reinit(cell);
   *     values.mass_matrix(K, cell_matrix);
   *     for (unsigned int i = 0; i < values.n_dofs(); ++i)
   *       outflow += values.one(i) * values.outward_area(i) * flux[i];
   */
  template <int dim>
  class MixedValues
  {
  public:
    /// Moves to a @p cell of a handler of Space::faces.
    void
    reinit(const DoFCellAccessor<dim> &cell)
    {
      reinit(cell, cell.dof_handler().face_modes());
    }

    /// Moves to an owned @p cell, whose mesh has these face @p modes.
    void
    reinit(const CellAccessor<dim> &cell, const FaceModes<dim> &modes);

    /// The current cell.
    CellAccessor<dim>
    cell() const
    {
      AssertThrow(mesh != nullptr, ExcInput("These values are on no cell yet: call reinit()."));
      return {*mesh, index};
    }

    /// The number of modes on its faces.
    unsigned int
    n_dofs() const
    {
      return G.size();
    }

    /// The mesh's number of the face of mode @p i.
    Index
    face(const unsigned int i) const
    {
      AssertIndexRange(i, n_dofs());
      return faces[i];
    }

    /// Mode @p i of the constant 1: it is 1 for the first mode of a face and 0 for the others.
    double
    one(const unsigned int i) const
    {
      AssertIndexRange(i, n_dofs());
      return i == 0 || faces[i] != faces[i - 1] ? 1 : 0;
    }

    /// Row @p i of G. On a flat face it is |f| n / |P|, with the outward normal.
    const Tensor<1, dim> &
    gradient(const unsigned int i) const
    {
      AssertIndexRange(i, n_dofs());
      return G[i];
    }

    /// Row @p i of R. On a flat face it is x_f - x_P.
    const Tensor<1, dim> &
    moment(const unsigned int i) const
    {
      AssertIndexRange(i, n_dofs());
      return R[i];
    }

    /// The factor, plus or minus |f|, that turns degree of freedom @p i into a total outward flux.
    double
    outward_area(const unsigned int i) const
    {
      AssertIndexRange(i, n_dofs());
      return mesh->face_sign(index, faces[i]) * mesh->face_measure(faces[i]);
    }

    /// Sets @p matrix to W = |P| G K G^T plus the stability term. It is resized.
    void
    inverse_mass_matrix(const SymmetricTensor<2, dim> &K,
                        FullMatrix<double>            &matrix,
                        const Stabilization<dim> &stabilization = ScaledStabilization<dim>()) const;

    /// Sets @p matrix to M_F, which mimics the integral of F . K^-1 F. It is resized.
    void
    mass_matrix(const SymmetricTensor<2, dim> &K,
                FullMatrix<double>            &matrix,
                const Stabilization<dim>      &stabilization = ScaledStabilization<dim>()) const;

    /// The constant vector R^T q / |P| reconstructed from the degrees of freedom of a flux. The
    /// gradient is -K^-1 times it.
    Tensor<1, dim>
    reconstruct_flux(const ArrayView<const double> &dof_values) const;

    /// Adds D^T S D, with D = I - R G^T and S_f = @p t |f| (integral of n.K n) / (integral of (x -
    /// x_P).n).
    void
    add_residual_product(double                         t,
                         const SymmetricTensor<2, dim> &K,
                         FullMatrix<double>            &matrix) const;

    /// @cond INTERNAL
    /// A face that the centroid sees edge-on or from behind counts as if G . R summed to this on
    /// it.
    double
    least_height() const
    {
      return 0.02 / n_dofs();
    }
    /// @endcond

  private:
    const Mesh<dim>            *mesh  = nullptr;
    Index                       index = 0;
    std::vector<Tensor<1, dim>> G, R;
    std::vector<Index>          faces;

    /// The diagonal of S; kept to spare an allocation per cell.
    mutable std::vector<double> S;
  };
} // namespace MFD
