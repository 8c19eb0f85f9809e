#include <mfdeal/estimates/error_estimate.h>
#include <mfdeal/estimates/upscaling.h>
#include <mfdeal/io/table.h>

#include <boost/algorithm/string.hpp>

#include <filesystem>

#include "grid/traversal.h"
#include "io/text.h"
#include "support/schedules.h"

// Tests on other people's meshes, which the folder MFDEAL_DATA_DIR holds if it exists.
using namespace Testing;
namespace fs = std::filesystem;

namespace
{
  const std::string data = MFDEAL_DATA_DIR "/";

  boost::test_tools::assertion_result
  has_data(boost::unit_test::test_unit_id)
  {
    const bool is_usable = fs::exists(data + "reference.csv") && optional_features()["VTK"] &&
                           optional_features()["Gmsh"];
    if (!is_usable)
      std::cout << "Skipped: no outside data in " << data << ", or no reader for them.\n";
    return is_usable;
  }

  std::vector<std::vector<std::string>>
  rows_of(const std::string &name)
  {
    std::istringstream                    text(internal::read_text(data + name));
    std::vector<std::vector<std::string>> rows;
    for (std::string line; std::getline(text, line);)
      boost::split(rows.emplace_back(), line, boost::is_any_of(","));
    BOOST_REQUIRE(rows.size() > 1);
    return {rows.begin() + 1, rows.end()};
  }

  /// The mesh in the file with this @p name, agglomerated by an @p array as in "@part" unless that
  /// is empty.
  Mesh<3>
  mesh_of(const std::string &name, const std::string &array)
  {
    MeshFile   file = read_mesh_file(data + name);
    const auto fine = std::make_shared<const Mesh<3>>(file.take_cells<3>());
    if (array.empty())
      return *fine;
    const std::vector<double> labels = file.array(array.substr(1)).values;
    return {fine, {labels.begin(), labels.end()}};
  }

  template <int dim>
  void
  check_field_mesh(MeshFile &file, const std::vector<std::string> &row)
  {
    const Mesh<dim> mesh(file.take_cells<dim>());
    // A count without a volume is that of the file's header, which includes its points, lines and
    // surfaces.
    BOOST_TEST(mesh.n_cells() + (row[2].empty() ? file.n_lower_dimensional_cells : 0) ==
               std::stoul(row[1]));
    if (!row[2].empty())
      BOOST_CHECK_CLOSE_FRACTION(mesh.volume(), std::stod(row[2]), 1e-5);
    for (const Method method : mimetic_methods)
      BOOST_TEST(worst(errors_of(mesh, make_case<dim>("linear"), method)) < 1e-5);
  }
} // namespace

BOOST_AUTO_TEST_SUITE(outside_data, *boost::unit_test::precondition(has_data))

BOOST_AUTO_TEST_CASE(the_reference_errors_are_met)
{
  std::array<double, 2> log_ratios{};
  double                n_nodal_rows = 0;
  for (const auto &row : rows_of("reference.csv"))
    {
      BOOST_TEST_INFO_SCOPE(internal::join(row));
      const Mesh<3>    mesh            = mesh_of(row[0], row[1]);
      const bool       is_agglomerated = mesh.is_agglomerated();
      const Method     method          = row[3] == "nodal" ? Method::nodal : Method::mixed;
      const Problem<3> problem         = make_case<3>(row[2]);
      Settings<3>      settings;
      settings.solver.tolerance  = 1e-8;
      const Solution<3> solution = solve(mesh, problem, method, settings);
      Errors            errors = compute_errors(mesh, solution, *problem.exact, problem.diffusion);

      const double factor = is_agglomerated && method == Method::nodal ? 1.5 : 1.2;
      if (method == Method::nodal)
        {
          // The table is that of the isotropic stabilization. The default beats it on the whole.
          const std::array<double, 2> ratios = {errors.centroid_value / std::stod(row[7]),
                                                errors.centroid_gradient / std::stod(row[8])};
          BOOST_TEST(std::max(ratios[0], ratios[1]) <= std::max(factor, 1.3));
          if (!is_agglomerated && problem.advection.is_zero())
            {
              log_ratios = {log_ratios[0] + std::log(ratios[0]),
                            log_ratios[1] + std::log(ratios[1])};
              ++n_nodal_rows;
            }
          errors = errors_of(mesh, problem, method, tight<3>("isotropic"));
        }
      BOOST_TEST(mesh.n_cells() == std::stoul(row[4]));
      BOOST_TEST(solution.statistics.matrix_entries <= 1.2 * std::stod(row[6]));
      BOOST_TEST(errors.centroid_value <= factor * std::stod(row[7]));
      BOOST_TEST(errors.centroid_gradient <= factor * std::stod(row[8]));
      BOOST_TEST(solution.statistics.iterations <= 100U);
      if (!is_agglomerated)
        continue;
      BOOST_TEST(worst(errors_of(mesh, make_case<3>("linear"), method)) < 1e-7);
      if (row[0] == "agglomerated/cube-32.vtu")
        BOOST_TEST(solution.statistics.matrix_entries < 753571U);
    }
  BOOST_TEST(std::exp(std::max(log_ratios[0], log_ratios[1]) / n_nodal_rows) <= 0.8);
}

