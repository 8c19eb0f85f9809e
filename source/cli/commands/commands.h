#pragma once

#include "cli/options/options.h"

// The commands. Each is collective, and throws if it fails.
namespace MFD::CLI
{
  void
  run_solve(const Options &options);
  void
  run_transport(const Options &options);
  void
  run_deck(const Options &options);
  void
  run_compare(const Options &options);
  void
  run_upscale(const Options &options);
  void
  run_check(const Options &options);
} // namespace MFD::CLI
