#pragma once

#include <mfdeal/local/dense.h>

#include <functional>
#include <memory>
#include <string>

namespace MFD
{
  template <int dim>
  class NodalValues;
  template <int dim>
  class MixedValues;

  /**
   * The free part S of the inner products @f$ |P| \, G K G^T + S @f$. Consistency fixes a local
   * matrix on linear functions; S makes it definite on the rest, and must vanish on them.
   *
   *     settings.stabilization = MFD::make_stabilization<3>("two-point");
   *
   * To add one, override either function or both. Where it does not apply to a cell, throw
   * ExcNotApplicable, as the defaults do. The functions are called from several threads.
   */
  template <int dim>
  class Stabilization
  {
  public:
    /// Destructor.
    virtual ~Stabilization() = default;

    /// Adds the stability term to the nodal @p matrix, which holds |P| G K G^T.
    virtual void
    stabilize_nodal(const NodalValues<dim>        &values,
                    const SymmetricTensor<2, dim> &K,
                    FullMatrix<double>            &matrix) const;

    /// Turns @p matrix, which holds |P| G K G^T, into the inverse flux inner product W.
    virtual void
    stabilize_mixed(const MixedValues<dim>        &values,
                    const SymmetricTensor<2, dim> &K,
                    FullMatrix<double>            &matrix) const;

    /**
     * Whether the nodal term ignores a stretching of the cell and of K alike. If it does, the
     * nodal method measures its streamline terms by the cell's inertia too, and gives the source
     * and the reaction their first moments.
     */
    virtual bool
    is_affine_invariant() const
    {
      return false;
    }
  };

  /**
   * The default stabilization, times a factor. With D the part that a linear reconstruction misses,
   * the nodal and the mixed term are
   * @f[ |P| \min_p \Big( 0.16 \, p \cdot A p + \frac{\operatorname{tr} \hat K}{d \, n} |D u - Q
   * p|^2 \Big), \quad D^T S D, \quad S_f = 1.5 \, |f| \frac{\int_f n \cdot K n}{\int_f (x - x_P)
   * \cdot n}. @f]
   *
   * The nodal term works in the coordinates in which the cell's inertia is the identity and K
   * becomes @f$ \hat K @f$. There p is any quadratic, Q p its residual, and A gives its true
   * energy. Neither term changes when a mesh and its K are stretched alike.
   *
   *     settings.stabilization = std::make_shared<MFD::ScaledStabilization<3>>(2.);
   */
  template <int dim>
  class ScaledStabilization : public Stabilization<dim>
  {
  public:
    /// The default times a positive @p factor.
    explicit ScaledStabilization(double factor = 1);

    /// Adds the energy of the quadratic and of the rest.
    void
    stabilize_nodal(const NodalValues<dim>        &values,
                    const SymmetricTensor<2, dim> &K,
                    FullMatrix<double>            &matrix) const override;

    /// Adds D^T S D.
    void
    stabilize_mixed(const MixedValues<dim>        &values,
                    const SymmetricTensor<2, dim> &K,
                    FullMatrix<double>            &matrix) const override;

    /// True.
    bool
    is_affine_invariant() const override
    {
      return true;
    }

    /// The multiple of the default.
    double
    multiple() const
    {
      return factor;
    }

  protected:
    /// The same.
    double factor;
  };

  /**
   * A cheaper nodal term that sees only the trace of K, and so is too stiff on thin cells:
   * @f[ 0.4 \, \frac{\operatorname{tr} K}{d} \det(|P| \, G^T G)^{1/d} \, D^T D. @f]
   * With it the source is averaged over each cell. The mixed term is the default one.
   *
   *     settings.stabilization = std::make_shared<MFD::IsotropicStabilization<3>>();
   */
  template <int dim>
  class IsotropicStabilization : public ScaledStabilization<dim>
  {
  public:
    /// These terms times a positive @p factor.
    explicit IsotropicStabilization(const double factor = 1)
      : ScaledStabilization<dim>(factor)
    {
    }

    /// Adds s D^T D.
    void
    stabilize_nodal(const NodalValues<dim>        &values,
                    const SymmetricTensor<2, dim> &K,
                    FullMatrix<double>            &matrix) const override;

    /// False.
    bool
    is_affine_invariant() const override
    {
      return false;
    }
  };

  /**
   * A mixed term for rock whose K jumps from cell to cell: the default one with
   * @f$ K + 2 (\operatorname{tr} K / d) I @f$ for K. There the flow turns sharply near a cell's
   * edges, and need not cross half the cell in its weak direction. Where K is strongly anisotropic
   * the multigrid takes several times as long. The nodal term is the default one.
   *
   *     settings.stabilization = std::make_shared<MFD::SoftStabilization<3>>();
   */
  template <int dim>
  class SoftStabilization : public ScaledStabilization<dim>
  {
  public:
    /// Adds D^T S D.
    void
    stabilize_mixed(const MixedValues<dim>        &values,
                    const SymmetricTensor<2, dim> &K,
                    FullMatrix<double>            &matrix) const override
    {
      ScaledStabilization<dim>::stabilize_mixed(
        values, K + 2. / dim * dealii::trace(K) * dealii::unit_symmetric_tensor<dim>(), matrix);
    }
  };

