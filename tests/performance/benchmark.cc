// Measures mfdeal against deal.II's elements, and prints the medians of one run.
//     mfdeal_benchmark [REPEATS [PART]]
//     mfdeal_benchmark REPEATS upscale UPSCALE_PERM DECK...
//     mfdeal_benchmark REPEATS run FLOW DECK...
//     mfdeal_benchmark REPEATS multiscale SPE10_TABLE LAYERS
//     mfdeal_benchmark REPEATS field DECK...
//     mfdeal_benchmark REPEATS transport OPTIONS
//
// The parts are boxes, decks, steps, ranks, errors, degrees, hints, start and multigrids. The
// second and third forms run beside OPM's programs, the fourth on the top layers of SPE10, and the
// fifth compares the methods on decks of your own. The last times a tracer in the flow that these
// options describe.
#include <mfdeal/base/serial_run.h>

#include <deal.II/base/mpi.h>

#include <cstdio>

#include "accuracy.h"
#include "beside_opm.h"
#include "in_process.h"
#include "models.h"
#include "other_multigrids.h"
#include "spe10.h"
#include "tracers.h"
#include "traffic.h"

namespace
{
  void
  print_row(const std::string &name, const std::array<double, 7> &figures)
  {
    const auto [setup, assembly, preconditioner, solve, total, iterations, memory] = figures;
    std::printf("%-36s %7.3f %8.3f %8.3f %7.3f %7.3f %5.0f %6.0f\n",
                name.c_str(),
                setup,
                assembly,
                preconditioner,
                solve,
                total,
                iterations,
                memory);
  }

  /// The runs on boxes, which take turns so that a slow spell of the machine meets all alike.
  class Boxes
  {
  public:
    explicit Boxes(const int repeats)
    {
      for (const auto &[method, is_distorted] : families)
        {
          for (const unsigned int n : {30, 65, 64})
            runs.push_back({method, n, is_distorted});
          runs.insert(runs.end(),
                      {{method, 64, is_distorted, 2}, {method, 64, is_distorted, 1, 2}});
        }
      runs.push_back({"cellwise", 64, true});
      for (const char *method : {"nodal", "mixed", "cellwise"})
        for (const unsigned int aspect : {1, 100})
          runs.push_back({method, 24, true, 1, 1, aspect});
      for (int repeat = 0; repeat < repeats; ++repeat)
        for (const Run &run : runs)
          measure(run, results[run.name()]);
    }

    void
    print_table(const std::array<double, 3> &own_q1) const
    {
      std::printf("%-36s   setup assembly precond.   solve   total   its     MB\n", "medians");
      for (const Run &run : runs)
        print_row(run.name(),
                  {median(run, "setup"),
                   median(run, "assembly"),
                   median(run, "preconditioner"),
                   median(run, "solve"),
                   median(run, "total"),
                   median(run, "iterations"),
                   median(run, "memory")});
      const double setup = median(q1, "setup"), assembly = median(q1, "assembly");
      print_row(
        "fe with mfdeal's multigrid",
        {setup, assembly, own_q1[0], own_q1[1], setup + assembly + own_q1[1], own_q1[2], NAN});
    }

    void
    print_ratios() const
    {
      print_ratio("total", {"nodal", 64, true}, q1);
      print_ratio("total", {"mixed", 64, false}, rt0);
      print_ratio("total", {"mixed", 64, true}, rt0);
      print_ratio("memory", {"mixed", 64, true}, rt0);
      print_ratio("total", {"cellwise", 64, true}, {"mixed", 64, true});
      for (const char *method : {"nodal", "mixed", "cellwise"})
        print_ratio("total", {method, 24, true, 1, 1, 100}, {method, 24, true, 1, 1, 1});
      const double bandwidth = measure_bandwidth();
      for (const auto &[method, is_distorted] : families)
        {
          const Run run{method, 64, is_distorted};
          print_ratio("total", run, {method, 64, is_distorted, 2});
          print_ratio("total", run, {method, 64, is_distorted, 1, 2});
          print_ratio("total", {method, 65, is_distorted}, {method, 30, is_distorted});
          const double bytes = median(run, "iterations") *
                               bytes_per_iteration(median(run, "unknowns"),
                                                   median(run, "matrix_entries"),
                                                   run.method == "mixed" && is_distorted),
                       time = median(run, "solve") - median(run, "preconditioner");
          std::printf(
            "%s: the iterations move %.1f GB in %.2f s, at %.2f of the bandwidth of %.1f GB/s\n",
            run.name().c_str(),
            bytes / 1e9,
            time,
            bytes / time / bandwidth,
            bandwidth / 1e9);
        }
    }

  private:
    double
    median(const Run &run, const char *figure) const
    {
      return median_of(results.at(run.name()).at(figure));
    }

    void
    print_ratio(const char *figure, const Run &a, const Run &b) const
    {
      std::printf("%-7s %-34s over  %-34s %6.2f\n",
                  figure,
                  a.name().c_str(),
                  b.name().c_str(),
                  median(a, figure) / median(b, figure));
    }

    const std::vector<std::pair<const char *, bool>> families = {
      {"nodal", true}, {"mixed", false}, {"mixed", true}};
    const Run                      q1{"fe", 64, true}, rt0{"rt", 64, false};
    std::vector<Run>               runs = {rt0, q1};
    std::map<std::string, Figures> results;
  };

