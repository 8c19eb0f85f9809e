#include "layered_patch.h"

namespace MFD::internal
{
  namespace
  {
    template <int dim>
    Problem<dim>
    rock_of(const RockColumn &column)
    {
      std::map<MaterialId, SymmetricTensor<2, dim>> tensors;
      for (const RockColumn::Layer &layer : column.layers)
        {
          SymmetricTensor<2, dim> K = layer.lateral * dealii::unit_symmetric_tensor<dim>();
          K[dim - 1][dim - 1]       = layer.normal;
          tensors.emplace(tensors.size(), K);
        }
      Problem<dim> problem;
      problem.diffusion = TensorCoefficient<dim>::by_material(tensors);
      problem.barriers  = [layers = column.layers](const CellAccessor<dim> &cell,
                                                  const unsigned int       f) {
        const MaterialId own = cell.material_id(), other = cell.neighbor(f).material_id();
        return Barrier{own == other ? 0 : layers[std::min(own, other)].resistance};
      };
      return problem;
    }

    /// The geometric mean of the K of a @p layer across a well with this @p direction.
    template <int dim>
    double
    mean_across(const RockColumn::Layer &layer, const Tensor<1, dim> &direction)
    {
      const double upright = std::pow(direction[dim - 1], 2);
      return std::sqrt(layer.lateral * (upright * layer.lateral + (1 - upright) * layer.normal));
    }

    /// The point at this @p distance beside the middle of the segment between two points, at its
    /// height.
    template <int dim>
    Point<dim>
    beside(const Point<dim> &from, const Point<dim> &to, const double distance)
    {
      const Tensor<1, dim> way   = to - from;
      Tensor<1, dim>       aside = Point<dim>::unit_vector(0);
      // A well that is upright up to rounding has no direction of its own.
      if (const double slant = dim == 2 ? 0 : std::hypot(way[0], way[1]); slant > 1e-6 * way.norm())
        std::tie(aside[0], aside[1]) = std::pair(way[1] / slant, -way[0] / slant);
      return from + 0.5 * way + distance * aside;
    }

    /// The ends of more intervals than this are mostly bends of one path, and are not resolved.
    constexpr std::size_t most_graded_intervals = 3;

    /// Shares of a perforation's length, from 0 to 1, at which it is cut. The flow gathers at its
    /// ends, so the parts shrink toward these, down to a few radii.
    std::vector<double>
    graded_cuts(const double length_in_radii)
    {
      constexpr double    ratio = 3, least_radii = 1.3, least_share = 0.005;
      std::vector<double> cuts = {0, 1};
      for (double share = 1 / ratio; share * length_in_radii > least_radii && share > least_share;
           share /= ratio)
        cuts.insert(cuts.end(), {share, 1 - share});
      std::sort(cuts.begin(), cuts.end());
      return cuts;
    }
  } // namespace

  template <int dim>
  LayeredPatch<dim>::LayeredPatch(const BoxModel<dim> &model)
    : site(*model.site)
    , is_symmetric(model.rock.intervals.size() == 1)
    , port(site.middle)
    , solver(model.rock.mesh, rock_of<dim>(model.column), model.rock.method)
  {
    const Mesh<dim>           &mesh     = *solver.mesh;
    const std::vector<Segment> segments = cut_well(model);
    const double               height = site.middle[dim - 1], rise = site.half_way[dim - 1];
    std::vector<double>        heights = {height - rise, height + rise};
    for (const OpenInterval<dim> &line : model.rock.intervals)
      for (unsigned int k = 0; k < 2; ++k)
        if (line.ends_in_rock[k] && model.rock.intervals.size() <= most_graded_intervals)
          heights.push_back((k == 0 ? line.from : line.to)[dim - 1]);
    field.emplace(model.column,
                  std::vector<typename LayeredField<dim>::Source>(segments.begin(), segments.end()),
                  heights,
                  site.well_radius,
                  0.5 * mesh.vertices()[0].distance(mesh.vertices().back()));
    const std::vector<double> factors = level_wall(segments);
    field->scale_sources(factors);
    set_conditions(model);

    // Perforations in one box enter at the mean of their middles, by length.
    std::vector<typename PatchSolver<dim>::Inflow> inflows(mesh.n_cells());
    std::vector<double>                            lengths(mesh.n_cells());
    for (Index s = 0; s < segments.size(); ++s)
      {
        const Perforation<dim> &perforation = segments[s].perforation;
        auto &[flow, point]                 = inflows[perforation.cell];
        flow += factors[s] * segments[s].flow;
        lengths[perforation.cell] += segments[s].uniform_flow;
        point +=
          segments[s].uniform_flow / lengths[perforation.cell] * (perforation.middle - point);
        if (model.has_sealed_axis) // as the nodal method does
          point[dim - 1] = mesh.centroid(perforation.cell)[dim - 1];
      }
    if (model.has_sealed_axis)
      port[dim - 1] = mesh.centroid(site.cell)[dim - 1];
    solver.solve(std::move(inflows));
  }

