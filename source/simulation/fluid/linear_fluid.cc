#include "linear_fluid.h"

#include "base/communication.h"

namespace MFD::internal
{
  namespace
  {
    /// An array of the @p deck on the owned cells. Collective.
    std::vector<double>
    owned_values(const DistributedFile<3> &deck, const std::string &name)
    {
      const CellArray     array = deck.array(name);
      std::vector<double> values(deck.mesh().n_cells());
      for (Index c = 0; c < values.size(); ++c)
        values[c] = array.values[deck.mesh().input_index(c)];
      return values;
    }

    /// The numbers from 0 that the array @p name gives all cells, among the @p n_tables of a @p
    /// keyword. Empty if all are 0. Collective.
    std::vector<Index>
    table_numbers(const DistributedFile<3> &deck,
                  const RunInput           &input,
                  const std::string        &name,
                  const std::string        &keyword,
                  const std::size_t         n_tables)
    {
      std::vector<Index> numbers;
      if (deck.file().arrays.count(name) == 0 || n_tables == 0)
        return numbers;
      on_rank_0(deck.mesh().communicator(), [&] {
        for (const double number : deck.file().array(name).values)
          {
            AssertThrow(number >= 1 && number <= double(n_tables) && number == std::floor(number),
                        input.error(name,
                                    "REGIONS",
                                    "an active cell has the number ",
                                    number,
                                    ", but ",
                                    keyword,
                                    " has ",
                                    n_tables,
                                    n_tables == 1 ? " record." : " records."));
            numbers.push_back(Index(number) - 1);
          }
      });
      return broadcast(std::move(numbers), deck.mesh().communicator());
    }

    std::vector<Index>
    on_owned_cells(const Mesh<3> &mesh, const std::vector<Index> &numbers)
    {
      std::vector<Index> owned(mesh.n_cells());
      for (Index c = 0; c < owned.size() && !numbers.empty(); ++c)
        owned[c] = numbers[mesh.global_index(c)];
      return owned;
    }

    /// By group, the mean of the @p values of all ranks with these @p weights; NaN without any.
    /// Collective.
    template <typename Groups>
    std::vector<double>
    means_by_group(const std::vector<double> &values,
                   const std::vector<double> &weights,
                   const std::size_t          n_groups,
                   const Groups              &group_of,
                   MPI_Comm                   communicator)
    {
      std::vector<double> sums(2 * n_groups);
      for (Index c = 0; c < values.size(); ++c)
        {
          sums[group_of(c)] += weights[c] * values[c];
          sums[n_groups + group_of(c)] += weights[c];
        }
      all_reduce(sums, MPI_SUM, communicator);
      for (std::size_t g = 0; g < n_groups; ++g)
        sums[g] /= sums[n_groups + g];
      sums.resize(n_groups);
      return sums;
    }
  } // namespace

  LinearFluid::LinearFluid(const DistributedFile<3> &deck,
                           const RunInput           &input,
                           const UnitSystem         &units,
                           std::vector<double>       cell_depths)
    : tables(input, units)
    , regions(tables.liquids.size())
    , mesh(deck.mesh())
    , transmissibility(input.transmissibility)
    , depths(std::move(cell_depths))
    , region_numbers(table_numbers(
        deck, input, "PVTNUM", tables.phase == 'W' ? "PVTW" : "PVCDO", tables.liquids.size()))
    , rocks(on_owned_cells(
        mesh, table_numbers(deck, input, tables.rock_regions, "ROCK", tables.rocks.size())))
    , is_in_equilibrium(input.places.count("PRESSURE") == 0)
  {
    const auto require =
      [&](const std::string &name, const std::string &keyword, const char *message) {
        AssertThrow(deck.file().arrays.count(name) > 0, input.error(keyword, "GRID", message));
        return owned_values(deck, name);
      };
    pore_volumes = require("PORV", "PORO", "each active cell needs a porosity or a pore volume.");
    collectively(mesh.communicator(), [&] {
      AssertThrow(std::all_of(pore_volumes.begin(),
                              pore_volumes.end(),
                              [](const double volume) { return volume > 0; }),
                  input.error("PORO", "GRID", "an active cell has a negative pore volume."));
    });
    if (is_in_equilibrium)
      {
        AssertThrow(!tables.datums.empty(),
                    input.error("SOLUTION", "PROPS", "the initial state needs EQUIL or PRESSURE."));
        equilibria =
          on_owned_cells(mesh, table_numbers(deck, input, "EQLNUM", "EQUIL", tables.datums.size()));
      }
    else
      initial_pressures = require("PRESSURE", "PRESSURE", "an active cell has no value.");
    anchor_heads(units.gravity);
  }

