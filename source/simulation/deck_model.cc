#include <mfdeal/simulation/deck_model.h>

#include "deck_contents.h"

namespace MFD
{
  using namespace internal;

  DeckModel::DeckModel(const std::string &path,
                       MPI_Comm           communicator,
                       const std::string &stabilization)
    : contents(
        std::make_shared<DeckContents>(DeckSource(path, communicator), communicator, stabilization))
  {
  }

  const DistributedFile<3> &
  DeckModel::deck() const
  {
    return contents->deck;
  }

  const DeckUnits &
  DeckModel::units() const
  {
    return contents->units.names;
  }

  const std::vector<double> &
  DeckModel::times() const
  {
    return contents->schedule.times;
  }

  Problem<3>
  DeckModel::problem(const std::size_t step) const
  {
    AssertThrow(
      step < times().size(),
      ExcInput("The deck has ", times().size(), " steps, so none has the number ", step, "."));
    std::size_t end = step + 1;
    while (end < times().size() && !changes_completions(end))
      ++end;
    Problem<3> result = contents->problem;
    for (const auto &[name, plan] : contents->wells)
      {
        result.wells[name] = plan.well_in(step);
        for (auto stage = plan.stages.upper_bound(step);
             stage != plan.stages.end() && stage->first < end;
             ++stage)
          if (plan.changes_control(stage->first))
            result.transient->schedule.push_back({times()[stage->first - 1],
                                                  name,
                                                  stage->second.control,
                                                  stage->second.limits.u_min,
                                                  stage->second.limits.u_max});
      }
    return result;
  }

  bool
  DeckModel::changes_completions(const std::size_t step) const
  {
    return std::any_of(contents->wells.begin(), contents->wells.end(), [&](const auto &well) {
      const auto &intervals = well.second.intervals;
      return step > intervals.begin()->first && intervals.count(step) > 0;
    });
  }

  const std::string &
  DeckModel::stabilization() const
  {
    return contents->stabilization;
  }

  Settings<3>
  DeckModel::settings() const
  {
    Settings<3> result;
    result.stabilization = make_stabilization<3>(stabilization());
    // The time steps err by some tenths of a per cent.
    result.solver.tolerance = 1e-7;
    return result;
  }

  std::vector<double>
  DeckModel::pressures(const Solution<3> &solution) const
  {
    AssertThrow(solution.fits(mesh()), ExcInput("The Solution belongs to another mesh."));
    std::vector<double> result = contents->fluid.initial_pressures;
    for (Index c = 0; c < result.size(); ++c)
      if (solution.is_active(c))
        result[c] = solution.values[c] + contents->fluid.head_in(c);
    return result;
  }

  double
  DeckModel::well_pressure(const std::string &name, const std::size_t step, const double u) const
  {
    AssertThrow(contents->wells.count(name) > 0,
                ExcInput("The deck has no well '", name, "' that is open to the rock."));
    return u + at_step(contents->wells.at(name).stages, step).head;
  }

  const std::vector<std::string> &
  DeckModel::notes() const
  {
    return contents->notes;
  }

  const std::vector<std::string> &
  DeckModel::warnings() const
  {
    return contents->warnings;
  }

  std::vector<std::string>
  DeckModel::unapplied_keywords() const
  {
    std::vector<std::string> names;
    for (const auto &entry : contents->input.unapplied)
      names.push_back(entry.first);
    return names;
  }
} // namespace MFD
