#include "linearization.h"

#include "laws.h"

namespace MFD::internal
{
  namespace
  {
    /// The tangent of a flux condition at one point: it has this outflow at this u.
    template <int dim>
    struct Tangent
    {
      Point<dim> point;
      double     u, outflow, slope;
    };

    /// Those of one side, by the fine cell with which the condition is called.
    template <int dim>
    using SideTangents = std::map<Index, std::vector<Tangent<dim>>>;

    /// A @p value of a datum, or infinity if its square could overflow in a solve. So an iteration
    /// that diverges meets the error of data that are not finite.
    double
    bounded(const double value)
    {
      constexpr double largest = 1e100;
      return std::abs(value) > largest ? value * HUGE_VAL : value;
    }

    /// One @p part of the nearest of the @p tangents. The method asks at their very points.
    template <int dim>
    ScalarCoefficient<dim>
    coefficient_of(const std::shared_ptr<const SideTangents<dim>> &tangents,
                   double Tangent<dim>::*const part)
    {
      return [tangents, part](const CellAccessor<dim> &cell, const Point<dim> &x) {
        const auto found = tangents->find(cell.index());
        if (found == tangents->end())
          return 0.;
        return (*std::min_element(found->second.begin(),
                                  found->second.end(),
                                  [&](const auto &a, const auto &b) {
                                    return x.distance_square(a.point) < x.distance_square(b.point);
                                  })).*
               part;
      };
    }

    template <int dim>
    double
    diagonal_of(const Mesh<dim> &mesh)
    {
      const auto [low, high] = mesh.bounding_box();
      return low.distance(high);
    }
  } // namespace

  template <int dim>
  Linearization<dim>::Linearization(const Model<dim>          &model,
                                    const Sampling<dim>       &sampling,
                                    const std::vector<double> &samples,
                                    const AllowedRange        &range,
                                    const Safeguards          &safeguards)
    : stand_in{model.problem()}
    , slope_finder(scale_of(range))
    , model(model)
    , problem(model.problem())
    , mesh(model.method().mesh)
    , sampling(sampling)
    , samples(samples)
    , range(range)
    , safeguards(safeguards)
    , sees_means(!model.method().has_vertex_values() && model.method().data.degree == 1)
    , extent(diagonal_of(mesh))
  {
    if (problem.diffusion.depends_on_u())
      {
        freeze_diffusion();
        if (model.kept_wells().completions)
          {
            wells                 = scale_wells<dim>(model,
                                     *diffusion,
                                     sampling.in_cells(samples, sees_means),
                                     {samples.data() + sampling.first_well, problem.wells.size()});
            stand_in.well_factors = wells.factors;
            stand_in.well_errors  = wells.errors;
          }
      }
    if (problem.source.depends_on_u() && model.method().has_vertex_values())
      add_tangents_at_points();
    else if (problem.source.depends_on_u())
      add_tangents_as_reaction();
    add_tangents_of_sides();
  }

  /**
   * At degree 1 each point has the mean of K over the u that its cell spans. Along a row of cells
   * the flow is then the difference of Kirchhoff's potential, which rises with the u upstream
   * however thin the water is. With K at the point's own u, a cell could shut itself.
   */
  template <int dim>
  void
  Linearization<dim>::freeze_diffusion()
  {
    using Tensors        = std::vector<SymmetricTensor<2, dim>>;
    AllowedRange reached = sampling.range_of(samples);
    Tensors      least   = wet_diffusion(mesh.finest(), problem.diffusion, reached);
    wet_sizes.resize(mesh.n_cells());
    for (Index part = 0; part < least.size(); ++part)
      {
        if (dealii::trace(least[part]) == 0) // u may vary so little that the search ends too soon
          least[part] =
            model.kept_wells().diffusion.value({mesh.finest(), part}, mesh.finest().centroid(part));
        wet_sizes[mesh.parent(part)] += mesh.finest().measure(part) * dealii::trace(least[part]);
        least[part] *= safeguards.floors[mesh.parent(part)];
      }
    diffusion = {problem.diffusion, std::make_shared<const Tensors>(std::move(least))};
    if (safeguards.added_share > 0)
      {
        reached.include(safeguards.flooded);
        Tensors added = wet_diffusion(mesh.finest(), problem.diffusion, reached);
        for (SymmetricTensor<2, dim> &K : added)
          K *= safeguards.added_share;
        diffusion->added = std::make_shared<const Tensors>(std::move(added));
      }
    if (model.method().data.degree > 1)
      {
        stand_in.problem.diffusion = [K = *diffusion, u = sampling.in_cells(samples)](
                                       const CellAccessor<dim> &cell, const Point<dim> &x) {
          return K.value(cell, x, u(cell, x));
        };
        return;
      }
    const auto spans = std::make_shared<std::vector<std::pair<double, double>>>();
    for (Index part = 0; part < mesh.finest().n_cells(); ++part)
      {
        const auto u = sampling.linear_in(samples, mesh.parent(part));
        spans->emplace_back(u.mean, u.spread);
      }
    stand_in.problem.diffusion = [K = *diffusion, spans](const CellAccessor<dim> &cell,
                                                         const Point<dim>        &x) {
      const auto [mean, spread] = (*spans)[cell.index()];
      return K.mean(cell, x, mean, spread);
    };
  }

