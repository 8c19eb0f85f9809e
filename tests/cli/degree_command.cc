#include "support/session.h"

using namespace Testing;

BOOST_FIXTURE_TEST_SUITE(degree_command, Session)

BOOST_AUTO_TEST_CASE(probes_and_outputs_show_the_polynomials)
{
  const auto result =
    report("solve --generate simplices:3,3 --exact 'x^3+y^2' --dirichlet 'x^3+y^2' "
           "--source '-6*x-2' --degree 3 --probe 0.3,0.9 --output u.vtu");
  BOOST_TEST(result["degree"] == 3);
  BOOST_TEST(number(result, "/errors/energy") < 1e-7);
  BOOST_CHECK_CLOSE_FRACTION(number(result, "/probes/0/u"), 0.837, 1e-8);
  BOOST_TEST(holds("u.detail.vtu", "NumberOfPoints=\"108\" NumberOfCells=\"18\""));
  if (!optional_features()["VTK"])
    return;
  const MeshFile file = read_mesh_file(folder / "u.vtu");
  BOOST_TEST(file.nodal_values.size() == 16U);
  for (const auto &[point, value] : file.nodal_values)
    BOOST_CHECK_SMALL(value - std::pow(point[0], 3) - point[1] * point[1], 1e-8);

  report("solve --generate box:2,2,2 --case sines --degree 3 --output v.vtu", "mpirun -np 2");
  BOOST_TEST(holds("v.detail.pvtu", "v.detail.1.vtu"));
  BOOST_TEST(holds("v.detail.0.vtu", "NumberOfPoints=\"256\" NumberOfCells=\"108\""));
}

BOOST_AUTO_TEST_CASE(a_restart_keeps_the_polynomials, *needs("VTK"))
{
  const std::string data =
    " --dirichlet 0=1 --storage '1+x' --degree 3 --probe 0.2,0.3 --tolerance 1e-12";
  const double whole = number(
    report(
      "solve --generate box:9,9 --distort 0.2 --agglomerate metis:6 --time 0.04,4 --output u.pvd" +
      data),
    "/probes/0/u");
  BOOST_CHECK_CLOSE_FRACTION(
    number(report("solve --restart u-000002.vtu --time 0.04,2" + data), "/probes/0/u"),
    whole,
    1e-8);
}

BOOST_AUTO_TEST_CASE(compare_sets_it_beside_the_elements_of_that_degree)
{
  const auto runs =
    report("compare --generate box:4,4 --refinements 2 --case sines --degree 2")["runs"];
  BOOST_TEST(runs[8]["status"] == "not applicable");
  for (const unsigned int run : {9, 10, 11})
    {
      BOOST_TEST(std::abs(number(runs[run], "/orders/l2") - 3) < 0.2);
      BOOST_TEST(std::abs(number(runs[run], "/orders/energy") - 2) < 0.2);
    }
}

BOOST_AUTO_TEST_CASE(what_needs_degree_1_says_so)
{
  for (const char *option : {"--estimate",
                             "--method nodal",
                             "--well W=0.4,0.4,0.001,rate=1",
                             "--stabilization soft",
                             "--advection '1;0'"})
    expect_failure(std::string("solve --generate box:4,4 --degree 2 ") + option, 2, "degree 1");
  expect_failure("solve --generate box:4,4 --degree 0", 2, "between 1 and 8");
}

BOOST_AUTO_TEST_SUITE_END()
