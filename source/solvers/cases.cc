#include <mfdeal/solvers/problem.h>

namespace MFD
{
  namespace
  {
    constexpr double pi = dealii::numbers::PI;

    /// A function's value with its first and second derivatives at one point.
    template <int dim>
    struct Jet
    {
      double         value = 0;
      Tensor<1, dim> gradient;
      Tensor<2, dim> hessian;

      static Jet
      coordinate(const Point<dim> &p, const unsigned int d)
      {
        return {p[d], Point<dim>::unit_vector(d), {}};
      }

      friend Jet
      operator+(const Jet &a, const Jet &b)
      {
        return {a.value + b.value, a.gradient + b.gradient, a.hessian + b.hessian};
      }

      friend Jet
      operator*(const Jet &a, const Jet &b)
      {
        const Tensor<2, dim> mixed = dealii::outer_product(a.gradient, b.gradient);
        return {a.value * b.value,
                a.value * b.gradient + b.value * a.gradient,
                a.value * b.hessian + b.value * a.hessian + mixed + dealii::transpose(mixed)};
      }

      /// sin(k times this).
      Jet
      sine(const double k) const
      {
        const double s = std::sin(k * value), c = std::cos(k * value);
        return {s,
                k * c * gradient,
                k * c * hessian - k * k * s * dealii::outer_product(gradient, gradient)};
      }
    };

    /// level + scale times the product of sin(k (x_d + shift_d)).
    template <int dim>
    inline Jet<dim>
    sines(const Point<dim>            &p,
          const double                 k,
          const std::array<double, 3> &shift = {},
          const double                 level = 0,
          const double                 scale = 1)
    {
      std::array<double, 3> s = {1, 1, 1}, c = {};
      for (unsigned int d = 0; d < dim; ++d)
        {
          s[d] = std::sin(k * (p[d] + shift[d]));
          c[d] = k * std::cos(k * (p[d] + shift[d]));
        }
      const double product = scale * s[0] * s[1] * s[2];
      Jet<dim>     jet{level + product, {}, {}};
      for (unsigned int i = 0; i < dim; ++i)
        {
          jet.gradient[i] = scale * c[i] * s[(i + 1) % 3] * s[(i + 2) % 3];
          for (unsigned int j = 0; j < dim; ++j)
            jet.hessian[i][j] = i == j ? -k * k * product : scale * c[i] * c[j] * s[3 - i - j];
        }
      return jet;
    }

    template <int dim>
    SymmetricTensor<2, dim>
    tridiagonal()
    {
      SymmetricTensor<2, dim> K = dealii::unit_symmetric_tensor<dim>();
      for (unsigned int d = 1; d < dim; ++d)
        K[d - 1][d] = 0.5;
      return K;
    }

    SymmetricTensor<2, 3>
    diagonal(const double y, const double z)
    {
      return SymmetricTensor<2, 3>({1, y, z, 0, 0, 0});
    }

    /// The problem with the solution @p u, given K and the source as source(point, jet).
    template <int dim, typename Solution, typename Source>
    Problem<dim>
    manufacture(const Solution &u, const TensorCoefficient<dim> &K, const Source &source)
    {
      Problem<dim> problem;
      problem.diffusion         = K;
      problem.source            = [=](const Point<dim> &p) { return source(p, u(p)); };
      problem.exact             = {[=](const Point<dim> &p) { return u(p).value; },
                                   [=](const Point<dim> &p) { return u(p).gradient; }};
      problem.default_condition = BoundaryCondition<dim>::dirichlet(problem.exact->value);
      return problem;
    }

    template <int dim, typename Solution>
    Problem<dim>
    with_constants(const Solution                &u,
                   const SymmetricTensor<2, dim> &K,
                   const Tensor<1, dim>          &beta = {})
    {
      Problem<dim> problem = manufacture<dim>(
        u, K, [full = Tensor<2, dim>(K), beta](const Point<dim> &, const Jet<dim> &jet) {
          return beta * jet.gradient - dealii::scalar_product(full, jet.hessian);
        });
      problem.advection = beta;
      return problem;
    }

    template <int dim>
    Tensor<1, dim>
    truncate(const std::array<double, 3> &components)
    {
      return Tensor<1, dim>(ArrayView<const double>(components.data(), dim));
    }

