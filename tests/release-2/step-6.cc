// The only sign of MPI in this program is the type of the `Triangulation`.
#include <mfdeal/coupling/solution_transfer.h>
#include <mfdeal/estimates/error_estimate.h>
#include <mfdeal/grid/generators.h>
#include <mfdeal/io/vtu.h>
#include <mfdeal/solvers/solver.h>

#include <deal.II/distributed/tria.h>

#include <cstdio>

using namespace dealii;

class Step6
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
  void
  refine_grid();

  parallel::distributed::Triangulation<2> triangulation{MPI_COMM_WORLD};
  std::optional<MFD::Mesh<2>>             mesh;
  MFD::Problem<2>                         problem;
  std::optional<MFD::Solver<2>>           nodal_solver, mixed_solver;
  MFD::Solution<2>                        nodal, mixed;
  MFD::ErrorEstimate                      estimate;
};

// Each rank's `Mesh` holds its own cells.
void
Step6::make_grid()
{
  MFD::Generators::corner<2>(triangulation, {8, 8});
  mesh.emplace(triangulation);
}

// Without any condition, u is 0 on the whole boundary.
void
Step6::setup_system()
{
  problem.source = 1.;
}

// Hanging nodes are vertices of polygons, so nothing changes from cycle to cycle.
void
Step6::assemble_system()
{
  nodal_solver.emplace(*mesh, problem, MFD::Method::nodal);
  mixed_solver.emplace(*mesh, problem, MFD::Method::mixed);
}

// After the first cycle, each solve starts from the last solution.
void
Step6::solve()
{
  const bool is_first = triangulation.n_global_levels() == 1;
  nodal               = is_first ? nodal_solver->solve() : nodal_solver->solve(nodal);
  mixed               = is_first ? mixed_solver->solve() : mixed_solver->solve(mixed);
  estimate            = MFD::estimate_error(*mesh, problem, nodal, mixed);
}

// An `MFD::SolutionTransfer` copies a solution before the refinement, and finds its cells again
// afterwards, on whichever rank they then are.
void
Step6::refine_grid()
{
  const MFD::SolutionTransfer<2> nodal_transfer(*mesh, nodal), mixed_transfer(*mesh, mixed);
  MFD::refine(triangulation, estimate);
  mesh.emplace(triangulation);
  nodal = nodal_transfer.interpolate(*mesh);
  mixed = mixed_transfer.interpolate(*mesh);
}

// On several ranks this writes one file for each, and `step-6.pvtu`.
void
Step6::output_results() const
{
  MFD::CellOutput<2> output(*mesh, nodal);
  output.add("indicator", [&](const MFD::Index cell) { return estimate.indicators[cell]; });
  MFD::write_vtu(output, "step-6.vtu");
}

// At the optimal order, the bound times the root of the number of cells does not grow.
bool
Step6::run()
{
  const bool is_first_rank = Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0;
  if (is_first_rank)
    std::printf("cells  bound    guaranteed\n");
  make_grid();
  setup_system();
  std::vector<double> scaled_bounds;
  for (unsigned int cycle = 0; cycle < 9; ++cycle)
    {
      if (cycle > 0)
        refine_grid();
      assemble_system();
      solve();
      scaled_bounds.push_back(estimate.bound * std::sqrt(mesh->n_global_cells()));
      if (is_first_rank && cycle % 2 == 0)
        std::printf("%5u  %.1e  %s\n",
                    unsigned(mesh->n_global_cells()),
                    estimate.bound,
                    estimate.is_guaranteed() ? "yes" : "no");
    }
  output_results();
  return scaled_bounds.back() < 1.1 * scaled_bounds.front();
}

int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  return Step6().run() ? 0 : 1;
}
