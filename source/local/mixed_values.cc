#include <mfdeal/base/exceptions.h>
#include <mfdeal/local/mixed_values.h>

namespace MFD
{
  template <int dim>
  void
  MixedValues<dim>::reinit(const CellAccessor<dim> &cell, const FaceModes<dim> &modes)
  {
    Assert(cell.is_locally_owned(), dealii::ExcMessage("A ghost cell has no faces."));
    mesh    = &cell.mesh();
    index   = cell.index();
    Index n = 0;
    for (const Index f : mesh->cell_faces(index))
      n += modes.n_modes(f);
    G.resize(n);
    R.resize(n);
    faces.resize(n);
    n                            = 0;
    const double inverse_measure = 1 / cell.measure();
    for (const Index f : mesh->cell_faces(index))
      {
        const double   scale = mesh->face_sign(index, f) * inverse_measure;
        Tensor<1, dim> shift = mesh->centroid(mesh->face_cells(f)[0]) - cell.centroid();
        for (const auto &mode : modes[f])
          {
            G[n] = scale * mode.normal;
            R[n] = mode.moment + std::exchange(shift, {}); // only the first mode sees constants
            faces[n++] = f;
          }
      }
  }

  template <int dim>
  void
  MixedValues<dim>::inverse_mass_matrix(const SymmetricTensor<2, dim> &K,
                                        FullMatrix<double>            &matrix,
                                        const Stabilization<dim>      &stabilization) const
  {
    internal::set_congruence(G, Tensor<2, dim>(cell().measure() * K), matrix);
    stabilization.stabilize_mixed(*this, K, matrix);
  }

  template <int dim>
  void
  MixedValues<dim>::mass_matrix(const SymmetricTensor<2, dim> &K,
                                FullMatrix<double>            &matrix,
                                const Stabilization<dim>      &stabilization) const
  {
    inverse_mass_matrix(K, matrix, stabilization);
    AssertThrow(internal::invert_definite(matrix),
                ExcInput("The flux inner product of cell ",
                         mesh->global_index(index),
                         " is not positive definite."));
    for (Index i = 0; i < n_dofs(); ++i)
      {
        const double area = outward_area(i);
        for (Index j = 0; j < n_dofs(); ++j)
          {
            matrix(i, j) *= area;
            matrix(j, i) *= area;
          }
      }
  }

  template <int dim>
  Tensor<1, dim>
  MixedValues<dim>::reconstruct_flux(const ArrayView<const double> &dof_values) const
  {
    AssertThrow(
      dof_values.size() == n_dofs(),
      ExcInput(
        "There are ", dof_values.size(), " values for a cell with ", n_dofs(), " face modes."));
    Tensor<1, dim> sum;
    for (Index i = 0; i < n_dofs(); ++i)
      sum += outward_area(i) * dof_values[i] * R[i];
    return sum / mesh->measure(index);
  }

  template <int dim>
  void
  MixedValues<dim>::add_residual_product(const double                   t,
                                         const SymmetricTensor<2, dim> &K,
                                         FullMatrix<double>            &matrix) const
  {
    const Tensor<2, dim> scaled_K = t * cell().measure() * K;
    S.resize(n_dofs());
    for (Index begin = 0, end = 0; end < n_dofs();)
      {
        double conductance = 0, height = 0;
        for (const Index f = faces[end]; end < n_dofs() && faces[end] == f; ++end)
          {
            conductance += G[end] * scaled_K * G[end];
            height += G[end] * R[end];
          }
        for (const double weight = conductance / std::max(height, least_height()); begin < end;
             ++begin)
          S[begin] = weight;
      }
    internal::add_residual_product(R, G, S, matrix);
  }

  template class MixedValues<2>;
  template class MixedValues<3>;
} // namespace MFD
