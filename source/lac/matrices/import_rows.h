#pragma once

#include <mfdeal/base/lists.h>

#include "base/communication.h"
#include "sparse_rows.h"

namespace MFD::internal
{
  /// For each ghost of @p layout, the list that append(local row, list) makes on its owner.
  /// Collective.
  template <typename T, typename Append>
  Lists<T>
  import_rows(const Layout &layout, const Append &append)
  {
    Messages<Index> sent_lengths, lengths;
    Messages<T>     sent, received;
    auto            range = layout->import_indices().begin();
    for (const auto &[rank, n] : layout->import_targets())
      for (auto &list = sent[int(rank)]; sent_lengths[int(rank)].size() < n; ++range)
        for (Index row = range->first; row < range->second; ++row)
          {
            const std::size_t before = list.size();
            append(row, list);
            sent_lengths[int(rank)].push_back(list.size() - before);
          }
    for (const auto &[rank, n] : layout->ghost_targets())
      lengths[int(rank)].resize(n);
    exchange_messages(sent_lengths, lengths, layout->get_mpi_communicator());

    Lists<T> rows;
    for (const auto &[rank, its_lengths] : lengths)
      {
        received[rank].resize(
          std::accumulate(its_lengths.begin(), its_lengths.end(), std::size_t(0)));
        for (const Index length : its_lengths)
          rows.offsets.push_back(rows.offsets.back() + length);
      }
    exchange_messages(sent, received, layout->get_mpi_communicator());
    for (const auto &[rank, list] : received)
      rows.entries.insert(rows.entries.end(), list.begin(), list.end());
    return rows;
  }

  /// Finds the rank that owns a global number.
  class Owners
  {
  public:
    /// Collective.
    explicit Owners(const Layout &layout)
      : ends(gather_sizes(layout->locally_owned_size(), layout->get_mpi_communicator()))
    {
      std::partial_sum(ends.begin(), ends.end(), ends.begin());
    }

    int
    operator()(const DoFIndex number) const
    {
      return int(std::upper_bound(ends.begin(), ends.end(), number) - ends.begin());
    }

  private:
    std::vector<std::uint64_t> ends;
  };
} // namespace MFD::internal
