#include <mfdeal/io/coarse_deck.h>

#include "grid/corner_point/touching_sides.h"
#include "support/decks.h"
#include "support/grids.h"
#include "support/samples.h"

// What joins the cells of a deck. Each flow is that of resistors in series and in parallel, and
// OPM Flow's transmissibilities give the same.
using namespace Testing;

namespace
{
  /// A metric transmissibility of 1, in mD m; and that between two blocks of #rock along x.
  constexpr double metric_unit = 1 / 0.00852702, between_blocks = 400;

  /// The flow along x if each row has this transmissibility at one of its three faces.
  double
  with_one_face(const double transmissibility)
  {
    return 3 / (3 / between_blocks + 1 / transmissibility);
  }

  /// Two columns of two blocks, of which the second lies a layer deeper.
  const std::string thrown = "DIMENS\n2 1 2 /\nDX\n4*10 /\nDY\n4*20 /\nDZ\n4*2 /\nTOPS\n1000 1002 "
                             "/\nPERMX\n4*100 /\nPERMZ\n4*0 /\n";
} // namespace

BOOST_FIXTURE_TEST_SUITE(deck_links, Decks)

BOOST_AUTO_TEST_CASE(the_touching_sides_are_the_faces_of_the_mesh)
{
  for (unsigned int seed = 0; seed < 8; ++seed)
    {
      const CornerPointGrid                     grid   = random_grid(seed, false);
      CornerPointCells                          listed = to_cell_list(grid);
      const Mesh<3>                             mesh(std::move(listed.cells));
      std::map<std::pair<Index, Index>, double> areas;
      for (Index f = 0; f < mesh.n_faces(); ++f)
        if (const auto [a, b] = mesh.face_cells(f); !mesh.at_boundary(f))
          areas[std::minmax(listed.grid_indices[a], listed.grid_indices[b])] +=
            mesh.face_area_vector(f).norm();
      BOOST_TEST(areas.size() > 30U);
      internal::for_each_touch(grid, internal::Layering(grid), [&](const internal::Touch &touch) {
        areas[std::minmax(touch.cells[0], touch.cells[1])] -= touch.area.norm();
      });
      for (const auto &[cells, rest] : areas)
        BOOST_TEST(std::abs(rest) < 1e-4);
    }
}

BOOST_AUTO_TEST_CASE(a_whole_deck_needs_pinch_to_cross_a_collapsed_layer)
{
  const std::string whole = "RUNSPEC\nGRID\n" + rock, collapsed = whole + "DZ\n4*2 4*0 4*2 /\n";
  BOOST_TEST(flow(collapsed, 2) == 0);
  BOOST_TEST(notes(read(collapsed), "no PINCH"));
  BOOST_CHECK_CLOSE_FRACTION(flow(collapsed + "PINCH\n/\n", 2), along_z * 6 / 4, 1e-9);
  // A cell without pores is inactive, and not small.
  BOOST_TEST(flow(whole + "PORO\n4*0.2 4*0 4*0.2 /\nMINPV\n1 /\nPINCH\n/\n", 2) == 0);
  BOOST_TEST(
    notes(read(whole + "PORO\n4*0.2 4*0.001 4*0.2 /\nMINPV\n1 /\n"), "MINPV part 4 pairs"));
  // A negligible gap becomes a face.
  const std::string film = whole + "DZ\n4*2 4*0.0009 4*2 /\nACTNUM\n4*1 4*0 4*1 /\nPINCH\n/\n";
  BOOST_TEST(read(film).reservoir->n_connections == 0U);
  BOOST_CHECK_CLOSE_FRACTION(flow(film, 2), 8000 / 4.0009, 1e-9);
}

