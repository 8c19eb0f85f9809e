#pragma once

#include <mfdeal/base/observer.h>
#include <mfdeal/grid/cell_list.h>

#include <mpi.h>

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>

namespace MFD
{
  template <int dim>
  class CellAccessor;

  namespace internal
  {
    template <int dim>
    class Agglomerator;

    struct Sharing;

    template <int dim>
    struct Seams;

    template <int dim>
    struct TriangulationLink;

    /// The faces of a list of cells, each once, numbered as the cells first meet them.
    struct Topology
    {
      Lists<> cell_faces;
      Lists<> face_vertices;

      /// The cell that a face's normal leaves, and the one that it enters or invalid_index.
      std::vector<std::array<Index, 2>> face_cells;

      /// Meaningful on faces with one cell only.
      std::vector<BoundaryId> boundary_ids;
    };

    /// The accessors Accessor(container, i) for i below n, as a range-based loop needs them.
    template <typename Accessor, typename Container>
    struct AccessorRange
    {
      struct Iterator
      {
        Accessor
        operator*() const
        {
          return Accessor(*container, index);
        }
        void
        operator++()
        {
          ++index;
        }
        bool
        operator!=(const Iterator &other) const
        {
          return index != other.index;
        }

        const Container *container;
        Index            index;
      };

      Iterator
      begin() const
      {
        return {container, 0};
      }
      Iterator
      end() const
      {
        return {container, n};
      }

      const Container *container;
      Index            n;
    };
  } // namespace internal

  /**
   * A mesh of polygons or polyhedra, in flat arrays.
   *
   * A face is the fan of triangles about the mean of its vertices, so it may be warped or
   * non-convex. A cell with hanging nodes is a polyhedron with more faces.
   *
   * Each rank holds its own cells, numbered from 0, with their faces and vertices. They are
   * followed by the ghost cells, which lie behind these faces on other ranks: of a ghost the mesh
   * knows the measure, centroid, material, global index and owner, but not the faces or vertices.
   * The constructors, and the functions that speak of all ranks, are collective.
   *
   * Periodic sides are joined in the same way: their faces are inner ones, and behind each lies a
   * ghost, which is the shifted image of a cell on the opposite side.
   *
   *     const MFD::Mesh<3> mesh(triangulation); // or MFD::read_cells<3>("model.vtu")
   *     for (const auto &cell : mesh.active_cell_iterators())
   *       volume += cell->measure();
   */
  template <int dim>
  class Mesh : public internal::Observable
  {
  public:
    /// The mesh of @p cells; each rank of @p communicator passes those that it is to own.
    explicit Mesh(CellList<dim> cells, MPI_Comm communicator = MPI_COMM_SELF);

    /**
     * The mesh of the locally owned active cells of a @p triangulation. It is a copy, and stays
     * valid when the Triangulation changes or ends. What needs both of them, such as deal.II's
     * elements and DataOut, then throws: make a new Mesh.
     */
    explicit Mesh(const dealii::Triangulation<dim, dim> &triangulation);

    /**
     * The mesh whose cells are the unions of the @p fine cells with equal labels, which are
     * indexed as array_index() says. A label whose cells are not connected through faces, or lie on
     * several ranks, is split. The fine faces between two agglomerates become one face, and
     * only the fine vertices that are needed to span the faces remain vertices of cells.
     */
    Mesh(std::shared_ptr<const Mesh> fine, const std::vector<Index> &agglomerate_of_cell);

    /// Agglomerates a @p triangulation by one label per active cell.
    Mesh(const dealii::Triangulation<dim, dim> &triangulation,
         const std::vector<Index>              &agglomerate_of_cell);

    /// The locally owned cells, for a range-based loop.
    internal::AccessorRange<CellAccessor<dim>, Mesh>
    active_cell_iterators() const
    {
      return {this, n_cells()};
    }

    /// The number of locally owned cells.
    Index
    n_cells() const
    {
      return topology.cell_faces.size();
    }

    /// The number of ghost cells.
    Index
    n_ghost_cells() const
    {
      return ghost_owners.size();
    }

    /// The number of faces of the locally owned cells.
    Index
    n_faces() const
    {
      return topology.face_cells.size();
    }

    /// The number of vertices, counting those that no cell uses.
    Index
    n_vertices() const
    {
      return vertices().size();
    }

