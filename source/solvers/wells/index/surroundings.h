#pragma once

#include "patch_solver.h"
#include "site.h"

namespace MFD::internal
{
  /// A copy of the model around some perforations of one well, on one rank. It refers to nothing.
  template <int dim>
  struct Surroundings
  {
    /// The boundary id where it was cut out.
    static constexpr BoundaryId cut = dealii::numbers::invalid_boundary_id - 1;

    bool
    is_active(const Index cell) const
    {
      return dealii::trace(diffusion[cell]) > 0;
    }

    /// That on an inner @p face.
    Barrier
    barrier(const Index face) const
    {
      const auto [a, b] = mesh->face_cells(face);
      const auto found  = barriers.find(std::minmax(names[a], names[b]));
      return found == barriers.end() ? Barrier() : found->second;
    }

    std::shared_ptr<const Mesh<dim>> mesh;

    /// By cell: its global index in the model, and its K, which is zero if it is inactive.
    std::vector<GlobalIndex>             names;
    std::vector<SymmetricTensor<2, dim>> diffusion;

    /// By the names of two cells, the lesser first.
    std::map<std::pair<GlobalIndex, GlobalIndex>, Barrier> barriers;

    std::set<BoundaryId>           dirichlet_ids;
    PatchMethod<dim>               method;
    std::vector<OpenInterval<dim>> intervals;
  };

  /// The cells of all ranks around this rank's @p sites of a well with these @p intervals. Null if
  /// it has none. Collective.
  template <int dim>
  std::shared_ptr<const Surroundings<dim>>
  gather_surroundings(const Discretization<dim>            &method,
                      const std::vector<OpenInterval<dim>> &intervals,
                      const std::vector<Site<dim>>         &sites);

  /// Some @p cells of a serial @p mesh as a mesh of their own, and for each of its cells the old
  /// one.
  template <int dim>
  std::pair<std::shared_ptr<const Mesh<dim>>, std::vector<Index>>
  cut_out(const Mesh<dim> &mesh, const std::vector<Index> &cells);
} // namespace MFD::internal
