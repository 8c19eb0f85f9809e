#pragma once

#include <mfdeal/solvers/solver.h>

#include "data_samples.h"
#include "extrapolation.h"
#include "solvers/system_solver.h"
#include "well_events.h"

namespace MFD::internal
{
  /// Takes the time steps of a Solver, by the method of sdirk.h. Everything is collective.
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

    /// See Solver::resume().
    void
    resume(const Solution<dim> &solution);

    double
    time() const
    {
      return present.time;
    }

    /// If set, the solutions lack their gradients and inner fluxes until SystemSolver::complete(),
    /// which is faster.
    bool leaves_out_fluxes = false;

    /// The wells that their limits have stopped in any stage, since the caller cleared this.
    std::set<std::string> stopped_wells;

  private:
    using Part = typename Model<dim>::Part;

    /// All that the steps so far leave to the next.
    struct Progress
    {
      TimeState    u;
      double       time   = 0;
      StepMemory   memory = {};
      AllowedRange range  = {};
      Budget       budget = {};
    };

    /// A call of advance() that is under way. It replaces the #present only if it succeeds.
    struct Attempt : Progress
    {
      const DataSetter &set_data;

      /// That of the last stage, with the cost and the worst doubt of all.
      Solution<dim> solution = {};

      /// The middle of the interval that is being crossed, at which the schedule is read.
      double middle = 0;
    };

    void
    find_range();
    void
    cross(double length, Attempt &attempt);
    void
    take_step(double length, Attempt &attempt);
    void
    solve_stage(TimeStep step, const std::vector<double> &start, Attempt &attempt);
    void
    set_time(double time, const Attempt &attempt);
    void
    sample(Progress &progress);
    void
    forget_guesses();

    SystemSolver<dim> &solver;
    const WellEvents   events;
    Progress           present;

    /// The data that have changed since they were last sampled.
    Part unsampled = Part::diffusion;

    /// The length that the matrix was made for.
    double last_length = 0;

    /// The owned degrees of freedom of the first and the second stages.
    std::array<Extrapolation, 2> guesses;

    /// The Model::method_version() that those belong to.
    unsigned int method_version = solver.model.method_version();
  };
} // namespace MFD::internal
