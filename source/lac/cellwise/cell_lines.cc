#include "cell_lines.h"

#include "base/communication.h"

namespace MFD::internal
{
  namespace
  {
    /// The two neighbors of a cell that it conducts best to, or invalid_index for one that does not
    /// stand out from the third.
    std::array<Index, 2>
    strong_neighbors(const CellNetwork                     &network,
                     const Index                            cell,
                     std::vector<std::pair<double, Index>> &neighbors)
    {
      // Field models take their fewest iterations between 3 and 6.
      constexpr double least_ratio = 4;
      neighbors.clear();
      network.for_each_spring(cell, [&](const CellNetwork::Spring &spring) {
        if (spring.other == invalid_index || spring.other == cell)
          return;
        const auto known = std::find_if(neighbors.begin(), neighbors.end(), [&](const auto &entry) {
          return entry.second == spring.other;
        });
        if (known == neighbors.end())
          neighbors.emplace_back(spring.conductance, spring.other);
        else
          known->first += spring.conductance;
      });
      neighbors.resize(std::max<std::size_t>(neighbors.size(), 3), {0, invalid_index});
      std::partial_sort(
        neighbors.begin(), neighbors.begin() + 3, neighbors.end(), std::greater<>());
      std::array<Index, 2> strong{};
      for (unsigned int k = 0; k < 2; ++k)
        strong[k] = neighbors[k].first > least_ratio * neighbors[2].first &&
                        neighbors[k].second < network.n_cells() ?
                      neighbors[k].second :
                      invalid_index;
      return strong;
    }
  } // namespace

  Lists<>
  find_cell_lines(const CellNetwork &network)
  {
    const Index                       n = network.n_cells();
    std::vector<std::array<Index, 2>> strong(n);
    for_each_range(n, [&](const Index begin, const Index end) {
      std::vector<std::pair<double, Index>> neighbors;
      for (Index c = begin; c < end; ++c)
        strong[c] = strong_neighbors(network, c, neighbors);
    });

    std::vector<bool> is_taken(n);
    Lists<>           lines;
    lines.entries.reserve(n);
    const auto walk_on = [&](Index cell) {
      while (true)
        {
          const auto next =
            std::find_if(strong[cell].begin(), strong[cell].end(), [&](const Index other) {
              return other != invalid_index && !is_taken[other] && contains(strong[other], cell);
            });
          if (next == strong[cell].end())
            return;
          is_taken[cell = *next] = true;
          lines.entries.push_back(cell);
        }
    };
    for (Index c = 0; c < n; ++c)
      if (!is_taken[c])
        {
          is_taken[c] = true;
          lines.entries.push_back(c);
          walk_on(c);
          std::reverse(lines.entries.begin() + lines.offsets.back(), lines.entries.end());
          walk_on(c);
          lines.close_list();
        }
    return lines;
  }
} // namespace MFD::internal
