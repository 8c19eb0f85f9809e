#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/generators.h>

#include <boost/random/mersenne_twister.hpp>
#include <boost/random/uniform_real_distribution.hpp>

#include "base/huge_pages.h"

namespace MFD::Generators
{
  using namespace internal;

  namespace
  {
    /// Calls visit(place) for all places below the @p counts, with the first axis fastest.
    template <int dim, typename Visitor>
    void
    for_each_place(const Counts<dim> &counts, const Visitor &visit)
    {
      for (Counts<dim> place{}; place[dim - 1] < counts[dim - 1];)
        {
          visit(place);
          for (unsigned int d = 0; ++place[d] == counts[d] && d + 1 < dim; ++d)
            place[d] = 0;
        }
    }

    template <int dim>
    std::vector<Point<dim>>
    box_vertices(const Counts<dim> &counts, const Point<dim> &extent, const double distortion)
    {
      Counts<dim> n_points = counts;
      for (unsigned int &n : n_points)
        ++n;
      boost::random::mt19937                           generator;
      boost::random::uniform_real_distribution<double> uniform(-1, 1);
      std::vector<Point<dim>>                          vertices;
      reserve_large(
        vertices,
        std::accumulate(n_points.begin(), n_points.end(), std::size_t(1), std::multiplies<>()));
      for_each_place<dim>(n_points, [&](const Counts<dim> &place) {
        Point<dim> &vertex   = vertices.emplace_back();
        double      shortest = HUGE_VAL;
        for (unsigned int d = 0; d < dim; ++d)
          {
            const double step = extent[d] / counts[d];
            vertex[d]         = place[d] * step;
            shortest =
              place[d] % counts[d] == 0 ?
                0 :
                std::min(
                  {shortest, vertex[d] - (place[d] - 1) * step, (place[d] + 1) * step - vertex[d]});
          }
        if (distortion == 0 || shortest == 0)
          return;
        Tensor<1, dim> way;
        for (unsigned int d = 0; d < dim; ++d)
          way[d] = uniform(generator);
        vertex += way * (distortion * shortest / way.norm());
      });
      return vertices;
    }
  } // namespace

  template <int dim>
  CellList<dim>
  box_cells(const Counts<dim> &counts, const Point<dim> &extent, const double distortion)
  {
    std::array<double, dim + 1> strides = {1};
    for (unsigned int d = 0; d < dim; ++d)
      {
        AssertThrow(counts[d] > 0 && extent[d] > 0,
                    ExcInput("A generated mesh needs positive cell counts and lengths."));
        strides[d + 1] = strides[d] * (counts[d] + 1.);
      }
    constexpr unsigned int n_corners = 1U << unsigned(dim);
    AssertThrow(n_corners * strides[dim] < invalid_index,
                ExcInput("This box has too many cells for one rank."));
    CellList<dim> cells;
    cells.vertices = box_vertices<dim>(counts, extent, distortion);
    reserve_large(cells.connectivity.entries, n_corners * cells.vertices.size());
    const Shape        shape = shape_with(dim, n_corners);
    std::vector<Index> corners(n_corners), side;
    for_each_place<dim>(counts, [&](const Counts<dim> &place) {
      const auto vertex_at = [&](const unsigned int bits) {
        Index vertex = 0;
        for (unsigned int d = 0; d < dim; ++d)
          vertex += Index(strides[d]) * (place[d] + (bits >> d & 1U));
        return vertex;
      };
      for (unsigned int i = 0; i < n_corners; ++i)
        corners[i] = vertex_at(info(shape).deal_ii_vertex[i]);
      cells.add_cell(shape, corners);
      for (BoundaryId id = 0; id < 2 * dim; ++id)
        if (const unsigned int d = id / 2; place[d] == (id % 2 == 0 ? 0 : counts[d] - 1))
          {
            const unsigned int base = id % 2 << d, first = 1U << (d + 1) % dim,
                               second = 1U << (d + 2) % dim;
            side                      = {vertex_at(base), vertex_at(base + first)};
            if (dim == 3)
              side.insert(side.end(), {vertex_at(base + first + second), vertex_at(base + second)});
            cells.tag_face(side, id);
          }
    });
    return cells;
  }

  template CellList<2>
  box_cells<2>(const Counts<2> &, const Point<2> &, double);
  template CellList<3>
  box_cells<3>(const Counts<3> &, const Point<3> &, double);
} // namespace MFD::Generators