  template <int dim>
  double
  Linearization<dim>::slope_of_rock(const Index cell) const
  {
    const double K = diffusion ? wet_sizes[cell] / mesh.measure(cell) :
                                 dealii::trace(model.method().data.diffusion[cell]);
    return K / (extent * extent);
  }

  template <int dim>
  void
  Linearization<dim>::add_tangents_at_points()
  {
    const auto u = sampling.in_cells(samples);
    collectively(mesh.communicator(), [&] {
      CellQuadrature<dim> quadrature;
      for (const auto &part : mesh.finest().active_cell_iterators())
        for (const QuadraturePoint<dim> &at : quadrature.reinit(part))
          {
            const double value = u(part, at.point);
            slopes.push_back(slope_finder.find(
              [&](const double v) { return -problem.source.value(part, at.point, v); },
              value,
              slope_of_rock(mesh.parent(part.index()))));
            if (slopes.back() * at.weight > 0)
              stand_in.tangents.push_back(
                {mesh.parent(part.index()), at.point, slopes.back() * at.weight, value});
          }
    });
    std::stable_sort(stand_in.tangents.begin(),
                     stand_in.tangents.end(),
                     [](const auto &a, const auto &b) { return a.cell < b.cell; });
    stand_in.problem.source = [g = problem.source, u](const CellAccessor<dim> &cell,
                                                      const Point<dim>        &x) {
      return bounded(g.value(cell, x, u(cell, x)));
    };
  }

  /// g(u) becomes g(v) - s (u - v) at the samples v, with one s in each cell. At a higher degree
  /// that is the steepest of its slopes, since too small an s would overshoot.
  template <int dim>
  void
  Linearization<dim>::add_tangents_as_reaction()
  {
    const auto u = sampling.in_cells(samples, true);
    slopes.resize(mesh.n_cells());
    std::vector<double> least(sees_means ? 0 : mesh.n_cells(), HUGE_VAL);
    collectively(mesh.communicator(), [&] {
      for_each_range(mesh.n_cells(), [&](const Index begin, const Index end) {
        auto quadrature = data_quadrature<CellQuadrature<dim>>(model.method().data.degree);
        for (Index c = begin; c < end; ++c)
          for_each_fine_cell(mesh, c, [&](const Index index) {
            const CellAccessor<dim> part(mesh.finest(), index);
            const auto             &points  = quadrature.reinit(part);
            const auto              sink_at = [&](const Point<dim> &x, const double value) {
              return -problem.source.value(part, x, value);
            };
            const auto mean_sink = [&](const double value) {
              double sum = 0;
              for (const auto &[x, weight] : points)
                sum += weight * sink_at(x, value);
              return sum / mesh.measure(c);
            };
            if (sees_means)
              slopes[c] += slope_finder.find(mean_sink, u(part, part.centroid()), slope_of_rock(c));
            else
              for (const QuadraturePoint<dim> &at : points)
                {
                  const double slope =
                    slope_finder.find([&](const double value) { return sink_at(at.point, value); },
                                      u(part, at.point),
                                      slope_of_rock(c));
                  slopes[c] = std::max(slopes[c], slope);
                  least[c]  = std::min(least[c], slope);
                }
          });
      });
    });
    const CellData<dim> &data = model.method().data;
    for (Index c = 0; c < least.size(); ++c)
      {
        const double own =
          slope_of_rock(c) * extent * extent / std::pow(mesh.measure(c), 2. / dim) +
          data.step.rate * data.storage[c];
        slowings.push_back(data.seals.is_active(c) ? (slopes[c] - least[c]) / (least[c] + own) : 0);
      }
    stand_in.source_slopes         = slopes;
    const ScalarCoefficient<dim> s = piecewise_constant(mesh, slopes);
    stand_in.problem.source        = [g = problem.source, s, u](const CellAccessor<dim> &cell,
                                                         const Point<dim>        &x) {
      const double value = u(cell, x);
      return bounded(g.value(cell, x, value)) + s.value(cell, x) * value;
    };
    stand_in.problem.reaction =
      problem.reaction.is_zero() ?
        s :
        [c = problem.reaction, s](const CellAccessor<dim> &cell, const Point<dim> &x) {
          const double given = c.value(cell, x);
          return given < 0 ? given :
                             given + s.value(cell, x); // so that a negative one is still refused
        };
  }

