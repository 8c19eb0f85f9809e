#include "patches.h"

#include "base/huge_pages.h"

namespace MFD::internal
{
  namespace
  {
    constexpr int outside = -1;

    double
    dot(const double *a, const double *b, const std::size_t n)
    {
      double      even = 0, odd = 0;
      std::size_t k = 0;
      for (; k + 1 < n; k += 2)
        {
          even += a[k] * b[k];
          odd += a[k + 1] * b[k + 1];
        }
      return even + (k < n ? odd + a[k] * b[k] : odd);
    }

    /// The products with @p u of three rows that have the same columns.
    std::array<double, 3>
    three_products(const SparseRows &A, const Index first_row, const double *u)
    {
      const int             start = A.offsets[first_row], n = A.offsets[first_row + 1] - start;
      const double *const   entries = A.entries + start;
      std::array<double, 3> sums{};
      for (int k = 0; k < n; ++k)
        {
          const double value = u[A.columns[start + k]];
          for (int row = 0; row < 3; ++row)
            sums[row] += entries[row * n + k] * value;
        }
      return sums;
    }

    /// Asks for each cache line of rows that have the same columns. Unless it is inlined, GCC finds
    /// that it has no effect, and drops the call.
    [[gnu::always_inline]] inline void
    prefetch_rows(const SparseRows &A, const Index first_row, const Index n_rows)
    {
      for (int k = A.offsets[first_row]; k < A.offsets[first_row + n_rows]; k += 8)
        prefetch(A.entries + k);
      for (int k = A.offsets[first_row]; k < A.offsets[first_row + 1]; k += 16)
        prefetch(A.columns + k);
    }
  } // namespace

  Patches::Patches(SparseRows matrix, Lists<> lists)
    : A(std::move(matrix))
    , patches(std::move(lists))
  {
    reserve_large(ends, patches.entries.size() + 1);
    // Room for a band of this width spares most reallocations.
    constexpr std::size_t typical_band = 24;
    reserve_large(factors, typical_band * patches.entries.size());
    std::vector<int> places(A.n_columns, outside);
    for (Index p = 0; p < patches.size(); ++p)
      {
        reorder({patches.entries.data() + patches.offsets[p], patches[p].size()}, places);
        factorize(p, places);
        find_runs(p, places);
        for (const Index row : patches[p])
          places[row] = outside;
      }
    mark_solved_runs(false);
    mark_solved_runs(true);
  }

  /// Puts the @p rows into reverse Cuthill-McKee order, from a far end, and sets their @p places in
  /// that order.
  void
  Patches::reorder(const ArrayView<Index> rows, std::vector<int> &places) const
  {
    std::vector<Index> order;
    order.reserve(rows.size());
    // The second search starts where the first ended.
    for (int search = 0; search < 2; ++search)
      {
        for (const Index row : rows)
          places[row] = 0;
        order.clear();
        const auto visit = [&](const Index row) {
          if (places[row] == 0)
            {
              places[row] = 1;
              order.push_back(row);
            }
        };
        std::size_t next = 0;
        for (const Index seed : rows)
          for (visit(seed); next < order.size(); ++next)
            for (int k = A.offsets[order[next]]; k < A.offsets[order[next] + 1]; ++k)
              visit(A.columns[k]);
        std::copy(order.rbegin(), order.rend(), rows.begin());
      }
    for (Index i = 0; i < rows.size(); ++i)
      places[rows[i]] = int(i);
  }

  void
  Patches::factorize(const Index patch, const std::vector<int> &places)
  {
    const auto        rows  = patches[patch];
    const std::size_t start = patches.offsets[patch];
    for (int i = 0; i < int(rows.size()); ++i)
      {
        int first = i;
        for (int k = A.offsets[rows[i]]; k < A.offsets[rows[i] + 1]; ++k)
          if (const int j = places[A.columns[k]]; j != outside)
            first = std::min(first, j);
        factors.resize(ends.emplace_back(factors.size() + i - first + 1));
        double *const row = &factors.back() - i; // by column
        for (int k = A.offsets[rows[i]]; k < A.offsets[rows[i] + 1]; ++k)
          if (const int j = places[A.columns[k]]; j != outside && j <= i)
            row[j] = A.entries[k];

        // First the row of L D, and from it that of L.
        for (int j = first; j < i; ++j)
          {
            const int n = std::min(j - first, int(ends[start + j + 1] - ends[start + j]) - 1);
            row[j] -= dot(row + j - n, &factors[ends[start + j + 1] - 1 - n], n);
          }
        double pivot = row[i];
        for (int j = first; j < i; ++j)
          {
            const double entry = row[j] * factors[ends[start + j + 1] - 1];
            pivot -= entry * std::exchange(row[j], entry);
          }
        // Rounding must not make a pivot zero or negative.
        constexpr double least_pivot = 1e-14;
        row[i]                       = 1 / std::max(pivot, least_pivot * row[i]);
      }
  }

