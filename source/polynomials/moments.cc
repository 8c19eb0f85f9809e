#include "moments.h"

#include "grid/traversal.h"

namespace MFD::internal
{
  namespace
  {
    /// A value of @p g within a @p cell, which is taken off so that a large constant costs no
    /// digits.
    template <int dim>
    double
    level_of(const ScalarCoefficient<dim> &g,
             const CellAccessor<dim>      &cell,
             CellQuadrature<dim>          &rule)
    {
      const Mesh<dim>        &mesh = cell.mesh();
      const CellAccessor<dim> part(
        mesh.finest(), mesh.is_agglomerated() ? mesh.fine_cells(cell.index())[0] : cell.index());
      return g.value(part, rule.reinit(part)[0].point);
    }
  } // namespace

  template <int dim>
  Tensor<2, dim>
  cell_frame(const CellAccessor<dim> &cell)
  {
    // The sum over the cones from the centroid to the facets.
    const Mesh<dim> &mesh = cell.mesh();
    Tensor<2, dim>   inertia;
    for (const Index f : mesh.cell_faces(cell.index()))
      for_each_facet(mesh, f, cell.centroid(), [&](const Facet<dim> &facet, double) {
        const Tensor<1, dim> sum     = double(dim) * facet.center();
        Tensor<2, dim>       squares = dealii::outer_product(sum, sum);
        for (const Tensor<1, dim> &corner : facet.corners)
          squares += dealii::outer_product(corner, corner);
        inertia += mesh.face_sign(cell.index(), f) * facet.cone_volume() * squares;
      });
    return inverse_cholesky_factor(
      dealii::symmetrize(inertia / ((dim + 1) * (dim + 2) * cell.measure())));
  }

  template <int dim>
  template <typename T>
  void
  DataMoments<dim>::integrate(const CellAccessor<dim>   &cell,
                              const Tensor<2, dim>      &frame,
                              const Coefficient<dim, T> &field,
                              const unsigned int         own_degree,
                              const T                   &level)
  {
    constexpr Index n_components = std::is_same_v<T, double> ? 1 : dim * (dim + 1) / 2;
    sums.reinit(n_components + 1, Monomials<dim>::count(own_degree));
    for_each_fine_cell(cell.mesh(), cell.index(), [&](const Index index) {
      const CellAccessor<dim> part(cell.mesh().finest(), index);
      const auto             &points = quadrature.reinit(part);
      coordinates.reinit(dim, points.size());
      samples.reinit(n_components + 1, points.size());
      for (Index q = 0; q < points.size(); ++q)
        {
          const Tensor<1, dim> y     = frame * (points[q].point - cell.centroid());
          const double         share = samples[n_components][q] = points[q].weight / cell.measure();
          const T              value = field.value(part, points[q].point) - level;
          for (unsigned int d = 0; d < dim; ++d)
            coordinates[d][q] = y[d];
          if constexpr (n_components == 1)
            samples[0][q] = share * value;
          else
            for (Index i = 0; i < n_components; ++i)
              samples[i][q] = share * value.access_raw_entry(i);
        }
      Monomials<dim>::tabulate(coordinates, own_degree, monomials);
      add_row_products(samples, monomials, sums);
    });
  }

  template <int dim>
  template <typename T>
  const PaddedMatrix &
  DataMoments<dim>::means(const CellAccessor<dim>   &cell,
                          const Tensor<2, dim>      &frame,
                          const Coefficient<dim, T> &field)
  {
    integrate(cell, frame, field, 2 * degree - 2, T());
    return sums;
  }

  template <int dim>
  void
  DataMoments<dim>::get_load(const CellAccessor<dim>      &cell,
                             const Tensor<2, dim>         &frame,
                             const ScalarCoefficient<dim> &g,
                             double *const                 load)
  {
    integrate(cell, frame, g, degree - 1, 0.);
    const double mean = sums[0][0] / sums[1][0];
    load[0]           = cell.measure() * mean;
    for (Index i = 1; i < sums.n(); ++i)
      load[i] = cell.measure() * (sums[0][i] - mean * sums[1][i]);
  }

  template <int dim>
  void
  DataMoments<dim>::project(const CellAccessor<dim>      &cell,
                            const Tensor<2, dim>         &frame,
                            const ScalarCoefficient<dim> &u,
                            double *const                 result)
  {
    const double level = level_of(u, cell, quadrature);
    integrate(cell, frame, u, 2 * degree - 2, level);
    const Index n = Monomials<dim>::first_of(degree);
    gram.reinit(n, n);
    factors.reinit(n, 1);
    for (Index i = 0; i < n; ++i)
      {
        factors[i][0] = sums[0][i];
        for (Index j = 0; j < n; ++j)
          gram[i][j] = sums[1][Monomials<dim>::product(i, j)];
      }
    AssertThrow(factorize(gram), too_distorted(cell, degree));
    substitute_forward(gram, factors);
    substitute_backward(gram, factors);
    result[0] = level + sums[0][0] / sums[1][0];
    for (Index i = 1; i < n; ++i)
      result[i] = factors[i][0];
  }

#define INSTANTIATE(dim)                                                                \
  template Tensor<2, dim> cell_frame(const CellAccessor<dim> &);                        \
  template class DataMoments<dim>;                                                      \
  template const PaddedMatrix &DataMoments<dim>::means(                                 \
    const CellAccessor<dim> &, const Tensor<2, dim> &, const ScalarCoefficient<dim> &); \
  template const PaddedMatrix &DataMoments<dim>::means(                                 \
    const CellAccessor<dim> &, const Tensor<2, dim> &, const TensorCoefficient<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
