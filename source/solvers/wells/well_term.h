#pragma once

#include "completions.h"
#include "solvers/terms/term.h"

namespace MFD::internal
{
  /**
   * The wells. Perforation i gives off q_i = (u_bore - u_i) / r_i, where u_i is what its cell would
   * have without that flow. Eliminating u_bore couples all cells of a well. So the matrix only gets
   * a block in each cell, like that of a Robin face, and the rest is applied beside it.
   */
  template <int dim>
  class WellTerm : public Term<dim>
  {
  public:
    /// Finds the perforations and their indices. Collective.
    explicit WellTerm(const Discretization<dim> &method);

    void
    connect(Connectivity<dim> &pieces) const override;
    void
    update(const Discretization<dim> &, const FixedValues &) override;
    void
    add_to_matrix(TermMatrix &matrix) const override;
    void
    add_to_guess(InitialGuess &guess) const override;
    void
    add_outflows(const Potential &u, std::vector<TermOutflow> &outflows) override;
    void
    count_flows(const std::function<double(Index)> &, Flows &flows) const override;
    void
    widen(AllowedRange &range) const override;
    void
    report(const std::vector<double> &shifts, Solution<dim> &solution) const override;

  private:
    /// A Completion in terms of the degrees of freedom.
    struct Contact
    {
      Index       well;
      PointSource source;

      /// r_i: those of the Completion and of the source, in series.
      double resistance, resistance_per_skin;

      /// q_i at the last iterate.
      double flow = 0;
    };

    struct Bore
    {
      /// The rate is this times the drop from the well's u to the mean of the u_i.
      double
      index() const;

      WellControl control;

      /// The sum of the 1 / r_i, and a resistance that is not positive in series with them.
      double conductance = 0, series_resistance = 0;

      /// The share of the 1 / r_i that is in the matrix.
      double assembled_share = 1;

      /// At the last iterate.
      WellState state = {};
    };

    void
    make_resistances_positive();

    /// For each well, the mean of value_of(contact), weighted by the 1 / r_i. Collective.
    std::vector<double>
    means(const std::function<double(const Contact &)> &value_of) const;

    void
    vmult_add(const double *argument, double *result) const;

    const Discretization<dim>         &method;
    const std::vector<Completion<dim>> completions;
    std::vector<Contact>               contacts;
    std::vector<Bore>                  bores;
  };
} // namespace MFD::internal
