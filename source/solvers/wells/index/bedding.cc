#include "bedding.h"

namespace MFD::internal
{
  namespace
  {

    /// A smaller effect, as a skin, is below the error of the index.
    constexpr double least_effect = 0.03;

    /// The distance from the origin to the segment from @p a to @p b.
    template <int dim>
    double
    distance_to_segment(const Tensor<1, dim> &a, const Tensor<1, dim> &b)
    {
      const double square = (b - a).norm_square();
      return (a + (square > 0 ? std::clamp(a * (a - b) / square, 0., 1.) : 0) * (b - a)).norm();
    }

    /// The distance from the middle of the site to a @p face.
    template <int dim>
    double
    distance_to_face(const SiteFrame<dim> &frame, const Index face)
    {
      double least = HUGE_VAL;
      for_each_facet(frame.mesh, face, frame.site.middle, [&](const Facet<dim> &facet, double) {
        auto y = facet.corners;
        for (Tensor<1, dim> &corner : y)
          corner = frame.site.map * corner;
        for (unsigned int i = 0; i < dim; ++i)
          least = std::min(least, distance_to_segment(y[i], y[(i + 1) % dim]));
        if constexpr (dim == 3)
          {
            const Tensor<1, 3> normal   = dealii::cross_product_3d(y[1] - y[0], y[2] - y[0]);
            bool               is_above = true;
            for (unsigned int i = 0; i < dim; ++i)
              is_above = is_above && dealii::cross_product_3d(y[i], y[(i + 1) % dim]) * normal > 0;
            if (is_above)
              least = std::min(least, std::abs(y[0] * normal) / normal.norm());
          }
      });
      return least;
    }

    /// The strength of a mirror image in a @p face of an active @p cell, from 0 to 1.
    template <int dim>
    double
    reflection(const SiteFrame<dim> &frame,
               const Index           cell,
               const Index           face,
               const Tensor<1, dim> &normal)
    {
      const Mesh<dim> &mesh = frame.mesh;
      if (mesh.at_boundary(face))
        return mesh.boundary_id(face) == Surroundings<dim>::cut ? 0 : 1;
      const auto mean_k = [&](const Index c) {
        const RockColumn::Layer layer = frame.layer(c, normal);
        return std::sqrt(layer.lateral * layer.normal);
      };
      const double near = mean_k(cell), far = mean_k(mesh.neighbor(cell, face));
      if (far == 0)
        return 1;
      // A barrier acts as a wall for flows that vary over less than its equivalent thickness.
      const double thickness = frame.resistance(face) * std::min(near, far);
      return std::max(std::abs(near - far) / (near + far),
                      1 / (1 + 0.25 * frame.site.width / thickness));
    }

    /// 1 at the distance 0, falling to 0 at the @p reach.
    double
    nearness(const double distance, const double reach)
    {
      return std::clamp(1 - distance / reach, 0., 1.);
    }

    /// How near the site is to an end of its own interval within the rock, and to another interval.
    template <int dim>
    std::pair<double, double>
    nearness_of_ends(const SiteFrame<dim> &frame)
    {
      const Site<dim> &site = frame.site;
      const double     half = (site.map * site.half_way).norm(), reach = 1.5 * site.width;
      double           end = 0, other = 0;
      for (Index i = 0; i < frame.rock.intervals.size(); ++i)
        {
          const OpenInterval<dim> &interval = frame.rock.intervals[i];
          const Tensor<1, dim>     from     = frame.place(interval.from),
                               to           = dim == 2 ? from : frame.place(interval.to);
          if (i != site.interval)
            other = std::max(other, nearness(distance_to_segment(from, to) - half, reach));
          else
            for (unsigned int k = 0; k < 2; ++k)
              if (interval.ends_in_rock[k])
                end = std::max(end, nearness((k == 0 ? from : to).norm() - half, reach));
        }
      return {end, other};
    }

    /// A little less than 1, and more for a @p face that is near or lies across the well. It
    /// decides between faces that would tie, as those at one edge often do.
    template <int dim>
    double
    preference_for(const SiteFrame<dim> &frame, const Index face, const Tensor<1, dim> &normal)
    {
      constexpr double for_distance = 0.01, for_direction = 0.003;
      return 1 /
             (1 +
              for_distance * frame.place(frame.mesh.face_centroid(face)).norm() / frame.site.width +
              for_direction * LineSource<dim>::across(normal).norm_square());
    }

    template <int dim>
    struct Plane
    {
      Tensor<1, dim> normal;

      /// Its estimated effect on the well, as a skin.
      double effect;

      /// See preference_for().
      double preference;

      /// Whether it is a side along the well, for which the UniformPatch has an image.
      bool is_mirrored;
    };

    /// The skin from a wall along the well, at this @p distance from the @p site. Its image lies
    /// twice as far, and the cells put that no nearer than their own width.
    template <int dim>
    double
    skin_of_wall(const Site<dim> &site, const double distance)
    {
      return std::log(site.width / (std::sqrt(8.) * distance));
    }

