#include <mfdeal/lac/assemble.h>
#include <mfdeal/local/edge_values.h>
#include <mfdeal/local/mixed_values.h>
#include <mfdeal/numerics/operators.h>

#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_solver.h>

#include "lac/assembly/entry_list.h"

namespace MFD::Operators
{
  using internal::EntryList;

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

    template <int dim>
    void
    expect_one_mesh(const DoFHandler<dim> &a, const DoFHandler<dim> &b)
    {
      AssertThrow(&a.mesh() == &b.mesh(),
                  ExcInput("The two DoFHandlers of an operator must share their mesh."));
    }

    template <int dim>
    bool
    is_owned(const DoFHandler<dim> &dof_handler, const Index entity)
    {
      return dof_handler.n_dofs_on(entity) > 0 &&
             dof_handler.locally_owned_dofs().is_element(dof_handler.dof_index(entity));
    }

    /// Sets @p matrix to the divergence with each row times scale(cell), or to its transpose.
    template <int dim, typename Scale>
    void
    outflow(const DoFHandler<dim> &faces,
            const DoFHandler<dim> &cells,
            const Scale           &scale,
            const bool             is_transposed,
            Matrix                &matrix)
    {
      expect(faces, Space::faces, "faces");
      expect(cells, Space::cells, "cells");
      expect_one_mesh(faces, cells);
      const Mesh<dim> &mesh = faces.mesh();
      EntryList        entries;
      for (Index f = 0; f < mesh.n_faces(); ++f)
        for (const Index c : mesh.face_cells(f))
          if (c != invalid_index && faces.n_dofs_on(f) > 0 &&
              (is_transposed ? is_owned(faces, f) : is_owned(cells, c)))
            {
              const DoFIndex face = faces.dof_index(f), cell = cells.dof_index(c);
              entries.add(is_transposed ? face : cell,
                          is_transposed ? cell : face,
                          scale(c) * mesh.face_sign(c, f) * mesh.face_measure(f) / mesh.measure(c));
            }
      entries.build((is_transposed ? faces : cells).partitioner(),
                    (is_transposed ? cells : faces).partitioner(),
                    matrix);
    }

    /// Sets @p matrix to the diagonal one with the entries entry_of(dof).
    template <int dim, typename Function>
    void
    diagonal(const DoFHandler<dim> &dof_handler, const Function &entry_of, Matrix &matrix)
    {
      EntryList entries;
      for (const DoFIndex dof : dof_handler.locally_owned_dofs())
        entries.add(dof, dof, entry_of(dof));
      entries.build(dof_handler.partitioner(), dof_handler.partitioner(), matrix);
    }

    /// The diagonal of the lumped mass matrix.
    template <int dim>
    Vector
    masses(const DoFHandler<dim> &dof_handler)
    {
      if (dof_handler.space() != Space::cells)
        expect(dof_handler, Space::nodes, "nodes or Space::cells");
      Vector sums;
      assemble(
        dof_handler,
        dealii::AffineConstraints<double>(),
        [](const auto &cell, auto &, auto &rhs) { rhs = cell->measure() / rhs.size(); },
        sums);
      return sums;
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
    expect_one_mesh(nodes, edges);
    EntryList entries;
    for (Index e = 0; e < edges.edges().size(); ++e)
      for (unsigned int end = 0; end < 2 && is_owned(edges, e); ++end)
        entries.add(edges.dof_index(e),
                    nodes.dof_index(edges.edges().vertices(e)[end]),
                    (end == 0 ? -1 : 1) / length(edges, e));
    entries.build(edges.partitioner(), nodes.partitioner(), matrix);
  }

  template <int dim>
  void
  curl(const DoFHandler<dim> &edges, const DoFHandler<dim> &target, Matrix &matrix)
  {
    expect(target, dim == 3 ? Space::faces : Space::cells, dim == 3 ? "faces" : "cells");
    expect(edges, Space::edges, "edges");
    expect_one_mesh(edges, target);
    const Mesh<dim> &mesh = edges.mesh();
    EntryList        entries;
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
    entries.build(target.partitioner(), edges.partitioner(), matrix);
  }

  template <int dim>
  void
  divergence(const DoFHandler<dim> &faces, const DoFHandler<dim> &cells, Matrix &matrix)
  {
    outflow(
      faces, cells, [](Index) { return 1; }, false, matrix);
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
    const auto worker = [&,
                         quadrature = CellQuadrature<dim>(),
                         nodal      = NodalValues<dim>(),
                         edge       = EdgeValues<dim>(),
                         mixed =
                           MixedValues<dim>()](const auto &cell, auto &local, auto &) mutable {
      const SymmetricTensor<2, dim> mean = internal::mean_diffusion<dim>(K, cell, quadrature);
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
    };
    assemble(dof_handler, dealii::AffineConstraints<double>(), worker, matrix);
  }

  template <int dim>
  void
  lumped_mass(const DoFHandler<dim> &dof_handler, Matrix &matrix)
  {
    const Vector sums = masses(dof_handler);
    diagonal(
      dof_handler, [&](const DoFIndex dof) { return sums(dof); }, matrix);
  }

  template <int dim>
  void
  saddle_point(const DoFHandler<dim>                       &faces,
               const DoFHandler<dim>                       &cells,
               const TensorCoefficient<dim>                &K,
               dealii::TrilinosWrappers::BlockSparseMatrix &matrix,
               const Stabilization<dim>                    &stabilization)
  {
    const auto inflow = [&](const Index c) { return -cells.mesh().measure(c); };
    matrix.reinit(2, 2);
    outflow(faces, cells, inflow, true, matrix.block(0, 1));
    outflow(faces, cells, inflow, false, matrix.block(1, 0));
    inner_product(faces, K, matrix.block(0, 0), stabilization);
    diagonal(
      cells, [](DoFIndex) { return 0.; }, matrix.block(1, 1));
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
    AssertThrow(
      cell_values.size() == cells.n_dofs(),
      ExcInput("There are ", cell_values.size(), " values for ", cells.n_dofs(), " cells."));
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
    Matrix grad, product, adjoint, inverse_mass;
    gradient(nodes, edges, grad);
    inner_product(edges, K, product, stabilization);
    const Vector sums = masses(nodes);
    diagonal(
      nodes, [&](const DoFIndex dof) { return -1 / sums(dof); }, inverse_mass);
    grad.Tmmult(adjoint, product);
    inverse_mass.mmult(matrix, adjoint);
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
