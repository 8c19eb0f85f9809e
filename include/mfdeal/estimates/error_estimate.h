#pragma once

#include <mfdeal/solve.h>

namespace MFD
{
  /// A bound on the energy error of v, the continuous piecewise linear lifting of a nodal solution.
  struct ErrorEstimate
  {
    /// At least the norm of K^(1/2) grad(u - v), if is_guaranteed(); otherwise an estimate of it.
    double bound = 0;

    /// The hypotheses of the bound that do not hold.
    std::vector<std::string> caveats;

    /// Whether all hypotheses hold.
    bool
    is_guaranteed() const
    {
      return caveats.empty();
    }

    /// One per owned cell of the finest mesh. Their squares sum to the square of the bound.
    std::vector<double> indicators;

    /// The part of the bound that the variation of the data within the simplices makes.
    double oscillation = 0;

    /// The norm that is bounded, if the problem has an exact solution.
    std::optional<double> true_error;

    /// The integral of grad v . K grad v.
    double potential_energy = 0;

    /// The integral of sigma . K^-1 sigma, for the lifted flux sigma.
    double flux_energy = 0;
  };

  /**
   * Bounds the error of the @p nodal solution on @p mesh by Prager and Synge's identity, with the
   * flux of the @p mixed solution on mesh.finest(). Neither needs to have converged. Collective.
   */
  template <int dim>
  ErrorEstimate
  estimate_error(const Mesh<dim>     &mesh,
                 const Problem<dim>  &problem,
                 const Solution<dim> &nodal,
                 const Solution<dim> &mixed);

  /**
   * The same from one @p solution by any @p method: it solves by whichever mimetic method is still
   * missing, with the default stabilization. Where barriers rule out the nodal method, v comes from
   * the mixed solution, and the result is no guarantee. Collective.
   */
  template <int dim>
  ErrorEstimate
  estimate_error(const Mesh<dim>     &mesh,
                 const Problem<dim>  &problem,
                 Method               method,
                 const Solution<dim> &solution,
                 const Settings<dim> &settings = {});

  /**
   * Refines the cells of @p triangulation that carry the given @p fraction of the squared bound.
   * The @p estimate is that of a Mesh made from it, which must then be made anew. Collective.
   */
  template <int dim>
  void
  refine(dealii::Triangulation<dim, dim> &triangulation,
         const ErrorEstimate             &estimate,
         double                           fraction = 0.5);
} // namespace MFD
