#include "cell_data.h"

#include "base/huge_pages.h"

namespace MFD::internal
{
  template <int dim>
  CellData<dim>::CellData(const Mesh<dim> &mesh, const Problem<dim> &problem)
    : mesh(mesh)
    , diffusion(mesh, problem.diffusion, check_semidefinite<dim>)
    , reaction(mesh,
               problem.reaction,
               [](const double c, const auto &cell) { check_not_negative(c, "reaction", cell); })
    , advection(mesh,
                problem.advection,
                [](const auto &beta, const auto &cell) {
                  check_finite(beta.norm_square(), "advection", cell);
                })
    , storage(mesh,
              problem.transient ? problem.transient->storage : ScalarCoefficient<dim>(),
              [](const double s, const auto &cell) { check_not_negative(s, "storage", cell); })
    , seals(mesh, problem, diffusion)
  {
  }

  template <int dim>
  void
  CellData<dim>::read_source(const ScalarCoefficient<dim>       &g,
                             const bool                          with_moments,
                             const std::function<double(Index)> &shift_of)
  {
    source_moments.clear();
    if (with_moments && varies_within_cells(mesh, g))
      {
        auto [means, moments] = means_and_moments(mesh, g, "source");
        source                = CellMeans<double>(std::move(means));
        source_moments        = std::move(moments);
      }
    else
      source = {
        mesh, g, [](const double mean, const auto &cell) { check_finite(mean, "source", cell); }};
    if (shift_of)
      source.add(mesh.n_cells(), shift_of);
    if (!seals.statuses().empty() && !g.is_zero())
      source.add(mesh.n_cells(),
                 [&](const Index c) { return seals.is_active(c) ? 0 : -source[c]; });
  }

  template <int dim>
  std::pair<std::vector<double>, std::vector<Tensor<1, dim>>>
  means_and_moments(const Mesh<dim> &mesh, const ScalarCoefficient<dim> &g, const char *name)
  {
    std::vector<double>         means;
    std::vector<Tensor<1, dim>> moments;
    resize_large(means, mesh.n_cells());
    resize_large(moments, mesh.n_cells());
    const auto integrate_range = [&](const Index begin, const Index end) {
      CellQuadrature<dim> quadrature;
      for (Index c = begin; c < end; ++c)
        for_each_fine_cell(mesh, c, [&](const Index index) {
          const CellAccessor<dim> part(mesh.finest(), index);
          double                  sum = 0;
          for (const auto &[point, weight] : quadrature.reinit(part))
            {
              const double share = weight * g.value(part, point);
              sum += share;
              moments[c] += share * (point - mesh.centroid(c));
            }
          check_finite(sum, name, part);
          means[c] += sum / mesh.measure(c);
        });
    };
    collectively(mesh.communicator(), [&] { for_each_range(mesh.n_cells(), integrate_range); });
    return {std::move(means), std::move(moments)};
  }

#define INSTANTIATE(dim)                                                                    \
  template struct CellData<dim>;                                                            \
  template std::pair<std::vector<double>, std::vector<Tensor<1, (dim)>>> means_and_moments( \
    const Mesh<dim> &, const ScalarCoefficient<dim> &, const char *);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
