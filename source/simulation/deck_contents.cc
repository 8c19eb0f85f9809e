#include "deck_contents.h"

#include <deal.II/base/utilities.h>

#include "base/communication.h"
#include "estimates/diagnosis_parts.h"
#include "io/deck/deck_file.h"

namespace MFD::internal
{
  namespace
  {
    /// Those of the owned cells, as a simulator takes them. Collective.
    std::vector<double>
    cell_depths(const DistributedFile<3> &deck, const CornerPointGrid &grid)
    {
      const Mesh<3> &mesh = deck.mesh();
      CellArray      table;
      on_rank_0(mesh.communicator(), [&] {
        for (const Index cell : deck.file().input_rows)
          table.values.push_back(CellShape(grid, cell).center[2]);
      });
      table = deck.distribute(table);
      std::vector<double> depths(mesh.n_cells());
      for (Index c = 0; c < depths.size(); ++c)
        depths[c] = table.values[mesh.input_index(c)];
      return depths;
    }
  } // namespace

  DeckSource::DeckSource(const std::string &path, MPI_Comm communicator)
  {
    std::vector<char> bytes;
    on_rank_0(communicator, [&] {
      std::tie(file, input) = read_deck_to_run(path);
      AssertThrow(file.arrays.count("PERMX") > 0,
                  input.error("PERMX", "GRID", "the deck has none."));
      grid = file.reservoir->grid;
      if (n_ranks(communicator) > 1)
        bytes = dealii::Utilities::pack(input, false);
    });
    bytes = broadcast(std::move(bytes), communicator);
    if (this_rank(communicator) > 0)
      input = dealii::Utilities::unpack<RunInput>(bytes, false);
  }

  DeckContents::DeckContents(DeckSource source, MPI_Comm communicator, std::string chosen)
    : input(std::move(source.input))
    , units(UnitSystem::of(input))
    , deck(std::move(source.file), communicator)
    , fluid(deck, input, units, cell_depths(deck, source.grid))
    , schedule(input, units, fluid.tables.phase, deck.file().reservoir->grid.size)
    , summary(input, units.names, fluid.tables.phase, schedule, deck.file())
    , problem(reservoir_problem(deck))
    , stabilization(std::move(chosen))
  {
    // The keywords that the grid's reader has not applied are left to warn_of_keywords().
    for (const auto *list : {&deck.file().notes, &schedule.notes, &summary.notes})
      std::copy_if(
        list->begin(), list->end(), std::back_inserter(notes), [](const std::string &note) {
          return note.rfind("Warning: these keywords", 0) != 0;
        });
    if (fluid.tables.rocks.empty())
      notes.emplace_back("There is no ROCK, so the pores keep their volume.");

    const CompletedCells              cells = find_completed_cells(schedule, source.grid, deck);
    std::vector<LinearFluid::Contact> contacts;
    collectively(communicator, [&] { contacts = fluid.contacts_in(problem); });
    if (this_rank(communicator) == 0)
      for (const LinearFluid::Contact &contact : contacts_in_wells(schedule, cells, fluid))
        contacts.push_back(contact);
    fluid.match_heads(contacts);
    fluid.fill(problem);
    problem.default_condition = BoundaryCondition<3>();
    choose_stabilization(source.grid);
    plan_wells(cells);
    warn_of_keywords();
  }

  void
  DeckContents::choose_stabilization(const CornerPointGrid &grid)
  {
    const std::vector<Index> &rows         = deck.file().input_rows;
    MPI_Comm                  communicator = deck.mesh().communicator();
    const bool                is_of_boxes  = on_any_rank(
      this_rank(communicator) == 0 &&
        std::all_of(
          rows.begin(), rows.end(), [&](const Index cell) { return CellShape(grid, cell).is_box; }),
      communicator);
    if (stabilization.empty())
      {
        stabilization = is_of_boxes                                 ? "two-point" :
                        has_thin_warped_cells(deck.mesh(), problem) ? "cellwise" :
                                                                      "default";
        if (stabilization == "two-point")
          notes.emplace_back("All cells are boxes, on which two-point fluxes are right, so the "
                             "stabilization is two-point.");
        if (stabilization == "cellwise")
          notes.emplace_back(
            "The cells are thin and warped, so the stabilization is cellwise. The default one "
            "may take ten times as long, and its flows differ by a few per cent.");
      }
    make_stabilization<3>(stabilization); // which throws for a wrong name
    has_two_point_fluxes = is_of_boxes && stabilization == "two-point";
  }

  void
  DeckContents::plan_wells(const CompletedCells &cells)
  {
    std::set<std::string> level_wells;
    for (const auto &[name, history] : schedule.wells)
      {
        WellPlan                 plan(history, cells, fluid, input, has_two_point_fluxes);
        std::vector<std::string> idle;
        for (const auto &[i, j, k] : plan.idle_completions)
          idle.push_back(concatenate('(', i + 1, ", ", j + 1, ", ", k + 1, ')'));
        if (!idle.empty())
          (plan.intervals.empty() ? warnings : notes)
            .push_back(
              concatenate("The well ",
                          name,
                          plan.intervals.empty() ? " cannot flow. It" : "",
                          " is completed in cells that are inactive or conduct nothing toward it: ",
                          join(idle),
                          "."));
        for (const auto &[step, intervals] : plan.intervals)
          for (const WellInterval<3> &interval : intervals)
            if (const Tensor<1, 3> way = interval.to - interval.from;
                has_two_point_fluxes && std::abs(way[2]) < 0.5 * way.norm())
              level_wells.insert(name);
        if (!plan.intervals.empty())
          wells.emplace(name, std::move(plan));
      }
    if (!level_wells.empty())
      notes.push_back(concatenate(
        "The horizontal wells ",
        join(level_wells),
        " have Peaceman's index, as in a simulator. In flat cells it can make the drawdown near "
        "them half as large again. The stabilization 'default' measures the index instead."));
  }

  void
  DeckContents::warn_of_keywords()
  {
    for (const std::string &keyword : deck.file().reservoir->unapplied_keywords)
      input.unapplied.emplace(
        keyword, input.places.count(keyword) > 0 ? input.places.at(keyword) : input.path);
    for (const auto &[keyword, place] : input.unapplied)
      warnings.push_back(
        concatenate(place, ": ", keyword, " is not applied, and may change the result."));
  }

  bool
  DeckContents::changes_controls(const std::size_t step) const
  {
    return std::any_of(wells.begin(), wells.end(), [&](const auto &well) {
      return well.second.changes_control(step);
    });
  }
} // namespace MFD::internal