  /// The well, with flows in proportion to K, as a long one has them. It ends before the outer
  /// boxes, on whose faces the method could not follow the exact u.
  template <int dim>
  std::vector<typename LayeredPatch<dim>::Segment>
  LayeredPatch<dim>::cut_well(const BoxModel<dim> &model) const
  {
    const Mesh<dim> &mesh     = *solver.mesh;
    const auto       is_outer = [&](const Index f) {
      return mesh.at_boundary(f) && mesh.boundary_id(f) == Surroundings<dim>::cut;
    };
    const double own_k =
      mean_across(model.layer_of(site.cell), model.rock.intervals[site.interval].direction());
    std::vector<Segment> segments;
    for (Index i = 0; i < model.rock.intervals.size(); ++i)
      for (const Perforation<dim> &perforation : perforate<dim>(mesh, model.rock.intervals[i]))
        {
          if (const auto faces = mesh.cell_faces(perforation.cell);
              std::any_of(faces.begin(), faces.end(), is_outer))
            continue;
          const Tensor<1, dim>     direction = model.rock.intervals[i].direction();
          const RockColumn::Layer &layer     = model.layer_of(perforation.cell);
          const auto               point_at  = [&](const double share) {
            // A well on an interface gives each layer its share.
            const double margin = 1e-6 * layer.thickness();
            Point<dim>   x = perforation.middle + (share - 0.5) * perforation.span * direction;
            x[dim - 1] = std::clamp(x[dim - 1], layer.bottom + margin, layer.top - margin);
            return x;
          };
          // Where the well lies on a face, several boxes share the perforation.
          const OpenInterval<dim> &line   = model.rock.intervals[i];
          const bool               is_own = i == site.interval &&
                              perforation.middle.distance(site.middle) < 0.01 * site.well_radius;
          const auto has_end = [&](const unsigned int k) {
            return line.ends_in_rock[k] && model.rock.intervals.size() <= most_graded_intervals &&
                   perforation.middle.distance(k == 0 ? line.from : line.to) <
                     0.5 * perforation.span + site.well_radius;
          };
          const std::vector<double> cuts = graded_cuts(
            dim == 3 && (is_own || has_end(0) || has_end(1)) ? perforation.span / site.well_radius :
                                                               0);
          for (Index k = 1; k < cuts.size(); ++k)
            {
              const double flow =
                2 * dealii::numbers::PI * perforation.length * (cuts[k] - cuts[k - 1]);
              segments.push_back({{point_at(cuts[k - 1]),
                                   point_at(cuts[k]),
                                   flow * mean_across(layer, direction) / own_k,
                                   flow},
                                  perforation,
                                  is_own});
            }
        }
    return segments;
  }

