#include "coarsening.h"

#include <mfdeal/base/lists.h>

#include "base/communication.h"
#include "base/huge_pages.h"

namespace MFD::internal
{
  namespace
  {
    constexpr int none = -1;

    /// Which couplings between owned rows are strong: negative, and large among those of both rows.
    class Strength
    {
    public:
      Strength(const SparseRows &A, const std::vector<char> &constant)
        : A(A)
        , scales(A.n_columns, 0.F)
        , floors(A.n_columns, 0.F)
      {
        constexpr double threshold = 0.35;
        for (int i = 0; i < A.n_rows; ++i)
          if (constant[i])
            scales[i] = 1 / std::sqrt(A.entries[A.diagonal_place(i)]);
        for (int i = 0; i < A.n_rows; ++i)
          {
            double largest = 1e-3;
            for (int k = A.offsets[i]; k < A.offsets[i + 1]; ++k)
              largest = std::max(largest, -A.entries[k] * scales[i] * scales[A.columns[k]]);
            floors[i] = std::sqrt(threshold * largest);
          }
      }

      /// Calls visit(j, -a_ij) for the strong neighbors j of row @p i.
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
    std::vector<int>
    aggregate(const SparseRows        &A,
              const Strength          &strength,
              const std::vector<char> &constant,
              int                     &n_aggregates)
    {
      std::vector<int> founded(A.n_rows, none);
      for (int i = 0; i < A.n_rows; ++i)
        if (founded[i] == none)
          {
            int n_free = 0, n_taken = 0;
            strength.for_each(
              i, [&](const int j, double) { ++(founded[j] == none ? n_free : n_taken); });
            if (n_free == 0 || n_taken > 0)
              continue;
            strength.for_each(i, [&](const int j, double) { founded[j] = n_aggregates; });
            founded[i] = n_aggregates++;
          }

      std::vector<int> aggregates = founded;
      for (int i = 0; i < A.n_rows; ++i)
        if (founded[i] == none && constant[i])
          {
            double strongest = 0;
            for (int k = A.offsets[i]; k < A.offsets[i + 1]; ++k)
              if (const int j = A.columns[k];
                  j < A.n_rows && founded[j] != none && -A.entries[k] > strongest)
                std::tie(strongest, aggregates[i]) = std::pair(-A.entries[k], founded[j]);
            if (aggregates[i] == none)
              aggregates[i] = n_aggregates++;
          }
      return aggregates;
    }

    /// A sparse row in the making, as a dense array with the list of its places in use.
    class Accumulator
    {
    public:
      explicit Accumulator(const int size)
        : values(size)
        , is_used(size)
        , used(size + 1)
      {
      }

      void
      add(const int column, const double value)
      {
        used[n_used] = column;
        n_used += 1 - std::exchange(is_used[column], 1);
        values[column] += value;
      }

      void
      sort()
      {
        std::sort(used.begin(), used.begin() + n_used);
      }

      /// Calls visit(column, value) for each entry, and forgets them.
      template <typename Visitor>
      void
      drain(const Visitor &visit)
      {
        for (int k = 0; k < n_used; ++k)
          {
            is_used[used[k]] = 0;
            visit(used[k], std::exchange(values[used[k]], 0));
          }
        n_used = 0;
      }

      /// Drains the largest of the positive entries into a stencil with the same sum.
      Stencil
      truncate()
      {
        if (n_used > Stencil::width)
          std::partial_sort(used.begin(),
                            used.begin() + Stencil::width,
                            used.begin() + n_used,
                            [&](const int a, const int b) { return values[a] > values[b]; });
        Stencil stencil{};
        int     n    = 0;
        double  kept = 0, dropped = 0;
        drain([&](const int column, const double value) {
          if (n == Stencil::width)
            dropped += value;
          else
            {
              stencil.columns[n]   = column;
              stencil.weights[n++] = value;
              kept += value;
            }
        });
        for (auto &weight : stencil.weights)
          weight *= 1 + dropped / kept;
        return stencil;
      }

    private:
      std::vector<double> values;
      std::vector<int>    is_used, used;
      int                 n_used = 0;
    };

    template <typename Visitor>
    void
    for_each_weight(const Stencil &stencil, const Visitor &visit)
    {
      for (int k = 0; k < Stencil::width && stencil.weights[k] != 0; ++k)
        visit(stencil.columns[k], stencil.weights[k]);
    }

