#include <mfdeal/base/exceptions.h>
#include <mfdeal/numerics/solution.h>

#include "grid/traversal.h"

namespace MFD
{
  using namespace internal;

  template <int dim>
  std::vector<Tensor<1, dim>>
  internal::mean_face_fluxes(const Mesh<dim> &mesh, const Solution<dim> &solution)
  {
    std::vector<Tensor<1, dim>> means(mesh.n_faces());
    for (Index c = 0; c < mesh.n_cells(); ++c)
      for (const Index f : mesh.cell_faces(c))
        means[f] += (mesh.at_boundary(f) ? 1 : 0.5) * solution.fluxes[c];
    mesh.shared_faces().reduce(means, std::plus<>());
    return means;
  }

  template <int dim>
  std::vector<double>
  face_fluxes(const Mesh<dim> &mesh, const Solution<dim> &solution)
  {
    if (on_any_rank(!solution.face_fluxes.empty(), mesh.communicator()))
      return solution.face_fluxes;
    const std::vector<Tensor<1, dim>> means = mean_face_fluxes(mesh, solution);
    std::vector<double>               totals(mesh.n_faces());
    for (Index f = 0; f < mesh.n_faces(); ++f)
      totals[f] = means[f] * mesh.face_area_vector(f);
    return totals;
  }

  template <int dim>
  double
  mass_imbalance(const Mesh<dim> &mesh, const Solution<dim> &solution)
  {
    const std::vector<double> totals    = face_fluxes(mesh, solution);
    double                    imbalance = 0, throughput = 0;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        double net = -solution.net_sources[c], gross = std::abs(net);
        for (const Index f : mesh.cell_faces(c))
          {
            net += mesh.face_sign(c, f) * totals[f];
            gross += std::abs(totals[f]);
          }
        imbalance  = std::max(imbalance, std::abs(net));
        throughput = std::max(throughput, gross / 2);
      }
    throughput = global_max(throughput, mesh.communicator());
    return throughput == 0 ? 0 : global_max(imbalance, mesh.communicator()) / throughput;
  }

  template <int dim>
  double
  energy(const Mesh<dim> &mesh, const Solution<dim> &solution)
  {
    double sum = 0;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      sum -= mesh.measure(c) * solution.fluxes[c] * solution.gradients[c];
    return global_sum(sum, mesh.communicator());
  }

  template <int dim>
  std::array<double, 2>
  value_range(const Mesh<dim> &mesh, const Solution<dim> &solution)
  {
    std::array<double, 2> extremes = {-HUGE_VAL, -HUGE_VAL};
    const auto            include  = [&](const double value) {
      extremes = {std::max(extremes[0], -value), std::max(extremes[1], value)};
    };
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        include(solution.values[c]);
        if (!solution.vertex_values.empty())
          for (const Index v : mesh.cell_vertices(c))
            include(solution.vertex_values[v]);
      }
    all_reduce({extremes.data(), 2}, MPI_MAX, mesh.communicator());
    return {-extremes[0], extremes[1]};
  }

#define INSTANTIATE(dim)                                                                           \
  template std::vector<Tensor<1, (dim)>> internal::mean_face_fluxes(const Mesh<dim> &,             \
                                                                    const Solution<dim> &);        \
  template std::vector<double>           face_fluxes(const Mesh<dim> &, const Solution<dim> &);    \
  template double                        mass_imbalance(const Mesh<dim> &, const Solution<dim> &); \
  template double                        energy(const Mesh<dim> &, const Solution<dim> &);         \
  template std::array<double, 2>         value_range(const Mesh<dim> &, const Solution<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
