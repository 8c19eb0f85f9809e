#pragma once

#include <mfdeal/base/exceptions.h>
#include <mfdeal/local/dense.h>
#include <mfdeal/local/quadrature.h>

#include <deal.II/base/function.h>

namespace MFD
{
  namespace internal
  {
    /// Converts @p value to T. A number becomes an isotropic tensor, and a full tensor a symmetric
    /// one.
    template <typename T, int dim, typename Value>
    T
    convert(const Value &value)
    {
      constexpr bool wants_tensor = std::is_same_v<T, SymmetricTensor<2, dim>>;
      if constexpr (wants_tensor && std::is_arithmetic_v<Value>)
        return double(value) * dealii::unit_symmetric_tensor<dim>();
      else if constexpr (wants_tensor && std::is_same_v<Value, Tensor<2, dim>>)
        {
          AssertThrow(!((value - dealii::transpose(value)).norm() > 1e-6 * value.norm()),
                      ExcInput("The tensor (", value, ") is not symmetric."));
          return dealii::symmetrize(value);
        }
      else
        return T(value);
    }

    /// The field of type T that a deal.II @p function stands for. Throws if its components fit
    /// none.
    template <typename T, int dim>
    std::function<T(const Point<dim> &)>
    from_components(const dealii::Function<dim> &function)
    {
      const unsigned int n      = function.n_components;
      const auto         expect = [n](const bool fits, const std::string &wanted) {
        AssertThrow(fits,
                    ExcInput("This coefficient needs a function with ", wanted, ", not ", n, "."));
      };
      if constexpr (std::is_same_v<T, Tensor<1, dim>>)
        {
          expect(n == dim, concatenate(dim, " components"));
          return [&function](const Point<dim> &p) {
            T vector;
            for (unsigned int d = 0; d < dim; ++d)
              vector[d] = function.value(p, d);
            return vector;
          };
        }
      else
        {
          if constexpr (std::is_same_v<T, SymmetricTensor<2, dim>>)
            if (n > 1)
              {
                expect(n == dim || n == dim * dim,
                       concatenate("1, ", dim, " (the diagonal) or ", dim * dim, " components"));
                return [&function, stride = n == dim ? dim + 1 : 1](const Point<dim> &p) {
                  Tensor<2, dim> tensor;
                  for (unsigned int i = 0; i < dim * dim; i += stride)
                    tensor[i / dim][i % dim] = function.value(p, i / stride);
                  return convert<T, dim>(tensor);
                };
              }
          expect(n == 1, "one component");
          return [&function](const Point<dim> &p) { return convert<T, dim>(function.value(p)); };
        }
    }
  } // namespace internal

  /**
   * A field of type T: a constant, a function, or one value per cell or per material. The mimetic
   * methods see its mean @f$ \frac{1}{|P|} \int_P k @f$ on each cell.
   *
   *     problem.diffusion = 1e-13;
   *     problem.source    = [](const dealii::Point<3> &x) { return x[0]; };
   *     problem.reaction  = [](const auto &cell, const auto &) { return cell->material_id(); };
   *     problem.diffusion = [](const auto &cell, const auto &x, const double u) { return 3 * u; };
   */
  template <int dim, typename T>
  class Coefficient
  {
    template <typename Value>
    static constexpr bool is_value = std::is_same_v<Value, T> ||
                                     (std::is_arithmetic_v<Value> &&
                                      !std::is_same_v<T, Tensor<1, dim>>) ||
                                     std::is_same_v<Value, Tensor<2, dim>>;

  public:
    /// Zero.
    Coefficient() = default;

    /// A constant. For a tensor, a number stands for that multiple of the identity.
    template <typename Value, std::enable_if_t<is_value<Value>, int> = 0>
    Coefficient(const Value &value)
      : constant(internal::convert<T, dim>(value))
    {
    }

    /// Anything that can be called with a Point, from several threads.
    template <
      typename Callable,
      std::enable_if_t<!is_value<Callable> && std::is_invocable_v<Callable, Point<dim>>, int> = 0>
    Coefficient(Callable callable)
      : function([callable](const CellAccessor<dim> &, const Point<dim> &p) {
        return internal::convert<T, dim>(callable(p));
      })
    {
    }

    /// Anything that can be called with an owned cell of the finest mesh and a Point in it, from
    /// several threads. It may jump from cell to cell.
    template <typename Callable,
              std::enable_if_t<
                std::conjunction_v<std::negation<std::is_invocable<Callable, Point<dim>>>,
                                   std::is_invocable<Callable, CellAccessor<dim>, Point<dim>>>,
                bool> = true>
    Coefficient(Callable callable)
      : function([callable](const CellAccessor<dim> &cell, const Point<dim> &p) {
        return internal::convert<T, dim>(callable(cell, p));
      })
      , sees_cells(true)
    {
    }

