#include "prolongation.h"

#include "accumulator.h"
#include "base/huge_pages.h"
#include "import_rows.h"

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
        , half(A.n_columns)
      {
        transposed.offsets.assign(n_known + 1, 0);
        for (const Weight &weight : P.rows.entries)
          ++transposed.offsets[weight.column + 1];
        reserve_large(transposed.entries, P.rows.entries.size());
        transposed.allocate_from_lengths();
        std::vector<Index> next = transposed.offsets;
        for (int i = 0; i < A.n_rows; ++i)
          for (const auto &[column, value] : P.rows[i])
            transposed.entries[next[column]++] = {i, value};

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

      /// Adds @p row to @p sums: first P^T A, and then its product with P.
      void
      add(const int row, Accumulator &sums)
      {
        for (const auto &[i, weight] : transposed[row])
          for (int k = A.offsets[i], end = A.offsets[i + 1]; k < end; ++k)
            half.add(A.columns[k], weight * A.entries[k]);
        half.drain([&](const int j, const double value) {
          for (const auto &[column, weight] : j < A.n_rows ? P.rows[j] : ghost_rows[j - A.n_rows])
            sums.add(column, value * weight);
        });
      }

      const Prolongation &P;
      const SparseRows   &A;
      const int           n_known;

    private:
      Lists<Weight>           transposed, ghost_rows;
      std::map<DoFIndex, int> further_columns;
      std::vector<DoFIndex>   further_numbers;
      Accumulator             half;
    };

    /// Sends the rows that other ranks own, and returns the entries for this one, by rows.
    std::vector<Entry>
    exchange_rows(RowProduct &product)
    {
      const Owners    owner_of(product.P.coarse);
      Messages<Entry> outgoing;
      Accumulator     sums(product.n_columns());
      for (int row = int(product.P.coarse->locally_owned_size()); row < product.n_known; ++row)
        {
          const DoFIndex number = product.global_number(row);
          product.add(row, sums);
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
  } // namespace

  void Prolongation::restrict(const double *fine, Vector &result) const
  {
    result.zero_out_ghost_values();
    std::fill(result.begin(), result.end(), 0.);
    double *const sums = result.begin();
    for (Index i = 0; i < rows.size(); ++i)
      for (const auto &[column, weight] : rows[i])
        sums[column] += weight * fine[i];
    add_ghosts(result);
  }

  void
  Prolongation::add_to(const Vector &values, double *fine) const
  {
    update_ghosts(values);
    const double *const u = values.begin();
    for (Index i = 0; i < rows.size(); ++i)
      {
        double sum = 0;
        for (const auto &[column, weight] : rows[i])
          sum += weight * u[column];
        fine[i] += sum;
      }
  }

  SparseRows
  Prolongation::galerkin_product(const SparseRows &A) const
  {
    const int                n_rows = int(coarse->locally_owned_size());
    RowProduct               product(*this, A);
    const std::vector<Entry> received = exchange_rows(product);
    for (const Entry &entry : received)
      product.local_number(entry.column);
    std::vector<DoFIndex> ghosts;
    for (int column = n_rows; column < product.n_columns(); ++column)
      ghosts.push_back(product.global_number(column));
    sort_unique(ghosts);
    const Layout layout = make_layout(n_rows, ghosts, A.communicator());

    SparseRows::Arrays result;
    reserve_large(result.columns, A.offsets[A.n_rows]); // untouched pages cost nothing
    reserve_large(result.entries, A.offsets[A.n_rows]);
    Accumulator                         sums(product.n_columns());
    std::vector<std::pair<int, double>> outer;
    auto                                next = received.begin();
    for (int row = 0; row < n_rows; ++row)
      {
        sums.add(row, 0);
        product.add(row, sums);
        for (; next != received.end() && next->row == layout->local_to_global(row); ++next)
          sums.add(product.local_number(next->column), next->value);
        const auto append = [&](const int column, const double value) {
          result.columns.push_back(column);
          result.entries.push_back(column == row && value == 0 ? 1 : value);
        };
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
    return {layout, std::move(result)};
  }
} // namespace MFD::internal
