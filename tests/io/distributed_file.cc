#include <mfdeal/io/distributed_file.h>

#include "base/communication.h"
#include "support/support.h"

using namespace Testing;

BOOST_AUTO_TEST_SUITE(distributed_file)

BOOST_AUTO_TEST_CASE(each_rank_gets_its_cells_with_their_rows_and_multipliers)
{
  // The last of three rows of cells is inactive. Only rank 0 has the file.
  const Folder folder;
  std::string  path = folder / "absent.grdecl";
  if (internal::this_rank(MPI_COMM_WORLD) == 0)
    path =
      folder.write("row.grdecl",
                   "DIMENS\n4 3 1 /\nDX\n12*1 /\nDY\n12*1 /\nDZ\n12*1 /\nTOPS\n12*0 /\n"
                   "ACTNUM\n8*1 4*0 /\nPERMX\n1 2 4 8 1 2 4 8 4*1 /\nMULTX\n0.5 3*1 0.5 7*1 /\n");
  const DistributedFile<3> deck(path, MPI_COMM_WORLD);
  const Mesh<3>           &mesh = deck.mesh();
  BOOST_REQUIRE(mesh.n_global_cells() == 8U);
  BOOST_TEST(deck.file().reservoir->n_inactive_cells == 4U);

  CellArray listed{2, {}};
  for (int row = 0; row < 12 && internal::this_rank(MPI_COMM_WORLD) == 0; ++row)
    listed.values.insert(listed.values.end(), {row % 4 + 0.5, row < 4 ? 0.5 : 1.5});
  const CellArray permeabilities = deck.array("PERMX"), centers = deck.distribute(listed);
  for (Index c = 0; c < mesh.n_cells(); ++c)
    {
      BOOST_TEST(permeabilities.values[c] == std::exp2(std::floor(mesh.centroid(c)[0])));
      BOOST_TEST(
        Point<3>(centers.values[2 * c], centers.values[2 * c + 1], 0.5).distance(mesh.centroid(c)) <
        1e-12);
    }

  // Four resistances in series, and that between the first two centroids once more.
  Problem<3> problem          = reservoir_problem(deck);
  problem.boundary_conditions = {{0, BoundaryCondition<3>::dirichlet(1.)},
                                 {1, BoundaryCondition<3>::dirichlet(0.)}};
  BOOST_CHECK_CLOSE_FRACTION(
    solve(mesh, problem, Method::mixed).boundary_fluxes.at(1), 2 / (1.875 + 0.75), 1e-8);

  BOOST_CHECK_EXCEPTION(deck.array("PORO"), ExcInput, says("PERMX"));
  BOOST_CHECK_EXCEPTION(
    deck.distribute({1, {1, 2, 3}}), ExcInput, says("has 3 rows, but the mesh has 8"));
  BOOST_CHECK_EXCEPTION(
    DistributedFile<3>(folder / "absent.grdecl", MPI_COMM_WORLD), ExcInput, says("absent.grdecl"));
}

BOOST_AUTO_TEST_SUITE_END()
