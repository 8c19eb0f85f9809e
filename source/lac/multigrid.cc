#include <mfdeal/lac/multigrid.h>

#include "base/communication.h"
#include "dofs/local_dofs.h"
#include "trilinos.h"
#include "v_cycle.h"

namespace MFD
{
  using namespace internal;

  template <int dim>
  void
  PreconditionMultigrid::initialize(const DoFHandler<dim> &dof_handler, const Matrix &matrix)
  {
    cycle                 = nullptr;
    MPI_Comm communicator = dof_handler.mesh().communicator();
    n_rows                = dof_handler.partitioner()->locally_owned_size();
    AssertThrow(dof_handler.space() != Space::edges,
                ExcNotApplicable("The multigrid has no coarse spaces for edges."));
    AssertThrow(!on_any_rank(matrix.m() != dof_handler.n_dofs() || matrix.local_size() != n_rows,
                             communicator),
                ExcInput("The matrix, with ",
                         matrix.m(),
                         " rows, is not one on the ",
                         dof_handler.n_dofs(),
                         " degrees of freedom of the DoFHandler."));
    const SparseRows rows = rows_of(matrix);
    collectively(communicator, [&] {
      for (int i = 0; i < rows.n_rows; ++i)
        AssertThrow(rows.entries[rows.diagonal_place(i)] > 0,
                    ExcInput("The multigrid needs a positive diagonal, but row ",
                             rows.layout->local_to_global(i),
                             " has ",
                             rows.entries[rows.diagonal_place(i)],
                             "."));
    });

    std::vector<char> constant = constant_function(dof_handler);
    constant.resize(n_rows);
    cycle           = v_cycle(rows, constant);
    observed_matrix = Observer<Matrix>(matrix);
    arrays          = storage_of(matrix);
  }

  void
  PreconditionMultigrid::apply(const ArrayView<const double> &rhs,
                               const ArrayView<double>       &result) const
  {
    AssertThrow(cycle, ExcInput("The PreconditionMultigrid has no matrix yet: call initialize()."));
    const Matrix *const matrix = observed_matrix.get();
    AssertThrow(matrix != nullptr && storage_of(*matrix) == arrays &&
                  matrix->local_size() == n_rows,
                ExcInput("The matrix of the PreconditionMultigrid was destroyed or set up anew: "
                         "call initialize()."));
    AssertThrow(rhs.size() == n_rows && result.size() == n_rows &&
                  (n_rows == 0 || rhs.data() != result.data()),
                ExcInput("The PreconditionMultigrid needs two distinct vectors of the ",
                         n_rows,
                         " locally owned entries."));
    cycle(rhs.data(), result.data());
  }

  template void
  PreconditionMultigrid::initialize(const DoFHandler<2> &, const Matrix &);
  template void
  PreconditionMultigrid::initialize(const DoFHandler<3> &, const Matrix &);
} // namespace MFD
