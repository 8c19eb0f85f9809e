#include <mfdeal/base/exceptions.h>
#include <mfdeal/numerics/solution.h>

#include "grid/traversal.h"

namespace MFD
{
  using namespace internal;

  template <int dim>
  void
  internal::check_solution(const Mesh<dim> &mesh, const Solution<dim> &solution)
  {
    const auto has_size = [](const auto &array, const Index n) {
      return array.empty() || array.size() == n;
    };
    const bool fits = solution.fits(mesh) && has_size(solution.fluxes, mesh.n_cells()) &&
                      has_size(solution.net_sources, mesh.n_cells()) &&
                      has_size(solution.statuses, mesh.n_cells()) &&
                      has_size(solution.vertex_values, mesh.n_vertices()) &&
                      has_size(solution.face_fluxes, mesh.n_faces());
    AssertThrow(!on_any_rank(!fits, mesh.communicator()),
                ExcInput("The Solution belongs to another mesh, or is empty."));
  }

  template <int dim>
  Solution<dim>
  internal::empty_solution(const Mesh<dim> &mesh)
  {
    Solution<dim> solution;
    solution.values.resize(mesh.n_cells());
    solution.gradients.resize(mesh.n_cells());
    solution.fluxes.resize(mesh.n_cells());
    solution.net_sources.resize(mesh.n_cells());
    solution.mesh_fingerprint = mesh.fingerprint();
    return solution;
  }

  template <int dim>
  std::vector<Tensor<1, dim>>
  internal::mean_face_fluxes(const Mesh<dim> &mesh, const Solution<dim> &solution)
  {
    std::vector<Tensor<1, dim>> means(mesh.n_faces());
    for (Index c = 0; c < mesh.n_cells(); ++c)
      for (const Index f : mesh.cell_faces(c))
        means[f] += (mesh.at_boundary(f) ? 1 : 0.5) * solution.fluxes.at(c);
    mesh.shared_faces().reduce(means, std::plus<>());
    return means;
  }

  template <int dim>
  std::vector<double>
  face_fluxes(const Mesh<dim> &mesh, const Solution<dim> &solution)
  {
    check_solution(mesh, solution);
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
    if (solution.fine)
      return mass_imbalance(mesh.finest(), *solution.fine);
    const std::vector<double> totals    = face_fluxes(mesh, solution);
    double                    imbalance = 0, throughput = 0;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        double net = -solution.net_sources.at(c), gross = std::abs(net);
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
    if (solution.fine)
      return energy(mesh.finest(), *solution.fine);
    check_solution(mesh, solution);
    double sum = 0;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      sum += solution.cell_energies.empty() ?
               -mesh.measure(c) * solution.fluxes.at(c) * solution.gradients[c] :
               solution.cell_energies[c][0];
    return global_sum(sum, mesh.communicator());
  }

  template <int dim>
  std::array<double, 2>
  value_range(const Mesh<dim> &mesh, const Solution<dim> &solution)
  {
    if (solution.fine)
      return value_range(mesh.finest(), *solution.fine);
    check_solution(mesh, solution);
    std::array<double, 2> extremes = {-HUGE_VAL, -HUGE_VAL};
    const auto            include  = [&](const double value) {
      extremes = {std::max(extremes[0], -value), std::max(extremes[1], value)};
    };
    for (Index c = 0; c < mesh.n_cells(); ++c)
      if (solution.is_active(c))
        {
          include(solution.values[c]);
          if (!solution.vertex_values.empty())
            for (const Index v : mesh.cell_vertices(c))
              include(solution.vertex_values[v]);
        }
    all_reduce({extremes.data(), 2}, MPI_MAX, mesh.communicator());
    if (extremes[1] == -HUGE_VAL)
      return {0, 0};
    return {-extremes[0], extremes[1]};
  }

#define INSTANTIATE(dim)                                                                           \
  template void          internal::check_solution(const Mesh<dim> &, const Solution<dim> &);       \
  template Solution<dim> internal::empty_solution(const Mesh<dim> &);                              \
  template std::vector<Tensor<1, (dim)>> internal::mean_face_fluxes(const Mesh<dim> &,             \
                                                                    const Solution<dim> &);        \
  template std::vector<double>           face_fluxes(const Mesh<dim> &, const Solution<dim> &);    \
  template double                        mass_imbalance(const Mesh<dim> &, const Solution<dim> &); \
  template double                        energy(const Mesh<dim> &, const Solution<dim> &);         \
  template std::array<double, 2>         value_range(const Mesh<dim> &, const Solution<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
