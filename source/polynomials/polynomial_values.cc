#include <mfdeal/polynomials/polynomial_values.h>

#include "local/barrier_matrix.h"
#include "moments.h"
#include "shape_cache.h"

namespace MFD
{
  using namespace internal;

  template <int dim>
  class PolynomialValues<dim>::Implementation
  {
  public:
    const CellOperators<dim> &
    operators() const
    {
      AssertThrow(shape != nullptr, ExcInput("These values are on no cell yet: call reinit()."));
      return shape->operators;
    }

    /// The value of a @p coefficient that does not vary within the cell.
    template <typename T>
    T
    constant_of(const Coefficient<dim, T> &coefficient) const
    {
      return coefficient.value(*cell, cell->centroid());
    }

    void
    read_diffusion(const TensorCoefficient<dim> &K)
    {
      const CellOperators<dim> &own = operators();
      if (varies_within_cells(cell->mesh(), K))
        diffusion.reinit(own, moments->means(*cell, own.frame, K));
      else
        diffusion.reinit(own, constant_of(K));
      check_diffusion(diffusion.mean, *cell);
    }

    void
    copy_energy(FullMatrix<double> &matrix) const
    {
      const Index n = energy.inner.m();
      matrix.reinit(n + energy.outer.m(), n + energy.outer.m());
      for (Index i = 0; i < matrix.m(); ++i)
        for (Index j = i; j < matrix.m(); ++j)
          matrix(i, j) = matrix(j, i) = j < n ? energy.inner[i][j] :
                                        i < n ? energy.coupling[i][j - n] :
                                                energy.outer[i - n][j - n];
    }

    void
    check_barriers(const ArrayView<const Barrier> &barriers) const
    {
      AssertThrow(
        barriers.size() == 0 || barriers.size() == cell->n_faces(),
        ExcInput("There are ", barriers.size(), " barriers for ", cell->n_faces(), " faces."));
      for (const Barrier &barrier : barriers)
        {
          check_barrier(barrier);
          AssertThrow(barrier.multiplier <= 1,
                      ExcNotApplicable("The multiplier ",
                                       barrier.multiplier,
                                       " at cell ",
                                       cell->mesh().global_index(cell->index()),
                                       " is above 1, which no sheet can be. It needs degree 1."));
        }
    }

    std::optional<CellAccessor<dim>> cell;
    ShapeCache<dim>                  shapes;
    typename ShapeCache<dim>::Entry *shape = nullptr;
    std::optional<DataMoments<dim>>  moments;
    CellDiffusionMatrix<dim>         diffusion;
    CellEnergy<dim>                  energy;
    ResponseMaker<dim>               responses;
    std::vector<double>              load;
  };

  template <int dim>
  PolynomialValues<dim>::PolynomialValues()
    : implementation(std::make_unique<Implementation>())
  {
  }

  template <int dim>
  PolynomialValues<dim>::PolynomialValues(const PolynomialValues &)
    : PolynomialValues()
  {
  }

  template <int dim>
  PolynomialValues<dim> &
  PolynomialValues<dim>::operator=(const PolynomialValues &other)
  {
    if (this != &other)
      implementation = std::make_unique<Implementation>();
    return *this;
  }

  template <int dim>
  PolynomialValues<dim>::~PolynomialValues() = default;

  template <int dim>
  void
  PolynomialValues<dim>::reinit(const DoFCellAccessor<dim> &cell)
  {
    Implementation    &own    = *implementation;
    const unsigned int degree = cell.dof_handler().face_polynomials().degree();
    if (own.shape == nullptr || own.shape->operators.degree != degree)
      own.moments.emplace(degree);
    own.shape = nullptr;
    own.cell.emplace(cell);
    own.shape = &own.shapes.find(cell);
  }

  template <int dim>
  unsigned int
  PolynomialValues<dim>::n_cell_dofs() const
  {
    return implementation->operators().n_variations;
  }

  template <int dim>
  unsigned int
  PolynomialValues<dim>::n_face_dofs() const
  {
    return implementation->operators().n_drops;
  }

