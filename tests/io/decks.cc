#include "support/decks.h"

#include <mfdeal/io/table.h>

#include <zlib.h>

#include <filesystem>

#include "support/samples.h"

using namespace Testing;

BOOST_FIXTURE_TEST_SUITE(decks, Decks)

BOOST_AUTO_TEST_CASE(the_syntax_of_a_whole_deck_is_read)
{
  std::filesystem::create_directory(folder / "rock");
  folder.write("rock/perm.inc",
               "permx -- in mD / not m2\r\n 2*1.5D2, 2*+50 4*1e1\r\n 4*.5/ ignored 7 "
               "7\r\nINCLUDE\r\n more.inc /\r\n");
  gzFile packed = gzopen((folder / "rock/more.inc").c_str(), "wb");
  gzputs(packed, "SATNUM\n6*1 6*2 /\nENDINC\nPERMX\n12*0 /\n");
  gzclose(packed);
  const MeshFile file = read("RUNSPEC\nTITLE\nGRID\nDIMENS\n4 1 3 /\nOIL\nFIELD\nTABDIMS\n1 1 40 "
                             "/\nSTART\n1 'JAN' 2015 /\nPATHS\n'R' 'rock' /\n/\n"
                             "GRID  ======\n======\nINIT\nGRIDFILE\n0 1 /\nMAPAXES\n0 1 0 0 1 0 "
                             "/\ndxv\n1 2 3 4 /\nDYV\n20 /\nDZV\n3*2 /\nTOPS\n4*1000 /\n"
                             "INCLUDE\n'$R/perm.inc' /\nRPTGRID\nPERMX PORO /\nNTG 2* 10*0.5 "
                             "/\nSKIP\nPERMX\n12*0 /\nENDSKIP\n"
                             "PROPS\nINCLUDE\nabsent.inc /\nREGIONS\nFIPNUM\n12*1 /\n");
  BOOST_TEST(file.format == "grdecl");
  BOOST_TEST(file.reservoir->length_unit == "FEET");
  BOOST_TEST(file.reservoir->map_axes.size() == 6U);
  BOOST_TEST(file.array("PERMX").values ==
             std::vector({150., 150., 50., 50., 10., 10., 10., 10., .5, .5, .5, .5}));
  BOOST_TEST(file.array("NTG").values[1] == 1.);
  BOOST_TEST(file.array("SATNUM").values[6] == 2.);
  BOOST_TEST(file.array("k").values[11] == 3.);
  BOOST_TEST(file.arrays.count("FIPNUM") == 0U);
  BOOST_TEST(notes(file, "no PERMY"));
  BOOST_CHECK_CLOSE_FRACTION(
    Mesh<3>(read_cells<3>(folder / "deck.grdecl")).volume(), 10 * 20 * 6, 1e-12);
}

BOOST_AUTO_TEST_CASE(boxes_and_operations_are_applied)
{
  const MeshFile file = read(
    blocks + "EQUALS\nPERMX 1 /\nPERMX 2 2 4 1 1 1 1 /\nPERMX 3 /\nPORO 0.1 1 4 1 1 1 1 /\n/\n"
             "BOX\n1 2 1 1 2 2 /\nPERMX\n4 5 /\nADD\nPERMX 10 /\n/\nENDBOX\n"
             "COPY\nPERMX PERMZ /\n/\nMULTIPLY\nPERMZ 2 4* 3 3 /\n/\nMAXVALUE\nPERMZ 14 /\n/\n");
  BOOST_TEST(file.array("PERMX").values ==
             std::vector({1., 3., 3., 3., 14., 15., 1., 1., 1., 1., 1., 1.}));
  BOOST_TEST(file.array("PERMZ").values ==
             std::vector({1., 3., 3., 3., 14., 14., 1., 1., 2., 2., 2., 2.}));
  BOOST_TEST(file.array("PORO").values == std::vector(12, 0.1));
}

