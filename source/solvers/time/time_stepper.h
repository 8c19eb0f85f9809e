#pragma once

#include <mfdeal/solvers/solver.h>

#include "solvers/system_solver.h"

namespace MFD::internal
{
  /// Takes the time steps of a Solver, each by one or more solves. Everything is collective.
  template <int dim>
  class TimeStepper
  {
  public:
    using DataSetter = typename Solver<dim>::DataSetter;

    /// Reads the initial state. The @p solver must outlive this object.
    explicit TimeStepper(SystemSolver<dim> &solver);

    /// See Solver::advance().
    Solution<dim>
    advance(double length, const DataSetter &set_data);

    double
    time() const
    {
      return history.time();
    }

  private:
    using Start = std::optional<std::vector<double>>;

    Solution<dim>
    take(double end, TimeStep step, const DataSetter &set_data, const Start &start);
    Solution<dim>
    start_up(double length, const DataSetter &set_data, Start start);

    SystemSolver<dim> &solver;
    TimeHistory        history;
    double             peak_flow = 0;
    AllowedRange       range;

    /// The Model::method_version() that the history's degrees of freedom belong to.
    unsigned int method_version = solver.model.method_version();
  };
} // namespace MFD::internal
