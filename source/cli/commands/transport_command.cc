#include <mfdeal/transport/transport.h>

#include "cli/reports/cell_files.h"
#include "cli/reports/flight_report.h"
#include "cli/reports/histories.h"
#include "cli/reports/printout.h"
#include "cli/reports/reservoir_report.h"
#include "cli/setup/periodic_sides.h"
#include "cli/setup/tracer_setup.h"
#include "commands.h"
#include "solvers/time/run_totals.h"
#include "time_run.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    /// Solves a steady flow, and carries a tracer in it or finds its time of flight.
    template <int dim>
    class TransportRun
    {
    public:
      /// The @p options are those of the tracer.
      TransportRun(MeshSource     source,
                   const Options &options,
                   const Options &of_flow,
                   const bool     needs_triangulation)
        : options(options)
        , of_flow(of_flow)
        , probes(parse_probes<dim>(options))
        , join_sides(periodic_sides<dim>(of_flow, source.file, needs_triangulation))
        , domain(std::move(source), of_flow, needs_triangulation, join_sides)
      {
        if (needs_triangulation)
          domain.triangulation();
      }

      void
      run(const std::optional<TimeSpan> &span)
      {
        const Settings<dim> settings = make_settings<dim>(of_flow);
        const Method        method   = choose_method(of_flow, false);
        problem                      = ProblemSetup<dim>(of_flow).on(domain);
        domain.split_agglomerates(problem, agglomerate_rock_of(method, settings));
        const Mesh<dim> &mesh = domain.mesh();
        print_mesh(domain);
        report_reservoir(domain.source.file, report);
        const TracerSetup<dim>            setup(options, domain, problem.wells);
        std::optional<ExactSolution<dim>> exact;
        if (options.has("exact"))
          exact = {Expression((span ? options.at_time(span->end) : options).text("exact"),
                              "exact",
                              domain.source.file.section)};
        suggest_cellwise(of_flow, mesh, problem);

        flow                   = solve(mesh, problem, method, settings);
        const Json flow_report = CLI::describe(domain, mesh, problem, method, flow, settings);
        print_solution(flow_report);
        for (const char *key : {"mesh",
                                "dimension",
                                "method",
                                "cells",
                                "volume",
                                "boundary_names",
                                "boundary_flux",
                                "wells",
                                "balance",
                                "nonlinear_iterations",
                                "warnings"})
          if (flow_report.contains(key))
            report[key] = flow_report[key];

        Stopwatch                  stopwatch;
        std::optional<FlightTimes> times;
        if (!span)
          times = time_of_flight(mesh, problem, flow, setup.tracer.porosity);
        const Solution<dim> result  = span ? carry(*span, setup) : describe_times(*times);
        const double        seconds = global_max(stopwatch.lap(), MPI_COMM_WORLD),
                     of_solve       = flow_report["seconds"]["total"];
        report["seconds"]           = {{"mesh", domain.mesh_seconds},
                                       {"flow", of_solve},
                                       {"transport", seconds},
                                       {"total", of_solve + seconds}};
        describe_result(result, exact, span ? "c" : "time of flight");
        report["flow"] = flow_report;
        write(result, times);
      }

    private:
      /// Those that carry the face fluxes.
      const Mesh<dim> &
      cells() const
      {
        return flow.fine ? domain.mesh().finest() : domain.mesh();
      }

      /// Reports the @p times, and returns those from the inflow as a solution on the cells().
      Solution<dim>
      describe_times(const FlightTimes &times)
      {
        AssertThrow(times.flow > 0,
                    ExcInput("Nothing flows through the model, so there is no time of flight. Give "
                             "the sides different values, or add wells."));
        report_flight_times(times, domain.boundary_groups(), "sources", report);
        Solution<dim> solution = empty_solution(cells());
        solution.fluxes        = (flow.fine ? *flow.fine : flow).fluxes;
        solution.statuses.resize(cells().n_cells(), CellStatus::cut_off);
        for (Index part = 0; part < times.from_inflow.size(); ++part)
          if (const Index c = cells().parent(part); std::isfinite(times.from_inflow[part]))
            std::tie(solution.values[c], solution.statuses[c]) =
              std::pair(times.from_inflow[part], CellStatus::active);
        solution.exclusions.n_cut_off_cells = GlobalIndex(global_sum(
          std::count(solution.statuses.begin(), solution.statuses.end(), CellStatus::cut_off),
          MPI_COMM_WORLD));
        return solution;
      }

      /// The flows and the probes of a @p transport, whose last result is this @p solution.
      Json
      describe_state(const Transport<dim> &transport, const Solution<dim> &solution) const
      {
        Json entry = {{"balance", solution.balance},
                      {"wells", Json::object()},
                      {"probes", describe_probes(cells(), solution, probes)}};
        entry.update(describe_flows(domain, solution));
        const auto effluents  = transport.effluents();
        entry["breakthrough"] = Json::object();
        for (const auto &[number, group] : domain.boundary_groups())
          {
            Effluent sum;
            for (const BoundaryId id : group.ids)
              sum = {sum.water + effluents.at(id).water, sum.tracer + effluents.at(id).tracer};
            entry["breakthrough"][std::to_string(number)] =
              sum.water > 0 ? sum.tracer / sum.water : 0;
          }
        return entry;
      }

      /// Takes and reports the steps of the tracer, and returns the last.
      Solution<dim>
      carry(const TimeSpan &span, const TracerSetup<dim> &setup)
      {
        setup.note_idle_inflows(flow);
        Transport<dim> transport(domain.mesh(), problem, flow, setup.tracer, setup.settings);
        const std::vector<StepEnd> ends = plan_run(options, cells(), span.times_from(0), {});
        const bool                 has_changing_inflows = options.uses_time("inflow");
        StepFiles                  files(options, ends);
        const ProgressLine         progress;
        Solution<dim>              solution;
        unsigned int               earlier_iterations = 0;
        for (auto end = ends.begin() + 1; end != ends.end(); ++end)
          {
            progress.show(concatenate(
              "step ", steps.size() + 1, " of ", files.n_steps, ", to t = ", end->time));
            const RunTotals earlier(solution);
            solution      = transport.advance(end->time - end[-1].time, [&](const double t) {
              if (has_changing_inflows)
                transport.set_inflows(setup.inflows_at(time_of_data(t, end[-1], *end)));
            });
            solution.time = end->time;
            earlier.add_to(solution, end->is_reported);
            if (!end->is_reported)
              continue;
            const unsigned int iterations = solution.statistics.iterations;
            steps.push_back(
              {{"time", end->time},
               {"iterations", iterations - std::exchange(earlier_iterations, iterations)}});
            steps.back().update(describe_state(transport, solution));
            files.add_row([&](std::ostream &out, const bool is_first) {
              write_history_row(out, steps.back(), is_first);
            });
            if (files.is_frame_due())
              files.series.add(end->time, output_of(solution));
          }

        report.update(steps.back());
        report.erase("probes");
        report.update({{"iterations", solution.statistics.iterations},
                       {"substeps", transport.n_substeps()},
                       {"overshoot", solution.overshoot}});
        print("tracer",
              steps.size(),
              " steps in ",
              transport.n_substeps(),
              " parts, to t = ",
              rounded(solution.time, 8));
        print_flows(report, "c");
        print_budget(report["budget"]);
        print("balance", scientific(solution.balance), " of the tracer");
        for (const std::string &warning : transport.warnings())
          {
            print("WARNING", warning);
            report["warnings"].push_back(warning);
          }
        return solution;
      }

      void
      describe_result(const Solution<dim>                     &result,
                      const std::optional<ExactSolution<dim>> &exact,
                      const std::string                       &quantity)
      {
        const auto [minimum, maximum] = value_range(cells(), result);
        report.update({{"minimum", minimum}, {"maximum", maximum}});
        print(quantity, "from ", rounded(minimum, 6), " to ", rounded(maximum, 6));
        if (exact)
          report["errors"] = CLI::describe(compute_errors<dim>(cells(), result, *exact, 1.));
        print_errors(report);
        if (!probes.empty())
          report["probes"] = describe_probes(cells(), result, probes);
        print_probes(report, options.has("time") ? "c" : "time");
        print("seconds",
              "flow ",
              rounded(report["seconds"]["flow"]),
              ", transport ",
              rounded(report["seconds"]["transport"]));
      }

      CellOutput<dim>
      output_of(const Solution<dim> &result) const
      {
        CellOutput<dim>      output(cells(), result);
        const Solution<dim> &water = flow.fine ? *flow.fine : flow;
        output.add("flow_u", [&](const Index c) {
          return water.value({cells(), cells().parent(c)}, cells().finest().centroid(c));
        });
        add_file_data(domain, output);
        return output;
      }

      void
      write(const Solution<dim> &result, const std::optional<FlightTimes> &times)
      {
        OutputFiles files(MPI_COMM_WORLD);
        const bool  has_page = !times && options.has("report");
        if (!times)
          report["steps"] = std::move(steps);
        if (has_page)
          on_root([&] {
            files.write(beside_report(options, ".html"),
                        [&](std::ostream &out) { write_history_page(out, report); });
          });
        if (options.has("output") && !wants_series(options))
          {
            CellOutput<dim> output = output_of(result);
            if (times)
              output.add_flight_times(*times);
            write_cell_files(options, output, files);
          }
        report["peak_memory_mb"] = peak_memory_mb();
        finish(options, report, files);
        if (has_page)
          print("wrote", beside_report(options, ".csv"), " and ", beside_report(options, ".html"));
        if (options.has("output"))
          print("wrote",
                wants_series(options) ? options.text("output") : cell_file_names(options).back());
      }

      const Options                         &options, &of_flow;
      const std::vector<Point<dim>>          probes;
      const typename Domain<dim>::SideJoiner join_sides;
      Domain<dim>                            domain;
      Problem<dim>                           problem;
      Solution<dim>                          flow;
      Json report = new_report("transport"), steps = Json::array();
    };
  } // namespace

  void
  run_transport(const Options &options)
  {
    const Options           of_flow = options_of_flow(options);
    std::optional<TimeSpan> span;
    if (options.has("time"))
      span.emplace(options);
    AssertThrow(span || !wants_series(options),
                ExcInput("A series FILE.pvd needs --time; the time of flight goes into FILE.vtu."));
    std::vector<std::string> outputs = check_outputs(options, cell_file_names(options));
    if (span)
      for (const std::string &path : check_time_run(options))
        outputs.push_back(path);
    const bool needs_triangulation = options.text("method") == "rt" || uses_data_out(options);
    MeshSource source              = load_single_source(of_flow, outputs, needs_triangulation);
    if (source.file.dimension == 2)
      TransportRun<2>(std::move(source), options, of_flow, needs_triangulation).run(span);
    else
      TransportRun<3>(std::move(source), options, of_flow, needs_triangulation).run(span);
  }
} // namespace MFD::CLI
