#pragma once

#include <mfdeal/io/section.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace dealii
{
  template <int>
  class FunctionParser;
}

namespace MFD::CLI
{
  /// A formula in x, y and z. In 2D, z is 0 unless the mesh lies in a section.
  class Expression
  {
  public:
    /// Throws if @p text is no valid formula; the message names the @p option.
    Expression(const std::string            &text,
               const std::string            &option,
               const std::optional<Section> &section = {});

    /// The value, if it does not depend on the place.
    std::optional<double> constant;

    /// Its parts that are true or false.
    std::vector<std::string> conditions;

    double
    operator()(const Point<3> &point) const;
    double
    operator()(const Point<2> &point) const;

  private:
    std::shared_ptr<dealii::FunctionParser<3>> parser;
    std::optional<Section>                     section;
  };
} // namespace MFD::CLI
