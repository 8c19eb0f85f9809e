// `MFD::solve` takes deal.II's elements too, on a mesh that was made from a `Triangulation`.
#include <mfdeal/grid/generators.h>
#include <mfdeal/io/vtu.h>
#include <mfdeal/solve.h>

#include <deal.II/base/mpi.h>
#include <deal.II/grid/grid_tools.h>

#include <cstdio>

using namespace dealii;
using MFD::Method;

// That one call assembles and solves, so this class has no `assemble_system()`.
class Step4
{
public:
  bool
  run();

private:
  void
  make_grid(bool of_tetrahedra, unsigned int n);
  void
  setup_system(bool of_tetrahedra);
  void
  solve();
  void
  output_results(unsigned int n) const;
  double
  error(Method method) const;
  bool
  agree(Method mimetic, Method element) const;

  Triangulation<3>                   triangulation;
  std::optional<MFD::Mesh<3>>        mesh;
  MFD::Problem<3>                    problem;
  MFD::Settings<3>                   settings;
  std::map<Method, MFD::Solution<3>> solutions;
};

void
Step4::make_grid(const bool of_tetrahedra, const unsigned int n)
{
  triangulation.clear();
  if (of_tetrahedra)
    MFD::Generators::simplices<3>(triangulation, {n, n, n});
  else
    {
      MFD::Generators::box<3>(triangulation, {n, n, n});
      GridTools::distort_random(0.25, triangulation);
    }
  mesh.emplace(triangulation);
}

// On tetrahedra the source is constant, so that all methods integrate it exactly, and the
// stabilization is the one that makes the mixed method RT0. The hexahedra get a built-in case.
void
Step4::setup_system(const bool of_tetrahedra)
{
  problem = of_tetrahedra ? MFD::Problem<3>() : MFD::make_case<3>("sines");
  if (of_tetrahedra)
    problem.source = 1.;
  settings.stabilization    = MFD::make_stabilization<3>(of_tetrahedra ? "rt0" : "default");
  settings.solver.tolerance = of_tetrahedra ? 1e-13 : 1e-8;
}

void
Step4::solve()
{
  for (const Method method : MFD::all_methods)
    solutions[method] = MFD::solve(*mesh, problem, method, settings);
}

// All four give the same kind of `MFD::Solution`, so one norm measures them.
double
Step4::error(const Method method) const
{
  return MFD::compute_errors(*mesh, solutions.at(method), *problem.exact, problem.diffusion).l2;
}

bool
Step4::agree(const Method mimetic, const Method element) const
{
  const bool are_equal =
    MFD::compute_differences(
      *mesh, solutions.at(mimetic), *mesh, solutions.at(element), problem.diffusion)
      .l2 < 1e-9;
  std::printf("on tetrahedra, %s equals %s: %s\n",
              MFD::to_string(mimetic),
              MFD::to_string(element),
              are_equal ? "yes" : "no");
  return are_equal;
}

void
Step4::output_results(const unsigned int n) const
{
  std::printf("%2u", n);
  for (const Method method : MFD::all_methods)
    std::printf("  %.1e", error(method));
  std::printf("\n");
  if (n == 12)
    MFD::write_vtu(MFD::CellOutput<3>(*mesh, solutions.at(Method::mixed)), "step-4.vtu");
}

bool
Step4::run()
{
  make_grid(true, 6);
  setup_system(true);
  solve();
  if (!agree(Method::nodal, Method::fe) || !agree(Method::mixed, Method::rt))
    return false;

  std::printf("L2 error on distorted hexahedra\n n  nodal    mixed    fe       rt\n");
  for (const unsigned int n : {6, 12, 24})
    {
      make_grid(false, n);
      setup_system(false);
      solve();
      output_results(n);
    }
  return error(Method::rt) > 4 * error(Method::mixed);
}

int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  return Step4().run() ? 0 : 1;
}