  /// Finds a point of each region's initial pressures, at which its density is taken.
  void
  LinearFluid::anchor_heads(const double gravity)
  {
    const auto          region_at = [&](const Index c) { return region_of(mesh.global_index(c)); };
    std::vector<double> datum_depths = depths, pressures = initial_pressures;
    if (is_in_equilibrium)
      {
        std::vector<double> pores(tables.datums.size() * regions.size());
        for (Index c = 0; c < mesh.n_cells(); ++c)
          {
            datum_depths[c] = tables.datums[equilibria[c]].depth;
            pressures.push_back(tables.datums[equilibria[c]].pressure);
            pores[equilibria[c] * regions.size() + region_at(c)] += pore_volumes[c];
          }
        all_reduce(pores, MPI_SUM, mesh.communicator());
        for (auto row = pores.begin(); row != pores.end(); row += std::ptrdiff_t(regions.size()))
          datum_regions.push_back(std::max_element(row, row + std::ptrdiff_t(regions.size())) -
                                  row);
      }
    datum_depths =
      means_by_group(datum_depths, pore_volumes, regions.size(), region_at, mesh.communicator());
    pressures =
      means_by_group(pressures, pore_volumes, regions.size(), region_at, mesh.communicator());
    for (Index r = 0; r < regions.size(); ++r)
      if (!std::isnan(pressures[r]))
        {
          regions[r].datum = {datum_depths[r], pressures[r]};
          regions[r].gradient =
            gravity * tables.liquids[r].surface_density * tables.liquids[r].shrinkage(pressures[r]);
        }
  }

  double
  LinearFluid::head(const Index region, const double depth) const
  {
    // The liquid below is denser, by its compressibility times the rise.
    const Region &own  = regions[region];
    const double  rise = own.gradient * (depth - own.datum.depth);
    return own.offset + rise * (1 + 0.5 * tables.liquids[region].expansion.compressibility * rise);
  }

  std::vector<LinearFluid::Contact>
  LinearFluid::contacts_in(const Problem<3> &problem) const
  {
    std::vector<Contact> contacts;
    if (region_numbers.empty())
      return contacts;
    std::multimap<GlobalIndex, GlobalIndex> connected;
    for (const auto &[cells, conductance] : problem.connections)
      if (conductance > 0)
        connected.emplace(cells[0], cells[1]);
    for (const auto &cell : mesh.active_cell_iterators())
      {
        const GlobalIndex name = mesh.global_index(cell.index());
        const auto add = [&](const GlobalIndex other, const double depth, const double weight) {
          if (region_of(other) != region_of(name))
            contacts.push_back({{region_of(name), region_of(other)}, depth, weight});
        };
        for (unsigned int f = 0; f < cell.n_faces(); ++f)
          if (const Index face = cell.face_index(f);
              !mesh.at_boundary(face) && !(problem.barriers && problem.barriers(cell, f).is_seal()))
            add(mesh.global_index(cell.neighbor(f).index()),
                mesh.face_centroid(face)[2],
                mesh.face_measure(face));
        for (auto [entry, end] = connected.equal_range(name); entry != end; ++entry)
          add(entry->second, depths[cell.index()], 0);
      }
    return contacts;
  }

  void
  LinearFluid::match_heads(const std::vector<Contact> &own_contacts)
  {
    const std::vector<Contact> contacts = all_gather(own_contacts, mesh.communicator());
    const auto                 mismatch = [&](const Contact &contact) {
      return head(contact.regions[0], contact.depth) - head(contact.regions[1], contact.depth);
    };
    // One region after another takes the mean level of those before it that it touches.
    std::vector<bool> is_placed(regions.size());
    for (std::size_t n_placed = 0; n_placed < regions.size(); ++n_placed)
      {
        std::vector<double> sums(regions.size()), weights(regions.size());
        for (const Contact &contact : contacts)
          if (const auto [a, b] = contact.regions; is_placed[a] != is_placed[b])
            {
              // Wells and connections have no area, and count only where no faces do.
              const double weight = std::max(contact.weight, 1e-30);
              weights[is_placed[a] ? b : a] += weight;
              sums[is_placed[a] ? b : a] += (is_placed[a] ? weight : -weight) * mismatch(contact);
            }
        Index next = std::max_element(weights.begin(), weights.end()) - weights.begin();
        if (weights[next] > 0)
          regions[next].offset += sums[next] / weights[next];
        else
          next = std::find(is_placed.begin(), is_placed.end(), false) - is_placed.begin();
        is_placed[next] = true;
      }
    for (const Contact &contact : contacts)
      head_mismatch = std::max(head_mismatch, std::abs(mismatch(contact)));
    if (is_in_equilibrium)
      set_initial_pressures();
    linearize();
  }

