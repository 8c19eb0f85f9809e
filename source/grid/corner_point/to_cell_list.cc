#include <mfdeal/base/exceptions.h>

#include "grid/repair/repair_steps.h"
#include "panel.h"
#include "pillars.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    constexpr BoundaryId top_id = 4, bottom_id = 5, other_id = 6;

    /// The boundary id of the side from each of the corners_around to the next.
    constexpr std::array<BoundaryId, 4> side_ids = {2, 1, 3, 0};

    /// Makes closed cells of a grid. Its loops are built as for a right-handed grid.
    class Builder
    {
    public:
      Builder(const CornerPointGrid &grid, const Layering &layering, const bool joins_faults)
        : grid(grid)
        , layering(layering)
        , pillars(grid, layering)
        , panels(pillars.points, joins_faults)
        , n_columns(grid.size[0] * grid.size[1])
      {
        result.cells.default_boundary_id = other_id;
        columns                          = group(n_columns, [&](const auto &add) {
          for (Index c = 0; c < layering.cells.size(); ++c)
            add(layering.cells[c] % n_columns, c);
        });
      }

      CornerPointCells
      build() &&
      {
        add_panels();
        add_cells();
        result.cells.vertices = std::move(pillars.points);
        result.n_fault_faces  = panels.n_fault_faces;
        return std::move(result);
      }

    private:
      /// One of the four sides of a column, under the two pillars that it lies between.
      struct Side
      {
        std::pair<Index, Index> between;
        bool                    is_reversed;
        Index                   column, number;
      };

      std::vector<Side>
      sorted_sides() const
      {
        std::vector<Side> sides;
        for (Index column = 0; column < n_columns; ++column)
          for (Index s = 0; s < 4 && columns[column].size() > 0; ++s)
            if (const Index from = pillar(column, corners_around[s]),
                to               = pillar(column, corners_around[(s + 1) % 4]);
                from != to)
              sides.push_back({std::minmax(from, to), from > to, column, s});
        std::sort(sides.begin(), sides.end(), [](const Side &a, const Side &b) {
          return std::tie(a.between, a.is_reversed) < std::tie(b.between, b.is_reversed);
        });
        return sides;
      }

      void
      add_panels()
      {
        const std::vector<Side>           sides = sorted_sides();
        std::array<std::vector<Strip>, 2> strips;
        for (auto side = sides.begin(); side != sides.end();)
          {
            std::array<BoundaryId, 2> ids = {other_id, other_id};
            strips[0].clear();
            strips[1].clear();
            for (const auto between = side->between;
                 side != sides.end() && side->between == between;
                 ++side)
              {
                AssertThrow(strips[side->is_reversed].empty(),
                            ExcInput("The column of cell ",
                                     cell_name(grid, side->column),
                                     " overlaps another one."));
                list_strips(*side, strips[side->is_reversed]);
                const BoundaryId id = side_ids[side->number];
                if (grid.position(side->column)[id / 2] == layering.box[id % 2][id / 2])
                  ids[side->is_reversed] = id;
              }
            const Index first_face = panels.faces.size();
            panels.add(strips);
            for (Index f = first_face; f < panels.faces.size(); ++f)
              if (const Index missing = position(panels.face_cells[f], invalid_index); missing < 2)
                tag({panels.faces[f].begin(), panels.faces[f].end()}, ids[1 - missing]);
          }
      }

      void
      list_strips(const Side &side, std::vector<Strip> &strips) const
      {
        unsigned int from = corners_around[side.number], to = corners_around[(side.number + 1) % 4];
        if (side.is_reversed)
          std::swap(from, to);
        for (const Index c : columns[side.column])
          {
            const auto &v = pillars.corners[c];
            strips.push_back({{v[from], v[to]}, {v[from + 4], v[to + 4]}, c});
          }
      }

      void
      add_cells()
      {
        const Lists<> faces_of = group(layering.cells.size(), [&](const auto &add) {
          for (Index f = 0; f < panels.faces.size(); ++f)
            for (const Index c : panels.face_cells[f])
              if (c != invalid_index)
                add(c, f);
        });
        // For each column: the next cell's place, and the faces of the last cell's bottom.
        std::vector<Index>             places(n_columns);
        std::vector<std::vector<Loop>> bottoms(n_columns);
        std::vector<Loop>              top;
        for (Index c = 0; c < layering.cells.size(); ++c)
          {
            const Index column = layering.cells[c] % n_columns, place = places[column]++;
            const auto  stack = columns[column];
            if (place > 0 && touch(stack[place - 1], c))
              top.swap(bottoms[column]);
            else
              make_lid(c, 0, invalid_index, top);
            const bool is_covered = place + 1 < stack.size() && touch(c, stack[place + 1]);
            make_lid(c, 4, is_covered ? stack[place + 1] : invalid_index, bottoms[column]);
            add_cell(c, faces_of[c], top, bottoms[column]);
          }
      }

      bool
      touch(const Index upper, const Index lower) const
      {
        const auto &a = pillars.corners[upper], &b = pillars.corners[lower];
        return std::equal(a.begin() + 4, a.end(), b.begin());
      }

      /// Sets @p faces to the top (@p offset 0) or the bottom (4) of cell @p c, which faces the
      /// cell @p other.
      void
      make_lid(const Index        c,
               const unsigned int offset,
               const Index        other,
               std::vector<Loop> &faces)
      {
        faces.resize(1);
        Loop &loop = faces[0];
        loop.clear();
        std::array<Index, 5> starts{};
        for (unsigned int s = 0; s < 4; ++s)
          {
            const unsigned int from = corners_around[s], to = corners_around[(s + 1) % 4];
            const Index a = pillars.corners[c][from + offset], b = pillars.corners[c][to + offset];
            if (pillar(layering.cells[c], from) == pillar(layering.cells[c], to))
              {
                append_run(a, b, loop);
                loop.pop_back();
              }
            else
              {
                loop.push_back(a);
                panels.append_crossings(a, b, loop);
              }
            starts[s + 1] = loop.size();
          }
        if (loop.size() > 4)
          keep_shape(
            starts, std::min(volume(c), volume(other == invalid_index ? c : other)), faces);
        for (Index f = 0; f < faces.size() && other == invalid_index; ++f)
          tag(faces[f], lid_id(c, offset));
      }

      /// Further points on its edges move the center of a warped lid's fan. If a thin cell of this
      /// @p least_volume would notice, the lid becomes the four triangles of its corners' fan.
      void
      keep_shape(const std::array<Index, 5> &starts,
                 const double                least_volume,
                 std::vector<Loop>          &faces)
      {
        const Loop loop = faces[0];
        Loop       corners;
        for (unsigned int s = 0; s < 4; ++s)
          if (starts[s] < starts[s + 1])
            corners.push_back(loop[starts[s]]);
        const Point<3> origin = pillars.points[loop[0]],
                       center = origin + vertex_mean<3>(pillars.points, corners, origin);
        double swept          = 0;
        for_each_facet<3>(pillars.points, loop, center, [&](const Facet<3> &facet) {
          swept += std::abs(facet.cone_volume());
        });
        if (swept <= 0.05 * least_volume)
          return;
        faces.clear();
        for (unsigned int s = 0; s < 4; ++s)
          if (starts[s] < starts[s + 1])
            {
              Loop &part =
                faces.emplace_back(loop.begin() + starts[s], loop.begin() + starts[s + 1]);
              part.insert(part.end(),
                          {loop[starts[s + 1] % loop.size()], Index(pillars.points.size())});
            }
        pillars.points.push_back(center);
      }

      /// A lid is on a logical side also if only empty cells lie between them.
      BoundaryId
      lid_id(const Index c, const unsigned int offset) const
      {
        const Index cell      = layering.cells[c],
                    outermost = cell % n_columns + layering.box[offset / 4][2] * n_columns;
        for (unsigned int corner = offset; corner < offset + 4; ++corner)
          if (const double depth = grid.depths[grid.depth_index(cell, corner)];
              !(std::abs(depth - grid.depths[grid.depth_index(outermost, corner)]) <=
                Layering::rounding(depth)))
            return other_id;
        return offset == 0 ? top_id : bottom_id;
      }

      void
      add_cell(const Index                   c,
               const ArrayView<const Index> &sides,
               const std::vector<Loop>      &top,
               const std::vector<Loop>      &bottom)
      {
        Lists<>   &lists    = result.cells.connectivity;
        const bool is_plain = is_hexahedron(c, sides) && top.size() + bottom.size() == 2 &&
                              top[0].size() == 4 && bottom[0].size() == 4;
        const auto append = [&](const auto &loop, const bool is_outward) {
          lists.entries.push_back(loop.size());
          lists.entries.insert(lists.entries.end(), loop.begin(), loop.end());
          if (is_outward != layering.is_right_handed)
            std::reverse(lists.entries.end() - loop.size(), lists.entries.end());
        };
        if (is_plain)
          for (const unsigned int offset : {0, 4})
            for (unsigned int s = 0; s < 4; ++s)
              lists.entries.push_back(
                pillars.corners[c][offset + corners_around[layering.is_right_handed ? s : 3 - s]]);
        else
          {
            for (const Index f : sides)
              append(panels.faces[f], panels.face_cells[f][0] == c);
            for (const Loop &loop : top)
              append(loop, false);
            for (const Loop &loop : bottom)
              append(loop, true);
          }
        lists.close_list();
        result.cells.shapes.push_back(is_plain ? Shape::hexahedron : Shape::polyhedron);
        result.cells.material_ids.push_back(0);
      }

      /// Whether cell @p c has eight corners, and its @p sides no further points.
      bool
      is_hexahedron(const Index c, const ArrayView<const Index> &sides) const
      {
        std::array<Index, 8> v = pillars.corners[c];
        std::sort(v.begin(), v.end());
        return sides.size() == 4 && std::adjacent_find(v.begin(), v.end()) == v.end() &&
               std::all_of(sides.begin(), sides.end(), [&](const Index f) {
                 return panels.faces[f].size() == 4;
               });
      }

      void
      tag(const Loop &face, const BoundaryId id)
      {
        if (id != other_id)
          result.cells.tag_face(face, id);
      }

      Index
      pillar(const Index cell, const unsigned int corner) const
      {
        return pillars.representatives[grid.pillar_index(cell, corner)];
      }

      double
      volume(const Index c) const
      {
        return std::abs(signed_volume(grid, layering.cells[c]));
      }

      const CornerPointGrid &grid;
      const Layering        &layering;
      PillarVertices         pillars;
      Panels                 panels;
      Index                  n_columns;
      Lists<>                columns;
      CornerPointCells       result;
    };
  } // namespace

  CornerPointCells
  to_cell_list(const CornerPointGrid &grid, const Contacts contacts)
  {
    Layering         layering(grid);
    CornerPointCells result = Builder(grid, layering, contacts != Contacts::keep_apart).build();
    result.grid_indices     = std::move(layering.cells);
    result.n_empty_cells    = layering.n_empty_cells;
    result.n_gaps           = layering.n_gaps;
    layering.depths         = {};
    check_arrays(result.cells);
    separate_at_points(result.cells, match_faces(result.cells));
    return result;
  }
} // namespace MFD
