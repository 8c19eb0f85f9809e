#include "table_columns.h"

#include <mfdeal/base/exceptions.h>
#include <mfdeal/base/lists.h>

#include "io/components.h"
#include "io/text.h"

namespace MFD::internal
{
  namespace
  {
    /// Whether holds(value, row) is true throughout a @p column.
    template <typename Predicate>
    bool
    all_in_column(const DelimitedTable &table, const Index column, const Predicate &holds)
    {
      for (std::size_t row = 0; row < table.lines.size(); ++row)
        if (!holds(table.values[row * table.n_columns + column], row))
          return false;
      return true;
    }

    Index
    column_called(const DelimitedTable &table, const std::string &pattern)
    {
      const auto found =
        std::find_if(table.names.begin(), table.names.end(), [&](const std::string &name) {
          return std::regex_match(normalized(name), std::regex(pattern));
        });
      return found == table.names.end() ? invalid_index : found - table.names.begin();
    }

    /// Whether the first column only names or counts the rows, though no header says so.
    bool
    starts_with_row_names(const DelimitedTable &table, const unsigned int dim)
    {
      if (table.has_quoted_first || (table.names.size() > 1 && table.names[0].empty()))
        return true;
      const double first = table.values[0];
      if (!table.names.empty() || table.n_columns < 2 || table.lines.size() < 2 ||
          (first != 0 && first != 1) ||
          !all_in_column(table, 0, [&](const double value, const std::size_t row) {
            return value == first + double(row);
          }))
        return false;
      // In a table this short, K itself may well be 1, 2, 3.
      constexpr std::size_t most_rows_by_chance = 8;
      const bool fits = contains(std::array{dim, 3U, dim * dim, 6U, 9U}, table.n_columns);
      AssertThrow(!fits || table.lines.size() <= most_rows_by_chance,
                  ExcInput("the first column counts the rows, but could also be a part of K. Name "
                           "the columns in a header."));
      return !fits;
    }

    /// The columns of the 1 or 9 components, from those that are @p named.
    std::vector<Index>
    arrange(const std::map<std::string, Index> &named,
            const unsigned int                  dim,
            const bool                          is_section)
    {
      if (named.count("") > 0 && named.size() == 1)
        return {named.at("")};
      const bool has_two_axes = named.count("xx") + named.count("yy") + named.count("zz") >= 2;
      std::vector<Index> result;
      for (const char row : {'x', 'y', 'z'})
        for (const char column : {'x', 'y', 'z'})
          {
            auto found = named.find({row, column});
            if (found == named.end())
              found = named.find({column, row});
            AssertThrow(found != named.end() || row != column || (row == 'z' && dim == 2) ||
                          (is_section && has_two_axes),
                        ExcInput("the header has no column for k", row, column, "."));
            result.push_back(found == named.end() ? invalid_index : found->second);
          }
      return result;
    }
  } // namespace

  TableColumns::TableColumns(const DelimitedTable     &table,
                             const unsigned int        dim,
                             const bool                is_section,
                             std::vector<std::string> &notes)
    : number(column_called(table, "(cell|element|elem)(id|no|number|index)?|id|index"))
  {
    for (unsigned int d = 0; d < 3; ++d)
      {
        const char axis = "xyz"[d], letter = "ijk"[d];
        indices[d]     = column_called(table, concatenate(letter, "(index|idx)?|i", axis));
        coordinates[d] = column_called(table,
                                       concatenate("(c|center|centre|centroid|coord|points?)?",
                                                   axis,
                                                   "(c|center|centre|centroid|coord)?(m|ft)?"));
      }
    // k is an index only beside others, and in 2D only in the place of j or as the one layer.
    if (const Index k = indices[2];
        k != invalid_index &&
        (indices[0] == invalid_index ||
         table.n_columns <= dim + (dim == 2 && indices[1] != invalid_index ? 1 : 0) ||
         !all_in_column(table, k, [&](const double value, std::size_t) {
           return value == std::floor(value) &&
                  (dim == 3 || indices[1] == invalid_index || value == table.values[k]);
         })))
      indices[2] = invalid_index;

    std::map<std::string, Index> named;
    if (table.names.size() == dim &&
        std::count(coordinates.begin(), coordinates.end(), invalid_index) == 3 - dim)
      for (unsigned int d = 0; d < 3; ++d) // x, y and z alone are the diagonal
        if (const Index column = std::exchange(coordinates[d], invalid_index);
            column != invalid_index)
          named[std::string(2, "xyz"[d])] = column;

    std::vector<Index>       others;
    std::vector<std::string> other_names, ignored;
    const bool               is_settled = !named.empty();
    for (Index i = starts_with_row_names(table, dim) ? 1 : 0; i < table.n_columns && !is_settled;
         ++i)
      if (const std::string name = table.names.empty() ? "" : table.names[i];
          i == number || contains(indices, i) || contains(coordinates, i))
        continue;
      else if (const auto component = component_of(name))
        {
          AssertThrow(named.emplace(*component, i).second,
                      ExcInput("the columns ",
                               excerpt(table.names[named[*component]]),
                               " and ",
                               excerpt(name),
                               " name the same component."));
        }
      else if (!all_in_column(
                 table, i, [](const double value, std::size_t) { return std::isnan(value); }) ||
               table.names.empty())
        {
          others.push_back(i);
          other_names.push_back(excerpt(name));
        }
      else if (!name.empty())
        ignored.push_back(excerpt(name));
    components = named.empty() ? others : arrange(named, dim, is_section);
    AssertThrow(!components.empty(), ExcInput("no column holds K."));
    const bool is_tensor =
      contains(std::array<std::size_t, 6>{1, dim, 3, dim * dim, 6, 9}, others.size());
    AssertThrow(
      !named.empty() || table.names.empty() ||
        (is_tensor &&
         column_called(
           table, "row|col|column|lay|layer|node|depth|poro|porosity|phi|easting|northing|zone") ==
           invalid_index),
      ExcInput("it is unclear which of the columns ",
               join(other_names),
               " hold K. Call them k, or kx, ky and kz."));
    if (!named.empty())
      ignored.insert(ignored.end(), other_names.begin(), other_names.end());
    else if (!table.names.empty())
      notes.push_back("Took these columns by their order: " + join(other_names) + ".");
    if (!ignored.empty())
      notes.push_back("Ignored these columns: " + join(ignored) + ".");
  }
} // namespace MFD::internal
