#include "cell_data.h"

#include "base/huge_pages.h"

namespace MFD::internal
{
  namespace
  {
    /// The means of @p g, by the quadrature of a @p degree above 1, and its @p variations as in
    /// CellData. Errors give it this @p name. Collective.
    template <int dim>
    CellMeans<double>
    read_with_variations(const Mesh<dim>              &mesh,
                         const ScalarCoefficient<dim> &g,
                         const unsigned int            degree,
                         const char                   *name,
                         std::vector<double>          &variations)
    {
      const std::size_t   n = Monomials<dim>::first_of(degree) - 1;
      std::vector<double> means(mesh.n_cells());
      variations.resize(n * mesh.n_cells());
      const auto integrate_range = [&](const Index begin, const Index end) {
        DataMoments<dim>    moments(degree);
        std::vector<double> load(n + 1);
        for (Index c = begin; c < end; ++c)
          {
            const CellAccessor<dim> cell(mesh, c);
            moments.get_load(cell, cell_frame(cell), g, load.data());
            check_finite(means[c] = load[0] / cell.measure(), name, cell);
            std::copy(load.begin() + 1, load.end(), &variations[n * c]);
          }
      };
      collectively(mesh.communicator(), [&] { for_each_range(mesh.n_cells(), integrate_range); });
      return CellMeans<double>(std::move(means));
    }
  } // namespace

  template <int dim>
  CellData<dim>::CellData(const Mesh<dim>    &mesh,
                          const Problem<dim> &problem,
                          const unsigned int  degree,
                          TangentSides<dim>   tangent_sides)
    : mesh(mesh)
    , degree(degree)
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
    , tangent_sides(std::move(tangent_sides))
  {
    if (degree > 1 && problem.transient && varies_within_cells(mesh, problem.transient->storage))
      storage = read_with_variations(
        mesh, problem.transient->storage, degree, "storage", storage_variations);
  }

  template <int dim>
  double
  CellData<dim>::stored_since(const TimeState           &before,
                              const std::vector<double> &means,
                              const std::vector<double> &variations) const
  {
    const std::size_t n   = storage_variations.empty() ? 0 : Monomials<dim>::first_of(degree) - 1;
    double            sum = 0;
    for (Index c = 0; c < before.cells.size(); ++c)
      if (seals.is_active(c))
        {
          sum += mesh.measure(c) * storage[c] * (means[c] - before.cells[c]);
          for (std::size_t i = n * c; i < n * (c + 1); ++i)
            sum += storage_variations[i] * (variations[i] - before.variations[i]);
        }
    return sum;
  }

  template <int dim>
  void
  CellData<dim>::read_source(const ScalarCoefficient<dim>       &g,
                             const bool                          with_moments,
                             const std::function<double(Index)> &shift_of)
  {
    source_moments.clear();
    source_variations.clear();
    if (degree > 1 && varies_within_cells(mesh, g))
      source = read_with_variations(mesh, g, degree, "source", source_variations);
    else if (with_moments && varies_within_cells(mesh, g))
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
