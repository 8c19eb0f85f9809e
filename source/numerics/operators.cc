#include <mfdeal/local/edge_values.h>
#include <mfdeal/local/mixed_values.h>
#include <mfdeal/numerics/operators.h>

#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>

#include "base/communication.h"

namespace MFD::Operators
{
  using namespace internal;

  namespace
  {
    template <int dim>
    void
    expect(const DoFHandler<dim> &dof_handler, const Space space, const char *name)
    {
      dof_handler.check_dofs();
      AssertThrow(dof_handler.space() == space,
                  ExcInput("This operator needs a DoFHandler of Space::", name, " in that place."));
    }

    /// Collects the entries of a matrix, in any rows, and then builds it.
    class Entries
    {
    public:
      void
      add(const DoFIndex row, const DoFIndex column, const double value)
      {
        entries.push_back({row, column, value});
      }

      /// Adds @p factor times the transpose of @p other.
      void
      add_transposed(const Entries &other, const double factor)
      {
        for (const Entry &entry : other.entries)
          add(entry.column, entry.row, factor * entry.value);
      }

      template <int dim>
      void
      build(const DoFHandler<dim> &rows, const DoFHandler<dim> &columns, Matrix &matrix) const
      {
        AssertThrow(&rows.mesh() == &columns.mesh(),
                    ExcInput("The two DoFHandlers of an operator must share their mesh."));
        dealii::TrilinosWrappers::SparsityPattern sparsity(rows.locally_owned_dofs(),
                                                           columns.locally_owned_dofs(),
                                                           rows.locally_relevant_dofs(),
                                                           rows.mesh().communicator());
        for (const Entry &entry : entries)
          sparsity.add(entry.row, entry.column);
        sparsity.compress();
        matrix.reinit(sparsity);
        for (const Entry &entry : entries)
          matrix.add(entry.row, entry.column, entry.value);
        matrix.compress(dealii::VectorOperation::add);
      }

    private:
      struct Entry
      {
        DoFIndex row, column;
        double   value;
      };
      std::vector<Entry> entries;
    };

    /// The divergence, with each row multiplied by scale(cell).
    template <int dim, typename Scale>
    Entries
    outflow(const DoFHandler<dim> &faces, const DoFHandler<dim> &cells, const Scale &scale)
    {
      expect(faces, Space::faces, "faces");
      expect(cells, Space::cells, "cells");
      const Mesh<dim> &mesh = faces.mesh();
      Entries          entries;
      for (Index c = 0; c < mesh.n_cells(); ++c)
        for (const Index f : mesh.cell_faces(c))
          if (faces.n_dofs_on(f) > 0)
            entries.add(cells.dof_index(c),
                        faces.dof_index(f),
                        scale(c) * mesh.face_sign(c, f) * mesh.face_measure(f) / mesh.measure(c));
      return entries;
    }

    template <int dim>
    bool
    is_owned(const DoFHandler<dim> &dof_handler, const Index entity)
    {
      return dof_handler.n_dofs_on(entity) > 0 &&
             dof_handler.locally_owned_dofs().is_element(dof_handler.dof_index(entity));
    }

    template <int dim>
    double
    length(const DoFHandler<dim> &edges, const Index edge)
    {
      const auto [from, to] = edges.edges().vertices(edge);
      return edges.mesh().vertices()[from].distance(edges.mesh().vertices()[to]);
    }
  } // namespace

  template <int dim>
  void
  gradient(const DoFHandler<dim> &nodes, const DoFHandler<dim> &edges, Matrix &matrix)
  {
    expect(nodes, Space::nodes, "nodes");
    Entries entries;
    for (Index e = 0; e < edges.edges().size(); ++e)
      for (unsigned int end = 0; end < 2 && is_owned(edges, e); ++end)
        entries.add(edges.dof_index(e),
                    nodes.dof_index(edges.edges().vertices(e)[end]),
                    (end == 0 ? -1 : 1) / length(edges, e));
    entries.build(edges, nodes, matrix);
  }

