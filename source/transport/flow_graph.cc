#include "flow_graph.h"

#include <mfdeal/dofs/dof_handler.h>

#include "lac/ordered_solver.h"
#include "solvers/conduits/conduits.h"

namespace MFD::internal
{
  template <int dim>
  FlowGraph<dim>::FlowGraph(const Mesh<dim>              &given_mesh,
                            const Problem<dim>           &problem,
                            const Solution<dim>          &given,
                            const ScalarCoefficient<dim> &porosity)
    : mesh(given.fine ? given_mesh.finest() : given_mesh)
  {
    require_mpi();
    check_solution(given_mesh, given);
    const Solution<dim> &flow         = given.fine ? *given.fine : given;
    MPI_Comm             communicator = mesh.communicator();
    AssertThrow(
      !on_any_rank(flow.face_fluxes.size() != mesh.n_faces() ||
                     flow.net_sources.size() != mesh.n_cells(),
                   communicator),
      ExcNotApplicable("A tracer needs fluxes that balance in each cell: use the mixed method."));
    for (const BoundaryId id : mesh.boundary_ids())
      sides.push_back(id);
    std::vector<double> rates;
    for (const auto &[name, well] : flow.wells)
      {
        wells.push_back(name);
        rates.push_back(well.rate);
      }

    DoFHandler<dim> cells(mesh);
    cells.distribute_dofs(Space::cells);
    const DoFIndex first_cell = mesh.n_cells() > 0 ? cells.dof_index(0) : cells.n_dofs();
    const Index    n_owned =
      mesh.n_cells() + (this_rank(communicator) + 1 == n_ranks(communicator) ? wells.size() : 0);
    std::vector<DoFIndex>                                ghosts = ghosts_of(cells.partitioner());
    std::multimap<DoFIndex, std::pair<DoFIndex, double>> far_inflows;
    for (const auto &[from, to, rate] : list_far_links(problem, flow, first_cell, cells.n_dofs()))
      for (const auto &[own, other, inflow] : {std::tuple(to, from, rate), {from, to, -rate}})
        if (own - first_cell < n_owned)
          {
            far_inflows.emplace(own - first_cell, std::pair(other, inflow));
            if (other - first_cell >= n_owned)
              ghosts.push_back(other);
          }
    sort_unique(ghosts);
    layout = make_layout(n_owned, ghosts, communicator);

    for (Index node = 0; node < n_owned; ++node)
      {
        const bool is_cell = node < mesh.n_cells();
        double     source = is_cell ? flow.net_sources[node] : 0, cancelled = 0;
        for (auto [far, end] = far_inflows.equal_range(node); far != end; ++far)
          {
            const auto [other, inflow] = far->second;
            links.entries.push_back({layout->global_to_local(other), invalid_index, inflow});
            source -= inflow;
            cancelled += std::abs(inflow);
          }
        for (const Index f : is_cell ? mesh.cell_faces(node) : ArrayView<const Index>())
          if (const double inflow = -mesh.face_sign(node, f) * flow.face_fluxes[f];
              !mesh.at_boundary(f))
            links.entries.push_back(
              {layout->global_to_local(cells.dof_index(mesh.neighbor(node, f))), f, inflow});
          else if (inflow != 0)
            openings.entries.push_back({position(sides, mesh.boundary_id(f)), f, inflow});
        constexpr double rounding = 1e-12;
        if (const Index well = node - mesh.n_cells(); !is_cell)
          openings.entries.push_back({Index(sides.size()) + well, invalid_index, rates[well]});
        else if (std::abs(source) > rounding * cancelled)
          openings.entries.push_back({end_of_sources(), invalid_index, source});
        links.close_list();
        openings.close_list();
      }
    read_pore_volumes(flow, porosity);
    find_noise();
  }

  template <int dim>
  std::vector<typename FlowGraph<dim>::FarLink>
  FlowGraph<dim>::list_far_links(const Problem<dim>  &problem,
                                 const Solution<dim> &flow,
                                 const DoFIndex       first_cell,
                                 const DoFIndex       first_bore) const
  {
    AssertThrow(flow.connection_flows.size() == problem.connections.size() &&
                  (wells.empty() || on_any_rank(!flow.contact_flows.empty(), mesh.communicator()) ||
                   std::all_of(flow.wells.begin(),
                               flow.wells.end(),
                               [](const auto &well) { return well.second.rate == 0; })),
                ExcInput("The flow lacks the flows of the problem's connections or wells: take it "
                         "from a solve of this problem."));
    std::map<std::pair<Index, Index>, double> by_well_and_cell;
    for (const auto &[well, cell, inflow] : flow.contact_flows)
      by_well_and_cell[{well, cell}] += inflow;
    std::vector<FarLink> list;
    list.reserve(by_well_and_cell.size());
    for (const auto &[key, inflow] : by_well_and_cell)
      list.push_back({first_bore + key.first, first_cell + key.second, inflow});
    list = all_gather(list, mesh.communicator());

    std::vector<double> nodes;
    for (const Index cell : owned_ends(mesh, problem.connections))
      nodes.push_back(cell == invalid_index ? 0 : first_cell + cell);
    all_reduce(nodes, MPI_MAX, mesh.communicator());
    for (Index k = 0; k < problem.connections.size(); ++k)
      if (flow.connection_flows[k] != 0)
        list.push_back(
          {DoFIndex(nodes[2 * k]), DoFIndex(nodes[2 * k + 1]), flow.connection_flows[k]});
    return list;
  }

