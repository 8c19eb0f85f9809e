#include "column_walk.h"

namespace MFD::internal
{
  namespace
  {
    /// Where the ray from the site along @p way leaves a @p cell: the face, and the height. Only
    /// faces that look along the ray count, so that it stays in a stack of cells even if that
    /// leans.
    template <int dim>
    std::pair<Index, double>
    exit_from(const SiteFrame<dim> &frame, const Index cell, const Tensor<1, dim> &way)
    {
      const auto cosine = [&](const Index f) {
        const Tensor<1, dim> area = frame.area(cell, f);
        return is_degenerate(frame.mesh, f) ? 0 : area * way / area.norm();
      };
      double best = 0;
      for (const Index f : frame.mesh.cell_faces(cell))
        best = std::max(best, cosine(f));

      // Among facets in one plane, this share of their distance from the ray decides.
      constexpr double least_share = 0.9, sideways_share = 1e-3;
      // The middle of a perforation often faces the edge between two neighbors.
      constexpr double     off_middle = 0.07;
      const Tensor<1, dim> start =
        frame.place(frame.site.inside + off_middle * frame.site.half_way);
      std::pair<Index, double> exit(invalid_index, 0);
      double                   least_rank = HUGE_VAL;
      for (const Index f : frame.mesh.cell_faces(cell))
        {
          if (cosine(f) < least_share * best)
            continue;
          double nearest = HUGE_VAL, height = 0;
          for_each_facet(frame.mesh, f, frame.site.middle, [&](const Facet<dim> &facet, double) {
            const Tensor<1, dim> center = frame.site.map * facet.center(),
                                 area = facet.area_vector * frame.back, offset = center - start;
            const double aside = (offset - (offset * way) * way).norm();
            if (aside < nearest && std::abs(area * way) > 0.5 * best * area.norm())
              std::tie(nearest, height) = std::pair(aside, center * area / (way * area));
          });
          if (const double rank = height + sideways_share * nearest; rank < least_rank)
            std::tie(least_rank, exit) = std::pair(rank, std::pair(f, height));
        }
      return exit;
    }

    /// The layers from the middle of the site along @p way, the first being its own, and whether
    /// they end at a Dirichlet side.
    template <int dim>
    std::pair<std::vector<RockColumn::Layer>, bool>
    walk(const SiteFrame<dim> &frame,
         Index                 cell,
         const Tensor<1, dim> &way,
         const bool            passes_seals)
    {
      const Mesh<dim> &mesh = frame.mesh;
      // A well on a face lies this many radii within its cell, so that it is still shared.
      constexpr double               least_depth = 1e-5;
      std::vector<RockColumn::Layer> layers;
      std::set<Index>                seen;
      for (double bottom = 0; seen.insert(cell).second; bottom = layers.back().top)
        {
          const auto [face, height] = exit_from(frame, cell, way);
          double shadow             = 0;
          for (const Index f : mesh.cell_faces(cell))
            shadow += std::max(frame.area(cell, f) * way, 0.);
          // Where the ray has left the stack or the layer pinches out, a share of the mean
          // thickness counts.
          constexpr double   least_thickness = 0.1;
          RockColumn::Layer &layer           = layers.emplace_back(frame.layer(cell, way));
          layer.bottom                       = bottom;
          layer.top =
            std::max(height,
                     layers.size() == 1 ? least_depth * frame.site.well_radius :
                                          bottom + least_thickness * mesh.measure(cell) / shadow);
          if (face == invalid_index || mesh.at_boundary(face))
            return {layers,
                    face != invalid_index &&
                      frame.rock.dirichlet_ids.count(mesh.boundary_id(face)) > 0};
          cell = mesh.neighbor(cell, face);
          if (!frame.rock.is_active(cell) ||
              (!passes_seals && frame.rock.barrier(face).is_seal()) ||
              (layers.size() > 1 && layer.top > layers[0].top + column_reach * frame.site.width))
            break;
          layer.resistance = frame.resistance(face);
        }
      return {layers, false};
    }

    /// Merges far @p layers, since each costs a layer of cells.
    std::vector<RockColumn::Layer>
    merged(const std::vector<RockColumn::Layer> &layers)
    {
      // A merged layer is thinner than this share of its distance, so the first few stay as they
      // are.
      constexpr double               most_share = 0.47;
      std::vector<RockColumn::Layer> result;
      for (const RockColumn::Layer &next : layers)
        if (result.size() < 2 ||
            next.top - result.back().bottom > most_share * (result.back().bottom - layers[0].top))
          result.push_back(next);
        else
          {
            RockColumn::Layer &last      = result.back();
            const double       thickness = next.top - last.bottom;
            last.lateral =
              (last.lateral * last.thickness() + next.lateral * next.thickness()) / thickness;
            last.normal     = thickness / (last.thickness() / last.normal + last.resistance +
                                       next.thickness() / next.normal);
            last.top        = next.top;
            last.resistance = next.resistance;
          }
      return result;
    }
  } // namespace

  template <int dim>
  RockColumn
  column_at(const Surroundings<dim> &rock,
            const Index              own,
            const Site<dim>         &site,
            const Tensor<1, dim>    &normal,
            const bool               passes_seals)
  {
    const SiteFrame<dim> frame(rock, site);
    const auto [down, is_bottom_fixed] = walk<dim>(frame, own, -normal, passes_seals);
    const auto [up, is_top_fixed]      = walk<dim>(frame, own, normal, passes_seals);
    const auto below = merged(down), above = merged(up);
    RockColumn column{{}, {is_bottom_fixed, is_top_fixed}};
    for (Index i = below.size() - 1; i > 0; --i)
      column.layers.push_back({-below[i].top,
                               -below[i].bottom,
                               below[i].lateral,
                               below[i].normal,
                               below[i - 1].resistance});
    column.layers.insert(column.layers.end(), above.begin(), above.end());
    column.layers[below.size() - 1].bottom = -below[0].top;
    return column;
  }

  template RockColumn
  column_at(const Surroundings<2> &, Index, const Site<2> &, const Tensor<1, 2> &, bool);
  template RockColumn
  column_at(const Surroundings<3> &, Index, const Site<3> &, const Tensor<1, 3> &, bool);
} // namespace MFD::internal