BOOST_AUTO_TEST_CASE(multregt_acts_between_regions)
{
  const std::string regions =
    "MULTNUM\n1 1 2 2 1 1 2 2 1 1 2 2 /\nFLUXNUM\n4*1 4*2 4*3 /\nMULTREGT\n";
  expect_flow(regions + "2 1 0.1 2* M /\n/\n", 0, with_one_face(40));
  expect_flow(regions + "1* -1 0.1 X NONNC M /\n/\n", 0, with_one_face(40));
  expect_flow(regions + "1 2 0.1 YZ 1* M /\n/\n", 0, along_x);
  expect_flow(regions + "1 2 0.1 1* NNC M /\n/\n", 0, along_x);
  expect_flow(regions + "1 2 0 2* M /\n2 1 0.5 /\n/\n", 0, with_one_face(200));
  // Unless GRIDOPTS says otherwise, the regions are those of FLUXNUM.
  expect_flow(regions + "2 1* 0.5 /\n/\n", 2, along_z * 3 / 5);
  expect_flow("GRIDOPTS\nYES 2 /\n" + regions + "2 1* 0.5 /\n/\n", 0, with_one_face(200));
  for (const auto &[kind, factor] : {std::pair("NNC", 0.1), {"NONNC", 1}})
    BOOST_CHECK_CLOSE_FRACTION(
      flow(thrown + "MULTNUM\n1 2 1 2 /\nMULTREGT\n1 2 0.1 X " + kind + " /\n/\n", 0),
      400 / (1 + 1 / factor),
      1e-9);
  BOOST_TEST(notes(read(rock + "MULTREGT\n1 2 0 2* O /\n/\n"), "MULTREGT, for want of OPERNUM"));
  BOOST_TEST(notes(read(rock + regions + "1 1 0 /\n/\n"), "MULTREGT within one region"));
  expect_error(rock + regions + "1 2 0.1 XW /\n/\n", "MULTREGT: item 4");
}

BOOST_AUTO_TEST_CASE(the_edit_section_changes_the_transmissibilities)
{
  expect_two_point_flow("EDIT\nMULTIPLY\nTRANX 0.1 2 2 /\n/\n", 0, with_one_face(40));
  expect_two_point_flow("EDIT\nMULTIPLY\nTRANX 3 2 2 /\n/\n", 0, with_one_face(1200));
  expect_two_point_flow(
    "EQUALS\nMULTX 0 2 2 /\n/\nEDIT\nADD\nTRANX 2 2 2 /\n/\n", 0, with_one_face(2 * metric_unit));
  expect_two_point_flow("EDIT\nBOX\n1 1 1 1 1 3 /\nTRANX\n3*5 /\nMAXVALUE\nTRANX 1 /\n/\n",
                        0,
                        with_one_face(metric_unit));
  expect_two_point_flow(
    "FIELD\nEDIT\nEQUALS\nTRANX 0.1 2 2 /\n/\n", 0, with_one_face(0.1 / 0.001127116));
  // The ends of a row conduct without an edit, and the last value of TRANX leads nowhere.
  expect_two_point_flow(
    "EDIT\nEQUALS\nTRANX 1 /\n/\n", 0, 3 / (1 / between_blocks + 3 / metric_unit));
  // Across a throw the cells are no neighbors.
  BOOST_CHECK_CLOSE_FRACTION(flow(thrown + "EDIT\nMULTIPLY\nTRANX 0 /\n/\n", 0), 200, 1e-9);
  expect_error(rock + "EDIT\nADD\nTRANX -9 /\n/\n", "line 19: TRANX: the value of cell (1, 1, 1)");
}

BOOST_AUTO_TEST_CASE(nnc_connects_and_editnnc_scales)
{
  // Only the listed connection leads from the first column to the last.
  const std::string apart   = "EQUALS\nPERMZ 0 /\nMULTX 0 /\n/\nNNC\n1 1 1 4 1 3 2 /\n";
  const auto        through = [](const double value) {
    return 1 / (1 / between_blocks + 1 / (value * metric_unit));
  };
  expect_two_point_flow(apart + "/\n", 0, through(2));
  expect_two_point_flow(
    apart + "4 1 3 1 1 1 1 /\n/\nEDIT\nEDITNNC\n1 1 1 4 1 3 0.1 /\n/\n", 0, through(0.3));
  BOOST_CHECK_CLOSE_FRACTION(
    flow(thrown + "EDIT\nEDITNNC\n2 1 1 1 1 2 0.25 /\n/\n", 0), 400 / 5., 1e-9);
  BOOST_TEST(notes(read(rock + "EDIT\nEDITNNC\n1 1 1 2 1 1 0 /\n/\n"), "1 records of EDITNNC"));
  BOOST_TEST(notes(read(rock + apart + "/\nACTNUM\n0 11*1 /\n"), "1 records of NNC"));
  expect_error(rock + "NNC\n1 1 1 5 1 1 2 /\n/\n", "NNC: the i index is 5");
}