  template <int dim>
  void
  FlowGraph<dim>::read_pore_volumes(const Solution<dim>          &flow,
                                    const ScalarCoefficient<dim> &porosity)
  {
    const CellMeans<double> means(mesh, porosity, [](const double phi, const auto &cell) {
      check_not_negative(phi, "porosity", cell);
    });
    double                  pores = 0, volume = 0;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      if (flow.is_active(c))
        {
          pores += means[c] * mesh.measure(c);
          volume += mesh.measure(c);
        }
    sum_over_ranks({&pores, &volume}, mesh.communicator());
    AssertThrow(pores > 0, ExcInput("The porosity is zero in all active cells."));
    // A cell without pores still needs a concentration, so it gets this share of the mean porosity.
    constexpr double least_share = 1e-9;
    pore_volumes.resize(n_nodes());
    for (Index c = 0; c < mesh.n_cells(); ++c)
      if (flow.is_active(c))
        pore_volumes[c] = mesh.measure(c) * std::max(means[c], least_share * pores / volume);
  }

  /// Also closes the faces of the sides that only the solver's error crosses, so that they count as
  /// no inlets.
  template <int dim>
  void
  FlowGraph<dim>::find_noise()
  {
    double imbalance = 0, through = 0;
    for (Index node = 0; node < n_nodes(); ++node)
      {
        imbalance += std::abs(flow_through(node) - flow_through(node, -1));
        through += flow_through(node);
      }
    sum_over_ranks({&imbalance, &through}, mesh.communicator());
    // The cells' imbalances add up along the flow, over some hundred cells. Real flows as slow as
    // the upper limit occur in shales.
    const double noise  = through > 0 ? std::clamp(100 * imbalance / through, 1e-11, 1e-7) : 0,
                 volume = mesh.volume();
    is_still.resize(n_nodes());
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        const double own = std::max(flow_through(c), flow_through(c, -1));
        is_still[c]      = own <= noise * through * mesh.measure(c) / volume;
        for (Index k = openings.offsets[c]; k < openings.offsets[c + 1]; ++k)
          if (Opening &opening = openings.entries[k];
              opening.face != invalid_index &&
              (is_still[c] || std::abs(opening.inflow) <= noise * own))
            opening.inflow = 0;
      }
  }

  template <int dim>
  double
  FlowGraph<dim>::flow_through(const Index node, const double direction) const
  {
    double sum = 0;
    for (const Link &link : links[node])
      sum += std::max(direction * link.inflow, 0.);
    for (const Opening &opening : openings[node])
      sum += std::max(direction * opening.inflow, 0.);
    return sum;
  }

  /// The factors are the steady concentration of a tracer that is 1 in all that enters.
  template <int dim>
  void
  FlowGraph<dim>::balance()
  {
    // Each node pulls its factor toward 1 with this weight, since a closed orbit would leave it
    // free. As much of the imbalance stays in each node that it passes.
    constexpr double    pull = 1e-6;
    std::vector<double> given(n_nodes(), 1);
    OrderedSolver       solver(layout, [&](const Index node, auto &weights) {
      const double outflow = flow_through(node, -1), total = (1 + pull) * outflow;
      if (outflow == 0)
        return;
      given[node] = pull * outflow / total;
      for (const Opening &opening : openings[node])
        given[node] += std::max(opening.inflow, 0.) / total;
      for (const Link &link : links[node])
        if (link.inflow > 0)
          weights.emplace_back(link.node, link.inflow / total);
    });
    Vector factors;
    solver.solve(given, factors, 1);
    for (Index node = 0; node < n_nodes(); ++node)
      {
        for (Index k = links.offsets[node]; k < links.offsets[node + 1]; ++k)
          {
            Link &link = links.entries[k];
            link.inflow *= factors.local_element(link.inflow > 0 ? link.node : node);
          }
        for (Index k = openings.offsets[node]; k < openings.offsets[node + 1]; ++k)
          if (double &inflow = openings.entries[k].inflow; inflow < 0)
            inflow *= factors.local_element(node);
      }
  }

  template <int dim>
  Vector
  FlowGraph<dim>::reached_nodes(const double direction) const
  {
    Vector             marks(layout);
    std::vector<Index> front;
    const auto         mark = [&](const Index node) {
      if (node < n_nodes() && !is_still[node] && std::exchange(marks.local_element(node), 1) == 0)
        front.push_back(node);
    };
    for (Index node = 0; node < n_nodes(); ++node)
      for (const Opening &opening : openings[node])
        if (direction * opening.inflow > 0)
          mark(node);
    while (on_any_rank(!front.empty(), mesh.communicator()))
      {
        while (!front.empty())
          {
            const Index node = front.back();
            front.pop_back();
            for (const Link &link : links[node])
              if (direction * link.inflow < 0)
                mark(link.node);
          }
        update_ghosts(marks);
        for (Index node = 0; node < n_nodes() && layout->n_ghost_indices() > 0; ++node)
          for (const Link &link : links[node])
            if (direction * link.inflow > 0 && marks.local_element(link.node) > 0)
              mark(node);
      }
    return marks;
  }

  template <int dim>
  void
  FlowGraph<dim>::isolate_stagnant_nodes()
  {
    const Vector fed = reached_nodes(1), drained = reached_nodes(-1);
    update_ghosts(fed);
    update_ghosts(drained);
    const auto is_swept = [&](const Index node) {
      return fed.local_element(node) > 0 && drained.local_element(node) > 0;
    };
    for (Index node = 0; node < n_nodes(); ++node)
      {
        for (Index k = links.offsets[node]; k < links.offsets[node + 1]; ++k)
          if (!is_swept(node) || !is_swept(links.entries[k].node))
            links.entries[k].inflow = 0;
        for (Index k = openings.offsets[node]; k < openings.offsets[node + 1]; ++k)
          if (!is_swept(node))
            openings.entries[k].inflow = 0;
      }
  }

  template class FlowGraph<2>;
  template class FlowGraph<3>;
} // namespace MFD::internal
