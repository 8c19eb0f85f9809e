// Two headers of mfdeal take the place of those for the element and for `FEValues`.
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
#include <optional>

using namespace dealii;

// The class is that of step-3. An `MFD::Mesh` is a copy of a finished `Triangulation`, so it and
// its handler are made later than the other members.
class Step1
{
public:
  bool
  run();

private:
  void
  make_grid();
  void
  setup_system();
  void
  assemble_system();
  void
  solve();
  void
  output_results() const;

  Triangulation<2>                  triangulation;
  std::optional<MFD::Mesh<2>>       mesh;
  std::optional<MFD::DoFHandler<2>> dof_handler;
  AffineConstraints<double>         constraints;
  SparsityPattern                   sparsity_pattern;
  SparseMatrix<double>              system_matrix;
  Vector<double>                    solution, system_rhs;
};

// The grid is refined once more around its middle. The `Mesh` takes a cell with a hanging node as a
// pentagon.
void
Step1::make_grid()
{
  GridGenerator::hyper_cube(triangulation, -1, 1);
  triangulation.refine_global(5);
  for (const auto &cell : triangulation.active_cell_iterators())
    if (cell->center().norm() < 0.5)
      cell->set_refine_flag();
  triangulation.execute_coarsening_and_refinement();
  mesh.emplace(triangulation);
}

// There is one unknown at each vertex, hanging or not, so only the boundary needs constraints.
void
Step1::setup_system()
{
  dof_handler.emplace(*mesh);
  dof_handler->distribute_dofs(MFD::Space::nodes);
  MFD::DoFTools::make_zero_boundary_constraints(*dof_handler, constraints);
  constraints.close();

  DynamicSparsityPattern dsp(dof_handler->n_dofs());
  MFD::DoFTools::make_sparsity_pattern(*dof_handler, dsp, constraints);
  sparsity_pattern.copy_from(dsp);
  system_matrix.reinit(sparsity_pattern);
  solution.reinit(dof_handler->n_dofs());
  system_rhs.reinit(dof_handler->n_dofs());
}

// `MFD::NodalValues` gives the whole cell matrix, so the loop over quadrature points goes. Cells
// differ in their number of vertices, and the local arrays follow.
void
Step1::assemble_system()
{
  MFD::NodalValues<2>                  values;
  FullMatrix<double>                   cell_matrix;
  Vector<double>                       cell_rhs;
  std::vector<types::global_dof_index> dof_indices;
  for (const auto &cell : dof_handler->active_cell_iterators())
    {
      values.reinit(cell);
      values.stiffness_matrix(unit_symmetric_tensor<2>(), cell_matrix);
      cell_rhs.reinit(values.n_dofs());
      for (unsigned int i = 0; i < values.n_dofs(); ++i)
        cell_rhs(i) = cell->measure() * values.weight(i);
      cell->get_dof_indices(dof_indices);
      constraints.distribute_local_to_global(
        cell_matrix, cell_rhs, dof_indices, system_matrix, system_rhs);
    }
}

// The matrix is symmetric and positive definite, and nothing changes here.
void
Step1::solve()
{
  SolverControl control(1000, 1e-12);
  SolverCG<Vector<double>>(control).solve(
    system_matrix, solution, system_rhs, PreconditionIdentity());
  constraints.distribute(solution);
}

// There are no shape functions, but a linear reconstruction on each cell. Its means go to `DataOut`
// as cell data. Step 11 shows it the continuous function.
void
Step1::output_results() const
{
  Vector<double>      cell_means(triangulation.n_active_cells());
  MFD::NodalValues<2> values;
  std::vector<double> dof_values;
  for (const auto &cell : dof_handler->active_cell_iterators())
    {
      values.reinit(cell);
      cell->get_dof_values(solution, dof_values);
      cell_means(mesh->input_index(cell->index())) = values.reconstruct_value(dof_values);
    }
  DataOut<2> data_out;
  data_out.attach_triangulation(triangulation);
  data_out.add_data_vector(cell_means, "u");
  data_out.build_patches();
  std::ofstream file("step-1.vtu");
  data_out.write_vtu(file);
}

// The Fourier series of the exact solution gives its maximum.
bool
Step1::run()
{
  make_grid();
  setup_system();
  assemble_system();
  solve();
  output_results();
  const double maximum = solution.linfty_norm(), exact = 0.294685;
  std::printf("%u cells, %u degrees of freedom\nmaximum %.5f, exact %.5f\n",
              mesh->n_cells(),
              unsigned(dof_handler->n_dofs()),
              maximum,
              exact);
  return std::abs(maximum - exact) < 1e-3;
}

int
main()
{
  return Step1().run() ? 0 : 1;
}
