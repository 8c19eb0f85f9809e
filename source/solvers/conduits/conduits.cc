#include "conduits.h"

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
  Conduits<dim>::Conduits(const Discretization<dim> &method)
    : ports(method)
    , method(method)
  {
    add_wells();
    add_connections();
  }

  template <int dim>
  void
  Conduits<dim>::add_wells()
  {
    completions = std::make_shared<const Completions<dim>>(method);
    std::map<GlobalIndex, Index> cells;
    for (const auto &contact : completions->contacts)
      cells[contact.global_cell] = invalid_index;
    for (Index c = 0; c < method.mesh.n_cells() && !cells.empty(); ++c)
      if (const auto found = cells.find(method.mesh.global_index(c)); found != cells.end())
        found->second = c;
    for (const auto &[number, global_cell, point, resistance] : completions->contacts)
      {
        const auto &opening = completions->openings[number];
        links.push_back({opening.well, invalid_index, Index(ports.list.size()), resistance});
        ports.list.push_back({cells.at(global_cell), point, false});
        resistances_per_skin.push_back(opening.resistance_per_skin);
      }
  }

  template <int dim>
  void
  Conduits<dim>::add_connections()
  {
    const Mesh<dim>               &mesh  = method.mesh;
    const std::vector<Connection> &given = method.problem.connections;
    const std::vector<Index>       cells = owned_ends(mesh, given);
    std::vector<double>            names(cells.size(), -1); // the global indices of active cells
    for (Index end = 0; end < cells.size(); ++end)
      if (cells[end] != invalid_index && method.data.seals.is_active(cells[end]))
        names[end] = double(mesh.global_index(cells[end]));
    all_reduce(names, MPI_MAX, mesh.communicator());

    std::map<double, Index> numbers;
    const auto              port_at = [&](const Index end) {
      const auto [entry, is_new] = numbers.emplace(names[end], ports.list.size());
      if (is_new)
        ports.list.push_back(
          {cells[end],
           cells[end] == invalid_index ? Point<dim>() : mesh.centroid(cells[end]),
           true});
      return entry->second;
    };
    for (Index k = 0; k < given.size(); ++k)
      if (const double first = names[2 * k], second = names[2 * k + 1];
          given[k].conductance > 0 && first >= 0 && second >= 0 && first != second)
        {
          links.push_back(
            {invalid_index, port_at(2 * k), port_at(2 * k + 1), 1 / given[k].conductance});
          connections.push_back(k);
        }
  }

  /// In cells a few radii wide a perforation's resistance can be negative, and the well's cells
  /// would feed each other. So add the same skin S to each perforation, and a series resistance
  /// -S / sum(2 pi k_i h_i) to the well. That is exact if the flow is spread as k_i h_i is.
  template <int dim>
  Network
  Conduits<dim>::update(const FixedValues &fixed)
  {
    const Network::Rows resistances = ports.update(fixed);
    // The least resistance, as a skin. A smaller one would make a row of the matrix far stiffer
    // than the rock.
    constexpr double    least_skin = 0.1;
    std::vector<double> skins(method.problem.wells.size()), flow_capacities(skins.size());
    for (Index k = 0; k < resistances_per_skin.size(); ++k)
      {
        const Network::Link &link       = links[k];
        const double         resistance = link.resistance + ports.list[link.to_port].own_resistance;
        skins[link.well] =
          std::max(skins[link.well], least_skin - resistance / resistances_per_skin[k]);
        flow_capacities[link.well] += 1 / resistances_per_skin[k];
      }
    std::vector<Network::Link> raised = links;
    for (Index k = 0; k < resistances_per_skin.size(); ++k)
      raised[k].resistance += skins[links[k].well] * resistances_per_skin[k];
    std::vector<Network::Bore> bores;
    for (const auto &[name, well] : method.problem.wells)
      bores.push_back({well.control.is_rate, -skins[bores.size()] / flow_capacities[bores.size()]});
    return {std::move(raised), std::move(bores), resistances};
  }

  template class Conduits<2>;
  template class Conduits<3>;
} // namespace MFD::internal
