#pragma once

#include <mfdeal/base/types.h>

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace MFD::internal
{
  /// What COMPDAT says of one cell, in the deck's units.
  struct CellCompletion
  {
    /// Its i, j and k, from 0.
    std::array<Index, 3> position;

    /// The well runs along I, J or K.
    unsigned int axis;

    bool   is_open;
    double radius, skin;

    /// The connection factor, the permeability times the thickness, and Peaceman's radius, where
    /// they are given.
    std::optional<double> factor, thickness, outer_radius;

    /// From WPIMULT.
    double multiplier = 1;

    /// That of its record.
    std::string place = {};
  };

  /// A well of a deck at one time.
  struct DeckWell
  {
    enum class Status
    {
      open,

      /// Closed at the surface, but open between its layers.
      stopped,
      shut
    };

    /// The i and j of its head, from 0, and the depth at which its pressure is given.
    std::array<Index, 2>  head{};
    std::optional<double> depth;

    /// Whether WELSPECS names it in this step, so that the default of that depth is found anew.
    bool is_specified = false;

    /// In the order in which they were made. States of the well share the list until it changes.
    std::shared_ptr<const std::vector<CellCompletion>> completions =
      std::make_shared<std::vector<CellCompletion>>();

    Status status = Status::shut;

    /// Unknown until it has a control.
    std::optional<bool> is_injector;

    /// The limits of its rate, which all hold at once: by their names, of which RESV is a reservoir
    /// volume.
    std::map<std::string, double> rate_limits;
    double                        pressure_limit = 0;

    /// From WCONHIST or WCONINJH, with what was observed.
    bool   follows_history = false;
    double observed_rate = 0, observed_pressure = 0;
  };

  /// The states of a well, by the step from which each holds.
  using WellHistory = std::map<std::size_t, DeckWell>;

  /// The last entry of a map by steps that holds in this @p step, or else its first.
  template <typename Map>
  const typename Map::mapped_type &
  at_step(const Map &by_step, const std::size_t step)
  {
    const auto later = by_step.upper_bound(step);
    return (later == by_step.begin() ? later : std::prev(later))->second;
  }
} // namespace MFD::internal
