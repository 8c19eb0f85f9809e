#include <mfdeal/transport/flight_times.h>

#include "base/communication.h"
#include "flow_graph.h"
#include "lac/ordered_solver.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// An end or a pair with a smaller share of the flow is not listed.
    constexpr double least_listed_share = 1e-9;

    /// Upwinding in one direction: 1 with the flow from the inlets, or -1 against it from the
    /// outlets.
    template <int dim>
    class Sweeps
    {
    public:
      Sweeps(const FlowGraph<dim> &graph, const double direction)
        : graph(graph)
        , direction(direction)
        , through(graph.n_nodes())
        , solver(graph.layout, [this](const Index node, auto &weights) { list_row(node, weights); })
      {
        std::vector<double> own_times(graph.n_nodes());
        for (Index node = 0; node < graph.n_nodes(); ++node)
          own_times[node] = through[node] > 0 ? graph.pore_volumes[node] / through[node] : 0;
        solver.solve(own_times, exit_times);
        find_ends();
      }

      /// The mean over an owned @p cell, which is half its own time short of that at its exit.
      double
      time_in(const Index cell) const
      {
        return through[cell] > 0 ?
                 exit_times.local_element(cell) - 0.5 * graph.pore_volumes[cell] / through[cell] :
                 HUGE_VAL;
      }

      /// The share of each node's water that belongs to one of the #ends, whose volume it sets.
      /// Where that is its largest so far, the end becomes the cell's main one.
      Vector
      follow(const Index end)
      {
        std::vector<double> given(graph.n_nodes());
        for (Index node = 0; node < graph.n_nodes(); ++node)
          for (const auto &opening : graph.openings[node])
            if (opening.end == numbers[end] && direction * opening.inflow > 0)
              given[node] += direction * opening.inflow / through[node];
        Vector shares;
        solver.solve(given, shares, 1);
        double volume = 0;
        for (Index node = 0; node < graph.n_nodes(); ++node)
          {
            volume += shares.local_element(node) * graph.pore_volumes[node];
            if (shares.local_element(node) > largest_shares[node])
              std::tie(largest_shares[node], main_ends[node]) =
                std::pair(shares.local_element(node), end);
          }
        ends[end].volume = global_sum(volume, graph.mesh.communicator());
        return shares;
      }

    private:
      void
      list_row(const Index node, std::vector<OrderedSolver::Weight> &weights)
      {
        through[node] = graph.flow_through(node, direction);
        for (const auto &link : graph.links[node])
          if (direction * link.inflow > 0)
            weights.emplace_back(link.node, direction * link.inflow / through[node]);
      }

      void
      find_ends()
      {
        std::vector<double> flows(graph.end_of_sources() + 1);
        for (const auto &opening : graph.openings.entries)
          flows[opening.end] += std::max(direction * opening.inflow, 0.);
        all_reduce(flows, MPI_SUM, graph.mesh.communicator());
        total_flow = std::accumulate(flows.begin(), flows.end(), 0.);
        for (Index number = 0; number < flows.size(); ++number)
          if (flows[number] > least_listed_share * total_flow)
            {
              numbers.push_back(number);
              FlowEnd &end = ends.emplace_back();
              end.flow     = flows[number];
              if (number < graph.sides.size())
                end.side = graph.sides[number];
              else if (number < graph.end_of_sources())
                end.well = graph.wells[number - graph.sides.size()];
            }
      }

      const FlowGraph<dim> &graph;
      const double          direction;
      std::vector<double>   through, largest_shares = std::vector<double>(graph.n_nodes());
      OrderedSolver         solver;

    public:
      /// By node, the time of the water that passes on from it.
      Vector exit_times;

      /// Those at which the sweep starts, and their numbers in the graph.
      std::vector<FlowEnd> ends;
      std::vector<Index>   numbers;
      double               total_flow = 0;

      std::vector<Index> main_ends = std::vector<Index>(graph.n_nodes(), invalid_index);
    };

    /// Follows the water of all ends, and returns the pairs.
    template <int dim>
    std::vector<FlowPair>
    find_pairs(const FlowGraph<dim> &graph, Sweeps<dim> &forward, Sweeps<dim> &backward)
    {
      // With many wells each reaches few cells, so only the shares above rounding are kept.
      constexpr double                rounding = 1e-16;
      Lists<std::pair<Index, double>> reach_of_inlets;
      for (Index inlet = 0; inlet < forward.ends.size(); ++inlet)
        {
          const Vector shares = forward.follow(inlet);
          for (Index node = 0; node < graph.n_nodes(); ++node)
            if (shares.local_element(node) > rounding)
              reach_of_inlets.entries.emplace_back(node, shares.local_element(node));
          reach_of_inlets.close_list();
        }

      const Index         n_outlets = backward.ends.size();
      std::vector<double> flows(forward.ends.size() * n_outlets), volumes(flows.size());
      for (Index outlet = 0; outlet < n_outlets; ++outlet)
        {
          const Vector shares = backward.follow(outlet);
          for (Index inlet = 0; inlet < forward.ends.size(); ++inlet)
            for (const auto &[node, share] : reach_of_inlets[inlet])
              {
                volumes[inlet * n_outlets + outlet] +=
                  share * shares.local_element(node) * graph.pore_volumes[node];
                for (const auto &opening : graph.openings[node])
                  if (opening.end == backward.numbers[outlet] && opening.inflow < 0)
                    flows[inlet * n_outlets + outlet] -= share * opening.inflow;
              }
        }
      all_reduce(flows, MPI_SUM, graph.mesh.communicator());
      all_reduce(volumes, MPI_SUM, graph.mesh.communicator());
      std::vector<FlowPair> pairs;
      for (Index k = 0; k < flows.size(); ++k)
        if (flows[k] > least_listed_share * forward.total_flow)
          pairs.push_back({k / n_outlets, k % n_outlets, flows[k], volumes[k]});
      return pairs;
    }
  } // namespace

  template <int dim>
  FlightTimes
  time_of_flight(const Mesh<dim>              &mesh,
                 const Problem<dim>           &problem,
                 const Solution<dim>          &flow,
                 const ScalarCoefficient<dim> &porosity)
  {
    FlowGraph<dim> graph(mesh, problem, flow, porosity);
    graph.isolate_stagnant_nodes();
    graph.balance();
    Sweeps<dim> forward(graph, 1), backward(graph, -1);

    FlightTimes result;
    result.pairs   = find_pairs(graph, forward, backward);
    result.inlets  = forward.ends;
    result.outlets = backward.ends;
    result.flow    = backward.total_flow;
    for (Index part = 0; part < mesh.finest().n_cells(); ++part)
      {
        const Index c = graph.mesh.parent(part);
        result.from_inflow.push_back(forward.time_in(c));
        result.to_outflow.push_back(backward.time_in(c));
        result.main_inlets.push_back(forward.main_ends[c]);
        result.main_outlets.push_back(backward.main_ends[c]);
      }
    double carried_time = 0;
    for (Index node = 0; node < graph.n_nodes(); ++node)
      {
        result.pore_volume += graph.pore_volumes[node];
        result.stagnant_volume += graph.flow_through(node) == 0 ? graph.pore_volumes[node] : 0;
        for (const auto &opening : graph.openings[node])
          carried_time += std::max(-opening.inflow, 0.) * forward.exit_times.local_element(node);
      }
    sum_over_ranks({&carried_time, &result.pore_volume, &result.stagnant_volume},
                   mesh.communicator());
    result.mean_travel_time = result.flow > 0 ? carried_time / result.flow : 0;
    return result;
  }

  template FlightTimes
  time_of_flight(const Mesh<2> &,
                 const Problem<2> &,
                 const Solution<2> &,
                 const ScalarCoefficient<2> &);
  template FlightTimes
  time_of_flight(const Mesh<3> &,
                 const Problem<3> &,
                 const Solution<3> &,
                 const ScalarCoefficient<3> &);
} // namespace MFD
