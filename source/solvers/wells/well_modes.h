#pragma once

#include <mfdeal/numerics/solution.h>
#include <mfdeal/solvers/well.h>

namespace MFD::internal
{
  /**
   * Finds which wells are at their limits. With their positive definite resistances that is a
   * linear complementarity problem with one solution, which is found by switching the wells that
   * break their conditions and solving again. The same on all ranks.
   */
  template <int dim>
  class WellModes
  {
  public:
    /// The @p wells may change, but not their names. A solve is accurate to this @p tolerance.
    WellModes(const Wells<dim> &wells, bool is_steady, double tolerance);

    /// What is to be given in the next solve. A well that is shut has the rate 0.
    WellControl
    control(const std::string &name) const;

    /// Takes note that the next solve has been set up with these controls.
    void
    apply();

    /// The mode that it was set up with.
    WellMode
    mode(const std::string &name) const
    {
      return applied.at(name);
    }

    /// Switches the wells whose @p states contradict their modes, and returns whether there was
    /// one.
    bool
    revise(const std::map<std::string, WellState> &states);

  private:
    WellMode
    next_mode(const std::string &name) const;
    WellMode
    proposal(const std::string &name, const WellState &state) const;

    const Wells<dim> &wells;
    const bool        is_steady;
    const double      rate_tolerance;

    /// The modes that revise() has set, and those of apply().
    std::map<std::string, WellMode> chosen, applied;

    /// Of any well so far. It is the scale of the solver's error in a well whose rate is infinite.
    double largest_rate = 0;

    /// Since the last solve that needed none.
    unsigned int n_revisions = 0;
  };
} // namespace MFD::internal
