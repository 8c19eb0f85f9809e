#include "sharing.h"

#include <algorithm>

namespace MFD::internal
{
  Sharing
  Sharing::discover(const std::vector<std::pair<Key, Index>> &candidates, MPI_Comm communicator)
  {
    // Each key goes to a broker chosen by its hash, who introduces its holders to each other.
    struct Claim
    {
      Key   key;
      int   rank;
      Index entity;
    };
    // The order of the pairs of one key must be the same for both of their holders.
    const auto by_holder = [](const Claim &a, const Claim &b) {
      return std::tie(a.key, a.rank, a.entity) < std::tie(b.key, b.rank, b.entity);
    };
    const auto by_key = [](const Claim &a, const Claim &b) { return a.key < b.key; };
    const int  size = n_ranks(communicator), rank = this_rank(communicator);

    const auto sorted_claims = [&](const Messages<Claim> &outgoing, const auto &order) {
      std::vector<Claim> all;
      for (const auto &[sender, received] : internal::deliver(outgoing, communicator))
        all.insert(all.end(), received.begin(), received.end());
      std::stable_sort(all.begin(), all.end(), order);
      return all;
    };

    Messages<Claim> to_brokers;
    for (const auto &[key, entity] : candidates)
      to_brokers[int(scramble(key[0]) % size)].push_back({key, rank, entity});
    const std::vector<Claim> claims = sorted_claims(to_brokers, by_holder);

    Messages<Claim> introductions;
    for (auto first = claims.begin(), last = first; first != claims.end(); first = last)
      {
        last = std::find_if(
          first, claims.end(), [&](const Claim &claim) { return claim.key != first->key; });
        for (auto mine = first; mine != last; ++mine)
          for (auto other = mine + 1; other != last; ++other)
            {
              introductions[mine->rank].push_back({mine->key, other->rank, mine->entity});
              introductions[other->rank].push_back({mine->key, mine->rank, other->entity});
            }
      }

    Sharing sharing(communicator);
    for (const Claim &claim : sorted_claims(introductions, by_key))
      sharing.entities[claim.rank].push_back(claim.entity);
    return sharing;
  }

  std::vector<bool>
  Sharing::ownership(const Index n) const
  {
    const int         self = this_rank(communicator);
    std::vector<bool> is_owned(n, true);
    for (const auto &[rank, shared] : entities)
      for (Index i = 0; i < shared.size(); ++i)
        if (rank < self || (rank == self && i % 2 == 1))
          is_owned[shared[i]] = false;
    return is_owned;
  }
} // namespace MFD::internal
