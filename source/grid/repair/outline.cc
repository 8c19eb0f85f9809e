#include "outline.h"

namespace MFD::internal
{
  namespace
  {
    using Edge = Outline::Edge;

    double
    cross(const Tensor<1, 2> &a, const Tensor<1, 2> &b)
    {
      return a[0] * b[1] - a[1] * b[0];
    }

    /// Chains the @p edges, taking the sharpest left turn where there is a choice. Nothing if one
    /// ends.
    std::optional<std::vector<Loop>>
    trace(std::multiset<Edge> edges, const Plane &plane)
    {
      std::vector<Loop> rings;
      while (!edges.empty())
        {
          Loop      &ring  = rings.emplace_back();
          const auto first = edges.begin();
          for (Edge edge = *first;;)
            {
              ring.push_back(edge.first);
              const Tensor<1, 2> way  = plane[edge.second] - plane[edge.first];
              const auto         turn = [&](const Edge &next) {
                const Tensor<1, 2> on = plane[next.second] - plane[next.first];
                return next.second == edge.first ? -4 : std::atan2(cross(way, on), way * on);
              };
              const auto end  = edges.lower_bound({edge.second + 1, 0}),
                         next = std::max_element(
                           edges.lower_bound({edge.second, 0}),
                           end,
                           [&](const Edge &a, const Edge &b) { return turn(a) < turn(b); });
              if (next == end)
                return {};
              const bool is_closed = next == first;
              edge                 = edges.extract(next).value();
              if (is_closed)
                break;
            }
        }
      return rings;
    }

    bool
    are_faces(const std::vector<Loop> &rings, const Plane &plane)
    {
      return std::all_of(rings.begin(), rings.end(), [&](const Loop &ring) {
        return std::set(ring.begin(), ring.end()).size() == ring.size() && plane.area(ring) > 0;
      });
    }

    /// Whether @p edge crosses the @p other, or all but passes through its start.
    bool
    is_blocked_by(const Edge &edge, const Edge &other, const Plane &plane)
    {
      const Tensor<1, 2> way    = plane[edge.second] - plane[edge.first],
                         offset = plane[other.first] - plane[edge.first];
      const double share        = offset * way / way.norm_square();
      return crossing(edge, other, plane) ||
             (other.first != edge.first && other.first != edge.second && share > 0 && share < 1 &&
              std::abs(cross(way, offset)) < 1e-3 * way.norm_square());
    }
  } // namespace

  Plane::Plane(const std::vector<Point<3>> &vertices,
               const Point<3>              &origin,
               const Tensor<1, 3>          &normal)
    : vertices(vertices)
    , origin(origin)
  {
    axes[0] = std::abs(normal[0]) > std::abs(normal[2]) ? Point<3>(-normal[1], normal[0], 0) :
                                                          Point<3>(0, -normal[2], normal[1]);
    axes[0] /= axes[0].norm();
    axes[1] = dealii::cross_product_3d(normal, axes[0]) / normal.norm();
  }

  Point<2>
  Plane::operator[](const Index vertex) const
  {
    const Tensor<1, 3> offset = vertices[vertex] - origin;
    return {offset * axes[0], offset * axes[1]};
  }

  double
  Plane::area(const Loop &loop) const
  {
    return area_vector<3>(vertices, loop) * dealii::cross_product_3d(axes[0], axes[1]);
  }

  std::optional<std::array<double, 2>>
  crossing(const Edge &a, const Edge &b, const Plane &plane)
  {
    if (a.first == b.first || a.first == b.second || a.second == b.first || a.second == b.second)
      return {};
    const Tensor<1, 2> u = plane[a.second] - plane[a.first], v = plane[b.second] - plane[b.first],
                       w = plane[b.first] - plane[a.first];
    const double s = cross(w, v) / cross(u, v), t = cross(w, u) / cross(u, v);
    if (std::abs(cross(u, v)) > 1e-12 * u.norm() * v.norm() && s > 0 && s < 1 && t > 0 && t < 1)
      return {{s, t}};
    return {};
  }

  void
  Outline::add(const Edge &edge)
  {
    if (edges.extract({edge.second, edge.first}).empty())
      edges.insert(edge);
  }

  void
  Outline::add(const Loop &loop)
  {
    for (Index i = 0; i < loop.size(); ++i)
      add(Edge(loop[i], loop[(i + 1) % loop.size()]));
  }

  bool
  Outline::holds_middle_of(const Edge &edge, const Plane &plane) const
  {
    const Point<2> middle  = 0.5 * (plane[edge.first] + plane[edge.second]);
    double         winding = 0;
    for (const auto &[from, to] : edges)
      {
        const Tensor<1, 2> a = plane[from] - middle, b = plane[to] - middle;
        winding += std::atan2(cross(a, b), a * b);
      }
    return winding > dealii::numbers::PI;
  }

  Outline
  Outline::intersection(const Outline &other, const Plane &plane) const
  {
    Outline common;
    for (const auto &[own, its] : {std::pair(this, &other), std::pair(&other, this)})
      for (const Edge &edge : own->edges)
        if (its->edges.count(edge) > 0 ?
              own == this :
              its->edges.count({edge.second, edge.first}) == 0 && its->holds_middle_of(edge, plane))
          common.add(edge);
    return common;
  }

  /// The segments within the region between two of its @p rings, shortest first.
  std::vector<Edge>
  Outline::possible_bridges(const std::vector<Loop> &rings, const Plane &plane) const
  {
    std::vector<Edge> bridges;
    for (Index r = 0; r < rings.size(); ++r)
      for (Index s = 0; s <= r; ++s)
        if (s < r || !are_faces({rings[r]}, plane))
          for (const Index a : rings[r])
            for (const Index b : rings[s])
              if (a != b && edges.count({a, b}) + edges.count({b, a}) == 0)
                bridges.emplace_back(std::minmax(a, b));
    sort_unique(bridges);
    std::stable_sort(bridges.begin(), bridges.end(), [&](const Edge &a, const Edge &b) {
      return plane[a.first].distance_square(plane[a.second]) <
             plane[b.first].distance_square(plane[b.second]);
    });
    return bridges;
  }

  std::optional<std::vector<Loop>>
  Outline::loops(const Plane &plane) const
  {
    std::optional<std::vector<Loop>> rings = trace(edges, plane);
    if (!rings || are_faces(*rings, plane))
      return rings;
    std::multiset<Edge> bridged = edges;
    for (const Edge &bridge : possible_bridges(*rings, plane))
      {
        const auto is_mended = [&](const Loop &ring) {
          return are_faces({ring}, plane) ||
                 !(contains(ring, bridge.first) || contains(ring, bridge.second));
        };
        if (std::all_of(rings->begin(), rings->end(), is_mended) ||
            !holds_middle_of(bridge, plane) ||
            std::any_of(bridged.begin(), bridged.end(), [&](const Edge &edge) {
              return is_blocked_by(bridge, edge, plane);
            }))
          continue;
        bridged.insert({bridge, {bridge.second, bridge.first}});
        rings = trace(bridged, plane);
        if (!rings || are_faces(*rings, plane))
          return rings;
      }
    return {};
  }
} // namespace MFD::internal
