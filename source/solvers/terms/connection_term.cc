#include "connection_term.h"

#include "lac/trilinos.h"

namespace MFD::internal
{
  namespace
  {
    /// For each end of the @p connections, the owned cell of @p mesh that holds it, or
    /// invalid_index. Collective.
    template <int dim>
    std::vector<Index>
    owned_ends(const Mesh<dim> &mesh, const std::vector<Connection> &connections)
    {
      const Mesh<dim> &fine = mesh.finest();
      const double     n    = connections.size();
      AssertThrow(global_max(n, mesh.communicator()) == -global_max(-n, mesh.communicator()),
                  ExcInput("All ranks need the same list of connections."));
      std::multimap<GlobalIndex, Index> ends_at;
      collectively(mesh.communicator(), [&] {
        for (Index k = 0; k < connections.size(); ++k)
          {
            const auto [cells, conductance] = connections[k];
            AssertThrow(std::isfinite(conductance) && conductance >= 0,
                        ExcInput("Connection ", k, " has the conductance ", conductance, "."));
            AssertThrow(cells[0] != cells[1] &&
                          std::max(cells[0], cells[1]) < fine.n_global_cells(),
                        ExcInput("Connection ",
                                 k,
                                 " needs two different cells below ",
                                 fine.n_global_cells(),
                                 ", not ",
                                 cells[0],
                                 " and ",
                                 cells[1],
                                 "."));
            ends_at.insert({{cells[0], 2 * k}, {cells[1], 2 * k + 1}});
          }
      });
      std::vector<Index> cells(ends_at.size(), invalid_index);
      for (Index c = 0; c < fine.n_cells(); ++c)
        for (auto [end, last] = ends_at.equal_range(fine.global_index(c)); end != last; ++end)
          cells[end->second] = mesh.parent(c);
      return cells;
    }
  } // namespace

  template <int dim>
  ConnectionTerm<dim>::ConnectionTerm(const Discretization<dim> &method,
                                      const Connectivity<dim>   &others)
    : method(method)
  {
    const std::vector<Connection> &connections = method.problem.connections;
    const std::vector<Index>       cells       = owned_ends(method.mesh, connections);
    std::vector<double>            names(cells.size(), -1); // the global indices of active cells
    for (Index end = 0; end < cells.size(); ++end)
      if (cells[end] != invalid_index && method.data.seals.is_active(cells[end]))
        names[end] = double(method.mesh.global_index(cells[end]));
    all_reduce(names, MPI_MAX, method.mesh.communicator());

    std::set<Index> taken;
    for (const auto &junction : others.junctions)
      taken.insert(junction.cells.begin(), junction.cells.end());
    std::map<double, Index> numbers;
    const auto              port_at = [&](const Index end) {
      const auto [entry, is_new] = numbers.emplace(names[end], ports.size());
      if (is_new)
        ports.push_back({cells[end], taken.count(cells[end]) > 0});
      return entry->second;
    };
    for (Index k = 0; k < connections.size(); ++k)
      if (const double first = names[2 * k], second = names[2 * k + 1];
          connections[k].conductance > 0 && first >= 0 && second >= 0 && first != second)
        links.push_back({k, {port_at(2 * k), port_at(2 * k + 1)}});
  }

  template <int dim>
  void
  ConnectionTerm<dim>::connect(Connectivity<dim> &pieces) const
  {
    for (const Link &link : links)
      {
        auto &junction = pieces.junctions.emplace_back();
        for (const Index p : link.ports)
          if (ports[p].cell != invalid_index)
            junction.cells.push_back(ports[p].cell);
      }
  }

  template <int dim>
  void
  ConnectionTerm<dim>::update(const Discretization<dim> &, const FixedValues &fixed)
  {
    const Mesh<dim> &mesh = method.mesh;
    collectively(mesh.communicator(), [&] {
      for (Port &port : ports)
        {
          port.source.reset();
          if (port.cell == invalid_index || !method.data.seals.is_active(port.cell))
            continue;
          port.source = method.point_source(port.cell, mesh.centroid(port.cell));
          // Each flow would raise the value that the other one sees, and neither term knows that.
          AssertThrow(
            !port.is_taken || port.source->resistance == 0,
            ExcNotApplicable(
              "The mixed method cannot join a well and a connection in one cell, as in cell ",
              mesh.global_index(port.cell),
              ". Connect a neighbor, or use the nodal method."));
        }
    });
    share_ports(fixed);
    factorize();
  }

  /// Tells all ranks the weights and the resistances of all ports.
  template <int dim>
  void
  ConnectionTerm<dim>::share_ports(const FixedValues &fixed)
  {
    std::vector<std::pair<Index, FarWeight>> weights;
    const std::vector<double> resistances = at_ports([&](const Index p, const PointSource &source) {
      for (Index i = 0; i < source.dofs.size(); ++i)
        if (const Index dof = source.dofs[i]; !fixed.is_fixed[dof])
          weights.push_back({p,
                             {method.dof_handler.partitioner()->local_to_global(dof),
                              source.weights[i],
                              method.constant_mode[dof] != 0}});
      return source.resistance;
    });
    for (Index p = 0; p < ports.size(); ++p)
      {
        ports[p].resistance = resistances[p];
        ports[p].weights.clear();
      }
    for (const auto &[p, weight] : all_gather(weights, method.mesh.communicator()))
      ports[p].weights.push_back(weight);
  }

