#include "restart.h"

#include <mfdeal/io/frame.h>
#include <mfdeal/io/time_series.h>

#include "cli/console.h"

namespace MFD::CLI
{
  using namespace internal;

  void
  follow_frame(const MeshFile &frame, Options &options)
  {
    AssertThrow(frame.arrays.count("u") > 0,
                ExcInput(frame.path, ": this is no frame of a series, since it has no array 'u'."));
    if (frame.arrays.count("agglomerate") > 0)
      options.set("agglomerate", "@agglomerate");
  }

  template <int dim>
  void
  resume_from_file(const Options &options, const Domain<dim> &domain, Solver<dim> &solver)
  {
    const MeshFile &file = domain.source.file;
    if (!options.has("restart") &&
        (options.text("initial") != "@u" ||
         (file.arrays.count("grad_u") == 0 && file.nodal_values.empty())))
      return;
    Solution<dim> state = read_solution(file, domain.mesh());
    if (!options.has("restart"))
      {
        if (std::exchange(state.time, 0) > 0)
          note("The clock starts again at 0. --restart would go on from the time of the frame.");
        state.budget      = {};
        state.step_memory = {};
      }
    else if (state.step_memory.data.empty())
      {
        // Earlier versions kept the time in the index alone.
        on_root([&] {
          state.time =
            TimeSeries(TimeSeries::index_of(file.path)).continue_after(file.path).value_or(0);
        });
        state.time = global_max(state.time, MPI_COMM_WORLD);
        AssertThrow(state.time > 0,
                    ExcInput(file.path,
                             ": it has no time, and no series beside it lists it. To start from "
                             "its u at t = 0, give it as --mesh with --initial @u."));
        note("Warning: the frame has only u and the time. The budget starts anew, and the options "
             "must give the boundary ids and all of the rock.");
      }
    solver.resume(state);
  }

  template void
  resume_from_file(const Options &, const Domain<2> &, Solver<2> &);
  template void
  resume_from_file(const Options &, const Domain<3> &, Solver<3> &);
} // namespace MFD::CLI
