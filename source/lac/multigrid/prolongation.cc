#include "prolongation.h"

#include "accumulator.h"
#include "base/huge_pages.h"
#include "lac/matrices/import_rows.h"

namespace MFD::internal
{
  namespace
  {
    using Weight = Prolongation::Weight;

    /// An entry of the coarse matrix, on its way to the owner of its row.
    struct Entry
    {
      DoFIndex row, column;
      double   value;
    };

    /// Computes this rank's part of one row of P^T A P at a time. Its columns are those of the
    /// coarse layout, and then those that only A's ghosts reach.
    class RowProduct
    {
    public:
      RowProduct(const Prolongation &P, const SparseRows &A)
        : P(P)
        , A(A)
        , n_known(P.coarse->locally_owned_size() + P.coarse->n_ghost_indices())
      {
        const auto imported =
          import_rows<std::pair<DoFIndex, float>>(A.layout, [&](const Index row, auto &list) {
            for (const auto &[column, value] : P.rows[row])
              list.emplace_back(P.coarse->local_to_global(column), value);
          });
        for (const auto &[number, value] : imported.entries)
          ghost_rows.entries.push_back({local_number(number), value});
        ghost_rows.offsets = imported.offsets;
      }

      /// The column of a global @p number, which is added if it is new.
      int
      local_number(const DoFIndex number)
      {
        if (P.coarse->in_local_range(number) || P.coarse->is_ghost_entry(number))
          return int(P.coarse->global_to_local(number));
        const auto [place, is_new] = further_columns.emplace(number, n_columns());
        if (is_new)
          further_numbers.push_back(number);
        return place->second;
      }

      DoFIndex
      global_number(const int column) const
      {
        return column < n_known ? P.coarse->local_to_global(column) :
                                  further_numbers[column - n_known];
      }

      int
      n_columns() const
      {
        return n_known + int(further_numbers.size());
      }

      /// Adds @p row to @p sums: first P^T A, in the empty accumulator @p half, and then its
      /// product with P.
      void
      add(const int row, Accumulator &half, Accumulator &sums) const
      {
        for (const Weight &weight : P.transposed[row])
          {
            // The rows of an aggregate lie far apart in memory, so each is asked for this early.
            constexpr int lookahead = 6;
            if (&weight + lookahead < P.transposed.entries.data() + P.transposed.entries.size())
              A.prefetch_row((&weight + lookahead)->column);
            const int first = A.offsets[weight.column];
            half.add_entries(A.offsets[weight.column + 1] - first,
                             [columns = A.columns + first,
                              entries = A.entries + first,
                              factor  = double(weight.value)](const std::size_t k) {
                               return std::pair(columns[k], factor * entries[k]);
                             });
          }
        half.drain([&](const int j, const double value) {
          const auto weights = j < A.n_rows ? P.rows[j] : ghost_rows[j - A.n_rows];
          sums.add_entries(weights.size(), [&](const std::size_t k) {
            return std::pair(weights[k].column, value * weights[k].value);
          });
        });
      }

      const Prolongation &P;
      const SparseRows   &A;
      const int           n_known;

    private:
      Lists<Weight>           ghost_rows;
      std::map<DoFIndex, int> further_columns;
      std::vector<DoFIndex>   further_numbers;
    };

    /// Sends the rows that other ranks own, and returns the entries for this one, by rows.
    std::vector<Entry>
    exchange_rows(RowProduct &product)
    {
      if (n_ranks(product.A.communicator()) == 1)
        return {};
      const Owners    owner_of(product.P.coarse);
      Messages<Entry> outgoing;
      Accumulator     half(product.A.n_columns), sums(product.n_columns());
      for (int row = int(product.P.coarse->locally_owned_size()); row < product.n_known; ++row)
        {
          const DoFIndex number = product.global_number(row);
          product.add(row, half, sums);
          sums.drain(
            [&, &message = outgoing[owner_of(number)]](const int column, const double value) {
              message.push_back({number, product.global_number(column), value});
            });
        }
      std::vector<Entry> entries;
      for (const auto &[rank, message] : deliver(outgoing, product.A.communicator()))
        entries.insert(entries.end(), message.begin(), message.end());
      std::stable_sort(entries.begin(), entries.end(), [](const Entry &a, const Entry &b) {
        return a.row < b.row;
      });
      return entries;
    }

