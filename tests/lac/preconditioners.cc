#include <deal.II/lac/trilinos_precondition.h>

#include "base/communication.h"
#include "support/support.h"

using namespace Testing;

namespace
{
  /// A uniform flow of 1e-6 on warped cells.
  struct UniformFlow
  {
    UniformFlow()
    {
      problem.diffusion           = 1e-13;
      problem.boundary_conditions = {{0, BoundaryCondition<3>::dirichlet(2e7)},
                                     {1, BoundaryCondition<3>::dirichlet(1e7)}};
    }

    Statistics
    run(const Method method) const
    {
      const Solution<3> solution = solve(mesh, problem, method, settings);
      BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(1), 1e-6, 1e-6);
      return solution.statistics;
    }

    const Mesh<3> mesh = spread_out(Mesh<3>(make_cells<3>("box", 8, 0.2)));
    Problem<3>    problem;
    Settings<3>   settings;
  };

  template <typename Preconditioner>
  CustomPreconditioner
  from_deal_ii(const std::string &name, const bool is_symmetric)
  {
    const auto build = [](const auto &matrix) {
      const auto inverse = std::make_shared<Preconditioner>();
      inverse->initialize(matrix);
      return [inverse](auto &result, const auto &rhs) { inverse->vmult(result, rhs); };
    };
    return {name, build, is_symmetric};
  }
} // namespace

BOOST_FIXTURE_TEST_SUITE(preconditioners, UniformFlow)

BOOST_AUTO_TEST_CASE(the_one_in_use_is_named)
{
  BOOST_TEST(run(Method::mixed).preconditioner == "multigrid");
  settings.solver.direct = true;
  BOOST_TEST(run(Method::mixed).preconditioner == "factorization");
  Problem<2> carried = make_case<2>("sines");
  carried.advection  = Tensor<1, 2>({1e3, 0});
  BOOST_TEST(solve(spread_out(Mesh<2>(make_cells<2>("box", 12))), carried, Method::nodal)
               .statistics.preconditioner == "ILU");
}

BOOST_AUTO_TEST_CASE(a_users_own_is_the_only_one)
{
  using namespace dealii::TrilinosWrappers;
  for (const Method method : mimetic_methods)
    {
      settings.solver.preconditioner.reset();
      const unsigned int with_multigrid = run(method).iterations;
      for (const auto &own : {from_deal_ii<PreconditionJacobi>("Jacobi", true),
                              from_deal_ii<PreconditionSOR>("SOR", false)})
        {
          settings.solver.preconditioner = own;
          const Statistics statistics    = run(method);
          BOOST_TEST(statistics.preconditioner == own.name);
          BOOST_TEST(statistics.iterations > with_multigrid);
        }
    }
  settings.solver.max_iterations = 5;
  BOOST_CHECK_EXCEPTION(run(Method::mixed), ExcFailure, says("did not converge"));
  settings.solver.direct = true;
  BOOST_CHECK_EXCEPTION(run(Method::mixed), ExcInput, says("not both"));
}

BOOST_AUTO_TEST_CASE(it_cannot_move_fixed_values_and_is_built_once_for_a_matrix)
{
  // The identity plus a multiple of 1 1^T, which reaches the fixed rows.
  int n_builds                   = 0;
  settings.solver.preconditioner = {"careless", [&](const auto &) {
                                      ++n_builds;
                                      return [](auto &result, const auto &rhs) {
                                        result = rhs;
                                        result.add(rhs.mean_value());
                                      };
                                    }};
  Solver<3> solver(mesh, problem, Method::nodal, settings);
  solver.solve();
  solver.set_boundary_condition(0, BoundaryCondition<3>::dirichlet(3e7));
  const Solution<3> solution = solver.solve();
  BOOST_TEST(n_builds == 1);
  BOOST_TEST(value_range(mesh, solution)[1] == 3e7);
  BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(1), 2e-6, 1e-6);
}

BOOST_AUTO_TEST_CASE(if_it_throws_on_one_rank_all_do)
{
  const auto fail = [] {
    if (internal::this_rank(MPI_COMM_WORLD) == 0)
      throw ExcInput("out of order");
  };
  for (const bool is_early : {true, false})
    {
      settings.solver.preconditioner = {"broken", [&](const auto &) {
                                          if (is_early)
                                            fail();
                                          return [&](auto &, const auto &) { fail(); };
                                        }};
      BOOST_CHECK_EXCEPTION(run(Method::nodal), ExcInput, says("out of order"));
    }
}

BOOST_AUTO_TEST_SUITE_END()
