#include <mfdeal/base/definite.h>
#include <mfdeal/lac/cellwise.h>

#include "base/communication.h"
#include "cellwise_cycle.h"
#include "dofs/local_dofs.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// Marks the constrained ones by local number.
    template <int dim>
    std::vector<char>
    fixed_modes(const DoFHandler<dim>                   &dof_handler,
                const dealii::AffineConstraints<double> &constraints)
    {
      std::vector<char> is_fixed(n_local_dofs(dof_handler));
      collectively(dof_handler.mesh().communicator(), [&] {
        for (Index f = 0; f < dof_handler.n_entities(); ++f)
          for (Index k = 0; k < dof_handler.n_dofs_on(f); ++k)
            {
              const DoFIndex dof            = dof_handler.dof_index(f, k);
              const bool     is_constrained = constraints.is_constrained(dof);
              AssertThrow(is_constrained == constraints.is_constrained(dof - k) &&
                            (!is_constrained || constraints.get_constraint_entries(dof)->empty()),
                          ExcNotApplicable("A CellwiseMatrix takes only constraints that fix whole "
                                           "faces, unlike those at degree of freedom ",
                                           dof,
                                           "."));
              is_fixed[local_dof(dof_handler, f) + k] = is_constrained;
            }
      });
      return is_fixed;
    }
  } // namespace

  template <int dim>
  CellwiseMatrix::CellwiseMatrix(const DoFHandler<dim>                   &dof_handler,
                                 const dealii::AffineConstraints<double> &constraints,
                                 const CellDiffusion<dim>                &diffusion,
                                 const std::function<double(Index)>      &reaction)
  {
    dof_handler.face_modes();
    const FormWorker<dim> worker = [&, values = MixedValues<dim>()](
                                     const DoFCellAccessor<dim> &cell, CellwiseForm &form) mutable {
      const SymmetricTensor<2, dim> K = diffusion(cell);
      AssertThrow(is_definite(K),
                  ExcInput("The K of cell ",
                           cell.mesh().global_index(cell.index()),
                           " is not positive definite."));
      values.reinit(cell);
      form.reinit(values, K);
      form.absorption = reaction ? reaction(cell.index()) * cell.measure() : 0;
      AssertThrow(form.absorption >= 0, ExcInput("The reaction must not be negative."));
    };
    const auto faces = std::make_shared<CellwiseOperator>(
      dof_handler, worker, fixed_modes(dof_handler, constraints));
    product.n_rows = cycle.n_rows = faces->layout->locally_owned_size();
    product.function = [faces, free = std::vector<double>(product.n_rows)](const double *argument,
                                                                           double *result) mutable {
      for (Index i = 0; i < free.size(); ++i)
        free[i] = faces->is_fixed[i] ? 0 : argument[i];
      faces->multiply(free.data(), result);
    };
    cycle.function =
      [own = std::make_shared<CellwiseCycle>(dof_handler.mesh(), faces, CellwiseTerms())](
        const double *argument, double *result) { own->precondition(argument, result); };
  }

  void
  CellwiseMatrix::Map::apply(const ArrayView<const double> &argument,
                             const ArrayView<double>       &result) const
  {
    AssertThrow(argument.size() == n_rows && result.size() == n_rows &&
                  (n_rows == 0 || argument.data() != result.data()),
                ExcInput("A CellwiseMatrix needs two distinct vectors of the ",
                         n_rows,
                         " locally owned entries."));
    function(argument.data(), result.data());
  }

#define INSTANTIATE(dim)                                                             \
  template CellwiseMatrix::CellwiseMatrix(const DoFHandler<dim> &,                   \
                                          const dealii::AffineConstraints<double> &, \
                                          const CellDiffusion<dim> &,                \
                                          const std::function<double(Index)> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
