// The mixed method of any degree above 1 on the public calls: -div(K grad u) = g, with u given on
// the boundary.
#pragma once

#include <mfdeal/lac/assemble.h>
#include <mfdeal/lac/multigrid.h>
#include <mfdeal/numerics/vector_tools.h>
#include <mfdeal/polynomials/polynomial_values.h>
#include <mfdeal/solvers/solver.h>

#include <deal.II/lac/solver_cg.h>

template <int dim>
MFD::Solution<dim>
higher_degree_loop(const MFD::Mesh<dim>        &mesh,
                   const MFD::Problem<dim>     &problem,
                   const dealii::Function<dim> &boundary_values,
                   const unsigned int           degree,
                   const double                 tolerance)
{
  MFD::DoFHandler<dim> dof_handler(mesh, degree);
  dof_handler.distribute_dofs(MFD::Space::faces);
  dealii::AffineConstraints<double> constraints;
  for (const MFD::BoundaryId id : mesh.boundary_ids())
    MFD::VectorTools::interpolate_boundary_values(dof_handler, id, boundary_values, constraints);
  constraints.close();

  // The cells' polynomials are eliminated here, and make_solution() recovers them.
  const auto worker = [&problem, values = MFD::PolynomialValues<dim>()](
                        const auto &cell, auto &matrix, auto &rhs) mutable {
    values.reinit(cell);
    const MFD::CondensedCell<dim> system = values.condense(problem.diffusion);
    system.system_matrix(matrix);
    system.system_rhs(values.load(problem.source), rhs);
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
