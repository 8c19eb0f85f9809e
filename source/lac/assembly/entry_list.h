#pragma once

#include <deal.II/base/index_set.h>

#include "lac/trilinos.h"

namespace MFD::internal
{
  /// The entries of the owned rows of a matrix of any shape, each once. It serves where whole
  /// cell matrices would store mostly zeros.
  class EntryList
  {
  public:
    void
    add(const DoFIndex row, const DoFIndex column, const double value)
    {
      entries.push_back({row, column, value});
    }

    /// Sizes and fills @p matrix, whose owned rows and columns are those of these layouts.
    /// Collective.
    void
    build(const Layout &rows, const Layout &columns, Matrix &matrix);

  private:
    struct Entry
    {
      DoFIndex row, column;
      double   value;
    };
    std::vector<Entry> entries;
  };
} // namespace MFD::internal
