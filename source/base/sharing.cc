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
    const auto by_key = [](const Claim &a, const Claim &b) { return a.key < b.key; };
    const int  size = n_ranks(communicator), rank = this_rank(communicator);

    const auto sorted_claims = [&](const Messages<Claim> &outgoing) {
      std::vector<Claim> all;
      for (const auto &[sender, received] : internal::deliver(outgoing, communicator))
        all.insert(all.end(), received.begin(), received.end());
      std::sort(all.begin(), all.end(), by_key);
      return all;
    };

    Messages<Claim> to_brokers;
    for (const auto &[key, entity] : candidates)
      to_brokers[int(scramble(key[0]) % size)].push_back({key, rank, entity});
    const std::vector<Claim> claims = sorted_claims(to_brokers);

    Messages<Claim> introductions;
    for (auto first = claims.begin(), last = first; first != claims.end(); first = last)
      {
        last = std::find_if(
          first, claims.end(), [&](const Claim &claim) { return claim.key != first->key; });
        for (auto mine = first; mine != last; ++mine)
          for (auto other = first; other != last; ++other)
            if (other->rank != mine->rank)
              introductions[mine->rank].push_back({mine->key, other->rank, mine->entity});
      }

    Sharing sharing(communicator);
    for (const Claim &claim : sorted_claims(introductions))
      sharing.entities[claim.rank].push_back(claim.entity);
    return sharing;
  }

  std::vector<bool>
  Sharing::ownership(const Index n) const
  {
    std::vector<bool> is_owned(n, true);
    for (const auto &[rank, shared] : entities)
      if (rank < this_rank(communicator))
        for (const Index entity : shared)
          is_owned[entity] = false;
    return is_owned;
  }
} // namespace MFD::internal
