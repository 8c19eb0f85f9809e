#include "summary.h"

#include <regex>

#include "io/deck/keywords.h"
#include "io/deck/records.h"
#include "wells/cell_shapes.h"

namespace MFD::internal
{
  Summary::Summary(const RunInput  &input,
                   const DeckUnits &units,
                   const char       phase,
                   const Schedule  &schedule,
                   const MeshFile  &file)
    : units(units)
    , phase(phase)
    , schedule(schedule)
    , file(file)
  {
    std::set<std::string> others;
    for (const Statement &statement : input.summary)
      if (!add_request(statement) &&
          !is_one_of(statement.keyword,
                     "RUNSUM RPTONLY RPTONLYO SEPARATE EXCEL NARROW SUMTHIN TIME"))
        others.insert(statement.keyword);
    if (!others.empty())
      notes.push_back(concatenate("These vectors of SUMMARY are not offered: ", join(others), "."));
    if (vectors.empty())
      add_request({"ALL", ""});
  }

  /// Returns whether the vector is offered.
  bool
  Summary::add_request(const Statement &statement)
  {
    const std::string &keyword = statement.keyword;
    if (keyword == "ALL")
      {
        add_field("FPR");
        add_wells("WBHP", {});
        for (const char *ending : {"IR", "PR", "IT", "PT"})
          {
            add_field(concatenate('F', phase, ending));
            add_wells(concatenate('W', phase, ending), {});
          }
        return true;
      }
    if (is_one_of(keyword, concatenate("BPR BPRESSUR B", phase, "PR")))
      {
        statement.interpret([&] { add_block(statement); });
        return true;
      }
    return keyword[0] == 'W' ? add_wells(keyword, statement.items) :
                               keyword[0] == 'F' && add_field(keyword);
  }

  std::optional<std::pair<std::string, std::function<double(const Summary::Flows &)>>>
  Summary::flow_named(const std::string &name) const
  {
    static const std::regex pattern("([OWLV])([IP])([RT])(H?)");
    std::smatch             letters;
    if (!std::regex_match(name, letters, pattern) || (name[0] == 'V' && name.size() == 4))
      return {};
    const bool is_rate = name[2] == 'R', in_reservoir = name[0] == 'V',
               is_present       = name[0] == phase || name[0] == 'L' || in_reservoir;
    const std::size_t kind      = in_reservoir     ? 1 :
                                  name.size() == 4 ? 2 :
                                                     0,
                      direction = name[1] == 'I' ? 0 : 1;
    return {{in_reservoir ? (is_rate ? units.reservoir_rate : units.reservoir_volume) :
                            (is_rate ? units.rate : units.volume),
             [=](const Flows &flows) {
               return is_present ? (is_rate ? flows.rates : flows.totals)[kind][direction] : 0;
             }}};
  }

  bool
  Summary::add_field(const std::string &keyword)
  {
    if (is_one_of(keyword, "FPR FPRP FPRH"))
      add({keyword, "", units.pressure}, [](const State &state) { return state.mean_pressure; });
    else if (keyword == concatenate('F', phase, "IP"))
      add({keyword, "", units.volume}, [](const State &state) { return state.volume_in_place; });
    else if (const auto flow = flow_named(keyword.substr(1)))
      add({keyword, "", flow->first}, [read = flow->second](const State &state) {
        double sum = 0;
        for (const auto &[name, flows] : state.wells)
          sum += read(flows);
        return sum;
      });
    else
      return false;
    return true;
  }

  /// No @p patterns mean all wells.
  bool
  Summary::add_wells(const std::string &keyword, const std::vector<std::string> &patterns)
  {
    auto flow = flow_named(keyword.substr(1));
    if (is_one_of(keyword, "WBHP WBHPH"))
      flow.emplace(units.pressure, [kind = keyword == "WBHP" ? 0 : 1](const Flows &flows) {
        return flows.pressures[kind];
      });
    if (!flow)
      return false;
    for (const std::string &pattern : patterns.empty() ? std::vector<std::string>{""} : patterns)
      {
        const std::vector<std::string> wells = schedule.matching(pattern.empty() ? "*" : pattern);
        if (wells.empty() && !pattern.empty())
          notes.push_back(
            concatenate(keyword, " of SUMMARY names ", pattern, ", which is no well."));
        for (const std::string &well : wells)
          add({keyword, well, flow->first}, [well, read = flow->second](const State &state) {
            return read(state.wells.at(well));
          });
      }
    return true;
  }

  void
  Summary::add_block(const Statement &statement)
  {
    const CornerPointGrid &grid = file.reservoir->grid;
    std::array<Index, 3>   position{};
    for (unsigned int d = 0; d < 3; ++d)
      position[d] = Record(statement.items).index(d, d, grid.size);
    const std::optional<GlobalIndex> cell = mesh_index_at(position, file);
    if (!cell)
      return notes.push_back(concatenate(
        statement.keyword, " of SUMMARY names the inactive cell (", join(statement.items), ")."));
    add({statement.keyword, std::to_string(grid.cell_at(position) + 1), units.pressure},
        [place = blocks.size()](const State &state) { return state.block_pressures[place]; });
    blocks.push_back(*cell);
  }

  void
  Summary::add(const SummaryVector &vector, Reader reader)
  {
    if (!names.insert(vector.name()).second)
      return;
    vectors.push_back(vector);
    readers.push_back(std::move(reader));
  }

  std::vector<double>
  Summary::values(const State &state) const
  {
    std::vector<double> result;
    result.reserve(readers.size());
    for (const Reader &read : readers)
      result.push_back(read(state));
    return result;
  }
} // namespace MFD::internal