  template <int dim>
  void
  Linearization<dim>::add_tangents_of_sides()
  {
    std::map<BoundaryId, SideTangents<dim>> by_side;
    const std::map<Index, double>           means = sampling.means_on_faces(samples);
    collectively(mesh.communicator(), [&] {
      for (std::size_t k = 0; k < sampling.face_points.size(); ++k)
        {
          const auto             &at      = sampling.face_points[k];
          const BoundaryId        id      = mesh.boundary_id(at.face);
          const CellAccessor<dim> cell    = fine_cell_at(mesh, at.face);
          const auto              outflow = [&](const double u) {
            return outflow_at(problem.condition(id), cell, at.point, u);
          };
          const double u = samples[sampling.first_face_point + k];
          const Index  c = mesh.face_cells(at.face)[0];
          slopes.push_back(slope_finder.find(
            outflow, u, slope_of_rock(c) * mesh.measure(c) / mesh.face_measure(at.face)));
          const double mean = means.at(at.face);
          by_side[id][cell.index()].push_back(
            {at.point, mean, bounded(outflow(u)) + slopes.back() * (mean - u), slopes.back()});
        }
    });
    if (problem.default_condition && problem.default_condition->depends_on_u())
      stand_in.problem.default_condition = BoundaryCondition<dim>();
    for (const BoundaryId id : mesh.boundary_ids())
      if (problem.condition(id).depends_on_u())
        {
          const auto tangents = std::make_shared<const SideTangents<dim>>(std::move(by_side[id]));
          stand_in.problem.boundary_conditions[id] = {
            false,
            coefficient_of(tangents, &Tangent<dim>::u),
            coefficient_of(tangents, &Tangent<dim>::outflow),
            coefficient_of(tangents, &Tangent<dim>::slope)};
        }
  }

  template <int dim>
  double
  Linearization<dim>::hidden_change(const std::vector<double> &next) const
  {
    if (sees_means || model.method().has_vertex_values() || !problem.source.depends_on_u())
      return 0;
    const auto before = sampling.in_cells(samples, true), after = sampling.in_cells(next, true);
    auto       quadrature = data_quadrature<CellQuadrature<dim>>(model.method().data.degree);
    double     largest    = 0;
    for (const auto &part : mesh.finest().active_cell_iterators())
      if (const double slowing = slowings[mesh.parent(part.index())]; slowing > 1)
        for (const auto &[x, weight] : quadrature.reinit(part))
          largest = std::max(largest, slowing * std::abs(after(part, x) - before(part, x)));
    return global_max(largest, mesh.communicator());
  }

  template <int dim>
  std::vector<double>
  Linearization<dim>::wetness() const
  {
    std::vector<double> shares(wet_sizes.size());
    for (Index c = 0; c < shares.size(); ++c)
      if (wet_sizes[c] > 0)
        shares[c] =
          mesh.measure(c) * dealii::trace(model.method().data.diffusion[c]) / wet_sizes[c];
    return shares;
  }

  template <int dim>
  void
  Linearization<dim>::report(const double scale, Solution<dim> &solution) const
  {
    if (!diffusion)
      return;
    solution.diffusion = [K = stand_in.problem.diffusion](const CellAccessor<dim> &cell,
                                                          const Point<dim>        &x) {
      return K.value(cell, x);
    };
    // Where dry cells stop all flow, they are held against what the wet rock would carry.
    const double              least_gradient = scale / extent;
    const std::vector<double> shares         = wetness();
    double                    count = 0, dry_energy = 0, energy = 0;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      if (solution.is_active(c))
        {
          const double own = -mesh.measure(c) * solution.fluxes[c] * solution.gradients[c];
          energy += std::max(own, wet_sizes[c] * least_gradient * least_gradient);
          if (shares[c] <= 2 * safeguards.floors[c])
            {
              ++count;
              dry_energy += own;
            }
        }
    sum_over_ranks({&count, &dry_energy, &energy}, mesh.communicator());
    solution.dry_cells = {GlobalIndex(count), energy > 0 ? dry_energy / energy : 0};

    Index w = 0;
    for (const auto &[name, well] : problem.wells)
      if (wells.wet_openings[w++] == 0 && well.control.is_rate && well.control.value != 0 &&
          solution.well_modes.at(name) == WellMode::as_given)
        solution.well_doubts[WellDoubt::dry].insert(name);
  }

  template class Linearization<2>;
  template class Linearization<3>;
} // namespace MFD::internal
