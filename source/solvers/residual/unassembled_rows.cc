#include "unassembled_rows.h"

#include <mutex>

#include "base/huge_pages.h"
#include "dofs/local_dofs.h"
#include "lac/assembly/local_constraints.h"

namespace MFD::internal
{
  template <int dim>
  UnassembledRows<dim>::UnassembledRows(const Discretization<dim>      &method,
                                        const FixedValues              &fixed,
                                        const std::vector<MatrixBlock> &blocks,
                                        const std::vector<Index>       &irregular)
    : is_unassembled(fixed.is_fixed)
    , method(method)
    , fixed(fixed)
  {
    const DoFHandler<dim> &dof_handler = method.dof_handler;
    const auto             mark        = [&](const std::vector<Index> &rows) {
      for (const Index row : rows)
        is_unassembled[row] = 1;
    };
    std::vector<Index> dofs;
    for (Index c = 0; method.jumps.exist() && c < dof_handler.mesh().n_cells(); ++c)
      if (method.jumps.reach(c))
        {
          get_local_dofs(dof_handler, c, dofs);
          mark(dofs);
        }
    for (const Index c : irregular)
      {
        get_local_dofs(dof_handler, c, dofs);
        mark(dofs);
      }
    for (const MatrixBlock &block : blocks)
      mark(block.dofs);
    if (n_ranks(method.mesh.communicator()) > 1)
      {
        Vector marks(dof_handler.partitioner());
        std::copy(is_unassembled.begin(), is_unassembled.end(), marks.begin());
        add_ghosts(marks);
        update_ghosts(marks);
        for (Index i = 0; i < is_unassembled.size(); ++i)
          is_unassembled[i] = marks.local_element(i) > 0;
      }

    std::vector<char> has_such_row(dof_handler.mesh().n_cells());
    parallel_for(has_such_row.size(), [&](const Index c) {
      const auto entities = dof_handler.cell_entities(c);
      has_such_row[c]     = std::any_of(entities.begin(), entities.end(), [&](const Index entity) {
        return dof_handler.n_dofs_on(entity) > 0 && is_unassembled[local_dof(dof_handler, entity)];
      });
    });
    for (Index c = 0; c < has_such_row.size(); ++c)
      if (has_such_row[c])
        cells.push_back(c);
  }

  /// Appends the entries of the @p matrix of a @p cell with these @p dofs that are needed to the @p
  /// list.
  template <int dim>
  void
  UnassembledRows<dim>::append(const Index               cell,
                               const std::vector<Index> &dofs,
                               const FullMatrix<double> &matrix,
                               CellEntries              &list) const
  {
    const double        whole_jump = method.jumps.size();
    std::vector<double> offsets(whole_jump > 0 ? dofs.size() : 0);
    if (whole_jump > 0)
      method.jumps.add(cell, offsets);
    for (Index i = 0, first_mode = 0; i < dofs.size(); ++i)
      {
        first_mode = method.constant_mode[dofs[i]] ? i : first_mode;
        for (Index j = 0; j < dofs.size(); ++j)
          if ((is_unassembled[dofs[i]] || fixed.is_fixed[dofs[j]]) && matrix(i, j) != 0)
            {
              list.entries.push_back({dofs[i], dofs[j], matrix(i, j)});
              if (whole_jump > 0)
                list.jumps.push_back(
                  {offsets[j] - method.constant_mode[dofs[j]] * offsets[first_mode],
                   offsets[i] / whole_jump});
            }
      }
  }

  template <int dim>
  CellEntries
  UnassembledRows<dim>::collect(const typename Discretization<dim>::Part part) const
  {
    const bool                   has_matrix = part == Discretization<dim>::Part::system;
    std::map<Index, CellEntries> lists;
    std::mutex                   mutex;
    const auto                   collect_range = [&](const Index begin, const Index end) {
      CellWorker<dim>    worker = method.worker(part);
      CellSystem         local;
      std::vector<Index> dofs;
      CellEntries        list;
      std::size_t        bound = 0;
      for (Index place = begin; place < end && has_matrix; ++place)
        {
          get_local_dofs(method.dof_handler, cells[place], dofs);
          bound += dofs.size() * dofs.size();
        }
      reserve_large(list.entries, bound); // untouched pages cost nothing
      for (Index place = begin; place < end; ++place)
        {
          get_local_dofs(method.dof_handler, cells[place], dofs);
          local.clear(dofs.size());
          worker({method.dof_handler, cells[place]}, local.matrix, local.rhs);
          for (Index i = 0; i < dofs.size(); ++i)
            if (is_unassembled[dofs[i]])
              list.loads.emplace_back(dofs[i], local.rhs[i]);
          if (has_matrix)
            append(cells[place], dofs, local.matrix, list);
        }
      const std::lock_guard lock(mutex);
      lists[begin] = std::move(list);
    };
    collectively(method.mesh.communicator(), [&] { for_each_range(cells.size(), collect_range); });

    CellEntries all = std::move(lists.extract(0).mapped());
    for (const auto &[begin, list] : lists)
      {
        all.entries.insert(all.entries.end(), list.entries.begin(), list.entries.end());
        all.jumps.insert(all.jumps.end(), list.jumps.begin(), list.jumps.end());
        all.loads.insert(all.loads.end(), list.loads.begin(), list.loads.end());
      }
    return all;
  }

  template class UnassembledRows<2>;
  template class UnassembledRows<3>;
} // namespace MFD::internal
