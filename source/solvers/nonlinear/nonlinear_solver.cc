#include "nonlinear_solver.h"

#include "base/stopwatch.h"
#include "convergence.h"
#include "newton_step.h"

namespace MFD::internal
{
  template <int dim>
  ScalarCoefficient<dim>
  NonlinearSolver<dim>::first_guess(const AllowedRange &range) const
  {
    const Discretization<dim> &method = model.method();
    if (model.problem().transient)
      return piecewise_constant(method.mesh, method.data.step.past.cells);
    return method.settings.nonlinear.start.value_or(0.5 * (range.low + range.high));
  }

  template <int dim>
  void
  NonlinearSolver<dim>::take_newton_step(const Sampling<dim>       &sampling,
                                         const Linearization<dim>  &linear,
                                         const std::vector<double> &samples,
                                         const AllowedRange        &given,
                                         Solution<dim>             &solution,
                                         Proposal                  &proposal)
  {
    Stopwatch             stopwatch;
    const NewtonStep<dim> newton(model.method(), *linear.diffusion, sampling, samples);
    try
      {
        model.add_tangents(newton.tangents(solution));
        solution.statistics.assembly_seconds += stopwatch.lap();
        Solution<dim> better = solve_linear(&solution);
        better.statistics += solution.statistics;
        solution = std::move(better);

        Proposal     own{samples, {}, true};
        const double scale = sampling.read(solution, given, own.samples);
        own.change         = sampling.distance(own.samples, samples, scale, linear.wetness());
        own.is_limited     = newton.limit(own.samples);
        proposal           = std::move(own);
      }
    catch (const Exception &)
      {
        return; // the first proposal stands
      }
  }

  template <int dim>
  Solution<dim>
  NonlinearSolver<dim>::solve(const Solution<dim> *const start)
  {
    Stopwatch stopwatch;
    collectively(model.method().mesh.communicator(), [&] { check_laws(model.problem()); });
    if (model.has_new_rock())
      model.read_rock(typical_problem(model.method().mesh, model.problem()));
    const Mesh<dim>             &mesh         = model.method().mesh;
    const NonlinearSettings<dim> settings     = model.method().settings.nonlinear;
    const bool                   is_transient = model.problem().transient.has_value();
    MPI_Comm                     communicator = mesh.communicator();

    std::optional<Solution<dim>> last = std::exchange(last_stage, {});
    if (start != nullptr)
      last = start->fine ? *start->fine : *start;
    Problem<dim> data = model.problem();
    data.transient.reset(); // in time the samples stand for the initial state
    const AllowedRange  given = range_of_data(mesh, data);
    const Sampling<dim> sampling(model, or_zero(given));
    std::vector<double> samples = sampling.of_field(first_guess(or_zero(given)));
    if (last)
      sampling.read(*last, given, samples, /*is_start=*/true);
    AllowedRange at_start = sampling.range_of(samples);
    at_start.include(given);

    // Each halves the last step, if that has led to where the data have no value.
    constexpr unsigned int most_retreats = 10;
    Steering<dim>        steering(model, samples, at_start, is_transient && last && needed_newton);
    NonlinearConvergence convergence(settings.tolerance);
    std::vector<double> &changes = convergence.changes;
    std::string          reason;
    Statistics           cost;
    for (unsigned int n_retreats = 0;
         changes.size() < settings.max_iterations && n_retreats <= most_retreats;)
      {
        AllowedRange range = sampling.range_of(samples);
        range.include(given);
        const TangentSides<dim> sides = tangent_sides(mesh, model.problem(), range);
        range.include(at_start);
        std::optional<Linearization<dim>> linear;
        try
          {
            linear.emplace(model, sampling, samples, range, steering.safeguards());
            linear->stand_in.tangent_sides = sides;
            model.set_stand_in(linear->stand_in);
            cost.assembly_seconds += stopwatch.lap();
            last = solve_linear(last ? &*last : nullptr);
            stopwatch.lap();
          }
        catch (const Exception &error)
          {
            if (changes.empty())
              throw;
            reason = error.what();
            steering.retreat(samples);
            ++n_retreats;
            continue;
          }
        AssertThrow(!model.pieces().exist(),
                    ExcInput("The data depend on u, but on a part of the model nothing fixes its "
                             "level. Give u on a side or in a well, or solve in time."));
        reason.clear();
        n_retreats = 0;

        Proposal     proposal{samples};
        const double scale = sampling.read(*last, given, proposal.samples);
        proposal.change    = sampling.distance(proposal.samples, samples, scale, linear->wetness());
        changes.push_back(
          std::max(proposal.change.in_water, linear->hidden_change(proposal.samples) / scale));
        collectively(communicator, [&] {
          if (settings.progress)
            settings.progress(changes.size(), changes.back());
        });
        const bool is_whole = steering.safeguards().added_share == 0;
        if (is_whole && convergence.lingers())
          steering.take_up_newton();
        if (!model.problem().is_nonlinear() ||
            (is_whole &&
             convergence.is_reached(last->statistics.iterations, steering.asks_for_newton())))
          {
            if (steering.asks_for_proof(samples, *linear, proposal))
              {
                cost += last->statistics;
                continue;
              }
            linear->report(scale_of(at_start), *last);
            cost.assembly_seconds = global_max(cost.assembly_seconds, communicator);
            last->statistics += cost;
            last->statistics.nonlinear_iterations =
              model.problem().is_nonlinear() ? changes.size() : 0;
            if (is_transient)
              last_stage = last;
            needed_newton = steering.asks_for_newton();
            return std::move(*last);
          }
        if (steering.asks_for_newton())
          take_newton_step(sampling, *linear, samples, given, *last, proposal);
        convergence.newton_change =
          is_whole && proposal.is_newton ? proposal.change.in_water : HUGE_VAL;
        cost += last->statistics;
        stopwatch.lap();
        steering.advance(samples, *linear, proposal, range);
      }
    throw convergence.failure(reason, steering.advice());
  }

  template class NonlinearSolver<2>;
  template class NonlinearSolver<3>;
} // namespace MFD::internal
