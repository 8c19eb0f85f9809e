#pragma once

#include "base/sharing.h"

namespace MFD::internal
{
  /// Global numbers for the unknowns on entities of one kind. Each rank owns one contiguous range.
  struct Numbering
  {
    Numbering() = default;

    /**
     * Gives count(entity) numbers to each entity in @p order, where it first appears there.
     * Following the cells keeps neighbors close in memory. Collective.
     */
    template <typename Count>
    Numbering(const Index               n_entities,
              const std::vector<Index> &order,
              const Count              &count,
              const Sharing            &sharing)
      : first(n_entities, invalid_dof)
    {
      const std::vector<bool> is_owned = sharing.ownership(n_entities);
      for (const Index entity : order)
        if (first[entity] == invalid_dof && is_owned[entity] && count(entity) > 0)
          {
            first[entity] = n_owned;
            n_owned += count(entity);
          }

      starts = {0};
      for (const DoFIndex n : gather_sizes(n_owned, sharing.communicator))
        starts.push_back(starts.back() + n);
      offset = starts[this_rank(sharing.communicator)];
      for (DoFIndex &number : first)
        number += number == invalid_dof ? 0 : offset;
      sharing.minimize(first);
    }

    bool
    is_owned(const DoFIndex number) const
    {
      return number >= offset && number - offset < n_owned;
    }

    int
    owner(const DoFIndex number) const
    {
      return int(std::upper_bound(starts.begin(), starts.end(), number) - starts.begin()) - 1;
    }

    /// The first number of each entity, or invalid_dof if it has none.
    std::vector<DoFIndex> first;

    /// Where each rank's range starts, and last the total.
    std::vector<DoFIndex> starts = {0};

    DoFIndex offset = 0, n_owned = 0;
  };
} // namespace MFD::internal