  template <int dim>
  void
  curl(const DoFHandler<dim> &edges, const DoFHandler<dim> &target, Matrix &matrix)
  {
    expect(target, dim == 3 ? Space::faces : Space::cells, dim == 3 ? "faces" : "cells");
    const Mesh<dim> &mesh = edges.mesh();
    Entries          entries;
    for (Index i = 0; i < target.n_entities(); ++i)
      if (is_owned(target, i))
        {
          const auto   loop = dim == 3 ? mesh.face_vertices(i) : mesh.cell_vertices(i);
          const double area = dim == 3 ? mesh.face_measure(i) : mesh.measure(i);
          for (Index v = 0; v < loop.size(); ++v)
            {
              const Index e = edges.edges().between(loop[v], loop[(v + 1) % loop.size()]);
              entries.add(target.dof_index(i),
                          edges.dof_index(e),
                          (edges.edges().vertices(e)[0] == loop[v] ? 1 : -1) * length(edges, e) /
                            area);
            }
        }
    entries.build(target, edges, matrix);
  }

  template <int dim>
  void
  divergence(const DoFHandler<dim> &faces, const DoFHandler<dim> &cells, Matrix &matrix)
  {
    outflow(faces, cells, [](Index) { return 1; }).build(cells, faces, matrix);
  }

  template <int dim>
  void
  inner_product(const DoFHandler<dim>        &dof_handler,
                const TensorCoefficient<dim> &K,
                Matrix                       &matrix,
                const Stabilization<dim>     &stabilization)
  {
    AssertThrow(dof_handler.space() != Space::cells,
                ExcInput("The inner product of cells holds no K: use lumped_mass()."));
    CellQuadrature<dim>   quadrature;
    NodalValues<dim>      nodal;
    EdgeValues<dim>       edge;
    MixedValues<dim>      mixed;
    FullMatrix<double>    local;
    std::vector<DoFIndex> dofs;
    Entries               entries;
    collectively(dof_handler.mesh().communicator(), [&] {
      for (const auto &cell : dof_handler.active_cell_iterators())
        {
          const SymmetricTensor<2, dim> mean = mean_diffusion<dim>(K, cell, quadrature);
          if (dof_handler.space() == Space::nodes)
            {
              nodal.reinit(cell);
              nodal.stiffness_matrix(mean, local, stabilization);
            }
          else if (dof_handler.space() == Space::edges)
            {
              edge.reinit(cell);
              edge.mass_matrix(mean, local, stabilization);
            }
          else
            {
              mixed.reinit(cell);
              mixed.mass_matrix(mean, local, stabilization);
            }
          cell->get_dof_indices(dofs);
          for (Index i = 0; i < dofs.size(); ++i)
            for (Index j = 0; j < dofs.size(); ++j)
              entries.add(dofs[i], dofs[j], local(i, j));
        }
    });
    entries.build(dof_handler, dof_handler, matrix);
  }

  template <int dim>
  void
  lumped_mass(const DoFHandler<dim> &dof_handler, Matrix &matrix)
  {
    if (dof_handler.space() != Space::cells)
      expect(dof_handler, Space::nodes, "nodes or Space::cells");
    Entries               entries;
    std::vector<DoFIndex> dofs;
    for (const auto &cell : dof_handler.active_cell_iterators())
      {
        cell->get_dof_indices(dofs);
        for (const DoFIndex dof : dofs)
          entries.add(dof, dof, cell->measure() / dofs.size());
      }
    entries.build(dof_handler, dof_handler, matrix);
  }

