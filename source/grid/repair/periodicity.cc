#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/periodicity.h>

#include "grid/seams.h"
#include "wall.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// The least and the greatest product of @p direction with a vertex of a cell.
    template <int dim>
    std::array<double, 2>
    reach_along(const CellList<dim> &cells, const Tensor<1, dim> &direction)
    {
      std::array<double, 2> range = {HUGE_VAL, -HUGE_VAL};
      for (Index c = 0; c < cells.n_cells(); ++c)
        cells.for_each_vertex(c, [&](const Index v) {
          const double place = cells.vertices[v] * direction;
          range              = {std::min(range[0], place), std::max(range[1], place)};
        });
      return range;
    }

    /**
     * Cuts two opposite sides of a mesh alike. Each of their faces becomes the base of a pyramid,
     * those of the first side shifted onto the second. The pyramids are intersected as any cells
     * that touch, and their faces then tell what became of each face, edge and vertex.
     */
    template <int dim>
    class SideCutter
    {
    public:
      SideCutter(CellList<dim> &cells, const Period<dim> &period)
        : cells(cells)
        , period(period)
        , topology(match_faces(cells))
      {
        retag(cells, topology);
        const Tensor<1, dim>         direction = period.shift / period.shift.norm();
        const auto                   range     = reach_along(cells, direction);
        const std::vector<Wall<dim>> all       = find_walls(cells, topology);
        for (unsigned int side = 0; side < 2; ++side)
          {
            const double           sign = side == 0 ? -1 : 1;
            std::map<Index, Index> copies;
            for (const Wall<dim> &wall : all)
              if (sign * (wall.area * direction) > 1e-3 * wall.area.norm() &&
                  (period.ids.empty() || contains(period.ids, topology.boundary_ids[wall.face])) &&
                  std::any_of(wall.loop.begin(), wall.loop.end(), [&](const Index v) {
                    return sign * (cells.vertices[v] * direction - range[1 - side]) >=
                           period.shift.norm() - wall.tolerance;
                  }))
                add_pyramid(wall, side, copies);
          }
      }

      std::vector<std::string>
      cut() &&
      {
        const Index    n_cuts    = intersect_pyramids();
        const Topology joined    = match_faces(pyramids);
        double         open_area = 0, joined_area = 0;
        for (Index f = 0; f < joined.face_cells.size(); ++f)
          if (const auto [p, other] = joined.face_cells[f];
              !contains(joined.face_vertices[f], apex(p)))
            (other == invalid_index ? open_area : joined_area) +=
              area_vector(pyramids.vertices, joined.face_vertices[f]).norm();
        AssertThrow(joined_area > 0, sides_do_not_meet(period.shift));
        copy_back();

        std::vector<std::string> notes;
        if (n_cuts > 0)
          notes.push_back(concatenate("Intersected ",
                                      n_cuts,
                                      " pairs of faces on the sides that lie (",
                                      period.shift,
                                      ") apart."));
        if (const double share = open_area / (open_area + 2 * joined_area); share > 1e-6)
          notes.push_back(concatenate(float(100 * share),
                                      "% of the sides that lie (",
                                      period.shift,
                                      ") apart has nothing opposite, and stays boundary."));
        return notes;
      }

    private:
      void
      add_pyramid(const Wall<dim> &wall, const unsigned int side, std::map<Index, Index> &copies)
      {
        const Tensor<1, dim> shift = (1. - side) * period.shift;
        Loop                 base;
        for (const Index v : wall.loop)
          {
            const auto [copy, is_new] = copies.emplace(v, pyramids.vertices.size());
            if (is_new)
              pyramids.vertices.push_back(cells.vertices[v] + shift);
            base.push_back(copy->second);
          }
        const Index tip = pyramids.vertices.size();
        pyramids.vertices.push_back(wall.center + shift -
                                    dim * wall.size / wall.area.norm() * wall.area);
        if constexpr (dim == 2)
          pyramids.add_cell(Shape::polygon, {base[0], base[1], tip});
        else
          {
            std::vector<Loop> faces(base.size() + 1, base);
            for (Index i = 0; i < base.size(); ++i)
              faces[i + 1] = {base[(i + 1) % base.size()], base[i], tip};
            pyramids.add_polyhedron(faces);
          }
        walls.push_back(wall);
        sides.push_back(side);
      }

      Index
      apex(const Index pyramid) const
      {
        return *(pyramids.connectivity[pyramid].end() - 1);
      }

      Index
      intersect_pyramids()
      {
        merge_duplicate_points(pyramids, match_faces(pyramids), false);
        const Topology         merged = match_faces(pyramids);
        std::vector<Wall<dim>> bases  = find_walls(pyramids, merged);
        bases.erase(std::remove_if(
                      bases.begin(),
                      bases.end(),
                      [&](const Wall<dim> &wall) { return contains(wall.loop, apex(wall.cell)); }),
                    bases.end());
        CellPairs failures; // a Mesh refuses them, unless they are slivers
        return intersect_walls(pyramids, merged, std::move(bases), failures);
      }

      /// For each edge of the base of a @p pyramid, the vertices from its start to its end.
      std::vector<Loop>
      chains(const Index pyramid) const
      {
        if constexpr (dim == 2)
          return {
            Loop(pyramids.connectivity[pyramid].begin(), pyramids.connectivity[pyramid].end() - 1)};
        std::vector<Loop> result;
        for (const Loop &face : pyramids.faces(pyramid))
          if (face.back() == apex(pyramid))
            result.emplace_back(face.rbegin() + 1, face.rend());
        return result;
      }

      /// The vertices of the mesh on a @p side that stand for a @p loop of the pyramids.
      Loop
      images_of(Loop loop, const unsigned int side)
      {
        for (Index &v : loop)
          {
            const auto [image, is_new] = images[side].emplace(v, cells.vertices.size());
            if (is_new)
              cells.vertices.push_back(pyramids.vertices[v] - (1. - side) * period.shift);
            v = image->second;
          }
        return loop;
      }

      /// Lays the second side's vertices exactly opposite the first's. Returns those that became
      /// one.
      std::map<Index, Index>
      settle_vertices()
      {
        std::map<Index, Index> merged;
        for (Index p = 0; p < walls.size(); ++p)
          {
            const std::vector<Loop> edges = chains(p);
            for (Index i = 0; i < walls[p].loop.size(); ++i)
              {
                const Index v    = walls[p].loop[i],
                            copy = i < edges.size() ? edges[i][0] : edges[0].back();
                if (const Index first = images[sides[p]].emplace(copy, v).first->second; first != v)
                  merged[v] = first;
                if (sides[p] == 1)
                  cells.vertices[v] = pyramids.vertices[copy];
              }
          }
        return merged;
      }

      void
      copy_back()
      {
        const std::map<Index, Index>       merged = settle_vertices();
        std::map<Index, std::vector<Loop>> parts;
        EdgeSplits                         splits;
        for (Index p = 0; p < walls.size(); ++p)
          {
            std::vector<Loop> own;
            for (const Loop &face : pyramids.faces(p))
              if (!contains(face, apex(p)))
                own.push_back(images_of(face, sides[p]));
            if (own.size() != 1 || own[0].size() != walls[p].loop.size())
              parts[walls[p].face] = own;
            for (const Loop &chain : chains(p))
              if (Loop run = images_of(chain, sides[p]); dim == 3 && run.size() > 2)
                {
                  if (run.front() > run.back())
                    std::reverse(run.begin(), run.end());
                  splits[{run.front(), run.back()}] = {run.begin() + 1, run.end() - 1};
                }
          }
        for (Index f = 0; f < topology.face_cells.size() && !splits.empty(); ++f)
          if (const auto loop = topology.face_vertices[f];
              parts.count(f) == 0 && with_split_edges(loop, splits).size() > loop.size() &&
              is_warped(f))
            parts[f] = fan_of(f);
        for (const auto &[face, loops] : parts)
          for (Index i = 0; i < loops.size() && topology.face_cells[face][1] == invalid_index; ++i)
            cells.tag_face(loops[i], topology.boundary_ids[face]);
        replace_faces(cells, topology, parts);

        if (!merged.empty())
          {
            Loop new_index(cells.vertices.size());
            std::iota(new_index.begin(), new_index.end(), 0);
            for (const auto &[v, first] : merged)
              new_index[v] = first;
            renumber_vertices(cells, new_index);
            remove_repeated_vertices(cells);
          }
        if constexpr (dim == 3)
          split_edges(cells, splits);
      }

      bool
      is_warped(const Index face) const
      {
        const auto           loop   = topology.face_vertices[face];
        const Point<dim>    &origin = cells.vertices[loop[0]];
        const Tensor<1, dim> area   = area_vector(cells.vertices, loop);
        return std::any_of(loop.begin(), loop.end(), [&](const Index v) {
          const Tensor<1, dim> way = cells.vertices[v] - origin;
          return std::abs(way * area) > (1e-10 * way.norm() + 1e-15 * origin.norm()) * area.norm();
        });
      }

      /// The triangles of a warped @p face, whose shape would change with further points on its
      /// edges.
      std::vector<Loop>
      fan_of(const Index face)
      {
        const auto        loop   = topology.face_vertices[face];
        const Point<dim>  origin = cells.vertices[loop[0]];
        std::vector<Loop> triangles(loop.size());
        for (Index i = 0; i < loop.size(); ++i)
          triangles[i] = {loop[i], loop[(i + 1) % loop.size()], Index(cells.vertices.size())};
        cells.vertices.push_back(origin + vertex_mean(cells.vertices, loop, origin));
        return triangles;
      }

      CellList<dim>     &cells;
      const Period<dim> &period;
      Topology           topology;

      /// For each pyramid, the face that it stands on, and whether that is on the first or the
      /// second side.
      std::vector<Wall<dim>>                walls;
      std::vector<unsigned int>             sides;
      CellList<dim>                         pyramids;
      std::array<std::map<Index, Index>, 2> images;
    };
  } // namespace

  template <int dim>
  Period<dim>
  box_period(const CellList<dim> &cells, const unsigned int axis)
  {
    AssertThrow(axis < dim, ExcInput("A mesh in ", dim, "D has no axis ", axis, "."));
    const Tensor<1, dim> direction = Point<dim>::unit_vector(axis);
    const auto [low, high]         = reach_along(cells, direction);
    return {(high - low) * direction};
  }

  template <int dim>
  std::vector<std::string>
  make_periodic(CellList<dim> &cells, const Period<dim> &period)
  {
    check_arrays(cells);
    AssertThrow(period.shift.norm() > 0 && std::isfinite(period.shift.norm()),
                ExcInput("A period needs a shift that is finite and not zero."));
    std::vector<std::string> notes = SideCutter<dim>(cells, period).cut();
    cells.periods.push_back(period);
    // New vertices have no number among all ranks.
    cells.global_vertex_indices.clear();
    return notes;
  }

#define INSTANTIATE(dim)                                                             \
  template Period<dim>              box_period(const CellList<dim> &, unsigned int); \
  template std::vector<std::string> make_periodic(CellList<dim> &, const Period<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
