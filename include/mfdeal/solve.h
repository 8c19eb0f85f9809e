#pragma once

#include <mfdeal/grid/face_modes.h>
#include <mfdeal/lac/linear_solver_settings.h>
#include <mfdeal/local/stabilization.h>
#include <mfdeal/solvers/problem.h>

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

  /**
   * Solves @p problem on @p mesh. Collective, and all ranks throw alike: ExcInput for bad data,
   * ExcNotApplicable if the method does not fit, and ExcFailure if the solver does not converge.
   * Method::fe and Method::rt need a mesh that was made from a Triangulation, without agglomerates.
   */
  template <int dim>
  Solution<dim>
  solve(const Mesh<dim>     &mesh,
        const Problem<dim>  &problem,
        Method               method,
        const Settings<dim> &settings = {});
} // namespace MFD
