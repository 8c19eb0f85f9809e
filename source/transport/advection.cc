#include "advection.h"

#include "base/sharing.h"
#include "base/threads.h"

namespace MFD::internal
{
  namespace
  {
    /// Up to this Courant number a cell keeps its whole slope, which fades to nothing at 1.
    constexpr double largest_courant = 0.85;
  } // namespace

  template <int dim>
  template <typename Visitor>
  void
  Advection<dim>::for_each_flow(const Index node, const Visitor &visit) const
  {
    for (const auto &link : graph.links[node])
      visit(link.face, link.inflow);
    for (const auto &opening : graph.openings[node])
      visit(opening.face, opening.inflow);
  }

  template <int dim>
  Advection<dim>::Advection(const FlowGraph<dim>      &graph,
                            const std::vector<double> &decay_rates,
                            Slopes<dim> *const         slopes)
    : graph(graph)
    , slopes(slopes)
    , face_centroids(graph.mesh.n_faces())
    , exchanges(graph.n_nodes())
    , through(graph.n_nodes())
    , ways(graph.mesh.n_cells())
    , offsets(graph.mesh.n_faces())
  {
    parallel_for(graph.mesh.n_faces(),
                 [&](const Index f) { face_centroids[f] = graph.mesh.face_centroid(f); });
    for (Index c = 0; c < graph.mesh.n_cells(); ++c)
      {
        exchanges[c]        = decay_rates[c] * graph.pore_volumes[c];
        const double radius = 0.5 * std::pow(graph.mesh.measure(c), 1. / dim);
        for_each_flow(c, [&](const Index face, const double inflow) {
          ways[c] += std::abs(inflow) * (face == invalid_index ? radius : way_to(face, c).norm());
        });
      }
    for (Index node = 0; node < graph.n_nodes(); ++node)
      through[node] = graph.flow_through(node) + exchanges[node];
  }

  template <int dim>
  double
  Advection<dim>::share_of_fast_cells(const double length) const
  {
    double fast = 0, all = 0;
    for (Index c = 0; c < ways.size(); ++c)
      {
        all += ways[c];
        fast += length * through[c] > graph.pore_volumes[c] ? ways[c] : 0;
      }
    sum_over_ranks({&fast, &all}, graph.mesh.communicator());
    return all > 0 ? fast / all : 0;
  }

  template <int dim>
  double
  Advection<dim>::longest_step() const
  {
    // Slivers and the cells at wells hold little of the water's ways, and stagnant rock none. So
    // the fastest cells, up to this share of the ways, do not set the step. It is then halved,
    // which on a regular mesh keeps all cells slow.
    constexpr double ignored_share = 0.1;
    // Where the tracer decays by this share in a step, the rate errs by 4e-4.
    constexpr double largest_exchange = 0.05;

    double fastest = 0, fastest_exchange = 0;
    for (Index c = 0; c < ways.size(); ++c)
      if (const double volume = graph.pore_volumes[c]; volume > 0)
        {
          fastest          = std::max(fastest, through[c] / volume);
          fastest_exchange = std::max(fastest_exchange, exchanges[c] / volume);
        }
    fastest          = global_max(fastest, graph.mesh.communicator());
    fastest_exchange = global_max(fastest_exchange, graph.mesh.communicator());
    if (fastest == 0)
      return HUGE_VAL;

    // This bisects the logarithm of the step, over any contrast that cells may have.
    double shortest = 1 / fastest, longest = 1e30 / fastest;
    while (longest > (1 + 1e-9) * shortest)
      if (const double middle = std::sqrt(shortest) * std::sqrt(longest);
          share_of_fast_cells(middle) > ignored_share)
        longest = middle;
      else
        shortest = middle;
    return std::min(largest_courant * std::max(1 / fastest, 0.5 * shortest),
                    fastest_exchange > 0 ? largest_exchange / fastest_exchange : HUGE_VAL);
  }