    /// One damped Jacobi step on the aggregates' indicators, along the strong couplings. Higher
    /// modes are left to the smoother.
    std::vector<Stencil>
    smooth(const SparseRows &A, std::vector<char> constant, int &n_aggregates)
    {
      const bool is_all_constant = !contains(constant, 0);
      // The smoother alone solves a row without couplings, such as a constrained one.
      for (int i = 0; i < A.n_rows; ++i)
        {
          int k = A.offsets[i];
          while (k < A.offsets[i + 1] && (A.columns[k] == i || A.entries[k] == 0))
            ++k;
          constant[i] = constant[i] && k < A.offsets[i + 1];
        }

      constexpr double       damping = 0.85;
      const Strength         strength(A, constant);
      const std::vector<int> aggregates = aggregate(A, strength, constant, n_aggregates);
      std::vector<Stencil>   stencils;
      reserve_large(stencils, A.n_columns).resize(A.n_rows);
      Accumulator row(n_aggregates);
      for (int i = 0; i < A.n_rows; ++i)
        if (constant[i])
          {
            // The row sum is the coupling to Dirichlet values.
            double leak = 0, total = 0;
            for (int k = A.offsets[i]; is_all_constant && k < A.offsets[i + 1]; ++k)
              leak += A.entries[k];
            strength.for_each(i, [&](int, const double coupling) { total += coupling; });
            const double factor = damping / (total + std::max(leak, 0.));
            row.add(aggregates[i], total > 0 ? 1 - damping : 1);
            strength.for_each(i, [&](const int j, const double coupling) {
              row.add(aggregates[j], factor * coupling);
            });
            stencils[i] = row.truncate();
          }

      return stencils;
    }

    /// Appends the ghost columns' stencils, and returns the global numbers of the aggregates that
    /// they add.
    std::vector<DoFIndex>
    import_stencils(const SparseRows &A, const int n_aggregates, std::vector<Stencil> &stencils)
    {
      if (n_ranks(A.communicator()) == 1)
        return {};
      const DoFIndex first = make_layout(n_aggregates, {}, A.communicator())->local_range().first;
      std::array<std::vector<DoFIndex>, Stencil::width> numbers;
      std::vector<DoFIndex>                             ghosts;
      std::vector<float>                                weights(A.n_rows);
      stencils.resize(A.n_columns);
      for (int k = 0; k < Stencil::width; ++k)
        {
          for (int i = 0; i < A.n_rows; ++i)
            {
              numbers[k].push_back(first + stencils[i].columns[k]);
              weights[i] = stencils[i].weights[k];
            }
          numbers[k] = with_ghosts(A.layout, std::move(numbers[k]));
          weights    = with_ghosts(A.layout, std::move(weights));
          for (int j = A.n_rows; j < A.n_columns; ++j)
            {
              stencils[j].weights[k] = weights[j];
              if (weights[j] != 0)
                ghosts.push_back(numbers[k][j]);
            }
        }
      sort_unique(ghosts);
      for (int j = A.n_rows; j < A.n_columns; ++j)
        for (int k = 0; k < Stencil::width; ++k)
          stencils[j].columns[k] =
            n_aggregates +
            int(std::lower_bound(ghosts.begin(), ghosts.end(), numbers[k][j]) - ghosts.begin());
      return ghosts;
    }
  } // namespace

  Coarsening
  coarsen(const SparseRows &A, std::vector<char> constant)
  {
    int                         n_aggregates = 0;
    std::vector<Stencil>        prolongation = smooth(A, std::move(constant), n_aggregates);
    const std::vector<DoFIndex> ghosts       = import_stencils(A, n_aggregates, prolongation);
    const Lists<>               restriction  = group(n_aggregates, [&](const auto &add) {
      for (int i = 0; i < A.n_rows; ++i)
        for (int k = 0; k < Stencil::width && prolongation[i].weights[k] != 0; ++k)
          add(prolongation[i].columns[k], Index(i) * Stencil::width + k);
    });

    // One row of P^T A at a time, and then its product with P.
    Accumulator        half(A.n_columns), whole(n_aggregates + int(ghosts.size()));
    SparseRows::Arrays coarse;
    reserve_large(coarse.columns, A.offsets[A.n_rows]);
    reserve_large(coarse.entries, A.offsets[A.n_rows]);
    for (int row = 0; row < n_aggregates; ++row)
      {
        for (const Index place : restriction[row])
          {
            const Index  i      = place / Stencil::width;
            const double weight = prolongation[i].weights[place % Stencil::width];
            for (int k = A.offsets[i], end = A.offsets[i + 1]; k < end; ++k)
              half.add(A.columns[k], weight * A.entries[k]);
          }
        half.drain([&](const int j, const double value) {
          for_each_weight(prolongation[j], [&](const int column, const double weight) {
            whole.add(column, value * weight);
          });
        });
        whole.sort();
        whole.drain([&](const int column, const double value) {
          coarse.columns.push_back(column);
          coarse.entries.push_back(value);
        });
        coarse.offsets.push_back(int(coarse.columns.size()));
      }
    prolongation.resize(A.n_rows);
    return {std::move(prolongation),
            {make_layout(n_aggregates, ghosts, A.communicator()), std::move(coarse)}};
  }
} // namespace MFD::internal