  template <int dim>
  void
  saddle_point(const DoFHandler<dim>                       &faces,
               const DoFHandler<dim>                       &cells,
               const TensorCoefficient<dim>                &K,
               dealii::TrilinosWrappers::BlockSparseMatrix &matrix,
               const Stabilization<dim>                    &stabilization)
  {
    const Entries inflow =
      outflow(faces, cells, [&](const Index c) { return -cells.mesh().measure(c); });
    Entries transposed, zero;
    transposed.add_transposed(inflow, 1);
    for (const DoFIndex dof : cells.locally_owned_dofs())
      zero.add(dof, dof, 0);

    matrix.reinit(2, 2);
    inner_product(faces, K, matrix.block(0, 0), stabilization);
    transposed.build(faces, cells, matrix.block(0, 1));
    inflow.build(cells, faces, matrix.block(1, 0));
    zero.build(cells, cells, matrix.block(1, 1));
    matrix.collect_sizes();
  }

  template <int dim>
  void
  derived_gradient(const DoFHandler<dim>        &faces,
                   const DoFHandler<dim>        &cells,
                   const TensorCoefficient<dim> &K,
                   const Vector                 &cell_values,
                   Vector                       &result,
                   const Stabilization<dim>     &stabilization)
  {
    dealii::TrilinosWrappers::BlockSparseMatrix system;
    saddle_point(faces, cells, K, system, stabilization);
    result.reinit(faces.locally_owned_dofs(), faces.mesh().communicator());
    Vector rhs(result);
    system.block(0, 1).vmult(rhs, cell_values);
    dealii::SolverControl                        control(10000, 1e-13 * rhs.l2_norm());
    dealii::TrilinosWrappers::PreconditionJacobi jacobi;
    jacobi.initialize(system.block(0, 0));
    if (control.tolerance() > 0)
      dealii::TrilinosWrappers::SolverCG(control).solve(system.block(0, 0), result, rhs, jacobi);
  }

  template <int dim>
  void
  derived_divergence(const DoFHandler<dim>        &edges,
                     const DoFHandler<dim>        &nodes,
                     const TensorCoefficient<dim> &K,
                     Matrix                       &matrix,
                     const Stabilization<dim>     &stabilization)
  {
    Matrix mass, product;
    lumped_mass(nodes, mass);
    inner_product(edges, K, product, stabilization);
    Entries inverse_mass;
    for (const DoFIndex dof : nodes.locally_owned_dofs())
      inverse_mass.add(dof, dof, -1 / mass.diag_element(dof));
    inverse_mass.build(nodes, nodes, mass);

    Matrix grad, adjoint;
    gradient(nodes, edges, grad);
    grad.Tmmult(adjoint, product);
    mass.mmult(matrix, adjoint);
  }

#define INSTANTIATE(dim)                                                                \
  template void gradient(const DoFHandler<dim> &, const DoFHandler<dim> &, Matrix &);   \
  template void curl(const DoFHandler<dim> &, const DoFHandler<dim> &, Matrix &);       \
  template void divergence(const DoFHandler<dim> &, const DoFHandler<dim> &, Matrix &); \
  template void inner_product(const DoFHandler<dim> &,                                  \
                              const TensorCoefficient<dim> &,                           \
                              Matrix &,                                                 \
                              const Stabilization<dim> &);                              \
  template void lumped_mass(const DoFHandler<dim> &, Matrix &);                         \
  template void saddle_point(const DoFHandler<dim> &,                                   \
                             const DoFHandler<dim> &,                                   \
                             const TensorCoefficient<dim> &,                            \
                             dealii::TrilinosWrappers::BlockSparseMatrix &,             \
                             const Stabilization<dim> &);                               \
  template void derived_gradient(const DoFHandler<dim> &,                               \
                                 const DoFHandler<dim> &,                               \
                                 const TensorCoefficient<dim> &,                        \
                                 const Vector &,                                        \
                                 Vector &,                                              \
                                 const Stabilization<dim> &);                           \
  template void derived_divergence(const DoFHandler<dim> &,                             \
                                   const DoFHandler<dim> &,                             \
                                   const TensorCoefficient<dim> &,                      \
                                   Matrix &,                                            \
                                   const Stabilization<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::Operators
