// Advection with a boundary layer that the mesh does not resolve, with and without streamline
// diffusion.
#include <mfdeal/grid/generators.h>
#include <mfdeal/io/vtu.h>
#include <mfdeal/solvers/solve.h>

#include <deal.II/base/mpi.h>
#include <deal.II/grid/grid_tools.h>

#include <cstdio>

int
main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);

  dealii::Triangulation<2> triangulation;
  MFD::Generators::box<2>(triangulation, {32, 32});
  dealii::GridTools::distort_random(0.15, triangulation);
  const MFD::Mesh<2> mesh(triangulation);

  // u = x, until it falls to zero in a layer of width 0.001 at x = 1.
  MFD::Problem<2> problem;
  problem.diffusion              = 1e-3;
  problem.advection              = dealii::Tensor<1, 2>({1, 0});
  problem.source                 = 1.;
  problem.boundary_conditions[0] = problem.boundary_conditions[1] =
    MFD::BoundaryCondition<2>::dirichlet(0.);

  // By default tau follows each cell's Peclet number. Any coefficient can replace it.
  MFD::Settings<2> stabilized, plain;
  plain.tau = 0.;

  std::map<std::string, double> maxima;
  for (const auto &[name, settings] :
       {std::pair<std::string, MFD::Settings<2>>("plain", plain), {"stabilized", stabilized}})
    {
      const MFD::Solution<2> solution = MFD::solve(mesh, problem, MFD::Method::nodal, settings);
      maxima[name]                    = MFD::value_range(mesh, solution)[1];
      std::printf("%-10s  maximum %.2f, u(0.8, 0.5) = %.3f\n",
                  name.c_str(),
                  maxima[name],
                  MFD::point_values(mesh, solution, {{0.8, 0.5}})[0]);
      MFD::write_vtu(MFD::CellOutput<2>(mesh, solution), "step-5-" + name + ".vtu");
    }

  // The true solution stays below 1.
  return maxima["plain"] > 1.5 && maxima["stabilized"] < 1.15 ? 0 : 1;
}
