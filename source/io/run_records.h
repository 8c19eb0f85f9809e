#pragma once

#include <mfdeal/numerics/solution.h>

#include "text.h"
#include "vtu_records.h"

// The state of a run in time, as records of a VTU file.
namespace MFD::internal
{
  template <int dim>
  Records
  run_records(const Solution<dim> &solution)
  {
    const StepMemory &memory  = solution.step_memory;
    const Budget     &budget  = solution.budget;
    Records           records = {{time_record, {solution.time}},
                                 {"steps",
                                  {memory.last_jump,
                                   memory.last_well_jump,
                                   memory.peak_flow,
                                   solution.allowed_range[0],
                                   solution.allowed_range[1]}},
                                 {"budget", {budget.sources, budget.reaction, budget.stored}}};
    for (const auto &[name, sample] : memory.data)
      records["datum " + name] = {sample.value, sample.size};
    for (const auto &[id, outflow] : budget.outflows)
      records[concatenate("outflow ", id)] = {outflow};
    for (const auto &[name, inflow] : budget.wells)
      records["well " + name] = {inflow};
    return records;
  }

  /// The reverse, for those of the @p records that exist.
  template <int dim>
  void
  read_run_records(const Records &records, Solution<dim> &solution)
  {
    StepMemory &memory = solution.step_memory;
    Budget     &budget = solution.budget;
    const auto  copy   = [](const std::string           &name,
                         const std::vector<double>   &values,
                         const std::vector<double *> &targets) {
      check_record(values.size() == targets.size(), name);
      for (std::size_t i = 0; i < values.size(); ++i)
        *targets[i] = values[i];
    };
    const auto read = [&](const std::string &name, const std::vector<double *> &targets) {
      if (records.count(name) > 0)
        copy(name, records.at(name), targets);
    };
    auto &[low, high] = solution.allowed_range;
    read(time_record, {&solution.time});
    read("steps", {&memory.last_jump, &memory.last_well_jump, &memory.peak_flow, &low, &high});
    read("budget", {&budget.sources, &budget.reaction, &budget.stored});
    for_each_record(records, "datum ", [&](const std::string &name, const auto &values) {
      copy(name, values, {&memory.data[name].value, &memory.data[name].size});
    });
    for_each_record(records, "outflow ", [&](const std::string &id, const auto &values) {
      copy(id, values, {&budget.outflows[index_in(id, parse_number(id).value_or(-1))]});
    });
    for_each_record(records, "well ", [&](const std::string &name, const auto &values) {
      copy(name, values, {&budget.wells[name]});
    });
  }
} // namespace MFD::internal
