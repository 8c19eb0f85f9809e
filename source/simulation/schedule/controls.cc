#include "controls.h"

#include "io/deck/keywords.h"

namespace MFD::internal
{
  namespace
  {
    double
    rate_in(const Record &record, const std::size_t i, const std::optional<double> fallback = {})
    {
      const double rate = record.number(i, fallback);
      AssertThrow(rate >= 0, ExcInput("the rate in item ", i + 1, " is negative."));
      return rate;
    }

    /// Takes item @p i as the limit @p name. It may be missing unless that is the well's @p mode.
    void
    limit_rate(const Record      &record,
               const std::size_t  i,
               const std::string &name,
               const bool         is_mode,
               DeckWell          &well)
    {
      if (is_mode || !record.text(i).empty())
        well.rate_limits[name] = rate_in(record, i);
    }

    /// Limits that come from the history stay while a well follows it in the same role.
    bool
    start_anew(const bool is_injector, const bool follows_history, DeckWell &well)
    {
      const bool keeps_pressure =
        follows_history && well.follows_history && well.is_injector == is_injector;
      well.is_injector     = is_injector;
      well.follows_history = follows_history;
      well.rate_limits.clear();
      well.observed_rate = well.observed_pressure = 0;
      return !keeps_pressure;
    }
  } // namespace

  void
  ControlReader::apply(const std::string &keyword, const Record &record, DeckWell &well) const
  {
    if (keyword == "WCONPROD")
      produce(record, well);
    else if (keyword == "WCONINJE")
      inject(record, well);
    else if (keyword == "WCONHIST")
      produce_as_observed(record, well);
    else if (keyword == "WCONINJH")
      inject_as_observed(record, well);
    else
      set_target(record, well);
  }

  void
  ControlReader::set_history_mode(const Record &record)
  {
    history_mode = record.choice(0, "ORAT WRAT GRAT LRAT RESV BHP NONE", "NONE");
    if (record.name(1).substr(0, 1) == "Y")
      object("item 2");
  }

  DeckWell::Status
  ControlReader::status_in(const Record      &record,
                           const std::size_t  i,
                           const std::string &fallback) const
  {
    const std::string status = record.choice(i, "OPEN STOP SHUT AUTO", fallback);
    if (status == "AUTO")
      object(status);
    return status == "OPEN" ? DeckWell::Status::open :
           status == "STOP" ? DeckWell::Status::stopped :
                              DeckWell::Status::shut;
  }

  /// A simulator's are one atmosphere and 100,000 psi.
  double
  ControlReader::default_pressure(const bool is_injector) const
  {
    return is_injector ? 6895 * units.bar : units.atmosphere;
  }

  void
  ControlReader::check_fluid(const Record &record) const
  {
    record.choice(1, phase_rate == "WRAT" ? "WATER WAT" : "OIL");
  }

  void
  ControlReader::produce(const Record &record, DeckWell &well) const
  {
    start_anew(false, false, well);
    well.status            = status_in(record, 1, "OPEN");
    const std::string mode = record.choice(2,
                                           "ORAT WRAT GRAT LRAT CRAT RESV BHP THP GRUP NONE",
                                           well.status == DeckWell::Status::open ? "" : "NONE");
    limit_rate(record, phase_rate == "ORAT" ? 3 : 4, phase_rate, mode == phase_rate, well);
    limit_rate(record, 6, "LRAT", mode == "LRAT", well);
    limit_rate(record, 7, "RESV", mode == "RESV", well);
    well.pressure_limit = record.number(8, default_pressure(false));
    if (mode != phase_rate && !is_one_of(mode, "LRAT RESV BHP NONE"))
      object(mode);
    if (record.number(9, 0) > 0)
      object("THP");
  }

  void
  ControlReader::inject(const Record &record, DeckWell &well) const
  {
    check_fluid(record);
    start_anew(true, false, well);
    well.status            = status_in(record, 2, "OPEN");
    const std::string mode = record.choice(
      3, "RATE RESV BHP THP GRUP NONE", well.status == DeckWell::Status::open ? "" : "NONE");
    limit_rate(record, 4, phase_rate, mode == "RATE", well);
    limit_rate(record, 5, "RESV", mode == "RESV", well);
    well.pressure_limit =
      record.positive(6, mode == "BHP" ? std::nullopt : std::optional(default_pressure(true)));
    if (is_one_of(mode, "THP GRUP"))
      object(mode);
    if (record.number(7, 0) > 0)
      object("THP");
  }

  /// With one liquid, all modes but BHP ask for its observed rate.
  void
  ControlReader::produce_as_observed(const Record &record, DeckWell &well) const
  {
    if (start_anew(false, true, well))
      well.pressure_limit = default_pressure(false);
    well.status            = status_in(record, 1, "OPEN");
    const std::string own  = record.choice(2,
                                          "ORAT WRAT GRAT LRAT CRAT RESV BHP NONE",
                                          well.status == DeckWell::Status::open ? "" : "NONE"),
                      mode = history_mode == "NONE" ? own : history_mode;
    well.observed_rate     = rate_in(record, phase_rate == "ORAT" ? 3 : 4, 0);
    well.observed_pressure = record.number(9, 0);
    if (mode == "BHP")
      well.pressure_limit = record.positive(9);
    else
      well.rate_limits[phase_rate] = well.observed_rate;
    if (mode != phase_rate && !is_one_of(mode, "LRAT RESV BHP NONE"))
      object(mode);
    if (rate_in(record, phase_rate == "ORAT" ? 4 : 3, 0) + rate_in(record, 5, 0) > 0)
      object("the rates of other phases");
  }

  void
  ControlReader::inject_as_observed(const Record &record, DeckWell &well) const
  {
    check_fluid(record);
    if (start_anew(true, true, well))
      well.pressure_limit = default_pressure(true);
    well.status            = status_in(record, 2, "OPEN");
    well.observed_rate     = rate_in(record, 3, 0);
    well.observed_pressure = record.number(4, 0);
    if (record.choice(11, "RATE BHP", "RATE") == "BHP")
      well.pressure_limit = record.positive(4);
    else
      well.rate_limits[phase_rate] = well.observed_rate;
  }

  void
  ControlReader::set_target(const Record &record, DeckWell &well) const
  {
    AssertThrow(well.is_injector, ExcInput("the well has no control yet that could be changed."));
    const std::string mode =
      record.choice(1, "ORAT WRAT GRAT LRAT CRAT RATE RESV BHP THP VFP LIFT GUID");
    if (mode == "BHP")
      well.pressure_limit = record.positive(2);
    else if (mode == phase_rate || is_one_of(mode, "RATE LRAT RESV"))
      {
        if (well.follows_history)
          well.rate_limits.clear();
        well.rate_limits[mode == "RATE" ? phase_rate : mode] = rate_in(record, 2);
      }
    else if (!is_one_of(mode, "ORAT WRAT GRAT")) // an absent phase reaches no limit
      object(mode);
  }
} // namespace MFD::internal
