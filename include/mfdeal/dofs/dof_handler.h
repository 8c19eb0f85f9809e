#pragma once

#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/edges.h>
#include <mfdeal/grid/face_polynomials.h>

#include <deal.II/base/index_set.h>
#include <deal.II/base/partitioner.h>

#include <optional>

namespace MFD
{
  /// The four discrete spaces.
  enum class Space
  {
    /// A value at each vertex.
    nodes,

    /// The mean tangential component along each directed edge.
    edges,

    /// The mean normal component through each oriented face, then its higher FaceModes if it is
    /// warped. With a higher degree, its FacePolynomials.
    faces,

    /// The mean over each cell.
    cells
  };

  template <int dim>
  class DoFCellAccessor;

  /**
   * Numbers the degrees of freedom of one Space on a Mesh, as dealii::DoFHandler does for an
   * element.
   *
   *     MFD::DoFHandler<3> dof_handler(mesh);
   *     dof_handler.distribute_dofs(MFD::Space::nodes);
   *
   * Whatever needs the numbers throws before distribute_dofs(), and after the mesh has ended or
   * been given other cells.
   */
  template <int dim>
  class DoFHandler
  {
  public:
    /// A handler without degrees of freedom yet.
    explicit DoFHandler(const Mesh<dim> &mesh)
      : grid(mesh)
    {
    }

    /// The same for the mixed method with this @p degree of u in a cell. Above 1 it has only
    /// Space::faces.
    DoFHandler(const Mesh<dim> &mesh, unsigned int degree);

    /// The degree of u in a cell.
    unsigned int
    degree() const
    {
      return cell_degree;
    }

    /// Numbers the degrees of freedom of @p space; @p flatness is that of FaceModes. Collective.
    void
    distribute_dofs(Space space, double flatness = default_flatness);

    /// Numbers Space::faces with a basis of your own, which has @p counts[face] functions on each
    /// face. The first of them must be the only one that sees a constant u. Collective.
    void
    distribute_face_dofs(std::vector<unsigned int> counts);

    /// The locally owned cells, for a range-based loop.
    internal::AccessorRange<DoFCellAccessor<dim>, DoFHandler>
    active_cell_iterators() const
    {
      return {this, mesh().n_cells()};
    }

    /// The mesh.
    const Mesh<dim> &
    mesh() const
    {
      const Mesh<dim> *const pointer = grid.get();
      AssertThrow(pointer != nullptr, ExcInput("The Mesh of this DoFHandler was destroyed."));
      return *pointer;
    }

    /// The space that was distributed.
    Space
    space() const
    {
      return kind;
    }

    /// The number of degrees of freedom on all ranks.
    DoFIndex
    n_dofs() const
    {
      return owned.size();
    }

    /// This rank's degrees of freedom, a contiguous range.
    const dealii::IndexSet &
    locally_owned_dofs() const
    {
      return owned;
    }

    /// Those of the owned cells, and for Space::cells those of the ghost cells.
    const dealii::IndexSet &
    locally_relevant_dofs() const
    {
      return relevant;
    }

    /// The owned and relevant ones together, as dealii::LinearAlgebra::distributed::Vector takes
    /// them.
    const std::shared_ptr<const dealii::Utilities::MPI::Partitioner> &
    partitioner() const
    {
      check_dofs();
      return layout;
    }

    /// The number of vertices, edges, faces or cells on this rank, whichever the space lives on.
    Index
    n_entities() const
    {
      return first_dofs.size();
    }

    /// The number of degrees of freedom on an @p entity.
    unsigned int
    n_dofs_on(const Index entity) const
    {
      AssertIndexRange(entity, n_entities());
      return modes                             ? modes->n_modes(entity) :
             first_dofs[entity] == invalid_dof ? 0 :
             face_counts.empty()               ? 1 :
                                                 face_counts[entity];
    }

    /// Degree of freedom number @p k of an @p entity.
    DoFIndex
    dof_index(const Index entity, const unsigned int k = 0) const
    {
      AssertIndexRange(k, n_dofs_on(entity));
      return first_dofs[entity] + k;
    }

    /// The entities of an owned @p cell, in the order of its degrees of freedom.
    ArrayView<const Index>
    cell_entities(Index cell) const;

    /// The edges. Throws unless the space is Space::edges.
    const Edges<dim> &
    edges() const;

    /// Whether the space is Space::faces of degree 1, and comes from distribute_dofs().
    bool
    has_face_modes() const
    {
      return modes.has_value();
    }

    /// The modes of the faces. Throws unless has_face_modes().
    const FaceModes<dim> &
    face_modes() const;

    /// The functions on the faces. Throws unless the degree is above 1.
    const FacePolynomials<dim> &
    face_polynomials() const;

    /// @cond INTERNAL
    /// Throws unless the degrees of freedom are distributed on the mesh as it is now.
    void
    check_dofs() const
    {
      AssertThrow(mesh_fingerprint == mesh().fingerprint(),
                  ExcInput(mesh_fingerprint == 0 ? "The DoFHandler has no degrees of freedom yet" :
                                                   "The Mesh of this DoFHandler has changed",
                           ": call distribute_dofs()."));
    }
    /// @endcond

  private:
    void
    number_entities(Index n, const internal::Sharing &sharing);

    internal::Observer<Mesh<dim>>       grid;
    std::uint64_t                       mesh_fingerprint = 0;
    Space                               kind             = Space::nodes;
    std::optional<Edges<dim>>           edge_list;
    std::optional<FaceModes<dim>>       modes;
    std::optional<FacePolynomials<dim>> polynomials;
    unsigned int                        cell_degree = 1;
    std::vector<unsigned int>           face_counts;
    std::vector<Index>                  cell_numbers;
    std::vector<DoFIndex>               first_dofs;
    dealii::IndexSet                    owned, relevant;

    std::shared_ptr<const dealii::Utilities::MPI::Partitioner> layout;
  };

  /**
   * A cell together with its degrees of freedom.
   *
   *     for (const auto &cell : dof_handler.active_cell_iterators())
   *       cell->get_dof_indices(indices);
   */
  template <int dim>
  class DoFCellAccessor : public CellAccessor<dim>
  {
  public:
    /// Cell number @p index of the handler's mesh.
    DoFCellAccessor(const DoFHandler<dim> &dof_handler, const Index index)
      : CellAccessor<dim>(dof_handler.mesh(), index)
      , handler(&dof_handler)
    {
    }

    /// Lets the accessor be used like an iterator.
    const DoFCellAccessor *
    operator->() const
    {
      return this;
    }

    /// The handler of the cell.
    const DoFHandler<dim> &
    dof_handler() const
    {
      return *handler;
    }

    /// Fills @p indices with the cell's degrees of freedom. It is resized, since cells differ.
    void
    get_dof_indices(std::vector<DoFIndex> &indices) const
    {
      indices.clear();
      for_each_dof([&](const DoFIndex dof) { indices.push_back(dof); });
    }

    /// Fills @p values with the cell's entries of the @p global vector. It is resized.
    template <typename VectorType>
    void
    get_dof_values(const VectorType &global, std::vector<double> &values) const
    {
      values.clear();
      for_each_dof([&](const DoFIndex dof) { values.push_back(global(dof)); });
    }

  private:
    template <typename Visitor>
    void
    for_each_dof(const Visitor &visit) const
    {
      for (const Index entity : handler->cell_entities(this->index()))
        for (unsigned int k = 0; k < handler->n_dofs_on(entity); ++k)
          visit(handler->dof_index(entity, k));
    }

    const DoFHandler<dim> *handler;
  };
} // namespace MFD
