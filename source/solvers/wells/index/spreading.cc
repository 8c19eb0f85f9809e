#include "spreading.h"

namespace MFD::internal
{
  namespace
  {
    /// For each cell of a @p patch, its neighbors across the well with their real
    /// transmissibilities.
    template <int dim>
    std::vector<std::vector<std::pair<Index, double>>>
    lateral_links(const SiteFrame<dim> &frame, const UniformPatch<dim> &patch)
    {
      // A face that looks along the well leads to the next perforation, which spreads its own flow.
      constexpr double   least_sine = 0.5;
      std::vector<Index> numbers(frame.mesh.n_cells(), invalid_index);
      for (Index c = 0; c < patch.origins.size(); ++c)
        numbers[patch.origins[c]] = c;
      std::vector<std::vector<std::pair<Index, double>>> links(patch.origins.size());
      for (Index c = 0; c < links.size(); ++c)
        for (const Index f : frame.mesh.cell_faces(patch.origins[c]))
          if (const Index other = frame.mesh.neighbor(patch.origins[c], f);
              other != invalid_index && numbers[other] != invalid_index)
            if (const Tensor<1, dim> area = frame.area(other, f);
                LineSource<dim>::across(area).norm() > least_sine * area.norm())
              links[c].emplace_back(numbers[other],
                                    area.norm() /
                                      (frame.two_point_resistance(f) + frame.resistance(f)));
      return links;
    }

    /// Moves this @p share of the flows of @p cell to the neighbors with a lower u, in proportion
    /// to the flows to them. The first flow is the whole well's, and the second the perforation's
    /// own.
    void
    hand_on(const Index                                  cell,
            const double                                 share,
            const std::vector<std::pair<Index, double>> &outflows,
            const std::vector<std::array<double, 2>>    &before,
            std::vector<std::array<double, 2>>          &after)
    {
      // A neighbor that takes less than this share of the largest flow is not worth an outlet.
      constexpr double least_share = 0.05;
      double           largest = 0, total = 0;
      for (const auto &[other, flow] : outflows)
        largest = std::max(largest, flow);
      const double least = least_share * largest;
      for (const auto &[other, flow] : outflows)
        total += std::max(flow - least, 0.);
      for (const auto &[other, flow] : outflows)
        for (unsigned int k = 0; k < 2 && flow > least; ++k)
          {
            const double moved = share * before[cell][k] * (flow - least) / total;
            after[other][k] += moved;
            after[cell][k] -= moved;
          }
    }
  } // namespace

  template <int dim>
  std::vector<Outlet<dim>>
  spread_flow(const Surroundings<dim> &rock,
              const Site<dim>         &site,
              const double             drop,
              UniformPatch<dim>       &patch,
              const double             weight)
  {
    if (drop >= least_drop)
      return {{patch.origins[patch.cell], site.middle, 1, drop}};
    PatchSolver<dim>                  &solver  = *patch.solver;
    auto                               inflows = solver.inflows;
    std::vector<std::array<double, 2>> flows(inflows.size());
    for (Index c = 0; c < inflows.size(); ++c)
      if ((flows[c][0] = inflows[c].flow) == 0)
        inflows[c].point = solver.mesh->centroid(c);
    const double own_flow = flows[patch.cell][1] = flows[patch.cell][0],
                 start                           = solver.at_port(patch.cell, site.middle);
    const auto drop_at                           = [&](const Index c) {
      return drop + weight * (start - solver.at_port(c, inflows[c].point)) /
                      patch.source.drop_per_log_distance();
    };

    // Moving a flow to the four neighbors of a square lowers u there by pi / 2. Moving more than
    // half at once could swing. A well that is ten cells wide takes about a hundred rounds.
    constexpr double       drop_per_flow = 0.5 * dealii::numbers::PI, most_share = 0.5;
    constexpr unsigned int most_rounds = 400;
    const auto             links       = lateral_links<dim>({rock, site}, patch);
    for (unsigned int round = 0; round < most_rounds; ++round)
      {
        const auto before = flows;
        double     worst  = 0;
        for (Index c = 0; c < flows.size(); ++c)
          if (const double own = before[c][0] > 0 ? drop_at(c) : HUGE_VAL; own < least_drop)
            {
              std::vector<std::pair<Index, double>> outflows = links[c];
              for (auto &[other, flow] : outflows)
                flow *= drop_at(other) - own;
              hand_on(c,
                      std::min((least_drop - own) * own_flow / (drop_per_flow * before[c][0]),
                               most_share),
                      outflows,
                      before,
                      flows);
              worst = std::max(worst, before[c][1] > 0 ? least_drop - own : 0);
            }
        for (Index c = 0; c < flows.size(); ++c)
          inflows[c].flow = flows[c][0];
        solver.solve(inflows);
        if (worst < 0.25 * least_drop || flows == before)
          break;
      }

    constexpr double         least_share = 1e-5; // of the flow, below which an outlet is dropped
    std::vector<Outlet<dim>> outlets;
    for (Index c = 0; c < flows.size(); ++c)
      if (flows[c][1] > least_share * own_flow)
        outlets.push_back({patch.origins[c], inflows[c].point, flows[c][1] / own_flow, drop_at(c)});
    return outlets;
  }

  template std::vector<Outlet<2>>
  spread_flow(const Surroundings<2> &, const Site<2> &, double, UniformPatch<2> &, double);
  template std::vector<Outlet<3>>
  spread_flow(const Surroundings<3> &, const Site<3> &, double, UniformPatch<3> &, double);
} // namespace MFD::internal