    /// The number of cells on all ranks.
    GlobalIndex
    n_global_cells() const
    {
      return total_cells;
    }

    /// The volume of the cells on all ranks.
    double
    volume() const;

    /// The lowest and the highest corner of the box around the cells on all ranks.
    std::pair<Point<dim>, Point<dim>>
    bounding_box() const;

    /// The coordinates, numbered as in the input. Agglomerates use those of their fine mesh.
    const std::vector<Point<dim>> &
    vertices() const
    {
      return finest().points;
    }

    /// The number of @p vertex among all ranks.
    GlobalIndex
    global_vertex_index(const Index vertex) const
    {
      AssertIndexRange(vertex, n_vertices());
      return finest().global_vertices.empty() ? vertex : finest().global_vertices[vertex];
    }

    /// The kind of an owned @p cell.
    Shape
    shape(const Index cell) const
    {
      AssertIndexRange(cell, n_cells());
      return shapes[cell];
    }

    /// The vertices of an owned @p cell, each once: in VTK's order, or sorted for a polyhedron.
    ArrayView<const Index>
    cell_vertices(const Index cell) const
    {
      AssertIndexRange(cell, n_cells());
      return vertices_of_cells[cell];
    }

    /// The faces of an owned @p cell.
    ArrayView<const Index>
    cell_faces(const Index cell) const
    {
      AssertIndexRange(cell, n_cells());
      return topology.cell_faces[cell];
    }

    /// The volume of @p cell.
    double
    measure(const Index cell) const
    {
      AssertIndexRange(cell, records.size());
      return records[cell].measure;
    }

    /// The center of mass of @p cell.
    const Point<dim> &
    centroid(const Index cell) const
    {
      AssertIndexRange(cell, records.size());
      return records[cell].centroid;
    }

    /// The material of @p cell; of an agglomerate, that of its first fine cell.
    MaterialId
    material_id(const Index cell) const
    {
      AssertIndexRange(cell, records.size());
      return records[cell].material_id;
    }

    /// The number of @p cell among all ranks.
    GlobalIndex
    global_index(const Index cell) const
    {
      AssertIndexRange(cell, records.size());
      return records[cell].global_index;
    }

    /// The active_cell_index() of an owned @p cell in its Triangulation, or its place in its
    /// CellList.
    Index
    input_index(const Index cell) const
    {
      AssertIndexRange(cell, n_cells());
      return records[cell].input_index;
    }

    /// The length that an array needs if it is indexed by input_index().
    Index
    n_input_indices() const
    {
      return n_cells() == 0 ? 0 : input_index(n_cells() - 1) + 1;
    }

    /**
     * The place of an owned @p cell in a user's array of @p length entries, such as the values of
     * Coefficient::by_cell() or the labels of agglomerates. The length decides what the array
     * lists:
     *
     * | The mesh is made from | Length | The array is indexed by |
     * |---|---|---|
     * | a Triangulation | its n_active_cells(), or n_input_indices() | active_cell_index() |
     * | a CellList | n_cells(), with or without the ghosts | the place in this rank's list |
     * | a CellList | n_global_cells() | global_index(), the place in the whole mesh |
     *
     * Any other length throws. A distributed Triangulation takes no array over all ranks, because
     * its global numbers change with the partition.
     */
    std::size_t
    array_index(Index cell, std::size_t length) const;

    /// The rank that owns @p cell.
    int
    owner(Index cell) const;

    /// The vertices of @p face: counterclockwise about its normal, or sorted if it is merged.
    ArrayView<const Index>
    face_vertices(const Index face) const
    {
      AssertIndexRange(face, n_faces());
      return topology.face_vertices[face];
    }

    /// The cell that the normal of @p face leaves, and the one that it enters or invalid_index.
    const std::array<Index, 2> &
    face_cells(const Index face) const
    {
      AssertIndexRange(face, n_faces());
      return topology.face_cells[face];
    }

    /// The cell across @p face from @p cell, or invalid_index at the boundary.
    Index
    neighbor(const Index cell, const Index face) const
    {
      Assert(face_cells(face)[0] == cell || face_cells(face)[1] == cell,
             dealii::ExcMessage("The face is not one of the cell."));
      return face_cells(face)[face_cells(face)[0] == cell ? 1 : 0];
    }

