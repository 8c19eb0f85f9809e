#include "support/session.h"

using namespace Testing;

BOOST_FIXTURE_TEST_SUITE(nonlinear_command, Session)

BOOST_AUTO_TEST_CASE(u_in_a_formula_makes_the_problem_nonlinear)
{
  const std::string dupuit = " --generate box:16,4 --distort 0.2 --diffusion 3*u --dirichlet 0=10 "
                             "--dirichlet 1=2 --exact 'sqrt(100-96*x)'";
  for (const std::string launcher : {"", "mpirun -np 3"})
    {
      const auto result = report("solve" + dupuit, launcher);
      BOOST_CHECK_CLOSE_FRACTION(number(result, "/boundary_flux/1"), 144, 0.01);
      BOOST_TEST(number(result, "/nonlinear_iterations") <= 20);
      BOOST_TEST(number(result, "/errors/l2") < 0.01);
    }
  const auto runs = report("compare" + dupuit)["runs"];
  BOOST_TEST(runs[0]["status"] == "solved");
  BOOST_TEST(runs[2]["status"] == "not applicable");

  // u(1) = 1 gives the outflow 1 with each of these.
  for (const std::string side : {"--neumann 1=u^4", "--robin 1=u,0", "--robin '1=2,u/2'"})
    BOOST_CHECK_CLOSE_FRACTION(
      number(report("solve --generate box:4,2 --dirichlet 0=2 " + side), "/boundary_flux/1"),
      1,
      1e-7);
  BOOST_CHECK_CLOSE_FRACTION(
    number(report("solve --generate box:2,2 --neumann 0 --source '1-log(u)' --initial 1"),
           "/maximum"),
    std::exp(1),
    1e-7);
}

BOOST_AUTO_TEST_CASE(it_goes_with_arrays_time_and_a_restart, *needs("VTK"))
{
  report("solve --generate box:12,3 --dirichlet 0=1 --dirichlet 1=2 --output rock.vtu");
  const std::string data =
    " --dirichlet 0=2 --neumann '1=t<0.15 ? 0 : u^2' --source '(t>0.05)*max(1.5-u,0)' ";
  const auto whole = report(
    "solve --mesh rock.vtu --diffusion '(1+x)*u' --initial 1 --time 0.4,4 --output u.pvd" + data);
  const auto rest =
    report("solve --restart u-000002.vtu --diffusion '(1+x)*u' --time 0.4,2" + data);
  for (const char *key : {"/minimum", "/budget/sources", "/budget/outflow/1", "/budget/stored"})
    BOOST_CHECK_CLOSE_FRACTION(number(rest, key), number(whole, key), 1e-6);
  BOOST_TEST(std::abs(number(whole, "/budget/imbalance")) < 1e-7);

  // The file's u is 1 + x, so the flow is the drop of u^2 / 2 over log 2.
  BOOST_CHECK_CLOSE_FRACTION(
    number(report("solve --mesh rock.vtu --diffusion @u*u --dirichlet 0=2 --dirichlet 1=1"),
           "/boundary_flux/1"),
    1.5 / std::log(2),
    1e-3);
}

BOOST_AUTO_TEST_CASE(no_convergence_and_misplaced_u_are_errors)
{
  const std::string box = " --generate box:6,6 ";
  expect_failure(
    "solve" + box + "--source '10*exp(u)' --max-nonlinear-iterations 20", 3, "did not converge");
  expect_failure("solve" + box + "--diffusion 1+u --source 1 --max-nonlinear-iterations 2",
                 3,
                 "in 2 iterations u changed by");
  expect_failure("solve" + box + "--reaction u", 2, "it cannot use u");
  expect_failure("solve" + box + "--dirichlet u", 2, "it cannot use u");
  expect_failure("solve" + box + "--diffusion 1+u --estimate", 2, "depend on u");
  expect_failure("upscale" + box + "--diffusion 1+u", 2, "depends on u");
}

BOOST_AUTO_TEST_SUITE_END()
