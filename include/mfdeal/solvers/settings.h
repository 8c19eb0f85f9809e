#pragma once

#include <mfdeal/grid/face_modes.h>
#include <mfdeal/lac/linear_solver_settings.h>
#include <mfdeal/local/stabilization.h>
#include <mfdeal/numerics/coefficient.h>

#include <optional>

namespace MFD
{
  /// The discretizations.
  enum class Method
  {
    /// Nodal mimetic finite differences.
    nodal,

    /// Mixed mimetic finite differences, hybridized.
    mixed,

    /// deal.II's continuous elements of degree 1, for comparison.
    fe,

    /// The lowest Raviart-Thomas element, for comparison.
    rt
  };

  /// All methods.
  inline constexpr std::array<Method, 4> all_methods = {
    Method::nodal, Method::mixed, Method::fe, Method::rt};

  /// Whether @p method is one of this library's, which a Solver runs, and not one of deal.II's
  /// elements.
  inline bool
  is_mimetic(const Method method)
  {
    return method != Method::fe && method != Method::rt;
  }

  /// The name of @p method, as in the enumeration.
  const char *
  to_string(Method method);

  /// The choices of a solve besides the method.
  template <int dim>
  struct Settings
  {
    /// The stabilization of the mimetic methods.
    std::shared_ptr<const Stabilization<dim>> stabilization =
      std::make_shared<ScaledStabilization<dim>>();

    /// The streamline diffusion parameter. If unset it follows the local Peclet number; 0 switches
    /// it off.
    std::optional<ScalarCoefficient<dim>> tau;

    /// The tolerance of FaceModes.
    double flatness = default_flatness;

    /// The linear solver.
    LinearSolverSettings solver;
  };

} // namespace MFD
