#include <mfdeal/base/exceptions.h>
#include <mfdeal/base/lists.h>
#include <mfdeal/io/table.h>

#include <boost/algorithm/string/case_conv.hpp>

#include <map>
#include <regex>

#include "deck/deck_file.h"
#include "delimited.h"
#include "text.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// A column's name in lower case, with letters and digits only.
    std::string
    normalized(const std::string &name)
    {
      return std::regex_replace(boost::to_lower_copy(name), std::regex("[^a-z0-9]"), "");
    }

    /// The component that a column's name stands for: "xx", "xy" and so on, or "" if it is all of
    /// K.
    std::optional<std::string>
    component_of(const std::string &name)
    {
      const std::string word = normalized(name);
      std::smatch       match;
      if (!std::regex_match(word,
                            match,
                            std::regex("(k|d|kappa|perm|permeability|diffusion|diffusivity|"
                                       "conductivity)?([xyz]{1,2}|[123]{1,2})?(md|m2|darcy)?")) ||
          (match.length(1) == 0 && (match.length(2) < 2 || match.length(3) > 0)))
        return {};
      std::string axes = match.str(2);
      for (char &axis : axes)
        axis = axis <= '3' ? char(axis - '1' + 'x') : axis;
      return axes.size() == 1 ? axes + axes : axes;
    }

    /// For each of the 1 or 9 components, its column or invalid_index for zero. Empty if the header
    /// names none.
    std::vector<Index>
    named_columns(const std::vector<std::string> &names,
                  const unsigned int              dim,
                  std::vector<std::string>       &notes)
    {
      std::map<std::string, Index> columns;
      std::vector<std::string>     ignored;
      for (Index i = 0; i < names.size(); ++i)
        if (const auto component = component_of(names[i]); !component)
          ignored.push_back(excerpt(names[i]));
        else
          AssertThrow(columns.emplace(*component, i).second,
                      ExcInput("the columns ",
                               excerpt(names[columns[*component]]),
                               " and ",
                               excerpt(names[i]),
                               " name the same component."));
      if (columns.empty() && names.size() == dim)
        for (Index i = 0; i < dim; ++i)
          if (const std::string axis = normalized(names[i]);
              axis == "x" || axis == "y" || axis == "z")
            columns[axis + axis] = i;
      if (!ignored.empty() && columns.size() < names.size())
        notes.push_back(
          (columns.empty() ? "Took these columns by their order: " : "Ignored these columns: ") +
          join(ignored) + ".");
      if (columns.empty())
        return {};
      if (columns.count("") > 0 && columns.size() == 1)
        return {columns[""]};

      std::vector<Index> result;
      for (const char row : {'x', 'y', 'z'})
        for (const char column : {'x', 'y', 'z'})
          {
            auto found = columns.find({row, column});
            if (found == columns.end())
              found = columns.find({column, row});
            AssertThrow(found != columns.end() || row != column || (row == 'z' && dim == 2),
                        ExcInput("the header has no column for k", row, column, "."));
            result.push_back(found == columns.end() ? invalid_index : found->second);
          }
      return result;
    }

    /// Throws if a column numbers the cells, and the rows do not follow it.
    void
    check_order(const DelimitedTable &table)
    {
      for (Index i = 0; i < table.names.size(); ++i)
        if (contains(std::array<std::string, 4>{"cell", "cellid", "id", "index"},
                     normalized(table.names[i])))
          for (std::size_t row = 1; row < table.lines.size(); ++row)
            AssertThrow(!(table.values[row * table.n_columns + i] <=
                          table.values[(row - 1) * table.n_columns + i]),
                        ExcInput("line ",
                                 table.lines[row],
                                 ": the column ",
                                 excerpt(table.names[i]),
                                 " does not ascend, but rows must be in the order of the cells."));
    }

    template <int dim>
    DiffusionTable<dim>
    interpret(const std::string &text)
    {
      DelimitedTable table = parse_delimited(text, false);
      if (table.may_be_one_column)
        {
          AssertThrow(dim == 3,
                      ExcInput("each row may be one number with a decimal comma, or two numbers. "
                               "Add the header kx,ky or use decimal points."));
          table = parse_delimited(text, true);
        }
      check_order(table);
      DiffusionTable<dim> result;
      std::vector<Index>  columns = named_columns(table.names, dim, result.notes);
      if (columns.empty())
        for (Index i = 0; i < table.n_columns; ++i)
          columns.push_back(i);

      std::vector<double> components(columns.size());
      for (std::size_t row = 0; row < table.lines.size(); ++row)
        try
          {
            for (Index i = 0; i < columns.size(); ++i)
              {
                components[i] = columns[i] == invalid_index ?
                                  0 :
                                  table.values[row * table.n_columns + columns[i]];
                AssertThrow(std::isfinite(components[i]),
                            ExcInput("column ", columns[i] + 1, " does not hold a finite number."));
              }
            result.tensors.push_back(tensor_from_components<dim>(components));
          }
        catch (const ExcInput &error)
          {
            throw ExcInput("line ", table.lines[row], ": ", error.what());
          }
      return result;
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
  DiffusionTable<dim>
  read_diffusion_table(const std::string &path)
  {
    const std::string text = read_text(path);
    if (is_keyword_table(text))
      {
        DiffusionTable<3>   keywords = read_keyword_table(path);
        DiffusionTable<dim> table{{}, std::move(keywords.notes)};
        for (const SymmetricTensor<2, 3> &K : keywords.tensors)
          table.tensors.push_back(
            tensor_from_components<dim>(std::vector{K[0][0], K[1][1], K[2][2]}));
        return table;
      }
    try
      {
        return interpret<dim>(text);
      }
    catch (const ExcInput &error)
      {
        throw ExcInput(path, ": ", error.what());
      }
  }

  template SymmetricTensor<2, 2>
  tensor_from_components(const ArrayView<const double> &);
  template SymmetricTensor<2, 3>
  tensor_from_components(const ArrayView<const double> &);
  template DiffusionTable<2>
  read_diffusion_table(const std::string &);
  template DiffusionTable<3>
  read_diffusion_table(const std::string &);
} // namespace MFD