    /// 1 if the normal of @p face points out of @p cell, and -1 if it points in.
    double
    face_sign(const Index cell, const Index face) const
    {
      Assert(face_cells(face)[0] == cell || face_cells(face)[1] == cell,
             dealii::ExcMessage("The face is not one of the cell."));
      return face_cells(face)[0] == cell ? 1 : -1;
    }

    /// The integral of the unit normal over @p face.
    Tensor<1, dim>
    face_area_vector(Index face) const;

    /// The area of @p face.
    double
    face_measure(Index face) const;

    /// The center of mass of @p face.
    Point<dim>
    face_centroid(Index face) const;

    /// Whether @p face lies on the boundary of the domain. Its normal then points outward.
    bool
    at_boundary(const Index face) const
    {
      return face_cells(face)[1] == invalid_index;
    }

    /// The id of a boundary @p face.
    BoundaryId
    boundary_id(const Index face) const
    {
      Assert(at_boundary(face), dealii::ExcMessage("Only boundary faces have an id."));
      return topology.boundary_ids[face];
    }

    /// Sets the id of a boundary @p face.
    void
    set_boundary_id(const Index face, const BoundaryId id)
    {
      Assert(at_boundary(face), dealii::ExcMessage("Only boundary faces have an id."));
      topology.boundary_ids[face] = id;
    }

    /// The boundary ids in use on all ranks.
    std::set<BoundaryId>
    boundary_ids() const;

    /// The periods of the CellList or Triangulation that the mesh was made from.
    std::vector<Period<dim>>
    periods() const;

    /// Whether @p face lies on a periodic side, and is joined to its image.
    bool
    is_periodic_face(Index face) const;

    /// Whether the cells are unions of those of a finer mesh.
    bool
    is_agglomerated() const
    {
      return fine != nullptr;
    }

    /// The mesh that was agglomerated, or else this one.
    const Mesh &
    finest() const
    {
      return fine ? *fine : *this;
    }

    /// The cells of finest() that make up the owned agglomerate @p cell.
    ArrayView<const Index>
    fine_cells(const Index cell) const
    {
      AssertIndexRange(cell, cell_members.size());
      return cell_members[cell];
    }

    /// The faces of finest() that make up the merged @p face.
    ArrayView<const Index>
    fine_faces(const Index face) const
    {
      AssertIndexRange(face, face_members.size());
      return face_members[face];
    }

    /// The cell of this mesh that holds a cell of finest().
    Index
    parent(const Index fine_cell) const
    {
      AssertIndexRange(fine_cell, finest().records.size());
      return fine ? parents[fine_cell] : fine_cell;
    }

    /// The Triangulation behind finest(), or null if there is none or it has ended.
    const dealii::Triangulation<dim, dim> *
    triangulation() const;

    /// The ranks that the mesh is spread over.
    MPI_Comm
    communicator() const
    {
      return ranks;
    }

    /// The bytes that this rank's arrays take.
    std::size_t
    memory_consumption() const;

    /// @cond INTERNAL
    /// The Triangulation, which @p user needs. Throws unless it still has this mesh's cells.
    const dealii::Triangulation<dim, dim> &
    unchanged_triangulation(const std::string &user) const;

    /// Equal for meshes with the same cells on this rank, and never 0.
    std::uint64_t
    fingerprint() const
    {
      return cell_hash;
    }
    const Lists<> &
    all_cell_vertices() const
    {
      return vertices_of_cells;
    }
    const internal::Sharing &
    shared_vertices() const
    {
      return *finest().vertex_sharing;
    }
    const internal::Sharing &
    shared_faces() const
    {
      return *face_sharing;
    }

    /// Null unless the mesh is periodic.
    const internal::Seams<dim> *
    seams() const
    {
      return joined_sides.get();
    }

    /// The id of a boundary face, or the one that a periodic face had.
    std::optional<BoundaryId>
    tag(const Index face) const
    {
      return at_boundary(face) || is_periodic_face(face) ?
               std::optional(topology.boundary_ids[face]) :
               std::nullopt;
    }
    /// @endcond

  private:
    friend class internal::Agglomerator<dim>;

    /// What the mesh knows of owned and ghost cells alike.
    struct CellRecord
    {
      Point<dim>  centroid;
      double      measure;
      GlobalIndex global_index;
      MaterialId  material_id;
      Index       input_index;
    };

