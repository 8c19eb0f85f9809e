#pragma once

// The singly diagonally implicit Runge-Kutta method of two stages that is L-stable and of second
// order (Alexander, 1977). Each stage is a backward Euler step of gamma times the length h:
//
//     v - u = gamma h f(t + gamma h, v),
//     w - p = gamma h f(t + h, w),   with p = u + (1 - gamma) / gamma (v - u).
//
// So both have one matrix, and w = u + h ((1 - gamma) f(v) + gamma f(w)) ends the step.
namespace MFD::internal::Sdirk
{
  /// 1 - 1 / sqrt(2).
  inline constexpr double gamma = 0.2928932188134524756;

  /// A jump excites modes that are too fast for the step after it, and the method would turn
  /// their signs. It damps them to 0.2% in this many parts.
  inline constexpr unsigned int parts_after_jump = 4;

  /// Those modes have not yet faded before a step that is this many times the time since the
  /// jump.
  inline constexpr double longest_whole_step = 1.25;

  /// p, from u at the @p start and v from the @p first_stage.
  constexpr double
  second_past(const double start, const double first_stage)
  {
    return start + (1 - gamma) / gamma * (first_stage - start);
  }
} // namespace MFD::internal::Sdirk
