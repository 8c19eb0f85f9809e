#include <mfdeal/base/exceptions.h>
#include <mfdeal/local/edge_values.h>

namespace MFD
{
  template <int dim>
  void
  EdgeValues<dim>::reinit(const DoFCellAccessor<dim> &cell)
  {
    nodal.reinit(cell);
    const Edges<dim> &edges     = cell.dof_handler().edges();
    const auto        own_edges = edges.cell_edges(cell.index()),
               vertices         = cell.mesh().cell_vertices(cell.index());
    const auto &points          = cell.mesh().vertices();
    gradient.reinit(own_edges.size(), vertices.size());
    for (Index e = 0; e < own_edges.size(); ++e)
      {
        const auto [from, to]                           = edges.vertices(own_edges[e]);
        const double length                             = points[from].distance(points[to]);
        gradient(e, internal::position(vertices, from)) = -1 / length;
        gradient(e, internal::position(vertices, to))   = 1 / length;
      }

    // Adding a multiple of 1 1^T makes the graph Laplacian definite and leaves P as it is.
    scratch.reinit(vertices.size(), vertices.size());
    gradient.Tmmult(scratch, gradient);
    const double shift = 1 / std::pow(cell.diameter(), 2);
    for (Index v = 0; v < vertices.size(); ++v)
      for (Index w = 0; w < vertices.size(); ++w)
        scratch(v, w) += shift;
    AssertThrow(internal::invert_definite(scratch),
                ExcNotApplicable("The edges of cell ",
                                 cell.mesh().global_index(cell.index()),
                                 " are not connected, or one has no length."));
    potential.reinit(vertices.size(), own_edges.size());
    scratch.mTmult(potential, gradient);
  }

  template <int dim>
  void
  EdgeValues<dim>::mass_matrix(const SymmetricTensor<2, dim> &K,
                               FullMatrix<double>            &matrix,
                               const Stabilization<dim>      &stabilization) const
  {
    const double weight = nodal.cell().measure() * dealii::trace(K) / n_dofs();
    matrix.reinit(n_dofs(), n_dofs());
    gradient.mmult(matrix, potential);
    matrix *= -weight;
    matrix.diagadd(weight);
    nodal.stiffness_matrix(K, scratch, stabilization);
    matrix.triple_product(scratch, potential, potential, true, false);
  }

  template class EdgeValues<2>;
  template class EdgeValues<3>;
} // namespace MFD
