#include "cell_moments.h"

#include "base/vectorize.h"
#include "facet.h"

namespace MFD::internal
{
  namespace
  {
    /// The sums of moments_of(), on the four facets of a face at once.
    MFDEAL_WIDE_VECTORS void
    add_hexahedron(const Point<3> *points, const Index *vertices, CellMoments<3> &sums)
    {
      Tensor<1, 3> x[8];
      for (unsigned int v = 0; v < 8; ++v)
        x[v] = points[vertices[v]] - sums.origin;
      Lanes volume = {}, gross_volume = {}, largest = {}, moment[3] = {}, gap[3] = {};
#pragma GCC unroll 6
      for (const auto &[a, b, c, d] : info(Shape::hexahedron).faces)
        {
          Lanes  from[3], to[3], cone = {}, square = {};
          double apex[3];
          for (unsigned int i = 0; i < 3; ++i)
            {
              apex[i] = 0.25 * (x[a][i] + x[b][i] + x[c][i] + x[d][i]);
              from[i] = Lanes{x[a][i], x[b][i], x[c][i], x[d][i]} - apex[i];
              to[i]   = Lanes{from[i][1], from[i][2], from[i][3], from[i][0]};
            }
          for (unsigned int i = 0; i < 3; ++i)
            {
              const Lanes area =
                0.5 * (from[(i + 1) % 3] * to[(i + 2) % 3] - from[(i + 2) % 3] * to[(i + 1) % 3]);
              cone += area * (apex[i] * (1. / 3));
              square += area * area;
              gap[i] += area;
            }
          volume += cone;
          gross_volume += cone < 0 ? -cone : cone;
          largest = largest < square ? square : largest;
          for (unsigned int i = 0; i < 3; ++i)
            moment[i] += cone * (apex[i] + (from[i] + to[i]) * (1. / 3));
        }
      sums.volume              = sum_lanes(volume);
      sums.gross_volume        = sum_lanes(gross_volume);
      sums.largest_area_square = std::max({largest[0], largest[1], largest[2], largest[3]});
      for (unsigned int i = 0; i < 3; ++i)
        {
          sums.moment[i] = sum_lanes(moment[i]);
          sums.gap[i]    = sum_lanes(gap[i]);
        }
    }
  } // namespace

  template <int dim>
  CellMoments<dim>
  moments_of(const CellList<dim> &cells, const Index cell)
  {
    CellMoments<dim> sums;
    sums.origin = cells.vertices[*(cells.connectivity[cell].end() - 1)];
    if constexpr (dim == 3)
      if (cells.shapes[cell] == Shape::hexahedron)
        {
          add_hexahedron(cells.vertices.data(), cells.connectivity[cell].data(), sums);
          return sums;
        }
    cells.for_each_face(cell, [&](const auto &loop) {
      for_each_facet(cells.vertices, loop, sums.origin, [&](const Facet<dim> &facet) {
        const double cone = facet.cone_volume();
        sums.volume += cone;
        sums.gross_volume += std::abs(cone);
        sums.moment += cone * facet.center();
        sums.gap += facet.area_vector;
        sums.largest_area_square =
          std::max(sums.largest_area_square, facet.area_vector.norm_square());
      });
    });
    return sums;
  }

  template CellMoments<2>
  moments_of(const CellList<2> &, Index);
  template CellMoments<3>
  moments_of(const CellList<3> &, Index);
} // namespace MFD::internal
