#pragma once

#include <mfdeal/base/types.h>

#include <algorithm>
#include <numeric>
#include <vector>

namespace MFD
{
  /// A sequence of lists of varying length, stored in two flat arrays.
  template <typename T = Index>
  struct Lists
  {
    /// List i is entries[offsets[i]] up to entries[offsets[i + 1]].
    std::vector<Index> offsets = {0};

    /// All lists, one after the other.
    std::vector<T> entries;

    /// The number of lists.
    Index
    size() const
    {
      return offsets.size() - 1;
    }

    /// List number @p i.
    ArrayView<const T>
    operator[](const Index i) const
    {
      AssertIndexRange(i, size());
      return {entries.data() + offsets[i], offsets[i + 1] - offsets[i]};
    }

    /// Ends the list that has been pushed onto #entries.
    void
    close_list()
    {
      offsets.push_back(entries.size());
    }

    /// Appends a list.
    template <typename Range = std::initializer_list<T>>
    void
    push_back(const Range &list)
    {
      entries.insert(entries.end(), list.begin(), list.end());
      close_list();
    }

    /// Appends all lists of @p other.
    void
    append(const Lists &other)
    {
      for (Index i = 1; i < other.offsets.size(); ++i)
        offsets.push_back(entries.size() + other.offsets[i]);
      entries.insert(entries.end(), other.entries.begin(), other.entries.end());
    }

    /// Makes room for the lists, once offsets[i + 1] holds the length of list i.
    void
    allocate_from_lengths()
    {
      std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
      entries.resize(offsets.back());
    }

    /// The bytes in use.
    std::size_t
    memory_consumption() const
    {
      return offsets.size() * sizeof(Index) + entries.size() * sizeof(T);
    }

    /// Support for Boost.Serialization.
    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &offsets &entries;
    }
  };

  namespace internal
  {
    /// Sorts values into @p n_groups lists. @p visit is called twice with a function add(group,
    /// value).
    template <typename Visitor>
    Lists<>
    group(const Index n_groups, const Visitor &visit)
    {
      Lists<> groups;
      groups.offsets.assign(n_groups + 1, 0);
      visit([&](const Index key, Index) { ++groups.offsets[key + 1]; });
      groups.allocate_from_lengths();
      std::vector<Index> next(groups.offsets);
      visit([&](const Index key, const Index value) { groups.entries[next[key]++] = value; });
      return groups;
    }

    /// Sorts @p values and drops the repeated ones.
    template <typename T>
    void
    sort_unique(std::vector<T> &values)
    {
      std::sort(values.begin(), values.end());
      values.erase(std::unique(values.begin(), values.end()), values.end());
    }

    /// The position of @p value in @p range, or the range's size if it is not there.
    template <typename Range, typename T>
    Index
    position(const Range &range, const T &value)
    {
      return std::find(range.begin(), range.end(), value) - range.begin();
    }

    /// Whether @p range holds @p value.
    template <typename Range, typename T>
    bool
    contains(const Range &range, const T &value)
    {
      return position(range, value) < range.size();
    }
  } // namespace internal
} // namespace MFD
