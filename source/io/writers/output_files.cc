#include <mfdeal/base/exceptions.h>
#include <mfdeal/io/output_files.h>

#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <fstream>

#include "base/communication.h"

namespace MFD
{
  namespace fs = std::filesystem;

  namespace
  {
    /// Whether @p path is a device or a pipe, which renaming would destroy.
    bool
    is_stream(const std::string &path)
    {
      std::error_code ignored;
      return fs::is_other(path, ignored);
    }

    /// @p path with its links followed, so that they stay links.
    std::string
    target_of(const std::string &path)
    {
      std::error_code error;
      const fs::path  target = fs::weakly_canonical(path, error);
      return error ? path : target.string();
    }

    std::string
    temporary_name(const std::string &path)
    {
      return internal::concatenate(target_of(path), '.', getpid(), ".part");
    }
  } // namespace

  OutputFiles::~OutputFiles()
  {
    std::error_code ignored;
    for (const auto &[temporary, target] : pending)
      fs::remove(temporary, ignored);
  }

  void
  OutputFiles::check_writable(const std::string &path)
  {
    std::error_code ignored;
    AssertThrow(!fs::is_directory(path, ignored),
                ExcInput(path, ": cannot write there: it is a folder."));
    const bool is_locked = fs::exists(path, ignored) && access(path.c_str(), W_OK) != 0;
    const bool can_write =
      !is_locked && (is_stream(path) || std::ofstream(temporary_name(path)).good());
    const int reason = errno;
    AssertThrow(can_write, ExcInput(path, ": cannot write there: ", std::strerror(reason), "."));
    fs::remove(temporary_name(path), ignored);
  }

  void
  OutputFiles::write(const std::string &path, const std::function<void(std::ostream &)> &writer)
  {
    check_writable(path);
    std::ofstream file(
      is_stream(path) ? path : pending.emplace_back(temporary_name(path), target_of(path)).first,
      std::ios::binary);
    writer(file);
    file.close();
    const int reason = errno;
    AssertThrow(file.good(), ExcFailure(path, ": writing failed: ", std::strerror(reason), "."));
  }

  void
  OutputFiles::commit()
  {
    internal::collectively(communicator, [&] {
      for (; !pending.empty(); pending.pop_back())
        fs::rename(pending.back().first, pending.back().second);
    });
  }
} // namespace MFD