BOOST_AUTO_TEST_CASE(the_benchmark_meshes_reproduce_linears_and_have_sharp_bounds)
{
  for (const auto &entry : fs::directory_iterator(data + "fvca6"))
    if (entry.is_regular_file())
      {
        const std::string name = entry.path().stem();
        BOOST_TEST_INFO_SCOPE(name);
        const Mesh<3> mesh(read_cells<3>(entry.path()));
        for (const Method method : mimetic_methods)
          BOOST_TEST(worst(errors_of(mesh, make_case<3>("linear"), method)) < 1e-7);
        if (std::abs(mesh.volume() - 1) > 1e-6)
          continue;

        const Problem<3>    problem  = make_case<3>("sines");
        const ErrorEstimate estimate = estimate_error(
          mesh, problem, solve(mesh, problem, Method::nodal), solve(mesh, problem, Method::mixed));
        BOOST_TEST_MESSAGE(name << ": " << estimate.bound / *estimate.true_error << ' '
                                << internal::join(estimate.caveats));
        BOOST_TEST(estimate.bound >= *estimate.true_error);
        if (internal::contains(
              std::array<std::string, 4>{"cube-16", "tetra-5", "voronoi-5", "checkerboard-8"},
              name))
          BOOST_TEST(estimate.bound <= 2.5 * *estimate.true_error);
      }
}

BOOST_AUTO_TEST_CASE(the_field_meshes_are_read_and_solved)
{
  for (const auto &row : rows_of("field/expected.csv"))
    {
      BOOST_TEST_INFO_SCOPE(row[0]);
      MeshFile file = read_mesh_file(data + "field/" + row[0]);
      (file.dimension == 2 ? check_field_mesh<2> : check_field_mesh<3>)(file, row);
    }
}

BOOST_AUTO_TEST_CASE(the_original_files_equal_their_twins)
{
  for (const auto &[original, twin] :
       {std::pair("dkershaw08", "kershaw-8"), {"tet.1", "tetra-1"}, {"vmesh_1", "voronoi-1"}})
    for (const Method method : mimetic_methods)
      {
        const auto values = [method](const std::string &path) {
          return solve(
                   Mesh<3>(read_cells<3>(data + path)), make_case<3>("fvca6-1"), method, tight<3>())
            .values;
        };
        BOOST_TEST(distance(values(std::string("fvca6/original/") + original + ".msh"),
                            values(std::string("fvca6/") + twin + ".vtu")) < 1e-9,
                   original);
      }
}

BOOST_AUTO_TEST_CASE(permeabilities_in_square_meters_cost_no_iterations)
{
  MeshFile      file = read_mesh_file(data + "field/pebi3d_with_properties.vtu");
  const Mesh<3> mesh(file.take_cells<3>());
  const auto    iterations = [&](const Method method, const double scale) {
    std::vector<SymmetricTensor<2, 3>> K(mesh.n_cells());
    for (Index c = 0; c < mesh.n_cells(); ++c)
      K[c] = scale * tensor_from_components<3>({&file.array("PERM").values[3 * c], 3});
    Problem<3> problem = make_case<3>("linear");
    problem.diffusion  = TensorCoefficient<3>::by_cell(K);
    return int(solve(mesh, problem, method).statistics.iterations);
  };
  for (const Method method : mimetic_methods)
    BOOST_TEST(std::abs(iterations(method, 1) - iterations(method, 1e16)) <= 1);
}

BOOST_AUTO_TEST_CASE(the_corner_point_grids_have_their_counts_volumes_and_connections)
{
  std::map<std::string, double> n_connections;
  for (const auto &row : rows_of("corner-point/connections.csv"))
    n_connections[row[0]] = std::stod(row[1]);
  for (const auto &row : rows_of("corner-point/expected.csv"))
    {
      BOOST_TEST_INFO_SCOPE(row[0]);
      const Mesh<3>                     mesh(read_cells<3>(data + "corner-point/" + row[0]));
      std::set<std::pair<Index, Index>> pairs;
      internal::for_each_neighbor_pair(
        mesh, [&](const Index a, const Index b) { pairs.insert(std::minmax(a, b)); });
      BOOST_TEST(mesh.n_cells() == std::stoul(row[1]));
      BOOST_CHECK_CLOSE_FRACTION(
        mesh.volume(), std::stod(row[2]), row[0] == "reek/reek.grdecl" ? 1e-3 : 1e-9);
      BOOST_CHECK_CLOSE_FRACTION(double(pairs.size()), n_connections.at(row[0]), 0.005);
      if (mesh.n_cells() < 10000)
        for (const Method method : mimetic_methods)
          BOOST_TEST(worst(errors_of(mesh, make_case<3>("linear"), method)) < 1e-6);
    }
}

