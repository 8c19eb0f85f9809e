#include "vtk_cells.h"

#include <mfdeal/base/exceptions.h>

#include <optional>

#include "io/components.h"
#include "own_output.h"

namespace MFD::internal
{
  namespace
  {
    /// Marks a strip of triangles among the surfaces of a piece, until append_piece() cuts it. No
    /// surface has this shape otherwise.
    constexpr Shape uncut_strip = Shape::wedge;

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

    /// Takes the arrays that mark them out of @p piece, and returns which of its cells are left
    /// out.
    std::vector<bool>
    take_ghosts(RawMesh &piece)
    {
      constexpr unsigned int    duplicate = 1, refined = 8, hidden = 32;
      std::vector<bool>         is_ghost(piece.cells.n_cells());
      const std::vector<double> marks = std::move(piece.arrays["vtkGhostType"].values);
      piece.arrays.erase("vtkGhostType");
      for (std::size_t c = 0; c < std::min(marks.size(), is_ghost.size()); ++c)
        is_ghost[c] = marks[c] > 0 && marks[c] < 256 &&
                      (unsigned(marks[c]) & (duplicate | refined | hidden)) != 0;
      // GEOS gives a piece's own cells a negative number, and the others their rank.
      if (const auto found = piece.arrays.find("ghostRank"); found != piece.arrays.end())
        if (const std::vector<double> &ranks = found->second.values;
            ranks.size() == is_ghost.size() && !ranks.empty() &&
            *std::min_element(ranks.begin(), ranks.end()) < 0)
          for (std::size_t c = 0; c < ranks.size(); ++c)
            is_ghost[c] = is_ghost[c] || ranks[c] >= 0;
      return is_ghost;
    }

    void
    add_strip(RawMesh &raw, const ArrayView<const Index> &points, const MaterialId id)
    {
      for (Index i = 2; i < points.size(); ++i)
        if (const Index a = points[i - 2 + i % 2], b = points[i - 1 - i % 2], c = points[i];
            a != b && b != c && a != c)
          raw.add(2, Shape::triangle, {a, b, c}, id);
    }
  } // namespace

  void
  add_vtk_cell(RawMesh &raw, const int type, std::vector<Index> points)
  {
    constexpr int polyline = 4, triangle_strip = 6, pixel = 8, voxel = 11, pentagonal_prism = 15,
                  hexagonal_prism = 16;
    const auto expect             = [&](const bool fits) {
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

    if (type == triangle_strip)
      return raw.add(2, uncut_strip, points);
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
    if (contains(std::array{3, 21, 35, 68, 75}, type) ||
        (type == polyline && points.size() == 2)) // lines of any order
      {
        expect(points.size() >= 2);
        return raw.add(1, Shape::polygon, {points[0], points[1]});
      }
    if (contains(std::array{0, 1, 2, polyline}, type))
      return raw.add(0, Shape::polygon, {}); // empty cells, points and longer polylines

    const std::optional<Shape> shape = corner_shape(type);
    AssertThrow(
      shape,
      ExcInput(
        "cell ", raw.cells.n_cells(), " has the VTK type ", type, ", which is not supported."));
    expect(points.size() >= info(*shape).n_vertices);
    points.resize(info(*shape).n_vertices);
    raw.add(info(*shape).dimension, *shape, points);
    raw.note_higher_order();
  }

  void
  append_piece(RawMesh &raw, RawMesh piece)
  {
    append_layout(raw, piece);
    const std::vector<bool>  is_ghost   = take_ghosts(piece);
    const std::size_t        first_cell = raw.cells.n_cells();
    std::vector<std::size_t> rows; // of the piece, for each new cell
    const Index              first_point = raw.cells.vertices.size();
    raw.cells.vertices.insert(
      raw.cells.vertices.end(), piece.cells.vertices.begin(), piece.cells.vertices.end());
    for (Index c = 0; c < piece.cells.n_cells(); ++c)
      if (!is_ghost[c])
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
          const auto points = piece.cells.connectivity[c];
          if (piece.dimensions[c] == 2 && piece.cells.shapes[c] == uncut_strip)
            add_strip(raw, points, piece.cells.material_ids[c]);
          else
            raw.add(piece.dimensions[c],
                    piece.cells.shapes[c],
                    {points.begin(), points.end()},
                    piece.cells.material_ids[c]);
          rows.resize(raw.cells.n_cells() - first_cell, c);
        }

    for (const auto &[name, array] : piece.arrays)
      {
        const std::size_t width = array.n_components;
        CellArray        &all =
          raw.arrays.try_emplace(name, CellArray{array.n_components, {}}).first->second;
        AssertThrow(
          array.values.size() == width * piece.cells.n_cells() && all.n_components == width,
          ExcInput(
            "the cell array '", name, "' does not have one entry of the same size per cell."));
        all.values.resize(first_cell * width, NAN);
        for (const std::size_t row : rows)
          all.values.insert(
            all.values.end(), &array.values[row * width], &array.values[row * width] + width);
      }
    for (auto &[name, all] : raw.arrays)
      all.values.resize(std::size_t(raw.cells.n_cells()) * all.n_components, NAN);
    raw.names.merge(piece.names);
    for (const std::string &text : piece.notes)
      raw.note(text);
  }

  void
  order_components(RawMesh &raw, const std::string &array, const std::vector<std::string> &names)
  {
    CellArray                   &given = raw.arrays.at(array);
    std::map<std::string, Index> places;
    for (Index i = 0; i < names.size(); ++i)
      if (const std::string axes = trailing_axes(names[i]); !axes.empty())
        places[axes] = i;
    const std::size_t              n = given.n_components;
    const std::vector<std::string> order =
      n == 9 ? std::vector<std::string>{"xx", "xy", "xz", "yx", "yy", "yz", "zx", "zy", "zz"} :
      n == 6 ? std::vector<std::string>{"xx", "yy", "zz", "xy", "yz", "xz"} :
      n == 3 && places.count("zz") > 0 ? std::vector<std::string>{"xx", "yy", "zz"} :
      n == 2                           ? std::vector<std::string>{"xx", "yy"} :
      places.count("zz") > 0           ? std::vector<std::string>{"xx", "yy", "zz", "xy", "", ""} :
                                         std::vector<std::string>{"xx", "xy", "yx", "yy"};
    std::vector<Index> columns;
    for (const std::string &axes : order)
      if (axes.empty())
        columns.push_back(invalid_index);
      else if (const auto found =
                 places.count(axes) > 0 ? places.find(axes) : places.find({axes[1], axes[0]});
               found != places.end())
        columns.push_back(found->second);
    if (places.size() != n || columns.size() != order.size() ||
        (columns.size() == n && std::is_sorted(columns.begin(), columns.end())))
      return;
    CellArray ordered{Index(columns.size()), {}};
    for (std::size_t row = 0; row + n <= given.values.size(); row += n)
      for (const Index column : columns)
        ordered.values.push_back(column == invalid_index ? 0 : given.values[row + column]);
    given = std::move(ordered);
    raw.note(concatenate("The components of '",
                         array,
                         "' are ",
                         join(names, " "),
                         " in the file, and were put in order."));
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
