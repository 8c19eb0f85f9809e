#include "linear_system.h"

#include <mfdeal/base/exceptions.h>

#include <mutex>

#include "base/threads.h"
#include "csr_matrix.h"

namespace MFD::internal
{
  LinearSystem::LinearSystem(const Lists<>           &cell_values,
                             const std::vector<char> &is_fixed,
                             Sharing                  sharing)
    : cell_values(cell_values)
    , sharing(std::move(sharing))
    , numbering(
        is_fixed.size(),
        cell_values.entries,
        [&](const Index value) { return is_fixed[value] ? 0 : 1; },
        this->sharing)
  {
    AssertThrow(numbering.starts.back() <= DoFIndex(std::numeric_limits<int>::max()),
                ExcInput("Trilinos can number at most 2^31 unknowns."));
    build_matrix(localize_columns());
  }

  LinearSystem::~LinearSystem() = default;

  std::vector<int>
  LinearSystem::localize_columns()
  {
    static_assert(std::is_same_v<DoFIndex, Index>, "Global and local columns share one array.");
    cell_columns.offsets       = cell_values.offsets;
    const std::size_t n_places = cell_values.entries.size();
    reserve_large(cell_columns.entries, n_places + n_places / 8)
      .resize(n_places); // with room for received cells
    parallel_for(cell_values.entries.size(), [&](const Index i) {
      cell_columns.entries[i] = numbering.first[cell_values.entries[i]];
    });
    if (n_ranks(sharing.communicator) == 1)
      return {};

    Messages<DoFIndex> outgoing;
    std::vector<int>   ghosts;
    for (Index c = 0; c < cell_values.size(); ++c)
      for (const DoFIndex column : cell_columns[c])
        if (column != invalid_dof && !numbering.is_owned(column))
          {
            if (has_row_in(c, numbering.offset, numbering.offset + numbering.n_owned))
              ghosts.push_back(int(column));
            const int rank = numbering.owner(column);
            if (auto &cells = cells_to_send[rank]; cells.empty() || cells.back() != c)
              {
                cells.push_back(c);
                outgoing[rank].push_back(cell_columns[c].size());
                outgoing[rank].insert(
                  outgoing[rank].end(), cell_columns[c].begin(), cell_columns[c].end());
              }
          }
    for (const auto &[rank, stream] : deliver(outgoing, sharing.communicator))
      for (Index i = 0; i < stream.size(); i += stream[i] + 1)
        {
          const ArrayView<const DoFIndex> columns(&stream[i + 1], stream[i]);
          cell_columns.push_back(columns);
          for (const DoFIndex column : columns)
            if (column != invalid_dof && !numbering.is_owned(column))
              ghosts.push_back(int(column));
        }

    sort_unique(ghosts);
    for (Index &column : cell_columns.entries)
      if (numbering.is_owned(column))
        column -= numbering.offset;
      else if (column != invalid_dof)
        {
          const auto found = std::lower_bound(ghosts.begin(), ghosts.end(), int(column));
          column           = found != ghosts.end() && *found == int(column) ?
                               numbering.n_owned + (found - ghosts.begin()) :
                               invalid_index;
        }
    return ghosts;
  }

  bool
  LinearSystem::has_row_in(const Index cell, const Index begin, const Index end) const
  {
    const auto columns = cell_columns[cell];
    return std::any_of(columns.begin(), columns.end(), [&](const Index column) {
      return column >= begin && column < end;
    });
  }

