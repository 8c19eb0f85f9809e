#pragma once

#include <mfdeal/base/types.h>

#include <memory>
#include <optional>
#include <string>

namespace dealii
{
  template <int>
  class FunctionParser;
}

namespace MFD::CLI
{
  /// A formula in x, y and z. In 2D, z is 0.
  class Expression
  {
  public:
    /// Throws if @p text is no valid formula; the message names the @p option.
    Expression(const std::string &text, const std::string &option);

    /// The value, if it does not depend on the place.
    std::optional<double> constant;

    double
    operator()(const Point<3> &point) const;
    double
    operator()(const Point<2> &point) const
    {
      return (*this)(Point<3>(point[0], point[1], 0));
    }

  private:
    std::shared_ptr<dealii::FunctionParser<3>> parser;
  };
} // namespace MFD::CLI
