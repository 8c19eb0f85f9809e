#pragma once

#include <mfdeal/solvers/problem.h>

#include "grid/traversal.h"
#include "solvers/model/cell_data.h"
#include "solvers/terms/allowed_range.h"

// Single data that depend on u, at one value of it.
namespace MFD::internal
{
  /// A dry cell keeps this share of the K that it would have at the wettest u of the model. Its
  /// flow is then below the solver's trusted uncertainty, and its contrast that of a shale.
  inline constexpr double dry_share = 1e-8;

  /// One of the cells of the finest mesh that an owned @p cell consists of.
  template <int dim>
  CellAccessor<dim>
  first_part(const Mesh<dim> &mesh, const Index cell)
  {
    return {mesh.finest(), mesh.is_agglomerated() ? mesh.fine_cells(cell)[0] : cell};
  }

  /// The integral of density(part, x) over an owned @p cell, whose parts are its fine cells.
  template <int dim, typename Density>
  double
  integrate_over_parts(const Mesh<dim>     &mesh,
                       const Index          cell,
                       CellQuadrature<dim> &quadrature,
                       const Density       &density)
  {
    double sum = 0;
    for_each_fine_cell(mesh, cell, [&](const Index index) {
      const CellAccessor<dim> part(mesh.finest(), index);
      for (const auto &[x, weight] : quadrature.reinit(part))
        sum += weight * density(part, x);
    });
    return sum;
  }

  /// Throws at a datum that depends on u, but cannot.
  template <int dim>
  void
  check_laws(const Problem<dim> &problem);

  /// The @p range, or if it is empty the value 0.
  inline AllowedRange
  or_zero(const AllowedRange &range)
  {
    return range.low <= range.high ? range : AllowedRange{0, 0};
  }

  /// What changes of u are measured by, if it has this @p range. It is not zero.
  double
  scale_of(const AllowedRange &range);

  /// The range of the values that the sides, the wells and the initial state give u; it may be
  /// empty. Collective.
  template <int dim>
  AllowedRange
  range_of_data(const Mesh<dim> &mesh, const Problem<dim> &problem);

  /**
   * For each owned cell of the @p fine mesh, the largest @p K in a @p range of u. Where that is
   * zero, it is the first that is not, farther and farther outside the range. Collective.
   */
  template <int dim>
  std::vector<SymmetricTensor<2, dim>>
  wet_diffusion(const Mesh<dim> &fine, const TensorCoefficient<dim> &K, const AllowedRange &range);

  /// Whether the @p K of a @p cell of the finest mesh grows as u rises from this @p range, rather
  /// than as it falls.
  template <int dim>
  bool
  is_wetted_from_above(const CellAccessor<dim>      &cell,
                       const TensorCoefficient<dim> &K,
                       const AllowedRange           &range);

  /// A @p range of u, widened until it wets well each cell of the @p fine mesh that has a @p K at
  /// any u. Collective.
  template <int dim>
  AllowedRange
  flooding_range(const Mesh<dim> &fine, const TensorCoefficient<dim> &K, const AllowedRange &range);

  /// @p K, raised to a @p floor where it is less, negative or no number.
  template <int dim>
  SymmetricTensor<2, dim>
  at_least(SymmetricTensor<2, dim> K, const SymmetricTensor<2, dim> &floor);

  /// The outward flux density of a Neumann or Robin @p condition.
  template <int dim>
  double
  outflow_at(const BoundaryCondition<dim> &condition,
             const CellAccessor<dim>      &cell,
             const Point<dim>             &x,
             const double                  u)
  {
    return condition.flux.value(cell, x, u) +
           condition.transfer.value(cell, x, u) * (u - condition.value.value(cell, x, u));
  }

  /**
   * A linear problem with the rock and the kinds of conditions of this @p problem, for what is set
   * up once: its wet_diffusion() and the tangents of its conditions, in the range_of_data(), and no
   * source if that depends on u. Collective.
   */
  template <int dim>
  Problem<dim>
  typical_problem(const Mesh<dim> &mesh, Problem<dim> problem);

  /// The sides of a @p problem whose conditions depend on u, with their slopes over the whole @p
  /// range of u. Collective.
  template <int dim>
  TangentSides<dim>
  tangent_sides(const Mesh<dim> &mesh, const Problem<dim> &problem, const AllowedRange &range);
} // namespace MFD::internal
