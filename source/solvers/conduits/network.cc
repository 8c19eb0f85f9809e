#include "network.h"

#include <mfdeal/local/dense.h>

#include "base/disjoint_sets.h"

namespace MFD::internal
{
  Network::Network(std::vector<Link> links, std::vector<char> has_rate, const Rows &resistances)
    : links(std::move(links))
    , has_rate(std::move(has_rate))
  {
    factorize_links(resistances);
    factorize_bores();
  }

  void
  Network::factorize_links(const Rows &resistances)
  {
    // The rows of B: for each port, its links with their signs.
    std::vector<std::vector<std::pair<Index, double>>> links_at(resistances.size());
    for (Index k = 0; k < links.size(); ++k)
      {
        links_at[links[k].to_port].emplace_back(k, 1);
        if (links[k].from_port != invalid_index)
          links_at[links[k].from_port].emplace_back(k, -1);
      }
    std::vector<SparseCholesky::Entry> entries;
    for (Index k = 0; k < links.size(); ++k)
      entries.push_back({k, k, links[k].resistance});
    for (Index port = 0; port < resistances.size(); ++port)
      for (const auto &[other, resistance] : resistances[port])
        for (const auto &[row, row_sign] : links_at[port])
          for (const auto &[column, column_sign] : links_at[other])
            entries.push_back({row, column, row_sign * column_sign * resistance});

    conductances.resize(links.size());
    for (const auto &[row, column, value] : entries)
      if (row == column)
        conductances[row] += value;
      else
        is_diagonal = false;
    for (double &conductance : conductances)
      conductance = 1 / conductance;
    link_factors = SparseCholesky(links.size(), entries);
    invert_blocks(entries);
  }

  void
  Network::invert_blocks(const std::vector<SparseCholesky::Entry> &entries)
  {
    DisjointSets sets(links.size());
    for (const auto &[row, column, value] : entries)
      if (links[row].well != invalid_index && links[row].well == links[column].well)
        sets.join(row, column);
    const std::vector<Index>        labels  = sets.labels();
    const Lists<>                   members = group(count_labels(labels), [&](const auto &add) {
      for (Index k = 0; k < links.size(); ++k)
        add(labels[k], k);
    });
    std::vector<FullMatrix<double>> blocks;
    blocks.reserve(members.size());
    for (Index b = 0; b < members.size(); ++b)
      blocks.emplace_back(members[b].size());
    for (const auto &[row, column, value] : entries)
      if (const Index b = labels[row]; b == labels[column])
        blocks[b](position(members[b], row), position(members[b], column)) += value;

    local_inverse.resize(links.size());
    for (Index b = 0; b < members.size(); ++b)
      {
        const auto own         = members[b];
        const bool is_inverted = own.size() > 1 && invert_definite(blocks[b]);
        for (Index i = 0; i < own.size(); ++i)
          for (Index j = 0; j < own.size(); ++j)
            if (is_inverted || i == j)
              local_inverse[own[i]].emplace_back(
                own[j], is_inverted ? blocks[b](i, j) : conductances[own[i]]);
      }
  }

  /// The matrix is C^T Z^-1 C.
  void
  Network::factorize_bores()
  {
    std::vector<SparseCholesky::Entry> entries;
    for (Index w = 0; w < has_rate.size(); ++w)
      {
        if (!has_rate[w])
          {
            entries.push_back({w, w, 1});
            continue;
          }
        std::vector<double> unit(has_rate.size());
        unit[w]                          = 1;
        const std::vector<double> column = rates_of(flows_from(unit));
        for (Index other = w; other < has_rate.size(); ++other)
          if (column[other] != 0 && has_rate[other])
            entries.push_back({other, w, column[other]});
      }
    bore_factors = SparseCholesky(has_rate.size(), entries);
  }

  std::vector<double>
  Network::rates_of(const std::vector<double> &flows) const
  {
    std::vector<double> rates(has_rate.size());
    for (Index k = 0; k < links.size(); ++k)
      if (links[k].well != invalid_index)
        rates[links[k].well] += flows[k];
    return rates;
  }

  std::vector<double>
  Network::flows_from(const std::vector<double> &rises) const
  {
    std::vector<double> flows(links.size());
    for (Index k = 0; k < links.size(); ++k)
      if (links[k].well != invalid_index)
        flows[k] = rises[links[k].well];
    link_factors.solve(flows);
    return flows;
  }

  Network::State
  Network::solve(std::vector<double> drops, const std::vector<double> &rates) const
  {
    link_factors.solve(drops);
    State state{std::move(drops), {}};
    if (has_rate.empty())
      return state;
    state.rises = rates_of(state.flows);
    for (Index w = 0; w < has_rate.size(); ++w)
      state.rises[w] = has_rate[w] ? rates[w] - state.rises[w] : 0;
    bore_factors.solve(state.rises);
    const std::vector<double> more = flows_from(state.rises);
    for (Index k = 0; k < links.size(); ++k)
      state.flows[k] += more[k];
    return state;
  }
} // namespace MFD::internal
