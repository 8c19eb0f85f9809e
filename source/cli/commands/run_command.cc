#include <mfdeal/io/vtu.h>

#include <filesystem>

#include "cli/console.h"
#include "cli/reports/flight_report.h"
#include "cli/reports/reservoir_report.h"
#include "cli/reports/run_output.h"
#include "commands.h"
#include "time_run.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    /// Those of the @p model, with what the @p options change.
    Settings<3>
    settings_for(const DeckModel &model, const Options &options)
    {
      const Settings<3> own      = model.settings();
      Settings<3>       settings = make_settings<3>(options);
      settings.stabilization     = own.stabilization;
      if (!options.is_given("tolerance"))
        settings.solver.tolerance = own.solver.tolerance;
      return settings;
    }

    Json
    describe_model(const DeckModel &model)
    {
      const DeckUnits &units = model.units();
      const MeshFile  &file  = model.deck().file();
      for (const std::string &text : model.notes())
        note(text);
      print("deck",
            file.path,
            ", ",
            model.mesh().n_global_cells(),
            " cells, ",
            model.times().size(),
            " steps to ",
            rounded(model.times().back(), 8),
            ' ',
            units.time);
      Json report = new_report("run");
      report.update({{"deck", file.path},
                     {"units",
                      {{"system", units.system},
                       {"pressure", units.pressure},
                       {"rate", units.rate},
                       {"volume", units.volume}}},
                     {"cells", model.mesh().n_global_cells()},
                     {"method", to_string(Method::mixed)},
                     {"stabilization", model.stabilization()},
                     {"unapplied_keywords", model.unapplied_keywords()}});
      report_reservoir(
        file, report, concatenate(units.system, ": ", units.pressure, " and ", units.rate));
      for (const std::string &text : model.warnings())
        print("WARNING", text);
      return report;
    }

    CellOutput<3>
    output_of(const DeckRun &run, const std::optional<FlightTimes> &times)
    {
      CellOutput<3> output = run.output();
      if (times)
        output.add_flight_times(*times);
      return output;
    }

    /// Takes all steps, and writes the summary and the series as it goes. Their entries join the @p
    /// report. After the last it finds the @p times, if they are asked for.
    std::vector<DeckStep>
    take_steps(DeckRun                    &run,
               const DeckModel            &model,
               const Options              &options,
               Json                       &report,
               std::optional<FlightTimes> &times)
    {
      const ProgressLine    progress;
      StepFiles             files(options, model.times().size());
      std::vector<DeckStep> steps;
      while (!run.is_finished())
        {
          progress.show(concatenate("step ", steps.size() + 1, " of ", files.n_steps));
          const DeckStep &step = steps.emplace_back(run.advance());
          report["steps"].push_back(describe(step, model, run));
          files.add_row([&](std::ostream &out, const bool is_first) {
            write_summary_row(out, model.units(), run.summary_vectors(), step, is_first);
          });
          if (run.is_finished() && options.has("time-of-flight"))
            times = run.flight_times();
          if (files.is_frame_due())
            files.series.add(step.time * model.units().days, output_of(run, times));
        }
      return steps;
    }

    void
    print_results(const Json &report, const DeckUnits &units, const std::size_t n_printed_warnings)
    {
      print("method",
            "mixed, ",
            report["stabilization"].get<std::string>(),
            ", ",
            report["unknowns"],
            " unknowns");
      print("solver",
            report["iterations"],
            " iterations with ",
            report["preconditioner"].get<std::string>());
      print(
        "mean pressure", rounded(report["mean_pressure"], 6), ' ', units.pressure, " at the end");
      for (const auto &[name, well] : report["wells"].items())
        print("well " + name,
              "rate ",
              rounded(well["rate"], 6),
              ' ',
              units.rate,
              ", pressure ",
              rounded(well["u"], 6),
              ' ',
              units.pressure,
              well.contains("mode") ? " (" + well["mode"].get<std::string>() + ")" : "");
      for (std::size_t w = n_printed_warnings; w < report["warnings"].size(); ++w)
        print("WARNING", report["warnings"][w].get<std::string>());
      print("seconds",
            "deck ",
            rounded(report["seconds"]["deck"]),
            ", run ",
            rounded(report["seconds"]["total"]));
    }
  } // namespace

  void
  run_deck(const Options &options)
  {
    AssertThrow(options.list("mesh").size() == 1,
                ExcInput("mfdeal run takes one deck, as in: mfdeal run FIELD.DATA"));
    const std::string output = options.text("output");
    AssertThrow(output.empty() || wants_series(options) ||
                  std::filesystem::path(output).extension() == ".vtu",
                ExcInput("--output needs a series FILE.pvd, or FILE.vtu for the last step."));
    std::vector<std::string> outputs = check_time_run(options);
    if (!output.empty() && !wants_series(options))
      for (const std::string &path :
           check_outputs(options, vtu_file_names(output, n_ranks(MPI_COMM_WORLD))))
        outputs.push_back(path);

    Stopwatch       stopwatch;
    const DeckModel model(options.text("mesh"),
                          MPI_COMM_WORLD,
                          options.is_given("stabilization") ? options.text("stabilization") : "");
    on_root([&] { protect_inputs(outputs, model.deck().file().source_files); });
    Json         report       = describe_model(model), history;
    const double deck_seconds = global_max(stopwatch.lap(), MPI_COMM_WORLD);

    DeckRun                     run(model, settings_for(model, options));
    std::optional<FlightTimes>  times;
    const std::vector<DeckStep> steps    = take_steps(run, model, options, history, times);
    const Solution<3>          &solution = run.solution();
    const Json                 &last     = history["steps"].back();
    report.update(
      {{"unknowns", solution.statistics.unknowns},
       {"iterations", solution.statistics.iterations},
       {"preconditioner", solution.statistics.preconditioner},
       {"balance", solution.balance},
       {"flow_uncertainty", solution.flow_uncertainty},
       {"flows_trusted", solution.has_trusted_flows()},
       {"warnings", run.warnings()},
       {"time", last["time"]},
       {"mean_pressure", last["mean_pressure"]},
       {"wells", last["wells"]},
       {"seconds",
        {{"deck", deck_seconds}, {"total", global_max(stopwatch.lap(), MPI_COMM_WORLD)}}},
       {"peak_memory_mb", peak_memory_mb()}});
    print_results(report, model.units(), model.warnings().size());
    if (times)
      report_flight_times(*times, {}, "storage", report);
    report["steps"] = std::move(history["steps"]);

    OutputFiles files(MPI_COMM_WORLD);
    if (options.has("report"))
      on_root([&] {
        files.write(beside_report(options, ".html"), [&](std::ostream &out) {
          write_run_page(out, report, model.units(), run.summary_vectors(), steps);
        });
      });
    if (!output.empty() && !wants_series(options))
      write_vtu(output_of(run, times), output, files);
    finish(options, report, files);
    if (options.has("report"))
      print("wrote", beside_report(options, ".csv"), " and ", beside_report(options, ".html"));
    if (!output.empty())
      print("wrote",
            wants_series(options) ? output :
                                    vtu_file_names(output, n_ranks(MPI_COMM_WORLD)).back());
  }
} // namespace MFD::CLI
