#include "agglomerate_cycle.h"

#include "dofs/local_dofs.h"
#include "lac/multigrid/thin_cells/schwarz.h"
#include "lac/trilinos.h"
#include "v_cycle.h"

namespace MFD::internal
{
  namespace
  {
    /// Agglomerates are coupled to many others, and with both signs, which suits no aggregation. So
    /// the first modes are factorized as long as that costs less than a few dozen cycles.
    LinearMap
    first_mode_solver(const SparseRows &matrix)
    {
      constexpr DoFIndex most_rows = 30'000;
      return matrix.layout->size() <= most_rows ? factorization(matrix) : v_cycle(matrix);
    }
  } // namespace

  template <int dim>
  LinearMap
  agglomerate_cycle(const DoFHandler<dim> &faces, const SparseRows &matrix)
  {
    Lists<DoFIndex>       patches;
    std::vector<DoFIndex> dofs;
    for (const auto &cell : faces.active_cell_iterators())
      {
        cell.get_dof_indices(dofs);
        patches.push_back(dofs);
      }
    const std::vector<char> constant_mode = constant_function(faces);
    return two_level_cycle(
      matrix,
      std::make_unique<Schwarz>(matrix, patches, constant_mode),
      {subspace(
        matrix, [&](const int row) { return constant_mode[row]; }, first_mode_solver)});
  }

  template LinearMap
  agglomerate_cycle(const DoFHandler<2> &, const SparseRows &);
  template LinearMap
  agglomerate_cycle(const DoFHandler<3> &, const SparseRows &);
} // namespace MFD::internal
