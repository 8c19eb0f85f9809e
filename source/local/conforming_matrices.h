#pragma once

#include <mfdeal/grid/face_modes.h>
#include <mfdeal/local/dense.h>

#include "grid/cell_split.h"

// Inner products that are the exact energies of continuous functions and of fluxes without
// divergence. doc/upscaling.md says what they are for.
namespace MFD::internal
{
  /// Whether @p cell is a quadrilateral or hexahedron with parallel edges, to rounding.
  template <int dim>
  bool
  is_parallelepiped(const CellAccessor<dim> &cell);

  /// Sets @p matrix to the stiffness matrix of Q1 on a parallelepiped.
  template <int dim>
  void
  multilinear_energy(const CellAccessor<dim>       &cell,
                     const SymmetricTensor<2, dim> &K,
                     FullMatrix<double>            &matrix);

  /// The least energy on the simplices of one cell at a time, given its degrees of freedom.
  template <int dim>
  class SplitEnergy
  {
  public:
    /// Moves to a @p cell that is no agglomerate. False if it has no split.
    bool
    reinit(const CellAccessor<dim> &cell);

    /// Of a function that is linear on each simplex, and has the mean of its vertex values in the
    /// middle of each face.
    void
    nodal_matrix(const SymmetricTensor<2, dim> &K, FullMatrix<double> &matrix);

    /// Of a flux that is constant on each simplex, by its outward modes. They must have no net
    /// outflow.
    void
    flux_matrix(const SymmetricTensor<2, dim> &K,
                const FaceModes<dim>          &modes,
                FullMatrix<double>            &matrix);

  private:
    /// A flow through an inner side, from one place dim t + i to the other.
    using Link = std::array<Index, 2>;

    bool
    plant_tree();
    void
    add_flow(const Link &link, double flow, Tensor<1, dim> *field);
    void
    drain(Tensor<1, dim> *field);

    const Mesh<dim> *mesh  = nullptr;
    Index            index = 0;
    CellSplit<dim>   split;

    /// The links from each simplex toward the first, the nearest first; and the others, which close
    /// loops.
    std::vector<Link> tree, loops;

    std::vector<std::tuple<GlobalIndex, GlobalIndex, Index>> sides;
    std::vector<Index>                                       partners;
    std::vector<char>                                        is_reached;
    std::vector<double>                                      outflows;
    std::vector<Tensor<1, dim>>                              fields;
  };
} // namespace MFD::internal
