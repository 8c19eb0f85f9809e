#include "uniform_patch.h"

#include <mfdeal/grid/distribution.h>

namespace MFD::internal
{
  namespace
  {
    /// The flow of a @p source through the facet with these @p corners and this @p area vector. The
    /// facet is halved until it is small beside its distance from the well.
    template <int dim>
    double
    flow_through(const LineSource<dim>             &source,
                 const std::array<Point<dim>, dim> &corners,
                 const Tensor<1, dim>              &area,
                 const unsigned int                 depth = 0)
    {
      Point<dim>                                       center;
      std::array<std::pair<double, unsigned int>, dim> edges;
      for (unsigned int i = 0; i < dim; ++i)
        {
          center += corners[i] / dim;
          edges[i] = {(source.map * (corners[i] - corners[(i + 1) % dim])).norm(), i};
        }
      std::sort(edges.rbegin(), edges.rend());
      // Of two equal edges, rounding would pick one. So the third is halved first.
      constexpr double   tie    = 0.999;
      const unsigned int halved = edges[edges[1].first > tie * edges[0].first ? dim - 1 : 0].second;
      double             flow   = 0;
      // A facet up to this share of its distance needs no more than a rule of degree 2. One that
      // the well pierces never gets that small.
      constexpr double       largest_size  = 0.7;
      constexpr unsigned int most_halvings = 12;
      if (depth == most_halvings ||
          edges[0].first < largest_size * source.across(source.place(center)).norm())
        for (const Point<dim> &corner : corners)
          flow += source.flux(center + (corner - center) / std::sqrt(dim + 1.)) * area / dim;
      else
        for (const unsigned int end : {halved, (halved + 1) % dim})
          {
            auto half = corners;
            half[end] = (corners[halved] + corners[(halved + 1) % dim]) / 2;
            flow += flow_through<dim>(source, half, area / 2, depth + 1);
          }
      return flow;
    }

    /// A wall within this share of the patch's radius gets a mirror image of the well. The patch
    /// resolves the effect of one that is farther.
    constexpr double near_wall_share = 0.5;

    /// Faces beyond this share of the radius form the outer surface of the patch, which is jagged.
    constexpr double outer_surface_share = 0.7;
  } // namespace

  template <int dim>
  UniformPatch<dim>::UniformPatch(const Surroundings<dim> &rock,
                                  const Index              own,
                                  const Site<dim>         &site,
                                  const OpenInterval<dim> &line,
                                  const Tensor<1, dim>    &bedding)
    : source(line, site.shape)
    , site(site)
    , dirichlet_ids(rock.dirichlet_ids)
  {
    std::vector<Index> cells = cells_around(*rock.mesh, site, site.patch_half_length);
    cells.erase(
      std::remove_if(cells.begin(), cells.end(), [&](const Index c) { return !rock.is_active(c); }),
      cells.end());
    std::shared_ptr<const Mesh<dim>> mesh;
    std::tie(mesh, origins) = cut_out(*rock.mesh, cells);
    cell                    = position(origins, own);
    Problem<dim> problem;
    problem.diffusion = source.K;
    solver.emplace(mesh, problem, rock.method);
    mirror_in_walls(near_wall_share * site.radius, bedding);
    set_conditions(outer_surface_share * site.radius);

    std::vector<typename PatchSolver<dim>::Inflow> inflows(mesh->n_cells());
    for (const Perforation<dim> &perforation : perforate<dim>(*mesh, line))
      inflows[perforation.cell] = {perforation.length, perforation.middle};
    solver->solve(std::move(inflows));
  }

  template <int dim>
  double
  UniformPatch<dim>::drop() const
  {
    const double exact = this->mean_along({site.middle, {}, site.half_way, true},
                                          [&](const Point<dim> &x) { return source.value(x); });
    return (exact - solver->at_port(cell, site.middle)) / source.drop_per_log_distance();
  }

  template <int dim>
  std::optional<double>
  UniformPatch<dim>::missed(const Gauge<dim> &gauge) const
  {
    const std::optional<double> discrete = this->read(*solver, gauge);
    if (!discrete)
      return {};
    const double exact =
      this->mean_along(gauge, [&](const Point<dim> &x) { return source.value(x); });
    return (exact - *discrete) / source.drop_per_log_distance();
  }

  template <int dim>
  bool
  UniformPatch<dim>::is_dirichlet(const Index face) const
  {
    return dirichlet_ids.count(solver->mesh->boundary_id(face)) > 0;
  }

  /// The unit normal of a @p face, in the coordinates of the source.
  template <int dim>
  Tensor<1, dim>
  UniformPatch<dim>::unit_normal(const Index face) const
  {
    const Tensor<1, dim> normal = solver->mesh->face_area_vector(face) * dealii::invert(source.map);
    return normal / normal.norm();
  }

