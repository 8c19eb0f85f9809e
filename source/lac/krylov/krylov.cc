#include "krylov.h"

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_gmres.h>

#include "base/communication.h"

namespace MFD::internal
{
  namespace
  {
    /// Lets deal.II's solvers apply a LinearMap.
    struct Action
    {
      void
      vmult(Vector &result, const Vector &argument) const
      {
        apply(argument.begin(), result.begin());
      }

      LinearMap apply;
    };

    /// Hands out vectors on huge pages. deal.II's default would keep them for ever.
    class Memory : public dealii::PrimitiveVectorMemory<Vector>
    {
    public:
      explicit Memory(Layout layout)
        : layout(std::move(layout))
      {
      }

      Vector *
      alloc() override
      {
        auto vector = std::make_unique<Vector>();
        reserve_large(*vector, *layout);
        return vector.release();
      }

    private:
      Layout layout;
    };

    /// Conjugate gradients that stop by the two norms of a Defect, not by the 2-norm of the
    /// residual.
    class ConjugateGradients : public GoalControl, private dealii::SolverCG<Vector>
    {
    public:
      ConjugateGradients(const KrylovSystem           &system,
                         const Goal                   &goal,
                         dealii::VectorMemory<Vector> &memory)
        : GoalControl(goal)
        , SolverCG(*this, memory)
        , system(system)
      {
      }

      void
      correct(const Vector &residual, Vector &correction)
      {
        first = last = measured = system.original != nullptr ?
                                    system.original->first_norms :
                                    residual_norms(residual, system.inverse_diagonal);
        present                 = &residual;
        solve(Action{system.matrix}, correction, residual, Action{system.preconditioner});
      }

      State
      check(const unsigned int step, const double plain_norm) override
      {
        if (system.original != nullptr)
          follow_original(step, plain_norm);
        else if (step > 0)
          last = residual_norms(*present, system.inverse_diagonal);
        if (step == 0 && plain_norm == 0)
          return success;
        State state = GoalControl::check(step, last[0]);
        if (state == success && last[1] > goal.mass_reduction * first[1])
          state = step < max_steps() ? State::iterate : failure;
        has_given_up = state == State::iterate && is_too_slow(step);
        return has_given_up ? failure : state;
      }

      bool has_given_up = false;

    private:
      /// Whether the steps that remain, at the rate of the second half of the run, cost more than
      /// the alternative. It waits until the run has cost a quarter of that.
      bool
      is_too_slow(const unsigned int step)
      {
        const double distance = std::log(std::max(last[0] / (goal.error_reduction * first[0]),
                                                  last[1] / (goal.mass_reduction * first[1])));
        distances.push_back(step == 0 ? distance : std::min(distance, distances.back()));
        const unsigned int half = step / 2;
        // The rate of the first steps says little about the later ones.
        constexpr double fewest_steps = 20;
        return step >= std::max(fewest_steps, goal.cost_of_alternative / 4) &&
               distances[step] * (step - half) >
                 goal.cost_of_alternative * (distances[half] - distances[step]);
      }

      /// The base class shows its residual here after each step.
      void
      print_vectors(unsigned int,
                    const Vector &,
                    const Vector &residual,
                    const Vector &) const override
      {
        present = &residual;
      }

      /// Takes the norms of the original system to fall as the @p plain_norm does, and measures
      /// them from time to time, and to be sure of the end.
      void
      follow_original(const unsigned int step, const double plain_norm)
      {
        constexpr unsigned int most_unmeasured_steps = 8;
        if (step > 0)
          last = {measured[0] * (plain_norm / measured_plain_norm),
                  measured[1] * (plain_norm / measured_plain_norm)};
        const bool seems_done =
          last[0] <= goal.error_reduction * first[0] && last[1] <= goal.mass_reduction * first[1];
        if (step > 0 && !seems_done && step < measured_step + most_unmeasured_steps)
          return;
        if (step > 0)
          last = measured = system.original->norms_at(*present);
        measured_step       = step;
        measured_plain_norm = plain_norm;
      }

