// A guaranteed error bound drives adaptive refinement on the L shape, on any number of ranks.
#include <mfdeal/grid/generators.h>
#include <mfdeal/io/vtu.h>
#include <mfdeal/solvers/error_estimate.h>

#include <deal.II/distributed/tria.h>

#include <cstdio>

int
main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  const bool is_first_rank = dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0;

  dealii::parallel::distributed::Triangulation<2> triangulation(MPI_COMM_WORLD);
  MFD::Generators::corner<2>(triangulation, {8, 8});
  MFD::Problem<2> problem;
  problem.source = 1.;

  if (is_first_rank)
    std::printf("cells  bound    guaranteed\n");
  std::vector<double>    scaled_bounds;
  constexpr unsigned int n_cycles = 9;
  for (unsigned int cycle = 0; cycle < n_cycles; ++cycle)
    {
      // Hanging nodes are vertices of polygons, so nothing else changes from cycle to cycle.
      const MFD::Mesh<2>     mesh(triangulation);
      const MFD::Solution<2> nodal      = MFD::solve(mesh, problem, MFD::Method::nodal),
                             mixed      = MFD::solve(mesh, problem, MFD::Method::mixed);
      const MFD::ErrorEstimate estimate = MFD::estimate_error(mesh, problem, nodal, mixed);

      const MFD::GlobalIndex n_cells = mesh.n_global_cells();
      scaled_bounds.push_back(estimate.bound * std::sqrt(n_cells));
      if (is_first_rank && cycle % 2 == 0)
        std::printf(
          "%5lu  %.1e  %s\n", n_cells, estimate.bound, estimate.is_guaranteed() ? "yes" : "no");

      if (cycle + 1 < n_cycles)
        MFD::refine(triangulation, estimate);
      else
        {
          MFD::CellOutput<2> output(mesh, nodal);
          output.add("indicator", [&](const MFD::Index cell) { return estimate.indicators[cell]; });
          MFD::write_vtu(output, "step-6.vtu");
        }
    }

  // At the optimal order the bound times the root of the number of cells does not grow.
  return scaled_bounds.back() < 1.1 * scaled_bounds.front() ? 0 : 1;
}
