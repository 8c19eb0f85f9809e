// From here on, an `MFD::Solver` does the assembly. It uses Trilinos, which needs MPI even on one
// rank.
#include <mfdeal/grid/agglomeration.h>
#include <mfdeal/io/vtu.h>
#include <mfdeal/solvers/solver.h>

#include <deal.II/base/mpi.h>
#include <deal.II/grid/grid_generator.h>

#include <cstdio>

using namespace dealii;

// There are two meshes. The agglomerates keep the fine one alive through a shared pointer.
class Step3
{
public:
  double
  run(unsigned int n_agglomerates);

private:
  void
  make_grid(unsigned int n_agglomerates);
  void
  setup_system();
  void
  assemble_system();
  void
  solve();
  void
  output_results() const;

  std::shared_ptr<const MFD::Mesh<2>> fine;
  std::optional<MFD::Mesh<2>>         mesh;
  MFD::Problem<2>                     problem;
  std::optional<MFD::Solver<2>>       solver;
  MFD::Solution<2>                    solution;
};

// METIS gives each fine cell a label; any vector of labels will do. The fine faces between two
// agglomerates become one face.
void
Step3::make_grid(const unsigned int n_agglomerates)
{
  Triangulation<2> triangulation;
  GridGenerator::cheese(triangulation, {4, 3});
  triangulation.refine_global(4);
  fine = std::make_shared<const MFD::Mesh<2>>(triangulation);
  mesh.emplace(fine, MFD::Agglomeration::metis(*fine, n_agglomerates));
}

// An `MFD::Problem` holds the data. K is 1 and the source 0 unless they are set.
void
Step3::setup_system()
{
  problem.exact = {[](const Point<2> &p) { return std::exp(p[0] / 4) * std::sin(p[1] / 4); }};
  problem.default_condition = MFD::BoundaryCondition<2>::dirichlet(problem.exact->value);
}

// The solver numbers the unknowns, assembles, and builds its multigrid when it is made.
void
Step3::assemble_system()
{
  solver.emplace(*mesh, problem, MFD::Method::mixed);
}

// An `MFD::Solution` is a linear function on each cell, with the fluxes through the faces.
void
Step3::solve()
{
  solution = solver->solve();
}

// mfdeal's own writer takes any polygons and polyhedra. The results go back onto the fine cells,
// with the array `agglomerate`.
void
Step3::output_results() const
{
  MFD::write_vtu(MFD::CellOutput<2>(*mesh, solution),
                 "step-3-" + std::to_string(mesh->n_cells()) + ".vtu");
}

double
Step3::run(const unsigned int n_agglomerates)
{
  make_grid(n_agglomerates);
  setup_system();
  assemble_system();
  solve();
  output_results();
  const double error = MFD::compute_errors(*mesh, solution, *problem.exact, problem.diffusion).l2;
  std::printf("%5u  %8u  %.1e\n", mesh->n_cells(), unsigned(solution.statistics.unknowns), error);
  return error;
}

// Four times the cells halve their width, which at second order quarters the error.
int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  std::printf("cells  unknowns  L2 error\n");
  const double coarse = Step3().run(25), middle = Step3().run(100), fine = Step3().run(400);
  return coarse > 3 * middle && middle > 3 * fine ? 0 : 1;
}
