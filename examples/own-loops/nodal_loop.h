// The nodal method on the public calls: -div(K grad u) = g, with u given on the boundary.
#pragma once

#include <mfdeal/lac/assemble.h>
#include <mfdeal/lac/multigrid.h>
#include <mfdeal/local/nodal_values.h>
#include <mfdeal/numerics/vector_tools.h>
#include <mfdeal/solvers/solver.h>

#include <deal.II/lac/solver_cg.h>

template <int dim>
MFD::Solution<dim>
nodal_loop(const MFD::Mesh<dim>        &mesh,
           const MFD::Problem<dim>     &problem,
           const dealii::Function<dim> &boundary_values,
           const double                 tolerance)
{
  MFD::DoFHandler<dim> dof_handler(mesh);
  dof_handler.distribute_dofs(MFD::Space::nodes);
  dealii::AffineConstraints<double> constraints;
  for (const MFD::BoundaryId id : mesh.boundary_ids())
    MFD::VectorTools::interpolate_boundary_values(dof_handler, id, boundary_values, constraints);
  constraints.close();

  // Each thread gets a copy of the worker, and so of what that captures by value.
  MFD::NodalValues<dim>    values;
  MFD::CellQuadrature<dim> quadrature;
  const auto               worker =
    [&problem, values, quadrature](const auto &cell, auto &matrix, auto &rhs) mutable {
      values.reinit(cell);
      values.stiffness_matrix(problem.diffusion.average(cell, quadrature), matrix);
      for (const auto &[x, weight] : quadrature.reinit(cell))
        {
          const double load = weight * problem.source.value(cell, x);
          for (unsigned int v = 0; v < values.n_dofs(); ++v)
            rhs(v) += load * values.shape_value(v, x);
        }
    };
  dealii::TrilinosWrappers::SparseMatrix matrix;
  dealii::TrilinosWrappers::MPI::Vector  rhs;
  MFD::assemble(dof_handler, constraints, worker, matrix, rhs);

  MFD::PreconditionMultigrid preconditioner;
  preconditioner.initialize(dof_handler, matrix);
  dealii::TrilinosWrappers::MPI::Vector u(dof_handler.locally_owned_dofs(), mesh.communicator());
  dealii::ReductionControl              control(1000, 0, tolerance);
  dealii::SolverCG<decltype(u)>(control).solve(matrix, u, rhs, preconditioner);
  constraints.distribute(u);
  return MFD::make_solution(dof_handler, u, problem);
}