    /// A plane across the well matters only if an end is @p near_end.
    template <int dim>
    std::vector<Plane<dim>>
    planes_near(const SiteFrame<dim> &frame, const double near_end)
    {
      // Up to this squared sine of its angle to the normal, which is that of 8 degrees, a well's
      // flow runs along the layers.
      constexpr double        upright = 0.02;
      const Site<dim>        &site    = frame.site;
      const double            half    = (site.map * site.half_way).norm();
      std::vector<Plane<dim>> planes;
      for (const Index c : cells_around(frame.mesh, site, site.column_half_length))
        for (const Index f : frame.mesh.cell_faces(c))
          {
            const Index other = frame.mesh.neighbor(c, f);
            if (!frame.rock.is_active(c) || (other < c && frame.rock.is_active(other)) ||
                is_degenerate(frame.mesh, f))
              continue;
            Tensor<1, dim> normal = frame.area(c, f);
            normal /= normal.norm();
            const double along = LineSource<dim>::across(normal).norm_square();
            if (along <= upright && near_end == 0)
              continue;
            const double strength = reflection(frame, c, f, normal);
            if (!(strength > 0))
              continue;
            const double distance = std::max(distance_to_face(frame, f), site.well_radius),
                         effect =
                           strength *
                           std::max(std::max(along - upright, 0.) * skin_of_wall(site, distance),
                                    (1 - along) * near_end * nearness(distance - half, site.width));
            if (effect > 0)
              planes.push_back({normal,
                                effect,
                                preference_for(frame, f, normal),
                                other == invalid_index && along > 1 - upright});
          }
      return planes;
    }
  } // namespace

  template <int dim>
  Bedding<dim>::Bedding(const Surroundings<dim> &rock, const Index own, const Site<dim> &site)
  {
    const SiteFrame<dim> frame(rock, site);
    const auto [near_end, near_other]    = nearness_of_ends(frame);
    const std::vector<Plane<dim>> planes = planes_near(frame, near_end);

    // Without any plane, the layers are those of the cell's largest face across the well.
    double largest = -1;
    for (const Index f : frame.mesh.cell_faces(own))
      if (const Tensor<1, dim> area = frame.area(own, f); area.norm() > 0)
        if (const double size = (dim == 2 ? area.norm() : std::abs(area[dim - 1])) *
                                preference_for<dim>(frame, f, area / area.norm());
            size > largest)
          std::tie(largest, normal) = std::pair(size, area / area.norm());
    double effect = 0, best = least_effect;
    for (const Plane<dim> &plane : planes)
      {
        // One image is exact for a side, unless a second side faces it.
        double own_effect = plane.is_mirrored ? 0 : plane.effect;
        for (Index i = 0; i < planes.size() && plane.is_mirrored; ++i)
          if (planes[i].normal * plane.normal < -same_way && planes[i].is_mirrored)
            own_effect = std::max(own_effect, std::min(plane.effect, planes[i].effect));
        effect = std::max(effect, own_effect);
        if (own_effect * plane.preference > best)
          std::tie(best, normal) = std::pair(own_effect * plane.preference, plane.normal);
      }
    for (const Plane<dim> &plane : planes)
      if (!plane.is_mirrored && std::abs(plane.normal * normal) < same_way)
        unresolved = std::max(unresolved, plane.effect);

    // In a cell that is far longer than wide, the exact u jumps where the well ends, and the
    // vertices of a UniformPatch cannot follow it.
    constexpr double least_slenderness = 2;
    const double     slender =
      dim == 2 ? 0 : near_end * (site.half_length / site.width - least_slenderness);
    constexpr double steepness = 10; // the weight is 1 from a tenth above the least effect on
    weight =
      std::clamp(steepness * (std::max({effect, near_other, slender}) - least_effect), 0., 1.);
  }

  template <int dim>
  std::vector<std::pair<GlobalIndex, double>>
  mirroring_cells(const Surroundings<dim> &rock, const Site<dim> &site)
  {
    const SiteFrame<dim>                        frame(rock, site);
    const Index                                 own = position(rock.names, site.global_cell);
    std::vector<std::pair<GlobalIndex, double>> cells;
    for (const Index f : frame.mesh.cell_faces(own))
      if (!frame.mesh.at_boundary(f) && !is_degenerate(frame.mesh, f) && !rock.barrier(f).is_seal())
        {
          const Tensor<1, dim> area = frame.area(own, f);
          const double along    = LineSource<dim>::across(area).norm_square() / area.norm_square(),
                       distance = distance_to_face(frame, f);
          // A well on the face has an opening on either side, and each follows its own K.
          if (distance > site.well_radius && skin_of_wall(site, distance) > 0)
            cells.emplace_back(rock.names[frame.mesh.neighbor(own, f)],
                               along * skin_of_wall(site, distance));
        }
    return cells;
  }

#define INSTANTIATE(dim)                                                                          \
  template struct Bedding<dim>;                                                                   \
  template std::vector<std::pair<GlobalIndex, double>> mirroring_cells(const Surroundings<dim> &, \
                                                                       const Site<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