  void
  LinearSystem::build_matrix(const std::vector<int> &ghost_columns)
  {
    const Index      n_rows = numbering.n_owned;
    std::vector<int> lengths(n_rows);

    // Each thread lists the columns of its rows in a block of its own.
    std::map<Index, std::vector<int>> blocks;
    std::mutex                        mutex;
    for_each_range(n_rows, [&](const Index begin, const Index end) {
      std::size_t bound      = 0;
      Index       first_cell = 0, end_cell = cell_columns.size();
      while (first_cell < end_cell && !has_row_in(first_cell, begin, end))
        ++first_cell;
      while (first_cell < end_cell && !has_row_in(end_cell - 1, begin, end))
        --end_cell;
      const Lists<>    cells_of_row = group(end - begin, [&](const auto &add) {
        bound = 0;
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
      std::vector<Index> last_row(n_rows + ghost_columns.size(), invalid_index);
      for (Index row = begin; row < end; ++row)
        {
          const auto start = std::ptrdiff_t(block.size());
          for (const Index c : cells_of_row[row - begin])
            for (const Index column : cell_columns[c])
              if (column != invalid_index && std::exchange(last_row[column], row) != row)
                block.push_back(int(column));
          std::sort(block.begin() + start, block.end());
          lengths[row] = int(block.size() - start);
        }
      const std::lock_guard lock(mutex);
      blocks[begin] = std::move(block);
    });

    trilinos_matrix = make_csr_matrix(
      lengths, ghost_columns, sharing.communicator, [&](const int *offsets, int *columns) {
        for_each_range(n_rows, [&](const Index begin, Index) {
          const std::vector<int> block = std::move(blocks.at(begin));
          std::copy(block.begin(), block.end(), columns + offsets[begin]);
        });
      });
  }

  void
  LinearSystem::compute(Worker                    &worker,
                        const Index                cell,
                        const std::vector<double> &values,
                        LocalSystem               &local) const
  {
    const auto own = cell_values[cell];
    local.rhs.assign(own.size(), 0.);
    worker(cell, local);
    for (Index j = 0; j < own.size(); ++j)
      if (numbering.first[own[j]] == invalid_dof)
        for (Index i = 0; i < own.size(); ++i)
          local.rhs[i] -= local.matrix(i, j) * values[own[j]];
  }

  void
  LinearSystem::assemble(const Worker &worker, const std::vector<double> &values)
  {
    Messages<double> outgoing;
    collectively(sharing.communicator, [&] {
      Worker      own_worker = worker;
      LocalSystem local;
      for (const auto &[rank, cells] : cells_to_send)
        for (const Index c : cells)
          {
            compute(own_worker, c, values, local);
            auto &message = outgoing[rank];
            message.insert(message.end(), local.rhs.begin(), local.rhs.end());
            message.insert(
              message.end(), &local.matrix(0, 0), &local.matrix(0, 0) + local.matrix.n_elements());
          }
    });
    const Messages<double> incoming = deliver(outgoing, sharing.communicator);

    const CsrView    arrays(*trilinos_matrix);
    const int *const offsets = arrays.offsets, *const indices = arrays.columns;
    double *const entries = arrays.entries;
    right_hand_side.assign(numbering.n_owned, 0.);

    const auto fill_rows = [&](const Index begin, const Index end) {
      std::fill(entries + offsets[begin], entries + offsets[end], 0.);
      std::vector<int> place(arrays.n_columns);
      const auto       add = [&](const Index cell, const double *rhs, const double *matrix) {
        const auto columns = cell_columns[cell];
        for (Index i = 0; i < columns.size(); ++i, matrix += columns.size())
          if (const Index row = columns[i]; row >= begin && row < end)
            {
              right_hand_side[row] += rhs[i];
              for (int k = offsets[row], last = offsets[row + 1]; k < last; ++k)
                place[indices[k]] = k;
              for (Index j = 0; j < columns.size(); ++j)
                if (columns[j] != invalid_index)
                  entries[place[columns[j]]] += matrix[j];
            }
      };

      Worker      own_worker = worker;
      LocalSystem local;
      Index       cell = 0;
      for (; cell < cell_values.size(); ++cell)
        if (has_row_in(cell, begin, end))
          {
            compute(own_worker, cell, values, local);
            add(cell, local.rhs.data(), &local.matrix(0, 0));
          }
      for (const auto &[rank, message] : incoming)
        for (std::size_t i = 0; i < message.size(); ++cell)
          {
            const std::size_t n = cell_columns[cell].size();
            add(cell, &message[i], &message[i + n]);
            i += n * (n + 1);
          }
    };
    collectively(sharing.communicator, [&] { for_each_range(numbering.n_owned, fill_rows); });
  }

  void
  LinearSystem::distribute(const std::vector<double> &solution, std::vector<double> &values) const
  {
    const auto is_mine = [&](const Index value) {
      return numbering.is_owned(numbering.first[value]);
    };
    for (Index value = 0; value < values.size(); ++value)
      if (is_mine(value))
        values[value] = solution[numbering.first[value] - numbering.offset];
    sharing.exchange([&](const Index value) { return values[value]; },
                     [&](const Index value, const double received, const int rank) {
                       if (numbering.first[value] != invalid_dof &&
                           numbering.owner(numbering.first[value]) == rank)
                         values[value] = received;
                     });
  }

  std::vector<char>
  LinearSystem::restrict_to_rows(const std::vector<char> &values) const
  {
    std::vector<char> rows(numbering.n_owned);
    for (Index value = 0; value < values.size(); ++value)
      if (numbering.is_owned(numbering.first[value]))
        rows[numbering.first[value] - numbering.offset] = values[value];
    return rows;
  }
} // namespace MFD::internal
