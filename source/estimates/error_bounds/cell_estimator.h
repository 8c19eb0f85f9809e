#pragma once

#include "local/lifting.h"
#include "local/simplex_rule.h"
#include "solvers/model/cell_data.h"
#include "vertex_values.h"

// The derivation is in doc/error-bounds.md.
namespace MFD::internal
{
  /// The hypotheses that one cell can break.
  enum Caveat
  {
    varying_diffusion,
    dirichlet_data,
    cell_shape,
    rough_data,
    n_caveats
  };

  inline constexpr std::array<const char *, n_caveats> caveat_texts = {
    "K varies within cell ",
    "the Dirichlet data are not piecewise linear at cell ",
    "no split into simplices of positive volume was found for cell ",
    "the quadrature does not resolve the source in cell "};

  /// What one cell contributes. All but the caveats are squared norms.
  struct CellTerms
  {
    double indicator = 0, oscillation = 0, true_error = 0, potential_energy = 0, flux_energy = 0;
    std::array<bool, n_caveats> caveats{};
  };

  /// The mean and the variance of values that come with weights summing to 1.
  struct Moments
  {
    void
    add(const double weight, const double value)
    {
      if (!first)
        first = value;
      sum += weight * (value - *first);
      square += weight * (value - *first) * (value - *first);
    }
    double
    mean() const
    {
      return first.value_or(0) + sum;
    }
    double
    variance() const
    {
      return std::max(0., square - sum * sum);
    }

    std::optional<double> first;
    double                sum = 0, square = 0;
  };

  /// Lifts the two solutions into one cell at a time, and measures how far they are apart.
  template <int dim>
  class CellEstimator
  {
    using Cone = typename Lifting<dim>::Cone;

  public:
    CellEstimator(const Mesh<dim>           &mesh,
                  const Problem<dim>        &problem,
                  const CellData<dim>       &data,
                  VertexValues<dim>          vertex_values,
                  const double               scale,
                  const std::vector<double> &conduit_flows)
      : mesh(mesh)
      , problem(problem)
      , data(data)
      , seals(data.seals)
      , vertex_values(std::move(vertex_values))
      , scale(scale)
      , conduit_flows(conduit_flows)
    {
    }

    /// Returns the source of cell @p c, and sets the fluxes of its Neumann and Robin faces, as
    /// the lifting needs them.
    double
    demand(const Index c, std::vector<double> &face_fluxes)
    {
      const CellAccessor<dim> cell(mesh, c);
      bool has_data = !problem.source.is_zero() || has_lower_terms() || well_density(cell) != 0;
      for (const Index f : mesh.cell_faces(c))
        if (is_natural(f))
          {
            face_fluxes[f] = 0;
            has_data       = has_data || (!seals.is_closed(f) &&
                                    !problem.condition(mesh.boundary_id(f)).is_no_flow());
          }
      if (!has_data)
        return 0;

      lifting.reinit(cell, vertex_values.in(cell));
      double source = 0;
      for (const Cone &cone : lifting.cones)
        {
          source += cone.volume * source_moments(cell, cone, Accuracy::exact).mean();
          if (is_natural(cone.face))
            face_fluxes[cone.face] +=
              cone.facet.area_vector.norm() * outflow_moments(cell, cone).mean();
        }
      return source;
    }

    CellTerms
    evaluate(const Index                        c,
             const std::vector<double>         &face_fluxes,
             const std::vector<Tensor<1, dim>> &face_vectors,
             const Tensor<1, dim>              &cell_flux)
    {
      const CellAccessor<dim> cell(mesh, c);
      K          = data.diffusion[c];
      resistance = dealii::invert(K);
      lifting.reinit(cell, vertex_values.in(cell));
      terms = {};
      set_flux_data(cell, face_fluxes, face_vectors);
      terms.caveats[cell_shape] = !lifting.lift_flux(K);

      for (Index t = 0; t < lifting.cones.size(); ++t)
        {
          Cone &cone = lifting.cones[t];
          if (terms.caveats[cell_shape])
            cone.mean_flux = cell_flux;
          add_cone(cell, cone, oscillations[t]);
        }
      if (terms.caveats[cell_shape])
        add_unresolved_part(cell);
      return terms;
    }

  private:
    bool
    has_lower_terms() const
    {
      return !problem.reaction.is_zero() || !problem.advection.is_zero();
    }

    double
    well_density(const CellAccessor<dim> &cell) const
    {
      return conduit_flows.empty() ? 0 : conduit_flows[cell.index()] / cell.measure();
    }

    bool
    is_natural(const Index f) const
    {
      return seals.is_closed(f) ||
             (mesh.at_boundary(f) && !problem.condition(mesh.boundary_id(f)).is_dirichlet);
    }

