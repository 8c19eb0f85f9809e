#pragma once

#include <mfdeal/base/types.h>

#include <deal.II/numerics/rtree.h>

#include <optional>

namespace MFD::internal
{
  /// Finds the boxes that hold a point. All boxes are added before the first query.
  template <int dim>
  class BoxTree
  {
  public:
    /// Adds the box around the @p listed vertices, widened by @p margin. Boxes are numbered from 0.
    void
    add(const std::vector<Point<dim>> &vertices,
        const ArrayView<const Index>  &listed,
        const double                   margin)
    {
      Point<dim> low = vertices[listed[0]], high = low;
      for (const Index v : listed)
        for (unsigned int d = 0; d < dim; ++d)
          {
            low[d]  = std::min(low[d], vertices[v][d] - margin);
            high[d] = std::max(high[d], vertices[v][d] + margin);
          }
      boxes.emplace_back(dealii::BoundingBox<dim>({low, high}), boxes.size());
    }

    /// The boxes that hold @p point, in ascending order.
    std::vector<Index>
    boxes_at(const Point<dim> &point)
    {
      return query(point);
    }

    /// The boxes that meet box number @p box, itself included, in ascending order.
    std::vector<Index>
    boxes_near(const Index box)
    {
      return query(boxes[box].first);
    }

  private:
    template <typename Geometry>
    std::vector<Index>
    query(const Geometry &geometry)
    {
      if (!tree)
        tree = dealii::pack_rtree(boxes);
      std::vector<Entry> found;
      tree->query(boost::geometry::index::intersects(geometry), std::back_inserter(found));
      std::vector<Index> numbers(found.size());
      std::transform(found.begin(), found.end(), numbers.begin(), [](const Entry &entry) {
        return entry.second;
      });
      std::sort(numbers.begin(), numbers.end());
      return numbers;
    }

    using Entry = std::pair<dealii::BoundingBox<dim>, Index>;
    std::vector<Entry>                  boxes;
    std::optional<dealii::RTree<Entry>> tree;
  };
} // namespace MFD::internal
