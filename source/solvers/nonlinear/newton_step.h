#pragma once

#include "floored_diffusion.h"
#include "sampling.h"

namespace MFD::internal
{
  /// Newton's method for a K that a method has frozen at some samples of u. Everything is
  /// collective.
  template <int dim>
  class NewtonStep
  {
  public:
    /// The @p method must have a diffusion_worker(). All arguments must outlive it.
    NewtonStep(const Discretization<dim>   &method,
               const FlooredDiffusion<dim> &K,
               const Sampling<dim>         &sampling,
               const std::vector<double>   &samples)
      : method(method)
      , mesh(method.mesh)
      , K(K)
      , sampling(sampling)
      , samples(samples)
    {
    }

    /// The tangents of K about the @p solution that it has given. Their flows vanish where that
    /// equals the samples, so they change how an iteration goes, and never where it ends.
    std::vector<DiffusionTangent>
    tangents(const Solution<dim> &solution) const;

    /// Moves the @p image back toward the samples in each cell whose K it would change by more than
    /// a tangent can foresee. Returns whether there was one.
    bool
    limit(std::vector<double> &image) const;

  private:
    using Linear = typename Sampling<dim>::Linear;

    /// The integral over a @p cell of the trace of K, if its u has this @p mean and @p spread.
    double
    size_in(Index cell, double mean, double spread, CellQuadrature<dim> &quadrature) const;

    const Discretization<dim>   &method;
    const Mesh<dim>             &mesh;
    const FlooredDiffusion<dim> &K;
    const Sampling<dim>         &sampling;
    const std::vector<double>   &samples;
  };
} // namespace MFD::internal
