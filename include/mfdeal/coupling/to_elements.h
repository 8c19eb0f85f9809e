#pragma once

#include <mfdeal/numerics/solution.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/trilinos_vector.h>

namespace MFD
{
  /**
   * The u of a @p solution as a finite element function, with its ghost entries, ready for
   * dealii::FEValues and dealii::DataOut. The @p dof_handler is on the Triangulation of the @p
   * mesh.
   *
   *     dof_handler.distribute_dofs(dealii::FE_Q<3>(1));
   *     const auto u = MFD::interpolate_solution(mesh, solution, dof_handler);
   *
   * `FE_Q(1)` and `FE_SimplexP(1)` get the nodal method's vertex values. Those at hanging nodes
   * give way to deal.II's constraints, so that the function is continuous. `FE_DGQ(k)` and
   * `FE_SimplexDGP(k)` get each cell's linear function or polynomial, from any method.
   *
   * Collective.
   */
  template <int dim>
  dealii::TrilinosWrappers::MPI::Vector
  interpolate_solution(const Mesh<dim>               &mesh,
                       const Solution<dim>           &solution,
                       const dealii::DoFHandler<dim> &dof_handler);

  /**
   * The flux of a mixed @p solution as a function @f$ F_h @f$ in H(div), with its ghost entries. It
   * has the solution's total through each face, so on each cell
   * @f[ \int_P \operatorname{div} F_h = \sum_f q_f, @f]
   * and its divergence is zero at every point of a cell without sources.
   *
   *     dof_handler.distribute_dofs(dealii::FE_RaviartThomas<3>(0));
   *     const auto flux = MFD::interpolate_flux(mesh, solution, dof_handler);
   *
   * On simplices, take `FESystem(FE_SimplexDGP(1), dim)`, which holds their Raviart-Thomas
   * functions. On a face with hanging nodes H(div) leaves room for one total only: the fine faces
   * share it equally, and their cells pass the differences to each other. On warped hexahedra trust
   * the totals; within the cells the element misses even constants. Agglomerates need a multiscale
   * solution, since with the mean of the rock their inner faces have no flux. Collective.
   */
  template <int dim>
  dealii::TrilinosWrappers::MPI::Vector
  interpolate_flux(const Mesh<dim>               &mesh,
                   const Solution<dim>           &solution,
                   const dealii::DoFHandler<dim> &dof_handler);
} // namespace MFD
