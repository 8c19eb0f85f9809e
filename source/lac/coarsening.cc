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
      Strength(const SparseRows &A, const std::vector<char> &is_active)
        : A(A)
      {
        constexpr double threshold = 0.35;
        reserve_large(scales, A.n_columns).resize(A.n_rows);
        reserve_large(floors, A.n_columns).resize(A.n_rows);
        for (int i = 0; i < A.n_rows; ++i)
          if (is_active[i])
            scales[i] = 1 / std::sqrt(A.entries[A.diagonal_place(i)]);
        scales = with_ghosts(A.layout, std::move(scales));
        for (int i = 0; i < A.n_rows; ++i)
          {
            double largest = 1e-3;
            for (int k = A.offsets[i]; k < A.offsets[i + 1]; ++k)
              largest = std::max(largest, -A.entries[k] * scales[i] * scales[A.columns[k]]);
            floors[i] = std::sqrt(threshold * largest);
          }
        floors = with_ghosts(A.layout, std::move(floors));
      }

      /// Calls visit(j, -a_ij) for the strong neighbors j of row @p i, ghosts included.
      template <typename Visitor>
      void
      for_each(const int i, const Visitor &visit) const
      {
        for (int k = A.offsets[i]; k < A.offsets[i + 1]; ++k)
          if (const int j = A.columns[k];
              - A.entries[k] * scales[i] * scales[j] > floors[i] * floors[j])
            visit(j, -A.entries[k]);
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
        int    n_free = 0, n_taken = 0, partner = none;
        double strongest = 0;
        strength.for_each(i, [&](const int j, const double coupling) {
          if (j < A.n_rows)
            ++(of_row[j] == none ? n_free : n_taken);
          else if (coupling > strongest)
            std::tie(strongest, partner) = std::pair(coupling, j);
        });
        if (n_free + n_taken == 0 && partner != none)
          partners.emplace_back(i, partner);
        if (n_free == 0 || n_taken > 0)
          return;
        strength.for_each(i, [&](const int j, double) {
          if (j < A.n_rows)
            of_row[j] = n_owned;
        });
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

      /// The rows that wait for another rank, each with its strongest neighbor.
      std::vector<std::pair<int, int>> partners;
    };

    /// Appends the largest few of the positive entries of @p row to @p rows, with the sum of all.
    void
    append_truncated(Accumulator &row, Lists<Prolongation::Weight> &rows)
    {
      constexpr int width = 4;
      row.select(width);
      std::array<std::pair<int, double>, width> kept;
      int                                       n   = 0;
      double                                    sum = 0, dropped = 0;
      row.drain([&](const int column, const double value) {
        (n < width ? sum : dropped) += value;
        if (n < width)
          kept[n++] = {column, value};
      });
      for (int k = 0; k < n; ++k)
        rows.entries.push_back({kept[k].first, float(kept[k].second * (1 + dropped / sum))});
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
    for (int i = 0; i < A.n_rows; ++i)
      if (one[i] && !A.is_isolated(i))
        {
          const double sum = A.sum(A.offsets[i], A.offsets[i + 1], [&](const int j) {
            return all_ones[j] != 0 ? 1. : 0.;
          });
          leaks[i]         = float(std::clamp(sum / A.entries[A.diagonal_place(i)], 0., 1.));
          is_active[i]     = 1;
        }

    const Strength    strength(guide, is_active);
    const Aggregation aggregates(guide, strength, is_active);

    // One damped Jacobi step on the aggregates' indicators, along the strong couplings.
    const double damping = &guide == &A ? 0.85 : 0.67;
    Prolongation P{aggregates.layout, {}};
    Accumulator  row(P.coarse->locally_owned_size() + P.coarse->n_ghost_indices());
    std::vector<std::pair<int, double>> strong;
    reserve_large(P.rows.offsets, A.n_rows + 1);
    reserve_large(P.rows.entries, 4 * std::size_t(A.n_rows));
    for (int i = 0; i < A.n_rows; ++i)
      {
        if (is_active[i])
          {
            double total = 0;
            strong.clear();
            strength.for_each(i, [&](const int j, const double coupling) {
              strong.emplace_back(aggregates.of_row[j], coupling);
              total += coupling;
            });
            const double leak =
                           leaks[i] > 1e-6 ? leaks[i] * guide.entries[guide.diagonal_place(i)] : 0,
                         factor = damping / (total + leak);
            row.add(aggregates.of_row[i], total > 0 ? 1 - damping : std::max(1. - leaks[i], 1e-3));
            for (const auto &[aggregate, coupling] : strong)
              row.add(aggregate, factor * coupling);
            append_truncated(row, P.rows);
          }
        P.rows.close_list();
      }
    return P;
  }
} // namespace MFD::internal