  void
  Patches::find_runs(const Index patch, const std::vector<int> &places)
  {
    std::vector<Index> rows(patches[patch].begin(), patches[patch].end());
    std::sort(rows.begin(), rows.end());
    const auto continues = [&](const Run &run, const Index row) {
      const int *const columns = A.columns + A.offsets[row];
      return run.length < 3 && row == run.row + run.length &&
             std::equal(
               A.columns + A.offsets[row - 1], columns, columns, A.columns + A.offsets[row + 1]);
    };
    for (const Index row : rows)
      {
        if (row == rows[0] || !continues(runs.entries.back(), row))
          runs.entries.push_back({row, 0, {}, {}});
        Run &run                 = runs.entries.back();
        run.places[run.length++] = places[row];
      }
    runs.close_list();
  }

  /// A row stays solved until a patch without it changes one of its columns. On pairs of lines that
  /// spares half the work.
  void
  Patches::mark_solved_runs(const bool is_reversed)
  {
    std::vector<char> is_solved(A.n_columns);
    for (Index step = 0; step < patches.size(); ++step)
      {
        const Index patch = is_reversed ? patches.size() - 1 - step : step;
        for (Index r = runs.offsets[patch]; r < runs.offsets[patch + 1]; ++r)
          {
            Run &run                   = runs.entries[r];
            run.is_solved[is_reversed] = std::all_of(&is_solved[run.row],
                                                     &is_solved[run.row] + run.length,
                                                     [](const char mark) { return mark != 0; });
          }
        for (const Run &run : runs[patch])
          for (int k = A.offsets[run.row]; k < A.offsets[run.row + 1]; ++k)
            is_solved[A.columns[k]] = 0;
        for (const Index row : patches[patch])
          is_solved[row] = 1;
      }
  }

  void
  Patches::sweep(const double *b, double *u, const bool is_reversed) const
  {
    std::vector<double> x;
    for (Index step = 0; step < patches.size(); ++step)
      {
        const Index        patch = is_reversed ? patches.size() - 1 - step : step;
        const auto         rows  = patches[patch];
        const std::size_t *end   = &ends[patches.offsets[patch] + 1];
        x.assign(rows.size(), 0.);
        for (const Run &run : runs[patch])
          {
            // A line's rows lie far apart in memory, so the next are asked for early.
            if (const Run *const ahead = &run + 3;
                ahead < runs[patch].end() && !ahead->is_solved[is_reversed])
              prefetch_rows(A, ahead->row, ahead->length);
            if (run.is_solved[is_reversed])
              continue;
            if (run.length == 3)
              {
                const std::array<double, 3> sums = three_products(A, run.row, u);
                for (Index k = 0; k < 3; ++k)
                  x[run.places[k]] = b[run.row + k] - sums[k];
              }
            else
              for (Index k = 0, row = run.row; k < run.length; ++k, ++row)
                x[run.places[k]] = b[row] - A.product(A.offsets[row], A.offsets[row + 1], u);
          }
        for (std::size_t i = 0; i < rows.size(); ++i)
          {
            const std::size_t n = end[i] - end[i - 1] - 1;
            x[i] -= dot(&factors[end[i - 1]], &x[i - n], n);
          }
        for (std::size_t i = 0; i < rows.size(); ++i)
          x[i] *= factors[end[i] - 1];
        for (std::size_t i = rows.size(); i-- > 0;)
          {
            const std::size_t n = end[i] - end[i - 1] - 1;
            const double value = x[i], *const row = &factors[end[i - 1]];
            for (std::size_t k = 0; k < n; ++k)
              x[i - n + k] -= row[k] * value;
            u[rows[i]] += value;
          }
      }
  }
} // namespace MFD::internal
