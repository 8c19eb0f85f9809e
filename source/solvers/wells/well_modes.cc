#include "well_modes.h"

namespace MFD::internal
{
  namespace
  {
    /// The limit that the rate of a @p well drives it toward; not finite if there is none.
    template <int dim>
    double
    limit_of(const Well<dim> &well)
    {
      const auto [is_rate, value] = well.control;
      return !is_rate || value == 0 ? HUGE_VAL : value > 0 ? well.limits.u_max : well.limits.u_min;
    }

    /// A well stays at its limit if its rate errs by no more than this many tolerances of the
    /// solver, so that it cannot be switched to and fro by the solver's error.
    constexpr double slack = 100;
  } // namespace

  template <int dim>
  WellModes<dim>::WellModes(const Wells<dim> &wells, const bool is_steady, const double tolerance)
    : wells(wells)
    , is_steady(is_steady)
    , rate_tolerance(slack * std::max(tolerance, LinearSolverSettings().tolerance))
  {
  }

  /// A steady problem starts at the limits, since in a closed model the rates need not balance.
  template <int dim>
  WellMode
  WellModes<dim>::next_mode(const std::string &name) const
  {
    const Well<dim> &well = wells.at(name);
    if (well.is_shut || !std::isfinite(limit_of(well)))
      return well.is_shut ? WellMode::shut : WellMode::as_given;
    const auto found       = chosen.find(name);
    const bool has_no_rate = std::isinf(well.control.value);
    if (found != chosen.end() && (!is_steady || n_revisions > 0) &&
        found->second != WellMode::shut && !(has_no_rate && found->second == WellMode::as_given))
      return found->second;
    return is_steady || has_no_rate ? WellMode::at_limit : WellMode::as_given;
  }

  template <int dim>
  WellControl
  WellModes<dim>::control(const std::string &name) const
  {
    const WellMode own = next_mode(name);
    return own == WellMode::as_given ? wells.at(name).control :
           own == WellMode::at_limit ? WellControl::u(limit_of(wells.at(name))) :
                                       WellControl::rate(0);
  }

  template <int dim>
  void
  WellModes<dim>::apply()
  {
    for (const auto &[name, well] : wells)
      applied[name] = next_mode(name);
  }

  template <int dim>
  WellMode
  WellModes<dim>::proposal(const std::string &name, const WellState &state) const
  {
    const Well<dim> &well = wells.at(name);
    const WellMode   own  = mode(name);
    if (own == WellMode::shut || !std::isfinite(limit_of(well)))
      return own;
    const double sign   = std::copysign(1., well.control.value),
                 share  = state.rate / well.control.value,
                 excess = (state.u - limit_of(well)) * sign,
                 scale =
                   std::isinf(well.control.value) ? largest_rate : std::abs(well.control.value);

    if (own == WellMode::at_limit)
      return share > 1 + rate_tolerance                  ? WellMode::as_given :
             sign * state.rate < -rate_tolerance * scale ? WellMode::stopped :
                                                           own;
    return (own == WellMode::as_given ? excess > 0 : excess < 0) ? WellMode::at_limit : own;
  }

  template <int dim>
  bool
  WellModes<dim>::revise(const std::map<std::string, WellState> &states)
  {
    std::map<std::string, WellMode> changes;
    bool                            keeps_a_level = !is_steady;
    for (const auto &[name, state] : states)
      largest_rate = std::max(largest_rate, std::abs(state.rate));

    for (const auto &[name, state] : states)
      {
        const WellMode next = proposal(name, state);
        if (next != mode(name))
          changes[name] = next;
        keeps_a_level = keeps_a_level || next == WellMode::at_limit ||
                        (next == WellMode::as_given && !wells.at(name).control.is_rate);
      }
    // The well that is nearest to its rate holds the level of a closed model for one more solve.
    if (!keeps_a_level && changes.size() > 1)
      changes.erase(
        std::min_element(changes.begin(), changes.end(), [&](const auto &a, const auto &b) {
          const auto distance = [&](const std::string &name) {
            return std::abs(states.at(name).rate / wells.at(name).control.value - 0.5);
          };
          return distance(a.first) < distance(b.first);
        }));
    // Switching all at once is fast but may cycle. Switching only the first cannot (Murty, 1974).
    constexpr unsigned int bold_revisions = 6, revisions_per_well = 20;
    if (n_revisions >= bold_revisions && changes.size() > 1)
      changes.erase(std::next(changes.begin()), changes.end());
    if (changes.empty() || n_revisions > bold_revisions + revisions_per_well * wells.size())
      {
        n_revisions = 0;
        AssertThrow(
          changes.empty(),
          ExcFailure("The well ",
                     changes.begin()->first,
                     " keeps switching between its rate and its limit. Lower the tolerance."));
        return false;
      }
    for (const auto &[name, well] : wells)
      chosen[name] = changes.count(name) > 0 ? changes.at(name) : mode(name);
    ++n_revisions;
    return true;
  }

  template class WellModes<2>;
  template class WellModes<3>;
} // namespace MFD::internal
