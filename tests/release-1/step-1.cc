// From deal.II's step-3 to the nodal method: -laplace u = 1 on a square, with u = 0 around it.
#include <mfdeal/dofs/dof_tools.h>
#include <mfdeal/local/nodal_values.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/data_out.h>

#include <cstdio>
#include <fstream>

using namespace dealii;

int
main()
{
  // A deal.II mesh as usual, with hanging nodes around its middle.
  Triangulation<2> triangulation;
  GridGenerator::hyper_cube(triangulation, -1, 1);
  triangulation.refine_global(5);
  for (const auto &cell : triangulation.active_cell_iterators())
    if (cell->center().norm() < 0.5)
      cell->set_refine_flag();
  triangulation.execute_coarsening_and_refinement();

  // MFD::Mesh takes a cell with a hanging node as a pentagon, so only the boundary needs
  // constraints.
  const MFD::Mesh<2> mesh(triangulation);
  MFD::DoFHandler<2> dof_handler(mesh);
  dof_handler.distribute_dofs(MFD::Space::nodes);
  AffineConstraints<double> constraints;
  MFD::DoFTools::make_zero_boundary_constraints(dof_handler, constraints);
  constraints.close();

  DynamicSparsityPattern dynamic_sparsity(dof_handler.n_dofs());
  MFD::DoFTools::make_sparsity_pattern(dof_handler, dynamic_sparsity, constraints);
  SparsityPattern sparsity;
  sparsity.copy_from(dynamic_sparsity);
  SparseMatrix<double> matrix(sparsity);
  Vector<double>       rhs(dof_handler.n_dofs()), solution(dof_handler.n_dofs());

  // NodalValues takes the place of FEValues. It gives the whole cell matrix, without quadrature.
  MFD::NodalValues<2>                  values;
  FullMatrix<double>                   cell_matrix;
  Vector<double>                       cell_rhs;
  std::vector<types::global_dof_index> dof_indices;
  for (const auto &cell : dof_handler.active_cell_iterators())
    {
      values.reinit(cell);
      values.stiffness_matrix(unit_symmetric_tensor<2>(), cell_matrix);
      cell_rhs.reinit(values.n_dofs());
      for (unsigned int i = 0; i < values.n_dofs(); ++i)
        cell_rhs(i) = cell->measure() * values.weight(i);
      cell->get_dof_indices(dof_indices);
      constraints.distribute_local_to_global(cell_matrix, cell_rhs, dof_indices, matrix, rhs);
    }

  SolverControl control(1000, 1e-12);
  SolverCG<Vector<double>>(control).solve(matrix, solution, rhs, PreconditionIdentity());
  constraints.distribute(solution);

  // There are no shape functions, but a linear reconstruction on each cell.
  Vector<double>      cell_means(triangulation.n_active_cells());
  std::vector<double> dof_values;
  for (const auto &cell : dof_handler.active_cell_iterators())
    {
      values.reinit(cell);
      cell->get_dof_values(solution, dof_values);
      cell_means(mesh.input_index(cell->index())) = values.reconstruct_value(dof_values);
    }
  DataOut<2> data_out;
  data_out.attach_triangulation(triangulation);
  data_out.add_data_vector(cell_means, "u");
  data_out.build_patches();
  std::ofstream file("step-1.vtu");
  data_out.write_vtu(file);

  // The Fourier series of the solution gives its maximum.
  const double maximum = solution.linfty_norm(), exact = 0.294685;
  std::printf("%u cells, %u degrees of freedom\nmaximum %.5f, exact %.5f\n",
              mesh.n_cells(),
              dof_handler.n_dofs(),
              maximum,
              exact);
  return std::abs(maximum - exact) < 1e-3 ? 0 : 1;
}
