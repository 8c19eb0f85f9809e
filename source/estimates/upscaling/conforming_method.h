#pragma once

#include <mfdeal/local/mixed_values.h>
#include <mfdeal/local/nodal_values.h>

#include <optional>

namespace MFD::internal
{
  /**
   * The member of the mimetic family whose inner products are true energies, on one mesh with one
   * K. With it the nodal method minimizes over continuous functions, and the mixed method over
   * fluxes without divergence.
   */
  template <int dim>
  class ConformingMethod : public ScaledStabilization<dim>
  {
  public:
    /// Computes the matrices that have no closed form. The @p modes are those that the mixed method
    /// will use. Collective.
    ConformingMethod(const Mesh<dim>                            &mesh,
                     const FaceModes<dim>                       &modes,
                     const std::vector<SymmetricTensor<2, dim>> &diffusion);

    void
    stabilize_nodal(const NodalValues<dim>        &values,
                    const SymmetricTensor<2, dim> &K,
                    FullMatrix<double>            &matrix) const override;

    void
    stabilize_mixed(const MixedValues<dim>        &values,
                    const SymmetricTensor<2, dim> &K,
                    FullMatrix<double>            &matrix) const override;

    /// Sets @p matrix to the energy of the outward modes of a flux, provided that they sum to no
    /// outflow.
    void
    flux_energy(const MixedValues<dim>        &values,
                const SymmetricTensor<2, dim> &K,
                FullMatrix<double>            &matrix) const;

    /// The lowest global index of a cell that has no split into simplices. Such cells get the
    /// default method.
    std::optional<GlobalIndex> unsplit_cell;

  private:
    enum class Kind : std::uint8_t
    {
      simplex,
      parallelepiped,
      split,
      unsplit
    };

    std::vector<Kind> kinds;

    /// Whether Q1 is continuous with its neighbors, which in 3D needs parallelepipeds throughout.
    bool uses_q1 = true;

    /// By cell; empty where there is a closed form.
    Lists<double> nodal_matrices, flux_matrices;
  };
} // namespace MFD::internal
