#include <mfdeal/estimates/error_estimate.h>
#include <mfdeal/estimates/upscaling.h>

#include <deal.II/grid/tria.h>

#include "support/support.h"

using namespace Testing;

namespace
{
  template <int dim>
  ErrorEstimate
  estimate(const Mesh<dim> &mesh, const Problem<dim> &problem, const double tolerance = 1e-10)
  {
    Settings<dim> settings;
    settings.solver.tolerance = tolerance;
    return estimate_error(mesh,
                          problem,
                          solve(mesh, problem, Method::nodal, settings),
                          solve(mesh.finest(), problem, Method::mixed, settings));
  }

  /// u is the product of the x_d (1 - x_d). Its outflow is given on side 1, and u = 0 on the
  /// others.
  template <int dim>
  Problem<dim>
  bubble(const SymmetricTensor<2, dim> &K)
  {
    const auto derivative = [](const Point<dim> &p, const unsigned int i, const unsigned int j) {
      double product = 1;
      for (unsigned int d = 0; d < dim; ++d)
        product *= d == i && d == j ? -2 : d == i || d == j ? 1 - 2 * p[d] : p[d] * (1 - p[d]);
      return product;
    };
    const auto gradient = [=](const Point<dim> &p) {
      Tensor<1, dim> result;
      for (unsigned int d = 0; d < dim; ++d)
        result[d] = derivative(p, d, dim);
      return result;
    };
    Problem<dim> problem;
    problem.diffusion = K;
    problem.exact     = {[=](const Point<dim> &p) { return derivative(p, dim, dim); }, gradient};
    problem.source    = [=](const Point<dim> &p) {
      double sum = 0;
      for (unsigned int k = 0; k < dim * dim; ++k)
        sum -= K[k / dim][k % dim] * derivative(p, k / dim, k % dim);
      return sum;
    };
    problem.default_condition = BoundaryCondition<dim>::dirichlet(0.);
    problem.boundary_conditions[1] =
      BoundaryCondition<dim>::neumann([=](const Point<dim> &p) { return -(K * gradient(p))[0]; });
    return problem;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(bounds)

BOOST_AUTO_TEST_CASE_TEMPLATE(no_guaranteed_bound_is_below_the_true_error, Dim, Dimensions)
{
  constexpr int dim          = Dim::value;
  unsigned int  n_guaranteed = 0, n_runs = 0;
  for (unsigned int seed = 1; seed <= 3; ++seed)
    {
      std::mt19937 generator(seed);
      auto         meshes = random_meshes<dim>(seed);
      meshes.emplace_back(
        make_cells<dim>("box", dim == 2 ? 50 : 12, 0.2, seed)); // large enough to stop early
      for (const Mesh<dim> &mesh : meshes)
        for (const double tolerance : {1e-10, 0.5})
          {
            const ErrorEstimate result =
              estimate(mesh, bubble<dim>(random_tensor<dim>(generator)), tolerance);
            ++n_runs;
            if (!result.is_guaranteed())
              continue;
            ++n_guaranteed;
            BOOST_TEST(result.bound >= *result.true_error);
          }
    }
  BOOST_TEST(n_guaranteed > 0.6 * n_runs);
}

BOOST_AUTO_TEST_CASE_TEMPLATE(the_bound_is_prager_and_synges_identity, Dim, Dimensions)
{
  // For u = x (1 - x) / 2 on boxes the flux is exact and g is constant, so the bound is the error.
  constexpr int dim = Dim::value;
  Problem<dim>  problem;
  problem.source                 = 1.;
  problem.boundary_conditions[0] = problem.boundary_conditions[1] =
    BoundaryCondition<dim>::dirichlet(0.);
  problem.exact              = {[](const Point<dim> &p) { return p[0] * (1 - p[0]) / 2; }};
  const ErrorEstimate result = estimate(Mesh<dim>(make_cells<dim>("box", 5)), problem);
  BOOST_TEST(result.is_guaranteed());
  BOOST_CHECK_CLOSE_FRACTION(*result.true_error, 0.2 / std::sqrt(12), 1e-7);
  BOOST_TEST(result.bound >= *result.true_error);
  BOOST_TEST(result.bound < 1.5 * *result.true_error);
  BOOST_TEST(
    estimate(Mesh<dim>(make_cells<dim>("checkerboard", 3, 0.15)), make_case<dim>("linear"), 1e-13)
      .bound < 1e-7);
}

BOOST_AUTO_TEST_CASE(broken_hypotheses_are_reported)
{
  const Mesh<3> mesh(make_cells<3>("box", 4));
  const auto    caveats = [&](const Problem<3> &problem) {
    return ExcInput(internal::join(estimate(mesh, problem).caveats));
  };
  BOOST_TEST(says("Dirichlet")(caveats(make_case<3>("fvca6-1"))));
  BOOST_TEST(says("K varies")(caveats(make_case<3>("fvca6-2"))));
  Problem<3> problem;
  problem.source = [](const Point<3> &p) { return p[0] + 0.3 * p[1] < 0.4 ? 1. : 0.; };
  BOOST_TEST(says("quadrature")(caveats(problem)));
  BOOST_TEST(estimate(mesh, make_case<3>("fvca6-5")).is_guaranteed());
}

BOOST_AUTO_TEST_CASE(adaptivity_restores_the_optimal_order_on_the_l_shape)
{
  // In the number of unknowns, the optimal order is 1/2, and the singularity allows uniform meshes
  // 1/3.
  const auto order = [](const bool is_adaptive) {
    dealii::Triangulation<2> triangulation;
    Generators::corner<2>(triangulation, {8, 8});
    std::vector<std::pair<double, double>> history;
    while (history.empty() || history.back().first < 5000)
      {
        const Mesh<2>       mesh(triangulation);
        const ErrorEstimate result = estimate(mesh, make_case<2>("corner"));
        history.emplace_back(mesh.n_vertices(), *result.true_error);
        is_adaptive ? refine(triangulation, result) : triangulation.refine_global();
      }
    const auto &earlier = history[history.size() / 2];
    return std::log(earlier.second / history.back().second) /
           std::log(history.back().first / earlier.first);
  };
  BOOST_TEST(order(true) > 0.47);
  BOOST_TEST(order(false) < 0.36);
}

BOOST_AUTO_TEST_CASE(layers_give_the_arithmetic_and_the_harmonic_mean)
{
  const auto result = upscale<3>(
    Mesh<3>(make_cells<3>("checkerboard", 4)),
    [](const Point<3> &p) { return p[2] < 0.25 ? 1e-3 : 5.; },
    tight<3>());
  const double arithmetic = 0.25e-3 + 3.75, harmonic = 1 / (250 + 0.15);
  BOOST_TEST(result.caveats.empty());
  for (unsigned int d = 0; d < 3; ++d)
    for (const double value : {result.lower[d], result.effective[d], result.upper[d]})
      BOOST_CHECK_CLOSE_FRACTION(value, d == 2 ? harmonic : arithmetic, 1e-9);
}

BOOST_AUTO_TEST_CASE(the_bounds_of_a_checkerboard_close_in_on_the_geometric_mean)
{
  double width = HUGE_VAL;
  for (const unsigned int n : {4, 16, 64})
    {
      const auto result = upscale<2>(Mesh<2>(make_cells<2>("box", n)), [](const Point<2> &p) {
        return (p[0] < 0.5) == (p[1] < 0.5) ? 1. : 9.;
      });
      BOOST_TEST(result.lower[0] < 3);
      BOOST_TEST(result.upper[0] > 3);
      BOOST_TEST(result.upper[0] - result.lower[0] < 0.5 * width);
      width = result.upper[0] - result.lower[0];
    }
}

BOOST_AUTO_TEST_CASE(upscaled_tensors_beat_averaged_ones)
{
  const Mesh<3> mesh = agglomerate(Mesh<3>(make_cells<3>("box", 12)), [](const Point<3> &p) {
    return Index(3 * p[0]) + 3 * Index(3 * p[1]) + 9 * Index(3 * p[2]);
  });
  std::mt19937  generator(2);
  const SymmetricTensor<2, 3> uniform = random_tensor<3>(generator);
  for (const auto &tensor : upscale_agglomerates<3>(mesh, uniform))
    BOOST_TEST((tensor - uniform).norm() < 1e-8);

  std::vector<double> K(mesh.finest().n_cells());
  for (double &k : K)
    k = std::exp(std::uniform_real_distribution(-4., 4.)(generator));
  Problem<3> problem;
  problem.diffusion           = TensorCoefficient<3>::by_cell(K);
  problem.boundary_conditions = {{0, BoundaryCondition<3>::dirichlet(1.)},
                                 {1, BoundaryCondition<3>::dirichlet(0.)}};
  Settings<3> with_mean;
  with_mean.agglomerate_rock = AgglomerateRock::mean;
  const auto outflow         = [&](const Mesh<3> &on) {
    return solve(on, problem, Method::mixed, with_mean).boundary_fluxes.at(1);
  };
  const double fine = outflow(mesh.finest()), averaged = outflow(mesh);
  problem.diffusion = piecewise_constant(mesh, upscale_agglomerates(mesh, problem.diffusion));
  BOOST_TEST(std::abs(outflow(mesh) - fine) < 0.5 * std::abs(averaged - fine));
}

BOOST_AUTO_TEST_SUITE_END()
