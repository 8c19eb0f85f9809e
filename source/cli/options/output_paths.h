#pragma once

#include "options.h"

// Checks on the files that a run is to write, before it starts.
namespace MFD::CLI
{
  /// Throws if writing one of the @p outputs would change one of the @p inputs.
  void
  protect_inputs(const std::vector<std::string> &outputs, const std::vector<std::string> &inputs);

  /// Throws unless the @p paths and the report can be written, differ from each other, and are no
  /// input that the options name. Returns them all. Collective.
  std::vector<std::string>
  check_outputs(const Options &options, std::vector<std::string> paths);
} // namespace MFD::CLI
