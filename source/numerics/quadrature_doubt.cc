#include <mfdeal/numerics/errors.h>

#include "base/communication.h"
#include "base/threads.h"

namespace MFD
{
  template <int dim>
  double
  quadrature_doubt(const Mesh<dim> &mesh, const ScalarCoefficient<dim> &f)
  {
    const Mesh<dim>                   &fine = mesh.finest();
    std::vector<std::array<double, 2>> parts(fine.n_cells());
    internal::collectively(mesh.communicator(), [&] {
      internal::for_each_range(fine.n_cells(), [&](const Index begin, const Index end) {
        CellQuadrature<dim> quadrature;
        for (Index c = begin; c < end; ++c)
          parts[c] = {f.average({fine, c}, quadrature), f.value({fine, c}, fine.centroid(c))};
      });
    });
    std::array<double, 2> sums{};
    for (Index c = 0; c < fine.n_cells(); ++c)
      for (unsigned int rule = 0; rule < 2; ++rule)
        sums[rule] += fine.measure(c) * std::abs(parts[c][rule]);
    internal::all_reduce({sums.data(), sums.size()}, MPI_SUM, mesh.communicator());
    const double larger = std::max(sums[0], sums[1]);
    return larger == 0 ? 1 : std::abs(sums[0] - sums[1]) / larger;
  }

  template double
  quadrature_doubt(const Mesh<2> &, const ScalarCoefficient<2> &);
  template double
  quadrature_doubt(const Mesh<3> &, const ScalarCoefficient<3> &);
} // namespace MFD
