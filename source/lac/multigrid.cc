#include <mfdeal/lac/multigrid.h>

#include "anisotropy.h"
#include "base/communication.h"
#include "dofs/local_dofs.h"
#include "thin_cell_cycles.h"
#include "trilinos.h"
#include "v_cycle.h"

namespace MFD
{
  using namespace internal;

  template <int dim>
  void
  PreconditionMultigrid::initialize(const DoFHandler<dim>    &dof_handler,
                                    const Matrix             &matrix,
                                    const CellDiffusion<dim> &given_diffusion)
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

    const CellDiffusion<dim> diffusion =
      given_diffusion ? given_diffusion : [](const CellAccessor<dim> &) {
        return dealii::unit_symmetric_tensor<dim>();
      };
    std::vector<char> one        = constant_function(dof_handler);
    const Anisotropy  anisotropy = Anisotropy::of(dof_handler.mesh(), diffusion);
    const bool        is_warped  = on_any_rank(contains(one, 0), communicator);
    if (anisotropy.is_thin && dof_handler.space() == Space::nodes)
      cycle = thin_nodal_cycle(dof_handler, rows, diffusion, anisotropy);
    else if (anisotropy.is_thin && dof_handler.space() == Space::faces &&
             (is_warped || anisotropy.is_skewed))
      cycle = thin_mixed_cycle(dof_handler, rows, diffusion, anisotropy);
    else // the matrix itself shows the strong directions
      cycle = v_cycle(rows, std::move(one));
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
  PreconditionMultigrid::initialize(const DoFHandler<2> &,
                                    const Matrix &,
                                    const CellDiffusion<2> &);
  template void
  PreconditionMultigrid::initialize(const DoFHandler<3> &,
                                    const Matrix &,
                                    const CellDiffusion<3> &);
} // namespace MFD