BOOST_AUTO_TEST_CASE(multipliers_scale_the_transmissibility)
{
  // A multiplier m adds 1 / m - 1 cell lengths to the path.
  expect_flow("", 0, along_x);
  expect_flow("NTG\n12*0.5 /\n", 0, along_x / 2);
  expect_flow("NTG\n12*0.5 /\n", 2, along_z);
  expect_flow("EQUALS\nMULTX 0.2 2 2 /\n/\n", 0, along_x * 4 / 8);
  expect_flow("EQUALS\nMULTX 0.2 4 4 /\nMULTX- 0.2 1 1 /\nMULTY 0 /\n/\n", 0, along_x);
  expect_flow("EQUALS\nMULTX 0.5 2 2 /\nMULTX- 0.2 3 3 /\n/\n", 0, along_x * 4 / 13);
  expect_flow("MULTZ\n4*0.1 8*1 /\nMULTZ-\n8*1 4*2 /\n", 2, along_z * 3 / 11.5);
  expect_flow("MULTZ\n4*0 8*1 /\n", 2, 0);
  const std::string faults =
    "FAULTS\n'F1' 2 2 1 1 1 2 X /\n'F1' 2 2 1 1 2 3 'I' /\nF2 4 4 1 1 1 3 X- /\n/\n";
  expect_flow(faults, 0, along_x);
  expect_flow(faults + "MULTFLT\nF1 0.01 /\nF1 0.2 /\n/\n", 0, along_x * 4 / 8);
  expect_flow(faults + "MULTFLT\n'F*' 0.5 /\n/\nEQUALS\nMULTX 0.5 2 2 /\n/\n", 0, along_x * 4 / 8);
}

BOOST_AUTO_TEST_CASE(minpv_removes_cells_and_pinch_connects_across_them)
{
  // The middle layer has a pore volume of 4, and K = 1 across it.
  const std::string thin = "EQUALS\nPORO 0.01 4* 2 2 /\nPERMZ 1 /\n/\nMINPV\n5 /\n";
  BOOST_TEST(read(rock + thin).reservoir->n_small_cells == 4U);
  BOOST_TEST(read("FIELD\n" + rock + "MINPV\n17 /\n").reservoir->n_small_cells ==
             0U); // 100 cubic feet are 17.8 barrels
  BOOST_TEST(
    read("FIELD\n" + rock + "EQUALS\nNTG 0.9 1 1 /\n/\nMINPV\n17 /\n").reservoir->n_small_cells ==
    3U);
  expect_flow(thin, 2, 0);
  // Across the gap, only the 4 m of sand resist.
  const double joined = 800 / 0.4;
  expect_two_point_flow(thin + "PINCH\n/\n", 2, joined);
  expect_flow(thin + "PINCH\n0.5 NOGAP /\n", 2, 0);
  expect_two_point_flow(thin + "PINCH\n2.5 NOGAP /\n", 2, joined);
  expect_two_point_flow(thin + "PINCH\n3* ALL /\n", 2, 800 / (0.4 + 2));
  expect_two_point_flow(thin + "MULTZ\n4*1 4*0 4*1 /\nPINCH\n/\n", 2, joined);
  expect_flow(thin + "MULTZ\n4*1 4*0 4*1 /\nPINCH\n4* ALL /\n", 2, 0);
  expect_flow("ACTNUM\n4*1 4*0 4*1 /\nPINCH\n0.5 /\n", 2, 0);
  expect_two_point_flow("ACTNUM\n4*1 4*0 4*1 /\nPINCH\n2.5 /\n", 2, joined);
  expect_flow(thin + "PINCH\n/\n", 0, along_x * 2 / 3);
  expect_flow("DZ\n4*2 4*0 4*2 /\n", 2, along_z * 6 / 4);
}

BOOST_AUTO_TEST_CASE(remarks_and_lists_of_words_hide_no_data)
{
  for (const std::string before : {"", "NEWTRAN\n", "RPTGRID\nDX\nPERMX\n/\n"})
    for (const char *barrier : {"MULTZ  sand/shale\n4*0.25 8*1 /\n",
                                "MULTZ  4*0.25 8*1 /\n",
                                "EQUALS  the shale\nMULTZ 0.25 4* 1 1 /\n/\n"})
      expect_flow(before + barrier, 2, along_z / 2);
  expect_flow("FAULTS\nF 2 2 1 1 1 3 X/main\n/\nMULTFLT\nF 0.2/\n/\n", 0, along_x / 2);
}

BOOST_AUTO_TEST_CASE(a_record_may_begin_on_the_line_of_its_keyword)
{
  expect_flow("EQUALS PERMX 50\n/\n/\n", 0, along_x / 2);
  expect_flow("EQUALS PERMX 50\n 1 4 1 1 1 3 /\n/\n", 0, along_x / 2);
  expect_flow("EQUALS PERMX is halved\nPERMX 50 /\n/\n", 0, along_x / 2);
  BOOST_TEST(read("GRIDUNIT FEET\n/\n" + rock).reservoir->length_unit == "FEET");
}

