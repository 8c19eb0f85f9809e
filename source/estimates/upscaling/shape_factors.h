#pragma once

#include "sample.h"

namespace MFD::internal
{
  /**
   * Flow times length over area is the K of a rectangular box only. In any other shape uniform rock
   * does not give its own value by that formula, but some factor times it. This class measures
   * these factors, so that they can be divided out. All is collective.
   */
  template <int dim>
  class ShapeFactors
  {
  public:
    /// What the formula gives for a sample under fixed conditions.
    using Measurement =
      std::function<EffectiveDiffusion<dim>(Sample<dim>, const UpscalingTask<dim> &)>;

    /// Whether the sides of a @p sample are not those of a rectangular box.
    static bool
    are_needed(const Sample<dim> &sample);

    /// Uses uniform rock with the mean anisotropy of the @p sample, and the methods of the @p task.
    ShapeFactors(const Sample<dim> &sample, UpscalingTask<dim> task, const Measurement &measure);

    /// What their own bounds leave of a @p bracket for those of the sample.
    double
    remainder_of(double bracket) const;

    /// Divides a @p result of the formula by them.
    void
    correct(EffectiveDiffusion<dim> &result) const;

  private:
    /// Raises them to those of the uniform @p reference, whose K has these principal @p values.
    void
    raise_to(Sample<dim>               reference,
             const Tensor<1, dim>     &values,
             const UpscalingTask<dim> &task,
             const Measurement        &measure);

    /// That of the sample.
    std::array<unsigned int, dim> sides;

    /// The factors, where the formula has its results.
    EffectiveDiffusion<dim> factors;
  };
} // namespace MFD::internal
