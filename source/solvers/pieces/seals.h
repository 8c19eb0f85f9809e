#pragma once

#include "solvers/model/boundary_faces.h"

namespace MFD::internal
{
  /// The inner products and the preconditioners invert K, so a zero along an axis becomes this
  /// share of its trace.
  inline constexpr double stand_in_for_zero = 1e-10;

  /// Whether the @p value of @p K along some direction is no more than that.
  template <int dim>
  bool
  stands_for_zero(const double value, const SymmetricTensor<2, dim> &K)
  {
    return value <= 2 * stand_in_for_zero * dealii::trace(K);
  }

  /// The principal values of @p K with their directions. Those of a diagonal one are the axes.
  template <int dim>
  std::array<std::pair<double, Tensor<1, dim>>, dim>
  principal_axes(const SymmetricTensor<2, dim> &K)
  {
    std::array<std::pair<double, Tensor<1, dim>>, dim> axes;
    for (unsigned int d = 0; d < dim; ++d)
      {
        if (K[d][(d + 1) % dim] != 0)
          return dealii::eigenvectors(K, dealii::SymmetricTensorEigenvectorMethod::jacobi);
        axes[d].first     = K[d][d];
        axes[d].second[d] = 1;
      }
    return axes;
  }

  /// Whether u jumps at a barrier of @p problem, on any rank. A seal on a face that K all but
  /// closes does not count. Collective.
  template <int dim>
  bool
  has_jumps(const Mesh<dim> &fine, const Problem<dim> &problem);

  /// Where the flow is hindered or stopped: barriers, zeros in K, and the pieces that they cut off.
  template <int dim>
  class Seals
  {
  public:
    /// A mesh without any.
    explicit Seals(const Mesh<dim> &mesh)
      : mesh(mesh)
    {
    }

    /// Those of @p problem. The zeros in its means of K, the @p diffusion, become tiny. Collective.
    Seals(const Mesh<dim>                    &mesh,
          const Problem<dim>                 &problem,
          CellMeans<SymmetricTensor<2, dim>> &diffusion);

    /// Whether the problem closes a face or has a zero in K, on any rank.
    bool
    exist() const
    {
      return has_seals;
    }

    /// Whether the problem has a barrier on any rank.
    bool
    has_barriers() const
    {
      return !barriers.empty();
    }

    /// Whether K is zero along some axis but not along all, on any rank.
    bool
    has_sealed_axes() const
    {
      return has_partial_zeros;
    }

    /// Makes the cells with is_cut_off(cell) those that are cut off, in whole pieces. Collective.
    void
    cut_off(const std::function<bool(Index)> &is_cut_off);

    /// See Solution::statuses.
    const std::vector<CellStatus> &
    statuses() const
    {
      return cell_statuses;
    }

    /// The number of cells with this @p status on all ranks, which is not `active`. Collective.
    GlobalIndex
    count(const CellStatus status) const
    {
      return GlobalIndex(global_sum(std::count(cell_statuses.begin(), cell_statuses.end(), status),
                                    mesh.communicator()));
    }

    bool
    is_active(const Index cell) const
    {
      return cell_statuses.empty() || cell_statuses[cell] == CellStatus::active;
    }

    /// The sealed faces, and all faces of the cells that are not active.
    const ClosedFaces &
    closed_faces() const
    {
      return closed;
    }

    bool
    is_closed(const Index face) const
    {
      return !closed.empty() && closed[face];
    }

    /// Sets @p list to the barrier on each face of @p cell, and returns whether there is any.
    bool
    get_barriers(Index cell, std::vector<Barrier> &list) const;

  private:
    void
    close_at_zeros(CellMeans<SymmetricTensor<2, dim>> &diffusion);

    const Mesh<dim>                    &mesh;
    std::vector<std::array<Barrier, 2>> barriers;
    std::vector<CellStatus>             cell_statuses;
    ClosedFaces                         sealed, closed;
    bool                                has_seals = false, has_partial_zeros = false;
  };
} // namespace MFD::internal
