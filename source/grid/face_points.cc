#include "face_points.h"

#include "base/monomials.h"
#include "base/simplex_rules.h"
#include "traversal.h"

namespace MFD::internal
{
  template <int dim>
  void
  FacePoints<dim>::reinit(const Mesh<dim> &mesh, const Index face, const unsigned int degree)
  {
    anchor = mesh.vertices()[mesh.face_vertices(face)[0]];
    facets.clear();
    corners.clear();
    for_each_facet(mesh, face, anchor, [&](const Facet<dim> &facet, const double area) {
      if (area == 0)
        return;
      facets.emplace_back(area, facet.area_vector);
      corners.push_back(facet.corners);
    });
    const SimplexRule<dim> &rule = exact_simplex_rule<dim>(degree);
    const Index             n    = facets.size() * rule.size();
    offsets.reinit(dim, n);
    weights.reinit(1, n);
    area_vectors.reinit(dim, n);
    for (Index k = 0, q = 0; k < facets.size(); ++k)
      for (const auto &[barycentric, weight] : rule)
        {
          const Tensor<1, dim> point = combine<dim>(corners[k], barycentric);
          for (unsigned int d = 0; d < dim; ++d)
            {
              offsets[d][q]      = point[d];
              area_vectors[d][q] = weight * facets[k].second[d];
            }
          weights[0][q++] = weight * facets[k].first;
        }
  }

  template <int dim>
  void
  FacePoints<dim>::tabulate(const Tensor<2, dim> &frame,
                            const Tensor<1, dim> &center,
                            const unsigned int    degree,
                            PaddedMatrix         &table)
  {
    coordinates.reinit(dim, size());
    for (Index q = 0; q < size(); ++q)
      {
        const Tensor<1, dim> y = frame * (offset(q) - center);
        for (unsigned int d = 0; d < dim; ++d)
          coordinates[d][q] = y[d];
      }
    Monomials<dim>::tabulate(coordinates, degree, table);
  }

  template <int dim>
  void
  FacePoints<dim>::get_shares(const bool is_signed, PaddedMatrix &shares) const
  {
    double area = 0;
    for (const auto &facet : facets)
      area += is_signed ? facet.first : std::abs(facet.first);
    shares.reinit(1, size());
    std::transform(weights[0], weights[0] + size(), shares[0], [&](const double weight) {
      return (is_signed ? weight : std::abs(weight)) * (1 / area);
    });
  }

  template <int dim>
  void
  FacePoints<dim>::evaluate(const PolynomialFaceBasis<dim> &basis)
  {
    unsigned int degree = 0;
    while (Monomials<dim>::count(degree) <= basis.monomials.back())
      ++degree;
    tabulate(basis.frame, basis.center, degree, monomials);
    get_shares(is_flat = basis.is_flat, mean_weights);
    values.reinit(basis.monomials.size(), size());
    duals.reinit(basis.monomials.size(), size());
    auto factor = basis.combinations.begin();
    for (Index i = 0; i < values.m(); ++i)
      {
        for (Index j = 0; j <= i; ++j)
          add_multiple(*factor++, monomials[basis.monomials[j]], values.stride(), values[i]);
        multiply_entries(values[i], mean_weights[0], values.stride(), duals[i]);
      }
  }

  template <int dim>
  void
  FacePoints<dim>::project(const std::function<double(const Point<dim> &)> &u,
                           std::vector<double>                             &result) const
  {
    const std::size_t first = result.size();
    const double      level = u(anchor + offset(0));
    result.resize(first + duals.m());
    for (Index q = 1; q < size(); ++q)
      {
        const double rise = u(anchor + offset(q)) - level;
        for (Index i = 0; i < duals.m(); ++i)
          result[first + i] += duals[i][q] * rise;
      }
    result[first] += level;
  }

  template class FacePoints<2>;
  template class FacePoints<3>;
} // namespace MFD::internal
