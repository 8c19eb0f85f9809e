#include "steering.h"

#include <iomanip>

namespace MFD::internal
{
  namespace
  {
    /// The steps that a stage of the Wetting may take, with Newton's method and without.
    constexpr unsigned int most_newton_steps = 12, most_picard_steps = 60;
  } // namespace

  template <int dim>
  Steering<dim>::Steering(const Model<dim>   &model,
                          std::vector<double> first,
                          const AllowedRange &at_start,
                          const bool          begin_with_newton)
    : model(model)
    , at_start(at_start)
    , has_newton(model.problem().diffusion.depends_on_u() && model.method().diffusion_worker())
    , uses_newton(has_newton && begin_with_newton)
    , mixing(model.method().mesh.communicator(), AndersonMixing::bold)
    , floors(model.method().mesh.n_cells())
    , kept(std::move(first))
  {
  }

  template <int dim>
  void
  Steering<dim>::advance(std::vector<double>      &samples,
                         const Linearization<dim> &linear,
                         const Proposal           &proposal,
                         const AllowedRange       &range)
  {
    // A step at most triples the range of u.
    constexpr double reach = 2;
    // The next stage moves u by more than the first in any case. After a whole step of Newton's
    // method, far less is left than it has changed.
    constexpr double settled_change = 0.01, settled_newton_change = 0.2;

    const Mesh<dim> &mesh = model.method().mesh;
    is_proof              = false;
    has_met_steep_kink =
      has_met_steep_kink || on_any_rank(linear.slope_finder.is_near_kink, mesh.communicator());
    const double change       = proposal.change.anywhere;
    const bool   has_switched = switches.watch(linear.slopes),
               has_risen      = floors.watch(linear.wetness());
    if (on_any_rank(has_switched || has_risen || proposal.is_limited, mesh.communicator()))
      mixing.forget();

    const bool has_settled =
      !proposal.is_limited &&
      change <= (proposal.is_newton ? settled_newton_change : settled_change);
    const Wetting::Move move = wetting ? wetting->watch(has_settled) : Wetting::Move::go_on;
    if (move == Wetting::Move::go_back)
      samples = kept;
    else
      mixing.improve(samples, proposal.samples, reach * scale_of(range));
    if (move != Wetting::Move::go_on)
      {
        kept        = samples;
        uses_newton = has_newton;
        mixing      = AndersonMixing(mesh.communicator(),
                                has_newton ? AndersonMixing::bold : AndersonMixing::careful);
      }
    if (linear.diffusion && !wetting && stalls.watch(change, scale_of(range)))
      escalate(samples);
  }

  template <int dim>
  bool
  Steering<dim>::asks_for_proof(std::vector<double>      &samples,
                                const Linearization<dim> &linear,
                                const Proposal           &proposal)
  {
    if (is_proof ||
        !on_any_rank(linear.slope_finder.is_near_kink, model.method().mesh.communicator()))
      return false;
    samples = proposal.samples;
    mixing.forget();
    is_proof = true;
    return true;
  }

  template <int dim>
  void
  Steering<dim>::take_up_newton()
  {
    if (uses_newton || !has_newton)
      return;
    uses_newton = true;
    stalls      = {};
    mixing.forget();
  }

  template <int dim>
  void
  Steering<dim>::escalate(std::vector<double> &samples)
  {
    // Where u has changed by more in each iteration, it is no start for Newton's method.
    constexpr double near = 0.1;

    const Mesh<dim> &mesh = model.method().mesh;
    uses_newton           = has_newton && !uses_newton && stalls.least_change < near;
    stalls                = {};
    mixing                = AndersonMixing(mesh.communicator(), AndersonMixing::bold);
    if (uses_newton)
      return;
    wetting.emplace(has_newton ? most_newton_steps : most_picard_steps);
    flooded = flooding_range(mesh.finest(), model.problem().diffusion, at_start);
    samples = kept;
  }

  template <int dim>
  std::string
  Steering<dim>::advice() const
  {
    if (wetting && wetting->settled_share)
      return concatenate(
        std::setprecision(1),
        "The problem may have no solution. But u settled while each cell had a share of ",
        *wetting->settled_share,
        " of its largest K on top of its own. So give K a least value above zero",
        has_newton ? "." : ", or take degree 1 without multiscale agglomerates.");
    return concatenate("The problem may have no solution. Otherwise try ",
                       model.problem().transient ?
                         "shorter steps" :
                         "another start, or a run in time to the steady state",
                       ". More iterations may help too.",
                       has_met_steep_kink ? " The source or a flux condition has a steep kink, as "
                                            "a stiff drain has: make it less steep." :
                                            "");
  }

  template class Steering<2>;
  template class Steering<3>;
} // namespace MFD::internal
