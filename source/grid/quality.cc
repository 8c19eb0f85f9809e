#include <mfdeal/grid/quality.h>

#include "traversal.h"

namespace MFD
{
  using namespace internal;

  template <int dim>
  CellQuality
  cell_quality(const Mesh<dim> &mesh, const Index cell)
  {
    CellQuality quality{HUGE_VAL, HUGE_VAL, 0};
    for_each_cone(mesh, cell, [&](const Facet<dim> &facet, const Index face) {
      const double area = facet.area_vector.norm();
      if (area == 0 || is_degenerate(mesh, face))
        return;
      double surface = area, diameter = 0;
      for (unsigned int i = 0; i < dim; ++i)
        {
          const auto &corner = facet.corners[i], &next = facet.corners[(i + 1) % dim];
          if constexpr (dim == 2)
            surface += corner.norm();
          else
            surface += 0.5 * dealii::cross_product_3d(corner, next).norm();
          diameter = std::max({diameter, corner.norm(), (corner - next).norm()});
        }
      const double volume   = facet.cone_volume();
      quality.simplex_shape = std::min(quality.simplex_shape, dim * volume / (surface * diameter));
      quality.star_radius   = std::min(quality.star_radius, dim * volume / area);

      const Tensor<1, dim> whole = mesh.face_area_vector(face), normal = whole / whole.norm();
      const double         along = facet.area_vector * normal;
      quality.warp               = std::max(
        quality.warp, std::atan2((facet.area_vector - along * normal).norm(), std::abs(along)));
    });
    quality.star_radius /= CellAccessor<dim>(mesh, cell).diameter();
    return quality;
  }

  template CellQuality
  cell_quality(const Mesh<2> &, Index);
  template CellQuality
  cell_quality(const Mesh<3> &, Index);
} // namespace MFD
