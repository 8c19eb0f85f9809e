#include "range_limiter.h"

#include <deque>

#include "base/sharing.h"

namespace MFD::internal
{
  namespace
  {
    /**
     * Holds the cells below an upper bound, or with the sign -1 above a lower one. A cell that
     * takes less raises only those that it takes from, so one bound never breaks the other.
     */
    template <int dim>
    class BoundKeeper
    {
    public:
      /// Each cell has this much @p room for tracer below the bound, times the @p sign.
      BoundKeeper(const Mesh<dim>     &mesh,
                  const double         sign,
                  std::vector<double>  room,
                  std::vector<double> &moved)
        : mesh(mesh)
        , sign(sign)
        , room(std::move(room))
        , moved(moved)
        , visits(mesh.n_cells())
        , is_waiting(mesh.n_cells())
      {
      }

      void
      run()
      {
        for (Index c = 0; c < mesh.n_cells(); ++c)
          wait(c);
        while (on_any_rank(!queue.empty(), mesh.communicator()))
          {
            for (; !queue.empty(); queue.pop_front())
              relieve(queue.front());
            mesh.shared_faces().exchange(
              [&](const Index f) { return moved[f]; },
              [&](const Index f, const double theirs, int) {
                if (std::abs(theirs) >= std::abs(moved[f]))
                  return;
                moved[f] = theirs;
                wait(std::min(mesh.face_cells(f)[0], mesh.face_cells(f)[1]));
              });
          }
      }

    private:
      void
      wait(const Index cell)
      {
        if (cell < mesh.n_cells() && std::exchange(is_waiting[cell], 1) == 0)
          queue.push_back(cell);
      }

      void
      relieve(const Index cell)
      {
        is_waiting[cell] = 0;
        const auto gain = [&](const Index f) { return -sign * mesh.face_sign(cell, f) * moved[f]; };
        double     excess = -room[cell], intake = 0;
        for (const Index f : mesh.cell_faces(cell))
          {
            excess += gain(f);
            intake += std::max(gain(f), 0.);
          }
        constexpr double rounding = 1e-14;
        if (intake == 0 || excess <= rounding * intake)
          return;
        // An excess may circle among full cells and hardly shrink. So after this many visits a cell
        // doubles what it hands back each time, and soon takes nothing.
        constexpr int exact_visits = 30;
        const double  factor =
          std::max(1 - std::ldexp(excess, std::max(++visits[cell] - exact_visits, 0)) / intake, 0.);
        for (const Index f : mesh.cell_faces(cell))
          if (gain(f) > 0)
            {
              moved[f] *= factor;
              wait(mesh.neighbor(cell, f));
            }
      }

      const Mesh<dim>          &mesh;
      const double              sign;
      const std::vector<double> room;
      std::vector<double>      &moved;
      std::vector<int>          visits;
      std::vector<char>         is_waiting;
      std::deque<Index>         queue;
    };
  } // namespace

  template <int dim>
  void
  limit_to_range(const Mesh<dim>           &mesh,
                 const std::vector<double> &volumes,
                 const double *const        values,
                 const AllowedRange        &range,
                 std::vector<double>       &moved)
  {
    for (const auto &[sign, bound] : {std::pair(1., range.high), {-1., range.low}})
      {
        std::vector<double> room(mesh.n_cells());
        for (Index c = 0; c < mesh.n_cells(); ++c)
          room[c] = volumes[c] * std::max(sign * (bound - values[c]), 0.);
        BoundKeeper<dim>(mesh, sign, std::move(room), moved).run();
      }
  }

  template void
  limit_to_range(const Mesh<2> &,
                 const std::vector<double> &,
                 const double *,
                 const AllowedRange &,
                 std::vector<double> &);
  template void
  limit_to_range(const Mesh<3> &,
                 const std::vector<double> &,
                 const double *,
                 const AllowedRange &,
                 std::vector<double> &);
} // namespace MFD::internal