BOOST_AUTO_TEST_CASE(the_effective_permeabilities_are_exact_or_near_those_of_opm)
{
  for (const auto &row : rows_of("corner-point/expected.csv"))
    for (const auto &[conditions, name, column] : {std::tuple(Conditions::fixed, "fixed", 3),
                                                   {Conditions::periodic, "periodic", 6},
                                                   {Conditions::linear, "linear", 12}})
      {
        BOOST_TEST_INFO_SCOPE(row[0] + ' ' + name);
        const std::string exact =
          row[15].substr(0, 6) == "exact:" ? row[15].substr(0, row[15].find(';')) + ' ' : "";
        const bool is_bedding =
          row[0] == "PeriodicTilted.grdecl.gz" || row[0] == "benchmark_tiny.grdecl";
        if (row[column].empty() || (exact.empty() && !is_bedding))
          continue;
        MeshFile         file = read_mesh_file(data + "corner-point/" + row[0]);
        UpscalingTask<3> task;
        task.conditions = conditions;
        if (conditions != Conditions::fixed)
          clip_to_slab(file.reservoir->grid);
        task.shape = sample_shape(file.reservoir->grid);
        const Mesh<3> mesh(file.take_cells<3>());
        task.diffusion    = reservoir_problem(file, DeckAxes::xyz).diffusion;
        const auto result = upscale(mesh, task);
        BOOST_TEST(result.caveats.empty());
        for (unsigned int d = 0; d < 3 && !row[column + d].empty(); ++d)
          {
            const double      expected = std::stod(row[column + d]);
            const std::string entry =
              name + ('_' + std::string(conditions == Conditions::fixed ? 1 : 2, "xyz"[d]));
            const auto is_marked = [&](const std::string &word) {
              return exact.find(' ' + word + ' ') != std::string::npos;
            };
            if (is_marked("all") || is_marked(name) || is_marked(entry))
              {
                BOOST_CHECK_CLOSE_FRACTION(result.tensor[d][d], expected, 1e-6);
                BOOST_TEST((result.lower[d] <= expected && expected <= result.upper[d]));
              }
            else if (is_bedding)
              {
                // Where OPM is further off, the lower bound shows it to be too low.
                BOOST_TEST((std::abs(result.tensor[d][d] / expected - 1) < (d < 2 ? 0.05 : 0.12) ||
                            (expected < result.lower[d] && result.tensor[d][d] < result.upper[d])));
                BOOST_TEST((d == 2 || result.upper[d] < 1.25 * result.lower[d]));
              }
          }
      }
}

BOOST_AUTO_TEST_CASE(the_higher_degrees_meet_their_reference_errors)
{
  for (const auto &row : rows_of("higher-degree.csv"))
    {
      BOOST_TEST_INFO_SCOPE(internal::join(row));
      const Mesh<3>    mesh    = mesh_of(row[0], row[3]);
      const Problem<3> problem = make_case<3>(row[1]);
      Settings<3>      settings;
      settings.degree            = std::stoul(row[2]);
      settings.solver.tolerance  = 1e-8;
      const Solution<3> solution = solve(mesh, problem, Method::mixed, settings);
      const Errors      errors = compute_errors(mesh, solution, *problem.exact, problem.diffusion);
      BOOST_TEST(errors.l2 <= 1.25 * std::stod(row[5]));
      BOOST_TEST(errors.energy <= 1.25 * std::stod(row[6]));
      if (settings.degree == 2 && row[1] == "fvca6-1")
        BOOST_TEST(solution.statistics.iterations <= 40U);
    }
}

BOOST_AUTO_TEST_CASE(a_box_deck_runs_as_in_opm_flow)
{
  const DeckResult result     = run_deck(internal::read_text(data + "schedules/BOX.DATA"));
  unsigned int     n_compared = 0;
  // Its columns are the time, two cells, the field, two pressures, and two rates with their totals.
  for (const std::vector<std::string> &row : rows_of("schedules/BOX.csv"))
    if (const double time = std::stod(row[0]);
        std::fmod(time, 20) >= 4 && std::fmod(time, 0.25) == 0)
      {
        const DeckStep      &step     = result.steps.at(std::size_t(4 * time) - 1);
        const DeckWellState &injector = step.wells.at("INJ"), &producer = step.wells.at("PROD");
        BOOST_CHECK_SMALL(step.mean_pressure - std::stod(row[3]), 1.);
        BOOST_CHECK_SMALL(
          (injector.mode == WellMode::shut ? 0 : injector.pressure) - std::stod(row[4]), 1.);
        BOOST_CHECK_SMALL(producer.pressure - std::stod(row[5]), 1.);
        BOOST_CHECK_SMALL(injector.rate - std::stod(row[6]), 0.02 * 380);
        BOOST_CHECK_SMALL(producer.rate + std::stod(row[8]), 0.02 * 380);
        ++n_compared;
      }
  BOOST_TEST(n_compared == 192U);
}

BOOST_AUTO_TEST_SUITE_END()
