#pragma once

#include "lac/krylov/krylov.h"
#include "line_sweeps.h"

namespace MFD::internal
{
  /// Solves for the faces of a CellwiseOperator with some terms: it eliminates them, works on the
  /// cells, and substitutes. Everything is collective.
  class CellwiseCycle
  {
  public:
    /// Calls give(cell, outflow) with what the terms take from the owned cells, if these have the
    /// values value_of(cell).
    using CellFlows = std::function<void(const std::function<double(Index)>       &value_of,
                                         const std::function<void(Index, double)> &give)>;

    template <int dim>
    CellwiseCycle(const Mesh<dim>                         &mesh,
                  const std::shared_ptr<CellwiseOperator> &faces,
                  const CellwiseTerms                     &terms)
      : CellwiseCycle(faces, CellNetwork(mesh, *faces, terms))
    {
    }

    /// A preconditioner for the faces, with one multigrid cycle on the cells.
    void
    precondition(const double *argument, double *result);

    /**
     * Does what iterate() does for the faces, whose rows have this @p inverse_diagonal, at less
     * than half its cost: its conjugate gradients stay on the cells. The terms on the faces must be
     * exact, and the @p flows take the place of those on the cells.
     */
    Outcome
    iterate_on_cells(const CellFlows           &flows,
                     const std::vector<double> &inverse_diagonal,
                     const Goal                &goal,
                     const Vector              &residual,
                     Vector                    &correction);

    /// Whether the cycle suits that. It does not if a term is far stiffer than its cells.
    const bool can_stay_on_cells;

  private:
    CellwiseCycle(std::shared_ptr<CellwiseOperator> faces, CellNetwork network);

    /// Turns the loads of the sweeps into their values.
    void
    cycle();

    void
    multiply(const CellFlows &flows, const Quadruple *argument, Quadruple *result);

    std::shared_ptr<CellwiseOperator>                  faces;
    LineSweeps                                         sweeps;
    SparseRows                                         coarse_matrix;
    LinearMap                                          coarse_cycle;
    std::vector<std::pair<Index, CellNetwork::Spring>> term_springs;

    /// That of vectors with four entries for each row of the sweeps.
    Layout              layout;
    std::vector<double> weights, residuals, corrections;
  };
} // namespace MFD::internal
