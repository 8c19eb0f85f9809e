#include <mfdeal/base/exceptions.h>
#include <mfdeal/local/mixed_values.h>
#include <mfdeal/local/nodal_values.h>

#include <boost/lexical_cast/try_lexical_convert.hpp>

#include "cellwise_form.h"
#include "quadratic_energy.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    template <int dim>
    GlobalIndex
    name(const CellAccessor<dim> &cell)
    {
      return cell.mesh().global_index(cell.index());
    }

    /// Sets @p matrix to the consistent part R K^-1 R^T / |P| of the flux inner product.
    template <int dim>
    void
    set_consistent_mass(const MixedValues<dim>        &values,
                        const SymmetricTensor<2, dim> &K,
                        FullMatrix<double>            &matrix)
    {
      prepare_sum(matrix, values.n_dofs());
      const Tensor<2, dim> resistance = dealii::invert(K) / values.cell().measure();
      for (Index i = 0; i < values.n_dofs(); ++i)
        for (Index j = 0; j < values.n_dofs(); ++j)
          matrix(i, j) = values.moment(i) * resistance * values.moment(j);
    }

    /// The face opposite face @p i if the cell is a parallelepiped, and otherwise invalid_index.
    template <int dim>
    Index
    opposite_face(const MixedValues<dim> &values, const Index i)
    {
      // G_i . R_j is 1/2 for j = i, -1/2 for the opposite face and 0 for the others.
      Index opposite = invalid_index;
      for (Index j = 0; j < values.n_dofs(); ++j)
        {
          const double product = values.gradient(i) * values.moment(j);
          if (std::abs(product + 0.5) < 1e-6)
            opposite = j;
          else if (std::abs(product - (i == j ? 0.5 : 0)) > 1e-6)
            return invalid_index;
        }
      return opposite;
    }

    /// Adds C U C^T, where C is the complement of the @p fixed columns and @p choose gives U.
    template <typename Values, typename Choice, typename Diffusion>
    void
    add_choice(const Values             &values,
               const Diffusion          &K,
               const FullMatrix<double> &fixed,
               const Choice             &choose,
               FullMatrix<double>       &matrix)
    {
      prepare_sum(matrix, fixed.m());
      if (fixed.m() == fixed.n())
        return;
      const FullMatrix<double> C = orthogonal_complement(fixed);
      FullMatrix<double>       U(C.n(), C.n());
      choose(values, K, C, U);
      FullMatrix<double> factor = U;
      AssertThrow(U.m() == C.n() && U.n() == C.n() && factorize(factor) &&
                    U.relative_symmetry_norm2() < 1e-10,
                  ExcInput("The matrix U of cell ",
                           name(values.cell()),
                           " is not symmetric positive definite of size ",
                           C.n(),
                           "."));
      matrix.triple_product(U, C, C, false, true);
    }
  } // namespace

  template <int dim>
  void
  Stabilization<dim>::stabilize_nodal(const NodalValues<dim> &values,
                                      const SymmetricTensor<2, dim> &,
                                      FullMatrix<double> &) const
  {
    // On a simplex there is nothing to stabilize.
    AssertThrow(values.n_dofs() == dim + 1,
                ExcNotApplicable("This stabilization has no nodal form, and cell ",
                                 name(values.cell()),
                                 " needs one."));
  }

  template <int dim>
  void
  Stabilization<dim>::stabilize_mixed(const MixedValues<dim> &values,
                                      const SymmetricTensor<2, dim> &,
                                      FullMatrix<double> &) const
  {
    throw ExcNotApplicable(
      "This stabilization has no mixed form, and cell ", name(values.cell()), " needs one.");
  }

  template <int dim>
  ScaledStabilization<dim>::ScaledStabilization(const double factor)
    : factor(factor)
  {
    AssertThrow(factor > 0 && std::isfinite(factor),
                ExcInput("The stabilization factor must be positive, not ", factor, "."));
  }

  template <int dim>
  void
  ScaledStabilization<dim>::stabilize_nodal(const NodalValues<dim>        &values,
                                            const SymmetricTensor<2, dim> &K,
                                            FullMatrix<double>            &matrix) const
  {
    if (values.n_dofs() != dim + 1)
      add_quadratic_energy(values, factor * K, matrix);
  }

  template <int dim>
  void
  IsotropicStabilization<dim>::stabilize_nodal(const NodalValues<dim>        &values,
                                               const SymmetricTensor<2, dim> &K,
                                               FullMatrix<double>            &matrix) const
  {
    if (values.n_dofs() == dim + 1)
      return;
    Tensor<2, dim> gram;
    for (Index v = 0; v < values.n_dofs(); ++v)
      gram += dealii::outer_product(values.gradient(v), values.gradient(v));
    const double volume = dealii::determinant(values.cell().measure() * gram);
    values.add_residual_product(this->factor * 0.4 * dealii::trace(K) / dim *
                                  (dim == 2 ? std::sqrt(volume) : std::cbrt(volume)),
                                matrix);
  }

  template <int dim>
  void
  ScaledStabilization<dim>::stabilize_mixed(const MixedValues<dim>        &values,
                                            const SymmetricTensor<2, dim> &K,
                                            FullMatrix<double>            &matrix) const
  {
    values.add_residual_product(factor * 1.5, K, matrix);
  }

  template <int dim>
  void
  CellwiseStabilization<dim>::stabilize_mixed(const MixedValues<dim>        &values,
                                              const SymmetricTensor<2, dim> &K,
                                              FullMatrix<double>            &matrix) const
  {
    thread_local CellwiseForm form;
    form.reinit(values, K);
    form.inverse_mass_matrix(matrix);
  }

  template <int dim>
  void
  TwoPointStabilization<dim>::stabilize_nodal(const NodalValues<dim>        &values,
                                              const SymmetricTensor<2, dim> &K,
                                              FullMatrix<double>            &matrix) const
  {
    const CellAccessor<dim> cell = values.cell();
    const Mesh<dim>        &mesh = cell.mesh();
    AssertThrow(!mesh.is_agglomerated(),
                ExcNotApplicable("The nodal two-point stabilization needs edges, and agglomerate ",
                                 name(cell),
                                 " has none."));
    prepare_sum(matrix, values.n_dofs());
    const auto vertices = mesh.cell_vertices(cell.index());
    for (const Index f : mesh.cell_faces(cell.index()))
      for (Index i = 0, n = mesh.face_vertices(f).size(); i < n; ++i)
        {
          // This loop meets each edge twice. In a box, n_dofs / 2 parallel edges share the volume.
          const Index a             = position(vertices, mesh.face_vertices(f)[i]),
                      b             = position(vertices, mesh.face_vertices(f)[(i + 1) % n]);
          const Tensor<1, dim> edge = cell.vertex(b) - cell.vertex(a);
          if (edge.norm_square() == 0)
            continue;
          const double conductance = cell.measure() / values.n_dofs() * (edge * (K * edge)) /
                                     std::pow(edge.norm_square(), 2);
          for (Index v = 0; v < values.n_dofs(); ++v)
            for (Index w = 0; w < values.n_dofs(); ++w)
              matrix(v, w) += conductance * (values.residual(b, v) - values.residual(a, v)) *
                              (values.residual(b, w) - values.residual(a, w));
        }
  }

  template <int dim>
  void
  TwoPointStabilization<dim>::stabilize_mixed(const MixedValues<dim>        &values,
                                              const SymmetricTensor<2, dim> &K,
                                              FullMatrix<double>            &matrix) const
  {
    values.add_residual_product(1, K, matrix);
  }

  template <int dim>
  void
  RaviartThomasStabilization<dim>::stabilize_mixed(const MixedValues<dim>        &values,
                                                   const SymmetricTensor<2, dim> &K,
                                                   FullMatrix<double>            &matrix) const
  {
    const Index             n          = values.n_dofs();
    const CellAccessor<dim> cell       = values.cell();
    const bool              is_simplex = n == dim + 1 && cell.n_faces() == n;
    set_consistent_mass(values, K, matrix);

    // The element's other fields are x - x_P on a simplex, and its part along each edge on a
    // parallelepiped.
    const double simplex_term = matrix.trace() / ((dim + 1) * (dim + 2));
    for (Index i = 0; i < n; ++i)
      if (is_simplex)
        for (Index j = 0; j < n; ++j)
          matrix(i, j) += simplex_term;
      else
        {
          const Index opposite =
            n == 2 * dim && cell.n_faces() == n ? opposite_face(values, i) : invalid_index;
          AssertThrow(opposite != invalid_index,
                      ExcNotApplicable(
                        "The rt0 stabilization is for simplices and parallelepipeds, and cell ",
                        name(cell),
                        " is neither."));
          const double term = matrix(i, i) / 3;
          matrix(i, i) += term;
          matrix(i, opposite) += term;
        }
    AssertThrow(invert_definite(matrix),
                ExcFailure("The rt0 matrix of cell ", name(cell), " is singular to rounding."));
  }

  template <int dim>
  void
  MatrixStabilization<dim>::stabilize_nodal(const NodalValues<dim>        &values,
                                            const SymmetricTensor<2, dim> &K,
                                            FullMatrix<double>            &matrix) const
  {
    if (!nodal)
      return Stabilization<dim>::stabilize_nodal(values, K, matrix);
    FullMatrix<double> linears(values.n_dofs(), dim + 1);
    for (Index v = 0; v < values.n_dofs(); ++v)
      for (unsigned int d = 0; d <= dim; ++d)
        linears(v, d) = d == dim ? 1 : (values.cell().vertex(v) - values.cell().centroid())[d];
    add_choice(values, K, linears, nodal, matrix);
  }

  template <int dim>
  void
  MatrixStabilization<dim>::stabilize_mixed(const MixedValues<dim>        &values,
                                            const SymmetricTensor<2, dim> &K,
                                            FullMatrix<double>            &matrix) const
  {
    if (!mixed)
      return Stabilization<dim>::stabilize_mixed(values, K, matrix);
    FullMatrix<double> constants(values.n_dofs(), dim);
    for (Index i = 0; i < values.n_dofs(); ++i)
      for (unsigned int d = 0; d < dim; ++d)
        constants(i, d) = values.gradient(i)[d];
    set_consistent_mass(values, K, matrix);
    add_choice(values, K, constants, mixed, matrix);
    AssertThrow(invert_definite(matrix),
                ExcInput("The matrix U of cell ", name(values.cell()), " is too badly scaled."));
  }

  template <int dim>
  std::shared_ptr<const Stabilization<dim>>
  make_stabilization(const std::string &name)
  {
    if (name == "isotropic")
      return std::make_shared<IsotropicStabilization<dim>>();
    if (name == "soft")
      return std::make_shared<SoftStabilization<dim>>();
    if (name == "cellwise")
      return std::make_shared<CellwiseStabilization<dim>>();
    if (name == "two-point")
      return std::make_shared<TwoPointStabilization<dim>>();
    if (name == "rt0")
      return std::make_shared<RaviartThomasStabilization<dim>>();
    double factor = 1;
    AssertThrow(
      name == "default" || boost::conversion::try_lexical_convert(name, factor),
      ExcInput(
        "Unknown stabilization '",
        name,
        "'. Known: default, isotropic, soft, cellwise, two-point, rt0, or a positive number."));
    return std::make_shared<ScaledStabilization<dim>>(factor);
  }

#define INSTANTIATE(dim)                          \
  template class Stabilization<dim>;              \
  template class ScaledStabilization<dim>;        \
  template class IsotropicStabilization<dim>;     \
  template class CellwiseStabilization<dim>;      \
  template class TwoPointStabilization<dim>;      \
  template class RaviartThomasStabilization<dim>; \
  template class MatrixStabilization<dim>;        \
  template std::shared_ptr<const Stabilization<(dim)>> make_stabilization<dim>(const std::string &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