  template <int dim>
  double
  Advection<dim>::share_of_new_water(const Index node, const double length) const
  {
    const double volume = graph.pore_volumes[node], water = length * through[node];
    return through[node] == 0 ? 0 : volume == 0 ? 1 : water > volume ? 1 - volume / water : 0;
  }

  template <int dim>
  OrderedSolver &
  Advection<dim>::solver_for(const double length)
  {
    if (length > 0 && solvers.count(length) == 0)
      solvers.erase(solvers.upper_bound(0), solvers.end());
    const OrderedSolver::RowLister list_row = [&](const Index node, auto &weights) {
      if (const double share = share_of_new_water(node, length); share > 0)
        for (const auto &link : graph.links[node])
          if (link.inflow > 0)
            weights.emplace_back(link.node, share * link.inflow / through[node]);
    };
    return solvers.try_emplace(length, graph.layout, list_row).first->second;
  }

  /// They move toward the concentration of each inflow as far as that can matter, so that a trickle
  /// of other water does not unbind the cell.
  template <int dim>
  AllowedRange
  Advection<dim>::bounds_with_inflows(const Index                cell,
                                      const double               length,
                                      const std::vector<double> &inflows) const
  {
    // A side that brings a tenth of the cell's water counts as fully as a neighbor.
    constexpr double weight_of_sides = 10;
    AllowedRange     bounds          = slopes->bounds[cell];
    const auto       move_toward     = [&](const double value, const double share) {
      bounds.low += std::min(share, 1.) * std::min(value - bounds.low, 0.);
      bounds.high += std::min(share, 1.) * std::max(value - bounds.high, 0.);
    };
    const double per_flow = length / graph.pore_volumes[cell];
    for (Index k = graph.openings.offsets[cell]; k < graph.openings.offsets[cell + 1]; ++k)
      if (const auto &opening = graph.openings.entries[k]; opening.inflow > 0)
        move_toward(inflows[k],
                    opening.inflow *
                      (opening.face == invalid_index ? per_flow : weight_of_sides / through[cell]));
    move_toward(0, exchanges[cell] * per_flow);
    return bounds;
  }

  /// Sets the #offsets of the faces that a slow @p cell's water leaves by, and returns by how much
  /// its exit value exceeds its @p value.
  template <int dim>
  double
  Advection<dim>::predict(const Index                cell,
                          const double               length,
                          const std::vector<double> &inflows,
                          const AllowedRange        &range,
                          const double               value)
  {
    const double volume = graph.pore_volumes[cell], staying = volume - length * through[cell];
    const Tensor<1, dim> &gradient = slopes->gradients[cell];
    // The water that no face brings, and the tracer in it less the cell's value.
    double water = exchanges[cell], surplus = -exchanges[cell] * value;
    for (Index k = graph.openings.offsets[cell]; k < graph.openings.offsets[cell + 1]; ++k)
      if (const auto &opening = graph.openings.entries[k];
          opening.face == invalid_index && opening.inflow > 0)
        {
          water += opening.inflow;
          surplus += opening.inflow * (inflows[k] - value);
        }
    double gain = surplus;
    for_each_flow(cell, [&](const Index face, const double inflow) {
      gain += face == invalid_index ? 0 : inflow * (gradient * way_to(face, cell));
    });
    const double half_step = 0.5 * length * gain / volume;

    // What leaves the model enters no cell, so only the range bounds it.
    const AllowedRange bounds  = bounds_with_inflows(cell, length, inflows);
    const auto         limited = [&](const double rise, const AllowedRange &limits) {
      return std::min(std::max(rise, limits.low - value), limits.high - value);
    };
    const double rise   = limited(half_step, bounds);
    double       excess = exchanges[cell] * rise;
    for_each_flow(cell, [&](const Index face, const double inflow) {
      if (inflow < 0 && face != invalid_index)
        offsets[face] = limited(half_step + gradient * way_to(face, cell),
                                graph.mesh.at_boundary(face) ? range : bounds) -
                        rise;
      if (inflow < 0)
        excess -= inflow * (rise + offset_at(face));
    });

    // What stays must keep the bounds, alone or mixed with that water.
    const double sign = excess > 0 ? 1 : -1,
                 gap  = sign * (value - (excess > 0 ? bounds.low : bounds.high)),
                 room = staying * gap + length * std::max(water * gap + sign * surplus, 0.);
    double factor     = std::min(staying / ((1 - largest_courant) * volume), 1.);
    if (length * excess != 0)
      factor = std::min(factor, room / (length * std::abs(excess)));
    for_each_flow(cell, [&](const Index face, const double inflow) {
      if (inflow < 0 && face != invalid_index)
        offsets[face] *= factor;
    });
    return factor * rise;
  }