BOOST_AUTO_TEST_CASE(an_init_file_may_hold_barriers_and_connections_in_its_transmissibilities)
{
  using Samples::binary_keyword;
  const GridModel     model = grid_model(read_mesh_file(folder.write("a.grdecl", thrown)));
  std::vector<double> pillars;
  for (const auto &[top, bottom] : model.grid.pillars)
    pillars.insert(pillars.end(), {top[0], top[1], top[2], bottom[0], bottom[1], bottom[2]});
  const auto flow_with = [&](const std::vector<double> &first,
                             const std::vector<double> &second,
                             const std::vector<double> &values,
                             const double               along_i) {
    folder.write("A.EGRID",
                 binary_keyword("GRIDHEAD", "INTE", {1, 2, 1, 2}) +
                   binary_keyword("COORD", "REAL", pillars) +
                   binary_keyword("ZCORN", "REAL", model.grid.depths) +
                   binary_keyword("NNC1", "INTE", first) + binary_keyword("NNC2", "INTE", second));
    std::string init = binary_keyword("PERMX", "REAL", {100, 100, 100, 100}) +
                       binary_keyword("TRANX", "REAL", {along_i / metric_unit, 0, 0, 0}) +
                       binary_keyword("TRANNNC", "REAL", values);
    for (const char *name : {"PERMZ", "TRANY", "TRANZ"})
      init += binary_keyword(name, "REAL", {0, 0, 0, 0});
    folder.write("A.INIT", init);
    return number(
      report("solve --mesh A.EGRID --stabilization two-point --dirichlet 0=1 --dirichlet 1=0"),
      "/boundary_flux/1");
  };
  BOOST_CHECK_CLOSE_FRACTION(flow_with({3}, {2}, {401 / metric_unit}, 0), 200, 1e-7);
  BOOST_TEST(!holds("out", "differ"));
  BOOST_CHECK_CLOSE_FRACTION(flow_with({3}, {2}, {100 / metric_unit}, 0), 80, 1e-6);
  BOOST_TEST(flow_with({}, {}, {}, 0) == 0);
  BOOST_CHECK_CLOSE_FRACTION(flow_with({}, {}, {}, 100), 80, 1e-6);
  BOOST_CHECK_CLOSE_FRACTION(
    flow_with({3, 1}, {2, 4}, {400 / metric_unit, 100 / metric_unit}, 0), 280, 1e-6);
}

BOOST_AUTO_TEST_CASE(the_command_keeps_the_connections_in_all_that_it_does)
{
  folder.write("a.grdecl", rock + "EQUALS\nPORO 0.01 4* 2 2 /\n/\nMINPV\n5 /\nPINCH\n/\n");
  const std::string mesh   = " --mesh a.grdecl",
                    across = " --stabilization two-point --dirichlet 4=1 --dirichlet 5=0 ",
                    solve  = "solve" + mesh + across;
  const double joined      = 800 / 0.4;
  for (const char *launcher : {"", "mpirun -np 3"})
    {
      BOOST_CHECK_CLOSE_FRACTION(number(report(solve, launcher), "/boundary_flux/5"), joined, 1e-7);
      BOOST_CHECK_CLOSE_FRACTION(
        number(report(solve + "--diffusion 1", launcher), "/boundary_flux/5"), joined / 10, 1e-7);
      for (const char *conditions : {"fixed", "periodic"})
        BOOST_CHECK_CLOSE_FRACTION(
          number(report(internal::concatenate(
                          "upscale", mesh, " --stabilization two-point --conditions ", conditions),
                        launcher),
                 "/tensor/2/2"),
          joined * 6 / 800,
          1e-7);
    }
  // The gap lies within a block, at its edge, or is a block.
  for (const char *blocks : {"2,1,3", "2,1,2", "2,1,1"})
    {
      report(internal::concatenate(
        "upscale", mesh, " --stabilization two-point --output b.grdecl --blocks ", blocks));
      BOOST_CHECK_CLOSE_FRACTION(flow(text("b.grdecl"), 2, "two-point"), joined, 1e-7);
      BOOST_CHECK_CLOSE_FRACTION(flow(text("b.grdecl"), 0, "two-point"), along_x * 2 / 3, 1e-7);
    }
  if (!optional_features()["VTK"])
    return;
  report(solve + "--time 1e9,1 --output u.pvd");
  BOOST_CHECK_CLOSE_FRACTION(
    number(report("solve --restart u-000001.vtu --time 2e9,1" + across), "/boundary_flux/5"),
    joined,
    1e-6);
}

BOOST_AUTO_TEST_SUITE_END()
