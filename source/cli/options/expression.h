#pragma once

#include <mfdeal/io/section.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "formula_parser.h"

namespace MFD::CLI
{
  /// A formula in x, y and z, and perhaps in cell arrays, as @PORO. In 2D, z is 0 unless the mesh
  /// lies in a section.
  class Expression
  {
  public:
    /// Throws if @p text is no valid formula; the message names the @p option. If a
    /// @p variable is named, such as t, the formula may use that too.
    Expression(const std::string            &text,
               const std::string            &option,
               const std::optional<Section> &section        = {},
               bool                          may_use_arrays = false,
               const std::string            &variable       = "");

    /// The value, if it depends on nothing.
    std::optional<double> constant;

    bool varies_in_space = false;

    /// Its parts that are true or false.
    std::vector<std::string> conditions;

    /// The names of its arrays.
    std::vector<std::string> arrays;

    /// The value at a @p point of a cell in which the #arrays, and then the further
    /// variable, have these @p values.
    double operator()(const Point<3> &point, const ArrayView<const double> &values = {}) const;
    double operator()(const Point<2> &point, const ArrayView<const double> &values = {}) const;

  private:
    std::shared_ptr<const FormulaParser> parser;
    std::optional<Section>               section;
  };

  /// Whether the @p text of some formulas has the variable u.
  bool
  uses_u(const std::string &text);
} // namespace MFD::CLI
