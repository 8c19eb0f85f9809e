#include "assembler.h"

#include <mfdeal/base/exceptions.h>

#include <mutex>

#include "base/huge_pages.h"
#include "base/threads.h"
#include "lac/matrices/import_rows.h"

namespace MFD::internal
{
  /// Adds rows of cell matrices. Neighboring cells often have their columns at the same places of
  /// their rows, so it tries those of the last cell first.
  class Assembler::RowAdder
  {
  public:
    RowAdder(const MatrixArrays &matrix, const Index n_columns)
      : matrix(matrix)
      , places(n_columns)
    {
    }

    void
    add(const ArrayView<const Index> &columns, const Index i, const double *const values)
    {
      const int first = matrix.offsets[columns[i]], length = matrix.offsets[columns[i] + 1] - first;
      const int *const indices = matrix.columns + first;
      double *const    entries = matrix.entries + first;
      const Index      n       = columns.size();
      Index            j       = 0;
      if (n <= most_guesses)
        for (; j < n && guesses[i][j] < length && Index(indices[guesses[i][j]]) == columns[j]; ++j)
          entries[guesses[i][j]] += values[j];
      if (j == n)
        return;
      for (int k = 0; k < length; ++k)
        places[indices[k]] = k;
      for (; j < n; ++j)
        if (columns[j] < constrained)
          entries[guesses[i % most_guesses][j % most_guesses] = places[columns[j]]] += values[j];
    }

  private:
    /// Covers the 18 modes of a warped hexahedron, and most Voronoi cells.
    static constexpr Index most_guesses = 32;

    MatrixArrays                                            matrix;
    std::vector<int>                                        places;
    std::array<std::array<int, most_guesses>, most_guesses> guesses{};
  };

  Assembler::Assembler(const Layout                            &layout,
                       const Index                              n_cells,
                       DoFLister                                list_dofs,
                       const dealii::AffineConstraints<double> &all_constraints,
                       const Index                              width)
    : layout(layout)
    , n_cells(n_cells)
    , n_rows(layout->locally_owned_size())
    , width(width)
    , list_dofs(std::move(list_dofs))
    , constraints(all_constraints, layout)
  {
    const Messages<Column> received      = exchange_cells();
    const auto             for_each_cell = [&](const auto &visit) {
      for_each_range(n_cells, [&](const Index begin, const Index end) {
        std::vector<DoFIndex> dofs;
        for (Index c = begin; c < end; ++c)
          {
            list_all_dofs(c, dofs);
            visit(c, dofs);
          }
      });
    };
    cell_columns.offsets.resize(n_cells + 1);
    for_each_cell(
      [&](const Index c, const auto &dofs) { cell_columns.offsets[c + 1] = dofs.size(); });
    std::size_t n_places =
      std::accumulate(cell_columns.offsets.begin(), cell_columns.offsets.end(), std::size_t(0));
    for (const auto &[rank, columns] : received)
      n_places += columns.size();
    reserve_large(cell_columns.entries, n_places);
    cell_columns.allocate_from_lengths();
    for_each_cell([&](const Index c, const auto &dofs) {
      Index *column = &cell_columns.entries[cell_columns.offsets[c]];
      for (const DoFIndex dof : dofs)
        *column++ = local_column(dof, constraints.is_constrained(dof));
    });
    for (const auto &[rank, columns] : received)
      for (const Column &column : columns)
        {
          cell_columns.entries.push_back(local_column(column.dof, column.is_constrained));
          if (column.is_last)
            cell_columns.close_list();
        }
  }

  void
  Assembler::list_all_dofs(const Index cell, std::vector<DoFIndex> &dofs) const
  {
    list_dofs(cell, dofs);
    constraints.append_masters(dofs);
  }

  Messages<Assembler::Column>
  Assembler::exchange_cells()
  {
    MPI_Comm communicator = layout->get_mpi_communicator();
    if (n_ranks(communicator) == 1)
      return {};
    const Owners          owner_of(layout);
    Messages<Column>      outgoing;
    std::vector<DoFIndex> dofs;
    for (Index c = 0; c < n_cells; ++c)
      {
        list_all_dofs(c, dofs);
        for (const DoFIndex dof : dofs)
          if (!layout->in_local_range(dof))
            {
              ghosts.push_back(dof);
              const int owner = owner_of(dof);
              if (auto &cells = cells_to_send[owner]; cells.empty() || cells.back() != c)
                {
                  cells.push_back(c);
                  for (const DoFIndex &other : dofs)
                    outgoing[owner].push_back(
                      {other, constraints.is_constrained(other), &other == &dofs.back()});
                }
            }
      }
    Messages<Column> received = deliver(outgoing, communicator);
    for (const auto &[rank, columns] : received)
      for (const Column &column : columns)
        if (!layout->in_local_range(column.dof))
          ghosts.push_back(column.dof);
    sort_unique(ghosts);
    return received;
  }

  inline Index
  Assembler::local_column(const DoFIndex dof, const bool is_constrained) const
  {
    const Index column =
      layout->in_local_range(dof) ?
        dof - layout->local_range().first :
        n_rows + (std::lower_bound(ghosts.begin(), ghosts.end(), dof) - ghosts.begin());
    return is_constrained ? column | constrained : column;
  }

  inline bool
  Assembler::has_row_in(const Index cell, const Index begin, const Index end) const
  {
    const auto columns = cell_columns[cell];
    return std::any_of(columns.begin(), columns.end(), [&](const Index column) {
      return (column & ~constrained) - begin < end - begin;
    });
  }

