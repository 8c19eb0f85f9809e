#include <mfdeal/compare.h>
#include <mfdeal/estimates/error_estimate.h>
#include <mfdeal/io/vtu.h>

#include "cli/console.h"
#include "cli/options/coefficients.h"
#include "cli/reports/cell_files.h"
#include "cli/reports/histories.h"
#include "cli/reports/page.h"
#include "cli/reports/printout.h"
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
    const char *const needs_time = "--restart, --schedule, --storage and --initial need --time.";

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
      Settings<dim>                 settings = make_settings<dim>(options);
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
          if (!span && options.has("initial"))
            {
              AssertThrow(problem.is_nonlinear(), ExcInput(needs_time));
              read_coefficient(
                options, "initial", domain, to_scalar, settings.nonlinear.start.emplace());
            }
          if (cycle == n_cycles && !span)
            setup.reset(); // its table may be large
          AssertThrow(
            !problem.is_nonlinear() || (!options.has("estimate") && n_cycles == 0),
            ExcNotApplicable(
              "The error bound of --estimate and --adapt takes no data that depend on u."));
          const Method method = choose_method(options, !problem.advection.is_zero());
          domain.split_agglomerates(problem, agglomerate_rock_of(method, settings));
          const Mesh<dim> &mesh = domain.mesh();
          print_mesh(domain);
          report = new_report("solve");
          report_reservoir(domain.source.file, report);

          if (cycle == 0 && method == Method::mixed)
            suggest_cellwise(options, mesh, problem);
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
      print_probes(report, "u");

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
          problem.diffusion = diffusion_of(problem, solution);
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
    AssertThrow(span ||
                  (!options.has("storage") && !options.has("schedule") && !options.has("restart")),
                ExcInput(needs_time));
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
