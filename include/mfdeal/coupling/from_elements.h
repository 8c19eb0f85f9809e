#pragma once

#include <mfdeal/numerics/coefficient.h>

#include <deal.II/dofs/dof_handler.h>

namespace MFD
{
  namespace internal
  {
    /// The coefficient of type T from the components of a finite element function that start at @p
    /// first_component. Its vector has this @p size, and these owned @p entries.
    template <typename T, int dim>
    Coefficient<dim, T>
    element_coefficient(const Mesh<dim>                       &mesh,
                        const dealii::DoFHandler<dim>         &dof_handler,
                        std::size_t                            size,
                        const std::function<double(DoFIndex)> &entries,
                        unsigned int                           first_component);
  } // namespace internal

  /**
   * One @p component of a finite element function, as a coefficient on @p mesh.
   *
   *     const auto u      = MFD::scalar_coefficient(mesh, fe_dof_handler, temperature);
   *     problem.diffusion = [u](const auto &cell, const auto &x) { return 1 + u.value(cell, x); };
   *
   * It keeps the function's best linear fit on each cell, which is all that the mimetic methods see
   * of a coefficient, so the @p dof_handler and the @p vector may change afterwards. The vector
   * needs no ghost entries. Collective.
   */
  template <int dim, typename VectorType>
  ScalarCoefficient<dim>
  scalar_coefficient(const Mesh<dim>               &mesh,
                     const dealii::DoFHandler<dim> &dof_handler,
                     const VectorType              &vector,
                     const unsigned int             component = 0)
  {
    return internal::element_coefficient<double>(
      mesh,
      dof_handler,
      vector.size(),
      [&](const DoFIndex dof) -> double { return vector(dof); },
      component);
  }

  /**
   * The same for the dim components that start at @p first_component, such as a velocity.
   *
   *     problem.advection = MFD::vector_coefficient(mesh, stokes_dof_handler, stokes_solution);
   */
  template <int dim, typename VectorType>
  VectorCoefficient<dim>
  vector_coefficient(const Mesh<dim>               &mesh,
                     const dealii::DoFHandler<dim> &dof_handler,
                     const VectorType              &vector,
                     const unsigned int             first_component = 0)
  {
    return internal::element_coefficient<Tensor<1, dim>>(
      mesh,
      dof_handler,
      vector.size(),
      [&](const DoFIndex dof) -> double { return vector(dof); },
      first_component);
  }
} // namespace MFD