BOOST_AUTO_TEST_CASE(a_title_may_be_empty)
{
  for (const std::string title : {"\n", "-- none\n", "\nGRID of blocks\n", "PERMX\n"})
    BOOST_CHECK_CLOSE_FRACTION(
      flow(internal::concatenate("TITLE\n", title, rock), 0), along_x, 1e-9);
}

BOOST_AUTO_TEST_CASE(eight_letters_name_a_fault)
{
  const std::string faults = "FAULTS\nBOUNDING_A 1 1 1 1 1 3 X /\nBOUNDING_B 3 3 1 1 1 3 X /\n/\n";
  for (const std::string name : {"BOUNDING", "BOUNDING_A", "BOUNDING_*"})
    expect_flow(internal::concatenate(faults, "MULTFLT\n", name, " 0.2 /\n/\n"), 0, along_x / 3);
  BOOST_TEST(notes(read(rock + faults), "are one fault"));
}

BOOST_AUTO_TEST_CASE(minpv_has_the_unit_of_the_deck_and_not_of_the_grid)
{
  // The cells have 100 units of pores: 2.83 m^3 if these are cubic feet, and 629 barrels if m^3.
  for (const auto &[units, limit] : {std::pair("RUNSPEC\nGRID\nGRIDUNIT\nFEET /\n", 2.83),
                                     {"RUNSPEC\nFIELD\nGRID\nGRIDUNIT\nMETRES /\n", 629.},
                                     {"GRIDUNIT\nFEET /\n", 17.8}})
    for (const double factor : {0.99, 1.01})
      BOOST_TEST(read(internal::concatenate(
                        units, rock, "MULTPV\n1 11*2 /\nMINPV\n", factor * limit, " /\n"))
                     .reservoir->n_small_cells == (factor > 1 ? 1U : 0U),
                 units);
}

BOOST_AUTO_TEST_CASE(cells_without_pores_do_not_conduct_in_a_whole_deck)
{
  for (const std::string array : {"PORO", "NTG", "MULTPV", "PORV"})
    {
      BOOST_TEST_INFO_SCOPE(array);
      const std::string dead = "EQUALS\n" + array + " 0 1 1 1 1 2 2 /\nMULTX 0 1 4 1 1 1 3 /\n/\n";
      BOOST_CHECK_CLOSE_FRACTION(
        flow(internal::concatenate(
               "RUNSPEC\nGRID\n", rock, dead, "EQUALS\nPERMZ -999 1 1 1 1 2 2 /\n/\n"),
             2),
        along_z * 3 / 4,
        1e-9);
      expect_flow(dead, 2, along_z);
      BOOST_TEST(notes(read(rock + dead), "a simulator would remove them"));
    }
}

BOOST_AUTO_TEST_CASE(operations_by_region_and_functions_are_applied)
{
  const auto top_row = [&](const std::string &keywords) {
    const MeshFile file =
      read(rock + "MULTNUM\n1 2 2 9*1 /\nFLUXNUM\n2 11*1 /\nOPERNUM\n3*1 2 8*1 /\n" + keywords +
           " /\n/\n");
    BOOST_TEST(file.reservoir->unapplied_keywords.empty());
    const std::vector<double> &values = file.array("PERMX").values;
    return std::vector(values.begin(), values.begin() + 4);
  };
  BOOST_TEST(top_row("EQUALREG\nPERMX 7 2") == std::vector({7., 100., 100., 100.}));
  BOOST_TEST(top_row("GRIDOPTS\nYES 2 /\nADDREG\nPERMX 7 2") ==
             std::vector({100., 107., 107., 100.}));
  BOOST_TEST(top_row("MULTIREG\nPERMX 3 2 O") == std::vector({100., 100., 100., 300.}));
  BOOST_TEST(top_row("COPYREG\nPERMZ PERMX 2 M") == std::vector({100., 10., 10., 100.}));
  BOOST_TEST(top_row("OPERATER\nPERMX 2 MULTA PORO 8 1") == std::vector({100., 100., 100., 3.}));
  for (const auto &[function, expected] : {std::pair("ABS", 10.),
                                           {"ADDX", 12.},
                                           {"COPY", 10.},
                                           {"INV", 0.1},
                                           {"LOG10", 1.},
                                           {"LOGE", 2.302585092994046},
                                           {"MAXLIM", 2.},
                                           {"MINLIM", 10.},
                                           {"MULTA", 19.},
                                           {"MULTIPLY", 1000.},
                                           {"MULTP", 0.2},
                                           {"MULTX", 20.},
                                           {"POLY", 100.2},
                                           {"SLOG", 1e-8}})
    {
      BOOST_TEST_INFO_SCOPE(function);
      const auto row =
        top_row(internal::concatenate("OPERATE\nPERMX 2 4 1 1 1 1 ", function, " PERMZ 2 -1"));
      BOOST_TEST(row[0] == 100.);
      BOOST_CHECK_CLOSE_FRACTION(row[1], expected, 1e-14);
    }
  expect_error(rock + "OPERATE\nPERMX 6* SQRT PORO /\n/\n", "there is no function 'SQRT'");
  BOOST_TEST(notes(read(rock + "EQUALS\nMULTXX 0.1 /\n/\n"), "MULTXX"));
}

