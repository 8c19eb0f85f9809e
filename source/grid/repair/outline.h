#pragma once

#include <optional>

#include "repair_steps.h"

namespace MFD::internal
{
  /// The vertices of a mesh as seen along a normal, about which faces run counterclockwise.
  class Plane
  {
  public:
    Plane(const std::vector<Point<3>> &vertices,
          const Point<3>              &origin,
          const Tensor<1, 3>          &normal);

    Point<2>
    operator[](Index vertex) const;

    /// Negative if the @p loop runs clockwise.
    double
    area(const Loop &loop) const;

  private:
    const std::vector<Point<3>> &vertices;
    Point<3>                     origin;
    std::array<Tensor<1, 3>, 2>  axes;
  };

  /// The boundary of a region as directed edges, of which opposite ones cancel. Regions are added
  /// and subtracted without rounding, so that the parts of a face always fit its cell.
  class Outline
  {
  public:
    using Edge = std::pair<Index, Index>;

    Outline() = default;

    explicit Outline(const Loop &loop)
    {
      add(loop);
    }

    void
    add(const Edge &edge);

    void
    add(const Loop &loop);

    /// The region that this one shares with the @p other, if their edges meet only at vertices.
    Outline
    intersection(const Outline &other, const Plane &plane) const;

    /// Simple counterclockwise loops that make up the region; holes are bridged. Nothing if there
    /// are none.
    std::optional<std::vector<Loop>>
    loops(const Plane &plane) const;

  private:
    bool
    holds_middle_of(const Edge &edge, const Plane &plane) const;
    std::vector<Edge>
    possible_bridges(const std::vector<Loop> &rings, const Plane &plane) const;

    std::multiset<Edge> edges;
  };

  /// Where the segments @p a and @p b cross, as a share of each; nothing if they do not, or only
  /// touch.
  std::optional<std::array<double, 2>>
  crossing(const Outline::Edge &a, const Outline::Edge &b, const Plane &plane);
} // namespace MFD::internal