  /// Times the whole process of a solve on 8 cells.
  void
  compare_start_up(const int repeats)
  {
    const auto time = [](const std::string &command) {
      return seconds([&] {
        if (std::system((command + " >/dev/null").c_str()) != 0)
          throw std::runtime_error("Failed: " + command);
      });
    };
    std::vector<double> own, empty, with_mpi;
    for (int repeat = 0; repeat < 6 * repeats; ++repeat)
      {
        own.push_back(
          time("'" MFDEAL_COMMAND "' solve --generate box:2,2,2 --case sines --threads 1"));
        empty.push_back(time("'" MFDEAL_EMPTY "'"));
        with_mpi.push_back(time("'" MFDEAL_EMPTY "' mpi"));
      }
    std::printf("8 cells take %.2f s: %.2f times an empty deal.II program, and %.2f times one that "
                "starts MPI\n",
                median_of(own),
                median_of(own) / median_of(empty),
                median_of(own) / median_of(with_mpi));
  }

  void
  count_iterations_by_ranks()
  {
    for (Run run : {Run{"nodal", 48, true},
                    {"mixed", 48, false},
                    {"mixed", 48, true},
                    {"nodal", 24, true, 1, 1, 100},
                    {"mixed", 24, true, 1, 1, 100}})
      {
        std::printf("%s, iterations on 1, 2, 4 and 8 ranks:", run.name().c_str());
        for (Figures figures; run.ranks <= 8; run.ranks *= 2)
          {
            measure(run, figures);
            std::printf(" %.0f", figures["iterations"].back());
          }
        std::printf("\n");
      }
  }

  /// What the hints of base/memory_hints.h gain.
  void
  compare_memory_hints(const int repeats)
  {
    const std::array<std::string, 3> environments = {
      "", "MFDEAL_NO_HUGE_PAGES=1 ", "MFDEAL_NO_PREFETCH=1 "};
    for (const Run &run : {Run{"nodal", 64, true},
                           {"mixed", 64, false},
                           {"mixed", 64, true},
                           {"mixed", 24, true, 1, 1, 100}})
      {
        std::array<Figures, 3> figures;
        for (int repeat = 0; repeat < repeats; ++repeat)
          for (unsigned int i = 0; i < 3; ++i)
            measure(run, figures[i], environments[i]);
        const double with_both = median_of(figures[0]["total"]);
        std::printf("%s: %.2f times as long without huge pages, %.2f without prefetches\n",
                    run.name().c_str(),
                    median_of(figures[1]["total"]) / with_both,
                    median_of(figures[2]["total"]) / with_both);
      }
  }
} // namespace

int
main(int argc, char **argv)
{
  try
    {
      const int repeats = argc > 1 ? std::max(1, std::stoi(argv[1])) : 5;
      if (argc > 4 && (std::string(argv[2]) == "upscale" || std::string(argv[2]) == "run"))
        {
          for (int deck = 4; deck < argc; ++deck)
            (std::string(argv[2]) == "run" ? compare_with_flow :
                                             compare_with_opm)(argv[3], argv[deck], repeats);
          return 0;
        }
      if (argc > 3 && std::string(argv[2]) == "field")
        {
          for (int deck = 3; deck < argc; ++deck)
            compare_on_field(argv[deck], repeats);
          return 0;
        }
      if (argc == 4 && std::string(argv[2]) == "transport")
        {
          compare_transport(argv[3], repeats);
          return 0;
        }
      if (argc == 5 && std::string(argv[2]) == "multiscale")
        {
          compare_multiscale(argv[3], std::stoul(argv[4]), repeats);
          return 0;
        }
      const std::string part     = argc > 2 ? argv[2] : "";
      bool              is_known = false;
      const auto        wants    = [&](const char *name) {
        is_known = is_known || part.empty() || part == name;
        return part.empty() || part == name;
      };
      if (wants("decks"))
        {
          compare_decks(repeats, "mixed", false);
          compare_decks(repeats, "cellwise", true);
        }
      if (wants("steps"))
        compare_time_steps(repeats);
      if (wants("ranks"))
        count_iterations_by_ranks();
      if (wants("errors"))
        list_errors(repeats);
      if (wants("degrees"))
        compare_degrees(repeats);
      if (wants("hints"))
        compare_memory_hints(repeats);
      if (wants("start"))
        compare_start_up(repeats);
      std::optional<Boxes> boxes;
      if (wants("boxes"))
        boxes.emplace(repeats).print_ratios();
      // Only now, or the commands would take themselves for a part of this MPI job.
      MFD::isolate_serial_run();
      const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
      if (boxes)
        {
          boxes->print_table(solve_q1_with_own_multigrid(repeats));
          compare_public_paths(repeats);
        }
      if (wants("multigrids"))
        compare_multigrids(repeats);
      if (!is_known)
        throw std::runtime_error("The parts are boxes, decks, steps, ranks, errors, degrees, "
                                 "hints, start and multigrids, not " +
                                 part);
      return 0;
    }
  catch (const std::exception &error)
    {
      std::fprintf(stderr, "%s\n", error.what());
      return 1;
    }
}
