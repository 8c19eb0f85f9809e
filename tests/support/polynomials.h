#pragma once

#include "support.h"

// Problems whose u is a polynomial.
namespace Testing
{
  /// The sum of three powers of linear functions, which has all monomials up to its degree.
  template <int dim>
  struct PowerSum
  {
    explicit PowerSum(const unsigned int degree)
      : n(degree)
    {
      std::mt19937 generator(degree);
      for (Tensor<1, dim> &slope : slopes)
        for (unsigned int d = 0; d < dim; ++d)
          slope[d] = std::uniform_real_distribution(-1., 1.)(generator);
    }

    double
    operator()(const Point<dim> &x) const
    {
      double sum = 0;
      for (const Tensor<1, dim> &slope : slopes)
        sum += std::pow(0.5 + slope * x, n);
      return sum;
    }

    Tensor<1, dim>
    gradient(const Point<dim> &x) const
    {
      Tensor<1, dim> sum;
      for (const Tensor<1, dim> &slope : slopes)
        sum += n * std::pow(0.5 + slope * x, n - 1) * slope;
      return sum;
    }

    /// -div(K grad u).
    double
    source(const SymmetricTensor<2, dim> &K, const Point<dim> &x) const
    {
      double sum = 0;
      for (const Tensor<1, dim> &slope : slopes)
        sum -= n < 2 ? 0 : n * (n - 1) * std::pow(0.5 + slope * x, n - 2) * (slope * K * slope);
      return sum;
    }

    double                        n;
    std::array<Tensor<1, dim>, 3> slopes;
  };

  /// The problem on the unit box with a PowerSum as u, a full K and a @p reaction. Side 1 has a
  /// Neumann condition, side 3 a Robin one, and the others Dirichlet's.
  template <int dim>
  Problem<dim>
  polynomial_problem(const unsigned int degree, const double reaction = 0)
  {
    std::mt19937                  generator(7);
    const SymmetricTensor<2, dim> K = random_tensor<dim>(generator);
    const PowerSum<dim>           u(degree);
    using Condition = BoundaryCondition<dim>;
    Problem<dim> problem;
    problem.diffusion = K;
    problem.reaction  = reaction;
    problem.source    = [=](const Point<dim> &x) { return u.source(K, x) + reaction * u(x); };
    problem.exact     = {u, [=](const Point<dim> &x) { return u.gradient(x); }};
    problem.default_condition = Condition::dirichlet(u);
    problem.boundary_conditions[1] =
      Condition::neumann([=](const Point<dim> &x) { return -(K * u.gradient(x))[0]; });
    problem.boundary_conditions[3] = Condition::robin(
      2., [=](const Point<dim> &x) { return u(x) + 0.5 * (K * u.gradient(x))[1]; });
    return problem;
  }

  template <int dim>
  Settings<dim>
  of_degree(const unsigned int degree)
  {
    Settings<dim> settings = tight<dim>();
    settings.degree        = degree;
    return settings;
  }
} // namespace Testing
