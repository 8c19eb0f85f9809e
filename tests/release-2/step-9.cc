// An `MFD::Solver` steps through time if its problem is transient.
#include <mfdeal/grid/generators.h>
#include <mfdeal/solvers/solver.h>

#include <deal.II/base/mpi.h>
#include <deal.II/grid/grid_tools.h>

#include <cstdio>
#include <fstream>

using namespace dealii;

// The data are in metres and seconds. The head is watched at a piezometer 100 m from the well.
class Step9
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
  static double
  theis(double r, double time);

  static constexpr double transmissivity = 1e-3, storativity = 1e-4, initial_head = 50, rate = 0.01;
  static constexpr double radius = 0.1, distance = 100;

  const Point<2>                well{1500, 1500}, piezometer{1500 + distance, 1500};
  std::optional<MFD::Mesh<2>>   mesh;
  MFD::Problem<2>               problem;
  std::optional<MFD::Solver<2>> solver;

  // For each step: the time, and the drawdowns in the well and at the piezometer.
  std::vector<std::array<double, 3>> history;
};

// The cells are 300 times as wide as the well's radius. The sides are too far away to be felt.
void
Step9::make_grid()
{
  Triangulation<2> triangulation;
  MFD::Generators::box<2>(triangulation, {99, 99}, {3000, 3000});
  GridTools::distort_random(0.15, triangulation);
  mesh.emplace(triangulation);
}

// In 2D a well is a point. A rate that leaves the aquifer is negative.
void
Step9::setup_system()
{
  problem.diffusion  = transmissivity;
  problem.transient  = {storativity, initial_head};
  problem.wells["P"] = {well, {}, radius, MFD::WellControl::rate(-rate)};
}

// The matrix depends on the length of the step, so the solver builds it when it learns that.
void
Step9::assemble_system()
{
  solver.emplace(*mesh, problem, MFD::Method::mixed);
}

// The drawdown grows like the logarithm of the time, so the steps may grow too.
void
Step9::solve()
{
  for (double length = 20; solver->time() < 2e4; length *= 1.15)
    {
      const MFD::Solution<2> solution = solver->advance(length);
      history.push_back({solution.time,
                         initial_head - solution.wells.at("P").u,
                         initial_head - MFD::point_values(*mesh, solution, {piezometer})[0]});
    }
}

// Theis's well function is the exponential integral.
double
Step9::theis(const double r, const double time)
{
  return -rate / (4 * M_PI * transmissivity) *
         std::expint(-r * r * storativity / (4 * transmissivity * time));
}

void
Step9::output_results() const
{
  std::ofstream file("step-9.csv");
  file << "time,well,well_theis,piezometer,piezometer_theis\n";
  for (const auto &[time, in_well, at_piezometer] : history)
    file << time << ',' << in_well << ',' << theis(radius, time) << ',' << at_piezometer << ','
         << theis(distance, time) << '\n';
}

// Once the drawdown has spread over a few cells, both should be within 3% of Theis's.
bool
Step9::run()
{
  make_grid();
  setup_system();
  assemble_system();
  solve();
  output_results();
  std::printf(" time   well  Theis  piezometer  Theis\n");
  double error = 0;
  for (std::size_t step = 15; step < history.size(); step += 5)
    {
      const auto [time, in_well, at_piezometer] = history[step];
      std::printf("%5.0f  %5.2f  %5.2f  %10.2f  %5.2f\n",
                  time,
                  in_well,
                  theis(radius, time),
                  at_piezometer,
                  theis(distance, time));
      error = std::max({error,
                        std::abs(in_well / theis(radius, time) - 1),
                        std::abs(at_piezometer / theis(distance, time) - 1)});
    }
  return error < 0.03;
}

int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  return Step9().run() ? 0 : 1;
}
