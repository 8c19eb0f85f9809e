#include "rim.h"

#include <mutex>

#include "base/communication.h"
#include "base/huge_pages.h"
#include "base/threads.h"
#include "dofs/local_dofs.h"
#include "lac/assembly/local_constraints.h"

namespace MFD::internal
{
  template <int dim>
  Rim<dim>::Rim(const DoFHandler<dim> &dof_handler,
                const BoundaryData    &boundary,
                const Jumps<dim>      &jumps)
    : is_on_rim(boundary.is_fixed)
    , dof_handler(dof_handler)
    , boundary(boundary)
    , jumps(jumps)
  {
    std::vector<Index> dofs;
    for (Index c = 0; jumps.exist() && c < dof_handler.mesh().n_cells(); ++c)
      if (jumps.reach(c))
        {
          get_local_dofs(dof_handler, c, dofs);
          for (const Index dof : dofs)
            is_on_rim[dof] = 1;
        }
    for (const FaceTerm &term : boundary.terms)
      for (Index i = 0; i < term.transfer.m(); ++i)
        is_on_rim[term.dofs[i]] = 1;
    if (n_ranks(dof_handler.mesh().communicator()) > 1)
      {
        Vector marks(dof_handler.partitioner());
        std::copy(is_on_rim.begin(), is_on_rim.end(), marks.begin());
        marks.compress(dealii::VectorOperation::add);
        marks.update_ghost_values();
        for (Index i = 0; i < is_on_rim.size(); ++i)
          is_on_rim[i] = marks.local_element(i) > 0;
      }

    std::vector<char> is_at_rim(dof_handler.mesh().n_cells());
    const auto       &layout = *dof_handler.partitioner();
    parallel_for(is_at_rim.size(), [&](const Index c) {
      const auto entities = dof_handler.cell_entities(c);
      is_at_rim[c]        = std::any_of(entities.begin(), entities.end(), [&](const Index entity) {
        return dof_handler.n_dofs_on(entity) > 0 &&
               is_on_rim[layout.global_to_local(dof_handler.dof_index(entity))];
      });
    });
    for (Index c = 0; c < is_at_rim.size(); ++c)
      if (is_at_rim[c])
        cells.push_back(c);
  }

  template <int dim>
  RimTerms
  Rim<dim>::collect(const CellWorker<dim> &worker, const bool with_couplings) const
  {
    std::map<Index, RimTerms> blocks;
    std::mutex                mutex;
    const double              whole_jump = jumps.size();
    const std::vector<char>   one =
      whole_jump > 0 ? constant_function(dof_handler) : std::vector<char>();
    const auto collect_range = [&](const Index begin, const Index end) {
      CellWorker<dim>     own_worker = worker;
      CellSystem          local;
      std::vector<Index>  dofs;
      std::vector<double> offsets;
      RimTerms            block;
      std::size_t         bound = 0;
      for (Index place = begin; place < end && with_couplings; ++place)
        {
          get_local_dofs(dof_handler, cells[place], dofs);
          bound += dofs.size() * dofs.size();
        }
      reserve_large(block.couplings, bound); // untouched pages cost nothing
      for (Index place = begin; place < end; ++place)
        {
          get_local_dofs(dof_handler, cells[place], dofs);
          local.clear(dofs.size());
          own_worker({dof_handler, cells[place]}, local.matrix, local.rhs);
          offsets.assign(dofs.size(), 0.);
          jumps.add(cells[place], offsets);
          for (Index i = 0, first_mode = 0; i < dofs.size(); ++i)
            {
              first_mode = whole_jump > 0 && one[dofs[i]] ? i : first_mode;
              if (is_on_rim[dofs[i]])
                block.loads.emplace_back(dofs[i], local.rhs[i]);
              for (Index j = 0; j < dofs.size() && with_couplings; ++j)
                if ((is_on_rim[dofs[i]] || boundary.is_fixed[dofs[j]]) && local.matrix(i, j) != 0)
                  {
                    block.couplings.push_back({dofs[i], dofs[j], local.matrix(i, j)});
                    if (whole_jump > 0)
                      block.jumps.push_back(
                        {offsets[j] - one[dofs[j]] * offsets[first_mode], offsets[i] / whole_jump});
                  }
            }
        }
      const std::lock_guard lock(mutex);
      blocks[begin] = std::move(block);
    };
    collectively(dof_handler.mesh().communicator(),
                 [&] { for_each_range(cells.size(), collect_range); });

    RimTerms all = std::move(blocks.extract(0).mapped());
    for (const auto &[begin, block] : blocks)
      {
        all.couplings.insert(all.couplings.end(), block.couplings.begin(), block.couplings.end());
        all.jumps.insert(all.jumps.end(), block.jumps.begin(), block.jumps.end());
        all.loads.insert(all.loads.end(), block.loads.begin(), block.loads.end());
      }
    return all;
  }

  template class Rim<2>;
  template class Rim<3>;
} // namespace MFD::internal
