#include "cell_balance.h"

#include "base/huge_pages.h"
#include "dofs/local_dofs.h"

namespace MFD::internal
{
  template <int dim>
  CellBalance<dim>::CellBalance(const Discretization<dim>         &method,
                                const FixedValues                 &fixed,
                                const std::vector<MatrixBlock>    &blocks,
                                std::optional<std::vector<double>> assembled_load,
                                const std::vector<Index>          &irregular)
    : method(method)
    , fixed(fixed)
    , blocks(blocks)
    , layout(method.dof_handler.partitioner())
    , rows(method, fixed, blocks, irregular)
    , unassembled(rows.collect(Part::system))
  {
    const bool absorbs = !method.problem.reaction.is_zero() || method.problem.transient;
    if (absorbs && assembled_load)
      absorption = assembled(Part::absorption);
    else if (absorbs)
      set_unassembled_rows(rows.collect(Part::absorption), absorption);
    if (assembled_load)
      load = std::move(*assembled_load);
    set_unassembled_rows(unassembled, load);
    unassembled.loads = {};
    if (on_any_rank(!blocks.empty(), layout->get_mpi_communicator()))
      find_diagonals();
  }

  template <int dim>
  void
  CellBalance<dim>::update_load()
  {
    const bool has_load =
      on_any_rank(!method.data.source.is_zero(), layout->get_mpi_communicator()) ||
      method.problem.transient;
    load = has_load ? assembled(Part::load) : std::vector<double>();
    if (method.jumps.exist())
      unassembled.jumps = rows.collect(Part::system).jumps;
  }

  /// The owned rows of the right-hand side that is this @p part, without constraints.
  template <int dim>
  std::vector<double>
  CellBalance<dim>::assembled(const Part part)
  {
    const DoFHandler<dim> &dof_handler = method.dof_handler;
    const Index            n_cells     = dof_handler.mesh().n_cells();
    std::vector<Index>     dofs;
    for (Index c = cell_dofs.size(); c < n_cells; ++c)
      {
        get_local_dofs(dof_handler, c, dofs);
        cell_dofs.push_back(dofs);
      }

    // The cells' loads are summed in one order, so the result does not depend on the threads.
    std::vector<double> loads;
    resize_large(loads, cell_dofs.entries.size());
    collectively(layout->get_mpi_communicator(), [&] {
      for_each_range(n_cells, [&](const Index begin, const Index end) {
        const CellWorker<dim>  worker = method.worker(part);
        FullMatrix<double>     no_matrix;
        dealii::Vector<double> rhs;
        for (Index c = begin; c < end; ++c)
          {
            if (rhs.size() != cell_dofs[c].size())
              rhs.reinit(cell_dofs[c].size(), true);
            std::fill(rhs.begin(), rhs.end(), 0.);
            worker({dof_handler, c}, no_matrix, rhs);
            std::copy(rhs.begin(), rhs.end(), loads.begin() + cell_dofs.offsets[c]);
          }
      });
    });
    Vector sums;
    set_to_zero(sums, layout);
    for (std::size_t k = 0; k < loads.size(); ++k)
      sums.local_element(cell_dofs.entries[k]) += loads[k];
    add_ghosts(sums);
    return large_copy(sums);
  }

  /// Replaces the unassembled rows of the owned @p values by the sums of the loads of the @p cells
  /// of all ranks.
  template <int dim>
  void
  CellBalance<dim>::set_unassembled_rows(const CellEntries   &cells,
                                         std::vector<double> &values) const
  {
    Vector sums;
    set_to_zero(sums, layout);
    for (const auto &[row, value] : cells.loads)
      sums.local_element(row) += value;
    add_ghosts(sums);
    values.resize(layout->locally_owned_size());
    for (Index i = 0; i < values.size(); ++i)
      if (rows.is_unassembled[i])
        values[i] = sums.local_element(i);
  }

  template <int dim>
  void
  CellBalance<dim>::find_diagonals()
  {
    cell_diagonal.reinit(layout);
    whole_diagonal.reinit(layout);
    for (const auto &[row, column, value] : unassembled.entries)
      if (row == column)
        for (Vector *diagonal : {&cell_diagonal, &whole_diagonal})
          diagonal->local_element(row) += std::abs(value);
    for (const MatrixBlock &block : blocks)
      for (Index i = 0; i < block.dofs.size(); ++i)
        whole_diagonal.local_element(block.dofs[i]) += std::abs(block.entries(i, i));
    for (Vector *diagonal : {&cell_diagonal, &whole_diagonal})
      {
        add_ghosts(*diagonal);
        update_ghosts(*diagonal);
      }
  }

