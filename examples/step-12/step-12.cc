// Channels of sand in tight rock, solved on the fine cells and in two ways on agglomerates.
#include <mfdeal/grid/generators.h>
#include <mfdeal/io/vtu.h>
#include <mfdeal/solve.h>

#include <deal.II/base/mpi.h>
#include <deal.II/grid/grid_tools.h>

#include <cstdio>

using namespace dealii;

// The data are in metres, seconds and pascals.
class Step12
{
public:
  bool
  run();

private:
  void
  make_grid();
  void
  setup_problem();
  double
  solve(const char *name, const MFD::Mesh<2> &on, const MFD::Settings<2> &settings) const;
  static double
  mobility(const Point<2> &p);

  static constexpr double       length  = 1000;
  static constexpr unsigned int n_cells = 100, cells_per_block = 10;

  Triangulation<2>            triangulation;
  std::optional<MFD::Mesh<2>> mesh;
  MFD::Problem<2>             problem;
};

// Three channels wind from left to right. They are narrower than an agglomerate, and conduct a
// thousand times better than the rock around them.
double
Step12::mobility(const Point<2> &p)
{
  for (const double k : {1., 2., 3.})
    {
      const double phase = p[0] / (24 + 8 * k) + 2 * k,
                   slope = 110 * std::cos(phase) / (24 + 8 * k);
      if (std::abs(p[1] - (290 * k - 80) - 110 * std::sin(phase)) < 14 * std::hypot(1, slope))
        return 1e-9;
    }
  return 1e-12;
}

// Any labels make agglomerates. The cells are distorted after they got theirs.
void
Step12::make_grid()
{
  MFD::Generators::box<2>(triangulation, {n_cells, n_cells}, {length, length});
  std::vector<MFD::Index> labels;
  for (const auto &cell : triangulation.active_cell_iterators())
    {
      const Point<2> place = cell->center() / (length / n_cells * cells_per_block);
      labels.push_back(MFD::Index(place[0]) + n_cells * MFD::Index(place[1]));
    }
  GridTools::transform(
    [](const Point<2> &p) {
      const double wave =
        25 * std::sin(2 * numbers::PI * p[0] / length) * std::sin(2 * numbers::PI * p[1] / length);
      return Point<2>(p[0] + wave, p[1] + wave);
    },
    triangulation);
  mesh.emplace(triangulation, labels);
}

// The problem is given on the fine cells, whichever mesh solves it.
void
Step12::setup_problem()
{
  problem.diffusion = [](const auto &cell, const Point<2> &) { return mobility(cell->centroid()); };
  problem.boundary_conditions[0] = MFD::BoundaryCondition<2>::dirichlet(2e7);
  problem.boundary_conditions[1] = MFD::BoundaryCondition<2>::dirichlet(1e7);
}

// A multiscale solution carries one on the fine cells, `solution.fine`. The output shows that one,
// and `MFD::mass_imbalance` holds each fine cell to its balance.
double
Step12::solve(const char *name, const MFD::Mesh<2> &on, const MFD::Settings<2> &settings) const
{
  const MFD::Solution<2> solution = MFD::solve(on, problem, MFD::Method::mixed, settings);
  MFD::write_vtu(MFD::CellOutput<2>(on, solution), std::string("step-12-") + name + ".vtu");
  const double flow = solution.boundary_fluxes.at(1);
  std::printf("%-10s  %8u  %.2e\n", name, unsigned(solution.statistics.unknowns), flow);
  return MFD::mass_imbalance(on, solution) < 1e-6 ? flow : NAN;
}

// Multiscale fluxes are some of the fine ones, so their flow is a lower bound. The mean lets the
// channels fill whole agglomerates, and take short cuts.
bool
Step12::run()
{
  make_grid();
  setup_problem();
  std::printf("rock        unknowns  flow\n");
  MFD::Settings<2> settings;
  const double     fine     = solve("fine", mesh->finest(), settings);
  settings.agglomerate_rock = MFD::AgglomerateRock::mean;
  const double mean         = solve("mean", *mesh, settings);
  settings.agglomerate_rock = MFD::AgglomerateRock::multiscale; // as the default would choose here
  const double multiscale   = solve("multiscale", *mesh, settings);
  return mean > 1.2 * fine && multiscale > 0.98 * fine && multiscale < (1 + 1e-6) * fine;
}

int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  return Step12().run() ? 0 : 1;
}