    /// Calls visit(weight, point, v) at the quadrature points of a cone (n = dim + 1) or its
    /// facet (n = dim).
    template <int n, typename Visitor>
    void
    sample(const Cone &cone, const Accuracy accuracy, const Visitor &visit) const
    {
      for (const auto &[coordinates, weight] : simplex_rule<n>(accuracy))
        {
          const Tensor<1, dim> offset = combine<dim>(cone.facet.corners, coordinates);
          visit(weight, lifting.center + offset, lifting.value(cone, offset));
        }
    }

    /// The Moments of g - c v - beta . grad v, which the flux's divergence must match.
    Moments
    source_moments(const CellAccessor<dim> &cell, const Cone &cone, const Accuracy accuracy) const
    {
      Moments moments;
      if (!problem.source.is_function() && !has_lower_terms())
        moments.add(1, problem.source.value(cell, cell.centroid()) + well_density(cell));
      else
        sample<dim + 1>(
          cone, accuracy, [&](const double weight, const Point<dim> &x, const double v) {
            moments.add(weight,
                        problem.source.value(cell, x) + well_density(cell) -
                          problem.reaction.value(cell, x) * v -
                          problem.advection.value(cell, x) * cone.gradient);
          });
      check_finite(moments.mean(), "source", cell);
      return moments;
    }

    Moments
    outflow_moments(const CellAccessor<dim> &cell, const Cone &cone) const
    {
      Moments moments;
      if (seals.is_closed(cone.face))
        return moments;
      sample<dim>(
        cone, Accuracy::exact, [&](const double weight, const Point<dim> &x, const double v) {
          const Outflow outflow(problem.condition(mesh.boundary_id(cone.face)), cell, x);
          moments.add(weight, outflow.given + outflow.transfer * v);
        });
      return moments;
    }

    /// Sets each cone's divergence and outflow, and the oscillation of the data that they stand
    /// for.
    void
    set_flux_data(const CellAccessor<dim>           &cell,
                  const std::vector<double>         &face_fluxes,
                  const std::vector<Tensor<1, dim>> &face_vectors)
    {
      constexpr double pi = dealii::numbers::PI, trace_constant = 1 / (pi * pi) + 2 / (dim * pi);
      oscillations.clear();
      double largest = 0, variance = 0, discrepancy = 0;
      for (Cone &cone : lifting.cones)
        {
          const Moments source = source_moments(cell, cone, Accuracy::exact);
          const double  area = cone.facet.area_vector.norm(), volume = std::abs(cone.volume);
          cone.divergence    = source.mean();
          double oscillation = std::sqrt(volume * source.variance()) / pi;
          if (is_natural(cone.face))
            {
              const Moments outflow = outflow_moments(cell, cone);
              cone.outflow          = area * outflow.mean();
              if (volume > 0)
                oscillation += area * std::sqrt(trace_constant * outflow.variance() / volume);
            }
          else
            cone.outflow = facet_outflow(cone, face_fluxes, face_vectors);
          oscillations.push_back(oscillation > 0 ? oscillation * metric_diameter(cone) : 0);

          largest = std::max(largest, std::abs(source.mean()));
          variance += volume * source.variance();
          discrepancy +=
            volume * std::pow(source.mean() - source_moments(cell, cone, Accuracy::fast).mean(), 2);
        }
      // For smooth data, two quadrature rules agree to within a tenth of the data's variation, or
      // to rounding. These are the squares.
      constexpr double agreement = 0.01, rounding = 1e-20;
      terms.caveats[rough_data] =
        discrepancy > agreement * variance + rounding * largest * largest * cell.measure();
    }

    /// The diameter of @p cone in the coordinates in which K is the identity.
    double
    metric_diameter(const Cone &cone) const
    {
      double square = 0;
      for (unsigned int i = 0; i < dim; ++i)
        for (const Tensor<1, dim> &edge :
             {cone.facet.corners[i], cone.facet.corners[i] - cone.facet.corners[(i + 1) % dim]})
          square = std::max(square, edge * (resistance * edge));
      return std::sqrt(square);
    }

    /// Spreads a face's total over its facets in a way on which both of its cells agree.
    double
    facet_outflow(const Cone                        &cone,
                  const std::vector<double>         &face_fluxes,
                  const std::vector<Tensor<1, dim>> &face_vectors) const
    {
      const Tensor<1, dim> whole   = mesh.face_area_vector(cone.face),
                           &vector = face_vectors[cone.face];
      const double share =
        whole.norm_square() > 0 ? cone.facet.area_vector * whole / whole.norm_square() : 0;

      return cone.facet.area_vector * vector + share * (face_fluxes[cone.face] - whole * vector);
    }

