#include "simplex_rules.h"

#include <deal.II/base/quadrature_lib.h>

#include <numeric>

namespace MFD::internal
{
  namespace
  {
    /// Gauss's points on a cube that is collapsed into the simplex (Stroud's conical product).
    template <int dim>
    dealii::Quadrature<dim>
    collapsed_rule(const unsigned int degree)
    {
      const dealii::QGauss<dim> cube((degree + dim + 1) / 2);
      std::vector<Point<dim>>   points  = cube.get_points();
      std::vector<double>       weights = cube.get_weights();
      for (unsigned int q = 0; q < cube.size(); ++q)
        {
          double rest = 1;
          for (unsigned int d = 0; d < dim; ++d)
            {
              weights[q] *= rest;
              rest -= points[q][d] *= rest;
            }
        }
      return {points, weights};
    }

    template <int dim>
    dealii::Quadrature<dim>
    reference_rule(const unsigned int degree)
    {
      constexpr unsigned int highest_symmetric_degree = 10;
      if constexpr (dim > 1)
        if (degree <= highest_symmetric_degree)
          return dealii::QWitherdenVincentSimplex<dim>((std::max(degree, 1U) + 1) / 2,
                                                       degree == 0 || degree % 2 == 1);
      return collapsed_rule<dim>(degree);
    }

    template <int n>
    std::vector<SimplexRule<n>>
    all_exact_rules()
    {
      std::vector<SimplexRule<n>> rules;
      for (unsigned int degree = 0; degree <= highest_rule_degree; ++degree)
        {
          const dealii::Quadrature<n - 1> source = reference_rule<n - 1>(degree);
          const double                    total =
            std::accumulate(source.get_weights().begin(), source.get_weights().end(), 0.);
          SimplexRule<n> &rule = rules.emplace_back(source.size());
          for (unsigned int q = 0; q < source.size(); ++q)
            {
              auto &[coordinates, weight] = rule[q];
              coordinates[n - 1]          = 1;
              for (unsigned int i = 0; i < n - 1; ++i)
                coordinates[n - 1] -= coordinates[i] = source.point(q)[i];
              weight = source.weight(q) / total;
            }
        }
      return rules;
    }
  } // namespace

  template <int n>
  const SimplexRule<n> &
  exact_simplex_rule(const unsigned int degree)
  {
    static const std::vector<SimplexRule<n>> rules = all_exact_rules<n>();
    return rules.at(degree);
  }

  template const SimplexRule<2> &
  exact_simplex_rule<2>(unsigned int);
  template const SimplexRule<3> &
  exact_simplex_rule<3>(unsigned int);
  template const SimplexRule<4> &
  exact_simplex_rule<4>(unsigned int);
} // namespace MFD::internal