  void
  LinearFluid::set_initial_pressures()
  {
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        const auto [depth, pressure] = tables.datums[equilibria[c]];
        initial_pressures.push_back(pressure - head(datum_regions[equilibria[c]], depth) +
                                    head_in(c));
      }
  }

  /// A cell holds its pore volume times the rock's expansion times 1 / B, and stores the slope of
  /// that.
  void
  LinearFluid::linearize()
  {
    const auto region_at = [&](const Index c) { return region_of(mesh.global_index(c)); };
    const std::vector<double> means = means_by_group(
      initial_pressures, pore_volumes, regions.size(), region_at, mesh.communicator());
    std::vector<double> sensitivities(regions.size());
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        const Liquid   &liquid = tables.liquids[region_at(c)];
        const Expansion rock   = tables.rocks.empty() ? Expansion() : tables.rocks[rocks[c]];
        const double    p      = means[region_at(c)];
        storages.push_back(
          pore_volumes[c] *
          (rock.slope_at(p) * liquid.expansion.at(p) + rock.at(p) * liquid.expansion.slope_at(p)) /
          (liquid.volume_factor * mesh.measure(c)));
        initial_volume +=
          pore_volumes[c] * rock.at(initial_pressures[c]) * liquid.shrinkage(initial_pressures[c]);
        sensitivities[region_at(c)] =
          std::max({sensitivities[region_at(c)],
                    rock.compressibility + liquid.expansion.compressibility,
                    std::abs(liquid.expansion.compressibility - liquid.viscosibility)});
      }
    initial_volume = global_sum(initial_volume, mesh.communicator());
    all_reduce(sensitivities, MPI_MAX, mesh.communicator());
    for (Index r = 0; r < regions.size(); ++r)
      if (!std::isnan(means[r]))
        {
          regions[r].pressure    = means[r];
          regions[r].mobility    = tables.liquids[r].mobility(means[r]) / transmissibility;
          regions[r].shrinkage   = tables.liquids[r].shrinkage(means[r]);
          regions[r].sensitivity = sensitivities[r];
        }
  }

  double
  LinearFluid::nonlinearity(const Index region, const double pressure) const
  {
    return regions[region].sensitivity * std::abs(pressure - regions[region].pressure);
  }

  void
  LinearFluid::fill(Problem<3> &problem) const
  {
    std::vector<SymmetricTensor<2, 3>> diffusion(mesh.n_input_indices());
    std::vector<double>                storage(diffusion.size()), initial(diffusion.size());
    for (const auto &cell : mesh.active_cell_iterators())
      {
        const Index c = cell.index(), place = mesh.input_index(c);
        diffusion[place] = regions[region_of(mesh.global_index(c))].mobility *
                           problem.diffusion.value(cell, cell.centroid());
        storage[place] = storages[c];
        initial[place] = initial_pressures[c] - head_in(c);
      }
    problem.diffusion = TensorCoefficient<3>::by_cell(diffusion);
    problem.transient = {ScalarCoefficient<3>::by_cell(storage),
                         ScalarCoefficient<3>::by_cell(initial)};

    const auto mobility_between =
      [regions = regions, numbers = std::make_shared<const std::vector<Index>>(region_numbers)](
        const GlobalIndex a, const GlobalIndex b) {
        return numbers->empty() ?
                 regions[0].mobility :
                 2 / (1 / regions[(*numbers)[a]].mobility + 1 / regions[(*numbers)[b]].mobility);
      };
    for (auto &[cells, conductance] : problem.connections)
      conductance *= mobility_between(cells[0], cells[1]);
    if (problem.barriers)
      problem.barriers = [mobility_between, of_rock = problem.barriers](const CellAccessor<3> &cell,
                                                                        const unsigned int     f) {
        Barrier barrier = of_rock(cell, f);
        barrier.resistance /= mobility_between(cell.mesh().global_index(cell.index()),
                                               cell.mesh().global_index(cell.neighbor(f).index()));
        return barrier;
      };
  }
} // namespace MFD::internal
