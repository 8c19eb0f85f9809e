#pragma once

#include "sampling.h"
#include "tangent_slopes.h"
#include "well_scaling.h"

namespace MFD::internal
{
  /// What keeps an iteration from going round in circles.
  struct Safeguards
  {
    /// By cell, the share of its wet K that it keeps when it is dry.
    const std::vector<double> &floors;

    /// Each cell gets this share of its wet K in the flooded range of u on top of its own.
    double       added_share;
    AllowedRange flooded;
  };

  /**
   * The linear problem that equals a nonlinear one at some samples of u. It has their K, and the
   * tangents of the source and of the flux conditions wherever those make the matrix more definite.
   * Everything is collective.
   */
  template <int dim>
  class Linearization
  {
  public:
    /// That of the problem of a @p model. The @p range is that of the @p samples and of the data.
    Linearization(const Model<dim>          &model,
                  const Sampling<dim>       &sampling,
                  const std::vector<double> &samples,
                  const AllowedRange        &range,
                  const Safeguards          &safeguards);

    /// Once the model has read it: each cell's K as a share of its wet K, if K depends on u.
    std::vector<double>
    wetness() const;

    /// How far u may yet move where a tangent is steeper than its law, if this problem has led to
    /// the @p next samples. Only the source of a higher degree has such tangents.
    double
    hidden_change(const std::vector<double> &next) const;

    /// Says in a @p solution of it where K has fallen to zero. The data give u this @p scale.
    void
    report(double scale, Solution<dim> &solution) const;

    typename Model<dim>::StandIn stand_in;

    /// Set if K depends on u.
    std::optional<FlooredDiffusion<dim>> diffusion;

    /// Those of all its tangents, in a fixed order.
    std::vector<double> slopes;

    /// What has found them on this rank.
    TangentSlopes slope_finder;

  private:
    /// The slope of a sink that takes as much as the wet rock of a @p cell carries across the
    /// model.
    double
    slope_of_rock(Index cell) const;

    void
    freeze_diffusion();
    void
    add_tangents_at_points();
    void
    add_tangents_as_reaction();
    void
    add_tangents_of_sides();

    const Model<dim>          &model;
    const Problem<dim>        &problem;
    const Mesh<dim>           &mesh;
    const Sampling<dim>       &sampling;
    const std::vector<double> &samples;
    const AllowedRange         range;
    const Safeguards           safeguards;

    /// Whether the method's reaction sees only the mean of u on each cell.
    const bool sees_means;

    /// The diagonal of the mesh's bounding box.
    const double extent;

    /// By cell, the integral of the trace of the wet_diffusion().
    std::vector<double> wet_sizes;

    /// By cell, how many times its tangent may slow the changes of u; empty means 0.
    std::vector<double> slowings;

    WellScaling wells;
  };
} // namespace MFD::internal