    double
    weighted_sum(const ArrayView<const Weight> &weights, const double *values)
    {
      double sum = 0;
      for (const auto &[column, weight] : weights)
        sum += weight * values[column];
      return sum;
    }

    Split
    split_lists(const Lists<Weight> &lists)
    {
      return {lists.size(), 2 * lists.entries.size()};
    }
  } // namespace

  Prolongation::Prolongation(Layout layout, Lists<Weight> weights)
    : coarse(std::move(layout))
    , rows(std::move(weights))
  {
    // Each thread counts the entries that it has for a column, and then gets a place for them.
    const Index n_columns = coarse->locally_owned_size() + coarse->n_ghost_indices();
    const Split split     = split_lists(rows);
    auto        places    = split.collect([&](const Index begin, const Index end) {
      std::vector<Index> counts(n_columns);
      for (Index k = rows.offsets[begin]; k < rows.offsets[end]; ++k)
        ++counts[rows.entries[k].column];
      return counts;
    });
    for (Index column = 0, next = 0; column < n_columns; ++column)
      {
        for (std::vector<Index> &own : places)
          next += std::exchange(own[column], next);
        transposed.offsets.push_back(next);
      }
    resize_large(transposed.entries, rows.entries.size());
    split.run([&](const Index part, const Index begin, const Index end) {
      for (Index i = begin; i < end; ++i)
        for (const auto &[column, value] : rows[i])
          transposed.entries[places[part][column]++] = {int(i), value};
    });
  }

  void Prolongation::restrict(const double *fine, Vector &result) const
  {
    result.zero_out_ghost_values();
    split_lists(transposed).for_each([this, fine, sums = result.begin()](const Index i) {
      sums[i] = weighted_sum(transposed[i], fine);
    });
    add_ghosts(result);
  }

  void
  Prolongation::add_to(const Vector &values, double *fine, const double factor) const
  {
    update_ghosts(values);
    split_lists(rows).for_each([this, fine, factor, u = values.begin()](const Index i) {
      fine[i] += factor * weighted_sum(rows[i], u);
    });
  }

  SparseRows
  Prolongation::galerkin_product(const SparseRows &A) const
  {
    const int                n_rows = int(coarse->locally_owned_size());
    RowProduct               product(*this, A);
    const std::vector<Entry> received = exchange_rows(product);
    std::vector<int>         received_columns;
    received_columns.reserve(received.size());
    for (const Entry &entry : received)
      received_columns.push_back(product.local_number(entry.column));
    std::vector<DoFIndex> ghosts;
    for (int column = n_rows; column < product.n_columns(); ++column)
      ghosts.push_back(product.global_number(column));
    sort_unique(ghosts);
    const Layout layout = make_layout(n_rows, ghosts, A.communicator());

    const auto compute_rows = [&](const Index begin, const Index end) {
      SparseRows::Arrays result;
      reserve_large(result.columns,
                    A.offsets[A.n_rows] / (begin == 0 ? 1 : 4)); // untouched pages cost nothing
      reserve_large(result.entries, result.columns.capacity());
      const auto append = [&](const int column, const double value) {
        result.columns.push_back(column);
        result.entries.push_back(value);
      };
      Accumulator                         half(A.n_columns), sums(product.n_columns());
      std::vector<std::pair<int, double>> outer;
      const DoFIndex                      first = layout->local_range().first;
      auto next = std::partition_point(received.begin(), received.end(), [&](const Entry &entry) {
        return entry.row < first + begin;
      });
      for (int row = int(begin); row < int(end); ++row)
        {
          product.add(row, half, sums);
          for (; next != received.end() && next->row == first + row; ++next)
            sums.add(received_columns[next - received.begin()], next->value);
          if (sums[row] == 0)
            sums.add(row, 1);
          sums.sort_by_column();
          sums.drain([&](const int column, const double value) {
            if (column < n_rows)
              append(column, value);
            else
              outer.emplace_back(layout->global_to_local(product.global_number(column)), value);
          });
          std::sort(outer.begin(), outer.end());
          for (const auto &[column, value] : outer)
            append(column, value);
          outer.clear();
          result.offsets.push_back(int(result.columns.size()));
        }
      return result;
    };
    auto parts = Split(n_rows, 4 * std::size_t(A.offsets[A.n_rows])).collect(compute_rows);
    for (std::size_t part = 1; part < parts.size(); ++part)
      parts[0].append(std::exchange(parts[part], {}));
    return {layout, std::move(parts[0])};
  }
} // namespace MFD::internal
