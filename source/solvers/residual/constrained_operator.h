#pragma once

#include "cell_balance.h"
#include "lac/krylov/convergence.h"
#include "solvers/model/model.h"

namespace MFD::internal
{
  /**
   * The equations of the free unknowns: it joins the cells and the terms, and it alone keeps them
   * from the fixed values. The mass balance of a degree of freedom is the residual where u is free,
   * and the flow out of the model where it is fixed. Everything is collective.
   */
  template <int dim>
  class ConstrainedOperator
  {
  public:
    /// For the present state of the @p model, whose @p cells these are. Both must outlive it.
    ConstrainedOperator(const Model<dim> &model, const CellBalance<dim> &cells);

    /// Sets @p residual, which is zero in the fixed rows, and the #flows at @p u. It measures them
    /// with the inverse of the diagonal as @p weights, unless that is empty. See CellBalance for a
    /// null @p matrix.
    Defect
    evaluate(const Potential           &u,
             ConservativeMatrix        *matrix,
             const std::vector<double> &weights,
             Vector                    &residual);

    /// Sets @p result to the product of the assembled @p matrix and the rest of the terms with @p
    /// argument, on the free unknowns.
    void
    vmult(ConservativeMatrix &matrix, const double *argument, double *result);

    /// Sets the fixed ones among the @p owned entries of a vector to zero. Not collective.
    void
    mask(double *owned) const;

    /// At the last u that was evaluated. The sums are over all ranks.
    Flows flows;

  private:
    /// The sums over some rows that a Defect is made of.
    struct RowSums
    {
      double error_square = 0, error_noise_square = 0, mass_error = 0, mass_noise = 0,
             gross_fixed = 0;
    };

    RowSums
    measure_rows(Index                      begin,
                 Index                      end,
                 const Potential           &u,
                 const std::vector<double> &weights,
                 const Vector              &residual) const;
    void
    count_flows(Vector &residual);

    const CellBalance<dim>  &cells;
    const Terms<dim>        &terms;
    const TermMatrix        &term_matrix;
    const FixedValues       &fixed;
    const std::vector<char> &constant_mode;
    const Layout             layout;

    /// By row, the sums of the sizes of the cells' flows and of the terms'. They set the rounding
    /// level.
    Vector cell_sizes, term_sizes;

    /// The argument and the result of TermMatrix::vmult_adds.
    Vector term_argument, term_result;
  };
} // namespace MFD::internal
