// This program needs no `Triangulation`, which could not hold the cells along a fault.
#include <mfdeal/io/coarse_deck.h>
#include <mfdeal/io/mesh_file.h>
#include <mfdeal/io/vtu.h>
#include <mfdeal/solvers/solver.h>

#include <deal.II/base/mpi.h>

#include <cstdio>
#include <fstream>

using namespace dealii;

// The permeabilities of the eight layers, in mD.
constexpr std::array<double, 8> layers = {400, 300, 20, 10, 600, 500, 50, 40};

// The model has 24 by 12 by 8 cells of 50 by 50 by 5 m. Its eastern half lies 12 m deeper, so that
// the sands face the silts across the fault.
MFD::GridModel
faulted_model()
{
  MFD::GridModel        model;
  MFD::CornerPointGrid &grid = model.grid;
  grid.size                  = {24, 12, 8};
  for (unsigned int j = 0; j <= grid.size[1]; ++j)
    for (unsigned int i = 0; i <= grid.size[0]; ++i)
      grid.pillars.push_back({Point<3>(50. * i, 50. * j, 2000), Point<3>(50. * i, 50. * j, 2100)});
  grid.depths.resize(8 * grid.n_cells());
  for (MFD::Index cell = 0; cell < grid.n_cells(); ++cell)
    {
      const auto [i, j, k] = grid.position(cell);
      for (unsigned int corner = 0; corner < 8; ++corner)
        grid.depths[grid.depth_index(cell, corner)] =
          2000 + 5 * (corner < 4 ? k : k + 1) + (i < 12 ? 0 : 12);
      model.arrays["PERMX"].push_back(layers[k]);
      model.arrays["PERMZ"].push_back(layers[k] / 10);
    }
  return model;
}

// The class runs the wells in any deck.
class Step8
{
public:
  explicit Step8(std::string name)
    : name(std::move(name))
  {
  }

  double
  run();
  MFD::UpscalingTask<3>
  upscaling_task() const;
  MFD::EffectiveDiffusion<3>
  upscale() const;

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

  std::string                   name;
  MFD::MeshFile                 file;
  MFD::SampleShape<3>           shape;
  std::optional<MFD::Mesh<3>>   mesh;
  MFD::Problem<3>               problem;
  std::optional<MFD::Solver<3>> solver;
  MFD::Solution<3>              solution;
};

// Taking the cells intersects the two sides of the fault. It frees the deck's geometry, so the
// shape for the upscaling is read first.
void
Step8::make_grid()
{
  file  = MFD::read_mesh_file(name + ".grdecl");
  shape = MFD::sample_shape(file.reservoir->grid);
  mesh.emplace(file.take_cells<3>());
}

// The deck gives K and the multipliers. Each well has its ends, its radius and its pressure in bar.
// With wells, all sides are closed.
void
Step8::setup_system()
{
  problem             = MFD::reservoir_problem(file);
  problem.wells["I1"] = {{175, 175, 1990}, {175, 175, 2060}, 0.1, MFD::WellControl::u(250)};
  problem.wells["P1"] = {{1025, 425, 1990}, {1025, 425, 2060}, 0.1, MFD::WellControl::u(200)};
}

// The solver measures each cell's well index by a small local problem.
void
Step8::assemble_system()
{
  solver.emplace(*mesh, problem, MFD::Method::mixed);
}

void
Step8::solve()
{
  solution = solver->solve();
}

void
Step8::output_results() const
{
  MFD::write_vtu(MFD::CellOutput<3>(*mesh, solution), name + ".vtu");
}

// mfdeal converts no units. For water of 1 cP, the factor turns mD m bar into cubic metres a day.
double
Step8::run()
{
  make_grid();
  setup_system();
  assemble_system();
  solve();
  output_results();
  const double rate = 0.008527 * solution.wells.at("I1").rate;
  std::printf("%4u cells: %.0f m^3/day\n", mesh->n_cells(), rate);
  return rate;
}

// The whole model becomes one tensor, with bounds on its true value.
MFD::UpscalingTask<3>
Step8::upscaling_task() const
{
  MFD::UpscalingTask<3> task;
  task.diffusion   = problem.diffusion;
  task.barriers    = problem.barriers;
  task.connections = problem.connections;
  return task;
}

MFD::EffectiveDiffusion<3>
Step8::upscale() const
{
  MFD::UpscalingTask<3> task = upscaling_task();
  task.shape                 = shape;
  return MFD::upscale(*mesh, task);
}

// Along the fault the layers conduct side by side, so K is their mean. Across it K must be less.
// Then blocks of 3 by 3 by 2 cells make a coarse deck, which should give about the same rate.
int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  const auto write = [](const MFD::GridModel &model, const std::string &name) {
    std::ofstream out(name + ".grdecl");
    MFD::write_grdecl(model, out);
  };
  const MFD::GridModel model = faulted_model();
  write(model, "step-8-fine");
  Step8        fine("step-8-fine");
  const double rate = fine.run();

  write(MFD::upscale_blocks(model, {3, 3, 2}, fine.upscaling_task()), "step-8-coarse");
  const double coarse_rate = Step8("step-8-coarse").run();

  const MFD::EffectiveDiffusion<3> K = fine.upscale();
  const double mean = std::accumulate(layers.begin(), layers.end(), 0.) / layers.size();
  std::printf("K along the fault %.1f mD, the layers' mean %.1f\n", K.mixed[1], mean);
  std::printf("K across it %.0f mD, and surely between %.0f and %.0f\n",
              K.mixed[0],
              std::floor(K.lower[0]),
              std::ceil(K.upper[0]));
  return std::abs(K.mixed[1] / mean - 1) < 1e-6 && K.upper[0] < mean &&
             std::abs(coarse_rate / rate - 1) < 0.1 ?
           0 :
           1;
}
