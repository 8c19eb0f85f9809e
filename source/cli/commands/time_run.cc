#include "time_run.h"

#include <mfdeal/io/time_series.h>
#include <mfdeal/io/vtu.h>

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <regex>

#include "base/stopwatch.h"
#include "cli/console.h"
#include "cli/reports/histories.h"
#include "cli/reports/reservoir_report.h"
#include "io/text.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    /// One line on a terminal that is written over, and wiped at the end.
    class ProgressLine
    {
    public:
      ProgressLine()                     = default;
      ProgressLine(const ProgressLine &) = delete;

      ~ProgressLine()
      {
        show("");
      }

      void
      show(const std::string &text) const
      {
        if (is_shown)
          std::cerr << "\r\033[K" << text << std::flush;
      }

    private:
      bool is_shown = is_root() && isatty(STDERR_FILENO) != 0;
    };

    /// Throws if a frame of the series could not be written, or is an input, as when a run goes on
    /// from one.
    void
    check_frames(const Options &options)
    {
      std::vector<std::string> inputs = options.input_paths();
      inputs.emplace_back("-000001.vtu");
      for (const std::string &input : inputs)
        if (std::smatch number;
            std::regex_search(input, number, std::regex(R"(-(\d{6,9})\.p?vtu$)")))
          check_outputs(
            options,
            vtu_file_names(TimeSeries(options.text("output")).frame_path(std::stoul(number.str(1))),
                           n_ranks(MPI_COMM_WORLD)));
    }
  } // namespace

  bool
  wants_series(const Options &options)
  {
    return std::filesystem::path(options.text("output")).extension() == ".pvd";
  }

  Schedule::Schedule(const Options &options)
  {
    const std::vector<std::string> parts = split(options.text("time"), ',');
    AssertThrow(
      parts.size() == 2 || parts.size() == 3,
      ExcInput("--time needs END,STEPS[,GROWTH], not ", excerpt(options.text("time")), "."));
    end     = parse_number(parts[0]).value_or(NAN);
    n_steps = parse_count(parts[1], "--time");
    if (parts.size() == 3)
      growth = parse_number(parts[2]).value_or(NAN);
    AssertThrow(
      end > 0 && std::isfinite(end) && n_steps > 0 && growth >= 1 && growth <= 2,
      ExcInput("--time needs a positive end, at least one step, and a growth from 1 to 2, not ",
               excerpt(options.text("time")),
               "."));
    AssertThrow(
      time_after(1) > 1e-15 * end,
      ExcInput("--time: with this growth the first step would be less than 1e-15 of the whole."));
    AssertThrow(!options.has("estimate") && options.count("adapt") == 0,
                ExcNotApplicable(
                  "--estimate and --adapt are for steady problems, and do not go with --time."));
    AssertThrow(options.count("output-every") > 0, ExcInput("--output-every must be at least 1."));
    outputs = check_outputs(
      options,
      {options.text("output"), beside_report(options, ".csv"), beside_report(options, ".html")});
    if (wants_series(options))
      check_frames(options);
  }

  double
  Schedule::time_after(const unsigned int step) const
  {
    return step == n_steps ?
             end :
           growth == 1 ?
             end * step / n_steps :
             end * std::expm1(step * std::log(growth)) / std::expm1(n_steps * std::log(growth));
  }

  template <int dim>
  Solution<dim>
  TimeRun<dim>::run(Solver<dim> solver, Json &steps, double &step_seconds) const
  {
    TimeSeries         series(options.text("output"));
    std::ofstream      table;
    const ProgressLine progress;
    Solution<dim>      solution;
    double             worst_uncertainty = 0, worst_overshoot = 0;
    for (unsigned int step = 1; step <= schedule.n_steps; ++step)
      {
        const double time = schedule.time_after(step);
        progress.show(concatenate("step ", step, " of ", schedule.n_steps, ", to t = ", time));
        const Statistics earlier = std::exchange(solution, {}).statistics;
        Stopwatch        stopwatch;
        solution = solver.advance(
          schedule.growth == 1 ? schedule.end / schedule.n_steps : time - solver.time(),
          // The solver's time is a rounded sum of steps, which could pass a switch like t <= 10. So
          // the end of a step is the schedule's.
          [&](const double t) { setup.update(t > (1 - 1e-10) * time ? time : t, domain, solver); });
        solution.time = time;
        if (step > 2)
          step_seconds += global_max(stopwatch.lap(), MPI_COMM_WORLD) / (schedule.n_steps - 2);

        Json &entry =
          steps.emplace_back(Json{{"time", time},
                                  {"iterations", solution.statistics.iterations},
                                  {"balance", solution.balance},
                                  {"wells", Json::object()},
                                  {"probes", describe_probes(domain.mesh(), solution, probes)}});
        entry.update(describe_flows(domain, solution));
        solution.statistics += earlier;
        solution.flow_uncertainty = worst_uncertainty =
          std::max(worst_uncertainty, solution.flow_uncertainty);
        solution.overshoot = worst_overshoot = std::max(worst_overshoot, solution.overshoot);
        if (options.has("report"))
          on_root([&] {
            if (step == 1)
              table.open(beside_report(options, ".csv"));
            write_history_row(table, entry, step == 1);
            AssertThrow(table.flush(),
                        ExcFailure(beside_report(options, ".csv"), ": the write failed."));
          });
        if (wants_series(options) &&
            (step % options.count("output-every") == 0 || step == schedule.n_steps))
          {
            CellOutput<dim> output(domain.mesh(), solution);
            add_deck_arrays(domain, output);
            series.add(time, output);
          }
      }
    return solution;
  }

  template struct TimeRun<2>;
  template struct TimeRun<3>;
} // namespace MFD::CLI
