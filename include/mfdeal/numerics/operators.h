#pragma once

#include <mfdeal/dofs/dof_handler.h>
#include <mfdeal/local/stabilization.h>
#include <mfdeal/numerics/coefficient.h>

#include <deal.II/lac/trilinos_block_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

/**
 * The discrete operators and inner products as Trilinos matrices, for use in other equations.
 * Each function sizes and fills its result, and is collective. Boundary conditions are the
 * caller's.
 */
namespace MFD::Operators
{
  /// The matrix type of all operators.
  using Matrix = dealii::TrilinosWrappers::SparseMatrix;

  /// The vector type that they act on.
  using Vector = dealii::TrilinosWrappers::MPI::Vector;

  /// (grad u)_e = (u_2 - u_1) / |e|.
  template <int dim>
  void
  gradient(const DoFHandler<dim> &nodes, const DoFHandler<dim> &edges, Matrix &matrix);

  /// The circulation per area, from edges to faces in 3D and to cells in 2D. Higher face modes stay
  /// zero.
  template <int dim>
  void
  curl(const DoFHandler<dim> &edges, const DoFHandler<dim> &target, Matrix &matrix);

  /// (div F)_P = (1 / |P|) times the sum of |f| F_f over the outward faces.
  template <int dim>
  void
  divergence(const DoFHandler<dim> &faces, const DoFHandler<dim> &cells, Matrix &matrix);

  /// The inner product that holds K: M_N (the stiffness matrix) on nodes, M_E on edges, or M_F on
  /// faces.
  template <int dim>
  void
  inner_product(const DoFHandler<dim>        &dof_handler,
                const TensorCoefficient<dim> &K,
                Matrix                       &matrix,
                const Stabilization<dim>     &stabilization = ScaledStabilization<dim>());

  /// The diagonal L2 product: |P| on cells, and on nodes the sum of |P| / n over the cells at each.
  template <int dim>
  void
  lumped_mass(const DoFHandler<dim> &dof_handler, Matrix &matrix);

  /**
   * The unhybridized mixed system for the flux F = -K grad u and the cell values u:
   *
   *     [  M_F  -B^T ] [ F ]   [ -(integral of u n over the boundary) ]
   *     [ -B     0   ] [ u ] = [ -|P| g                               ],    B = |P| div.
   */
  template <int dim>
  void
  saddle_point(const DoFHandler<dim>                       &faces,
               const DoFHandler<dim>                       &cells,
               const TensorCoefficient<dim>                &K,
               dealii::TrilinosWrappers::BlockSparseMatrix &matrix,
               const Stabilization<dim> &stabilization = ScaledStabilization<dim>());

  /// Sets @p result to the derived K grad u of @p cell_values with u = 0 on the boundary: -M_F^-1
  /// div^T M_P u.
  template <int dim>
  void
  derived_gradient(const DoFHandler<dim>        &faces,
                   const DoFHandler<dim>        &cells,
                   const TensorCoefficient<dim> &K,
                   const Vector                 &cell_values,
                   Vector                       &result,
                   const Stabilization<dim>     &stabilization = ScaledStabilization<dim>());

  /// The derived div K from edges to nodes: -M^-1 grad^T M_E, with the lumped mass M.
  template <int dim>
  void
  derived_divergence(const DoFHandler<dim>        &edges,
                     const DoFHandler<dim>        &nodes,
                     const TensorCoefficient<dim> &K,
                     Matrix                       &matrix,
                     const Stabilization<dim>     &stabilization = ScaledStabilization<dim>());
} // namespace MFD::Operators
