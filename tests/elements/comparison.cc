#include <mfdeal/compare.h>

#include <deal.II/grid/tria.h>

#include "support/support.h"

using namespace Testing;

BOOST_AUTO_TEST_SUITE(comparison)

BOOST_AUTO_TEST_CASE(all_methods_show_their_orders)
{
  const Problem<2>         problem = make_case<2>("sines");
  dealii::Triangulation<2> triangulation;
  Generators::box(triangulation, {12, 12});
  const std::vector<MethodRun> coarse = compare_methods(Mesh<2>(triangulation), problem);
  triangulation.refine_global();
  std::vector<MethodRun> fine = compare_methods(Mesh<2>(triangulation), problem);
  set_orders(coarse, fine);
  BOOST_REQUIRE(fine.size() == all_methods.size());
  for (const MethodRun &run : fine)
    {
      BOOST_TEST_INFO_SCOPE(to_string(run.method));
      BOOST_CHECK_CLOSE_FRACTION(run.h, 1. / 24, 1e-12);
      BOOST_CHECK_CLOSE_FRACTION(run.orders.at("l2"), 2, 0.1);
      BOOST_CHECK_CLOSE_FRACTION(run.orders.at("energy"), 1, 0.1);
    }
  set_orders(std::vector(fine), fine);
  BOOST_TEST(fine[0].orders.empty());
}

BOOST_AUTO_TEST_CASE(a_method_that_does_not_apply_or_fails_is_listed_with_its_reason)
{
  const Mesh<2> mesh(make_cells<2>("box", 30, 0.2));
  Problem<2>    problem;
  problem.default_condition =
    BoundaryCondition<2>::dirichlet([](const Point<2> &x) { return x[0]; });
  std::vector<Method> shown;
  const auto          runs =
    compare_methods(mesh, problem, {}, [&](const MethodRun &run, const auto &, const auto &) {
      shown.push_back(run.method);
    });
  BOOST_TEST((shown == std::vector{Method::nodal, Method::mixed}));
  BOOST_TEST(runs[1].differences->l2 < 1e-8); // both are exact
  BOOST_TEST((runs[2].status == MethodRun::Status::not_applicable));
  BOOST_TEST(runs[2].reason.find("Triangulation") != std::string::npos);

  Settings<2> hasty;
  hasty.solver.max_iterations = 1;
  BOOST_TEST((compare_methods(mesh, problem, hasty)[1].status == MethodRun::Status::failed));
}

BOOST_AUTO_TEST_SUITE_END()