  std::vector<int>
  Assembler::list_columns(const Index begin, const Index end, std::vector<int> &lengths) const
  {
    Index first_cell = 0, end_cell = cell_columns.size();
    while (first_cell < end_cell && !has_row_in(first_cell, begin, end))
      ++first_cell;
    while (first_cell < end_cell && !has_row_in(end_cell - 1, begin, end))
      --end_cell;
    // A constrained row gets no cell, since its mark puts it out of range.
    std::size_t   bound        = 0;
    const Lists<> cells_of_row = group(end - begin, [&](const auto &add) {
      bound = end - begin;
      for (Index c = first_cell; c < end_cell; ++c)
        for (const Index row : cell_columns[c])
          if (row >= begin && row < end)
            {
              add(row - begin, c);
              bound += cell_columns[c].size();
            }
    });

    std::vector<int> block;
    reserve_large(block, bound);
    std::vector<Index> last_row(n_rows + ghosts.size(), invalid_index);
    for (Index row = begin; row < end; ++row)
      {
        const auto start = std::ptrdiff_t(block.size());
        for (const Index c : cells_of_row[row - begin])
          for (const Index column : cell_columns[c])
            if (column < constrained && std::exchange(last_row[column], row) != row)
              block.push_back(int(column));
        if (last_row[row] != row)
          block.push_back(int(row));
        std::sort(block.begin() + start, block.end());
        lengths[row] = int(block.size() - start);
      }
    return block;
  }

  MatrixArrays
  Assembler::make_pattern(Matrix &matrix) const
  {
    matrix.clear();
    std::vector<int>                  lengths(n_rows);
    std::map<Index, std::vector<int>> blocks;
    std::mutex                        mutex;
    for_each_range(n_rows, [&](const Index begin, const Index end) {
      std::vector<int>      block = list_columns(begin, end, lengths);
      const std::lock_guard lock(mutex);
      blocks[begin] = std::move(block);
    });
    return allocate(matrix,
                    lengths,
                    n_rows,
                    ghosts,
                    layout->get_mpi_communicator(),
                    [&](const MatrixArrays &arrays) {
                      for_each_range(n_rows, [&](const Index begin, Index) {
                        const std::vector<int> block = std::move(blocks.at(begin));
                        std::copy(
                          block.begin(), block.end(), arrays.columns + arrays.offsets[begin]);
                      });
                    });
  }

  void
  Assembler::compute(Worker                &worker,
                     const Index            cell,
                     std::vector<DoFIndex> &dofs,
                     CellSystem            &local) const
  {
    const auto columns = cell_columns[cell];
    const bool is_free = std::all_of(
      columns.begin(), columns.end(), [](const Index column) { return column < constrained; });
    if (!is_free)
      list_dofs(cell, dofs);
    const Index n = is_free ? width * columns.size() : dofs.size();
    local.clear(n);
    worker(cell, local);
    local.check_size(n);
    if (!is_free)
      {
        constraints.append_masters(dofs);
        constraints.condense(dofs, local);
      }
  }

  void
  Assembler::sum(const Worker &worker, const std::function<Adder(Index, Index)> &start) const
  {
    MPI_Comm         communicator = layout->get_mpi_communicator();
    Messages<double> outgoing;
    collectively(communicator, [&] {
      Worker                own_worker = worker;
      CellSystem            local;
      std::vector<DoFIndex> dofs;
      for (const auto &[rank, cells] : cells_to_send)
        for (const Index c : cells)
          {
            compute(own_worker, c, dofs, local);
            auto &message = outgoing[rank];
            message.insert(message.end(), local.rhs.begin(), local.rhs.end());
            message.insert(
              message.end(), &local.matrix(0, 0), &local.matrix(0, 0) + local.matrix.n_elements());
          }
    });
    const Messages<double> incoming = deliver(outgoing, communicator);

    const auto fill_rows = [&](const Index begin, const Index end) {
      const Adder           add        = start(begin, end);
      Worker                own_worker = worker;
      CellSystem            local;
      std::vector<DoFIndex> dofs;
      Index                 cell = 0;
      for (; cell < n_cells; ++cell)
        if (has_row_in(cell, begin, end))
          {
            compute(own_worker, cell, dofs, local);
            add(cell_columns[cell], local.rhs.begin(), &local.matrix(0, 0));
          }
      for (const auto &[rank, message] : incoming)
        for (std::size_t i = 0; i < message.size(); ++cell)
          {
            const std::size_t n = width * cell_columns[cell].size();
            add(cell_columns[cell], &message[i], &message[i + n]);
            i += n * (n + 1);
          }
    };
    collectively(communicator, [&] { for_each_range(n_rows, fill_rows); });
  }

  void
  Assembler::sum(const Worker &worker, const MatrixArrays *const matrix, double *const rhs) const
  {
    const MatrixArrays arrays  = matrix != nullptr ? *matrix : MatrixArrays{};
    const int *const   offsets = arrays.offsets;
    double *const      entries = arrays.entries;
    sum(worker, [&](const Index begin, const Index end) -> Adder {
      if (rhs != nullptr)
        std::fill(rhs + begin, rhs + end, 0.);
      if (entries != nullptr)
        std::fill(entries + offsets[begin], entries + offsets[end], 0.);
      return [=, adder = RowAdder(arrays, entries != nullptr ? n_rows + ghosts.size() : 0)](
               const ArrayView<const Index> &columns,
               const double                 *local_rhs,
               const double                 *local_row) mutable {
        for (Index i = 0; i < columns.size(); ++i, local_row += columns.size())
          if (const Index row = columns[i] & ~constrained; row >= begin && row < end)
            {
              if (rhs != nullptr)
                rhs[row] += local_rhs[i];
              if (entries != nullptr && columns[i] >= constrained)
                entries[offsets[row]] += local_row[i];
              else if (entries != nullptr)
                adder.add(columns, i, local_row);
            }
      };
    });
  }
} // namespace MFD::internal
