#pragma once

#include <mpi.h>

#include <functional>
#include <ostream>
#include <string>
#include <vector>

namespace MFD
{
  /**
   * Files that appear together or not at all: each is written under a temporary name until
   * commit().
   *
   *     MFD::OutputFiles files;
   *     files.write("rates.csv", [&](std::ostream &out) { out << table; });
   *     files.commit();
   */
  class OutputFiles
  {
  public:
    /// An empty set, for the ranks of @p communicator.
    explicit OutputFiles(MPI_Comm communicator = MPI_COMM_SELF)
      : communicator(communicator)
    {
    }

    OutputFiles(const OutputFiles &) = delete;
    OutputFiles &
    operator=(const OutputFiles &) = delete;

    /// Removes what was not committed.
    ~OutputFiles();

    /// Throws unless a file could be written at @p path. Leaves nothing behind.
    static void
    check_writable(const std::string &path);

    /// Lets @p writer fill the file that is to be @p path. Not collective.
    void
    write(const std::string &path, const std::function<void(std::ostream &)> &writer);

    /// Gives all files their names. Collective.
    void
    commit();

  private:
    MPI_Comm communicator;

    /// The temporary and the final names.
    std::vector<std::pair<std::string, std::string>> pending;
  };
} // namespace MFD
