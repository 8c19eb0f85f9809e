// The mixed method on the public calls: -div(K grad u) = g, with u given on the boundary.
#pragma once

#include <mfdeal/lac/assemble.h>
#include <mfdeal/lac/multigrid.h>
#include <mfdeal/local/static_condensation.h>
#include <mfdeal/numerics/vector_tools.h>
#include <mfdeal/solvers/solver.h>

#include <deal.II/lac/solver_cg.h>

template <int dim>
MFD::Solution<dim>
mixed_loop(const MFD::Mesh<dim>        &mesh,
           const MFD::Problem<dim>     &problem,
           const dealii::Function<dim> &boundary_values,
           const double                 tolerance)
{
  MFD::DoFHandler<dim> dof_handler(mesh);
  dof_handler.distribute_dofs(MFD::Space::faces);
  dealii::AffineConstraints<double> constraints;
  for (const MFD::BoundaryId id : mesh.boundary_ids())
    MFD::VectorTools::interpolate_boundary_values(dof_handler, id, boundary_values, constraints);
  constraints.close();

  // The fluxes and cell values are eliminated here, and make_solution() recovers them.
  MFD::StaticCondensation<dim> condensation;
  MFD::CellQuadrature<dim>     quadrature;
  const auto                   worker =
    [&problem, condensation, quadrature](const auto &cell, auto &matrix, auto &rhs) mutable {
      condensation.reinit(cell, problem.diffusion.average(cell, quadrature));
      condensation.system_matrix(matrix);
      condensation.system_rhs(problem.source.average(cell, quadrature), rhs);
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
