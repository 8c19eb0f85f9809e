#pragma once

#include <mfdeal/base/types.h>

#include "delimited.h"

namespace MFD::internal
{
  /// What the columns of a table of K stand for. Each entry is a column's number, or invalid_index.
  struct TableColumns
  {
    /// Throws if that is unclear. In a @p is_section of a 2D mesh any of the three axes may be
    /// missing.
    TableColumns(const DelimitedTable     &table,
                 unsigned int              dim,
                 bool                      is_section,
                 std::vector<std::string> &notes);

    /// The arguments of tensor_from_components(); none stands for zero.
    std::vector<Index> components;

    /// Those of i, j and k, and of x, y and z.
    std::array<Index, 3> indices{}, coordinates{};

    /// The one that numbers the cells.
    Index number = invalid_index;
  };
} // namespace MFD::internal
