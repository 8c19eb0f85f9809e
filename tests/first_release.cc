// Every public header of release 1.
#include <mfdeal/base/exceptions.h>
#include <mfdeal/base/lists.h>
#include <mfdeal/base/types.h>
#include <mfdeal/dofs/dof_handler.h>
#include <mfdeal/dofs/dof_tools.h>
#include <mfdeal/grid/agglomeration.h>
#include <mfdeal/grid/cell_list.h>
#include <mfdeal/grid/distribution.h>
#include <mfdeal/grid/edges.h>
#include <mfdeal/grid/face_modes.h>
#include <mfdeal/grid/generators.h>
#include <mfdeal/grid/mesh.h>
#include <mfdeal/grid/quality.h>
#include <mfdeal/grid/repair.h>
#include <mfdeal/grid/shape.h>
#include <mfdeal/grid/triangulation.h>
#include <mfdeal/io/cell_output.h>
#include <mfdeal/io/mesh_file.h>
#include <mfdeal/io/output_files.h>
#include <mfdeal/io/table.h>
#include <mfdeal/io/vtu.h>
#include <mfdeal/local/dense.h>
#include <mfdeal/local/edge_values.h>
#include <mfdeal/local/mixed_values.h>
#include <mfdeal/local/nodal_values.h>
#include <mfdeal/local/quadrature.h>
#include <mfdeal/local/stabilization.h>
#include <mfdeal/numerics/coefficient.h>
#include <mfdeal/numerics/errors.h>
#include <mfdeal/numerics/operators.h>
#include <mfdeal/numerics/solution.h>
#include <mfdeal/numerics/vector_tools.h>
#include <mfdeal/solvers/error_estimate.h>
#include <mfdeal/solvers/linear_solver_settings.h>
#include <mfdeal/solvers/problem.h>
#include <mfdeal/solvers/solve.h>
#include <mfdeal/solvers/upscaling.h>

#include "support/stored.h"

using namespace Testing;

BOOST_FIXTURE_TEST_SUITE(first_release, Stored<1>)

BOOST_AUTO_TEST_CASE(its_parameter_files_and_tables_give_the_same_results)
{
  const auto today = report("solve layers.prm --estimate");
  check_keys("solve.json", today);
  BOOST_CHECK_CLOSE_FRACTION(number(today, "/boundary_flux/1"), 0.75, 1e-10);

  for (const char *key : {"/unknowns", "/matrix_entries", "/energy", "/maximum", "/probes/0/u"})
    BOOST_CHECK_CLOSE_FRACTION(number(today, key), number(stored("solve.json"), key), 1e-10);

  BOOST_TEST(number(report("solve defaults.prm --generate box:3,3 --case linear"), "/errors/l2") <
             1e-9);
}

BOOST_AUTO_TEST_CASE(its_reports_and_tables_keep_their_keys)
{
  check_keys(
    "upscale.json",
    report("upscale --generate box:4,2,2:2,1,1 --diffusion-file layers.csv --agglomerate rtree:2"));
  check_keys("compare.json", report("compare --generate box:2,2 --case sines"));
  BOOST_TEST(header("r.csv") == header("compare.csv"));
}

BOOST_AUTO_TEST_CASE(its_output_opens_whole, *needs("VTK"))
{
  check_keys("check.json", report("check layers.vtu"));
  MeshFile      file = read_mesh_file(folder / "layers.vtu");
  const Mesh<3> mesh(file.take_cells<3>());
  BOOST_REQUIRE(mesh.n_cells() == 16U);
  for (Index c = 0; c < mesh.n_cells(); ++c)
    {
      const double x = mesh.centroid(c)[0], K = x < 1 ? 1 : 3;
      BOOST_TEST(std::abs(file.array("u").values[c] - (x < 1 ? 1 - 0.75 * x : 0.25 * (2 - x))) <
                 1e-12);
      BOOST_TEST(std::abs(file.array("flux").values[3 * c] - 0.75) < 1e-12);
      BOOST_TEST(std::abs(file.array("grad_u").values[3 * c] + 0.75 / K) < 1e-12);
      BOOST_TEST(file.array("indicator").values[c] < 1e-12);
    }
}

BOOST_AUTO_TEST_SUITE_END()
