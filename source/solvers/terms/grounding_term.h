#pragma once

#include "dofs/local_dofs.h"
#include "lac/assembly/local_constraints.h"
#include "solvers/pieces/floating_pieces.h"
#include "term.h"

namespace MFD::internal
{
  /// Joins one unknown of each floating piece to u = 0, which makes the matrix regular. As the
  /// piece's given flows balance, nothing flows there in the end.
  template <int dim>
  class GroundingTerm : public Term<dim>
  {
  public:
    explicit GroundingTerm(const FloatingPieces<dim> &pieces)
      : pieces(pieces)
    {
    }

    /// Takes the first free unknown of the piece's first cell, and that cell's diagonal entry as
    /// the conductance.
    void
    update(const Discretization<dim> &method, const FixedValues &fixed) override
    {
      grounds.clear();
      collectively(method.mesh.communicator(), [&] {
        CellSystem         local;
        std::vector<Index> dofs;
        for (Index c = 0; c < method.mesh.n_cells() && pieces.exist(); ++c)
          if (pieces.is_grounded(c))
            {
              const Index element = method.element_of(c);
              get_local_dofs(method.dof_handler, element, dofs);
              local.clear(dofs.size());
              method.worker(Discretization<dim>::Part::system)(
                {method.dof_handler, element}, local.matrix, local.rhs);
              Index i = 0;
              while (i + 1 < dofs.size() && fixed.is_fixed[dofs[i]])
                ++i;
              grounds.push_back({c, dofs[i], local.matrix(i, i)});
            }
      });
    }

    void
    add_to_matrix(TermMatrix &matrix) const override
    {
      for (const auto &[cell, dof, conductance] : grounds)
        matrix.blocks.push_back({cell, {dof}, FullMatrix<double>(1, 1, &conductance)});
    }

    void
    add_to_guess(InitialGuess &guess) const override
    {
      for (const auto &[cell, dof, conductance] : grounds)
        {
          guess.add_conductance(dof, conductance, 0);
          guess.ground(dof);
        }
    }

    void
    add_outflows(const Potential &u, std::vector<TermOutflow> &outflows) override
    {
      for (const auto &[cell, dof, conductance] : grounds)
        {
          const double flow = conductance * u.above(dof, 0);
          outflows.push_back({cell, dof, flow, std::abs(flow)});
        }
    }

    /// The zero mean is no datum that u would be drawn to.
    void
    widen(AllowedRange &range) const override
    {
      if (pieces.exist())
        range.include_all();
    }

  private:
    struct Ground
    {
      Index  cell, dof;
      double conductance;
    };

    const FloatingPieces<dim> &pieces;
    std::vector<Ground>        grounds;
  };
} // namespace MFD::internal