BOOST_AUTO_TEST_CASE(an_operation_sees_the_values_that_come_from_above)
{
  const std::string top = blocks + "PERMX\n4*100 8* /\n";
  BOOST_CHECK_CLOSE_FRACTION(
    flow(top + "MULTIPLY\nPERMX 0.1 4* 2 3 /\n/\n", 0), along_x * 0.4, 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(
    flow(top + "MULTIPLY\nPERMX 0.1 4* 1 1 /\n/\n", 0), along_x * 0.7, 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(
    flow(top + "MULTNUM\n4*2 8*1 /\nEQUALREG\nPERMX 10 2 M /\n/\n", 0), along_x * 0.7, 1e-9);
  BOOST_TEST(
    notes(read(top + "ADD\nPERMX 1 /\n/\nEQUALS\nPERMX 5 4* 3 3 /\n/\n"), "4 cells have no PERMX"));
}

BOOST_AUTO_TEST_CASE(the_multipliers_of_the_edit_section_scale_the_earlier_ones)
{
  const std::string half =
    "FAULTS\nF 2 2 1 1 1 3 X /\n/\nBOX\n2 2 1 1 1 3 /\nMULTX\n3*0.5 /\nEDIT\n";
  for (const char *edit : {"MULTFLT\nF 0.4 /\n/\n",
                           "BOX\n2 2 1 1 1 3 /\nMULTX\n3*0.4 /\nENDBOX\n",
                           "MULTX\n1 0.4 3*1 0.4 3*1 0.4 2*1 /\n",
                           "EQUALS\nDEPTH 5 2 2 /\nMULTX 0.4 /\n/\n"})
    expect_flow(half + edit, 0, along_x / 2);
}

BOOST_AUTO_TEST_CASE(the_blocks_of_a_whole_deck_are_stacked_without_gaps)
{
  const std::string apart = rock + "TOPS\n4*1000 4*1003 4*1006 /\n";
  BOOST_CHECK_CLOSE_FRACTION(flow("RUNSPEC\nGRID\n" + apart, 2), along_z, 1e-9);
  BOOST_TEST(notes(read("RUNSPEC\nGRID\n" + apart), "TOPS leaves gaps"));
  BOOST_TEST(flow(apart, 2) == 0.);
}

BOOST_AUTO_TEST_CASE(a_grdecl_file_may_be_binary)
{
  using Samples::binary_keyword;
  const std::string unit_cube =
    binary_keyword(
      "COORD", "REAL", {0, 0, 0, 0, 0, 1, 1, 0, 0, 1, 0, 1, 0, 1, 0, 0, 1, 1, 1, 1, 0, 1, 1, 1}) +
    binary_keyword("ZCORN", "REAL", {0, 0, 0, 0, 1, 1, 1, 1}) +
    binary_keyword("PERMX", "REAL", {7});
  BOOST_CHECK_CLOSE_FRACTION(
    flow(binary_keyword("SPECGRID", "INTE", {1, 1, 1, 1, 0}) + unit_cube, 0), 7, 1e-9);
  expect_error(binary_keyword("SPECGRID", "INTE", {1, 1, 1, 1, 1}) + unit_cube,
               "not one Cartesian");
}

BOOST_AUTO_TEST_CASE(a_slight_overlap_of_layers_is_mended)
{
  const std::string column = "DIMENS\n1 1 2 /\nCOORD\n0 0 0 0 0 1 1 0 0 1 0 1 0 1 0 0 1 1 1 1 0 1 "
                             "1 1 /\nPERMX\n2*8 /\nZCORN\n";
  for (const char *depths : {"4*0 4*1 0.95 1 1 0.99 4*2 /\n", "4*2 4*1 4*1.05 4*0 /\n"})
    {
      BOOST_CHECK_CLOSE_FRACTION(flow(column + depths, 2), 4, 1e-9);
      BOOST_TEST(
        notes(read(column + depths), "1 cells reach into those above them, by up to 0.05"));
    }
  expect_error(column + "4*0 4*1 4*0.8 4*2 /\n", "reaches 0.2 into");
}

BOOST_AUTO_TEST_CASE(what_is_not_applied_is_named)
{
  const MeshFile file = read(
    rock +
    "EDITNNCR\n1 1 1 4 1 3 0.5 /\n/\nTRANX\n12*1 /\nCARFIN\nFINE 1 1 1 1 1 1 2 2 2 /\nPERMX\n8*7 "
    "/\nENDFIN\n"
    "OPERATE\nPERMX 6* MULTX DEPTH 2 /\n/\nMULTIPLY\nTRANZ 2 /\n/\nEDIT\nADD\nTRANR 1 /\n/\n");
  for (const char *name : {"EDITNNCR",
                           "TRANX",
                           "CARFIN",
                           "OPERATE of PERMX, for want of DEPTH",
                           "MULTIPLY of TRANZ",
                           "TRANR in EDIT"})
    BOOST_TEST(internal::contains(file.reservoir->unapplied_keywords, name), name);
  BOOST_TEST(notes(file, "Warning"));
  BOOST_TEST(file.array("PERMX").values == std::vector(12, 100.));
}

BOOST_AUTO_TEST_CASE(errors_name_the_file_the_line_and_the_keyword)
{
  expect_error(blocks + "PERMX\n11*1 /\n",
               "deck.grdecl, line 12: PERMX: there are 11 values, but 12");
  expect_error(blocks + "PERMX\n11*1\nPORO\n12*1 /\n",
               "line 13: PERMX: expected a number or the closing slash");
  expect_error(blocks + "PERMX\n12*1", "line 12: PERMX: the file ends");
  expect_error(blocks + "PERMX\n99999999999999999999*1 /\n",
               "line 12: PERMX: there are more than 12 values");
  expect_error(blocks + "PERMX\n3* 9*1 /\n",
               "line 11: PERMX: the value of the active cell (1, 1, 1) is missing");
  expect_error(blocks + "PERMX\n11*1 -1 /\n", "(4, 1, 3) is negative");
  expect_error(blocks + "INCLUDE\n'no.inc' /\n", "line 12: INCLUDE: there is no file 'no.inc'");
  folder.write("loop.inc", "\nINCLUDE\n./deck.grdecl /\n");
  expect_error(blocks + "INCLUDE\nloop.inc /\n", "loop.inc, line 3: INCLUDE: ");
  expect_error(blocks + "TOPS\n4*1000 4*1001 /\n", "line 11: TOPS: Layers cross: cell (1, 1, 2)");
  expect_error(blocks + "BOX\n1 5 1 1 1 1 /\n", "BOX: the range 1 to 5 is not within 1 to 4");
  expect_error(blocks + "COPY\nPERMX PERMY /\n/\n", "'PERMX' has no values yet");
  expect_error(blocks + "MULTFLT\nF 0 /\n/\n", "FAULTS has not defined 'F'");
  expect_error(blocks + "DX\n11*10 9 /\n", "DX: it varies with more than i");
  expect_error("SPECGRID\n90000 90000 90000 /\n", "do not fit into this machine's memory");
  expect_error("ZCORN\n8*1 /\n", "SPECGRID or DIMENS must give");
  expect_error("SPECGRID\n1 1 1 1 T /\n", "radial");
}

BOOST_AUTO_TEST_CASE(an_egrid_file_takes_its_properties_from_the_init_file)
{
  const std::string path = folder.write("A.EGRID", Samples::egrid);
  BOOST_TEST(read_mesh_file(path).arrays.count("PERMX") == 0U);
  folder.write("A.INIT",
               Samples::binary_keyword("INTEHEAD", "INTE", {1}) +
                 Samples::binary_keyword("PORV", "DOUB", {0.2, 0}) +
                 Samples::binary_keyword("PERMX", "REAL", {250}));
  const auto result = report("solve --mesh A.EGRID --dirichlet 0=1 --dirichlet 1=0");
  BOOST_TEST(result["cells"] == 1);
  BOOST_CHECK_CLOSE_FRACTION(number(result, "/boundary_flux/1"), 250, 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(flow("GDFILE\nA.EGRID /\nPERMX\n7 9 /\n", 0), 7, 1e-9);
  folder.write("A.INIT", Samples::binary_keyword("PERMX", "REAL", {1, 2, 3}));
  BOOST_CHECK_EXCEPTION(read_mesh_file(path), ExcInput, says("'PERMX': there are 3 values"));
}

BOOST_AUTO_TEST_CASE(an_egrid_file_may_be_formatted)
{
  const std::string path = folder.write("A.FEGRID", Samples::formatted_egrid);
  folder.write("A.FINIT",
               " 'LOGIHEAD'  2 'LOGI'\n  T  F\n 'PERMX   '  1 'DOUB'\n  0.25000000000000D+03\n");
  const auto result = report("solve --mesh A.FEGRID --dirichlet 0=1 --dirichlet 1=0");
  BOOST_CHECK_CLOSE_FRACTION(number(result, "/boundary_flux/1"), 250 * 3 / 2., 1e-9);
  BOOST_TEST(result["reservoir"]["length_unit"] == "FEET");
  folder.write("A.FINIT", " 'PERMX   '  1 'REAL'\n  high\n");
  BOOST_CHECK_EXCEPTION(read_mesh_file(path), ExcInput, says("'PERMX': expected a number"));
}

BOOST_AUTO_TEST_CASE(the_edit_section_changes_the_pore_volumes)
{
  const auto pores = [&](const std::string &keywords) {
    return read("RUNSPEC\nGRID\n" + rock + keywords).array("PORV").values;
  };
  BOOST_CHECK_CLOSE_FRACTION(pores("")[0], 100, 1e-12);
  BOOST_CHECK_CLOSE_FRACTION(pores("MULTPV\n12*2 /\nEDIT\nMULTPV\n12*3 /\n")[0], 600, 1e-12);
  BOOST_TEST(distance(pores("MULTPV\n12*2 /\nMINPV\n5 /\nEDIT\nEQUALS\nPORV 7 1 1 "
                            "/\n/\nMULTIPLY\nPORV 0.01 2 3 /\nPORV 2 4 4 /\n/\n"),
                      {7, 400, 7, 400, 7, 400}) < 1e-12);
}

BOOST_AUTO_TEST_CASE(formulas_may_use_the_arrays)
{
  folder.write("a.grdecl", rock + "NTG\n4*1 8*0.5 /\n");
  const double pores = 4800 * 0.25 * 2 / 3;
  for (const char *launcher : {"", "mpirun -np 3"})
    BOOST_CHECK_CLOSE_FRACTION(
      number(report("solve --mesh a.grdecl --dirichlet 1=0 --source '@PORO*@NTG * x/10'", launcher),
             "/boundary_flux/1"),
      2 * pores,
      1e-7);
  // A pulse between two steps raises u by its integral over the storage.
  const auto stored =
    report("solve --mesh a.grdecl --neumann 0 --time 10,2 --storage '1e-9*@PORO*@NTG' "
           "--source '(1<t<1.5) * @NTG * @PORO' --probe 5,5,1001");
  BOOST_CHECK_CLOSE_FRACTION(number(stored, "/probes/0/u"), 0.5e9, 1e-6);
  BOOST_CHECK_CLOSE_FRACTION(number(report("solve --mesh a.grdecl --dirichlet 0=1 --dirichlet 1=0 "
                                           "--diffusion 'if(@k>1, @PERMX, 0)/2;1;@PERMZ'"),
                                    "/boundary_flux/1"),
                             along_x / 3,
                             1e-7);
  expect_failure("solve --mesh a.grdecl --source '2*@POR'", 2, "PORO");
  expect_failure("solve --mesh a.grdecl --dirichlet '2*@PORO'", 2, "cannot use a cell array");
}

BOOST_AUTO_TEST_CASE(a_table_may_hold_keywords)
{
  const auto table = read_diffusion_table<3>(folder.write(
    "k.inc", "-- mD\nPERMX\n2*200 50 /\nCOPY\nPERMX PERMZ /\n/\nMULTIPLY\nPERMZ 0.1 /\n/\n"));
  BOOST_REQUIRE(table.tensors.size() == 3U);
  BOOST_TEST((table.tensors[2] == SymmetricTensor<2, 3>({50, 50, 5, 0, 0, 0})));
  BOOST_TEST(
    read_diffusion_table<3>(folder.write("k.csv", "# m / s\nPERMX PERMY PERMZ\n1 1 1\n2 2 2\n"))
      .tensors.size() == 2U);
  BOOST_CHECK_EXCEPTION(
    read_diffusion_table<3>(folder.write("k.inc", "PERMX\n3*1 /\nPERMY\n2*1 /\n")),
    ExcInput,
    says("line 4: PERMY: there are 2 values, but 3"));
}

BOOST_AUTO_TEST_CASE(the_command_solves_checks_and_writes_a_deck)
{
  // The top layer is inactive, and a fault doubles the resistance of the others.
  folder.write("perm.inc", "PERMY\n12*40 /\n");
  folder.write("a.grdecl",
               rock + "INCLUDE\nperm.inc /\nACTNUM\n4*0 8*1 /\nEQUALS\nMULTX 0.2 2 2 /\n/\n");
  const std::string solve = "solve --mesh a.grdecl --dirichlet I-=1 --dirichlet 1=0 ";
  for (const char *launcher : {"", "mpirun -np 3"})
    for (const char *options : {"--output u.vtu", "--agglomerate @k --estimate"})
      BOOST_CHECK_CLOSE_FRACTION(
        number(report(solve + options, launcher), "/boundary_flux/1"), along_x / 3, 1e-7);
  BOOST_TEST(holds("out", "not guaranteed"));
  if (optional_features()["VTK"])
    {
      const MeshFile output = read_mesh_file(folder / "u.vtu");
      BOOST_TEST(output.array("k").values == std::vector({2., 2., 2., 2., 3., 3., 3., 3.}));
      BOOST_TEST(output.array("PERMY").values == std::vector(8, 40.));
    }
  expect_failure(solve + "--method nodal", 2, "use the mixed method");
  expect_failure(solve + "--report perm.inc", 2, "will not be overwritten");
  // An included file is also safe from what is written beside the report.
  std::filesystem::create_symlink("perm.inc", folder / "runs.csv");
  expect_failure("compare --mesh a.grdecl --report runs.json", 2, "will not be overwritten");
  expect_failure(solve + "--time 1,2 --report runs.json", 2, "will not be overwritten");
  BOOST_CHECK_CLOSE_FRACTION(number(report("upscale --mesh a.grdecl"), "/effective/0"), 50, 1e-8);
  expect_failure("upscale --mesh a.grdecl --bracket 0.1", 2, "multipliers");

  // A given K replaces the multipliers. A table may list the active cells or all.
  BOOST_CHECK_CLOSE_FRACTION(
    number(report(solve + "--method nodal --diffusion '@PERMY;x+1;@PERMZ'"), "/boundary_flux/1"),
    80,
    1e-7);
  BOOST_TEST(holds("out", "replaces"));
  for (const char *table : {"PERMX\n4*1 8*40 /\n", "PERMX\n8*40 /\n"})
    {
      folder.write("k.inc", table);
      BOOST_CHECK_CLOSE_FRACTION(
        number(report(solve + "--diffusion-file k.inc"), "/boundary_flux/1"), 80, 1e-7);
    }

  folder.write("b.grdecl", Samples::grdecl);
  const auto check = report("check b.grdecl");
  BOOST_TEST(check["reservoir"]["logical_size"] == nlohmann::json({2, 1, 2}));
  BOOST_TEST(check["reservoir"]["fault_faces"] == 4);
  BOOST_TEST(check["reservoir"]["length_unit"] == "METRES");

  folder.write("c.grdecl", rock + "ACTNUM\n1 0 2*1 0 1 1 1 4*1 /\n");
  const auto island = report("solve --mesh c.grdecl --dirichlet 1=5 --source 1");
  BOOST_TEST(island["cut_off"]["cells"] == 1);
  BOOST_CHECK_CLOSE_FRACTION(number(island, "/boundary_flux/1"), 9 * 400, 1e-7);
  BOOST_TEST(holds("out", "WARNING"));
}

BOOST_AUTO_TEST_SUITE_END()