    Problem<3>
    rotating_anisotropy()
    {
      const auto u = [](const Point<3> &p) {
        const auto x = Jet<3>::coordinate(p, 0), y = Jet<3>::coordinate(p, 1),
                   z = Jet<3>::coordinate(p, 2);
        return x * x * x * y * y * z +
               x * (x * z).sine(2 * pi) * (x * y).sine(2 * pi) * z.sine(2 * pi);
      };
      const auto K = [](const Point<3> &p) {
        return Tensor<2, 3>((1 + p.norm_square()) * dealii::unit_symmetric_tensor<3>()) -
               dealii::outer_product(p, p);
      };
      // div K = -2 x
      return manufacture<3>(u, K, [=](const Point<3> &p, const Jet<3> &jet) {
        return 2 * (p * jet.gradient) - dealii::scalar_product(K(p), jet.hessian);
      });
    }

    Problem<3>
    four_materials()
    {
      const auto constants = [](const Point<3> &p) {
        constexpr std::array<std::array<double, 3>, 4> table = {
          {{10, 0.01, 0.1}, {0.1, 100, 10}, {100, 0.1, 0.01}, {0.01, 10, 100}}};
        return table[(p[1] > 0.5 ? 1 : 0) + (p[2] > 0.5 ? 2 : 0)];
      };
      const auto K = [=](const Point<3> &p) { return diagonal(constants(p)[0], constants(p)[1]); };
      return manufacture<3>(
        [=](const Point<3> &p) { return sines(p, 2 * pi, {}, 0, constants(p)[2]); },
        K,
        [=](const Point<3> &p, const Jet<3> &jet) {
          return -dealii::scalar_product(K(p), jet.hessian);
        });
    }

    /// r^(2/3) sin(2 phi / 3) about the inner corner (1/2, 1/2) of the L shape.
    Problem<2>
    corner_singularity()
    {
      const auto u = [](const Point<2> &p) {
        const double x = p[0] - 0.5, y = p[1] - 0.5, r = std::hypot(x, y);
        const double phi =
          std::atan2(x - y, -x - y) + 0.75 * pi; // from the upper side of the notch
        const double slope = 2 / (3 * std::cbrt(r));
        return Jet<2>{std::cbrt(r * r) * std::sin(2 * phi / 3),
                      Point<2>(-slope * std::cos(phi / 3), -slope * std::sin(phi / 3)),
                      {}};
      };
      Problem<2> problem = with_constants<2>(u, dealii::unit_symmetric_tensor<2>());
      problem.source     = 0.;
      return problem;
    }
  } // namespace

  template <int dim>
  std::vector<std::string>
  case_names()
  {
    if (dim == 2)
      return {"linear", "sines", "fvca6-1", "advection", "corner"};
    return {"linear", "sines", "fvca6-1", "fvca6-2", "fvca6-3", "fvca6-5", "advection"};
  }

  template <int dim>
  Problem<dim>
  make_case(const std::string &name)
  {
    AssertThrow(internal::contains(case_names<dim>(), name),
                ExcInput("Unknown case '",
                         name,
                         "' in ",
                         dim,
                         "D. Known: ",
                         internal::join(case_names<dim>()),
                         "."));
    const auto shifted_sines = [](const Point<dim> &p) {
      return sines(p, pi, {0, 1. / 2, 1. / 3}, 1);
    };
    if (name == "linear")
      {
        const Tensor<1, dim> slope   = truncate<dim>({2, -3, 0.5});
        Problem<dim>         problem = with_constants<dim>(
          [=](const Point<dim> &p) {
            return Jet<dim>{1 + slope * p, slope, {}};
          },
          tridiagonal<dim>());
        problem.source = 0.;
        return problem;
      }
    if (name == "sines")
      return with_constants<dim>([](const Point<dim> &p) { return sines(p, pi); },
                                 tridiagonal<dim>());
    if (name == "fvca6-1")
      return with_constants<dim>(shifted_sines, tridiagonal<dim>());
    if (name == "advection")
      return with_constants<dim>(
        shifted_sines, 1e-6 * dealii::unit_symmetric_tensor<dim>(), truncate<dim>({1, 0.5, 0.25}));
    if constexpr (dim == 2)
      return corner_singularity();
    else
      {
        if (name == "fvca6-3")
          return with_constants<3>([](const Point<3> &p) { return sines(p, 2 * pi); },
                                   diagonal(1, 1000));
        return name == "fvca6-2" ? rotating_anisotropy() : four_materials();
      }
  }

  template std::vector<std::string>
  case_names<2>();
  template std::vector<std::string>
  case_names<3>();
  template Problem<2>
  make_case(const std::string &);
  template Problem<3>
  make_case(const std::string &);
} // namespace MFD
