#pragma once

#include <mfdeal/lac/multigrid.h>

// The shapes of the cells in the metric of K, as far as they matter to the linear solver.
namespace MFD::internal
{
  /// Properties that at least 2% of the cells have. The last four count thin cells only.
  struct Anisotropy
  {
    /// Looks at a sample of the cells, which does not depend on the partition. Collective.
    template <int dim>
    static Anisotropy
    of(const Mesh<dim> &mesh, const CellDiffusion<dim> &diffusion);

    /// A cell conducts far better in one direction than in another.
    bool is_thin;

    /// The flux through a face does not run along the line from the centroid.
    bool is_skewed;

    /// No two vertices lie along the strong direction, so only functions that are nearly linear are
    /// smooth.
    bool is_misaligned;

    /// Most thin cells have two strong_faces(), as layers do.
    bool is_layered;

    /// A face leaves its plane by enough to have more than one mode.
    bool is_warped;
  };

  /// The conductance of @p face, a . K a with its area vector a, times the volume of its cell.
  template <int dim>
  double
  conductance(const Mesh<dim> &mesh, const Index face, const SymmetricTensor<2, dim> &K)
  {
    const Tensor<1, dim> area = mesh.face_area_vector(face);
    return area * (K * area);
  }

  /// The two faces of a cell that conduct over twice as well as any other, or invalid_index.
  template <int dim>
  std::array<Index, 2>
  strong_faces(const Mesh<dim> &mesh, const Index cell, const SymmetricTensor<2, dim> &K)
  {
    std::array<std::pair<double, Index>, 4> strongest{};
    for (const Index f : mesh.cell_faces(cell))
      {
        strongest[3] = {conductance(mesh, f, K), f};
        std::sort(strongest.begin(), strongest.end(), std::greater<>());
      }
    if (strongest[1].first > 2 * strongest[2].first)
      return {strongest[0].second, strongest[1].second};
    return {invalid_index, invalid_index};
  }
} // namespace MFD::internal
