#include "bracket.h"

#include "base/communication.h"
#include "energy_bounds.h"
#include "grid/simplices.h"

namespace MFD::internal
{
  namespace
  {
    /// Marks the largest @p gaps that make up a @p fraction of their sum over all ranks.
    std::vector<char>
    mark_largest(const std::vector<double> &gaps, const double fraction, MPI_Comm communicator)
    {
      const auto sum_above = [&](const double threshold) {
        double sum = 0;
        for (const double gap : gaps)
          sum += gap >= threshold ? gap : 0;
        return global_sum(sum, communicator);
      };
      const double total = sum_above(0);
      // The threshold is found by bisection of its logarithm, to 2%. A smaller gap than the least
      // is rounding.
      constexpr double least_share = 1e-12, accuracy = 1.02;
      double           low = least_share * total, high = 2 * total;
      while (high > accuracy * low)
        {
          const double middle                                  = std::sqrt(low) * std::sqrt(high);
          (sum_above(middle) >= fraction * total ? low : high) = middle;
        }
      std::vector<char> is_marked(gaps.size());
      std::transform(
        gaps.begin(), gaps.end(), is_marked.begin(), [&](const double gap) { return gap >= low; });
      return is_marked;
    }

    /// Refines a sample step by step, and keeps the best bounds.
    template <int dim>
    class BracketSearch
    {
    public:
      BracketSearch(Sample<dim> rock, UpscalingTask<dim> given, EffectiveDiffusion<dim> &result)
        : sample(std::move(rock))
        , task(std::move(given))
        , result(result)
        , communicator(sample.mesh.communicator())
      {
        is_wide.fill(true);
        result.upper.fill(HUGE_VAL);
      }

      void
      run()
      {
        const std::vector<std::string> flaws = improve();
        result.nodal                         = result.upper;
        result.caveats.insert(result.caveats.end(), flaws.begin(), flaws.end());
        // From here on, the solves need only be far more accurate than the bracket is wide.
        constexpr double tolerance_per_width = 1e-6;
        task.solver.tolerance                = std::max(
          task.solver.tolerance, tolerance_per_width * std::min(task.bracket.value_or(0), 1.));
        if (contains(is_wide, true) && !flaws.empty())
          result.shortfall = flaws[0];
        while (contains(is_wide, true) && result.shortfall.empty())
          try
            {
              if (task.progress)
                task.progress(result);
              if (refine())
                improve();
              else
                result.shortfall = concatenate(
                  "a finer mesh would exceed the limit of ", task.max_simplices, " simplices");
            }
          catch (const Exception &error)
            {
              result.shortfall = concatenate("a finer mesh could not be solved. ", error.what());
            }
      }

    private:
      /// Narrows the bounds by those of the present mesh, and returns the hypotheses that it
      /// breaks.
      std::vector<std::string>
      improve()
      {
        EnergyBounds<dim> bounds(sample, task, is_wide);
        for (unsigned int d = 0; d < dim; ++d)
          if (is_wide[d])
            {
              result.upper[d] = std::min(result.upper[d], bounds.upper[d]);
              result.lower[d] =
                std::min(std::max(result.lower[d], bounds.lower[d]), result.upper[d]);
              result.effective[d] = std::sqrt(result.lower[d]) * std::sqrt(result.upper[d]);
              // Where nothing flows, the upper bound is the square of the solver's error.
              constexpr double no_flow = 1e-20;
              is_wide[d] =
                task.bracket && result.upper[d] > std::max((1 + *task.bracket) * result.lower[d],
                                                           no_flow * result.arithmetic_mean[d]);
            }
        gaps = std::move(bounds.gaps);
        if (has_refined)
          result.n_simplices = sample.mesh.n_global_cells();
        return bounds.caveats;
      }

      /// Refines the sample once. Returns false if that would exceed UpscalingTask::max_simplices.
      bool
      refine()
      {
        const auto limit = double(task.max_simplices);
        if (const double n = count_simplices(sample.mesh); n > limit || is_at_limit)
          return false;
        else if (n > double(sample.mesh.n_global_cells()))
          return adopt(split_into_simplices(sample.mesh));
        const Edges<dim> edges(sample.mesh);
        // Doerfler's marking takes 40% of the gap. Near the limit of size, smaller shares make one
        // last step.
        for (const double fraction : {0.4, 0.25, 0.1})
          {
            Subdivision<dim> finer =
              bisect(sample.mesh, edges, mark_largest(gaps, fraction, communicator));
            if (global_sum(finer.cells.n_cells(), communicator) <= limit)
              return adopt(std::move(finer));
            is_at_limit = true;
          }
        return false;
      }

      bool
      adopt(Subdivision<dim> finer)
      {
        std::vector<SymmetricTensor<2, dim>> diffusion(finer.parents.size());
        for (Index c = 0; c < diffusion.size(); ++c)
          diffusion[c] = sample.diffusion[finer.parents[c]];
        sample.mesh        = Mesh<dim>(std::move(finer.cells), communicator);
        sample.diffusion   = std::move(diffusion);
        return has_refined = true;
      }

      Sample<dim>              sample;
      UpscalingTask<dim>       task;
      EffectiveDiffusion<dim> &result;
      MPI_Comm                 communicator;
      std::array<bool, dim>    is_wide{};
      std::vector<double>      gaps;
      bool                     has_refined = false, is_at_limit = false;
    };
  } // namespace

  template <int dim>
  void
  add_bracket(Sample<dim> sample, const UpscalingTask<dim> &task, EffectiveDiffusion<dim> &result)
  {
    result.has_bounds = true;
    BracketSearch<dim>(without_zeros(std::move(sample)), task, result).run();
  }

  template void
  add_bracket(Sample<2>, const UpscalingTask<2> &, EffectiveDiffusion<2> &);
  template void
  add_bracket(Sample<3>, const UpscalingTask<3> &, EffectiveDiffusion<3> &);
} // namespace MFD::internal
