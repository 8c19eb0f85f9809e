#pragma once

#include <mfdeal/base/exceptions.h>
#include <mfdeal/solvers/well.h>

#include <algorithm>

namespace MFD::internal
{
  /// The names of a well's coordinates, in the order in which they are listed.
  template <int dim>
  std::vector<std::string>
  coordinate_fields()
  {
    return dim == 2 ? std::vector<std::string>{"x", "y"} :
                      std::vector<std::string>{"x1", "y1", "z1", "x2", "y2", "z2"};
  }

  /// The names of its numbers that may be left out.
  inline const std::vector<std::string> optional_well_fields = {
    "u", "rate", "skin", "index", "u_min", "u_max"};

  /// The numbers of one interval of a well, or of one event, by such names.
  using WellFields = std::map<std::string, double>;

  inline std::optional<double>
  field_of(const WellFields &fields, const std::string &name)
  {
    const auto found = fields.find(name);
    return found == fields.end() ? std::nullopt : std::optional(found->second);
  }

  /// The control among the @p fields, if any. An error starts with their @p place.
  inline std::optional<WellControl>
  control_in(const WellFields &fields, const std::string &place)
  {
    const auto u = field_of(fields, "u"), rate = field_of(fields, "rate");
    AssertThrow(
      !u || !rate,
      ExcInput(place, "a well needs either u or a rate. For a limit, give u_min or u_max."));
    return u ? WellControl::u(*u) : rate ? std::optional(WellControl::rate(*rate)) : std::nullopt;
  }

  inline bool
  is_scheduled(const std::string &name, const WellSchedule &schedule)
  {
    return std::any_of(
      schedule.begin(), schedule.end(), [&](const WellEvent &event) { return event.well == name; });
  }

  /// Adds the interval with these @p fields to the well of this @p name, or starts that. Only its
  /// first interval has a control and limits, and without a control the well is shut.
  template <int dim>
  void
  add_interval(const std::string &name,
               const WellFields  &fields,
               const std::string &place,
               Wells<dim>        &wells)
  {
    const auto required = [&](const std::string &field) {
      AssertThrow(fields.count(field) > 0, ExcInput(place, "there is no ", field, "."));
      return fields.at(field);
    };
    WellInterval<dim> part;
    unsigned int      i = 0;
    for (const std::string &field : coordinate_fields<dim>())
      {
        (i < dim ? part.from : part.to)[i % dim] = required(field);
        ++i;
      }
    part                                     = {part.from,
                                                part.to,
                                                required("radius"),
                                                field_of(fields, "skin").value_or(0),
                                                field_of(fields, "index")};
    const std::optional<WellControl> control = control_in(fields, place);
    if (const auto known = wells.find(name); known != wells.end())
      {
        AssertThrow(!control && fields.count("u_min") + fields.count("u_max") == 0,
                    ExcInput(place,
                             "there is a well ",
                             name,
                             " already. Two wells have the name ",
                             name,
                             ", or a further interval repeats its control."));
        return known->second.further_intervals.push_back(part);
      }
    wells[name] = {
      part.from,
      part.to,
      part.radius,
      control.value_or(WellControl()),
      part.skin,
      part.index,
      {},
      {field_of(fields, "u_min").value_or(-HUGE_VAL), field_of(fields, "u_max").value_or(HUGE_VAL)},
      !control};
  }
} // namespace MFD::internal
