// The mimetic methods beside P1, Q1 and Raviart-Thomas: where they coincide, and where they differ.
#include <mfdeal/grid/generators.h>
#include <mfdeal/io/vtu.h>
#include <mfdeal/solvers/solve.h>

#include <deal.II/base/mpi.h>
#include <deal.II/grid/grid_tools.h>

#include <cstdio>

using MFD::Method;

// On tetrahedra the nodal method is P1, and one choice of stabilization makes the mixed one RT0.
bool
coincide_on_tetrahedra()
{
  dealii::Triangulation<3> triangulation;
  MFD::Generators::simplices<3>(triangulation, {6, 6, 6});
  const MFD::Mesh<3> mesh(triangulation);
  MFD::Problem<3>    problem;
  problem.source = 1.;
  MFD::Settings<3> settings;
  settings.stabilization    = MFD::make_stabilization<3>("rt0");
  settings.solver.tolerance = 1e-13;

  bool all_agree = true;
  for (const auto &[mimetic, element] :
       {std::pair(Method::nodal, Method::fe), {Method::mixed, Method::rt}})
    {
      const auto a     = MFD::solve(mesh, problem, mimetic, settings),
                 b     = MFD::solve(mesh, problem, element, settings);
      const bool agree = MFD::compute_differences(mesh, a, mesh, b, problem.diffusion).l2 < 1e-9;
      std::printf("on tetrahedra, %s equals %s: %s\n",
                  MFD::to_string(mimetic),
                  MFD::to_string(element),
                  agree ? "yes" : "no");
      all_agree = all_agree && agree;
    }
  return all_agree;
}

// On warped hexahedra RT0 no longer holds the constant vectors, and stops converging.
bool
differ_on_hexahedra()
{
  const MFD::Problem<3>    problem = MFD::make_case<3>("sines");
  std::map<Method, double> errors;
  std::printf("L2 error on distorted hexahedra\n n  nodal    mixed    fe       rt\n");
  for (const unsigned int n : {6, 12, 24})
    {
      dealii::Triangulation<3> triangulation;
      MFD::Generators::box<3>(triangulation, {n, n, n});
      dealii::GridTools::distort_random(0.25, triangulation);
      const MFD::Mesh<3> mesh(triangulation);
      std::printf("%2u", n);
      for (const Method method : MFD::all_methods)
        {
          const MFD::Solution<3> solution = MFD::solve(mesh, problem, method);
          errors[method] =
            MFD::compute_errors(mesh, solution, *problem.exact, problem.diffusion).l2;
          std::printf("  %.1e", errors[method]);
          if (n == 12 && method == Method::mixed)
            MFD::write_vtu(MFD::CellOutput<3>(mesh, solution), "step-4.vtu");
        }
      std::printf("\n");
    }
  return errors[Method::rt] > 4 * errors[Method::mixed];
}

int
main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  return coincide_on_tetrahedra() && differ_on_hexahedra() ? 0 : 1;
}
