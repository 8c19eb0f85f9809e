// Measures mfdeal against deal.II's elements, and prints the medians of one run.
//
//     mfdeal_benchmark [REPEATS [decks|steps]]    all runs, or only those on faulted decks or in
//     time mfdeal_benchmark REPEATS upscale UPSCALE_PERM DECK...    beside OPM's program
//     mfdeal_benchmark write FILE           a small deck of that kind
//
// Each solve is a process of the mfdeal command, so that its peak memory is its own. Only the
// own loops, and the solves that they are compared with, run in this process.
#include <mfdeal/base/serial_run.h>
#include <mfdeal/grid/generators.h>
#include <mfdeal/solve.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/multithread_info.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria.h>

#include <unistd.h>

#include <cstdio>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>

#include "../../examples/own-loops/mixed_loop.h"
#include "../../examples/own-loops/nodal_loop.h"
#include "beside_opm.h"
#include "faulted_deck.h"

namespace
{
  struct Run
  {
    std::string  method;
    unsigned int n;
    bool         is_distorted;
    unsigned int threads = 1, ranks = 1;

    /// If set, the box is this many times as wide as thick, under a unit drop along x.
    unsigned int aspect = 0;

    std::string
    name() const
    {
      return method + ' ' + std::to_string(n) + (is_distorted ? "^3 distorted" : "^3") +
             (threads > 1 ? ", 2 threads" : "") + (ranks > 1 ? ", 2 ranks" : "") +
             (aspect > 0 ? ", aspect " + std::to_string(aspect) : "");
    }
  };

  using Figures = std::map<std::string, std::vector<double>>;

  std::string
  temporary_file(const std::string &ending)
  {
    return std::filesystem::temp_directory_path() /
           ("mfdeal-benchmark-" + std::to_string(getpid()) + ending);
  }

  /// Adds the @p figures of one solve with these @p options.
  void
  measure(const std::string &launcher, const std::string &options, Figures &figures)
  {
    const std::string report  = temporary_file(".json"),
                      command = launcher + "'" MFDEAL_COMMAND "' solve --tolerance 1e-8 " +
                                options + " --report '" + report + "' >/dev/null";
    if (std::system(command.c_str()) != 0)
      throw std::runtime_error("Failed: " + command);
    const auto result = nlohmann::json::parse(std::ifstream(report));
    std::filesystem::remove(report);
    for (const auto &[phase, seconds] : result["seconds"].items())
      figures[phase].push_back(seconds);
    figures["before solve"].push_back(figures["setup"].back() + figures["assembly"].back());
    figures["iterations"].push_back(result["iterations"]);
    figures["memory"].push_back(result["peak_memory_mb"]);
  }

  void
  measure(const Run &run, Figures &figures)
  {
    const std::string n = std::to_string(run.n), width = std::to_string(run.aspect);
    measure(run.ranks > 1 ?
              "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 mpirun -np 2 " :
              "",
            "--generate box:" + n + ',' + n + ',' + n +
              (run.aspect > 0 ? ':' + width + ',' + width + ",1 --dirichlet 0=1 --dirichlet 1=0" :
                                " --case sines") +
              (run.is_distorted ? " --distort 0.2" : "") + " --method " + run.method +
              " --threads " + std::to_string(run.threads),
            figures);
  }

  /// The command holds the polytopal mesh during a solve with elements too, which their own users
  /// would not.
  double
  mesh_megabytes(const unsigned int n)
  {
    dealii::Triangulation<3> triangulation;
    MFD::Generators::box<3>(triangulation, {n, n, n});
    return double(MFD::Mesh<3>(triangulation).memory_consumption()) / (1024 * 1024);
  }