    void
    compute_cell_records(const CellList<dim> &cells);
    void
    take_cell_vertices(CellList<dim> &cells);
    void
    find_shared_entities(std::vector<Period<dim>> periods);
    void
    add_ghost_cells();
    void
    compute_fingerprint();

    std::vector<Point<dim>>  points;
    std::vector<GlobalIndex> global_vertices;
    std::vector<Shape>       shapes;
    Lists<>                  vertices_of_cells;
    internal::Topology       topology;
    std::vector<CellRecord>  records;
    std::vector<int>         ghost_owners;

    MPI_Comm                                    ranks = MPI_COMM_SELF;
    std::shared_ptr<internal::Sharing>          vertex_sharing, face_sharing;
    std::shared_ptr<const internal::Seams<dim>> joined_sides;

    GlobalIndex                                             total_cells           = 0;
    Index                                                   n_triangulation_cells = 0;
    std::uint64_t                                           cell_hash             = 0;
    std::shared_ptr<const internal::TriangulationLink<dim>> source;

    std::shared_ptr<const Mesh> fine;
    std::vector<Index>          parents;
    Lists<>                     cell_members, face_members;
  };

  /**
   * One cell of a Mesh. As with deal.II's iterators, its functions are reached through ->.
   *
   *     for (unsigned int f = 0; f < cell->n_faces(); ++f)
   *       if (!cell->at_boundary(f))
   *         distance = cell->centroid().distance(cell->neighbor(f)->centroid());
   */
  template <int dim>
  class CellAccessor
  {
  public:
    /// Cell number @p index of @p mesh.
    CellAccessor(const Mesh<dim> &mesh, const Index index)
      : owner(&mesh)
      , number(index)
    {
      AssertIndexRange(index, mesh.n_cells() + mesh.n_ghost_cells());
    }

    /// Lets the accessor be used like an iterator.
    const CellAccessor *
    operator->() const
    {
      return this;
    }

    /// The mesh of the cell.
    const Mesh<dim> &
    mesh() const
    {
      return *owner;
    }

    /// The number of the cell on this rank.
    Index
    index() const
    {
      return number;
    }

    /// Whether the cell is this rank's.
    bool
    is_locally_owned() const
    {
      return number < owner->n_cells();
    }

    /// Whether the cell is another rank's.
    bool
    is_ghost() const
    {
      return !is_locally_owned();
    }

    /// The volume.
    double
    measure() const
    {
      return owner->measure(number);
    }

    /// The center of mass.
    const Point<dim> &
    centroid() const
    {
      return owner->centroid(number);
    }

    /// The material.
    MaterialId
    material_id() const
    {
      return owner->material_id(number);
    }

    /// The number of vertices.
    unsigned int
    n_vertices() const
    {
      return owner->cell_vertices(number).size();
    }

    /// The place of vertex @p v of the cell.
    const Point<dim> &
    vertex(const unsigned int v) const
    {
      AssertIndexRange(v, n_vertices());
      return owner->vertices()[owner->cell_vertices(number)[v]];
    }

    /// The number of faces.
    unsigned int
    n_faces() const
    {
      return owner->cell_faces(number).size();
    }

    /// The mesh's number of face @p f of the cell.
    Index
    face_index(const unsigned int f) const
    {
      AssertIndexRange(f, n_faces());
      return owner->cell_faces(number)[f];
    }

    /// Whether face @p f lies on the boundary.
    bool
    at_boundary(const unsigned int f) const
    {
      return owner->at_boundary(face_index(f));
    }

    /// The owned or ghost cell behind the inner face @p f.
    CellAccessor
    neighbor(const unsigned int f) const
    {
      Assert(!at_boundary(f), dealii::ExcMessage("A boundary face has no neighbor."));
      return {*owner, owner->neighbor(number, face_index(f))};
    }

    /// The largest distance between two vertices.
    double
    diameter() const
    {
      double square = 0;
      for (unsigned int i = 0; i < n_vertices(); ++i)
        for (unsigned int j = 0; j < i; ++j)
          square = std::max(square, vertex(i).distance_square(vertex(j)));
      return std::sqrt(square);
    }

  private:
    const Mesh<dim> *owner;
    Index            number;
  };
} // namespace MFD