    /// The same with u as a third argument, which makes a Problem nonlinear. That suits its K, its
    /// source, and its Neumann and Robin conditions.
    template <
      typename Callable,
      std::enable_if_t<std::conjunction_v<
                         std::negation<std::is_invocable<Callable, Point<dim>>>,
                         std::negation<std::is_invocable<Callable, CellAccessor<dim>, Point<dim>>>,
                         std::is_invocable<Callable, CellAccessor<dim>, Point<dim>, double>>,
                       char> = 0>
    Coefficient(Callable callable)
      : function([](const CellAccessor<dim> &, const Point<dim> &) -> T {
        throw ExcNotApplicable("A coefficient depends on u where it cannot. Only K, the source and "
                               "the flux conditions can, in a solve by the mixed or the nodal "
                               "method.");
      })
      , function_of_u(
          [callable](const CellAccessor<dim> &cell, const Point<dim> &p, const double u) {
            return internal::convert<T, dim>(callable(cell, p, u));
          })
      , sees_cells(true)
    {
    }

    /**
     * A dealii::Function or dealii::TensorFunction, which must outlive the coefficient. A Function
     * needs dim components for a vector. For a tensor it has one, the diagonal, or all row by row.
     */
    template <typename Function,
              typename = decltype(std::declval<Function &>().value(Point<dim>())),
              typename = std::enable_if_t<std::is_lvalue_reference_v<Function>>>
    Coefficient(
      Function &&object) // NOLINT(bugprone-forwarding-reference-overload): constrained above
    {
      if constexpr (std::is_base_of_v<dealii::Function<dim>, std::decay_t<Function>>)
        *this = Coefficient(internal::from_components<T, dim>(object));
      else
        function = [&object](const CellAccessor<dim> &, const Point<dim> &p) {
          return internal::convert<T, dim>(object.value(p));
        };
    }

    /// One value per cell of the finest mesh, indexed as Mesh::array_index() says.
    template <typename Value = T>
    static Coefficient
    by_cell(const std::vector<Value> &values)
    {
      std::vector<T> converted(values.size());
      std::transform(
        values.begin(), values.end(), converted.begin(), internal::convert<T, dim, Value>);
      Coefficient result;
      result.cell_values = std::make_shared<const std::vector<T>>(std::move(converted));
      return result;
    }

    /// One value per material id.
    template <typename Value = T>
    static Coefficient
    by_material(const std::map<MaterialId, Value> &values)
    {
      AssertThrow(!values.empty(), ExcInput("A coefficient by material needs at least one value."));
      Coefficient result;
      for (const auto &[id, value] : values)
        result.material_values[id] = internal::convert<T, dim>(value);
      return result;
    }

    /// Whether it is a function of the place.
    bool
    is_function() const
    {
      return bool(function);
    }

    /// Whether cells may differ on its value at a point that they share.
    bool
    depends_on_cell() const
    {
      return function ? sees_cells : !is_uniform();
    }

    /// Whether it is a function of u too. Then only the value() that is given u works.
    bool
    depends_on_u() const
    {
      return bool(function_of_u);
    }

    /// Whether it is one constant.
    bool
    is_uniform() const
    {
      return !function && !cell_values && material_values.empty();
    }

    /// Whether it is the constant zero.
    bool
    is_zero() const
    {
      return is_uniform() && constant == T();
    }

    /// The value at a @p point of a @p cell that is no agglomerate.
    T
    value(const CellAccessor<dim> &cell, const Point<dim> &point) const
    {
      if (function)
        return function(cell, point);
      if (cell_values)
        return (*cell_values)[cell.mesh().array_index(cell.index(), cell_values->size())];
      if (material_values.empty())
        return constant;
      const auto found = material_values.find(cell.material_id());
      AssertThrow(found != material_values.end(),
                  ExcInput("A coefficient has no value for material ", cell.material_id(), "."));
      return found->second;
    }

    /// The same where the solution has the value @p u.
    T
    value(const CellAccessor<dim> &cell, const Point<dim> &point, const double u) const
    {
      return function_of_u ? function_of_u(cell, point, u) : value(cell, point);
    }

