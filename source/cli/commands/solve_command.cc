#include <mfdeal/compare.h>
#include <mfdeal/estimates/diagnosis.h>
#include <mfdeal/estimates/error_estimate.h>
#include <mfdeal/io/vtu.h>

#include "cli/console.h"
#include "cli/reports/cell_files.h"
#include "cli/reports/histories.h"
#include "cli/reports/page.h"
#include "cli/reports/reservoir_report.h"
#include "cli/setup/periodic_sides.h"
#include "cli/setup/problem_setup.h"
#include "cli/setup/restart.h"
#include "commands.h"
#include "io/text.h"
#include "time_run.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    template <int dim>
    std::vector<Point<dim>>
    parse_probes(const Options &options)
    {
      std::vector<Point<dim>> points;
      points.reserve(options.list("probe").size());
      for (const std::string &text : options.list("probe"))
        points.push_back(parse_point<dim>(text, "--probe"));
      return points;
    }

    Json
    describe(const ErrorEstimate &estimate)
    {
      Json report = {{"bound", estimate.bound},
                     {"guaranteed", estimate.is_guaranteed()},
                     {"caveats", estimate.caveats},
                     {"oscillation", estimate.oscillation}};
      if (estimate.true_error)
        report["true_error"] = *estimate.true_error;
      return report;
    }

    void
    print_budget(const Json &budget)
    {
      double wells = 0;
      for (const Json &inflow : budget["wells"])
        wells += inflow.get<double>();
      const double sources = budget["sources"], reaction = budget["reaction"],
                   stored = budget["stored"], imbalance = budget["imbalance"];
      // Groups of sides may overlap, so their sum is not the total.
      const double sides = imbalance + stored + reaction - sources - wells;
      const double size =
        std::abs(stored) + std::abs(reaction) + std::abs(sources) + std::abs(wells);
      print("inflow so far",
            "wells ",
            rounded(wells, 8),
            ", sides ",
            rounded(std::abs(sides) > 1e-14 * size ? sides : 0, 8),
            ", sources ",
            rounded(sources - reaction, 8),
            "; stored ",
            rounded(stored, 8));
    }

    void
    print_solution(const Json &report)
    {
      print("method",
            report["method"].get<std::string>(),
            report.contains("degree") ? concatenate(" of degree ", report["degree"]) : "",
            report.value("agglomerate_rock", "") == "multiscale" ? ", multiscale, " : ", ",
            report["unknowns"],
            " unknowns, ",
            report["matrix_entries"],
            " matrix entries");
      print("solver",
            report["iterations"],
            " iterations with ",
            report["preconditioner"].get<std::string>(),
            ", relative residual ",
            scientific(report["residual"]));
      print("u", "from ", rounded(report["minimum"], 6), " to ", rounded(report["maximum"], 6));
      if (report.contains("errors"))
        {
          const Json &errors = report["errors"];
          print("centroid errors",
                "value ",
                scientific(errors["centroid_value"]),
                ", gradient ",
                scientific(errors["centroid_gradient"]));
          print(
            "errors", "L2 ", scientific(errors["l2"]), ", energy ", scientific(errors["energy"]));
        }
      const Json names = report.value("boundary_names", Json::object());
      for (const auto &[id, flux] : report["boundary_flux"].items())
        print("outflow " + id,
              rounded(flux, 8),
              names.contains(id) ? " (" + names[id].get<std::string>() + ")" : "");
      const Json               wells = report.value("wells", Json::object());
      std::vector<std::string> well_names;
      for (const auto &well : wells.items())
        well_names.push_back(well.key());
      std::sort(well_names.begin(), well_names.end(), is_naturally_before);
      for (const std::string &name : well_names)
        print("well " + name,
              "rate ",
              rounded(wells[name]["rate"], 8),
              ", u ",
              rounded(wells[name]["u"], 8),
              wells[name].contains("mode") ? " (" + wells[name]["mode"].get<std::string>() + ")" :
                                             "");
      if (report.contains("time"))
        print("into storage",
              rounded(report["storage_rate"], 8),
              " per time, at t = ",
              rounded(report["time"], 8));
      if (report.contains("budget"))
        print_budget(report["budget"]);
      print("balance", scientific(report["balance"]), " of the flow through the model");
      if (report.contains("stability_share"))
        print("stability term",
              rounded(100 * report["stability_share"].get<double>(), 2),
              "% of the energy");
      if (report.contains("inactive_cells"))
        print("inactive", report["inactive_cells"], " cells with K = 0");
      if (report.contains("cut_off"))
        print("cut off",
              report["cut_off"]["cells"],
              " cells in ",
              report["cut_off"]["pieces"],
              " pieces that no boundary value reaches; the output marks them by status 2");
      if (report.contains("cut_off") && report["cut_off"]["ignored_flow"] > 0)
        print("WARNING",
              "Sources and boundary flows of ",
              rounded(report["cut_off"]["ignored_flow"], 6),
              " in all lie in these pieces, and are left out.");
      for (const Json &warning : report.value("warnings", Json::array()))
        print("WARNING", warning.get<std::string>());
      std::vector<std::string> phases;
      for (const char *phase : {"mesh", "setup", "assembly", "solve", "total"})
        phases.push_back(concatenate(phase, ' ', rounded(report["seconds"][phase])));
      print("seconds", join(phases));
    }

    void
    print_estimate(const ErrorEstimate &estimate)
    {
      print(estimate.is_guaranteed() ? "error bound" : "error estimate",
            scientific(estimate.bound),
            " in energy, for the lifted nodal solution",
            estimate.true_error ? "; true error " + scientific(*estimate.true_error) : "");
      if (!estimate.is_guaranteed())
        print("not guaranteed", join(estimate.caveats, "; "));
    }

    template <int dim>
    void
    solve_and_report(MeshSource                     source,
                     const Options                 &options,
                     const std::optional<TimeSpan> &span,
                     const bool                     needs_triangulation)
    {
      const Settings<dim>           settings = make_settings<dim>(options);
      const std::vector<Point<dim>> probes   = parse_probes<dim>(options);
      const unsigned int            n_cycles = options.count("adapt");
      const auto  join_sides = periodic_sides<dim>(options, source.file, needs_triangulation);
      Domain<dim> domain(std::move(source), options, needs_triangulation, join_sides);
      if (needs_triangulation)
        domain.triangulation();

      std::optional<ProblemSetup<dim>> setup(
        std::in_place, options, span ? std::optional(span->end) : std::nullopt);
      Json                         report, cycles, steps;
      Problem<dim>                 problem;
      Solution<dim>                solution;
      std::optional<ErrorEstimate> bound;
      for (unsigned int cycle = 0; cycle <= n_cycles; ++cycle)
        {
          if (cycle > 0)
            {
              refine(domain.triangulation(), *bound);
              domain.update();
            }
          problem = setup->on(domain);
          if (cycle == n_cycles && !span)
            setup.reset(); // its table may be large
          const Method method = choose_method(options, !problem.advection.is_zero());
          domain.split_agglomerates(problem,
                                    method == Method::mixed && settings.degree == 1 ?
                                      settings.agglomerate_rock :
                                      AgglomerateRock::mean);
          const Mesh<dim> &mesh = domain.mesh();
          print("mesh",
                domain.source.name(),
                ", ",
                mesh.n_global_cells(),
                mesh.is_agglomerated() ? " agglomerates" : " cells",
                ", volume ",
                rounded(mesh.volume(), 7));
          report = new_report("solve");
          report_reservoir(domain.source.file, report);

          if (cycle == 0 && method == Method::mixed && settings.degree == 1 &&
              options.text("stabilization") == "default" && favors_cellwise(mesh, problem))
            note("The cells are thin and warped, which makes the default slow. --stabilization "
                 "cellwise takes about a tenth of the time, and its flows differ by a few per "
                 "cent.");
          double step_seconds = 0;
          solution            = span ? TimeRun<dim>{options, *span, domain, *setup, probes}.run(
                              {mesh, problem, method, settings}, steps, step_seconds) :
                                       solve(mesh, problem, method, settings);
          report.update(CLI::describe(domain, mesh, problem, method, solution, settings));
          if (step_seconds > 0)
            report["seconds"]["further_solve"] = step_seconds;
          if (problem.exact)
            report["errors"] = named_errors(mesh, problem, solution);
          print_solution(report);
          if (!options.has("estimate") && n_cycles == 0)
            break;

          bound = estimate_error(mesh, problem, method, solution, settings);
          print_estimate(*bound);
          report["estimate"] = describe(*bound);
          Json &entry        = cycles.emplace_back();
          for (const char *key : {"cells", "unknowns", "errors", "estimate"})
            if (report.contains(key))
              entry[key] = report[key];
        }
      if (n_cycles > 0)
        report["cycles"] = cycles;

      if (!probes.empty())
        report["probes"] = describe_probes(domain.mesh(), solution, probes);
      for (Index p = 0; p < probes.size(); ++p)
        print("u at point", "(", probes[p], "): ", rounded(report["probes"][p]["u"], 8));

      OutputFiles files(MPI_COMM_WORLD);
      if (span)
        report["steps"] = std::move(steps);
      if (span && options.has("report"))
        on_root([&] {
          files.write(beside_report(options, ".html"),
                      [&](std::ostream &out) { write_history_page(out, report); });
        });
      if (options.has("output") && !wants_series(options))
        {
          CellOutput<dim> output(domain.mesh(), solution);
          if (bound)
            output.add("indicator", [&](const Index c) { return bound->indicators[c]; });
          add_file_data(domain, output);
          if (span && !uses_data_out(options))
            add_model(domain.source.file, problem, output);
          write_cell_files(options, output, files);
        }
      const std::string detail =
        detail_path(options).empty() ?
          "" :
          write_detailed_vtu(domain.mesh(), solution, detail_path(options), files);
      report["peak_memory_mb"] = peak_memory_mb();
      finish(options, report, files);
      if (span && options.has("report"))
        print("wrote", beside_report(options, ".csv"), " and ", beside_report(options, ".html"));
      if (options.has("output"))
        print("wrote",
              wants_series(options) ? options.text("output") : cell_file_names(options).back(),
              detail.empty() ? "" : " and " + detail);
    }
  } // namespace

  void
  run_solve(const Options &given)
  {
    Options    options     = given;
    const bool is_adaptive = options.count("adapt") > 0;
    AssertThrow(!is_adaptive || !options.has("agglomerate"),
                ExcInput("--adapt refines cells, not agglomerates: leave out one of the two."));
    AssertThrow(options.count("degree") <= 1 || (!is_adaptive && !options.has("estimate")),
                ExcNotApplicable("The error bound of --estimate and --adapt needs degree 1."));
    const bool needs_triangulation = is_adaptive || options.text("method") == "fe" ||
                                     options.text("method") == "rt" || uses_data_out(options);
    std::optional<TimeSpan> span;
    if (options.has("time"))
      span.emplace(options);
    AssertThrow(span || (!options.has("storage") && !options.has("initial") &&
                         !options.has("schedule") && !options.has("restart")),
                ExcInput("--restart, --schedule, --storage and --initial need --time."));
    AssertThrow(span || !wants_series(options),
                ExcInput("A series FILE.pvd needs --time; one solution goes into FILE.vtu."));
    std::vector<std::string> outputs = check_outputs(options, cell_file_names(options));
    if (!detail_path(options).empty())
      for (const std::string &path :
           check_outputs(options, vtu_file_names(detail_path(options), n_ranks(MPI_COMM_WORLD))))
        outputs.push_back(path);
    if (span)
      for (const std::string &path : check_time_run(options))
        outputs.push_back(path);
    MeshSource source = load_single_source(options, outputs, needs_triangulation);
    if (options.has("restart"))
      follow_frame(source.file, options);
    (source.file.dimension == 2 ?
       solve_and_report<2> :
       solve_and_report<3>)(std::move(source), options, span, needs_triangulation);
  }
} // namespace MFD::CLI
