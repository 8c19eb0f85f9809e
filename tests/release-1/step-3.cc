// A plate with many holes: a fine mesh describes it, and a few agglomerates carry the unknowns.
#include <mfdeal/grid/agglomeration.h>
#include <mfdeal/io/vtu.h>
#include <mfdeal/solvers/solve.h>

#include <deal.II/base/mpi.h>
#include <deal.II/grid/grid_generator.h>

#include <cstdio>

int
main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);

  dealii::Triangulation<2> triangulation;
  dealii::GridGenerator::cheese(triangulation, {4, 3});
  triangulation.refine_global(4);
  const auto fine = std::make_shared<const MFD::Mesh<2>>(triangulation);

  // A harmonic function, so that the error is known.
  MFD::Problem<2> problem;
  problem.exact = {
    [](const dealii::Point<2> &p) { return std::exp(p[0] / 4) * std::sin(p[1] / 4); }};
  problem.default_condition = MFD::BoundaryCondition<2>::dirichlet(problem.exact->value);

  std::printf("cells  unknowns  L2 error\n");
  std::vector<double> errors;
  for (const unsigned int n : {25, 100, 400})
    {
      // Any vector of labels will do. The fine faces between two agglomerates become one.
      const MFD::Mesh<2>     mesh(fine, MFD::Agglomeration::metis(*fine, n));
      const MFD::Solution<2> solution = MFD::solve(mesh, problem, MFD::Method::mixed);
      errors.push_back(MFD::compute_errors(mesh, solution, *problem.exact, problem.diffusion).l2);
      std::printf("%5u  %8lu  %.1e\n", mesh.n_cells(), solution.statistics.unknowns, errors.back());

      // The results go back onto the fine cells, with the array "agglomerate".
      if (n == 100)
        MFD::write_vtu(MFD::CellOutput<2>(mesh, solution), "step-3.vtu");
    }
  std::printf("the fine mesh has %u cells\n", fine->n_cells());

  // Four times the cells halve h, which at second order quarters the error.
  return errors[0] > 3 * errors[1] && errors[1] > 3 * errors[2] ? 0 : 1;
}