  template <int dim>
  void
  ConnectionTerm<dim>::factorize()
  {
    // The columns of B: for each port, its links with their signs.
    std::vector<std::vector<std::pair<int, double>>> links_at(ports.size());
    for (int k = 0; k < int(links.size()); ++k)
      for (const unsigned int end : {0, 1})
        if (const Index p = links[k].ports[end]; ports[p].resistance > 0)
          links_at[p].emplace_back(k, end == 0 ? 1 : -1);

    SparseRows::Arrays Z;
    for (int k = 0; k < int(links.size()); ++k)
      {
        std::map<int, double> row = {
          {k, 1 / method.problem.connections[links[k].connection].conductance}};
        for (const unsigned int end : {0, 1})
          for (const auto &[other, sign] : links_at[links[k].ports[end]])
            row[other] += (end == 0 ? sign : -sign) * ports[links[k].ports[end]].resistance;
        links[k].conductance = 1 / row[k];
        for (const auto &[column, entry] : row)
          {
            Z.columns.push_back(column);
            Z.entries.push_back(entry);
          }
        Z.offsets.push_back(int(Z.columns.size()));
      }
    is_diagonal     = Z.entries.size() == links.size();
    solve_for_flows = factorization({make_layout(links.size(), {}, MPI_COMM_SELF), std::move(Z)});
  }

  /// value_of(port number, source) for each port, from its owner; zero where it is cut off.
  /// Collective.
  template <int dim>
  std::vector<double>
  ConnectionTerm<dim>::at_ports(
    const std::function<double(Index, const PointSource &)> &value_of) const
  {
    std::vector<double> values(ports.size());
    for (Index p = 0; p < ports.size(); ++p)
      if (ports[p].source)
        values[p] = value_of(p, *ports[p].source);
    all_reduce(values, MPI_SUM, method.mesh.communicator());
    return values;
  }

  template <int dim>
  template <typename Visitor>
  void
  ConnectionTerm<dim>::for_each_end(const Visitor &visit) const
  {
    for (Index k = 0; k < links.size(); ++k)
      for (const unsigned int end : {0, 1})
        if (const auto &source = ports[links[k].ports[end]].source)
          visit(k, *source, end == 0 ? -1 : 1, ports[links[k].ports[1 - end]]);
  }

  template <int dim>
  void
  ConnectionTerm<dim>::add_to_matrix(TermMatrix &matrix) const
  {
    for_each_end([&](const Index k, const PointSource &source, double, const Port &other) {
      MatrixBlock &block = matrix.blocks.emplace_back(block_at(source, links[k].conductance));
      block.far_columns  = other.weights;
      for (const double weight : source.weights)
        block.far_factors.push_back(-links[k].conductance * weight);
    });
    if (!is_diagonal)
      matrix.vmult_adds.emplace_back(
        [this](const double *argument, double *result) { vmult_add(argument, result); });
  }

  template <int dim>
  void
  ConnectionTerm<dim>::vmult_add(const double *argument, double *const result) const
  {
    const std::vector<double> values =
      at_ports([&](Index, const PointSource &source) { return source.weighted_sum(argument); });
    std::vector<double> drops(links.size()), flows(links.size());
    for (Index k = 0; k < links.size(); ++k)
      drops[k] = values[links[k].ports[0]] - values[links[k].ports[1]];
    solve_for_flows(drops.data(), flows.data());
    for_each_end([&](const Index k, const PointSource &source, const double sign, const Port &) {
      source.add_weights(-sign * (flows[k] - links[k].conductance * drops[k]), result);
    });
  }

  template <int dim>
  void
  ConnectionTerm<dim>::add_outflows(const Potential &u, std::vector<TermOutflow> &outflows)
  {
    // Each value is found in two parts, so that their differences keep their digits.
    const std::vector<double> levels = at_ports([&](Index, const PointSource &source) {
      return source.value_above(u, method.constant_mode, 0);
    });
    const std::vector<double> rises  = at_ports([&](const Index p, const PointSource &source) {
      return source.value_above(u, method.constant_mode, levels[p]);
    });
    std::vector<double>       drops(links.size()), flows(links.size());
    for (Index k = 0; k < links.size(); ++k)
      {
        const auto [first, second] = links[k].ports;
        drops[k] = (levels[first] - levels[second]) + (rises[first] - rises[second]);
      }
    solve_for_flows(drops.data(), flows.data());
    for (Index k = 0; k < links.size(); ++k)
      links[k].flow = flows[k];
    for_each_end([&](const Index k, const PointSource &source, const double sign, const Port &) {
      const auto [first, second] = links[k].ports;
      const double cancelled =
        std::abs(source.offset) + std::abs(rises[first]) + std::abs(rises[second]);
      source.add_outflows(sign * flows[k], links[k].conductance * cancelled, outflows);
    });
  }

  template <int dim>
  void
  ConnectionTerm<dim>::count_flows(const std::function<double(Index)> &, Flows &flows) const
  {
    flows.into_cells.resize(method.mesh.n_cells());
    for_each_end([&](const Index k, const PointSource &source, const double sign, const Port &) {
      flows.into_cells[source.cell] += sign * links[k].flow;
    });
  }

  template <int dim>
  void
  ConnectionTerm<dim>::report(const std::vector<double> &, Solution<dim> &solution) const
  {
    solution.connection_flows.resize(method.problem.connections.size());
    for (const Link &link : links)
      solution.connection_flows[link.connection] = link.flow;
  }

  template class ConnectionTerm<2>;
  template class ConnectionTerm<3>;
} // namespace MFD::internal
