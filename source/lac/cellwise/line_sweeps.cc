#include "line_sweeps.h"

#include "base/communication.h"
#include "base/huge_pages.h"

namespace MFD::internal
{
  namespace
  {
    [[gnu::always_inline]] inline Lanes
    lanes_of(const Quadruple &values)
    {
      return load_lanes(values.data());
    }

    /// Adds what a @p spring gives to the block of its own cell, and to that @p between the two.
    [[gnu::always_inline]] inline void
    add_spring(const CellNetwork::Spring &spring, SmallBlock &diagonal, SmallBlock *const between)
    {
      for (Index k = 0; k < spring.n_modes; ++k)
        {
          const Lanes own  = CellwiseOperator::coefficients(spring.own_arms, k),
                      pull = spring.conductance * own;
          diagonal.add_product(pull, own);
          if (between != nullptr)
            between->add_product(-pull, CellwiseOperator::coefficients(spring.other_arms, k));
        }
    }
  } // namespace

  LineSweeps::LineSweeps(const CellNetwork &network, Lists<> cell_lines)
    : rows(network.n_cells() + network.layout->n_ghost_indices())
    , lines(std::move(cell_lines))
    , cell_layout(network.layout)
    , line_of(rows.size(), invalid_index)
    , split(network.n_cells(), 64 * std::size_t(network.n_cells()))
    , parts(split.n_parts())
    , n_earlier(network.n_cells())
    , pivots(allocate_large<Pivot>(network.n_cells()))
    , diagonals(allocate_large<SmallBlock>(network.n_cells()))
  {
    std::iota(rows.begin(), rows.end(), 0);
    for (Index line = 0; line < lines.size(); ++line)
      for (Index row = lines.offsets[line]; row < lines.offsets[line + 1]; ++row)
        std::tie(rows[lines.entries[row]], line_of[lines.entries[row]]) = std::pair(row, line);
    resize_large(rests, network.n_cells());
    resize_large(solution, rows.size());
    const auto line_at = [&](const Index row) {
      return Index(std::lower_bound(lines.offsets.begin(), lines.offsets.end(), row) -
                   lines.offsets.begin());
    };
    split.run([&](const Index p, const Index begin, const Index end) {
      parts[p] = {line_at(begin), line_at(end), {}, {}};
      factorize(network, parts[p]);
    });
  }

