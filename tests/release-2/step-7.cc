// `MFD::Operators` gives the matrices, and the program does the rest.
#include <mfdeal/grid/generators.h>
#include <mfdeal/io/vtu.h>
#include <mfdeal/local/nodal_values.h>
#include <mfdeal/numerics/operators.h>
#include <mfdeal/numerics/vector_tools.h>

#include <deal.II/base/function_parser.h>
#include <deal.II/lac/trilinos_solver.h>

#include <cstdio>

using namespace dealii;

// A stabilization adds something definite that vanishes on linear functions. The square of the
// residual does, and in 2D it scales like the stiffness matrix. On squares this weight gives Q1.
class TraceStabilization : public MFD::Stabilization<2>
{
public:
  void
  stabilize_nodal(const MFD::NodalValues<2>   &values,
                  const SymmetricTensor<2, 2> &K,
                  FullMatrix<double>          &matrix) const override
  {
    values.add_residual_product(trace(K) / 3, matrix);
  }
};

class Step7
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

  static constexpr double       end_time = 0.05;
  static constexpr unsigned int n_steps  = 25;

  std::optional<MFD::Mesh<2>>       mesh;
  std::optional<MFD::DoFHandler<2>> nodes;
  MFD::Operators::Matrix            mass, implicit_part;
  MFD::Operators::Vector            u;
};

// Every other cell is refined, which leaves the rest as octagons.
void
Step7::make_grid()
{
  Triangulation<2> triangulation;
  MFD::Generators::box<2>(triangulation, {16, 16});
  MFD::Generators::refine_checkerboard<2>(triangulation, {16, 16});
  mesh.emplace(triangulation);
}

// Without constraints the boundary is insulated.
void
Step7::setup_system()
{
  nodes.emplace(*mesh);
  nodes->distribute_dofs(MFD::Space::nodes);
  u.reinit(nodes->locally_owned_dofs(), mesh->communicator());
  MFD::VectorTools::interpolate(*nodes, FunctionParser<2>("cos(_pi*x)*cos(_pi*y)"), u);
}

// The operators size and fill their Trilinos matrices.
void
Step7::assemble_system()
{
  MFD::Operators::lumped_mass(*nodes, mass);
  MFD::Operators::inner_product<2>(*nodes, 1., implicit_part, TraceStabilization());
  implicit_part *= end_time / n_steps / 2;
  implicit_part.add(1, mass);
}

// One factorization serves all steps.
void
Step7::solve()
{
  SolverControl                  control;
  TrilinosWrappers::SolverDirect solver(control);
  solver.initialize(implicit_part);
  MFD::Operators::Vector rhs(u), w(u);
  for (unsigned int step = 0; step < n_steps; ++step)
    {
      mass.vmult(rhs, u);
      solver.solve(w, rhs);
      u.sadd(-1, 2, w);
    }
}

// An `MFD::CellOutput` takes any function of the cell's number.
void
Step7::output_results() const
{
  MFD::CellOutput<2>  output(*mesh);
  MFD::NodalValues<2> values;
  std::vector<double> dof_values;
  output.add("u", [&](const MFD::Index index) {
    const MFD::DoFCellAccessor<2> cell(*nodes, index);
    values.reinit(cell);
    cell->get_dof_values(u, dof_values);
    return values.reconstruct_value(dof_values);
  });
  MFD::write_vtu(output, "step-7.vtu");
}

bool
Step7::run()
{
  make_grid();
  setup_system();
  assemble_system();
  const double initial_norm = std::sqrt(mass.matrix_norm_square(u));
  solve();
  output_results();
  const double decay = std::sqrt(mass.matrix_norm_square(u)) / initial_norm,
               exact = std::exp(-2 * M_PI * M_PI * end_time);
  std::printf("decay %.4f, exact %.4f\n", decay, exact);
  return std::abs(decay / exact - 1) < 0.01;
}

int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  return Step7().run() ? 0 : 1;
}
