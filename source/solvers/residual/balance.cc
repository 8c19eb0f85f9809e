#include "balance.h"

#include "base/communication.h"
#include "base/huge_pages.h"

namespace MFD::internal
{
  namespace
  {
    constexpr double epsilon = std::numeric_limits<double>::epsilon();
  } // namespace

  Balance::Balance(Layout                dofs,
                   std::vector<char>     one,
                   const BoundaryData   &boundary,
                   std::vector<char>     is_on_rim,
                   std::vector<Coupling> entries)
    : one(std::move(one))
    , layout(std::move(dofs))
    , boundary(boundary)
    , is_on_rim(std::move(is_on_rim))
    , couplings(std::move(entries))
  {
    const bool has_transfer =
      std::any_of(boundary.terms.begin(), boundary.terms.end(), [](const FaceTerm &term) {
        return !term.transfer.empty();
      });
    if (!on_any_rank(has_transfer, layout->get_mpi_communicator()))
      return;
    cell_diagonal.reinit(layout);
    face_diagonal.reinit(layout);
    for (const auto &[row, column, value] : couplings)
      if (row == column)
        cell_diagonal.local_element(row) += std::abs(value);
    for (const FaceTerm &term : boundary.terms)
      for (Index i = 0; i < term.transfer.m(); ++i)
        face_diagonal.local_element(term.dofs[i]) += std::abs(term.transfer(i, i));
    for (Vector *diagonal : {&cell_diagonal, &face_diagonal})
      {
        add_ghosts(*diagonal);
        update_ghosts(*diagonal);
      }
  }

  void
  Balance::set_rim_rows(const std::vector<std::pair<Index, double>> &loads,
                        std::vector<double>                         &values) const
  {
    Vector sums;
    set_to_zero(sums, layout);
    for (const auto &[row, value] : loads)
      sums.local_element(row) += value;
    add_ghosts(sums);
    values.resize(layout->locally_owned_size());
    for (Index i = 0; i < values.size(); ++i)
      if (is_on_rim[i])
        values[i] = sums.local_element(i);
  }

  std::vector<double>
  Balance::leak() const
  {
    Vector sums;
    set_to_zero(sums, layout);
    std::copy(sinks.begin(), sinks.end(), sums.begin());
    for (const auto &[row, column, value] : couplings)
      if (boundary.is_fixed[column] && one[column])
        sums.local_element(row) -= value;
    for (const FaceTerm &term : boundary.terms)
      for (Index i = 0; i < term.transfer.m(); ++i)
        for (Index j = 0; j < term.transfer.n(); ++j)
          if (!boundary.is_fixed[term.dofs[j]] && one[term.dofs[j]])
            sums.local_element(term.dofs[i]) += term.transfer(i, j);
    add_ghosts(sums);
    for (const auto &[dof, value] : boundary.fixed_values)
      sums.local_element(dof) = 0;
    return large_copy(sums);
  }

  void
  Balance::subtract_face_terms(const Potential &u, Vector &sums, Vector &gross)
  {
    term_flows.clear();
    for (const FaceTerm &term : boundary.terms)
      {
        double &total = term_flows.emplace_back();
        for (Index i = 0; i < term.dofs.size(); ++i)
          {
            double outflow = term.given[i], size = std::abs(outflow) + term.cancelled;
            for (Index j = 0; j < term.transfer.n() && !term.is_well(); ++j)
              {
                const double part =
                  term.transfer(i, j) * u.above(term.dofs[j], one[term.dofs[j]] * term.level);
                outflow += part;
                size += std::abs(part);
              }
            sums.local_element(term.dofs[i]) -= outflow;
            if (!term.transfer.empty())
              gross.local_element(term.dofs[i]) += size;
            total += one[term.dofs[i]] * outflow;
          }
      }
  }

  /// Gives each Robin face the part of the residual that a Jacobi step would send through it. So a
  /// stiff face reports the cells' side of the balance, and a weak one its own formula.
  void
  Balance::settle_robin_flows(const Vector &residual)
  {
    for (Index t = 0; t < boundary.terms.size(); ++t)
      {
        const FaceTerm &term = boundary.terms[t];
        for (Index i = 0; i < term.transfer.m() && !term.is_well(); ++i)
          if (const Index dof = term.dofs[i]; one[dof] && !boundary.is_fixed[dof])
            term_flows[t] += residual.local_element(dof) * std::abs(term.transfer(i, i)) /
                             (cell_diagonal.local_element(dof) + face_diagonal.local_element(dof));
      }
  }