    void
    add_cone(const CellAccessor<dim> &cell, const Cone &cone, const double oscillation)
    {
      // The mean of (x - x_T) . K^-1 (x - x_T), from the corners.
      const Tensor<1, dim> middle = cone.facet.center() * (dim / (dim + 1.));
      double               spread = middle * (resistance * middle);
      for (const auto &corner : cone.facet.corners)
        spread += (corner - middle) * (resistance * (corner - middle));
      const double sloping = std::pow(cone.divergence / dim, 2) * spread / ((dim + 1) * (dim + 2));

      const double         volume   = std::abs(cone.volume);
      const Tensor<1, dim> mismatch = cone.mean_flux + K * cone.gradient;
      const double distance  = std::sqrt(volume * (mismatch * (resistance * mismatch) + sloping));
      const double data_term = oscillation + diffusion_variation(cell, cone);
      terms.indicator += std::pow(distance + data_term, 2);
      terms.oscillation += data_term * data_term;
      terms.potential_energy += cone.volume * (cone.gradient * (K * cone.gradient));
      terms.flux_energy += cone.volume * (cone.mean_flux * (resistance * cone.mean_flux) + sloping);

      if (mesh.at_boundary(cone.face) && !is_natural(cone.face) && volume > 0)
        add_dirichlet_defect(cell, cone);
      if (problem.exact)
        sample<dim + 1>(
          cone, Accuracy::exact, [&](const double weight, const Point<dim> &x, double) {
            const Tensor<1, dim> error = problem.exact->gradient_in(cell, x) - cone.gradient;
            terms.true_error +=
              weight * cone.volume * (error * (problem.diffusion.value(cell, x) * error));
          });
    }

    /// The norm of K^(-1/2) (K(x) - K) grad v.
    double
    diffusion_variation(const CellAccessor<dim> &cell, const Cone &cone)
    {
      double square = 0;
      if (problem.diffusion.is_function())
        sample<dim + 1>(
          cone, Accuracy::exact, [&](const double weight, const Point<dim> &x, double) {
            const SymmetricTensor<2, dim> change = problem.diffusion.value(cell, x) - K;
            if (change.norm() > 1e-12 * K.norm())
              terms.caveats[varying_diffusion] = true;
            square += weight * ((change * cone.gradient) * (resistance * (change * cone.gradient)));
          });
      return std::sqrt(std::abs(cone.volume) * square);
    }

    /// Adds about the energy that it takes to carry u - v from a Dirichlet facet into its cone.
    void
    add_dirichlet_defect(const CellAccessor<dim> &cell, const Cone &cone)
    {
      double square = 0;
      sample<dim>(
        cone, Accuracy::exact, [&](const double weight, const Point<dim> &x, const double v) {
          square +=
            weight *
            std::pow(dirichlet_value(problem.condition(mesh.boundary_id(cone.face)), cell, x) - v,
                     2);
        });
      const double rounding = 1e-12 * scale + 1e-15 * cone.gradient.norm() * lifting.center.norm();
      if (square > rounding * rounding)
        terms.caveats[dirichlet_data] = true;
      terms.indicator +=
        square * (cone.facet.area_vector * (K * cone.facet.area_vector)) / std::abs(cone.volume);
    }

    /// Without a lifting, the stability term stands in for what the reconstruction misses.
    void
    add_unresolved_part(const CellAccessor<dim> &cell)
    {
      NodalValues<dim> values;
      values.reinit(cell);
      FullMatrix<double> stability(values.n_dofs());
      ScaledStabilization<dim>().stabilize_nodal(values, K, stability);
      const auto                 vertices = mesh.cell_vertices(cell.index());
      const std::vector<double> &u        = vertex_values.in(cell);
      const double               level    = u[vertices[0]];
      double                     energy   = 0;
      for (Index v = 0; v < vertices.size(); ++v)
        for (Index w = 0; w < vertices.size(); ++w)
          energy += (u[vertices[v]] - level) * stability(v, w) * (u[vertices[w]] - level);
      terms.indicator += std::abs(energy);
    }

    const Mesh<dim>           &mesh;
    const Problem<dim>        &problem;
    const CellData<dim>       &data;
    const Seals<dim>          &seals;
    VertexValues<dim>          vertex_values;
    double                     scale;
    const std::vector<double> &conduit_flows;
    Lifting<dim>               lifting;
    SymmetricTensor<2, dim>    K, resistance;
    std::vector<double>        oscillations;
    CellTerms                  terms;
  };

} // namespace MFD::internal
