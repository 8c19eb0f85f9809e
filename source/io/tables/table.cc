#include <mfdeal/base/exceptions.h>
#include <mfdeal/base/lists.h>
#include <mfdeal/io/table.h>

#include <deal.II/numerics/rtree.h>

#include <set>

#include "io/deck/deck_file.h"
#include "io/text.h"
#include "table_columns.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    std::string_view
    line_of(const std::string_view text, std::size_t number)
    {
      std::size_t start = 0;
      while (--number > 0)
        start = text.find('\n', start) + 1;
      return text.substr(start, text.find('\n', start) - start);
    }

    /// The rows in the order of their indices or numbers, if they have any.
    std::vector<std::size_t>
    sorted_rows(const DelimitedTable &table,
                const TableColumns   &columns,
                std::vector<Index>   &index_counts)
    {
      std::vector<Index> keys;
      std::remove_copy(
        columns.indices.rbegin(), columns.indices.rend(), std::back_inserter(keys), invalid_index);
      const bool has_indices = keys.size() > 1;
      if (!has_indices)
        keys = columns.number != invalid_index ? std::vector{columns.number} : std::vector<Index>();
      std::vector<std::size_t> rows(table.lines.size());
      std::iota(rows.begin(), rows.end(), 0);
      const auto value = [&](const std::size_t row, const Index key) {
        return table.values[row * table.n_columns + key];
      };
      for (const Index key : keys)
        {
          std::set<double> distinct;
          for (const std::size_t row : rows)
            if (!std::isfinite(value(row, key))) // names, which give no order
              return rows;
            else if (has_indices)
              distinct.insert(value(row, key));
          if (has_indices)
            index_counts.insert(index_counts.begin(), distinct.size());
        }
      const auto is_before = [&](const std::size_t a, const std::size_t b) {
        const auto key = std::find_if(keys.begin(), keys.end(), [&](const Index column) {
          return value(a, column) != value(b, column);
        });
        return key != keys.end() && value(a, *key) < value(b, *key);
      };
      std::stable_sort(rows.begin(), rows.end(), is_before);
      for (std::size_t i = 1; i < rows.size() && !keys.empty(); ++i)
        AssertThrow(is_before(rows[i - 1], rows[i]),
                    ExcInput("the lines ",
                             table.lines[rows[i - 1]],
                             " and ",
                             table.lines[rows[i]],
                             " are for the same cell."));
      return rows;
    }

    template <int dim>
    DiffusionTable<dim>
    interpret(const std::string            &text,
              const std::size_t             most_rows,
              const std::optional<Section> &section)
    {
      DelimitedTable table = parse_delimited(text, false);
      AssertThrow(table.lines.size() <= most_rows,
                  ExcInput("line ",
                           table.lines[most_rows],
                           ": the table has more rows than the mesh has cells, which is ",
                           most_rows,
                           "."));
      if (table.may_be_one_column)
        {
          AssertThrow(dim == 3,
                      ExcInput("each row may be one number with a decimal comma, or two numbers. "
                               "Add the header kx,ky or use decimal points."));
          table = parse_delimited(text, true);
        }
      DiffusionTable<dim> result;
      const TableColumns  columns(table, dim, section.has_value(), result.notes);
      const bool          has_places =
        std::count(columns.coordinates.begin(), columns.coordinates.end(), invalid_index) <=
        3 - dim;
      std::vector<double> components(columns.components.size());
      for (const std::size_t row : sorted_rows(table, columns, result.index_counts))
        try
          {
            const auto value = [&](const Index column) {
              const double entry =
                column == invalid_index ? 0 : table.values[row * table.n_columns + column];
              AssertThrow(std::isfinite(entry),
                          ExcInput("column ",
                                   column + 1,
                                   " of ",
                                   excerpt(line_of(text, table.lines[row])),
                                   " does not hold a finite number."));
              return entry;
            };
            std::transform(
              columns.components.begin(), columns.components.end(), components.begin(), value);
            result.tensors.push_back(tensor_in_section<dim>(components, section));
            if (const Index number = columns.number;
                number != invalid_index && result.index_counts.empty())
              result.numbers.push_back(table.values[row * table.n_columns + number]);
            if (!has_places)
              continue;
            const Point<3> place(value(columns.coordinates[0]),
                                 value(columns.coordinates[1]),
                                 value(columns.coordinates[2]));
            if constexpr (dim == 2)
              result.places.emplace_back(section ? section->project(place) :
                                                   Point<2>(place[0], place[1]));
            else
              result.places.push_back(place);
          }
        catch (const ExcInput &error)
          {
            throw ExcInput("line ", table.lines[row], ": ", error.what());
          }
      return result;
    }

    /// The text of the table at @p path, or whole lines from its start if those are too many
    /// already.
    std::string
    read_enough(const std::string &path, const std::size_t most_rows)
    {
      // A table may start with titles, and one of keywords has a row per cell for each of them.
      constexpr std::size_t most_title_lines = 1000, most_keywords = 20;
      if (most_rows > invalid_index)
        return read_text(path);
      // The limit grows fourfold, so all earlier tries together read a third of the last.
      for (std::size_t limit = (std::size_t(1) << 22U) + 128 * most_rows, size = 0;; limit *= 4)
        {
          std::string text = read_text(path, limit);
          if (text.size() < limit / 4 || std::exchange(size, text.size()) == text.size())
            return text;
          const bool may_be_keywords = text.substr(0, limit / 4).find("PERM") != std::string::npos;
          if (count_rows(text) >
              (may_be_keywords ? most_keywords : 1) * most_rows + most_title_lines)
            return text.substr(0, text.rfind('\n'));
        }
    }
  } // namespace

  template <int dim>
  SymmetricTensor<2, dim>
  tensor_from_components(const ArrayView<const double> &components)
  {
    const std::size_t n = components.size();
    AssertThrow(n == 1 || n == dim || n == 3 || n == 6 || n == 9 || n == std::size_t(dim) * dim,
                ExcInput("A diffusion tensor has ",
                         dim == 2 ? "1, 2, 3, 4" : "1, 3",
                         ", 6 or 9 components, not ",
                         n,
                         "."));
    const std::size_t       width = n == 4 ? 2 : n == 9 ? 3 : 0;
    SymmetricTensor<2, dim> K;
    for (unsigned int i = 0; i < dim; ++i)
      K[i][i] = components[n == 1 ? 0 : i * (width + 1)];
    for (unsigned int i = 0; i < dim && n > 3; ++i)
      for (unsigned int j = i + 1; j < dim; ++j)
        {
          const double upper = components[n == 6 ? (j == i + 1 ? 3 + i : 5) : i * width + j],
                       lower = n == 6 ? upper : components[j * width + i];
          AssertThrow(
            !(std::abs(upper - lower) > 1e-6 * std::sqrt(std::abs(K[i][i] * K[j][j]))),
            ExcInput("The diffusion tensor is not symmetric: ", upper, " faces ", lower, "."));
          K[i][j] = 0.5 * (upper + lower);
        }
    return K;
  }

  template <int dim>
  SymmetricTensor<2, dim>
  tensor_in_section(const ArrayView<const double>                 &components,
                    [[maybe_unused]] const std::optional<Section> &section)
  {
    if constexpr (dim == 2)
      if (section && components.size() % 3 == 0)
        return section->project(tensor_from_components<3>(components));
    return tensor_from_components<dim>(components);
  }

  template <int dim>
  void
  place_rows(DiffusionTable<dim> &table, const std::vector<Point<dim>> &centers)
  {
    if (table.places.empty())
      return;
    std::vector<std::pair<Point<dim>, Index>> entries(table.places.size()), nearest(1);
    for (Index row = 0; row < entries.size(); ++row)
      entries[row] = {table.places[row], row};
    const auto         tree = dealii::pack_rtree(entries);
    std::vector<Index> rows(centers.size());
    std::size_t        n_in_order = 0;
    for (Index c = 0; c < centers.size(); ++c)
      {
        tree.query(boost::geometry::index::nearest(centers[c], 1), nearest.begin());
        rows[c] = nearest[0].second;
        n_in_order += rows[c] == c;
      }
    std::vector<Index> used = rows;
    sort_unique(used);
    if (used.size() == rows.size())
      {
        const auto tensors = std::exchange(table.tensors, {});
        table.places       = centers;
        for (const Index row : rows)
          table.tensors.push_back(tensors[row]);
      }
    else if (2 * n_in_order < rows.size())
      table.notes.emplace_back("Warning: the columns of coordinates are not the centers of the "
                               "cells, so the rows are taken in their order.");
  }

  template <int dim>
  void
  place_rows_by_label(DiffusionTable<dim> &table, const std::vector<double> &labels)
  {
    const std::vector<double> &numbers = table.numbers;
    const auto                 is_name = [](const double number) { return !std::isfinite(number); };
    if (numbers.size() != labels.size() || labels.empty() ||
        std::any_of(numbers.begin(), numbers.end(), is_name))
      return;
    std::vector<double> sorted = labels;
    std::sort(sorted.begin(), sorted.end());
    if (sorted != numbers)
      {
        const auto [number, label] = std::mismatch(numbers.begin(), numbers.end(), sorted.begin());
        AssertThrow((numbers[0] == 0 || numbers[0] == 1) &&
                      numbers.back() - numbers[0] + 1 == double(numbers.size()),
                    ExcInput("the rows' numbers are not the labels of the mesh's elements: in "
                             "ascending order, the table has ",
                             std::llround(*number),
                             " where the mesh has ",
                             std::llround(*label),
                             "."));
        return;
      }
    if (sorted != labels)
      table.notes.emplace_back("Took the rows' numbers for the labels of the elements, which the "
                               "mesh lists in another order.");
    const auto tensors = std::exchange(table.tensors, {});
    for (const double label : labels)
      table.tensors.push_back(
        tensors[std::lower_bound(sorted.begin(), sorted.end(), label) - sorted.begin()]);
    table.numbers.clear();
  }

  template <int dim>
  DiffusionTable<dim>
  read_diffusion_table(const std::string &path)
  {
    return read_diffusion_table<dim>(path, std::string::npos);
  }

  template <int dim>
  DiffusionTable<dim>
  read_diffusion_table(const std::string            &path,
                       const std::size_t             most_rows,
                       const std::optional<Section> &section)
  {
    const std::string text = read_enough(path, most_rows);
    if (is_keyword_table(text))
      {
        DiffusionTable<3>   keywords = read_keyword_table(path);
        DiffusionTable<dim> table{{}, std::move(keywords.notes)};
        for (const SymmetricTensor<2, 3> &K : keywords.tensors)
          table.tensors.push_back(
            tensor_in_section<dim>(std::vector{K[0][0], K[1][1], K[2][2]}, section));
        return table;
      }
    try
      {
        return interpret<dim>(text, most_rows, section);
      }
    catch (const ExcInput &error)
      {
        throw ExcInput(path, ": ", error.what());
      }
  }

#define INSTANTIATE(dim)                                                                      \
  template SymmetricTensor<2, (dim)> tensor_from_components(const ArrayView<const double> &); \
  template SymmetricTensor<2, (dim)> tensor_in_section(const ArrayView<const double> &,       \
                                                       const std::optional<Section> &);       \
  template DiffusionTable<dim>       read_diffusion_table(const std::string &);               \
  template DiffusionTable<dim>       read_diffusion_table(                                    \
          const std::string &, std::size_t, const std::optional<Section> &);                  \
  template void place_rows_by_label(DiffusionTable<dim> &, const std::vector<double> &);      \
  template void place_rows(DiffusionTable<dim> &, const std::vector<Point<(dim)>> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