  /// Times the mixed method on faulted decks of 100,000 and of a million cells.
  void
  compare_decks(const int repeats)
  {
    const std::string                  path = temporary_file(".grdecl");
    std::vector<std::array<double, 3>> medians;
    for (const auto &[nx, nz] : {std::pair(50, 40), {158, 40}})
      {
        write_faulted_deck(path, nx, nz);
        Figures figures;
        for (int repeat = 0; repeat < repeats; ++repeat)
          measure("", "--mesh '" + path + "' --dirichlet 0=1 --dirichlet 1=0 --threads 1", figures);
        const auto [building, solving, memory] = medians.emplace_back(
          std::array{median_of(figures["mesh"]) + median_of(figures["setup"]),
                     median_of(figures["assembly"]) + median_of(figures["solve"]),
                     median_of(figures["memory"])});
        std::printf("deck of %d cells: read and built in %.2f s, solved in %.2f s and %.0f "
                    "iterations, %.0f MB\n",
                    nx * nx * nz,
                    building,
                    solving,
                    median_of(figures["iterations"]),
                    memory);
      }
    std::filesystem::remove(path);
    std::printf("large deck: building over solving %.2f; over the small one, building %.2f, "
                "solving %.2f, memory %.2f\n",
                medians[1][0] / medians[1][1],
                medians[1][0] / medians[0][0],
                medians[1][1] / medians[0][1],
                medians[1][2] / medians[0][2]);
  }

  /// Times 50 steps of a pumping test against one steady solve, in a box whose sides hold u.
  void
  compare_time_steps(const int repeats)
  {
    for (const std::string method : {"nodal", "mixed"})
      {
        const std::string model =
          "--generate box:64,64,32:1600,1600,160 --diffusion '1e-10;1e-10;1e-11' --dirichlet 0=1e7 "
          "--dirichlet 1=1e7 "
          "--well P=810,790,0,810,790,160,0.1,rate=-0.01 --threads 1 --method " +
          method;
        Figures steady, stepped;
        for (int repeat = 0; repeat < repeats; ++repeat)
          {
            measure("", model, steady);
            measure("", model + " --time 1e6,50 --storage 1e-10 --initial 1e7", stepped);
          }
        std::printf("%s: steady %.2f s and %.0f iterations; 50 steps take %.1f times the time, "
                    "%.1f times the iterations and %.2f times the memory\n",
                    method.c_str(),
                    median_of(steady["total"]),
                    median_of(steady["iterations"]),
                    median_of(stepped["total"]) / median_of(steady["total"]),
                    median_of(stepped["iterations"]) / median_of(steady["iterations"]),
                    median_of(stepped["memory"]) / median_of(steady["memory"]));
      }
  }

  /// Times the loops of examples/own-loops and a second solve against MFD::solve(), from the mesh
  /// to the Solution.
  void
  compare_public_paths(const int repeats)
  {
    using namespace MFD;
    dealii::MultithreadInfo::set_thread_limit(1);
    const Problem<3> problem = make_case<3>("sines");
    Settings<3>      settings;
    settings.solver.tolerance = 1e-8;
    for (const Method method : {Method::nodal, Method::mixed})
      {
        dealii::Triangulation<3> triangulation;
        Generators::box<3>(triangulation, {64, 64, 64});
        if (method == Method::nodal)
          dealii::GridTools::distort_random(0.2, triangulation);
        const Mesh<3>       mesh(triangulation);
        const auto          loop = method == Method::nodal ? nodal_loop<3> : mixed_loop<3>;
        Solver<3>           solver(mesh, problem, method, settings);
        std::vector<double> own, again;
        for (int repeat = 0; repeat < repeats; ++repeat)
          {
            const double whole = seconds([&] { solve(mesh, problem, method, settings); });
            own.push_back(
              seconds([&] { loop(mesh, problem, dealii::Functions::ZeroFunction<3>(), 1e-8); }) /
              whole);
            solver.set_source(problem.source);
            again.push_back(seconds([&] { solver.solve(); }) / whole);
          }
        std::printf(
          "%s 64^3 over MFD::solve: own loop %.2f, a further solve with a new source %.2f\n",
          to_string(method),
          median_of(own),
          median_of(again));
      }
  }