  /// A plane boundary within this @p reach bends the flow on a scale that the cells miss.
  /// Mirror images account for the nearest one, and for one at right angles or opposite.
  template <int dim>
  void
  UniformPatch<dim>::mirror_in_walls(const double reach, const Tensor<1, dim> &bedding)
  {
    const Mesh<dim> &mesh = *solver->mesh;
    // Images are exact for walls along the well, and for two that are perpendicular or
    // opposite. These sines and cosines allow 8, 17 and 18 degrees more.
    constexpr double parallel = 0.99, perpendicular = 0.3, opposite = -0.95;
    // A well that is nearer, in radii, lies on the wall, and its part outside carries no flow.
    constexpr double             least_distance = 2e-3;
    std::multimap<double, Index> walls;
    for_each_boundary_face(mesh, [&](const Index f) {
      const Tensor<1, dim> center = source.place(mesh.face_centroid(f)), normal = unit_normal(f);
      const double         distance = (center - source.place(site.middle)) * normal;
      bool                 is_wall =
        mesh.boundary_id(f) != Surroundings<dim>::cut && source.across(normal).norm() > parallel &&
        source.across(center).norm() < reach && distance > least_distance * source.radius &&
        std::abs(normal * bedding) < same_way;
      for (Index c = 0; c < mesh.n_cells() && is_wall; ++c)
        is_wall = (source.place(mesh.centroid(c)) - center) * normal < 0;
      if (is_wall)
        walls.emplace(distance, f);
    });
    std::optional<Tensor<1, 2>> first;
    for (const auto &[distance, f] : walls)
      {
        Tensor<1, 2> normal = source.across(unit_normal(f));
        normal /= normal.norm();
        if (first && std::abs(*first * normal) > perpendicular && *first * normal > opposite)
          continue;
        source.reflect(normal, distance, is_dirichlet(f) ? -1 : 1);
        if (std::exchange(first, normal))
          return;
      }
  }

  /// Fixes u on the lateral surface of the patch, beyond this @p reach from the well, and on
  /// the model's Dirichlet sides. The other faces, such as the top and the bottom, get the
  /// exact flux.
  template <int dim>
  void
  UniformPatch<dim>::set_conditions(double reach)
  {
    const Mesh<dim> &mesh = *solver->mesh;
    // A face that looks along the well counts as near, so that it is fixed only if there is no
    // other.
    constexpr double end_face_factor = 1e-3;
    const auto       distance        = [&](const Index f) {
      return source.across(source.place(mesh.face_centroid(f))).norm() *
             (source.across(unit_normal(f)).norm() > 0.5 ? 1 : end_face_factor);
    };
    const std::vector<GlobalIndex> pieces   = find_pieces(mesh);
    const auto                     is_apart = [&](const Index f) {
      return pieces[mesh.face_cells(f)[0]] != pieces[cell];
    };
    double farthest = 0;
    for_each_boundary_face(
      mesh, [&](const Index f) { farthest = std::max(farthest, is_apart(f) ? 0 : distance(f)); });
    reach = std::min(reach, outer_surface_share * farthest);
    FaceQuadrature<dim> quadrature(Accuracy::accurate);
    for_each_boundary_face(mesh, [&](const Index f) {
      if (distance(f) >= reach || is_dirichlet(f) || is_apart(f))
        solver->fix(f, [&](const Point<dim> &x) { return source.value(x); });
      else
        solver->add_outflow(f, quadrature, outflows(f, quadrature));
    });
  }

  /// The exact outflow at each point of a @p quadrature on @p face, times its weight. The sum
  /// is accurate even where the well passes near.
  template <int dim>
  std::vector<double>
  UniformPatch<dim>::outflows(const Index face, FaceQuadrature<dim> &quadrature) const
  {
    const Mesh<dim> &mesh   = *solver->mesh;
    const auto      &points = quadrature.reinit(mesh, face);
    double           missed = 0;
    for_each_facet(mesh, face, site.middle, [&](const Facet<dim> &facet, double) {
      std::array<Point<dim>, dim> corners;
      for (unsigned int i = 0; i < dim; ++i)
        corners[i] = site.middle + facet.corners[i];
      missed += flow_through<dim>(source, corners, facet.area_vector);
    });
    std::vector<double> flows(points.size());
    for (Index q = 0; q < points.size(); ++q)
      missed -= flows[q] = points[q].weight * (source.flux(points[q].point) * quadrature.normal(q));
    missed /= mesh.face_measure(face);
    for (Index q = 0; q < points.size(); ++q)
      flows[q] += missed * points[q].weight;
    return flows;
  }

  template class UniformPatch<2>;
  template class UniformPatch<3>;
} // namespace MFD::internal
