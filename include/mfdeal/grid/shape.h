#pragma once

#include <mfdeal/base/types.h>

#include <array>

namespace MFD
{
  /// The kind of a cell. The standard kinds list their vertices in VTK's order.
  enum class Shape : std::uint8_t
  {
    triangle,
    quadrilateral,
    polygon,
    tetrahedron,
    hexahedron,
    wedge,
    pyramid,
    polyhedron
  };

  namespace internal
  {
    /// The fixed facts of a Shape.
    struct ShapeInfo
    {
      const char  *name;
      unsigned int dimension;
      std::uint8_t vtk_type;

      /// Zero for polygons and polyhedra.
      unsigned int n_vertices;

      /// The faces of a standard 3D shape, counterclockwise from outside.
      unsigned int                               n_faces;
      std::array<unsigned int, 6>                face_sizes;
      std::array<std::array<unsigned int, 4>, 6> faces;

      /// The order of vertices that gives the mirror image of a standard 3D shape.
      std::array<unsigned int, 8> mirrored;

      /// Vertex i of a standard shape is deal.II's vertex deal_ii_vertex[i].
      std::array<unsigned int, 8> deal_ii_vertex;
    };

    inline constexpr std::array<ShapeInfo, 8> shape_infos = {{
      // clang-format off
      {"triangle",      2,  5, 3, 0, {}, {}, {}, {0, 1, 2}},
      {"quadrilateral", 2,  9, 4, 0, {}, {}, {}, {0, 1, 3, 2}},
      {"polygon",       2,  7, 0, 0, {}, {}, {}, {}},
      {"tetrahedron",   3, 10, 4, 4, {3, 3, 3, 3},
       {{{0, 2, 1}, {0, 1, 3}, {1, 2, 3}, {2, 0, 3}}},
       {0, 2, 1, 3}, {0, 1, 2, 3}},
      {"hexahedron",    3, 12, 8, 6, {4, 4, 4, 4, 4, 4},
       {{{0, 4, 7, 3}, {1, 2, 6, 5}, {0, 1, 5, 4}, {3, 7, 6, 2}, {0, 3, 2, 1}, {4, 5, 6, 7}}},
       {0, 3, 2, 1, 4, 7, 6, 5}, {0, 1, 3, 2, 4, 5, 7, 6}},
      {"wedge",         3, 13, 6, 5, {3, 3, 4, 4, 4},
       {{{0, 1, 2}, {3, 5, 4}, {0, 3, 4, 1}, {1, 4, 5, 2}, {2, 5, 3, 0}}},
       {0, 2, 1, 3, 5, 4}, {0, 2, 1, 3, 5, 4}},
      {"pyramid",       3, 14, 5, 5, {4, 3, 3, 3, 3},
       {{{0, 3, 2, 1}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}}},
       {0, 3, 2, 1, 4}, {0, 1, 3, 2, 4}},
      {"polyhedron",    3, 42, 0, 0, {}, {}, {}, {}}
      // clang-format on
    }};

    constexpr const ShapeInfo &
    info(const Shape shape)
    {
      return shape_infos[static_cast<std::size_t>(shape)];
    }

    /// The standard shape with @p n_vertices in @p dim dimensions, or else the general one.
    constexpr Shape
    shape_with(const unsigned int dim, const std::size_t n_vertices)
    {
      for (std::size_t i = 0; i < shape_infos.size(); ++i)
        if (shape_infos[i].dimension == dim && shape_infos[i].n_vertices == n_vertices)
          return static_cast<Shape>(i);
      return dim == 2 ? Shape::polygon : Shape::polyhedron;
    }
  } // namespace internal

  /// The name of @p shape, such as "hexahedron".
  constexpr const char *
  to_string(const Shape shape)
  {
    return internal::info(shape).name;
  }
} // namespace MFD
