#pragma once

#include "solvers/conduits/conduits.h"
#include "solvers/wells/well_modes.h"
#include "term.h"

namespace MFD::internal
{
  /**
   * The wells and the connections between cells. They are one term, since flows that meet in a cell
   * raise each other's u. The matrix gets each connection, and each well within each element, as if
   * it were alone. The rest of the Network is applied beside it.
   */
  template <int dim>
  class ConduitTerm : public Term<dim>
  {
  public:
    /// Collective.
    ConduitTerm(const Discretization<dim> &method, KeptWells<dim> &wells)
      : method(method)
      , conduits(method, wells)
      , modes(method.problem.wells, !method.problem.transient, method.settings.solver.tolerance)
    {
    }

    void
    connect(Connectivity<dim> &pieces) const override;
    void
    update(const Discretization<dim> &, const FixedValues &fixed) override;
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

    bool
    revise(const Solution<dim> &solution) override
    {
      return modes.revise(solution.wells);
    }

  private:
    /// Calls visit(link number, source, sign of the inflow) for the ends of links on this rank.
    template <typename Visitor>
    void
    for_each_end(const Visitor &visit) const;

    /// For each well, the mean of the @p values of its ports, weighted by their conductances.
    std::vector<double>
    means_by_well(const std::vector<double> &values) const;

    /// For each link, the value where it starts less that where it ends.
    std::vector<double>
    drops(const std::vector<double> &at_ports, const std::vector<double> &in_wells) const;

    void
    report_wells(const std::vector<double> &shifts, Solution<dim> &solution) const;

    void
    vmult_add(const double *argument, double *result) const;

    void
    add_cell_flows(const std::function<double(Index)>       &value_of,
                   const std::function<void(Index, double)> &give) const;

    const Discretization<dim> &method;
    Conduits<dim>              conduits;
    WellModes<dim>             modes;
    Network                    network;

    /// The same without the resistances within the cells, once it has been needed.
    mutable std::optional<Network> outer_network;

    /// The links of the network that come from wells, which are its first.
    Index n_perforations = 0;

    /// By well: the control of its mode.
    std::vector<WellControl> controls;

    /// By contact of a well, shut or not: its share in the well's conductance.
    std::vector<double> contact_shares;

    /// By link, the share of Network::local_inverse that is in the matrix.
    std::vector<double> assembled_shares;

    /// At the last iterate: the network's state, and the references of the wells.
    Network::State      state;
    std::vector<double> references;
  };
} // namespace MFD::internal
