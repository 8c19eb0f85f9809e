#include "time_run.h"

#include <mfdeal/io/vtu.h>

#include <filesystem>
#include <regex>

#include "base/stopwatch.h"
#include "cli/console.h"
#include "cli/reports/histories.h"
#include "cli/reports/reservoir_report.h"
#include "cli/setup/restart.h"
#include "io/text.h"
#include "solvers/time/run_totals.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    /// Throws if a frame of the series could not be written, or is an input. A restart may continue
    /// its own series.
    void
    check_frames(const Options &options)
    {
      std::vector<std::string> inputs       = options.input_paths();
      bool                     is_continued = false;
      collectively(MPI_COMM_WORLD, [&] {
        is_continued =
          TimeSeries(options.text("output")).continue_after(options.text("restart")).has_value();
      });
      if (is_continued)
        return;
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

  std::vector<std::string>
  check_time_run(const Options &options)
  {
    AssertThrow(!options.has("estimate") && options.count("adapt") == 0,
                ExcNotApplicable(
                  "--estimate and --adapt are for steady problems, and do not go with --time."));
    AssertThrow(options.count("output-every") > 0, ExcInput("--output-every must be at least 1."));
    std::vector<std::string> outputs = check_outputs(
      options,
      {options.text("output"), beside_report(options, ".csv"), beside_report(options, ".html")});
    if (wants_series(options))
      check_frames(options);
    return outputs;
  }

  template <int dim>
  std::vector<StepEnd>
  plan_run(const Options      &options,
           const Mesh<dim>    &mesh,
           std::vector<double> times,
           const WellSchedule &schedule)
  {
    const auto [low, high] = mesh.bounding_box();
    const auto in_space    = [](const Point<dim> &x) {
      return Point<3>(x[0], x[1], dim == 3 ? x[dim - 1] : 0);
    };
    std::vector<StepEnd> ends =
      plan_steps(std::move(times), schedule, time_signals(options, in_space(low), in_space(high)));
    if (const auto n = std::count_if(
          ends.begin(), ends.end(), [](const StepEnd &end) { return !end.is_reported; });
        n > 0)
      note(concatenate("The steps are cut at ",
                       n,
                       " more time",
                       n > 1 ? "s" : "",
                       ", where a formula jumps or bends."));
    return ends;
  }

  StepFiles::StepFiles(const Options &options, const std::size_t n_steps)
    : n_steps(n_steps)
    , series(options.text("output"))
    , options(options)
  {
  }

  StepFiles::StepFiles(const Options &options, const std::vector<StepEnd> &ends)
    : StepFiles(options,
                std::count_if(ends.begin() + 1, ends.end(), std::mem_fn(&StepEnd::is_reported)))
  {
  }

  void
  StepFiles::add_row(const std::function<void(std::ostream &, bool)> &write_row)
  {
    ++n_rows;
    if (options.has("report"))
      on_root([&] {
        if (n_rows == 1)
          table.open(beside_report(options, ".csv"));
        write_row(table, n_rows == 1);
        AssertThrow(table.flush(),
                    ExcFailure(beside_report(options, ".csv"), ": the write failed."));
      });
  }

  bool
  StepFiles::is_frame_due() const
  {
    return wants_series(options) &&
           (n_rows % options.count("output-every") == 0 || n_rows == n_steps);
  }

  template <int dim>
  Solution<dim>
  TimeRun<dim>::advance(const StepEnd &start, const StepEnd &end, Solver<dim> &solver) const
  {
    Solution<dim> solution = solver.advance(end.time - start.time, [&](const double t) {
      setup.update(time_of_data(t, start, end), domain, solver);
    });
    solution.time          = end.time;
    return solution;
  }

  template <int dim>
  Solution<dim>
  TimeRun<dim>::run(Solver<dim> solver, Json &steps, double &step_seconds) const
  {
    resume_from_file(options, domain, solver);
    const std::vector<StepEnd> ends = plan_run(
      options, domain.mesh(), span.times_from(solver.time()), solver.problem().transient->schedule);
    StepFiles files(options, ends);
    collectively(MPI_COMM_WORLD, [&] { files.series.continue_after(options.text("restart")); });
    const ProgressLine progress;
    Solution<dim>      solution;
    unsigned int       earlier_iterations = 0;
    for (auto end = ends.begin() + 1; end != ends.end(); ++end)
      {
        const std::size_t step = steps.size() + 1;
        progress.show(concatenate("step ", step, " of ", files.n_steps, ", to t = ", end->time));
        const RunTotals earlier(std::exchange(solution, {}));
        Stopwatch       stopwatch;
        solution = advance(end[-1], *end, solver);
        if (step > 2)
          step_seconds += global_max(stopwatch.lap(), MPI_COMM_WORLD) / double(files.n_steps - 2);
        earlier.add_to(solution, end->is_reported);
        if (!end->is_reported)
          continue;

        Json &entry = steps.emplace_back(
          Json{{"time", end->time},
               {"iterations", solution.statistics.iterations - earlier_iterations},
               {"balance", solution.balance},
               {"wells", Json::object()},
               {"probes", describe_probes(domain.mesh(), solution, probes)}});
        entry.update(describe_flows(domain, solution));
        earlier_iterations = solution.statistics.iterations;
        files.add_row(
          [&](std::ostream &out, const bool is_first) { write_history_row(out, entry, is_first); });
        if (files.is_frame_due())
          {
            CellOutput<dim> output(domain.mesh(), solution);
            add_file_data(domain, output);
            Problem<dim> problem = solver.problem();
            problem.diffusion    = diffusion_of(problem, solution);
            add_model(domain.source.file, problem, output);
            files.series.add(end->time, output);
          }
      }
    return solution;
  }

#define INSTANTIATE(dim)                                                            \
  template std::vector<StepEnd> plan_run(                                           \
    const Options &, const Mesh<dim> &, std::vector<double>, const WellSchedule &); \
  template struct TimeRun<dim>;
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::CLI
