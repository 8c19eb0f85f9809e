// The heat equation from the library's operators, with a stabilization of one's own.
#include <mfdeal/grid/generators.h>
#include <mfdeal/io/vtu.h>
#include <mfdeal/local/nodal_values.h>
#include <mfdeal/numerics/operators.h>
#include <mfdeal/numerics/vector_tools.h>

#include <deal.II/base/function_parser.h>
#include <deal.II/lac/trilinos_solver.h>

#include <cstdio>

// A stabilization adds something definite that vanishes on linear functions. D^T D does, and in
// 2D it scales like the stiffness matrix. On squares this weight gives Q1's matrix.
class TraceStabilization : public MFD::Stabilization<2>
{
public:
  void
  stabilize_nodal(const MFD::NodalValues<2>           &values,
                  const dealii::SymmetricTensor<2, 2> &K,
                  dealii::FullMatrix<double>          &matrix) const override
  {
    values.add_residual_product(dealii::trace(K) / 3, matrix);
  }
};

int
main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);

  dealii::Triangulation<2> triangulation;
  MFD::Generators::box<2>(triangulation, {16, 16});
  MFD::Generators::refine_checkerboard<2>(triangulation, {16, 16});
  const MFD::Mesh<2> mesh(triangulation);
  MFD::DoFHandler<2> nodes(mesh);
  nodes.distribute_dofs(MFD::Space::nodes);

  // M du/dt + A u = 0. Without constraints the boundary is insulated.
  MFD::Operators::Matrix mass, stiffness, implicit_part;
  MFD::Operators::lumped_mass(nodes, mass);
  MFD::Operators::inner_product<2>(nodes, 1., stiffness, TraceStabilization());

  // Crank and Nicolson: (M + dt/2 A) w = 2 M u, and the next u is w - u.
  const double end_time = 0.05, n_steps = 25;
  implicit_part.copy_from(stiffness);
  implicit_part *= end_time / n_steps / 2;
  implicit_part.add(1, mass);
  dealii::SolverControl                  control;
  dealii::TrilinosWrappers::SolverDirect solver(control);
  solver.initialize(implicit_part);

  MFD::Operators::Vector u(nodes.locally_owned_dofs(), mesh.communicator()), rhs(u), w(u);
  MFD::VectorTools::interpolate(nodes, dealii::FunctionParser<2>("cos(_pi*x)*cos(_pi*y)"), u);
  const double initial_norm = std::sqrt(mass.matrix_norm_square(u));
  for (unsigned int step = 0; step < n_steps; ++step)
    {
      mass.vmult(rhs, u);
      solver.solve(w, rhs);
      u.sadd(-1, 2, w);
    }

  MFD::CellOutput<2>  output(mesh);
  MFD::NodalValues<2> values;
  std::vector<double> dof_values;
  output.add("u", [&](const MFD::Index index) {
    const MFD::DoFCellAccessor<2> cell(nodes, index);
    values.reinit(cell);
    cell->get_dof_values(u, dof_values);
    return values.reconstruct_value(dof_values);
  });
  MFD::write_vtu(output, "step-7.vtu");

  const double decay = std::sqrt(mass.matrix_norm_square(u)) / initial_norm,
               exact = std::exp(-2 * M_PI * M_PI * end_time);
  std::printf("decay %.4f, exact %.4f\n", decay, exact);
  return std::abs(decay / exact - 1) < 0.01 ? 0 : 1;
}
