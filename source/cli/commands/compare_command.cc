#include <filesystem>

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
    /// Runs each method on one mesh. Without an exact solution, each is compared with the first
    /// that applies.
    template <int dim>
    Json
    run_methods(MeshSource source, const Options &options)
    {
      Domain<dim>        domain(std::move(source), options, true);
      const Problem<dim> problem = ProblemSetup<dim>(options).on(domain);
      domain.split_agglomerates(problem);
      const Settings<dim>          settings = make_settings<dim>(options);
      std::optional<Solution<dim>> first;
      const Mesh<dim>             *first_mesh = nullptr;
      Json                         runs;
      for (const Method method : all_methods)
        {
          const bool       is_element = method == Method::fe || method == Method::rt;
          const Mesh<dim> &mesh       = is_element ? domain.mesh().finest() : domain.mesh();
          Json             run = {{"mesh", domain.source.name()}, {"method", to_string(method)}};
          try
            {
              if (is_element)
                domain.triangulation();
              const Solution<dim> solution = solve(mesh, problem, method, settings);
              run      = describe(domain, mesh, problem, method, solution, settings);
              run["h"] = std::pow(mesh.volume() / double(mesh.n_global_cells()), 1. / dim);
              if (!first)
                std::tie(first, first_mesh) = std::pair(solution, &mesh);
              if (!problem.exact)
                run["differences"] = describe(
                  compute_differences(mesh, solution, *first_mesh, *first, problem.diffusion));
              if (&mesh != &domain.mesh())
                run["remark"] = "On the fine mesh.";
              if (run.contains("warning"))
                run["remark"] =
                  run["warning"].get<std::string>() +
                  (run.contains("remark") ? " " + run["remark"].get<std::string>() : "");
              run["status"] = "solved";
            }
          catch (const ExcNotApplicable &reason)
            {
              run.update({{"status", "not applicable"},
                          {"remark", concatenate("Not applicable: ", reason.what())}});
            }
          catch (const ExcFailure &reason)
            {
              run.update(
                {{"status", "failed"}, {"remark", concatenate("Failed: ", reason.what())}});
            }
          runs.push_back(run);
        }
      return runs;
    }

    /// Adds to @p run the orders that its errors show against the @p previous run of its method.
    void
    add_orders(Json &run, const Json &previous)
    {
      if (!run.contains("errors") || !previous.contains("errors") ||
          run["series"] != previous["series"] || run["dimension"] != previous["dimension"])
        return;
      const double refinement = std::log(previous["h"].get<double>() / run["h"].get<double>());
      for (const auto &[norm, error] : previous["errors"].items())
        if (const double now = run["errors"][norm];
            std::abs(refinement) > 1e-3 && now > 0 && error > 0)
          run["orders"][norm] = std::log(error.get<double>() / now) / refinement;
    }
  } // namespace

  void
  run_compare(const Options &options)
  {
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

    // A list of files, or of meshes of one family, is one series; with refinements, each starts its
    // own.
    std::string                 family;
    const unsigned int          n_refinements = options.count("refinements");
    std::map<std::string, Json> previous;
    unsigned int                series = 0;
    for (MeshSource &source : list_sources(options, n_refinements))
      {
        if (std::exchange(family, source.family) != source.family ||
            (n_refinements > 0 && source.level == 0))
          ++series;
        source.load(options, true);
        print("solving on", source.name());
        const auto run_all = source.file.dimension == 2 ? run_methods<2> : run_methods<3>;
        for (Json &run : run_all(std::move(source), options))
          {
            run["series"] = series;
            add_orders(run, previous[run["method"]]);
            report["runs"].push_back(previous[run["method"]] = run);
          }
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