    /// The mean over @p cell. inspect(mean, fine_cell) sees the mean over each of its fine cells.
    template <typename Inspector>
    T
    average(const CellAccessor<dim> &cell,
            CellQuadrature<dim>     &quadrature,
            const Inspector         &inspect) const
    {
      T           sum   = T();
      const Index whole = cell.index();
      for (const Index index : cell.mesh().is_agglomerated() ? cell.mesh().fine_cells(whole) :
                                                               ArrayView<const Index>(&whole, 1))
        {
          const CellAccessor<dim> part(cell.mesh().finest(), index);
          T                       mean = function ? T() : value(part, part.centroid());
          if (function)
            {
              for (const auto &[point, weight] : quadrature.reinit(part))
                mean += weight * function(part, point);
              mean /= part.measure();
            }
          inspect(mean, part);
          sum += (part.measure() / cell.measure()) * mean;
        }
      return sum;
    }

    /// The mean over @p cell.
    T
    average(const CellAccessor<dim> &cell, CellQuadrature<dim> &quadrature) const
    {
      return average(cell, quadrature, [](const T &, const CellAccessor<dim> &) {});
    }

  private:
    T                                                                       constant = T();
    std::function<T(const CellAccessor<dim> &, const Point<dim> &)>         function;
    std::function<T(const CellAccessor<dim> &, const Point<dim> &, double)> function_of_u;
    bool                                                                    sees_cells = false;
    std::shared_ptr<const std::vector<T>>                                   cell_values;
    std::map<MaterialId, T>                                                 material_values;
  };

  /// The coefficient that has one of @p values on each owned cell of @p mesh, agglomerated or not.
  template <int dim, typename T>
  Coefficient<dim, T>
  piecewise_constant(const Mesh<dim> &mesh, const std::vector<T> &values)
  {
    const Mesh<dim> &fine = mesh.finest();
    std::vector<T>   by_input(fine.n_input_indices());
    for (Index c = 0; c < fine.n_cells(); ++c)
      by_input[fine.input_index(c)] = values.at(mesh.parent(c));
    return Coefficient<dim, T>::by_cell(by_input);
  }

  /// A scalar field, such as a source.
  template <int dim>
  using ScalarCoefficient = Coefficient<dim, double>;

  /// A vector field, such as a velocity.
  template <int dim>
  using VectorCoefficient = Coefficient<dim, Tensor<1, dim>>;

  /// A field of symmetric tensors, such as a permeability.
  template <int dim>
  using TensorCoefficient = Coefficient<dim, SymmetricTensor<2, dim>>;

  namespace internal
  {
    /// The tensor with 1 on the diagonal for each axis along which @p K is zero.
    template <int dim>
    SymmetricTensor<2, dim>
    sealed_axes(const SymmetricTensor<2, dim> &K)
    {
      SymmetricTensor<2, dim> axes;
      for (unsigned int d = 0; d < dim; ++d)
        axes[d][d] = K[d][d] == 0 && K[d][(d + 1) % dim] == 0 && K[d][(d + dim - 1) % dim] == 0;
      return axes;
    }

    /// The start of a message about the tensor of @p cell.
    template <int dim>
    std::string
    about_diffusion(const CellAccessor<dim> &cell)
    {
      return concatenate("The diffusion tensor of cell ",
                         cell.mesh().global_index(cell.index()),
                         " at (",
                         cell.centroid(),
                         ")");
    }

    /// Throws unless @p K is finite and positive definite, but for the axes along which it is zero.
    template <int dim>
    void
    check_semidefinite(const SymmetricTensor<2, dim> &K, const CellAccessor<dim> &cell)
    {
      AssertThrow(is_definite(K) || is_definite<dim>(K + sealed_axes(K)),
                  ExcInput(about_diffusion(cell), " is not positive definite: ", K, "."));
    }

    /// Throws unless @p K is finite and positive definite.
    template <int dim>
    void
    check_diffusion(const SymmetricTensor<2, dim> &K, const CellAccessor<dim> &cell)
    {
      if (is_definite(K))
        return;
      check_semidefinite(K, cell);
      throw ExcNotApplicable(about_diffusion(cell),
                             " is not positive definite: ",
                             K,
                             ". Only a solve by the mixed or the nodal method takes a zero.");
    }

    /// The mean of @p K over @p cell, checked on each fine cell.
    template <int dim>
    SymmetricTensor<2, dim>
    mean_diffusion(const TensorCoefficient<dim> &K,
                   const CellAccessor<dim>      &cell,
                   CellQuadrature<dim>          &quadrature)
    {
      return K.average(cell, quadrature, check_diffusion<dim>);
    }
  } // namespace internal
} // namespace MFD