  MFDEAL_WIDE_VECTORS void
  LineSweeps::factorize(const CellNetwork &network, Part &part)
  {
    const Index first_row = lines.offsets[part.first_line], end_row = lines.offsets[part.end_line];
    std::size_t bound = 0;
    for (Index row = first_row; row < end_row; ++row)
      bound += network.most_springs(lines.entries[row]);
    reserve_large(part.earlier, bound / 2); // untouched pages cost nothing
    for (Index line = part.first_line; line < part.end_line; ++line)
      for (Index begin = lines.offsets[line], end = lines.offsets[line + 1], row = begin; row < end;
           ++row)
        {
          SmallBlock diagonal{{{{0, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}}}, before{};
          const std::size_t start = part.earlier.size();
          Lanes             grounds{};
          network.for_each_spring(lines.entries[row], [&](const CellNetwork::Spring &spring) {
            SmallBlock *between = nullptr;
            if (spring.other == invalid_index)
              {
                grounds += spring.conductance * CellwiseOperator::coefficients(spring.own_arms, 0);
                return add_spring(spring, diagonal, between);
              }
            const Index column = rows[spring.other];
            if (column + 1 == row && row > begin)
              between = &before;
            else if (first_row <= column && column < begin)
              {
                if (part.earlier.size() == start || part.earlier.back().column != column)
                  part.earlier.push_back({column, line_of[spring.other], {}});
                between = &part.earlier.back().block;
              }
            else if (column < first_row || column >= end_row || (column < end && column != row + 1))
              between = &part.lagging.emplace_back(row, Coupling{column, line_of[spring.other], {}})
                           .second.block;
            add_spring(spring, diagonal, between);
          });
          n_earlier[row] = part.earlier.size() - start;

          const auto     &a     = diagonal.columns;
          const Quadruple sizes = {a[0][0], a[1][1], a[2][2], a[3][3]};
          diagonals[row]        = diagonal;
          store_lanes(grounds, diagonals[row].columns[0].data());
          for (unsigned int j = 0; j < 4 && row > begin; ++j)
            diagonal.add_product(-before.times(pivots[row - 1].inverse.column(j)),
                                 before.column(j));
          pivots[row] = {before, SmallFactors(diagonal, sizes).inverse()};
        }
  }

  SparseRows
  LineSweeps::coarse_matrix(const CellNetwork &network) const
  {
    MPI_Comm              communicator = cell_layout->get_mpi_communicator();
    const DoFIndex        first = make_layout(lines.size(), {}, communicator)->local_range().first;
    std::vector<DoFIndex> names(line_of.begin(), line_of.begin() + network.n_cells());
    for (DoFIndex &name : names)
      name += first;
    names = with_ghosts(cell_layout, std::move(names));
    std::vector<DoFIndex> ghosts(names.begin() + network.n_cells(), names.end());
    sort_unique(ghosts);
    const Layout layout = make_layout(lines.size(), ghosts, communicator);

    // Without slopes, the springs on the faces are about this much stiffer than the rock.
    constexpr double                stiffening = 1.7;
    std::vector<SparseRows::Arrays> pieces(parts.size());
    split.run([&](const Index p, Index, Index) {
      std::vector<std::pair<int, double>> row;
      SparseRows::Arrays                 &arrays = pieces[p];
      for (Index line = parts[p].first_line; line < parts[p].end_line; ++line)
        {
          row = {{line, 0}};
          for (const Index cell : lines[line])
            network.for_each_spring(cell, [&](const CellNetwork::Spring &spring) {
              const double conductance = spring.conductance / (spring.has_arms() ? stiffening : 1);
              if (spring.other == invalid_index)
                {
                  row[0].second += conductance;
                  return;
                }
              const int column = spring.other < network.n_cells() ?
                                   line_of[spring.other] :
                                   layout->global_to_local(names[spring.other]);
              if (column == int(line))
                return;
              row[0].second += conductance;
              const auto known = std::find_if(
                row.rbegin(), row.rend(), [&](const auto &entry) { return entry.first == column; });
              (known == row.rend() ? row.emplace_back(column, 0) : *known).second -= conductance;
            });
          if (row[0].second == 0) // no flow reaches it
            row[0].second = 1;
          std::sort(row.begin(), row.end());
          for (const auto &[column, entry] : row)
            {
              arrays.columns.push_back(column);
              arrays.entries.push_back(entry);
            }
          arrays.offsets.push_back(arrays.columns.size());
        }
    });
    for (Index p = 1; p < pieces.size(); ++p)
      pieces[0].append(pieces[p]);
    return {layout, std::move(pieces[0])};
  }

  /// Overwrites the right-hand side in the solution.
  [[gnu::always_inline]] inline void
  LineSweeps::solve_line(const Index line)
  {
    const Index begin = lines.offsets[line], end = lines.offsets[line + 1];
    Lanes       x = pivots[begin].inverse.times(lanes_of(solution[begin]));
    store_lanes(x, solution[begin].data());
    for (Index row = begin + 1; row < end; ++row)
      {
        x = pivots[row].inverse.times(lanes_of(solution[row]) - pivots[row].before.times(x));
        store_lanes(x, solution[row].data());
      }
    for (Index row = end - 1; row > begin; --row)
      {
        x = lanes_of(solution[row - 1]) -
            pivots[row - 1].inverse.times(pivots[row].before.transposed_times(x));
        store_lanes(x, solution[row - 1].data());
      }
  }

  /// Takes the argument from the solution.
  MFDEAL_WIDE_VECTORS void
  LineSweeps::multiply_part(const Part &part, Quadruple *const result) const
  {
    const auto seen_from = [&](const Index row, const Index column) {
      return lanes_of(solution[column]) - Lanes{solution[row][0], 0, 0, 0};
    };
    const Coupling *coupling = part.earlier.data();
    for (Index line = part.first_line; line < part.end_line; ++line)
      for (Index row = lines.offsets[line]; row < lines.offsets[line + 1]; ++row)
        {
          Lanes      sum    = diagonals[row].times(lanes_of(solution[row]));
          const auto couple = [&](const Index column, const SmallBlock &block)
            __attribute__((always_inline))
          {
            sum += block.times(seen_from(row, column));
            store_lanes(lanes_of(result[column]) + block.transposed_times(seen_from(column, row)),
                        result[column].data());
          };
          if (row > lines.offsets[line])
            couple(row - 1, pivots[row].before);
          for (const Coupling *const end = coupling + n_earlier[row]; coupling < end; ++coupling)
            couple(coupling->column, coupling->block);
          store_lanes(sum, result[row].data());
        }
    for (const auto &[row, lagging] : part.lagging)
      store_lanes(lanes_of(result[row]) + lagging.block.times(seen_from(row, lagging.column)),
                  result[row].data());
  }

  void
  LineSweeps::multiply(const Quadruple *const argument, Quadruple *const result)
  {
    split.for_each([argument, to = solution.data()](const Index row) { to[row] = argument[row]; });
    share_values();
    split.run([&](const Index p, Index, Index) { multiply_part(parts[p], result); });
  }

  MFDEAL_WIDE_VECTORS void
  LineSweeps::sweep_forward(const Part &part, double *const residuals)
  {
    const Coupling *coupling = part.earlier.data();
    for (Index line = part.first_line; line < part.end_line; ++line)
      {
        const Coupling *again = coupling;
        for (Index row = lines.offsets[line]; row < lines.offsets[line + 1]; ++row)
          {
            Lanes rest = lanes_of(rests[row]);
            for (const Coupling *const end = coupling + n_earlier[row]; coupling < end; ++coupling)
              rest -= coupling->block.times(lanes_of(solution[coupling->column]));
            store_lanes(rest, rests[row].data());
            store_lanes(rest, solution[row].data());
          }
        solve_line(line);
        residuals[line] = 0;
        for (Index row = lines.offsets[line]; row < lines.offsets[line + 1]; ++row)
          for (const Coupling *const end = again + n_earlier[row]; again < end; ++again)
            residuals[again->line] -= sum_lanes(again->block.column(0) * lanes_of(solution[row]));
      }
  }

  MFDEAL_WIDE_VECTORS void
  LineSweeps::sweep_backward(const Part &part, const double *const corrections)
  {
    const Coupling *coupling = part.earlier.data() + part.earlier.size();
    for (Index line = part.end_line; line-- > part.first_line;)
      {
        const Coupling *again = coupling;
        for (Index row = lines.offsets[line + 1]; row-- > lines.offsets[line];)
          {
            Lanes rest = lanes_of(rests[row]);
            for (Index k = 0; k < n_earlier[row]; ++k)
              {
                --coupling;
                rest -= coupling->block.column(0) * corrections[coupling->line];
              }
            store_lanes(rest, solution[row].data());
          }
        solve_line(line);
        for (Index row = lines.offsets[line + 1]; row-- > lines.offsets[line];)
          for (Index k = 0; k < n_earlier[row]; ++k)
            {
              Quadruple &rest = rests[(--again)->column];
              store_lanes(lanes_of(rest) - again->block.transposed_times(lanes_of(solution[row])),
                          rest.data());
            }
      }
  }

  void
  LineSweeps::share_values()
  {
    if (cell_layout->n_mpi_processes() == 1)
      return;
    Messages<Quadruple> outgoing, incoming;
    auto                range = cell_layout->import_indices().begin();
    for (const auto &[rank, count] : cell_layout->import_targets())
      for (std::vector<Quadruple> &message = outgoing[rank]; message.size() < count; ++range)
        for (Index cell = range->first; cell < range->second; ++cell)
          message.push_back(solution[rows[cell]]);
    for (const auto &[rank, count] : cell_layout->ghost_targets())
      incoming[rank].resize(count);
    exchange_messages(outgoing, incoming, cell_layout->get_mpi_communicator());
    auto ghost = solution.begin() + rests.size();
    for (const auto &[rank, message] : incoming)
      ghost = std::copy(message.begin(), message.end(), ghost);
  }

  void
  LineSweeps::forward(double *const residuals)
  {
    split.run([&](const Index p, Index, Index) { sweep_forward(parts[p], residuals); });
    share_values();
    split.run([&](const Index p, Index, Index) {
      for (const auto &[row, coupling] : parts[p].lagging)
        residuals[line_of[lines.entries[row]]] -=
          coupling.block.times(lanes_of(solution[coupling.column]))[0];
    });
  }

  void
  LineSweeps::backward(const double *const corrections)
  {
    split.run([&](const Index p, Index, Index) {
      for (Index line = parts[p].first_line; line < parts[p].end_line; ++line)
        for (Index row = lines.offsets[line]; row < lines.offsets[line + 1]; ++row)
          solution[row][0] += corrections[line];
    });
    share_values();
    split.run([&](const Index p, Index, Index) {
      for (const auto &[row, coupling] : parts[p].lagging)
        store_lanes(lanes_of(rests[row]) -
                      coupling.block.times(lanes_of(solution[coupling.column])),
                    rests[row].data());
    });
    split.run([&](const Index p, Index, Index) { sweep_backward(parts[p], corrections); });
  }
} // namespace MFD::internal