  Defect
  Balance::evaluate(const Potential           &u,
                    ConservativeMatrix *const  matrix,
                    const std::vector<double> &weights,
                    Vector                    &residual)
  {
    const bool has_transfer = face_diagonal.size() > 0;
    Vector     gross, face_gross;
    set_to_zero(residual, layout);
    set_to_zero(gross, layout);
    if (has_transfer)
      face_gross.reinit(layout);
    double crossing = 0;
    for (std::size_t k = 0; k < couplings.size(); ++k)
      {
        const auto &[row, column, value] = couplings[k];
        const auto [rise, share]         = jumps.empty() ? CouplingJump{} : jumps[k];
        const Index  r                   = reference_row(one, row);
        double       lost                = -one[column] * u.high.local_element(r);
        const double step                = two_sum(u.high.local_element(column), lost);
        const double flow =
          value * ((step + rise) +
                   (lost + (u.low.local_element(column) - one[column] * u.low.local_element(r))));
        residual.local_element(row) -= flow;
        gross.local_element(row) += std::abs(flow);
        crossing += share * flow;
      }
    subtract_face_terms(u, residual, face_gross);
    add_ghosts(residual);
    add_ghosts(gross);
    if (has_transfer)
      add_ghosts(face_gross);
    if (matrix != nullptr)
      matrix->subtract_flows(u, is_on_rim, residual.begin(), gross.begin());

    const auto sum_rows = [&](const Index begin, const Index end) {
      double error = 0, error_noise = 0, resolution = 0, loss = 0, loss_noise = 0, inner_flow = 0,
             outer_flow = 0;
      for (Index i = begin; i < end; ++i)
        {
          const double source = load.empty() ? 0 : load[i],
                       sink =
                         sinks.empty() ? 0 : sinks[i] * u.above(reference_row(one, i), sink_level);
          const double r = residual.local_element(i) += source - sink;
          const double noise =
            epsilon * (gross.local_element(i) + std::abs(source) + std::abs(sink));
          inner_flow +=
            one[i] * (hidden_flow ? std::abs(source - sink) : std::abs(source) + std::abs(sink));
          loss_noise += noise;

          if (boundary.is_fixed[i])
            {
              outer_flow += one[i] * std::abs(r);
              continue;
            }

          // The rounding of a Robin face's formula drops out of its flow, as far as that is
          // settled.
          const double face_noise = has_transfer ? 4 * epsilon * face_gross.local_element(i) : 0;
          const double excused    = std::min(std::abs(r), face_noise);
          loss += std::abs(r) - excused;
          if (excused > 0)
            loss += excused * cell_diagonal.local_element(i) /
                    (cell_diagonal.local_element(i) + face_diagonal.local_element(i));
          const double weight = weights.empty() ? 0 : weights[i];
          error += std::pow(weight * r, 2);
          error_noise += std::pow(weight * (noise + face_noise), 2);
          resolution += std::pow(4 * epsilon * u.low.local_element(i), 2);
        }
      return std::array{error, error_noise + resolution, loss, loss_noise, inner_flow, outer_flow};
    };
    std::vector<double> totals = {0, 0, 0, 0, 0, 0, crossing};
    for (const auto &sums : split_vector(layout->locally_owned_size()).collect(sum_rows))
      std::transform(sums.begin(), sums.end(), totals.begin(), totals.begin(), std::plus<>());
    double &inner_flow = totals[4], &outer_flow = totals[5];

    update_ghosts(residual);
    settle_robin_flows(residual);
    flows.at_fixed.clear();
    for (const auto &[dof, value] : boundary.fixed_values)
      flows.at_fixed.push_back(std::exchange(residual.local_element(dof), 0));
    residual.zero_out_ghost_values();
    flows.through_faces.clear();
    for (Index t = 0; t < boundary.terms.size(); ++t)
      if (boundary.terms[t].face != invalid_index)
        flows.through_faces.emplace_back(boundary.terms[t].face, term_flows[t]);
    for (Index t = 0; t < boundary.terms.size(); ++t)
      if (boundary.terms[t].is_well())
        inner_flow += std::abs(term_flows[t]);
      else if (boundary.terms[t].face != invalid_index)
        outer_flow += std::abs(term_flows[t]);
    all_reduce(totals, MPI_SUM, layout->get_mpi_communicator());
    flows.gross_outer = totals[5] + 2 * std::abs(totals[6]);
    return {std::sqrt(totals[0]),
            std::sqrt(totals[1]),
            totals[2],
            totals[3],
            0.5 * (totals[4] + flows.gross_outer + hidden_flow.value_or(0))};
  }
} // namespace MFD::internal