  template <int dim>
  void
  PolynomialValues<dim>::consistent_matrix(const TensorCoefficient<dim> &K,
                                           FullMatrix<double>           &matrix)
  {
    Implementation &own = *implementation;
    own.read_diffusion(K);
    own.energy.reinit(own.operators(), n_face_dofs());
    own.energy.add_consistent_term(own.operators(), own.diffusion);
    own.copy_energy(matrix);
  }

  template <int dim>
  void
  PolynomialValues<dim>::stabilization_matrix(const SymmetricTensor<2, dim> &K,
                                              FullMatrix<double>            &matrix)
  {
    Implementation &own = *implementation;
    own.energy.reinit(own.operators(), n_face_dofs());
    own.energy.add_stability_term(own.operators(), K);
    own.copy_energy(matrix);
  }

  template <int dim>
  void
  PolynomialValues<dim>::mass_matrix(const ScalarCoefficient<dim> &c, FullMatrix<double> &matrix)
  {
    Implementation           &own       = *implementation;
    const CellOperators<dim> &operators = own.operators();
    const bool                varies    = varies_within_cells(own.cell->mesh(), c);
    const double *const means           = operators.means[0], *const weighted =
                                                      varies ? own.moments->means(
                                                                 *own.cell, operators.frame, c)[0] :
                                                                         means;
    const double factor = operators.volume * (varies ? 1 : own.constant_of(c));
    matrix.reinit(operators.n_low, operators.n_low);
    for (Index i = 0; i < matrix.m(); ++i)
      for (Index j = 0; j <= i; ++j)
        {
          const double left = i == 0 ? 0 : means[i], right = j == 0 ? 0 : means[j];
          matrix(i, j) = matrix(j, i) =
            factor * ((weighted[Monomials<dim>::product(i, j)] - left * weighted[j]) -
                      right * (weighted[i] - left * weighted[0]));
        }
  }

  template <int dim>
  ArrayView<const double>
  PolynomialValues<dim>::load(const ScalarCoefficient<dim> &g)
  {
    Implementation &own = *implementation;
    own.load.assign(own.operators().n_low, 0.);
    if (varies_within_cells(own.cell->mesh(), g))
      own.moments->get_load(*own.cell, own.operators().frame, g, own.load.data());
    else
      own.load[0] = own.cell->measure() * own.constant_of(g);
    return own.load;
  }

  template <int dim>
  CondensedCell<dim>
  PolynomialValues<dim>::condense(const TensorCoefficient<dim>   &K,
                                  const FullMatrix<double>       &mass,
                                  const ArrayView<const Barrier> &barriers,
                                  const double                    multiple)
  {
    Implementation           &own       = *implementation;
    const CellOperators<dim> &operators = own.operators();
    AssertThrow(mass.empty() || (mass.m() == operators.n_low && mass.n() == mass.m()),
                ExcInput("The mass matrix must be empty, or come from mass_matrix()."));
    AssertThrow(multiple > 0, ExcInput("The multiple of the stabilization must be positive."));
    own.check_barriers(barriers);
    own.read_diffusion(K);
    CellResponse<dim> response;
    response.resistances = series_resistances(operators, own.diffusion.mean, barriers);
    response.mass.reinit(mass.m(), mass.m());
    for (Index i = 0; i < mass.m(); ++i)
      std::copy_n(&mass(i, 0), mass.n(), response.mass[i]);

    auto              &shape = *own.shape;
    CondensedCell<dim> result;
    if (own.diffusion.is_constant() && shape.response && shape.K == own.diffusion.mean &&
        shape.multiple == multiple && shape.response->mass == response.mass &&
        shape.response->resistances == response.resistances)
      {
        result.response = shape.response;
        return result;
      }
    AssertThrow(own.responses.make(operators, own.diffusion, multiple, response),
                too_distorted(*own.cell, operators.degree));
    result.response = std::make_shared<const CellResponse<dim>>(std::move(response));
    if (own.diffusion.is_constant())
      std::tie(shape.response, shape.K, shape.multiple) =
        std::tuple(result.response, own.diffusion.mean, multiple);
    return result;
  }

  template class PolynomialValues<2>;
  template class PolynomialValues<3>;
} // namespace MFD
