#include "levels.h"

#include "base/communication.h"

namespace MFD::internal
{
  namespace
  {
    /// A weighted mean that is exact if all values are equal.
    struct Mean
    {
      void
      add(const Mean &other)
      {
        weight += other.weight;
        sum += other.sum;
        least    = std::min(least, other.least);
        greatest = std::max(greatest, other.greatest);
      }

      void
      add(const double its_weight, const double value)
      {
        add({its_weight, its_weight * value, value, value});
      }

      double
      value() const
      {
        return weight > 0 ? std::clamp(sum / weight, least, greatest) : 0;
      }

      double weight = 0, sum = 0, least = HUGE_VAL, greatest = -HUGE_VAL;
    };

    /// What decides the level of one piece.
    struct Tally
    {
      double
      level() const
      {
        if (fixed.weight > 0)
          return fixed.value();
        return outside.weight > 0 ? outside.value() + inflow / outside.weight : 0;
      }

      /// The Dirichlet values; and the values that Robin faces and reactions draw u to.
      Mean   fixed, outside;
      double inflow = 0;
    };

    void
    impose_fixed_values(const BoundaryData &boundary, Potential &u)
    {
      for (const auto &[dof, value] : boundary.fixed_values)
        u.high.local_element(dof) = value;
      update_ghosts(u.high);
      update_ghosts(u.low);
    }
  } // namespace

  void
  set_levels(const Balance                  &balance,
             const BoundaryData             &boundary,
             const std::vector<GlobalIndex> &pieces,
             Potential                      &u)
  {
    const Index                  n_owned = u.high.locally_owned_size();
    std::map<GlobalIndex, Tally> tallies;
    const auto                   tally_of = [&](const Index dof) -> Tally                   &{
      return tallies[pieces.empty() ? 0 : pieces[dof]];
    };
    for (std::size_t i = 0; i < boundary.n_dirichlet_values; ++i)
      if (const auto [dof, value] = boundary.fixed_values[i]; dof < n_owned && balance.one[dof])
        tally_of(dof).fixed.add(1, value);
    for (const FaceTerm &term : boundary.terms)
      for (Index i = 0; i < term.dofs.size(); ++i)
        if (balance.one[term.dofs[i]])
          {
            Tally &tally = tally_of(term.dofs[i]);
            tally.inflow -= term.given[i];
            for (Index j = 0; j < term.transfer.n() && term.holds_level; ++j)
              tally.outside.add(balance.one[term.dofs[j]] * term.transfer(i, j), term.level);
          }
    for (Index i = 0; i < n_owned; ++i)
      if (balance.one[i])
        {
          Tally &tally = tally_of(i);
          tally.inflow += balance.load.empty() ? 0 : balance.load[i];
          if (!balance.sinks.empty() && balance.sinks[i] != 0)
            tally.outside.add(balance.sinks[i], balance.sink_level);
        }

    const auto all =
      all_gather(std::vector<std::pair<GlobalIndex, Tally>>(tallies.begin(), tallies.end()),
                 u.high.get_mpi_communicator());
    tallies.clear();
    for (const auto &[piece, part] : all)
      {
        Tally &tally = tallies[piece];
        tally.fixed.add(part.fixed);
        tally.outside.add(part.outside);
        tally.inflow += part.inflow;
      }
    for (Index i = 0; i < n_owned; ++i)
      u.high.local_element(i) = balance.one[i] ? tally_of(i).level() : 0;
    impose_fixed_values(boundary, u);
  }

  void
  fit_start(const Balance                  &balance,
            const BoundaryData             &boundary,
            const std::vector<GlobalIndex> &pieces,
            Potential                      &u)
  {
    std::map<GlobalIndex, double> shifts;
    for (const FaceTerm &term : boundary.terms)
      if (term.face == invalid_index && !term.is_well())
        shifts[pieces[term.dofs[0]]] = u.high.local_element(term.dofs[0]);
    sum_by_key(shifts, u.high.get_mpi_communicator());
    for (Index i = 0; i < u.high.locally_owned_size() && !shifts.empty(); ++i)
      if (const auto shift = shifts.find(pieces[i]); shift != shifts.end() && balance.one[i])
        u.high.local_element(i) -= shift->second;
    impose_fixed_values(boundary, u);
  }
} // namespace MFD::internal
