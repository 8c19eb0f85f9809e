#pragma once

#include <mfdeal/dofs/dof_tools.h>
#include <mfdeal/numerics/coefficient.h>

#include <deal.II/base/function.h>

namespace MFD
{
  namespace internal
  {
    /// The interpolant of @p function on the @p wanted degrees of freedom.
    template <int dim>
    std::vector<std::pair<DoFIndex, double>>
    interpolant(const DoFHandler<dim>       &dof_handler,
                const dealii::Function<dim> &function,
                const dealii::IndexSet      &wanted);
  } // namespace internal

  /// Interpolants and boundary values, as in dealii::VectorTools.
  namespace VectorTools
  {
    /**
     * Sets the locally owned entries of @p vector to the interpolant of @p function: its vertex
     * values, face values (see StaticCondensation) or cell means if it is scalar, and its mean
     * tangential or normal components if it has dim components. Collective.
     */
    template <int dim, typename VectorType>
    void
    interpolate(const DoFHandler<dim>       &dof_handler,
                const dealii::Function<dim> &function,
                VectorType                  &vector)
    {
      for (const auto &[dof, value] :
           internal::interpolant(dof_handler, function, dof_handler.locally_owned_dofs()))
        vector(dof) = value;
      vector.compress(dealii::VectorOperation::insert);
    }

    /// Constrains the degrees of freedom on the boundary part @p id to the interpolant, unless they
    /// are constrained already. Collective.
    template <int dim>
    void
    interpolate_boundary_values(const DoFHandler<dim>             &dof_handler,
                                const BoundaryId                   id,
                                const dealii::Function<dim>       &function,
                                dealii::AffineConstraints<double> &constraints)
    {
      for (const auto &[dof, value] : internal::interpolant(
             dof_handler, function, DoFTools::extract_boundary_dofs(dof_handler, {id})))
        if (!constraints.is_constrained(dof))
          {
            constraints.add_line(dof);
            constraints.set_inhomogeneity(dof, value);
          }
    }
  } // namespace VectorTools
} // namespace MFD