  template <int dim>
  double
  Advection<dim>::known_inflow(const Index                node,
                               const std::vector<double> &inflows,
                               const double               own) const
  {
    double sum = -through[node] * own;
    for (const auto &link : graph.links[node])
      sum += std::max(link.inflow, 0.) * offset_at(link.face);
    for (Index k = graph.openings.offsets[node]; k < graph.openings.offsets[node + 1]; ++k)
      sum += std::max(graph.openings.entries[k].inflow, 0.) * inflows[k];
    return sum;
  }

  template <int dim>
  void
  Advection<dim>::advance(const double               length,
                          const std::vector<double> &inflows,
                          const AllowedRange        &range,
                          Vector                    &values)
  {
    std::vector<double> known(values.begin(), values.end());
    if (slopes != nullptr)
      {
        update_ghosts(values);
        slopes->update(values);
        std::fill(offsets.begin(), offsets.end(), 0.);
        parallel_for(graph.mesh.n_cells(), [&](const Index c) {
          if (through[c] > 0 && length * through[c] < graph.pore_volumes[c])
            known[c] += predict(c, length, inflows, range, known[c]);
        });
        graph.mesh.shared_faces().reduce(offsets, std::plus<>());
      }
    parallel_for(graph.n_nodes(), [&](const Index node) {
      if (const double share = share_of_new_water(node, length); share > 0)
        known[node] += share * known_inflow(node, inflows, known[node]) / through[node];
    });
    solver_for(length).solve(known, exits, std::max(-range.low, range.high));

    parallel_for(graph.n_nodes(), [&](const Index node) {
      if (through[node] == 0)
        return;
      double &value = values.local_element(node);
      double  gain  = known_inflow(node, inflows, value);
      for (const auto &link : graph.links[node])
        gain += std::max(link.inflow, 0.) * exits.local_element(link.node);
      if (share_of_new_water(node, length) > 0)
        {
          value += gain / through[node];
          return;
        }
      const double rise = exits.local_element(node) - value;
      gain -= exchanges[node] * rise;
      for_each_flow(node, [&](const Index face, const double inflow) {
        gain += std::min(inflow, 0.) * (rise + offset_at(face));
      });
      value += length * gain / graph.pore_volumes[node];
    });
    count_passages(inflows);
  }

  template <int dim>
  void
  Advection<dim>::count_passages(const std::vector<double> &inflows)
  {
    passages.assign(graph.end_of_sources() + 1, {});
    decay = 0;
    for (Index node = 0; node < graph.n_nodes(); ++node)
      {
        decay += exchanges[node] * exits.local_element(node);
        for (Index k = graph.openings.offsets[node]; k < graph.openings.offsets[node + 1]; ++k)
          if (const auto &[end, face, inflow] = graph.openings.entries[k]; inflow > 0)
            passages[end].entering += inflow * inflows[k];
          else
            passages[end].leaving -= inflow * (exits.local_element(node) + offset_at(face));
      }
  }

  template <int dim>
  double
  Advection<dim>::inflow_from_wells(const Index cell) const
  {
    double sum = 0;
    for (const auto &[node, face, inflow] : graph.links[cell])
      if (graph.is_bore(node))
        sum += inflow * exits.local_element(inflow > 0 ? node : cell);
    return sum;
  }

  template class Advection<2>;
  template class Advection<3>;
} // namespace MFD::internal
