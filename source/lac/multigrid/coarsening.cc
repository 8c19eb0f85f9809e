#include "coarsening.h"

#include "accumulator.h"
#include "base/communication.h"
#include "base/huge_pages.h"

namespace MFD::internal
{
  namespace
  {
    constexpr int none = -1;

    /// Which couplings are strong: negative, and large among those of both rows.
    class Strength
    {
    public:
      Strength(const SparseRows          &A,
               const std::vector<double> &diagonal,
               const std::vector<char>   &is_active)
        : A(A)
      {
        constexpr double threshold = 0.35;
        resize_large(scales, A.n_rows, A.n_columns);
        resize_large(floors, A.n_rows, A.n_columns);
        split_vector(A.n_rows).for_each(
          [&](const Index i) { scales[i] = is_active[i] ? 1 / std::sqrt(diagonal[i]) : 0; });
        scales = with_ghosts(A.layout, std::move(scales));
        A.split().for_each([&](const Index i) {
          double least = 0;
          for (int k = A.offsets[i]; k < A.offsets[i + 1]; ++k)
            least = std::min(least, A.entries[k] * scales[A.columns[k]]);
          floors[i] = std::sqrt(threshold * std::max(1e-3, -least * scales[i]));
        });
        floors = with_ghosts(A.layout, std::move(floors));
      }

      /// Sets the start of @p places to those of the strong entries of row @p i, and returns them.
      ArrayView<const int>
      find(const int i, std::vector<int> &places) const
      {
        const int begin = A.offsets[i], end = A.offsets[i + 1];
        places.resize(std::max<std::size_t>(places.size(), end - begin));
        const double scale = -scales[i], floor = floors[i];
        std::size_t  n = 0;
        for (int k = begin; k < end; ++k) // without a branch, which could not be predicted
          {
            places[n] = k;
            n += A.entries[k] * scale * scales[A.columns[k]] > floor * floors[A.columns[k]];
          }
        return {places.data(), n};
      }

    private:
      const SparseRows   &A;
      std::vector<double> scales, floors;
    };

    /// Vanek's aggregation: rows whose strong neighbors are all free found one, and the rest join
    /// them.
    class Aggregation
    {
    public:
      Aggregation(const SparseRows &A, const Strength &strength, const std::vector<char> &is_active)
        : of_row(A.n_rows, none)
        , A(A)
      {
        for (int i = 0; i < A.n_rows; ++i)
          if (of_row[i] == none)
            found(i, strength);
        const std::vector<int> founded = of_row;
        auto                   waiting = partners.begin();
        for (int i = 0; i < A.n_rows; ++i)
          if (waiting != partners.end() && waiting->first == i)
            ++waiting;
          else if (founded[i] == none && is_active[i])
            join(i, founded);
        number_across_ranks();
      }

      /// For the owned and ghost rows, local numbers of #layout, or none.
      std::vector<int> of_row;
      Layout           layout;

    private:
      void
      found(const int i, const Strength &strength)
      {
        int        n_free = 0, n_taken = 0, partner = none;
        double     strongest = 0;
        const auto strong    = strength.find(i, places);
        for (const int k : strong)
          if (const int j = A.columns[k]; j < A.n_rows)
            ++(of_row[j] == none ? n_free : n_taken);
          else if (-A.entries[k] > strongest)
            std::tie(strongest, partner) = std::pair(-A.entries[k], j);
        if (n_free + n_taken == 0 && partner != none)
          partners.emplace_back(i, partner);
        if (n_free == 0 || n_taken > 0)
          return;
        for (const int k : strong)
          if (A.columns[k] < A.n_rows)
            of_row[A.columns[k]] = n_owned;
        of_row[i] = n_owned++;
      }

      void
      join(const int i, const std::vector<int> &founded)
      {
        double strongest = 0;
        for (int k = A.offsets[i]; k < A.offsets[i + 1]; ++k)
          if (const int j = A.columns[k];
              j < A.n_rows && founded[j] != none && -A.entries[k] > strongest)
            std::tie(strongest, of_row[i]) = std::pair(-A.entries[k], founded[j]);
        if (of_row[i] == none)
          of_row[i] = n_owned++;
      }

