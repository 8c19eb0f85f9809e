#pragma once

#include <array>

#include "base/communication.h"

namespace MFD::internal
{
  /**
   * Which entities of one kind this rank holds together with others. The lowest holder owns each.
   * The images of an entity on periodic sides are holders too, even if they are on the same rank.
   */
  struct Sharing
  {
    /// Identifies an entity on all ranks.
    using Key = std::array<GlobalIndex, 2>;

    /// Nothing is shared yet.
    explicit Sharing(MPI_Comm communicator)
      : communicator(communicator)
    {
    }

    /// Finds the entities with the same keys among the @p candidates of all ranks. Collective.
    static Sharing
    discover(const std::vector<std::pair<Key, Index>> &candidates, MPI_Comm communicator);

    /// Calls receive(entity, value, rank) with the value of send(entity) on each other holder.
    template <typename Send, typename Receive>
    void
    exchange(const Send &send, const Receive &receive) const
    {
      Messages<std::decay_t<decltype(send(Index()))>> outgoing, incoming;
      for (const auto &[rank, shared] : entities)
        {
          for (const Index entity : shared)
            outgoing[rank].push_back(send(entity));
          incoming[rank].resize(shared.size());
        }
      exchange_messages(outgoing, incoming, communicator);
      const int self = this_rank(communicator);
      for (const auto &[rank, values] : incoming)
        for (Index i = 0; i < values.size(); ++i)
          receive(entities.at(rank)[i], values[rank == self ? i ^ 1U : i], rank);
    }

    /// Folds the other holders' @p values into this rank's, with combine(mine, theirs).
    template <typename T, typename Combine>
    void
    reduce(std::vector<T> &values, const Combine &combine) const
    {
      exchange([&](const Index entity) { return values[entity]; },
               [&](const Index entity, const T &value, int) {
                 values[entity] = combine(values[entity], value);
               });
    }

    /// Gives each of @p values the least that any holder has.
    template <typename T>
    void
    minimize(std::vector<T> &values) const
    {
      reduce(values, [](const T a, const T b) { return std::min(a, b); });
    }

    /// For each of the @p n entities, whether this rank owns it.
    std::vector<bool>
    ownership(Index n) const;

    MPI_Comm communicator;

    /// For each other rank, the entities in common, in the same order on both sides. For this rank,
    /// pairs of images, the lower first.
    Messages<Index> entities;
  };

  /// Scatters the bits of @p value (the finalizer of SplitMix64), so that sums of results are keys.
  inline GlobalIndex
  scramble(GlobalIndex value)
  {
    value += 0x9e3779b97f4a7c15U;
    value = (value ^ (value >> 30U)) * 0xbf58476d1ce4e5b9U;
    value = (value ^ (value >> 27U)) * 0x94d049bb133111ebU;
    return value ^ (value >> 31U);
  }
} // namespace MFD::internal
