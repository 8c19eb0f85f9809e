#include "vtk_cells.h"

#include <mfdeal/base/exceptions.h>

#include <optional>

namespace MFD::internal
{
  namespace
  {
    /// The shape of the corners of a cell of higher order.
    std::optional<Shape>
    corner_shape(const int type)
    {
      const std::map<Shape, std::vector<int>> types = {{Shape::triangle, {22, 34, 69, 76}},
                                                       {Shape::quadrilateral, {23, 28, 30, 70, 77}},
                                                       {Shape::tetrahedron, {24, 71, 78}},
                                                       {Shape::hexahedron, {25, 29, 33, 72, 79}},
                                                       {Shape::wedge, {26, 31, 32, 73, 80}},
                                                       {Shape::pyramid, {27, 37, 74, 81}}};
      for (const auto &[shape, numbers] : types)
        if (contains(numbers, type))
          return shape;
      return {};
    }

    std::vector<Index>
    prism_faces(const std::vector<Index> &points)
    {
      const Index        n      = points.size() / 2;
      std::vector<Index> stream = {n};
      stream.insert(stream.end(), points.rend() - n, points.rend());
      stream.push_back(n);
      stream.insert(stream.end(), points.begin() + n, points.end());
      for (Index i = 0; i < n; ++i)
        stream.insert(stream.end(),
                      {4, points[i], points[(i + 1) % n], points[n + (i + 1) % n], points[n + i]});
      return stream;
    }
  } // namespace

  void
  add_vtk_cell(RawMesh &raw, const int type, std::vector<Index> points)
  {
    constexpr int pixel = 8, voxel = 11, pentagonal_prism = 15, hexagonal_prism = 16;
    const auto    expect = [&](const bool fits) {
      AssertThrow(
        fits,
        ExcInput(
          "cell ", raw.cells.n_cells(), " of VTK type ", type, " has ", points.size(), " points."));
    };
    for (std::size_t i = 0; i < shape_infos.size(); ++i)
      if (const ShapeInfo &shape = shape_infos[i]; shape.vtk_type == type)
        {
          expect(shape.n_vertices == 0 ? points.size() >= 3 : points.size() == shape.n_vertices);
          return raw.add(shape.dimension, static_cast<Shape>(i), points);
        }

    if (type == pixel || type == voxel)
      {
        expect(points.size() == (type == pixel ? 4 : 8));
        for (Index i = 2; i < points.size(); i += 4)
          std::swap(points[i], points[i + 1]);
        return raw.add(
          type == pixel ? 2 : 3, type == pixel ? Shape::quadrilateral : Shape::hexahedron, points);
      }
    if (type == pentagonal_prism || type == hexagonal_prism)
      {
        expect(points.size() == (type == pentagonal_prism ? 10 : 12));
        return raw.add(3, Shape::polyhedron, prism_faces(points));
      }
    if (contains(std::array{3, 21, 35, 68, 75}, type)) // lines of any order
      {
        expect(points.size() >= 2);
        return raw.add(1, Shape::polygon, {points[0], points[1]});
      }
    if (contains(std::array{0, 1, 2, 4}, type))
      return raw.add(0, Shape::polygon, {}); // empty cells, points and polylines

    const std::optional<Shape> shape = corner_shape(type);
    AssertThrow(
      shape,
      ExcInput(
        "cell ", raw.cells.n_cells(), " has the VTK type ", type, ", which is not supported."));
    expect(points.size() >= info(*shape).n_vertices);
    points.resize(info(*shape).n_vertices);
    raw.add(info(*shape).dimension, *shape, points);
    raw.notes = {"Cells of higher order were reduced to their corners."};
  }

  void
  append_piece(RawMesh &raw, RawMesh piece)
  {
    const bool                is_first    = raw.cells.n_cells() == 0;
    const std::vector<double> ghost_marks = piece.arrays["vtkGhostType"].values;
    piece.arrays.erase("vtkGhostType");
    const auto is_kept = [&](const std::size_t c) {
      return c >= ghost_marks.size() || std::fmod(ghost_marks[c], 2) == 0;
    };

    const Index first_point = raw.cells.vertices.size();
    raw.cells.vertices.insert(
      raw.cells.vertices.end(), piece.cells.vertices.begin(), piece.cells.vertices.end());
    for (Index c = 0; c < piece.cells.n_cells(); ++c)
      if (is_kept(c))
        {
          piece.cells.for_each_vertex(c, [&](Index &v) {
            AssertThrow(v < piece.cells.vertices.size(),
                        ExcInput("cell ",
                                 c,
                                 " uses point ",
                                 v,
                                 ", but there are only ",
                                 piece.cells.vertices.size(),
                                 " points."));
            v += first_point;
          });
          raw.add(piece.dimensions[c],
                  piece.cells.shapes[c],
                  {piece.cells.connectivity[c].begin(), piece.cells.connectivity[c].end()});
        }

    for (const auto &[name, array] : piece.arrays)
      if (is_first || raw.arrays.count(name) > 0)
        {
          CellArray &all   = raw.arrays[name];
          all.n_components = array.n_components;
          for (std::size_t i = 0; i < array.values.size(); ++i)
            if (is_kept(i / array.n_components))
              all.values.push_back(array.values[i]);
        }
    for (auto array = raw.arrays.begin(); array != raw.arrays.end();)
      array = piece.cells.n_cells() > 0 && piece.arrays.count(array->first) == 0 ?
                raw.arrays.erase(array) :
                std::next(array);
    if (!piece.notes.empty())
      raw.notes = piece.notes;
  }

  std::size_t
  check_count(const double       claimed,
              const std::string &what,
              const std::size_t  file_size,
              const double       compression)
  {
    AssertThrow(claimed >= 0 && claimed <= compression * double(file_size) &&
                  claimed < invalid_index,
                ExcInput("the file claims ",
                         claimed,
                         " ",
                         what,
                         ", which its ",
                         file_size,
                         " bytes cannot hold: it is truncated, or its header is wrong."));
    return std::size_t(claimed);
  }
} // namespace MFD::internal
