#include "schwarz.h"

#include "lac/matrices/import_rows.h"

namespace MFD::internal
{
  namespace
  {
    /// The owned rows that are among the @p numbers of any rank, and a layout with this rank's as
    /// ghosts.
    std::pair<std::vector<Index>, Layout>
    find_users(const SparseRows &A, const std::vector<DoFIndex> &numbers)
    {
      std::vector<DoFIndex> ghosts;
      std::copy_if(numbers.begin(),
                   numbers.end(),
                   std::back_inserter(ghosts),
                   [&](const DoFIndex number) { return !A.layout->in_local_range(number); });
      sort_unique(ghosts);
      const Layout layout = make_layout(A.n_rows, ghosts, A.communicator());
      Vector       uses(layout);
      for (const DoFIndex number : numbers)
        uses(number) = 1;
      add_ghosts(uses);
      std::vector<Index> rows;
      for (int i = 0; i < A.n_rows; ++i)
        if (uses.local_element(i) > 0)
          rows.push_back(i);
      return {rows, layout};
    }
  } // namespace

  Schwarz::Schwarz(const SparseRows        &matrix,
                   const Lists<DoFIndex>   &patches,
                   const std::vector<char> &constant_mode)
    : A(matrix)
  {
    const DoFIndex  first = A.layout->local_range().first;
    Lists<>         own;
    Lists<DoFIndex> straddling;
    const auto      add = [&](const ArrayView<const DoFIndex> &patch) {
      if (!std::all_of(patch.begin(), patch.end(), [&](const DoFIndex number) {
            return A.layout->in_local_range(number) &&
                   A.columns[A.offsets[number - first + 1] - 1] < A.n_rows;
          }))
        return straddling.push_back(patch);
      for (const DoFIndex number : patch)
        own.entries.push_back(number - first);
      own.close_list();
    };
    const std::vector<Index> covered = find_users(A, patches.entries).first;
    auto                     next    = covered.begin();
    std::vector<DoFIndex>    face;
    for (int row = 0; row < A.n_rows; ++row)
      {
        if (next != covered.end() && int(*next) == row)
          ++next;
        else
          face.push_back(first + row);
        if (!face.empty() && (row + 1 == A.n_rows || constant_mode[row + 1]))
          {
            add(face);
            face.clear();
          }
      }
    for (Index p = 0; p < patches.size(); ++p)
      add(patches[p]);
    inner.emplace(A, std::move(own));
    if (n_ranks(A.communicator()) > 1)
      set_up_outer(std::move(straddling));
  }

  /// Copies the matrix on the union of the @p patches to this rank.
  void
  Schwarz::set_up_outer(Lists<DoFIndex> patches)
  {
    std::vector<DoFIndex> numbers = patches.entries;
    sort_unique(numbers);
    Layout layout;
    std::tie(lent_rows, layout) = find_users(A, numbers);
    exchange.reinit(layout);

    using Entry       = std::pair<DoFIndex, double>;
    const auto append = [&](const Index row, std::vector<Entry> &list) {
      for (int k = A.offsets[row]; k < A.offsets[row + 1]; ++k)
        list.emplace_back(A.layout->local_to_global(A.columns[k]), A.entries[k]);
    };
    const Lists<Entry> imported = import_rows<Entry>(layout, append);
    const auto         place_of = [&](const DoFIndex number) {
      return Index(std::lower_bound(numbers.begin(), numbers.end(), number) - numbers.begin());
    };

    const Owners       owner_of(layout);
    std::vector<char>  is_touched(n_ranks(A.communicator()));
    SparseRows::Arrays copy;
    std::vector<Entry> row;
    for (const DoFIndex number : numbers)
      {
        const Index local = outer_rows.emplace_back(layout->global_to_local(number));
        row.clear();
        if (int(local) < A.n_rows)
          append(local, row);
        else
          row.assign(imported[local - A.n_rows].begin(), imported[local - A.n_rows].end());
        std::sort(row.begin(), row.end());
        for (const auto &[column, value] : row)
          {
            is_touched[owner_of(column)] = 1;
            if (const Index place = place_of(column);
                place < numbers.size() && numbers[place] == column)
              {
                copy.columns.push_back(int(place));
                copy.entries.push_back(value);
              }
          }
        copy.offsets.push_back(int(copy.columns.size()));
      }
    Lists<> local_patches{patches.offsets, {}};
    std::transform(patches.entries.begin(),
                   patches.entries.end(),
                   std::back_inserter(local_patches.entries),
                   place_of);
    outer.emplace(SparseRows(make_layout(numbers.size(), {}, MPI_COMM_SELF), std::move(copy)),
                  std::move(local_patches));

    std::vector<int> touched_ranks;
    for (int rank = 0; rank < int(is_touched.size()); ++rank)
      if (is_touched[rank])
        touched_ranks.push_back(rank);
    find_turn(touched_ranks);
  }

  /// Gives each host the first turn in which no other touches the same rank.
  void
  Schwarz::find_turn(const std::vector<int> &touched_ranks)
  {
    const std::vector<std::uint64_t> sizes = gather_sizes(touched_ranks.size(), A.communicator());
    const std::vector<int>           all   = all_gather(touched_ranks, A.communicator());
    std::vector<std::vector<int>>    busy_turns(sizes.size());
    auto                             first = all.begin();
    for (int host = 0; host < int(sizes.size()); first += sizes[host++])
      {
        const auto last = first + sizes[host];
        int        free = 0;
        while (std::any_of(
          first, last, [&](const int rank) { return contains(busy_turns[rank], free); }))
          ++free;
        std::for_each(first, last, [&](const int rank) { busy_turns[rank].push_back(free); });
        if (host == this_rank(A.communicator()))
          turn = free;
        if (first != last)
          n_turns = std::max(n_turns, free + 1);
      }
  }

  void
  Schwarz::sweep_outer(const double *b, Vector &u, const bool is_reversed)
  {
    std::vector<double> residual(outer_rows.size()), correction;
    for (int step = 0; step < n_turns; ++step)
      {
        update_ghosts(u);
        for (const Index i : lent_rows)
          exchange.local_element(i) = b[i] - A.product(A.offsets[i], A.offsets[i + 1], u.begin());
        update_ghosts(exchange);
        for (Index k = 0; k < outer_rows.size(); ++k)
          residual[k] = exchange.local_element(outer_rows[k]);

        exchange.zero_out_ghost_values();
        for (const Index i : lent_rows)
          exchange.local_element(i) = 0;
        if (turn == (is_reversed ? n_turns - 1 - step : step))
          {
            correction.assign(outer_rows.size(), 0.);
            outer->sweep(residual.data(), correction.data(), is_reversed);
            for (Index k = 0; k < outer_rows.size(); ++k)
              exchange.local_element(outer_rows[k]) = correction[k];
          }
        add_ghosts(exchange);
        for (const Index i : lent_rows)
          u.local_element(i) += exchange.local_element(i);
      }
  }

  void
  Schwarz::begin(const double *b, Vector &u, double *residual)
  {
    std::fill_n(u.begin(), A.n_columns, 0.);
    inner->sweep(b, u.begin(), false);
    sweep_outer(b, u, false);
    A.compute_residual(b, u, residual);
  }

  void
  Schwarz::finish(const double *b, Vector &u)
  {
    sweep_outer(b, u, true);
    inner->sweep(b, u.begin(), true);
  }
} // namespace MFD::internal
