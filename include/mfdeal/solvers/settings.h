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

    /// deal.II's continuous elements, for comparison.
    fe,

    /// Raviart-Thomas elements, for comparison.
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

  template <int dim>
  struct Solution;

  /// How the mixed method takes the rock within an agglomerate. The nodal method takes the mean.
  enum class AgglomerateRock
  {
    /// `multiscale` if needs_multiscale(), and otherwise `mean`.
    automatic,

    /// K is its arithmetic mean.
    mean,

    /// The modes of the faces and the inner product come from flows on the fine cells.
    multiscale
  };

  /// What AgglomerateRock::multiscale spends on its accuracy.
  template <int dim>
  struct MultiscaleSettings
  {
    /// The modes that a merged face takes from the rock, at most: one from the conductances of its
    /// parts, and the others from driven flows. Wells, sides and the #flows may add some.
    unsigned int n_modes = dim + 1;

    /// How far the rock around a face shapes those flows, in widths of an agglomerate.
    double reach = 30;

    /// Earlier solutions by the mixed method on the finest mesh, or multiscale ones over it. The
    /// flux of each becomes a further mode, so that it is reproduced.
    std::vector<std::shared_ptr<const Solution<dim>>> flows = {};
  };

  /**
   * How a Problem is solved whose data depend on u. Each iteration solves a linear one: with the K
   * of the last u, and with the tangents of the source and of the flux conditions. Anderson's
   * method combines the results. If that stalls, as it can where cells dry, it starts again with a
   * larger K, which it lowers to the given one in stages.
   */
  template <int dim>
  struct NonlinearSettings
  {
    /// The largest change of u in the last iteration, over the range of u.
    double tolerance = 1e-8;

    /// The iterations after which a solve, or a stage of a time step, fails.
    unsigned int max_iterations = 500;

    /// Where a steady solve starts that is given no earlier solution. If unset, it is the middle of
    /// the values that the sides and the wells give u.
    std::optional<ScalarCoefficient<dim>> start = {};

    /// If set, it is called with each iteration's number and relative change.
    std::function<void(unsigned int, double)> progress = {};
  };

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

    /// How an agglomerate takes its rock.
    AgglomerateRock agglomerate_rock = AgglomerateRock::automatic;

    /// The choices of AgglomerateRock::multiscale.
    MultiscaleSettings<dim> multiscale = {};

    /**
     * The degree N of u in a cell, up to the highest_degree. Above 1 the mixed method is that of
     * PolynomialValues, `fe` is Q_N or P_N, and `rt` is the element of degree N - 1. The nodal
     * method, advection, wells and connections need degree 1.
     */
    unsigned int degree = 1;

    /// The iteration for data that depend on u.
    NonlinearSettings<dim> nonlinear = {};
  };
} // namespace MFD
