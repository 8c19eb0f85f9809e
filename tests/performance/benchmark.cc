// Measures mfdeal against deal.II's elements, and prints the medians of one run.
//
//     mfdeal_benchmark [REPEATS]
//
// Each solve is a process of the mfdeal command, so that its peak memory is its own.
#include <mfdeal/grid/generators.h>

#include <deal.II/grid/tria.h>

#include <unistd.h>

#include <cstdio>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>

namespace
{
  struct Run
  {
    std::string  method;
    unsigned int n;
    bool         is_distorted;
    unsigned int threads = 1, ranks = 1;

    std::string
    name() const
    {
      return method + ' ' + std::to_string(n) + (is_distorted ? "^3 distorted" : "^3") +
             (threads > 1 ? ", 2 threads" : "") + (ranks > 1 ? ", 2 ranks" : "");
    }
  };

  using Figures = std::map<std::string, std::vector<double>>;

  void
  measure(const Run &run, Figures &figures)
  {
    const std::string report = std::filesystem::temp_directory_path() /
                               ("mfdeal-benchmark-" + std::to_string(getpid()) + ".json"),
                      n = std::to_string(run.n);
    const std::string command =
      std::string(run.ranks > 1 ?
                    "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 mpirun -np 2 " :
                    "") +
      "'" MFDEAL_COMMAND "' solve --case sines --tolerance 1e-8 --generate box:" + n + ',' + n +
      ',' + n + (run.is_distorted ? " --distort 0.2" : "") + " --method " + run.method +
      " --threads " + std::to_string(run.threads) + " --report '" + report + "' >/dev/null";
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

  /// The command holds the polytopal mesh during a solve with elements too, which their own users
  /// would not.
  double
  mesh_megabytes(const unsigned int n)
  {
    dealii::Triangulation<3> triangulation;
    MFD::Generators::box<3>(triangulation, {n, n, n});
    return double(MFD::Mesh<3>(triangulation).memory_consumption()) / (1024 * 1024);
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
    std::map<std::string, Figures> results;
    for (int repeat = 0; repeat < repeats; ++repeat)
      for (const Run &run : runs)
        measure(run, results[run.name()]);
    const auto median = [&](const Run &run, const char *figure) {
      std::vector<double> values = results.at(run.name()).at(figure);
      std::sort(values.begin(), values.end());
      return values[values.size() / 2];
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
      std::printf("%-12s  %-32s over  %-32s %6.2f\n",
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
      }
  }
} // namespace

int
main(const int argc, char **argv)
{
  try
    {
      benchmark(argc > 1 ? std::max(1, std::stoi(argv[1])) : 5);
      return 0;
    }
  catch (const std::exception &error)
    {
      std::fprintf(stderr, "%s\n", error.what());
      return 1;
    }
}
