#pragma once

#include "sample.h"

namespace MFD::internal
{
  /// Drives a flow through a Sample along one axis at a time, with one matrix for all where the
  /// conditions allow it. Everything is collective.
  template <int dim>
  class Experiments
  {
  public:
    Experiments(const Sample<dim>             &sample,
                Method                         method,
                Settings<dim>                  settings,
                Barriers<dim>                  barriers    = {},
                const std::vector<Connection> &connections = {});

    /// False if a side is missing, so that nothing can flow along the coordinate @p axis.
    bool
    is_open(unsigned int axis) const;

    /// Under fixed conditions u falls by 1 from side to side, and otherwise by 1 per length.
    Solution<dim>
    solve(unsigned int axis);

    /// Whether the experiment fixes u on the boundary part @p id.
    bool
    fixes(unsigned int axis, BoundaryId id) const;

    /// The effective K, over the power that the experiment dissipates.
    double
    per_power(unsigned int axis) const;

    /// The axis of the SampleShape that runs most nearly along each coordinate.
    const std::array<unsigned int, dim> sides;

  private:
    const Sample<dim>         &sample;
    Method                     method;
    Settings<dim>              settings;
    Problem<dim>               rock;
    std::set<BoundaryId>       ids;
    std::optional<Solver<dim>> solver;
  };

  /// The settings of a @p task, with this @p stabilization.
  template <int dim>
  Settings<dim>
  settings_of(const UpscalingTask<dim>                 &task,
              std::shared_ptr<const Stabilization<dim>> stabilization)
  {
    return {std::move(stabilization), {}, task.flatness, task.solver};
  }
} // namespace MFD::internal
