#include "initial_guess.h"

#include "base/communication.h"

namespace MFD::internal
{
  void
  InitialGuess::Mean::add(const Mean &other)
  {
    weight += other.weight;
    sum += other.sum;
    least    = std::min(least, other.least);
    greatest = std::max(greatest, other.greatest);
  }

  void
  InitialGuess::Mean::add(const double its_weight, const double value)
  {
    add({its_weight, its_weight * value, value, value});
  }

  double
  InitialGuess::Mean::value() const
  {
    return weight > 0 ? std::clamp(sum / weight, least, greatest) : 0;
  }

  double
  InitialGuess::Piece::level() const
  {
    if (dirichlet.weight > 0)
      return dirichlet.value();
    return outside.weight > 0 ? outside.value() + inflow / outside.weight : 0;
  }

  InitialGuess::Piece &
  InitialGuess::piece_of(const Index dof)
  {
    return by_label[pieces.empty() ? 0 : pieces[dof]];
  }

  void
  InitialGuess::add_inflow(const Index dof, const double flow)
  {
    if (constant_mode[dof])
      piece_of(dof).inflow += flow;
  }

  void
  InitialGuess::add_conductance(const Index dof, const double conductance, const double outside)
  {
    if (constant_mode[dof] && conductance != 0)
      piece_of(dof).outside.add(conductance, outside);
  }

  void
  InitialGuess::ground(const Index dof)
  {
    grounded.push_back(dof);
  }

  void
  InitialGuess::set_constants(Potential &u)
  {
    const Index n_owned = u.high.locally_owned_size();
    for (std::size_t i = 0; i < fixed.n_dirichlet_values; ++i)
      if (const auto [dof, value] = fixed.values[i]; dof < n_owned && constant_mode[dof])
        piece_of(dof).dirichlet.add(1, value);

    const auto all =
      all_gather(std::vector<std::pair<GlobalIndex, Piece>>(by_label.begin(), by_label.end()),
                 u.high.get_mpi_communicator());
    by_label.clear();
    for (const auto &[label, part] : all)
      {
        Piece &piece = by_label[label];
        piece.dirichlet.add(part.dirichlet);
        piece.outside.add(part.outside);
        piece.inflow += part.inflow;
      }
    for (Index i = 0; i < n_owned; ++i)
      u.high.local_element(i) = constant_mode[i] ? piece_of(i).level() : 0;
    impose_fixed_values(u);
  }

  void
  InitialGuess::move_to(const std::vector<double> &owned, Potential &u) const
  {
    std::copy(owned.begin(), owned.end(), u.high.begin());
    update_ghosts(u.high);
    std::map<GlobalIndex, double> shifts;
    for (const Index dof : grounded)
      shifts[pieces[dof]] = u.high.local_element(dof);
    sum_by_key(shifts, u.high.get_mpi_communicator());
    for (Index i = 0; i < owned.size() && !shifts.empty(); ++i)
      if (const auto shift = shifts.find(pieces[i]); shift != shifts.end() && constant_mode[i])
        u.high.local_element(i) -= shift->second;
    impose_fixed_values(u);
  }

  void
  InitialGuess::impose_fixed_values(Potential &u) const
  {
    for (const auto &[dof, value] : fixed.values)
      u.high.local_element(dof) = value;
    update_ghosts(u.high);
    update_ghosts(u.low);
  }
} // namespace MFD::internal
