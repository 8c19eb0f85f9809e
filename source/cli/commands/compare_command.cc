#include <mfdeal/compare.h>

#include "cli/console.h"
#include "cli/reports/comparison_output.h"
#include "cli/reports/report.h"
#include "cli/setup/problem_setup.h"
#include "commands.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    /// The runs on the last mesh of a series, from which the next take their orders.
    struct Series
    {
      unsigned int           number = 0, dimension = 0;
      std::vector<MethodRun> runs;
    };

    /// Completes the @p entry of a @p run that has no solution.
    template <int dim>
    void
    describe_failure(const Domain<dim> &domain, const MethodRun &run, Json &entry)
    {
      entry = {{"mesh", domain.source.name()}, {"method", to_string(run.method)}};
      if (run.status == MethodRun::Status::failed)
        return entry.update({{"status", "failed"}, {"remark", "Failed: " + run.reason}});
      const std::optional<std::string> lack =
        is_mimetic(run.method) ? std::nullopt : domain.why_no_triangulation();
      entry.update(
        {{"status", "not applicable"}, {"remark", "Not applicable: " + lack.value_or(run.reason)}});
    }

    /// Runs each method on one mesh of a @p series, and adds the runs to the @p report.
    template <int dim>
    void
    run_methods(MeshSource source, const Options &options, Series &series, Json &report)
    {
      Domain<dim>         domain(std::move(source), options, true);
      const Problem<dim>  problem  = ProblemSetup<dim>(options).on(domain);
      const Settings<dim> settings = make_settings<dim>(options);
      domain.split_agglomerates(problem);
      std::map<Method, Json> entries;
      const auto             describe_run =
        [&](const MethodRun &run, const Mesh<dim> &mesh, const Solution<dim> &solution) {
          Json &entry = entries[run.method] =
            describe(domain, mesh, problem, run.method, solution, settings);
          entry["h"] = run.h;
          if (run.differences)
            entry["differences"] = describe(*run.differences);
          else
            entry["errors"] = run.errors;
          std::vector<std::string> remarks;
          if (entry.contains("warning"))
            remarks.push_back(entry["warning"]);
          if (&mesh != &domain.mesh())
            remarks.emplace_back("On the fine mesh.");
          if (!remarks.empty())
            entry["remark"] = join(remarks, " ");
          entry["status"] = "solved";
        };
      std::vector<MethodRun> runs = compare_methods(domain.mesh(), problem, settings, describe_run);
      if (series.dimension == dim)
        set_orders(series.runs, runs);
      for (const MethodRun &run : runs)
        {
          Json &entry = entries[run.method];
          if (run.status != MethodRun::Status::solved)
            describe_failure(domain, run, entry);
          entry["series"] = series.number;
          if (!run.orders.empty())
            entry["orders"] = run.orders;
          report["runs"].push_back(entry);
        }
      series = {series.number, dim, std::move(runs)};
    }
  } // namespace

  void
  run_compare(const Options &options)
  {
    const std::vector<std::string> outputs =
      check_outputs(options, {beside_report(options, ".csv"), beside_report(options, ".html")});

    Json report       = new_report("compare");
    report["problem"] = Json::object();
    for (const char *option : {"case",
                               "diffusion",
                               "diffusion-file",
                               "material",
                               "source",
                               "reaction",
                               "advection",
                               "exact",
                               "dirichlet",
                               "neumann",
                               "robin",
                               "distort",
                               "agglomerate",
                               "stabilization"})
      if (options.has(option))
        report["problem"][option] = join(options.list(option), "; ");
    if (options.count("degree") > 1)
      report["problem"]["degree"] = options.text("degree");

    // A list of files, or of meshes of one family, is one series; with refinements, each starts its
    // own.
    std::string        family;
    const unsigned int n_refinements = options.count("refinements");
    Series             series;
    for (MeshSource &source : list_sources(options, n_refinements))
      {
        if (std::exchange(family, source.family) != source.family ||
            (n_refinements > 0 && source.level == 0))
          series = {series.number + 1, 0, {}};
        source.load(options, outputs, true);
        print("solving on", source.name());
        (source.file.dimension == 2 ? run_methods<2> :
                                      run_methods<3>)(std::move(source), options, series, report);
      }
    if (is_root())
      write_table(std::cout, report);

    const auto any_run = [&](const char *status) {
      return std::any_of(report["runs"].begin(), report["runs"].end(), [&](const Json &run) {
        return run["status"] == status;
      });
    };
    AssertThrow(any_run("solved") || !any_run("failed"), ExcFailure("No method converged."));
    AssertThrow(any_run("solved"), ExcInput("No method applies."));

    OutputFiles files(MPI_COMM_WORLD);
    on_root([&] {
      if (!options.has("report"))
        return;
      files.write(beside_report(options, ".csv"),
                  [&](std::ostream &out) { write_csv(out, report); });
      files.write(beside_report(options, ".html"),
                  [&](std::ostream &out) { write_html(out, report); });
    });
    report["peak_memory_mb"] = peak_memory_mb();
    finish(options, report, files);
    if (options.has("report"))
      print("wrote", beside_report(options, ".csv"), " and ", beside_report(options, ".html"));
  }
} // namespace MFD::CLI
