// Darcy flow past a tight lens, by the mixed method on Voronoi cells.
#include <mfdeal/grid/generators.h>
#include <mfdeal/io/vtu.h>
#include <mfdeal/solvers/solve.h>

#include <deal.II/base/mpi.h>

#include <cstdio>

int
main(int argc, char **argv)
{
  // The solvers use Trilinos, which needs MPI even on one rank.
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);

  // For a mesh of your own: MFD::Mesh<3> mesh(MFD::read_cells<3>("reservoir.vtu")).
  const MFD::Mesh<3> mesh(MFD::Generators::voronoi<3>({14, 14, 14}));

  // The permeability over the viscosity, in SI units, with one value per cell.
  const double        rock = 1e-10, lens = 1e-14;
  std::vector<double> mobility;
  for (const auto &cell : mesh.active_cell_iterators())
    mobility.push_back(cell->centroid().distance({0.5, 0.5, 0.5}) < 0.3 ? lens : rock);

  // A pressure drop along x. The other sides are closed, since they have no condition.
  const double    drop = 1e5;
  MFD::Problem<3> problem;
  problem.diffusion               = MFD::TensorCoefficient<3>::by_cell(mobility);
  problem.boundary_conditions[0]  = MFD::BoundaryCondition<3>::dirichlet(drop);
  problem.boundary_conditions[1]  = MFD::BoundaryCondition<3>::dirichlet(0.);
  const MFD::Solution<3> solution = MFD::solve(mesh, problem, MFD::Method::mixed);

  // There is one flux per face, and each cell's sum is zero: what a transport solver needs.
  const double outflow   = solution.boundary_fluxes.at(1);
  double       imbalance = 0;
  for (const auto &cell : mesh.active_cell_iterators())
    {
      double sum = 0;
      for (const MFD::Index face : mesh.cell_faces(cell->index()))
        sum += mesh.face_sign(cell->index(), face) * solution.face_fluxes[face];
      imbalance = std::max(imbalance, std::abs(sum) / outflow);
    }

  // The postprocessed pressure is linear on each cell, and can be read anywhere.
  const double pressure = MFD::point_values(mesh, solution, {{0.1, 0.5, 0.5}})[0];
  MFD::write_vtu(MFD::CellOutput<3>(mesh, solution), "step-2.vtu");

  // Maxwell's formula for a closed sphere that fills the fraction f.
  const double f = 4 * M_PI / 3 * std::pow(0.3, 3), maxwell = rock * drop * 2 * (1 - f) / (2 + f);
  std::printf("outflow %.2e m^3/s, Maxwell's formula %.2e\npressure before the lens %.0f kPa\n",
              outflow,
              maxwell,
              pressure / 1000);
  std::printf("every cell balances to 1e-8 of the outflow: %s\n", imbalance < 1e-8 ? "yes" : "no");
  return imbalance < 1e-8 && std::abs(outflow / maxwell - 1) < 0.05 ? 0 : 1;
}
