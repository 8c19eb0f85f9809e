#pragma once

#include <deal.II/grid/tria.h>

#include "base/sharing.h"

namespace MFD::internal
{
  /// Records by the place of a cell in the refinement tree, which no rank and no refinement
  /// changes. Each is kept by the rank that its key names.
  template <typename Record>
  class CellArchive
  {
  public:
    using Key     = GlobalIndex;
    using Records = std::map<Key, Record>;

    template <typename Iterator>
    static Key
    key_of(const Iterator &cell)
    {
      const dealii::CellId id  = cell->id();
      Key                  key = scramble(id.get_coarse_cell_id());
      for (const unsigned int child : id.get_child_indices())
        key = scramble(key + child);
      return key;
    }

    /// Stores the sums of the ranks' @p records. Collective.
    CellArchive(const Records &records, MPI_Comm communicator)
      : communicator(communicator)
    {
      Messages<Item> outgoing;
      for (const auto &[key, record] : records)
        outgoing[keeper(key)].push_back({key, record});
      for (const auto &[rank, items] : deliver(outgoing, communicator))
        for (const auto &[key, record] : items)
          kept[key] += record;
    }

    /// The records that there are for these @p keys. Collective.
    Records
    find(const std::set<Key> &keys) const
    {
      Messages<Key> questions;
      for (const Key key : keys)
        questions[keeper(key)].push_back(key);
      Messages<Item> answers;
      for (const auto &[rank, wanted] : deliver(questions, communicator))
        for (const Key key : wanted)
          if (const auto found = kept.find(key); found != kept.end())
            answers[rank].push_back({key, found->second});
      Records records;
      for (const auto &[rank, items] : deliver(answers, communicator))
        for (const auto &[key, record] : items)
          records.emplace(key, record);
      return records;
    }

  private:
    struct Item
    {
      Key    key;
      Record record;
    };

    int
    keeper(const Key key) const
    {
      return int(key % n_ranks(communicator));
    }

    MPI_Comm communicator;
    Records  kept;
  };
} // namespace MFD::internal
