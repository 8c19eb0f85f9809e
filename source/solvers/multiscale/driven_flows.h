#pragma once

#include <mfdeal/solvers/solver.h>

#include "fine_cells.h"

namespace MFD::internal
{
  /// For each fine face, the flux of each of its modes along its normal.
  template <int dim>
  using FaceFlows = std::vector<Tensor<1, dim>>;

  /// Those of a mixed @p solution on the fine @p mesh. Collective.
  template <int dim>
  FaceFlows<dim>
  flows_of(const Mesh<dim> &mesh, const FineCells<dim> &cells, const Solution<dim> &solution);

  /**
   * Flows on the fine cells that show how the rock lets a flux cross the merged faces. They solve
   *
   *     -div(K grad u) + c (u - p) = 0
   *
   * for polynomials p, which are also the values on the Dirichlet and Robin sides. The reaction c
   * draws u toward p within MultiscaleSettings::reach. So one solve on the whole mesh, with all
   * threads and ranks, does what a solve on a patch around each face would do, and the patches have
   * no artificial sides. Of the problem's data the flows depend on the matrix alone.
   */
  template <int dim>
  class DrivenFlows
  {
  public:
    /// Builds the fine matrix. All arguments must outlive it. Everything is collective.
    DrivenFlows(const Mesh<dim>      &agglomerates,
                const Problem<dim>   &problem,
                const CellData<dim>  &data,
                const FineCells<dim> &cells,
                const Settings<dim>  &settings);

    /// One for each monomial of this @p degree. Turning the mesh mixes them orthogonally.
    std::vector<FaceFlows<dim>>
    of_degree(unsigned int degree);

    /// With p = 0, that of these @p sources, by fine cell and per volume.
    FaceFlows<dim>
    from_sources(const std::vector<double> &sources);

  private:
    FaceFlows<dim>
    solve(const ScalarCoefficient<dim> &outside, const std::vector<double> &sources);

    const Mesh<dim>      &fine;
    const FineCells<dim> &cells;

    /// c, by fine cell.
    const std::vector<double> reactions;
    Solver<dim>               solver;
  };
} // namespace MFD::internal
