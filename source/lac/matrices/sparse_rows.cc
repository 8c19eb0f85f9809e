#include "sparse_rows.h"

#include <mfdeal/base/exceptions.h>

#include "base/communication.h"
#include "base/huge_pages.h"

namespace MFD::internal
{
  Layout
  make_layout(const Index n_owned, const std::vector<DoFIndex> &ghosts, MPI_Comm communicator)
  {
    const std::vector<std::uint64_t> sizes = gather_sizes(n_owned, communicator);
    const std::uint64_t              first =
      std::accumulate(sizes.begin(), sizes.begin() + this_rank(communicator), std::uint64_t(0));
    const std::uint64_t size = std::accumulate(sizes.begin(), sizes.end(), std::uint64_t(0));
    AssertThrow(size < invalid_dof,
                ExcInput("There are too many unknowns for a deal.II with 32-bit indices."));
    dealii::IndexSet owned(size), read(owned);
    if (owned.size() == 0) // the search for the ghosts' owners would divide by the size
      return std::make_shared<dealii::Utilities::MPI::Partitioner>(owned, communicator);
    owned.add_range(first, first + n_owned);
    read.add_indices(ghosts.begin(), ghosts.end());
    return std::make_shared<dealii::Utilities::MPI::Partitioner>(owned, read, communicator);
  }

  void
  reserve_large(Vector &vector, const dealii::Utilities::MPI::Partitioner &layout)
  {
    vector.reinit(layout.locally_owned_size() + layout.n_ghost_indices(), true);
    prefer_huge_pages(vector.begin(), vector.size() * sizeof(double));
  }

  void
  set_to_zero(Vector &vector, const Layout &layout)
  {
    if (vector.size() == 0)
      reserve_large(vector, *layout);
    vector.reinit(layout);
  }

  SparseRows::SparseRows(Layout        layout,
                         const int    *offsets,
                         const int    *columns,
                         const double *entries)
    : layout(std::move(layout))
    , n_rows(this->layout->locally_owned_size())
    , n_columns(n_rows + this->layout->n_ghost_indices())
    , offsets(offsets)
    , columns(columns)
    , entries(entries)
  {
  }

  SparseRows::SparseRows(Layout layout, Arrays &&arrays)
    : SparseRows(
        std::move(layout), arrays.offsets.data(), arrays.columns.data(), arrays.entries.data())
  {
    storage = std::make_shared<const Arrays>(std::move(arrays)); // their data stay where they are
  }

  void
  SparseRows::compute_residual(const double *b, const Vector &u, double *residual) const
  {
    update_ghosts(u);
    split().for_each(
      [&](const Index i) { residual[i] = b[i] - product(offsets[i], offsets[i + 1], u.begin()); });
  }

  int
  SparseRows::diagonal_place(const int row) const
  {
    const int *const end = columns + offsets[row + 1], *const found = std::find(
                                                         columns + offsets[row], end, row);
    AssertThrow(
      found != end,
      ExcInput("Row ", layout->local_to_global(row), " of the matrix has no diagonal entry."));
    return int(found - columns);
  }

  std::vector<double>
  SparseRows::diagonal() const
  {
    std::vector<double> result;
    resize_large(result, n_rows, n_columns);
    split().for_each([&](const Index row) { result[row] = entries[diagonal_place(int(row))]; });
    return result;
  }

  std::vector<double>
  SparseRows::inverse_diagonal() const
  {
    return inverse_sizes(diagonal());
  }

  void
  SparseRows::Arrays::append(const Arrays &other)
  {
    for (auto end = other.offsets.begin() + 1; end != other.offsets.end(); ++end)
      offsets.push_back(int(columns.size()) + *end);
    columns.insert(columns.end(), other.columns.begin(), other.columns.end());
    entries.insert(entries.end(), other.entries.begin(), other.entries.end());
  }

  std::vector<double>
  inverse_sizes(std::vector<double> values)
  {
    split_vector(values.size()).for_each([&](const Index i) {
      values[i] = values[i] != 0 ? 1 / std::abs(values[i]) : 1;
    });
    return values;
  }

  void
  copy_entries(const double *from, const Index n, double *to)
  {
    split_vector(n).run([&](Index, const Index begin, const Index end) {
      std::copy(from + begin, from + end, to + begin);
    });
  }
} // namespace MFD::internal
