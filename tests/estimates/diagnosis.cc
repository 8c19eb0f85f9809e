#include <mfdeal/estimates/diagnosis.h>
#include <mfdeal/solvers/solver.h>

#include "support/support.h"

using namespace Testing;

namespace
{
  /// Whether one of the warnings holds this @p text.
  bool
  warns(const Diagnosis &diagnosis, const std::string &text)
  {
    return internal::join(diagnosis.warnings).find(text) != std::string::npos;
  }

  template <int dim>
  Diagnosis
  diagnosis_of(const Mesh<dim> &mesh, const Problem<dim> &problem, const Method method)
  {
    return diagnose(mesh, problem, method, solve(mesh, problem, method, tight<dim>()));
  }
} // namespace

BOOST_AUTO_TEST_SUITE(diagnosis)

BOOST_AUTO_TEST_CASE(the_stability_term_has_no_share_in_a_linear_u_and_loses_it_as_h_squared)
{
  for (const Method method : mimetic_methods)
    {
      BOOST_TEST_INFO_SCOPE(to_string(method));
      const Diagnosis linear = diagnosis_of(
        spread_out(Mesh<3>(make_cells<3>("box", 5, 0.25))), make_case<3>("linear"), method);
      BOOST_TEST(*linear.stability_share < 1e-9);
      BOOST_TEST(linear.warnings.empty());

      Problem<2> harmonic;
      harmonic.default_condition = BoundaryCondition<2>::dirichlet(
        [](const Point<2> &x) { return std::exp(x[0]) * std::sin(x[1]); });
      std::vector<double> shares;
      for (const unsigned int n : {16, 32})
        shares.push_back(
          *diagnosis_of(spread_out(Mesh<2>(make_cells<2>("box", n))), harmonic, method)
             .stability_share);
      BOOST_CHECK_CLOSE_FRACTION(shares[0] / shares[1], 4, 0.1);
    }
}

BOOST_AUTO_TEST_CASE(locking_is_warned_of_exactly_where_the_error_is_large)
{
  using dealii::numbers::PI;
  const auto u = [](const Point<3> &x) { return std::sin(PI * x[0]) * std::sin(PI * x[1]); };
  Problem<3> problem;
  problem.diffusion = SymmetricTensor<2, 3>({1, 1, 1e4, 0, 0, 0});
  problem.source    = [&](const Point<3> &x) { return 2 * PI * PI * u(x); };
  for (BoundaryId id = 0; id < 4; ++id)
    problem.boundary_conditions[id] = BoundaryCondition<3>::dirichlet(0.);
  const Point<3> middle(0.51, 0.52, 0.53);
  for (const Method method : mimetic_methods)
    for (const double distortion : {0., 0.2})
      {
        BOOST_TEST_INFO_SCOPE(to_string(method) << ", distorted by " << distortion);
        const Mesh<3>     mesh     = spread_out(Mesh<3>(make_cells<3>("box", 8, distortion)));
        const Solution<3> solution = solve(mesh, problem, method);
        const double      error = std::abs(point_values(mesh, solution, {middle})[0] - u(middle));
        BOOST_TEST((error > 0.25) == (distortion > 0));
        BOOST_TEST(warns(diagnose(mesh, problem, method, solution), "stability term") ==
                   (distortion > 0));
      }
}

BOOST_AUTO_TEST_CASE(the_allowed_range_follows_the_data)
{
  using Range        = std::array<double, 2>;
  const Mesh<2> mesh = spread_out(Mesh<2>(make_cells<2>("box", 10)));
  for (const Method method : mimetic_methods)
    {
      Problem<2> problem;
      const auto range               = [&] { return solve(mesh, problem, method).allowed_range; };
      problem.boundary_conditions[0] = BoundaryCondition<2>::dirichlet(2.);
      problem.boundary_conditions[1] = BoundaryCondition<2>::robin(1., 3.);
      BOOST_TEST((range() == Range{2, 3}));
      problem.wells["W"] = {{0.55, 0.45}, {}, 1e-3, WellControl::u(5)};
      BOOST_TEST((range() == Range{2, 5}));
      problem.wells["W"].control = WellControl::rate(-1);
      BOOST_TEST((range() == Range{-HUGE_VAL, 3}));
      problem.wells.clear();
      problem.source = 8.;
      BOOST_TEST((range() == Range{2, HUGE_VAL}));
      problem.reaction = 2.;
      BOOST_TEST((range() == Range{2, 4}));
    }
}

BOOST_AUTO_TEST_CASE(an_undershoot_is_measured_against_the_range_in_any_units)
{
  // K is 1000 times larger along a diagonal of the squares, and the boundary values jump.
  const Mesh<2> mesh = spread_out(Mesh<2>(make_cells<2>("box", 12)));
  for (const double level : {0., 1e7})
    for (const double anisotropy : {1., 1000.})
      {
        Problem<2> problem;
        problem.diffusion         = 1e-13 * (dealii::unit_symmetric_tensor<2>() +
                                     (anisotropy - 1) * SymmetricTensor<2, 2>({0.8, 0.2, 0.4}));
        problem.default_condition = BoundaryCondition<2>::dirichlet(
          [=](const Point<2> &x) { return level + (x[0] < 1e-9 && x[1] < 0.5 ? 1e5 : 0); });
        for (const Method method : mimetic_methods)
          {
            BOOST_TEST_INFO_SCOPE(to_string(method) << ' ' << level << ' ' << anisotropy);
            const Solution<2> solution = solve(mesh, problem, method);
            const auto [low, high]     = value_range(mesh, solution);
            BOOST_TEST(std::abs(solution.overshoot -
                                std::max({level - low, high - level - 1e5, 0.}) / 1e5) < 1e-9);
            BOOST_TEST(warns(diagnose(mesh, problem, method, solution), "leaves the range") ==
                       (anisotropy > 1));
          }
      }
}

BOOST_AUTO_TEST_CASE(lognormal_rock_with_wells_gets_no_warning)
{
  const Mesh<3>       mesh = spread_out(Mesh<3>(make_cells<3>("box", 10, 0.1)));
  std::mt19937        generator(1);
  std::vector<double> K(mesh.n_global_cells());
  for (double &k : K)
    k = 1e-13 * std::exp(std::normal_distribution()(generator));
  Problem<3> problem;
  problem.diffusion              = TensorCoefficient<3>::by_cell(K);
  problem.boundary_conditions[0] = BoundaryCondition<3>::dirichlet(2e7);
  problem.wells["P"]             = {{0.74, 0.55, -1}, {0.74, 0.55, 2}, 1e-3, WellControl::u(1e7)};
  for (const Method method : mimetic_methods)
    BOOST_TEST(internal::join(diagnosis_of(mesh, problem, method).warnings) == "");
}

BOOST_AUTO_TEST_SUITE_END()