      const KrylovSystem   &system;
      std::array<double, 2> first{};

      /// After each step, the least logarithm so far of the factor by which the residual has yet to
      /// fall.
      std::vector<double> distances;

      std::array<double, 2> last{};
      mutable const Vector *present = nullptr;

      /// The norms of the original system when they were last measured.
      std::array<double, 2> measured{};
      unsigned int          measured_step       = 0;
      double                measured_plain_norm = 0;
    };

    /// GMRES on the rows over their diagonal, preconditioned from the right, so that it minimizes
    /// the error.
    void
    gmres(const KrylovSystem           &system,
          GoalControl                  &control,
          dealii::VectorMemory<Vector> &memory,
          Vector                        rhs,
          Vector                       &correction)
    {
      const std::vector<double> &weights = system.inverse_diagonal;
      const auto                 weigh   = [&](double *values) {
        std::transform(weights.begin(), weights.end(), values, values, std::multiplies<>());
      };
      std::vector<double> unweighed(weights.size());
      const Action        matrix{[&](const double *x, double *y) {
        system.matrix(x, y);
        weigh(y);
      }};
      const Action        preconditioner{[&](const double *x, double *y) {
        std::transform(x, x + weights.size(), weights.begin(), unweighed.begin(), std::divides<>());
        system.preconditioner(unweighed.data(), y);
      }};
      weigh(rhs.begin());
      // Each step keeps a vector, and shorter cycles stagnate on strong advection.
      constexpr unsigned int restart = 60;
      dealii::SolverGMRES<Vector>(
        control, memory, dealii::SolverGMRES<Vector>::AdditionalData(restart, true))
        .solve(matrix, correction, rhs, preconditioner);
    }
  } // namespace

  std::array<double, 2>
  residual_norms(const Vector &residual, const std::vector<double> &inverse_diagonal)
  {
    const auto sum_range = [&](const Index begin, const Index end) {
      double square = 0, sum = 0;
      for (Index i = begin; i < end; ++i)
        {
          const double entry = residual.begin()[i], scaled = entry * inverse_diagonal[i];
          square += scaled * scaled;
          sum += std::abs(entry);
        }
      return std::pair(square, sum);
    };
    std::array<double, 2> sums{};
    for (const auto &[square, sum] : split_vector(inverse_diagonal.size()).collect(sum_range))
      sums = {sums[0] + square, sums[1] + sum};
    all_reduce({sums.data(), sums.size()}, MPI_SUM, residual.get_mpi_communicator());
    return {std::sqrt(sums[0]), sums[1]};
  }

  dealii::SolverControl::State
  GoalControl::check(const unsigned int step, const double residual)
  {
    if (step == 0)
      set_tolerance(goal.error_reduction * residual);
    const State state = SolverControl::check(step, residual);
    if (step > 0)
      goal.report(step, residual / initial_value());
    return state;
  }

  bool
  GoalControl::run(const std::function<void()> &method)
  {
    try
      {
        method();
        return true;
      }
    catch (const NoConvergence &)
      {
        return last_value() < initial_value();
      }
  }

  Outcome
  iterate(const KrylovSystem &system,
          const bool          is_symmetric,
          const Goal         &goal,
          const Vector       &residual,
          Vector             &correction)
  {
    Memory memory(residual.get_partitioner());
    correction        = 0;
    const auto finish = [&](GoalControl &control, const std::function<void()> &method) {
      if (!control.run(method))
        correction = 0;
      return control.last_step();
    };
    if (is_symmetric)
      {
        ConjugateGradients solver(system, goal, memory);
        const unsigned int steps = finish(solver, [&] { solver.correct(residual, correction); });
        return {steps, solver.has_given_up};
      }
    // GMRES does not show its residual, so the error stands in for the mass error.
    Goal stricter            = goal;
    stricter.error_reduction = std::min(goal.error_reduction, goal.mass_reduction);
    GoalControl control(stricter);
    return {finish(control, [&] { gmres(system, control, memory, residual, correction); }), false};
  }
} // namespace MFD::internal
