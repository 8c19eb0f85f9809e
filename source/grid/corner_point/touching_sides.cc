#include "touching_sides.h"

#include <mfdeal/base/lists.h>

#include "cell_axes.h"

namespace MFD::internal
{
  namespace
  {
    /// The side of a cell between two pillars: its depths on both, which grow with k.
    struct SideDepths
    {
      std::array<double, 2> top, bottom;

      bool
      lies_above(const SideDepths &other) const
      {
        return bottom[0] <= other.top[0] && bottom[1] <= other.top[1];
      }
    };

    /// The area vector of what two sides have in common. place(t, depth) is the point at the share
    /// t of the way between the pillars.
    template <typename Place>
    Tensor<1, 3>
    common_area(const SideDepths &a, const SideDepths &b, const Place &place)
    {
      std::array<double, 6> cuts   = {1}; // the unused ones stay at 0
      Index                 n_cuts = 1;
      for (const auto &own : {a.top, a.bottom})
        for (const auto &other : {b.top, b.bottom})
          if (const double first = own[0] - other[0], last = own[1] - other[1]; first * last < 0)
            cuts[n_cuts++] = first / (first - last);
      std::sort(cuts.begin(), cuts.end());
      const auto ends_at = [&](const double t) {
        const auto   at  = [t](const auto &edge) { return edge[0] + t * (edge[1] - edge[0]); };
        const double top = std::max(at(a.top), at(b.top));
        return std::pair(top, std::max(top, std::min(at(a.bottom), at(b.bottom))));
      };
      Tensor<1, 3> area;
      for (Index i = 0; i + 1 < cuts.size(); ++i)
        if (const auto [top, bottom] = ends_at((cuts[i] + cuts[i + 1]) / 2);
            cuts[i] < cuts[i + 1] && top < bottom)
          {
            const auto left = ends_at(cuts[i]), right = ends_at(cuts[i + 1]);
            area += 0.5 * dealii::cross_product_3d(
                            place(cuts[i + 1], right.second) - place(cuts[i], left.first),
                            place(cuts[i], left.second) - place(cuts[i + 1], right.first));
          }
      return area;
    }

    class TouchFinder
    {
    public:
      TouchFinder(const CornerPointGrid                    &grid,
                  const Layering                           &layering,
                  const std::function<void(const Touch &)> &visit)
        : grid(grid)
        , layering(layering)
        , visit(visit)
        , columns(group(grid.size[0] * grid.size[1], [&](const auto &add) {
          for (Index c = 0; c < layering.cells.size(); ++c)
            add(layering.cells[c] % (grid.size[0] * grid.size[1]), c);
        }))
      {
      }

      void
      run() const
      {
        for (Index column = 0; column < columns.size(); ++column)
          {
            find_within(column);
            for (unsigned int axis = 0; axis < 2; ++axis)
              if (const Index next = column_after(column, axis); next != invalid_index)
                find_between(column, next, axis);
          }
      }

    private:
      const std::array<Point<3>, 2> &
      pillar(const Index column, const unsigned int corner) const
      {
        return grid.pillars[grid.pillar_index(column, corner)];
      }

      /// The next column along @p axis, beyond those that have no width.
      Index
      column_after(Index column, const unsigned int axis) const
      {
        const unsigned int far = 1U << axis, beside = 2U >> axis;
        while (grid.position(column)[axis] + 1 < grid.size[axis])
          {
            column += axis == 0 ? 1 : grid.size[0];
            if (pillar(column, 0) != pillar(column, far) ||
                pillar(column, beside) != pillar(column, 3))
              return column;
          }
        return invalid_index;
      }

      void
      find_within(const Index column) const
      {
        const auto stack = columns[column];
        for (Index i = 0; i + 1 < stack.size(); ++i)
          if (const auto &upper = layering.depths[stack[i]];
              std::equal(upper.begin() + 4, upper.end(), layering.depths[stack[i + 1]].begin()))
            visit({{layering.cells[stack[i]], layering.cells[stack[i + 1]]},
                   2,
                   bottom_area(grid, layering.cells[stack[i]])});
      }

      SideDepths
      side_of(const Index c, const unsigned int first, const unsigned int second) const
      {
        const auto z = [&](const unsigned int corner) {
          return layering.direction * layering.depths[c][corner];
        };
        return {{z(first), z(second)}, {z(first + 4), z(second + 4)}};
      }

      void
      find_between(const Index column, const Index next, const unsigned int axis) const
      {
        const unsigned int far = 1U << axis, beside = 2U >> axis;
        const auto         place = [&](const double t, const double depth) {
          const Point<3> start = point_on(pillar(column, far), layering.direction * depth);
          return start + t * (point_on(pillar(column, 3), layering.direction * depth) - start);
        };
        const auto others = columns[next];
        Index      first  = 0;
        for (const Index c : columns[column])
          {
            const SideDepths own = side_of(c, far, 3);
            while (first < others.size() && side_of(others[first], 0, beside).lies_above(own))
              ++first;
            for (Index i = first; i < others.size(); ++i)
              {
                const SideDepths other = side_of(others[i], 0, beside);
                if (own.lies_above(other))
                  break;
                if (const Tensor<1, 3> area = common_area(own, other, place);
                    area.norm_square() > 0)
                  visit({{layering.cells[c], layering.cells[others[i]]}, axis, area});
              }
          }
      }

      const CornerPointGrid                    &grid;
      const Layering                           &layering;
      const std::function<void(const Touch &)> &visit;

      /// The places in the layering of each column's cells.
      Lists<> columns;
    };
  } // namespace

  Tensor<1, 3>
  bottom_area(const CornerPointGrid &grid, const Index cell)
  {
    const auto x = corners_of(grid, cell);
    return 0.5 * dealii::cross_product_3d(x[7] - x[4], x[6] - x[5]);
  }

  void
  for_each_touch(const CornerPointGrid                    &grid,
                 const Layering                           &layering,
                 const std::function<void(const Touch &)> &visit)
  {
    TouchFinder(grid, layering, visit).run();
  }
} // namespace MFD::internal