  /// The factors on the flows of the @p segments that give all of them one u at their middles, and
  /// keep the total of the own ones. It also sets the #wall_value.
  template <int dim>
  std::vector<double>
  LayeredPatch<dim>::level_wall(const std::vector<Segment> &segments)
  {
    // Segments that share a well on a face coincide. So each also pays this skin for leaving the
    // factor 1.
    constexpr double       stiffness = 0.03;
    const Index            n         = segments.size();
    FullMatrix<double>     responses(n), system(n + 1);
    dealii::Vector<double> rhs(n + 1), solution(n + 1);
    for (Index i = 0; i < n; ++i)
      {
        const std::vector<double> row =
          values_beside(segments[i].from, segments[i].to, site.well_radius);
        for (Index j = 0; j < n; ++j)
          system(i, j) = (responses(i, j) = row[j]) + (i == j ? stiffness : 0);
        system(i, n)           = -1;
        rhs[i]                 = stiffness;
        rhs[n] += system(n, i) = segments[i].is_own ? segments[i].flow / site.length : 0;
      }
    system.gauss_jordan();
    system.vmult(solution, rhs);

    // The perforation may give off next to nothing, as in a shale beside a sand, and would then
    // scale all others up.
    constexpr double    most_factor = 100;
    std::vector<double> factors(solution.begin(), solution.begin() + n);
    if (!std::all_of(factors.begin(), factors.end(), [](const double factor) {
          return factor > -1 && factor < most_factor;
        }))
      factors.assign(n, 1);
    for (Index i = 0; i < n; ++i)
      wall_value += segments[i].is_own ?
                      factors[i] * segments[i].flow / (site.length * rhs[n]) *
                        std::inner_product(factors.begin(), factors.end(), &responses(i, 0), 0.) :
                      0;
    return factors;
  }

  template <int dim>
  std::vector<double>
  LayeredPatch<dim>::values_beside(const Point<dim> &from,
                                   const Point<dim> &to,
                                   const double      distance) const
  {
    std::vector<double> values = field->values_by_source(beside(from, to, distance));
    if (is_symmetric)
      return values;
    const std::vector<double> other = field->values_by_source(beside(from, to, -distance));
    for (Index s = 0; s < values.size(); ++s)
      values[s] = 0.5 * (values[s] + other[s]);
    return values;
  }

  /// The upright faces get the exact mean of u. Values at their vertices would be ambiguous where u
  /// jumps between layers.
  template <int dim>
  void
  LayeredPatch<dim>::set_conditions(const BoxModel<dim> &model)
  {
    // Of the springs, over that of a box. The second stands for the rock beyond, without which the
    // nodal slope across a layer with a tiny K would be free.
    constexpr double stiffness = 1e4, slope_stiffness = 0.1;
    const Mesh<dim> &mesh      = *solver.mesh;
    const Index      per_layer = mesh.n_cells() / model.column.layers.size();
    std::map<std::pair<Index, Index>, std::vector<double>> means;
    for_each_boundary_face(mesh, [&](const Index f) {
      if (model.rock.dirichlet_ids.count(mesh.boundary_id(f)) > 0)
        solver.fix(f, [](const Point<dim> &) { return 0.; });
      if (mesh.boundary_id(f) != Surroundings<dim>::cut)
        return;
      const Index c        = mesh.face_cells(f)[0];
      auto       &of_stack = means[{c % per_layer, position(mesh.cell_faces(c), f)}];
      if (const auto corners = mesh.face_vertices(f); of_stack.empty())
        of_stack =
          field->face_means(mesh.vertices()[corners[0]], mesh.vertices()[corners[dim - 1]]);
      const double conductance =
        model.layer_of(c).lateral * std::pow(mesh.face_measure(f), 2) / mesh.measure(c);
      solver.hold_mean(f, of_stack[mesh.material_id(c)], stiffness * conductance);
      solver.hold_slope(f, model.layer_of(c).thickness(), slope_stiffness * conductance);
    });
  }

  template <int dim>
  double
  LayeredPatch<dim>::drop() const
  {

    return wall_value - solver.at_port(site.cell, port);
  }

  template <int dim>
  std::optional<double>
  LayeredPatch<dim>::missed(const Gauge<dim> &gauge) const
  {
    const std::optional<double> discrete = this->read(solver, gauge);
    if (!discrete)
      return {};
    return this->mean_along(gauge, [&](const Point<dim> &x) { return field->value(x); }) -
           *discrete;
  }

  template <int dim>
  double
  LayeredPatch<dim>::radial_share() const
  {
    // The two distances enclose the equivalent radius of both methods.
    const double near = std::max(0.1 * site.width, site.well_radius), factor = 3;
    const auto   u_at = [&](const double distance) {
      const std::vector<double> parts =
        values_beside(site.middle - site.half_way, site.middle + site.half_way, distance);
      return std::accumulate(parts.begin(), parts.end(), 0.);
    };
    return std::clamp((u_at(near) - u_at(factor * near)) / std::log(factor), 0., 1.);
  }

  template class LayeredPatch<2>;
  template class LayeredPatch<3>;
} // namespace MFD::internal