  template <int dim>
  std::vector<double>
  CellBalance<dim>::row_sums() const
  {
    Vector sums;
    set_to_zero(sums, layout);
    std::copy(absorption.begin(), absorption.end(), sums.begin());
    for (const auto &[row, column, value] : unassembled.entries)
      if (fixed.is_fixed[column] && method.constant_mode[column])
        sums.local_element(row) -= value;
    for (const MatrixBlock &block : blocks)
      for (Index i = 0; i < block.dofs.size(); ++i)
        {
          double sum = 0;
          for (Index j = 0; j < block.dofs.size(); ++j)
            if (!fixed.is_fixed[block.dofs[j]] && method.constant_mode[block.dofs[j]])
              sum += block.entries(i, j);
          for (const FarWeight &column : block.far_columns)
            if (column.is_constant_mode)
              sum += block.far_factors[i] * column.weight;
          sums.local_element(block.dofs[i]) += sum;
        }
    add_ghosts(sums);
    for (const auto &[dof, value] : fixed.values)
      sums.local_element(dof) = 0;
    return large_copy(sums);
  }

  template <int dim>
  void
  CellBalance<dim>::add_to_guess(InitialGuess &guess) const
  {
    for (Index i = 0; i < load.size(); ++i)
      guess.add_inflow(i, load[i]);
    for (Index i = 0; i < absorption.size(); ++i)
      guess.add_conductance(i, absorption[i], method.data.step.reference);
  }

  /// Returns the flow across the periodic sides.
  template <int dim>
  double
  CellBalance<dim>::subtract_unassembled_flows(const Potential &u,
                                               Vector          &residual,
                                               Vector          &gross) const
  {
    const std::vector<char> &constant_mode = method.constant_mode;
    double                   periodic_flow = 0;
    for (std::size_t k = 0; k < unassembled.entries.size(); ++k)
      {
        const auto &[row, column, value] = unassembled.entries[k];
        const auto [jump, crossing_share] =
          unassembled.jumps.empty() ? CellEntries::Jump{} : unassembled.jumps[k];
        // The difference of the high parts may cancel against the jump, so keep its rounding error.
        const Index  r              = reference_row(constant_mode, row);
        double       rounding_error = -constant_mode[column] * u.high.local_element(r);
        const double difference     = two_sum(u.high.local_element(column), rounding_error);
        const double flow =
          value * ((difference + jump) +
                   (rounding_error + (u.low.local_element(column) -
                                      constant_mode[column] * u.low.local_element(r))));
        residual.local_element(row) -= flow;
        gross.local_element(row) += std::abs(flow);
        periodic_flow += crossing_share * flow;
      }
    return periodic_flow;
  }

  /// Adds the load less what is absorbed, and returns the sum of the sizes of those flows. In a
  /// time step both hold the stored mass, and only their difference is a flow.
  template <int dim>
  double
  CellBalance<dim>::add_load(const Potential &u, Vector &residual, Vector &gross) const
  {
    const TimeStep &step      = method.data.step;
    const auto      add_range = [&](const Index begin, const Index end) {
      double sum = 0;
      for (Index i = begin; i < end; ++i)
        {
          const double source = load.empty() ? 0 : load[i];
          const double sink =
            absorption.empty() ?
                   0 :
                   absorption[i] * u.above(reference_row(method.constant_mode, i), step.reference);
          const double size = std::abs(source) + std::abs(sink);
          residual.local_element(i) += source - sink;
          gross.local_element(i) += size;
          sum += method.constant_mode[i] * (step.rate > 0 ? std::abs(source - sink) : size);
        }
      return sum;
    };
    const std::vector<double> sums = split_vector(layout->locally_owned_size()).collect(add_range);
    return std::accumulate(sums.begin(), sums.end(), 0.);
  }

  template <int dim>
  typename CellBalance<dim>::Sizes
  CellBalance<dim>::subtract_flows(const Potential          &u,
                                   ConservativeMatrix *const matrix,
                                   Vector                   &residual,
                                   Vector                   &gross) const
  {
    const double periodic_flow = subtract_unassembled_flows(u, residual, gross);
    add_ghosts(residual);
    add_ghosts(gross);
    if (matrix != nullptr)
      matrix->subtract_flows(u, rows.is_unassembled, residual.begin(), gross.begin());
    return {periodic_flow, add_load(u, residual, gross)};
  }

  template class CellBalance<2>;
  template class CellBalance<3>;
} // namespace MFD::internal
