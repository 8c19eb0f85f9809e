#include "local_constraints.h"

#include <mfdeal/base/exceptions.h>
#include <mfdeal/base/lists.h>

#include "base/communication.h"

namespace MFD::internal
{
  void
  CellSystem::clear(const Index n)
  {
    if (matrix.m() != n || matrix.n() != n)
      matrix.reinit(n, n, true);
    if (rhs.size() != n)
      rhs.reinit(n, true);
    std::fill_n(&matrix(0, 0), n * n, 0.);
    std::fill_n(rhs.begin(), n, 0.);
  }

  void
  CellSystem::check_size(const Index n) const
  {
    AssertThrow(matrix.m() == n && matrix.n() == n && rhs.size() == n,
                ExcInput("The cell worker left a ",
                         matrix.m(),
                         " by ",
                         matrix.n(),
                         " matrix and a right-hand side of ",
                         rhs.size(),
                         " on a cell with ",
                         n,
                         " degrees of freedom."));
  }

  LocalConstraints::LocalConstraints(const dealii::AffineConstraints<double> &constraints,
                                     Layout                                   dofs)
    : layout(std::move(dofs))
  {
    MPI_Comm communicator = layout->get_mpi_communicator();
    if (!on_any_rank(constraints.n_constraints() > 0, communicator))
      return;
    lines.resize(layout->locally_owned_size() + layout->n_ghost_indices());
    std::vector<char> is_set(lines.size());
    collectively(communicator, [&] {
      AssertThrow(constraints.n_constraints() == 0 || constraints.is_closed(),
                  ExcInput("The constraints are open: call close()."));
      for (const Line &line : constraints.get_lines())
        {
          DoFIndex highest = line.index;
          for (const auto &[master, weight] : line.entries)
            highest = std::max(highest, master);
          AssertThrow(highest < layout->size(),
                      ExcInput("A constraint names degree of freedom ",
                               highest,
                               ", but the DoFHandler has ",
                               layout->size(),
                               "."));
          has_masters = has_masters || !line.entries.empty();
          if (layout->in_local_range(line.index) || layout->is_ghost_entry(line.index))
            {
              lines[layout->global_to_local(line.index)]  = &line;
              is_set[layout->global_to_local(line.index)] = 1;
            }
        }
    });
    AssertThrow(!on_any_rank(with_ghosts(layout, is_set) != is_set, communicator),
                ExcInput("The ranks disagree on the constraints: each needs those of all its "
                         "locally relevant degrees of freedom."));
  }

  void
  LocalConstraints::append_masters(std::vector<DoFIndex> &dofs) const
  {
    for (Index i = 0, n = has_masters ? dofs.size() : 0; i < n; ++i)
      if (const Line *const line = line_of(dofs[i]))
        for (const auto &[master, weight] : line->entries)
          if (!contains(dofs, master))
            dofs.push_back(master);
  }

  void
  LocalConstraints::condense(const std::vector<DoFIndex> &dofs, CellSystem &local) const
  {
    const Index n = local.rhs.size(), all = dofs.size();
    if (all > n)
      {
        const dealii::FullMatrix<double> own = local.matrix;
        local.matrix.reinit(all, all);
        local.matrix.fill(own);
        local.rhs.grow_or_shrink(all);
      }

    dealii::FullMatrix<double> &A = local.matrix;
    for (Index j = 0; j < n; ++j)
      if (const Line *const line = line_of(dofs[j]))
        {
          for (Index i = 0; i < n; ++i)
            local.rhs[i] -= A(i, j) * line->inhomogeneity;
          for (const auto &[master, weight] : line->entries)
            for (Index i = 0, m = position(dofs, master); i < n; ++i)
              A(i, m) += weight * A(i, j);
        }
    for (Index i = 0; i < n; ++i)
      if (const Line *const line = line_of(dofs[i]))
        {
          for (const auto &[master, weight] : line->entries)
            {
              const Index m = position(dofs, master);
              A.add_row(m, weight, i);
              local.rhs[m] += weight * local.rhs[i];
            }
          local.rhs[i] = 0;
          A(i, i)      = A(i, i) != 0 ? std::abs(A(i, i)) : A.all_zero() ? 1 : A.linfty_norm();
        }
  }
} // namespace MFD::internal
