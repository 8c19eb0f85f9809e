#include <mfdeal/base/serial_run.h>
#include <mfdeal/io/mesh_file.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/multithread_info.h>

#include <thread>

#include "cli/commands/commands.h"
#include "console.h"
#include "io/text.h"

namespace
{
  using namespace MFD;
  using namespace MFD::CLI;
  using Arguments = std::vector<std::string>;

  enum Status
  {
    success   = 0,
    bad_input = 2,
    failure   = 3
  };

  /// The manual's page.
  std::string
  describe_formats()
  {
    std::string text = "# Mesh formats\n\nThe content of a file tells its format. `mfdeal formats` "
                       "prints this page, and [meshes](meshes.md) says what all have in "
                       "common.\n\n| Format | What is read | Ids |\n|---|---|---|\n";
    for (const auto &[title, contents, ids] : mesh_formats())
      text += internal::concatenate("| ", title, " | ", contents, " | ", ids, " |\n");
    return text;
  }

  /// The answer to a request that needs no computation, or empty.
  std::string
  information(const Arguments &arguments)
  {
    using internal::contains;
    if (contains(arguments, "--help") || contains(arguments, "-h") ||
        arguments == Arguments{"help"})
      return Options::help();
    if (arguments == Arguments{"parameters"})
      return Options::default_file();
    if (arguments == Arguments{"parameters", "--markdown"})
      return Options::markdown();
    if (arguments == Arguments{"formats"})
      return describe_formats();
    if (arguments != Arguments{"--version"})
      return "";
    std::string text = "mfdeal " MFDEAL_VERSION " with deal.II " DEAL_II_PACKAGE_VERSION "\n";
    for (const auto &[feature, is_present] : optional_features())
      text += feature + (is_present ? ": yes\n" : ": not in this build\n");
    return text;
  }

  void
  run(const Arguments &arguments)
  {
    const std::map<std::string, void (*)(const Options &)> commands = {{"solve", run_solve},
                                                                       {"transport", run_transport},
                                                                       {"run", run_deck},
                                                                       {"compare", run_compare},
                                                                       {"upscale", run_upscale},
                                                                       {"check", run_check}};
    AssertThrow(!arguments.empty() && commands.count(arguments[0]) > 0,
                ExcInput(arguments.empty() ? "No command" :
                                             "Unknown command " + internal::excerpt(arguments[0]),
                         ". Known: solve, transport, run, compare, upscale, check, parameters, "
                         "formats. See mfdeal --help."));
    std::optional<Options> options;
    internal::collectively(MPI_COMM_WORLD, [&] {
      options.emplace(arguments[0], Arguments(arguments.begin() + 1, arguments.end()));
    });
    if (const unsigned int n_threads = options->count("threads"); n_threads > 0)
      dealii::MultithreadInfo::set_thread_limit(std::min(n_threads, 1024U));
    commands.at(arguments[0])(*options);
  }

  /// Prints @p message once. Errors normally reach all ranks; if the others do not arrive, this one
  /// ends them.
  Status
  fail(const Status status, const std::string &message, MPI_Comm errors)
  {
    MPI_Request request = MPI_REQUEST_NULL;
    internal::check_mpi(MPI_Ibarrier(errors, &request));
    int           all_arrived = 0;
    constexpr int n_looks = 2000; // for 10 s in all, in which the slowest rank can finish a phase
    for (int look = 0;
         look < n_looks && MPI_Test(&request, &all_arrived, MPI_STATUS_IGNORE) == MPI_SUCCESS &&
         all_arrived == 0;
         ++look)
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    if (is_root() || all_arrived == 0)
      std::cerr << "mfdeal: " + message + '\n';
    if (all_arrived == 0)
      MPI_Abort(MPI_COMM_WORLD, status);
    return status;
  }
} // namespace

int
main(int argc, char **argv) // NOLINT(bugprone-exception-escape): only MPI itself can throw here
{
  const Arguments arguments(argv + 1, argv + argc);
  if (const std::string text = information(arguments); !text.empty())
    return std::cout << text << std::flush ? success : failure;

  isolate_serial_run();
  argc = 1; // PETSc, which deal.II starts, must not see the options
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  MPI_Comm                                       errors = MPI_COMM_NULL;
  internal::check_mpi(MPI_Comm_dup(MPI_COMM_WORLD, &errors));
  try
    {
      run(arguments);
      return success;
    }
  catch (const ExcInput &error)
    {
      return fail(bad_input, error.what(), errors);
    }
  catch (const Exception &error)
    {
      return fail(failure, error.what(), errors);
    }
  catch (const std::bad_alloc &)
    {
      return fail(failure, "Out of memory.", errors);
    }
  catch (const std::exception &error)
    {
      return fail(failure, internal::summary(error), errors);
    }
  catch (...)
    {
      return fail(failure, "A library reported an unknown error.", errors);
    }
}
