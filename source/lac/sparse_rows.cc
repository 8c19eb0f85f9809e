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
    dealii::IndexSet owned(std::accumulate(sizes.begin(), sizes.end(), std::uint64_t(0))),
      read(owned);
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
    for (int i = 0; i < n_rows; ++i)
      residual[i] = b[i] - product(offsets[i], offsets[i + 1], u.begin());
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
  SparseRows::inverse_diagonal() const
  {
    std::vector<double> result;
    reserve_large(result, n_rows).resize(n_rows);
    for (int row = 0; row < n_rows; ++row)
      {
        const double size = std::abs(entries[diagonal_place(row)]);
        result[row]       = size > 0 ? 1 / size : 1;
      }
    return result;
  }
} // namespace MFD::internal
