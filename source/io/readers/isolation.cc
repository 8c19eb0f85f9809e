#include <mfdeal/base/exceptions.h>

#include <deal.II/base/utilities.h>

#include <boost/serialization/map.hpp>
#include <boost/serialization/set.hpp>
#include <boost/serialization/string.hpp>

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>

#include "raw_mesh.h"

namespace MFD::internal
{
  namespace
  {
    /// The last byte that the child sends says what the others are.
    constexpr char is_mesh = 'm', is_error = 'e';

    /// Silences this process, and limits it to what the reading of an honest file of this size
    /// takes.
    void
    limit_child(const std::uintmax_t file_size)
    {
      for (const int signal : {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGILL, SIGXCPU})
        static_cast<void>(std::signal(signal, SIG_DFL));
      const int nowhere = open("/dev/null", O_RDWR);
      for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
        AssertThrow(dup2(nowhere, stream) == stream, ExcFailure("the reader cannot be silenced."));

      const auto limit = [](const auto resource, const rlim_t value) {
        rlimit       now{};
        const bool   is_known = getrlimit(resource, &now) == 0;
        const rlimit both{std::min(value, now.rlim_max), now.rlim_max};
        AssertThrow(is_known && setrlimit(resource, &both) == 0,
                    ExcFailure("the reader cannot be limited."));
      };
      limit(RLIMIT_CORE, 0);
      // Both are many times what the slowest reader needs for a well compressed file.
      constexpr rlim_t                  least_seconds = 5, bytes_per_second = 50'000;
      [[maybe_unused]] constexpr rlim_t least_memory = rlim_t(1) << 30U, memory_per_byte = 2000;
      limit(RLIMIT_CPU, least_seconds + file_size / bytes_per_second);
#ifndef __SANITIZE_ADDRESS__
      rlim_t pages = 0;
      if (std::ifstream("/proc/self/statm") >> pages)
        limit(RLIMIT_AS,
              pages * sysconf(_SC_PAGESIZE) + least_memory + memory_per_byte * file_size);
#endif
    }

    [[noreturn]] void
    run_child(const int pipe, const std::uintmax_t file_size, const std::function<RawMesh()> &read)
    {
      std::vector<char> answer;
      const auto        fail = [&](const std::string &cause) {
        answer.assign(cause.begin(), cause.end());
        answer.push_back(is_error);
      };
      try
        {
          limit_child(file_size);
          answer = dealii::Utilities::pack(read(), false);
          answer.push_back(is_mesh);
        }
      catch (const std::bad_alloc &)
        {
          fail("the file claims more data than it can hold, or than the reader's limit of memory "
               "allows.");
        }
      catch (const std::exception &error)
        {
          fail(summary(error));
        }
      catch (...)
        {
          fail("the file is damaged.");
        }

      for (std::size_t sent = 0; sent < answer.size();)
        if (const ssize_t n = write(pipe, &answer[sent], answer.size() - sent); n >= 0)
          sent += n;
        else if (errno != EINTR)
          _exit(1);
      _exit(0);
    }
  } // namespace

  void
  allow_implicit_cells(const double n_cells)
  {
    // Twice what listing them and sending them to the parent takes.
    constexpr double bytes_per_cell = 1000, seconds_per_cell = 1e-5;
    AssertThrow(
      n_cells * bytes_per_cell < double(sysconf(_SC_PHYS_PAGES)) * double(sysconf(_SC_PAGESIZE)),
      ExcInput(
        "the file claims ", n_cells, " cells, which do not fit into this machine's memory."));
    for (const auto &[resource, more] :
         {std::pair(RLIMIT_AS, n_cells * bytes_per_cell), {RLIMIT_CPU, n_cells * seconds_per_cell}})
      if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        {
          limit.rlim_cur = std::min(limit.rlim_cur + rlim_t(more), limit.rlim_max);
          AssertThrow(setrlimit(resource, &limit) == 0,
                      ExcFailure("the reader's limits cannot be raised."));
        }
  }

  RawMesh
  read_in_isolation(const std::vector<std::string> &paths, const std::function<RawMesh()> &read)
  {
    std::uintmax_t file_size = 0;
    for (const std::string &path : paths)
      {
        std::error_code error;
        file_size += std::filesystem::file_size(path, error);
        AssertThrow(!error,
                    ExcInput("cannot open the file",
                             path == paths[0] ? "" : ' ' + path,
                             ": ",
                             error.message(),
                             "."));
      }

    std::array<int, 2> ends{};
    AssertThrow(pipe(ends.data()) == 0, ExcFailure("Cannot open a pipe to the mesh reader."));
    const pid_t child = fork();
    if (child == 0)
      {
        close(ends[0]);
        run_child(ends[1], file_size, read);
      }
    close(ends[1]);

    std::vector<char> answer, buffer(1U << 16U);
    for (ssize_t n = 1; n > 0 || (n < 0 && errno == EINTR);)
      if (n = ::read(ends[0], buffer.data(), buffer.size()); n > 0)
        answer.insert(answer.end(), buffer.begin(), buffer.begin() + n);
    close(ends[0]);
    AssertThrow(child > 0, ExcFailure("Cannot start a process for the mesh reader."));
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
      {
      }

    AssertThrow(status == 0 && !answer.empty(),
                ExcInput("the file is damaged: the library that reads this format gave up on it."));
    AssertThrow(answer.back() == is_mesh, ExcInput(std::string(answer.begin(), answer.end() - 1)));
    return dealii::Utilities::unpack<RawMesh>(answer.cbegin(), answer.cend() - 1, false);
  }
} // namespace MFD::internal
