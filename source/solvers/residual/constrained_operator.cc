#include "constrained_operator.h"

namespace MFD::internal
{
  template <int dim>
  ConstrainedOperator<dim>::ConstrainedOperator(const Model<dim>       &model,
                                                const CellBalance<dim> &cells)
    : cells(cells)
    , terms(model.terms())
    , term_matrix(model.term_matrix())
    , fixed(model.fixed())
    , constant_mode(model.method().constant_mode)
    , layout(model.method().dof_handler.partitioner())
  {
    if (!term_matrix.vmult_adds.empty())
      for (Vector *vector : {&term_argument, &term_result})
        set_to_zero(*vector, layout);
  }

  template <int dim>
  void
  ConstrainedOperator<dim>::mask(double *const owned) const
  {
    for (const auto &[dof, value] : fixed.values)
      if (dof < layout->locally_owned_size())
        owned[dof] = 0;
  }

  template <int dim>
  void
  ConstrainedOperator<dim>::vmult(ConservativeMatrix &matrix,
                                  const double       *argument,
                                  double             *result)
  {
    matrix.multiply(argument, result);
    if (term_matrix.vmult_adds.empty())
      return; // the assembled matrix does not couple the fixed values to the others
    const Index n_owned = layout->locally_owned_size();
    copy_entries(argument, n_owned, term_argument.begin());
    mask(term_argument.begin());
    update_ghosts(term_argument);
    for (const auto &vmult_add : term_matrix.vmult_adds)
      vmult_add(term_argument.begin(), term_result.begin());
    add_ghosts(term_result);
    split_vector(n_owned).for_each([result, sums = term_result.begin()](const Index i) {
      result[i] += std::exchange(sums[i], 0);
    });
    mask(result);
  }

  template <int dim>
  Defect
  ConstrainedOperator<dim>::evaluate(const Potential           &u,
                                     ConservativeMatrix *const  matrix,
                                     const std::vector<double> &weights,
                                     Vector                    &residual)
  {
    flows = {};
    for (const auto &term : terms)
      term->add_outflows(u, flows.of_terms);
    set_to_zero(residual, layout);
    set_to_zero(cell_sizes, layout);
    for (const TermOutflow &outflow : flows.of_terms)
      residual.local_element(outflow.dof) -= outflow.flow;
    if (cells.whole_diagonal.size() > 0)
      {
        set_to_zero(term_sizes, layout);
        for (const TermOutflow &outflow : flows.of_terms)
          term_sizes.local_element(outflow.dof) += outflow.size;
        add_ghosts(term_sizes);
      }
    auto [periodic_flow, gross_inner] = cells.subtract_flows(u, matrix, residual, cell_sizes);

    RowSums all;
    for (const RowSums &part : split_vector(layout->locally_owned_size())
                                 .collect([&](const Index begin, const Index end) {
                                   return measure_rows(begin, end, u, weights, residual);
                                 }))
      all = {all.error_square + part.error_square,
             all.error_noise_square + part.error_noise_square,
             all.mass_error + part.mass_error,
             all.mass_noise + part.mass_noise,
             all.gross_fixed + part.gross_fixed};
    flows.gross_inner = gross_inner;
    flows.gross_outer = all.gross_fixed;
    count_flows(residual);
    cell_sizes.reinit(0);

    sum_over_ranks({&all.error_square,
                    &all.error_noise_square,
                    &all.mass_error,
                    &all.mass_noise,
                    &periodic_flow,
                    &flows.gross_outer,
                    &flows.gross_inner,
                    &flows.gross_cancelled,
                    &flows.drawdown_square},
                   layout->get_mpi_communicator());
    flows.gross_outer += 2 * std::abs(periodic_flow); // it leaves, and enters again
    return {std::sqrt(all.error_square),
            std::sqrt(all.error_noise_square),
            all.mass_error,
            all.mass_noise,
            0.5 * (flows.gross_inner + flows.gross_outer + flows.gross_cancelled)};
  }

  template <int dim>
  typename ConstrainedOperator<dim>::RowSums
  ConstrainedOperator<dim>::measure_rows(const Index                begin,
                                         const Index                end,
                                         const Potential           &u,
                                         const std::vector<double> &weights,
                                         const Vector              &residual) const
  {
    constexpr double epsilon = std::numeric_limits<double>::epsilon();
    // A term's flow, and an update of u, each take a few operations that round.
    constexpr double few_roundings = 4 * epsilon;
    const bool       has_blocks    = term_sizes.size() > 0;
    RowSums          sums;
    for (Index i = begin; i < end; ++i)
      {
        const double size       = std::abs(residual.local_element(i)),
                     cell_noise = epsilon * cell_sizes.local_element(i);
        sums.mass_noise += cell_noise;
        if (fixed.is_fixed[i])
          {
            sums.gross_fixed += constant_mode[i] * size;
            continue;
          }

        // Of the rounding of a term's formula, only the cells' share is lost: the term's flow is
        // corrected by the rest.
        const bool   has_block  = has_blocks && cells.whole_diagonal.local_element(i) > 0;
        const double term_noise = has_block ? few_roundings * term_sizes.local_element(i) : 0;
        const double rounding   = std::min(size, term_noise);
        sums.mass_error += size - rounding;
        if (has_block)
          sums.mass_error +=
            rounding * cells.cell_diagonal.local_element(i) / cells.whole_diagonal.local_element(i);
        const double weight = weights.empty() ? 0 : weights[i];
        sums.error_square += std::pow(weight * size, 2);
        // The two parts of u resolve it to the square of epsilon, even while the low one is zero.
        const double resolution =
          std::abs(u.low.local_element(i)) + epsilon * std::abs(u.high.local_element(i));
        sums.error_noise_square +=
          std::pow(weight * (cell_noise + term_noise), 2) + std::pow(few_roundings * resolution, 2);
      }
    return sums;
  }

  /// Moves the fixed rows of @p residual into the flows, and lets the terms add theirs.
  template <int dim>
  void
  ConstrainedOperator<dim>::count_flows(Vector &residual)
  {
    update_ghosts(residual);
    for (const auto &[dof, value] : fixed.values)
      flows.at_fixed.push_back(std::exchange(residual.local_element(dof), 0));
    const auto jacobi_step = [&](const Index dof) {
      return fixed.is_fixed[dof] ?
               0 :
               residual.local_element(dof) / cells.whole_diagonal.local_element(dof);
    };
    for (const auto &term : terms)
      term->count_flows(jacobi_step, flows);
    residual.zero_out_ghost_values();
  }

  template class ConstrainedOperator<2>;
  template class ConstrainedOperator<3>;
} // namespace MFD::internal
