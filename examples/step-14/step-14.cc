// The cells along a fault have many faces, and some of these are slivers. The tracer needs only the
// flux through each.
#include <mfdeal/io/coarse_deck.h>
#include <mfdeal/io/mesh_file.h>
#include <mfdeal/io/vtu.h>
#include <mfdeal/solve.h>
#include <mfdeal/transport/flight_times.h>
#include <mfdeal/transport/transport.h>

#include <deal.II/base/mpi.h>

#include <cstdio>
#include <fstream>

using namespace dealii;

// The deck has 40 by 20 by 6 cells of 25 by 25 by 4 m, with a fast sand on top and another below a
// silt. The throw of its fault grows from nothing in the north to 14 m in the south.
void
write_deck(const std::string &path)
{
  constexpr std::array<double, 6> layers = {500, 300, 20, 20, 400, 100};
  MFD::GridModel                  model;
  MFD::CornerPointGrid           &grid = model.grid;
  grid.size                            = {40, 20, 6};
  for (unsigned int j = 0; j <= grid.size[1]; ++j)
    for (unsigned int i = 0; i <= grid.size[0]; ++i)
      grid.pillars.push_back({Point<3>(25. * i, 25. * j, 2000), Point<3>(25. * i, 25. * j, 2100)});
  grid.depths.resize(8 * grid.n_cells());
  for (MFD::Index cell = 0; cell < grid.n_cells(); ++cell)
    {
      const auto [i, j, k] = grid.position(cell);
      for (unsigned int corner = 0; corner < 8; ++corner)
        {
          const unsigned int row = j + corner / 2 % 2, layer = k + corner / 4;
          grid.depths[grid.depth_index(cell, corner)] =
            2000 + 4 * layer + (i < 20 ? 0 : 0.7 * (20 - row));
        }
      model.arrays["PERMX"].push_back(layers[k]);
      model.arrays["PERMZ"].push_back(layers[k] / 10);
    }
  std::ofstream out(path);
  MFD::write_grdecl(model, out);
}

// Rates are in cubic metres a day, so all times are in days. Rates alone drive the flow, so the
// unit of K does not matter.
class Step14
{
public:
  bool
  run();

private:
  void
  make_grid();
  void
  solve_flow();
  void
  find_flight_times();
  void
  carry_tracer();

  static constexpr double porosity = 0.2, slug_days = 200;

  MFD::MeshFile               file;
  std::optional<MFD::Mesh<3>> mesh;
  MFD::Problem<3>             problem;
  MFD::Solution<3>            flow, tracer;
  MFD::FlightTimes            times;
};

void
Step14::make_grid()
{
  write_deck("step-14.grdecl");
  file = MFD::read_mesh_file("step-14.grdecl");
  mesh.emplace(file.take_cells<3>());
}

// One injector feeds two producers beyond the fault. A tracer needs the mixed method, whose fluxes
// balance in each cell.
void
Step14::solve_flow()
{
  const auto well = [](const double x, const double y, const double rate) {
    return MFD::Well<3>{{x, y, 1990}, {x, y, 2050}, 0.1, MFD::WellControl::rate(rate)};
  };
  problem       = MFD::reservoir_problem(file);
  problem.wells = {{"I", well(212.5, 237.5, 1000)},
                   {"NORTH", well(787.5, 412.5, -600)},
                   {"SOUTH", well(887.5, 87.5, -400)}};
  flow          = MFD::solve(*mesh, problem, MFD::Method::mixed);
}

// This takes no time steps, and costs a small part of the flow.
void
Step14::find_flight_times()
{
  times = MFD::time_of_flight<3>(*mesh, problem, flow, porosity);
  for (const MFD::FlowPair &pair : times.pairs)
    std::printf("%s sweeps %.2f million m^3 toward %s\n",
                times.inlets[pair.inlet].well.c_str(),
                pair.volume / 1e6,
                times.outlets[pair.outlet].well.c_str());
  std::printf("mean travel time %.0f days\n", times.mean_travel_time);
}

// A slug of tracer is followed by clean water. The steps are those at which we want results: the
// transport divides them as the flow needs. In a result, a well's u is its concentration.
void
Step14::carry_tracer()
{
  MFD::Tracer<3> dye;
  dye.porosity           = porosity;
  dye.inflows.wells["I"] = 1;
  MFD::Transport<3> transport(*mesh, problem, flow, dye);

  std::ofstream curves("step-14.csv");
  curves << "time,NORTH,SOUTH\n";
  for (unsigned int step = 1; step <= 80; ++step)
    {
      if (transport.time() == slug_days)
        transport.set_inflows({});
      tracer = transport.advance(50);
      curves << tracer.time << ',' << tracer.wells.at("NORTH").u << ','
             << tracer.wells.at("SOUTH").u << '\n';
      if (tracer.time == 600)
        {
          MFD::CellOutput<3> output(*mesh, tracer);
          output.add_flight_times(times);
          MFD::write_vtu(output, "step-14.vtu");
        }
    }
  for (const char *name : {"NORTH", "SOUTH"})
    std::printf("%s has recovered %.0f%% after %.0f days\n",
                name,
                -100 * tracer.budget.wells.at(name) / tracer.budget.wells.at("I"),
                tracer.time);
}

// The mean travel time is the pore volume over the flow. What has not been produced of the slug is
// still in the rock.
bool
Step14::run()
{
  make_grid();
  solve_flow();
  find_flight_times();
  carry_tracer();
  double found = -tracer.budget.wells.at("NORTH") - tracer.budget.wells.at("SOUTH");
  for (const auto &cell : mesh->active_cell_iterators())
    found += porosity * cell->measure() * tracer.values[cell->index()];
  return std::abs(times.mean_travel_time * 1000 / (porosity * mesh->volume()) - 1) < 1e-6 &&
         std::abs(found / (1000 * slug_days) - 1) < 1e-8 && tracer.overshoot == 0;
}

int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  return Step14().run() ? 0 : 1;
}
