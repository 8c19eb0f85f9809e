#pragma once

#include <mfdeal/base/lists.h>
#include <mfdeal/grid/shape.h>

namespace MFD
{
  /// A translation that carries one side of a mesh onto another, which is to be joined to it.
  template <int dim>
  struct Period
  {
    /// From the one side to the other.
    Tensor<1, dim> shift;

    /// The boundary ids of both sides. If there are none, any face can take part.
    std::vector<BoundaryId> ids = {};

    /// Support for Boost.Serialization.
    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &shift &ids;
    }
  };

  /**
   * Cells as a file lists them, with no neighbors or geometry yet: the input of a Mesh.
   *
   * Polygons run counterclockwise, and so do the faces of a polyhedron when seen from outside.
   * Neighbors must list the same vertices on their common face. repair() establishes all this.
   *
   *     MFD::CellList<2> cells;
   *     cells.vertices = {{0, 0}, {1, 0}, {0, 1}};
   *     cells.add_cell(MFD::Shape::triangle, std::vector<MFD::Index>{0, 1, 2});
   *     const MFD::Mesh<2> mesh(cells);
   */
  template <int dim>
  struct CellList
  {
    /// The coordinates.
    std::vector<Point<dim>> vertices;

    /// The kind of each cell.
    std::vector<Shape> shapes;

    /// Each cell's vertices; for a polyhedron, face by face, each face preceded by its length.
    Lists<> connectivity;

    /// Each cell's material.
    std::vector<MaterialId> material_ids;

    /// The vertices of the boundary faces that have an id, in any order.
    Lists<> tagged_faces;

    /// The id of each of the #tagged_faces.
    std::vector<BoundaryId> tags;

    /// The id of the other boundary faces.
    BoundaryId default_boundary_id = 0;

    /// In a part of a distributed mesh, the vertices' numbers among all ranks. Otherwise empty.
    std::vector<GlobalIndex> global_vertex_indices;

    /// In a part of a distributed mesh, the cells' numbers among all ranks. Otherwise empty.
    std::vector<GlobalIndex> global_cell_indices;

    /// A Mesh joins the boundary faces that one of these carries onto each other. make_periodic()
    /// adds one.
    std::vector<Period<dim>> periods = {};

    /// The number of cells.
    Index
    n_cells() const
    {
      return shapes.size();
    }

    /// Appends a standard cell or a polygon.
    void
    add_cell(const Shape               shape,
             const std::vector<Index> &cell_vertices,
             const MaterialId          material = 0)
    {
      shapes.push_back(shape);
      connectivity.push_back(cell_vertices);
      material_ids.push_back(material);
    }

    /// Appends a polyhedron with the given @p faces.
    void
    add_polyhedron(const std::vector<std::vector<Index>> &faces, const MaterialId material = 0)
    {
      std::vector<Index> stream;
      for (const auto &face : faces)
        {
          stream.push_back(face.size());
          stream.insert(stream.end(), face.begin(), face.end());
        }
      add_cell(Shape::polyhedron, stream, material);
    }

    /// Gives the boundary face with these vertices an @p id.
    void
    tag_face(const std::vector<Index> &face_vertices, const BoundaryId id)
    {
      tagged_faces.push_back(face_vertices);
      tags.push_back(id);
    }

    /// Calls visit(vertices) for each face of @p cell.
    template <typename Visitor>
    void
    for_each_face(const Index cell, const Visitor &visit) const
    {
      const auto           list = connectivity[cell];
      std::array<Index, 4> face{};
      if constexpr (dim == 2)
        for (Index i = 0; i < list.size(); ++i)
          {
            face = {list[i], list[(i + 1) % list.size()]};
            visit(ArrayView<const Index>(face.data(), 2));
          }
      else if (shapes[cell] == Shape::polyhedron)
        for (Index i = 0; i < list.size(); i += list[i] + 1)
          visit(ArrayView<const Index>(list.data() + i + 1, list[i]));
      else
        {
          const auto &shape = internal::info(shapes[cell]);
          for (Index f = 0; f < shape.n_faces; ++f)
            {
              for (Index i = 0; i < 4; ++i)
                face[i] = list[shape.faces[f][i]];
              visit(ArrayView<const Index>(face.data(), shape.face_sizes[f]));
            }
        }
    }

    /// Calls visit(vertex) with a reference to each vertex number in the connectivity of @p cell.
    template <typename Visitor>
    void
    for_each_vertex(const Index cell, const Visitor &visit)
    {
      visit_vertices(*this, cell, visit);
    }

    /// Calls visit(vertex) for each vertex number in the connectivity of @p cell.
    template <typename Visitor>
    void
    for_each_vertex(const Index cell, const Visitor &visit) const
    {
      visit_vertices(*this, cell, visit);
    }

    /// A copy of the faces of @p cell.
    std::vector<std::vector<Index>>
    faces(const Index cell) const
    {
      std::vector<std::vector<Index>> result;
      for_each_face(cell, [&](const auto &face) { result.emplace_back(face.begin(), face.end()); });
      return result;
    }

    /// Support for Boost.Serialization.
    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &vertices &shapes &connectivity &material_ids &tagged_faces &tags
                                                          &default_boundary_id;
      archive &global_vertex_indices &global_cell_indices &periods;
    }

  private:
    template <typename Self, typename Visitor>
    static void
    visit_vertices(Self &self, const Index cell, const Visitor &visit)
    {
      auto &[offsets, entries] = self.connectivity;
      Index next_length = self.shapes[cell] == Shape::polyhedron ? offsets[cell] : invalid_index;
      for (Index i = offsets[cell]; i < offsets[cell + 1]; ++i)
        if (i == next_length)
          next_length += entries[i] + 1;
        else
          visit(entries[i]);
    }
  };

  namespace internal
  {
    /// Throws unless the arrays of @p cells fit together, with all numbers finite and in range.
    template <int dim>
    void
    check_arrays(const CellList<dim> &cells);

    /// Gives vertex v the number @p new_index[v] in all cells and tags; the coordinates stay.
    template <int dim>
    void
    renumber_vertices(CellList<dim> &cells, const std::vector<Index> &new_index);

    /// Drops the vertices of no cell, and the tags that use them. The others keep their order.
    template <int dim>
    void
    remove_unused_vertices(CellList<dim> &cells);
  } // namespace internal
} // namespace MFD
