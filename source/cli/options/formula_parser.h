#pragma once

#include <deal.II/base/array_view.h>
#include <deal.II/base/thread_local_storage.h>

#include <memory>
#include <string>
#include <vector>

namespace MFD::CLI
{
  /// Evaluates the formulas that deal.II's FunctionParser does, but in any number of variables. Any
  /// thread may call it.
  class FormulaParser
  {
  public:
    /// Throws a std::invalid_argument with the cause if @p text is no formula in these @p
    /// variables.
    FormulaParser(const std::string &text, std::vector<std::string> variables);

    /// The value, where the variables have the @p first values and then the @p further ones.
    double
    operator()(const dealii::ArrayView<const double> &first,
               const dealii::ArrayView<const double> &further) const;

  private:
    struct Instance;

    std::string                                                            text;
    std::vector<std::string>                                               variables;
    mutable dealii::Threads::ThreadLocalStorage<std::shared_ptr<Instance>> instances;
  };
} // namespace MFD::CLI