      /// Lets each row whose strong neighbors are all on other ranks join one of them.
      void
      number_across_ranks()
      {
        MPI_Comm communicator = A.communicator();
        if (n_ranks(communicator) == 1)
          {
            layout = make_layout(n_owned, {}, communicator);
            return;
          }
        // A row founds an aggregate if its partner has none: first the lower of the two, and then
        // any.
        for (const bool only_lower : {true, false})
          {
            of_row = with_ghosts(A.layout, std::move(of_row));
            for (const auto &[i, partner] : partners)
              if (of_row[i] == none && of_row[partner] == none &&
                  (!only_lower ||
                   A.layout->local_to_global(i) < A.layout->local_to_global(partner)))
                of_row[i] = n_owned++;
          }
        const DoFIndex        first = make_layout(n_owned, {}, communicator)->local_range().first;
        std::vector<DoFIndex> numbers(A.n_rows), ghosts;
        for (int i = 0; i < A.n_rows; ++i)
          numbers[i] = of_row[i] == none ? 0 : first + of_row[i] + 1;
        numbers = with_ghosts(A.layout, std::move(numbers));
        for (const auto &[i, partner] : partners)
          if (numbers[i] == 0)
            numbers[i] = numbers[partner];
        numbers = with_ghosts(A.layout, std::move(numbers));

        for (const DoFIndex number : numbers)
          if (number > 0 && (number <= first || number > first + n_owned))
            ghosts.push_back(number - 1);
        sort_unique(ghosts);
        layout = make_layout(n_owned, ghosts, communicator);
        for (int j = 0; j < A.n_columns; ++j)
          of_row[j] = numbers[j] == 0 ? none : int(layout->global_to_local(numbers[j] - 1));
      }

      const SparseRows &A;
      int               n_owned = 0;
      std::vector<int>  places;

      /// The rows that wait for another rank, each with its strongest neighbor.
      std::vector<std::pair<int, int>> partners;
    };

    /// Appends the largest few of the positive entries of @p row to @p rows, with the sum of all.
    void
    append_truncated(Accumulator &row, Lists<Prolongation::Weight> &rows)
    {
      constexpr int                             width = 4;
      std::array<std::pair<int, double>, width> kept{};
      int                                       n     = 0;
      double                                    total = 0, sum = 0;
      row.drain([&](const int column, const double value) {
        total += value;
        int place = n < width ? n++ : width;
        for (; place > 0 && kept[place - 1].second < value; --place)
          if (place < width)
            kept[place] = kept[place - 1];
        if (place < width)
          kept[place] = {column, value};
      });
      for (const auto &[column, value] : kept)
        sum += value;
      for (int k = 0; k < n; ++k)
        rows.entries.push_back({kept[k].first, float(kept[k].second * (total / sum))});
    }
  } // namespace

  Prolongation
  coarsen(const SparseRows &A, const SparseRows &guide, const std::vector<char> &one)
  {
    // What a constant loses in each row, to Dirichlet values, Robin faces and reactions, over the
    // diagonal.
    const std::vector<char> all_ones = with_ghosts(A.layout, one);
    std::vector<char>       is_active(A.n_rows);
    std::vector<float>      leaks(A.n_rows);
    std::vector<double>     diagonal;
    resize_large(diagonal, A.n_rows);
    A.split().for_each([&](const int i) {
      if (!one[i] || A.is_isolated(i))
        return;
      const double sum =
        A.sum(A.offsets[i], A.offsets[i + 1], [&](const int j) { return double(all_ones[j]); });
      diagonal[i]  = A.entries[A.diagonal_place(i)];
      leaks[i]     = float(std::clamp(sum / diagonal[i], 0., 1.));
      is_active[i] = 1;
    });
    if (&guide != &A)
      diagonal = guide.diagonal();

    const Strength    strength(guide, diagonal, is_active);
    const Aggregation aggregates(guide, strength, is_active);
    const Layout     &coarse = aggregates.layout;

    // One damped Jacobi step on the aggregates' indicators, along the strong couplings.
    const double damping     = &guide == &A ? 0.85 : 0.67;
    const auto   smooth_rows = [&](const int begin, const int end) {
      Lists<Prolongation::Weight> rows;
      reserve_large(rows.offsets, A.n_rows - begin + 1);
      reserve_large(rows.entries, 4 * std::size_t(begin == 0 ? A.n_rows : end - begin));
      Accumulator      row(coarse->locally_owned_size() + coarse->n_ghost_indices());
      std::vector<int> places;
      for (int i = begin; i < end; ++i)
        {
          if (is_active[i])
            {
              const auto strong = strength.find(i, places);
              double     total  = 0;
              for (const int k : strong)
                total -= guide.entries[k];
              const double leak   = leaks[i] > 1e-6 ? leaks[i] * diagonal[i] : 0,
                           factor = damping / (total + leak);
              row.add(aggregates.of_row[i],
                      total > 0 ? 1 - damping : std::max(1. - leaks[i], 1e-3));
              row.add_entries(strong.size(), [&](const std::size_t k) {
                return std::pair(aggregates.of_row[guide.columns[strong[k]]],
                                 -factor * guide.entries[strong[k]]);
              });
              append_truncated(row, rows);
            }
          rows.close_list();
        }
      return rows;
    };
    auto parts = guide.split().collect(smooth_rows);
    for (std::size_t part = 1; part < parts.size(); ++part)
      parts[0].append(parts[part]);
    return {coarse, std::move(parts[0])};
  }
} // namespace MFD::internal
