#pragma once

#include "term.h"

namespace MFD::internal
{
  /**
   * The connections between cells. Let y hold what the connected cells' values would be without
   * them, R the cells' own resistances to a source, and B take the difference along each
   * connection. Then their flows q solve
   *
   *     Z q = B y,   Z = diag(1 / T) + B R B^T.
   *
   * Z is small, and every rank factorizes it. The matrix gets the flows by the diagonal of Z, which
   * is all of it unless connections meet in a cell, and the rest is applied beside it.
   */
  template <int dim>
  class ConnectionTerm : public Term<dim>
  {
  public:
    /// Finds the cells. The @p other terms' junctions tell which have a source already. Collective.
    ConnectionTerm(const Discretization<dim> &method, const Connectivity<dim> &others);

    void
    connect(Connectivity<dim> &pieces) const override;
    void
    update(const Discretization<dim> &, const FixedValues &fixed) override;
    void
    add_to_matrix(TermMatrix &matrix) const override;
    void
    add_outflows(const Potential &u, std::vector<TermOutflow> &outflows) override;
    void
    count_flows(const std::function<double(Index)> &, Flows &flows) const override;
    void
    report(const std::vector<double> &, Solution<dim> &solution) const override;

  private:
    /// A cell with connections. All ranks list all of them.
    struct Port
    {
      /// Its number on its owner, and invalid_index on the other ranks.
      Index cell = invalid_index;

      /// Whether another term has a source in it; known to the owner.
      bool is_taken = false;

      /// Empty on the other ranks, and where the cell is cut off.
      std::optional<PointSource> source = {};

      /// Those of the source on the free degrees of freedom, and its resistance.
      std::vector<FarWeight> weights    = {};
      double                 resistance = 0;
    };

    /// A connection that can carry a flow.
    struct Link
    {
      /// Its place in Problem::connections.
      Index                connection;
      std::array<Index, 2> ports;

      /// One over its diagonal entry of Z, and its flow at the last iterate.
      double conductance = 0, flow = 0;
    };

    void
    share_ports(const FixedValues &fixed);
    void
    factorize();
    std::vector<double>
    at_ports(const std::function<double(Index, const PointSource &)> &value_of) const;
    void
    vmult_add(const double *argument, double *result) const;

    /// Calls visit(link number, source, sign of the inflow, other port) for the ends on this rank.
    template <typename Visitor>
    void
    for_each_end(const Visitor &visit) const;

    const Discretization<dim> &method;
    std::vector<Port>          ports;
    std::vector<Link>          links;

    /// Applies the inverse of Z, and whether Z is diagonal.
    LinearMap solve_for_flows;
    bool      is_diagonal = true;
  };
} // namespace MFD::internal
