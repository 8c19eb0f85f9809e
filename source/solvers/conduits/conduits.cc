#include "conduits.h"

#include "mutual_resistances.h"

namespace MFD::internal
{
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
          AssertThrow(cells[0] != cells[1] && std::max(cells[0], cells[1]) < fine.n_global_cells(),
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

  template <int dim>
  Conduits<dim>::Conduits(const Discretization<dim> &method, KeptWells<dim> &wells)
    : wells(wells)
    , ports(method)
    , method(method)
  {
    add_wells();
    add_connections();
  }

  template <int dim>
  void
  Conduits<dim>::add_wells()
  {
    if (!wells.completions)
      wells.completions = std::make_shared<const Completions<dim>>(method);
    completions = wells.completions;
    for (const auto &[number, global_cell, point, resistance] : completions->contacts)
      {
        const auto &opening = completions->openings[number];
        links.push_back({opening.well,
                         invalid_index,
                         Index(ports.list.size()),
                         wells.factor(number) * resistance});
        ports.list.push_back({completions->local_cells.at(global_cell), point, {}});
      }
    doubts = completions->doubts;
    for (Index o = 0; o < wells.errors.size(); ++o)
      doubts.push_back({o, WellDoubt::changed_contrast, wells.errors[o]});
    mutual = mutual_resistances(*completions, doubts);
    for (auto &[i, j, resistance] : mutual) // so that their matrix stays definite
      resistance *= std::sqrt(wells.factor(completions->contacts[i].opening) *
                              wells.factor(completions->contacts[j].opening));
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
           GlobalIndex(names[end])});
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

  template <int dim>
  Network
  Conduits<dim>::update(const FixedValues &fixed, const std::vector<WellControl> &controls)
  {
    std::vector<char> is_shut, has_rate;
    for (const auto &[name, well] : method.problem.wells)
      {
        has_rate.push_back(controls[is_shut.size()].is_rate && !well.is_shut);
        is_shut.push_back(well.is_shut);
      }
    std::vector<Network::Link> open;
    std::copy_if(
      links.begin(), links.end(), std::back_inserter(open), [&](const Network::Link &link) {
        return link.well == invalid_index || !is_shut[link.well];
      });
    return with_resistances(std::move(open), std::move(has_rate), ports.update(fixed));
  }

  template <int dim>
  Network
  Conduits<dim>::with_resistances(std::vector<Network::Link> open,
                                  std::vector<char>          has_rate,
                                  Network::Rows              resistances) const
  {
    for (const auto &[row, column, value] : mutual)
      resistances[row].emplace_back(column, value);
    return {std::move(open), std::move(has_rate), resistances};
  }

  template std::vector<Index>
  owned_ends(const Mesh<2> &, const std::vector<Connection> &);
  template std::vector<Index>
  owned_ends(const Mesh<3> &, const std::vector<Connection> &);
  template class Conduits<2>;
  template class Conduits<3>;
} // namespace MFD::internal
