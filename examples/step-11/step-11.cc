// The problem is solved twice. The short way leaves the iteration to the library. On the long way
// the head travels from the nodal method to a Q1 function, and from there back into K.
#include <mfdeal/coupling/from_elements.h>
#include <mfdeal/coupling/solution_transfer.h>
#include <mfdeal/coupling/to_elements.h>
#include <mfdeal/grid/generators.h>
#include <mfdeal/solvers/solver.h>

#include <deal.II/base/mpi.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/numerics/data_out.h>

#include <cstdio>
#include <fstream>

using namespace dealii;

// The data are in metres and seconds.
class Step11
{
public:
  bool
  run();

private:
  void
  make_grid();
  MFD::Solution<2>
  solve_directly() const;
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
  static double
  dupuit(const Point<2> &p);

  static constexpr double length = 1000, conductivity = 1e-4, recharge = 1e-8, left = 10, right = 4;

  Triangulation<2>              triangulation;
  std::optional<MFD::Mesh<2>>   mesh;
  DoFHandler<2>                 dof_handler{triangulation};
  TrilinosWrappers::MPI::Vector head;
  MFD::Problem<2>               problem;
  std::optional<MFD::Solver<2>> solver;
  MFD::Solution<2>              solution;
  unsigned int                  n_iterations = 0;
};

void
Step11::make_grid()
{
  MFD::Generators::box<2>(triangulation, {12, 6}, {length, length / 2});
  GridTools::distort_random(0.2, triangulation);
  mesh.emplace(triangulation);
}

// The short way: a coefficient that takes u as its third argument makes the problem nonlinear.
MFD::Solution<2>
Step11::solve_directly() const
{
  MFD::Problem<2> unconfined = problem;
  unconfined.diffusion       = [](const auto &, const auto &, const double h) {
    return conductivity * h;
  };
  return MFD::Solver<2>(*mesh, unconfined, MFD::Method::nodal).solve();
}

// The long way starts here. Its first guess is the solution with the K of a level water table.
void
Step11::setup_system()
{
  problem.diffusion              = conductivity * left;
  problem.source                 = recharge;
  problem.boundary_conditions[0] = MFD::BoundaryCondition<2>::dirichlet(left);
  problem.boundary_conditions[1] = MFD::BoundaryCondition<2>::dirichlet(right);
  solution                       = MFD::Solver<2>(*mesh, problem, MFD::Method::nodal).solve();
}

// `MFD::scalar_coefficient` takes any finite element function, such as a temperature from another
// part of your program. K is then a function of the cell and the point.
void
Step11::assemble_system()
{
  const auto h      = MFD::scalar_coefficient(*mesh, dof_handler, head);
  problem.diffusion = [h](const auto &cell, const Point<2> &x) {
    return conductivity * h.value(cell, x);
  };
  solver.emplace(*mesh, problem, MFD::Method::nodal);
}

// Picard's iteration freezes K at the last head, until that moves by less than a micrometre.
void
Step11::solve()
{
  dof_handler.distribute_dofs(FE_Q<2>(1));
  head         = MFD::interpolate_solution(*mesh, solution, dof_handler);
  n_iterations = 0;
  for (double change = 1; change > 1e-6 && n_iterations < 50; ++n_iterations)
    {
      assemble_system();
      solution                           = solver->solve(solution);
      TrilinosWrappers::MPI::Vector last = head;
      head                               = MFD::interpolate_solution(*mesh, solution, dof_handler);
      change                             = (last -= head).linfty_norm();
    }
}

// Each mesh starts from the solution on the one before it.
void
Step11::refine_grid()
{
  const MFD::SolutionTransfer<2> transfer(*mesh, solution);
  triangulation.refine_global();
  mesh.emplace(triangulation);
  solution = transfer.interpolate(*mesh);
}

// `DataOut` gets a continuous function.
void
Step11::output_results() const
{
  DataOut<2> data_out;
  data_out.add_data_vector(dof_handler, head, "head");
  data_out.build_patches();
  std::ofstream file("step-11.vtu");
  data_out.write_vtu(file);
}

double
Step11::dupuit(const Point<2> &p)
{
  return std::sqrt(left * left + (right * right - left * left) * p[0] / length +
                   recharge / conductivity * p[0] * (length - p[0]));
}

// The error should fall at second order, and both ways should give the same.
bool
Step11::run()
{
  make_grid();
  setup_system();
  std::printf("          the short way         the long way\n"
              "cells  iterations  L2 error  iterations  L2 error\n");
  std::vector<double> errors;
  for (unsigned int cycle = 0; cycle < 3; ++cycle)
    {
      if (cycle > 0)
        refine_grid();
      solve();
      const MFD::Solution<2> direct = solve_directly();
      errors.push_back(MFD::compute_errors<2>(*mesh, direct, {dupuit}, 1.).l2);
      const double own_error = MFD::compute_errors<2>(*mesh, solution, {dupuit}, 1.).l2;
      std::printf("%5u  %10u  %8.1e  %10u  %8.1e\n",
                  mesh->n_cells(),
                  direct.statistics.nonlinear_iterations,
                  errors.back(),
                  n_iterations,
                  own_error);
      if (std::abs(own_error / errors.back() - 1) > 0.05)
        return false;
    }
  output_results();
  return errors[0] > 3 * errors[1] && errors[1] > 3 * errors[2];
}

int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  return Step11().run() ? 0 : 1;
}
