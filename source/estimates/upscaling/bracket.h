#pragma once

#include "sample.h"

namespace MFD::internal
{
  /// Gives @p result the bounds of @p sample, refined as far as the @p task asks. Collective.
  template <int dim>
  void
  add_bracket(Sample<dim> sample, const UpscalingTask<dim> &task, EffectiveDiffusion<dim> &result);
} // namespace MFD::internal
