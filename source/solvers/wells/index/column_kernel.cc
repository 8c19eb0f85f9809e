#include "column_kernel.h"

#include <algorithm>

#include "solvers/time/sdirk.h"

namespace MFD::internal
{
  namespace
  {
    /// With these the error of the time steps is below that of the layers.
    constexpr unsigned int steps_per_doubling = 2;
  } // namespace

  ColumnKernel::ColumnKernel(const RockColumn &column, const std::vector<double> &times)
    : layers(column.layers)
  {
    const auto half = [](const RockColumn::Layer &layer) {
      return 0.5 * layer.thickness() / layer.normal;
    };
    conductances.push_back(column.is_fixed[0] ? 1 / half(layers[0]) : 0);
    for (Index j = 0; j < layers.size(); ++j)
      {
        capacities.push_back(layers[j].lateral * layers[j].thickness());
        conductances.push_back(j + 1 < layers.size() ? 1 / (half(layers[j]) + layers[j].resistance +
                                                            half(layers[j + 1])) :
                               column.is_fixed[1]    ? 1 / half(layers[j]) :
                                                       0);
      }

    // The elimination keeps each row's excess over its off-diagonal entry. So it subtracts nothing,
    // and loses no digits at any contrast.
    for (Index n = 0; n < times.size(); ++n)
      {
        const double stage = stages.emplace_back(
          Sdirk::gamma * (times[n] - (n > 0 ? times[n - 1] : 0)) / steps_per_doubling);
        std::vector<double> &inverses = inverse_pivots.emplace_back();
        double               share    = 1;
        for (Index j = 0; j < layers.size(); ++j)
          {
            const double excess = capacities[j] + stage * conductances[j] * share;
            share = excess * inverses.emplace_back(1 / (excess + stage * conductances[j + 1]));
          }
      }
  }

  /// Takes one backward Euler @p step.
  void
  ColumnKernel::solve(const std::vector<double> &inverses,
                      const double               step,
                      std::vector<double>       &g) const
  {
    double below = 0;
    for (Index j = 0; j < g.size(); ++j)
      below = g[j] = (capacities[j] * g[j] + step * conductances[j] * below) * inverses[j];
    for (Index j = g.size() - 1; j > 0; --j)
      g[j - 1] += step * conductances[j] * inverses[j - 1] * g[j];
  }

  ColumnKernel::Table
  ColumnKernel::spread(const double bottom, const double top) const
  {
    std::vector<double> g(layers.size()), start;
    for (Index j = 0; j < g.size(); ++j)
      g[j] = layers[j].overlap(bottom, top) / ((top - bottom) * capacities[j]);
    Table table;
    for (Index n = 0; n < stages.size(); ++n)
      {
        for (unsigned int step = 0; step < steps_per_doubling; ++step)
          {
            start = g;
            solve(inverse_pivots[n], stages[n], g);
            std::transform(start.begin(), start.end(), g.begin(), g.begin(), Sdirk::second_past);
            solve(inverse_pivots[n], stages[n], g);
          }
        table.push_back(g);
      }
    return table;
  }
} // namespace MFD::internal
