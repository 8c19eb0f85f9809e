#pragma once

#include <mfdeal/base/exceptions.h>

#include <unistd.h>

#include <iomanip>
#include <iostream>

#include "base/communication.h"

namespace MFD::CLI
{
  inline bool
  is_root()
  {
    return internal::this_rank(MPI_COMM_WORLD) == 0;
  }

  inline bool
  is_parallel()
  {
    return internal::n_ranks(MPI_COMM_WORLD) > 1;
  }

  /// Runs @p work on rank 0. If it throws, all ranks do.
  inline void
  on_root(const std::function<void()> &work)
  {
    internal::on_rank_0(MPI_COMM_WORLD, work);
  }

  /// Prints one labelled line of results.
  template <typename... Parts>
  void
  print(const std::string &label, const Parts &...parts)
  {
    if (is_root())
      std::cout << std::left << std::setw(17) << label << ' ' << internal::concatenate(parts...)
                << std::endl;
  }

  /// Tells the user of something that was assumed or changed.
  inline void
  note(const std::string &text)
  {
    if (is_root())
      std::cout << "Note: " << text << std::endl;
  }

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

  /// @p value with a given number of significant @p digits.
  inline std::string
  rounded(const double value, const int digits = 3)
  {
    return internal::concatenate(std::setprecision(digits), value);
  }

  /// @p value as in 1.234e-05.
  inline std::string
  scientific(const double value)
  {
    return internal::concatenate(std::scientific, std::setprecision(3), value);
  }
} // namespace MFD::CLI
