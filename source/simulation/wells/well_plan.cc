#include "well_plan.h"

#include "base/communication.h"
#include "peaceman.h"

namespace MFD::internal
{
  namespace
  {
    /// Calls visit(list) for each list of completions that a well of the @p schedule has.
    template <typename Visitor>
    void
    for_each_list(const Schedule &schedule, const Visitor &visit)
    {
      const std::vector<CellCompletion> *last = nullptr;
      for (const auto &[name, history] : schedule.wells)
        for (const auto &[step, well] : history)
          if (std::exchange(last, well.completions.get()) != well.completions.get())
            visit(*last);
    }

    bool
    are_alike(const std::vector<WellInterval<3>> &first, const std::vector<WellInterval<3>> &second)
    {
      return std::equal(first.begin(),
                        first.end(),
                        second.begin(),
                        second.end(),
                        [](const WellInterval<3> &a, const WellInterval<3> &b) {
                          return std::tie(a.cell, a.from, a.radius, a.skin, a.index) ==
                                 std::tie(b.cell, b.from, b.radius, b.skin, b.index);
                        });
    }

    /// The highest active one of the cells that a @p well is completed in, or null.
    const CompletedCell *
    top_of(const DeckWell &well, const CompletedCells &cells)
    {
      const CompletedCell *top = nullptr;
      for (const CellCompletion &completion : *well.completions)
        if (const CompletedCell &cell = cells.at(completion.position);
            cell.index && (top == nullptr || cell.shape.center[2] < top->shape.center[2]))
          top = &cell;
      return top;
    }

    WellPlan::Stage
    stage_of(const DeckWell      &well,
             const CompletedCell &top,
             const double         depth,
             const bool           can_flow,
             const LinearFluid   &fluid)
    {
      WellPlan::Stage stage;
      stage.region = fluid.region_of(*top.index);
      stage.head   = fluid.head(stage.region, depth);
      if (!can_flow || well.status == DeckWell::Status::shut)
        return stage;
      stage.control = WellControl::rate(0);
      if (well.status == DeckWell::Status::stopped || !well.is_injector)
        return stage;
      double rate = HUGE_VAL;
      for (const auto &[name, limit] : well.rate_limits)
        rate =
          std::min(rate, name == "RESV" ? limit * fluid.regions[stage.region].shrinkage : limit);
      stage.control = WellControl::rate(*well.is_injector || rate == 0 ? rate : -rate);
      (*well.is_injector ? stage.limits.u_max : stage.limits.u_min) =
        well.pressure_limit - stage.head;
      return stage;
    }
  } // namespace

  CompletedCells
  find_completed_cells(const Schedule           &schedule,
                       const CornerPointGrid    &grid,
                       const DistributedFile<3> &deck)
  {
    CompletedCells cells;
    for_each_list(schedule, [&](const std::vector<CellCompletion> &list) {
      for (const CellCompletion &completion : list)
        cells.try_emplace(completion.position);
    });
    std::vector<CompletedCell> found;
    on_rank_0(deck.mesh().communicator(), [&] {
      for (const auto &entry : cells)
        found.push_back(CompletedCell::at(entry.first, grid, deck.file()));
    });
    found     = broadcast(std::move(found), deck.mesh().communicator());
    auto next = found.begin();
    for (auto &entry : cells)
      entry.second = *next++;
    return cells;
  }

  std::vector<LinearFluid::Contact>
  contacts_in_wells(const Schedule &schedule, const CompletedCells &cells, const LinearFluid &fluid)
  {
    std::vector<LinearFluid::Contact> contacts;
    for_each_list(schedule, [&](const std::vector<CellCompletion> &list) {
      const CompletedCell *last = nullptr;
      for (const CellCompletion &completion : list)
        if (const CompletedCell &cell = cells.at(completion.position); cell.index)
          {
            if (last != nullptr && fluid.region_of(*last->index) != fluid.region_of(*cell.index))
              contacts.push_back({{fluid.region_of(*last->index), fluid.region_of(*cell.index)},
                                  0.5 * (last->shape.center[2] + cell.shape.center[2]),
                                  0});
            last = &cell;
          }
    });
    return contacts;
  }

  WellPlan::WellPlan(const WellHistory    &history,
                     const CompletedCells &cells,
                     const LinearFluid    &fluid,
                     const RunInput       &input,
                     const bool            has_two_point_fluxes)
  {
    const std::vector<CellCompletion> *list = nullptr;
    std::vector<WellInterval<3>>       open;
    std::optional<double>              depth;
    for (const auto &[step, well] : history)
      {
        if (std::exchange(list, well.completions.get()) != well.completions.get())
          {
            open.clear();
            for (const CellCompletion &completion : *list)
              {
                if (!completion.is_open)
                  continue;
                const CompletedCell &cell = cells.at(completion.position);
                if (const auto interval =
                      cell.index ? interval_of(completion,
                                               cell,
                                               input,
                                               fluid.regions[fluid.region_of(*cell.index)].mobility,
                                               has_two_point_fluxes) :
                                   std::nullopt)
                  open.push_back(*interval);
                else
                  idle_completions.insert(completion.position);
              }
            if (!open.empty() &&
                (intervals.empty() || !are_alike(open, intervals.rbegin()->second)))
              intervals[step] = open;
          }
        if (well.is_specified)
          depth = well.depth;
        if (const CompletedCell *top = top_of(well, cells))
          {
            depth        = depth.value_or(top->shape.center[2]); // later completions do not move it
            stages[step] = stage_of(well, *top, *depth, !open.empty(), fluid);
          }
      }
    // Until it is drilled, it is shut.
    if (!stages.empty())
      stages.try_emplace(0,
                         Stage{{}, {}, stages.begin()->second.region, stages.begin()->second.head});
  }

  bool
  WellPlan::changes_control(const std::size_t step) const
  {
    const auto numbers = [&](const std::size_t at) {
      const Stage &stage = at_step(stages, at);
      return std::tuple(stage.control.has_value(),
                        stage.control.value_or(WellControl()).value,
                        stage.limits.u_min,
                        stage.limits.u_max);
    };
    return step == 0 || numbers(step) != numbers(step - 1);
  }

  Well<3>
  WellPlan::well_in(const std::size_t step) const
  {
    const std::vector<WellInterval<3>> &open          = at_step(intervals, step);
    const Stage                        &stage         = at_step(stages, step);
    const auto &[from, to, radius, skin, index, cell] = open.front();
    return {from,
            to,
            radius,
            stage.control.value_or(WellControl()),
            skin,
            index,
            {open.begin() + 1, open.end()},
            stage.limits,
            !stage.control,
            cell};
  }
} // namespace MFD::internal