  void
  benchmark(const int repeats)
  {
    std::vector<Run> runs = {{"fe", 64, true}, {"rt", 64, false}};
    for (const auto &[method, is_distorted] : {std::pair("nodal", true), {"mixed", false}})
      {
        for (const unsigned int n : {16, 30, 32, 64, 65})
          runs.push_back({method, n, is_distorted});
        runs.insert(runs.end(), {{method, 64, is_distorted, 2}, {method, 64, is_distorted, 1, 2}});
      }
    runs.insert(runs.end(), {{"mixed", 16, true}, {"mixed", 64, true}});
    for (const char *method : {"nodal", "mixed"})
      for (const unsigned int aspect : {1, 100, 1000})
        runs.push_back({method, 24, true, 1, 1, aspect});
    std::map<std::string, Figures> results;
    for (int repeat = 0; repeat < repeats; ++repeat)
      for (const Run &run : runs)
        measure(run, results[run.name()]);
    const auto median = [&](const Run &run, const char *figure) {
      return median_of(results.at(run.name()).at(figure));
    };

    std::printf("%-34s %7s %8s %8s %7s %7s %5s %6s\n",
                "medians",
                "setup",
                "assembly",
                "precond.",
                "solve",
                "total",
                "its",
                "MB");
    for (const Run &run : runs)
      std::printf("%-34s %7.3f %8.3f %8.3f %7.3f %7.3f %5.0f %6.0f\n",
                  run.name().c_str(),
                  median(run, "setup"),
                  median(run, "assembly"),
                  median(run, "preconditioner"),
                  median(run, "solve"),
                  median(run, "total"),
                  median(run, "iterations"),
                  median(run, "memory"));

    const auto ratio = [&](const char *figure, const Run &a, const Run &b) {
      std::printf("%-12s  %-34s over  %-34s %6.2f\n",
                  figure,
                  a.name().c_str(),
                  b.name().c_str(),
                  median(a, figure) / median(b, figure));
    };
    std::printf("\n");
    ratio("total", {"nodal", 64, true}, runs[0]);
    ratio("total", {"mixed", 64, false}, runs[1]);
    std::printf("memory of nodal over fe without the polytopal mesh: %.2f\n",
                median({"nodal", 64, true}, "memory") /
                  (median(runs[0], "memory") - mesh_megabytes(64)));
    for (const auto &[method, is_distorted] : {std::pair("nodal", true), {"mixed", false}})
      {
        ratio("total", {method, 65, is_distorted}, {method, 30, is_distorted});
        ratio("memory", {method, 65, is_distorted}, {method, 30, is_distorted});
        ratio("iterations", {method, 64, is_distorted}, {method, 16, is_distorted});
        ratio("before solve", {method, 64, is_distorted}, {method, 64, is_distorted, 2});
        ratio("total", {method, 64, is_distorted}, {method, 64, is_distorted, 1, 2});
        ratio("total", {method, 24, true, 1, 1, 100}, {method, 24, true, 1, 1, 1});
      }
  }
} // namespace

int
main(int argc, char **argv)
{
  try
    {
      if (argc == 3 && std::string(argv[1]) == "write")
        {
          write_faulted_deck(argv[2], 30, 8);
          return 0;
        }
      const int repeats = argc > 1 ? std::max(1, std::stoi(argv[1])) : 5;
      if (argc > 4 && std::string(argv[2]) == "upscale")
        {
          for (int deck = 4; deck < argc; ++deck)
            compare_with_opm(argv[3], argv[deck], repeats);
          return 0;
        }
      const std::string part = argc > 2 ? argv[2] : "";
      if (part != "steps")
        compare_decks(repeats);
      if (part != "decks")
        compare_time_steps(repeats);
      if (!part.empty())
        return 0;
      benchmark(repeats);
      // Only now, or the commands would take themselves for a part of this MPI job.
      MFD::isolate_serial_run();
      const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
      compare_public_paths(repeats);
      return 0;
    }
  catch (const std::exception &error)
    {
      std::fprintf(stderr, "%s\n", error.what());
      return 1;
    }
}
