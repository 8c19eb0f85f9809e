#pragma once

#include "dry_floors.h"
#include "lac/krylov/anderson.h"
#include "linearization.h"
#include "stall_watch.h"
#include "switches.h"
#include "wetting.h"

namespace MFD::internal
{
  /// Chooses each next iterate of one nonlinear solve, and the Safeguards of its linear problem.
  /// Everything is collective.
  template <int dim>
  class Steering
  {
  public:
    /// What one iteration proposes.
    struct Proposal
    {
      std::vector<double> samples;

      /// How far they are from the last, over the range of u.
      typename Sampling<dim>::Distance change = {};

      /// Whether they come from Newton's method, and whether that has been held back in a cell.
      bool is_newton = false, is_limited = false;
    };

    /// For a @p model, which must outlive it, from the @p first samples. They and the data have the
    /// range @p at_start. It may @p begin_with_newton, if a like solve has needed that.
    Steering(const Model<dim>   &model,
             std::vector<double> first,
             const AllowedRange &at_start,
             bool                begin_with_newton);

    /// They refer to this object.
    Safeguards
    safeguards() const
    {
      return {floors.shares, wetting ? wetting->added_share() : 0, flooded};
    }

    /// Whether the next proposal should come from Newton's method. It costs a second solve, which
    /// is not symmetric, so it waits until the cheap iteration has stalled.
    bool
    asks_for_newton() const
    {
      return uses_newton;
    }

    /// Asks for it from now on, if the method has it.
    void
    take_up_newton();

    /// Moves on the @p samples, whose @p linear problem has led to this @p proposal. They have this
    /// @p range.
    void
    advance(std::vector<double>      &samples,
            const Linearization<dim> &linear,
            const Proposal           &proposal,
            const AllowedRange       &range);

    /// Once u has converged by this @p proposal of a @p linear problem: whether it takes one more
    /// iteration, from the @p samples that this then sets. Mixed iterates may lie on the wrong side
    /// of a steep kink, by less than the tolerance.
    bool
    asks_for_proof(std::vector<double>      &samples,
                   const Linearization<dim> &linear,
                   const Proposal           &proposal);

    /// Takes back half of the last step to the @p samples.
    void
    retreat(std::vector<double> &samples)
    {
      mixing.retreat(samples);
    }

    /// What to try after the iteration has failed.
    std::string
    advice() const;

  private:
    /// After a stall, takes up the next means, and may move the @p samples for it.
    void
    escalate(std::vector<double> &samples);

    const Model<dim>  &model;
    const AllowedRange at_start;
    const bool         has_newton;
    bool               uses_newton;

    /// Whether the samples are those of asks_for_proof(), and whether any have lain at a steep
    /// kink.
    bool is_proof = false, has_met_steep_kink = false;

    StallWatch             stalls;
    AndersonMixing         mixing;
    Switches               switches;
    DryFloors              floors;
    std::optional<Wetting> wetting;

    /// The samples to which the #wetting can go back, and the range of u whose K it adds.
    std::vector<double> kept;
    AllowedRange        flooded;
  };
} // namespace MFD::internal
