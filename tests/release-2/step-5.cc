// Only the nodal method has advection.
#include <mfdeal/grid/generators.h>
#include <mfdeal/io/vtu.h>
#include <mfdeal/solvers/solver.h>

#include <deal.II/base/mpi.h>
#include <deal.II/grid/grid_tools.h>

#include <cstdio>

using namespace dealii;

class Step5
{
public:
  explicit Step5(const bool is_stabilized)
    : is_stabilized(is_stabilized)
  {
  }

  double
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

  bool                          is_stabilized;
  std::optional<MFD::Mesh<2>>   mesh;
  MFD::Problem<2>               problem;
  std::optional<MFD::Solver<2>> solver;
  MFD::Solution<2>              solution;
};

// The sides of a generated box have the ids 0 and 1 across x, and 2 and 3 across y.
void
Step5::make_grid()
{
  Triangulation<2> triangulation;
  MFD::Generators::box<2>(triangulation, {32, 32});
  GridTools::distort_random(0.15, triangulation);
  mesh.emplace(triangulation);
}

// The sides without a condition are closed. `MFD::vector_coefficient` would take the velocity from
// a finite element solution.
void
Step5::setup_system()
{
  problem.diffusion              = 1e-3;
  problem.advection              = Tensor<1, 2>({1, 0});
  problem.source                 = 1.;
  problem.boundary_conditions[0] = problem.boundary_conditions[1] =
    MFD::BoundaryCondition<2>::dirichlet(0.);
}

// By default tau follows each cell's Péclet number. Any coefficient can replace it, and zero
// switches the streamline diffusion off.
void
Step5::assemble_system()
{
  MFD::Settings<2> settings;
  if (!is_stabilized)
    settings.tau = 0.;
  solver.emplace(*mesh, problem, MFD::Method::nodal, settings);
}

// The matrix is not symmetric, so the solver takes GMRES.
void
Step5::solve()
{
  solution = solver->solve();
}

void
Step5::output_results() const
{
  const std::string name = is_stabilized ? "stabilized" : "plain";
  std::printf("%-10s  maximum %.2f, u(0.8, 0.5) = %.3f\n",
              name.c_str(),
              MFD::value_range(*mesh, solution)[1],
              MFD::point_values(*mesh, solution, {{0.8, 0.5}})[0]);
  MFD::write_vtu(MFD::CellOutput<2>(*mesh, solution), "step-5-" + name + ".vtu");
}

double
Step5::run()
{
  make_grid();
  setup_system();
  assemble_system();
  solve();
  output_results();
  return MFD::value_range(*mesh, solution)[1];
}

// The true solution stays below 1.
int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  return Step5(false).run() > 1.5 && Step5(true).run() < 1.15 ? 0 : 1;
}
