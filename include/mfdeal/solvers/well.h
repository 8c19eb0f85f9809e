#pragma once

#include <mfdeal/base/types.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace MFD
{
  /// What is given in a well: its u, or its total rate.
  struct WellControl
  {
    /// u in the well is @p value.
    static WellControl
    u(const double value)
    {
      return {false, value};
    }

    /// The flow from the well into the domain is @p value; negative for a producer.
    static WellControl
    rate(const double value)
    {
      return {true, value};
    }

    /// Whether the #value is a rate. An infinite one needs a limit, which the well then holds as
    /// long as it does not have to reverse its flow.
    bool is_rate = true;

    /// The rate or u.
    double value = 0;
  };

  /**
   * The range of u in a well whose rate is given. The well keeps its rate until its u would pass a
   * limit, and holds the limit as long as that gives less. It never reverses its flow for that.
   */
  struct WellLimits
  {
    /// For a negative rate.
    double u_min = -HUGE_VAL;

    /// For a positive rate.
    double u_max = HUGE_VAL;
  };

  /// A straight part of a well that is open to the rock. See Well for its members.
  template <int dim>
  struct WellInterval
  {
    /// Where it starts. In 2D, where it is.
    Point<dim> from;

    /// Where it ends. Not used in 2D.
    Point<dim> to;

    /// The radius.
    double radius = 0;

    /// The skin.
    double skin = 0;

    /// The index, if it is given.
    std::optional<double> index = {};

    /// The one cell that it is open to, if that is given.
    std::optional<GlobalIndex> cell = {};
  };

  /**
   * A well, far thinner than its cells, with one u along its length. Into each cell that it passes
   * flows @f$ q_P = I_P (u_\mathrm{well} - u_P) @f$; the index fits the method, the cell and the
   * rock around it.
   *
   *     problem.wells["P1"] = {top, bottom, 0.1, MFD::WellControl::rate(-1e-3)};
   */
  template <int dim>
  struct Well
  {
    /// Where it starts, which may be outside the mesh. In 2D, where it is.
    Point<dim> from;

    /// Where it ends. Not used in 2D, where rates are per unit of thickness.
    Point<dim> to;

    /// The radius.
    double radius = 0;

    /// What is given.
    WellControl control = {};

    /// A further resistance at the wall, as if the radius were exp(-skin) times as large.
    double skin = 0;

    /// If set, the sum of the indices between #from and #to, which the cells there share by their
    /// lengths. It takes the place of the computed ones, and of the skin.
    std::optional<double> index = {};

    /// Where else it is open. Those that meet end to end make a bent path.
    std::vector<WellInterval<dim>> further_intervals = {};

    /// Where its rate gives way.
    WellLimits limits = {};

    /// Whether it is closed along its whole length. At the rate 0, flow may still pass through it
    /// from one layer to another.
    bool is_shut = false;

    /**
     * If set, it is a completion as in a reservoir simulator: from #from to #to it is open to the
     * fine cell with this global index alone, and its computed index is that of radial flow in the
     * cell's own rock, whatever lies beyond its ends.
     */
    std::optional<GlobalIndex> cell = {};

    /// The one from #from to #to, and then the further ones.
    std::vector<WellInterval<dim>>
    intervals() const
    {
      std::vector<WellInterval<dim>> all = {{from, to, radius, skin, index, cell}};
      all.insert(all.end(), further_intervals.begin(), further_intervals.end());
      return all;
    }
  };

  /// A change of one well, which holds from its time on.
  struct WellEvent
  {
    /// When it happens.
    double time = 0;

    /// The well's name.
    std::string well;

    /// What is given from then on. Without it the well is shut.
    std::optional<WellControl> control = {};

    /// A new WellLimits::u_min, if any.
    std::optional<double> u_min = {};

    /// A new WellLimits::u_max, if any.
    std::optional<double> u_max = {};
  };

  /// The changes of wells, in any order.
  using WellSchedule = std::vector<WellEvent>;

  /// Wells by their names.
  template <int dim>
  using Wells = std::map<std::string, Well<dim>>;
} // namespace MFD
