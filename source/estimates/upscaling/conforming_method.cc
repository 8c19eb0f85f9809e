#include "conforming_method.h"

#include "base/threads.h"
#include "grid/simplices.h"
#include "local/conforming_matrices.h"

namespace MFD::internal
{
  template <int dim>
  ConformingMethod<dim>::ConformingMethod(const Mesh<dim>                            &mesh,
                                          const FaceModes<dim>                       &modes,
                                          const std::vector<SymmetricTensor<2, dim>> &diffusion)
    : kinds(mesh.n_cells())
  {
    parallel_for(mesh.n_cells(), [&](const Index c) {
      const auto faces   = mesh.cell_faces(c);
      const bool is_flat = std::all_of(
        faces.begin(), faces.end(), [&](const Index f) { return modes.n_modes(f) == 1; });
      kinds[c] = !is_flat                          ? Kind::split :
                 is_simplex(mesh, c)               ? Kind::simplex :
                 is_parallelepiped<dim>({mesh, c}) ? Kind::parallelepiped :
                                                     Kind::split;
    });
    uses_q1 = dim == 2 || !on_any_rank(contains(kinds, Kind::split), mesh.communicator());
    nodal_matrices.offsets.resize(mesh.n_cells() + 1);
    flux_matrices.offsets.resize(mesh.n_cells() + 1);
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        Index n_modes = 0;
        for (const Index f : mesh.cell_faces(c))
          n_modes += modes.n_modes(f);
        if (kinds[c] == Kind::split)
          flux_matrices.offsets[c + 1] = n_modes * n_modes;
        if (kinds[c] == Kind::split || (kinds[c] == Kind::parallelepiped && !uses_q1))
          nodal_matrices.offsets[c + 1] =
            mesh.cell_vertices(c).size() * mesh.cell_vertices(c).size();
      }
    nodal_matrices.allocate_from_lengths();
    flux_matrices.allocate_from_lengths();

    for_each_range(mesh.n_cells(), [&](const Index begin, const Index end) {
      SplitEnergy<dim>   energy;
      FullMatrix<double> matrix;
      for (Index c = begin; c < end; ++c)
        if (nodal_matrices[c].size() == 0)
          continue;
        else if (!energy.reinit({mesh, c}))
          kinds[c] = Kind::unsplit;
        else
          {
            energy.nodal_matrix(diffusion[c], matrix);
            std::copy_n(&matrix(0, 0),
                        matrix.n_elements(),
                        &nodal_matrices.entries[nodal_matrices.offsets[c]]);
            if (kinds[c] != Kind::split)
              continue;
            energy.flux_matrix(diffusion[c], modes, matrix);
            std::copy_n(
              &matrix(0, 0), matrix.n_elements(), &flux_matrices.entries[flux_matrices.offsets[c]]);
          }
    });
    const Index  own    = position(kinds, Kind::unsplit);
    const double lowest = -global_max(
      own < mesh.n_cells() ? -double(mesh.global_index(own)) : -HUGE_VAL, mesh.communicator());
    if (std::isfinite(lowest))
      unsplit_cell = GlobalIndex(lowest);
  }

  template <int dim>
  void
  ConformingMethod<dim>::stabilize_nodal(const NodalValues<dim>        &values,
                                         const SymmetricTensor<2, dim> &K,
                                         FullMatrix<double>            &matrix) const
  {
    const Index c = values.cell().index();
    if (kinds[c] == Kind::simplex || kinds[c] == Kind::unsplit)
      ScaledStabilization<dim>::stabilize_nodal(values, K, matrix);
    else if (nodal_matrices[c].size() == 0)
      multilinear_energy(values.cell(), K, matrix);
    else
      std::copy(nodal_matrices[c].begin(), nodal_matrices[c].end(), &matrix(0, 0));
  }

  template <int dim>
  void
  ConformingMethod<dim>::stabilize_mixed(const MixedValues<dim>        &values,
                                         const SymmetricTensor<2, dim> &K,
                                         FullMatrix<double>            &matrix) const
  {
    // Without a source, all mixed methods agree on a simplex.
    if (const Kind kind = kinds[values.cell().index()];
        kind == Kind::simplex || kind == Kind::unsplit)
      return ScaledStabilization<dim>::stabilize_mixed(values, K, matrix);
    // On a sliver rounding can leave the energy indefinite. Adding the least of these shares that
    // makes it definite only loosens the bound.
    for (const double excess : {0., 1e-13, 1e-10, 1e-7})
      {
        flux_energy(values, K, matrix);
        for (Index i = 0; i < matrix.m(); ++i)
          matrix(i, i) *= 1 + excess;
        if (invert_definite(matrix))
          return;
      }
    throw ExcFailure("The energy of the fluxes in the cell at (",
                     values.cell().centroid(),
                     ") is singular to rounding.");
  }

  template <int dim>
  void
  ConformingMethod<dim>::flux_energy(const MixedValues<dim>        &values,
                                     const SymmetricTensor<2, dim> &K,
                                     FullMatrix<double>            &matrix) const
  {
    const Index c = values.cell().index(), n = values.n_dofs();
    matrix.reinit(n, n, true);
    if (kinds[c] == Kind::split)
      {
        std::copy(flux_matrices[c].begin(), flux_matrices[c].end(), &matrix(0, 0));
        return;
      }
    if (kinds[c] == Kind::unsplit)
      {
        values.inverse_mass_matrix(K, matrix);
        invert_definite(matrix);
        return;
      }
    const Tensor<2, dim> resistance = dealii::invert(K) / values.cell().measure();
    for (Index i = 0; i < n; ++i)
      {
        const Tensor<1, dim> left = values.moment(i) * resistance;
        for (Index j = 0; j < n; ++j)
          matrix(i, j) = left * values.moment(j);
        if (kinds[c] == Kind::parallelepiped) // Raviart and Thomas's flux varies along each edge
          {
            matrix(i, dim == 2 ? i ^ 2U : i ^ 1U) += matrix(i, i) / 3;
            matrix(i, i) += matrix(i, i) / 3;
          }
      }
  }

  template class ConformingMethod<2>;
  template class ConformingMethod<3>;
} // namespace MFD::internal
