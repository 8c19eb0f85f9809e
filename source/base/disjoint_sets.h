#pragma once

#include <mfdeal/base/types.h>

#include <boost/pending/disjoint_sets.hpp>

#include <vector>

namespace MFD::internal
{
  /// Connected components of the numbers below n.
  class DisjointSets
  {
  public:
    explicit DisjointSets(const Index n)
      : n(n)
      , sets(n)
    {
    }

    /// Puts @p a and @p b into one set.
    void
    join(const Index a, const Index b)
    {
      sets.union_set(a, b);
    }

    /// The set of each number. Sets are numbered from 0, in the order of their first members.
    std::vector<Index>
    labels()
    {
      std::vector<Index> label_of_root(n, invalid_index), result(n);
      Index              n_sets = 0;
      for (Index i = 0; i < n; ++i)
        {
          Index &label = label_of_root[sets.find_set(i)];
          if (label == invalid_index)
            label = n_sets++;
          result[i] = label;
        }
      return result;
    }

    /// The least member of the set of each number.
    std::vector<Index>
    first_members()
    {
      std::vector<Index> result = labels(), firsts;
      for (Index i = 0; i < n; ++i)
        {
          if (result[i] == firsts.size())
            firsts.push_back(i);
          result[i] = firsts[result[i]];
        }
      return result;
    }

  private:
    Index                               n;
    boost::disjoint_sets_with_storage<> sets;
  };

  /// The number of labels, if they are numbered from 0.
  inline Index
  count_labels(const std::vector<Index> &labels)
  {
    return labels.empty() ? 0 : *std::max_element(labels.begin(), labels.end()) + 1;
  }
} // namespace MFD::internal