  /**
   * The mixed term with which each face value follows from its two cells, so that a Solver works
   * on the cells alone. On thin warped cells that is many times as fast as the default, and its
   * flows differ by a few per cent. With a value p and a slope g in the cell, the energy is the
   * least of
   * @f[ |P| \, g \cdot K g + 2 |P| \, g \cdot K G^T r + r^T S r, \quad r = \lambda - p \,
   * \mathbf{1} - R g. @f]
   * S is the default's, times the greatest eigenvalue of @f$ 1.5 \, |P| \, K G^T S^{-1} G @f$ with
   * the default's S. The nodal term is the default one.
   *
   *     settings.stabilization = std::make_shared<MFD::CellwiseStabilization<3>>();
   */
  template <int dim>
  class CellwiseStabilization : public ScaledStabilization<dim>
  {
  public:
    /// Sets W to that energy, with g eliminated.
    void
    stabilize_mixed(const MixedValues<dim>        &values,
                    const SymmetricTensor<2, dim> &K,
                    FullMatrix<double>            &matrix) const override;
  };

  /**
   * On boxes with diagonal K both methods become two-point finite volumes, with
   * @f$ q_f = |f| \, (n \cdot K n) (p - \lambda_f) / |x_f - x_P| @f$ in the mixed one. Elsewhere
   * they stay consistent.
   *
   *     settings.stabilization = std::make_shared<MFD::TwoPointStabilization<3>>();
   */
  template <int dim>
  class TwoPointStabilization : public Stabilization<dim>
  {
  public:
    /// Adds D^T L D, where L couples the ends of each edge. Does not apply to agglomerates.
    void
    stabilize_nodal(const NodalValues<dim>        &values,
                    const SymmetricTensor<2, dim> &K,
                    FullMatrix<double>            &matrix) const override;

    /// Adds two thirds of the default.
    void
    stabilize_mixed(const MixedValues<dim>        &values,
                    const SymmetricTensor<2, dim> &K,
                    FullMatrix<double>            &matrix) const override;
  };

  /**
   * The mixed method becomes the lowest Raviart-Thomas element, with
   * @f$ (M_F)_{ij} = \int_P \phi_i \cdot K^{-1} \phi_j @f$. For simplices and parallelepipeds only.
   *
   *     settings.stabilization = std::make_shared<MFD::RaviartThomasStabilization<3>>();
   */
  template <int dim>
  class RaviartThomasStabilization : public Stabilization<dim>
  {
  public:
    /// Sets W to the inverse of the element's mass matrix.
    void
    stabilize_mixed(const MixedValues<dim>        &values,
                    const SymmetricTensor<2, dim> &K,
                    FullMatrix<double>            &matrix) const override;
  };

  /**
   * The general member of the family: consistency plus @f$ C U C^T @f$, with the user's U.
   * The orthonormal columns of C span what is orthogonal to linear functions (nodal) or to constant
   * fluxes (mixed, in terms of total outward fluxes).
   *
   *     const auto identity = [](auto &, auto &, auto &, auto &U) { U.diagadd(1.); };
   *     const MFD::MatrixStabilization<2> stabilization(identity, identity);
   */
  template <int dim>
  class MatrixStabilization : public Stabilization<dim>
  {
  public:
    /// Fills U, which arrives zeroed in the right size, with a symmetric positive definite matrix.
    template <typename Values>
    using Choice = std::function<void(const Values                  &values,
                                      const SymmetricTensor<2, dim> &K,
                                      const FullMatrix<double>      &C,
                                      FullMatrix<double>            &U)>;

    /// Either choice may be empty if that method is not used.
    MatrixStabilization(Choice<NodalValues<dim>> nodal, Choice<MixedValues<dim>> mixed)
      : nodal(std::move(nodal))
      , mixed(std::move(mixed))
    {
    }

    /// Adds C U C^T.
    void
    stabilize_nodal(const NodalValues<dim>        &values,
                    const SymmetricTensor<2, dim> &K,
                    FullMatrix<double>            &matrix) const override;

    /// Sets W to the inverse of R K^-1 R^T / |P| + C U C^T.
    void
    stabilize_mixed(const MixedValues<dim>        &values,
                    const SymmetricTensor<2, dim> &K,
                    FullMatrix<double>            &matrix) const override;

  private:
    Choice<NodalValues<dim>> nodal;
    Choice<MixedValues<dim>> mixed;
  };

  /// The stabilization called "default", "isotropic", "soft", "cellwise", "two-point" or "rt0"; a
  /// number gives that multiple of the default.
  template <int dim>
  std::shared_ptr<const Stabilization<dim>>
  make_stabilization(const std::string &name);
} // namespace MFD
