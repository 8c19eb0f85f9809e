#pragma once

#include <mfdeal/base/lists.h>

#include "base/eigen.h"

namespace MFD::internal
{
  /**
   * The algebra of wells and connections, which is small and which every rank does whole. Links
   * carry flows q into ports, from other ports or from wells. Let y hold what u would be at the
   * ports without these flows, R the ports' resistances to them, and B add up the flows by port.
   * With u = v in the wells' bores, which C gives to their links,
   *
   *     Z q = C v - B^T y,   Z = diag(r) + B^T R B.
   *
   * A well adds one equation: its rate C^T q is given, or v is.
   */
  class Network
  {
  public:
    struct Link
    {
      /// Where the flow comes from: one of the two is invalid_index.
      Index well, from_port;
      Index to_port;

      /// r, which is positive.
      double resistance;
    };

    /// The entries of a sparse matrix with their columns.
    using Rows = std::vector<std::vector<std::pair<Index, double>>>;

    Network() = default;

    /// Factorizes, with R as the @p resistances. Z must be positive definite.
    Network(std::vector<Link> links, std::vector<char> has_rate, const Rows &resistances);

    struct State
    {
      /// q, by link.
      std::vector<double> flows;

      /// By well: v less the reference that the drops were taken from.
      std::vector<double> rises;
    };

    /// The state at these @p rates, by well, and these @p drops of y along the links. A drop from a
    /// well starts at a reference, which must be its u if that is given.
    State
    solve(std::vector<double> drops, const std::vector<double> &rates) const;

    std::vector<Link> links;

    /// By well, whether its rate is given, so that v is unknown.
    std::vector<char> has_rate;

    /// One over the diagonal of Z.
    std::vector<double> conductances;

    /// By link, a row of an approximate inverse of Z. It inverts the blocks of Z that join
    /// perforations of one well, which lie in one element, and the diagonal elsewhere.
    Rows local_inverse;

    /// Whether that diagonal is all of Z.
    bool is_diagonal = true;

    /// C^T q.
    std::vector<double>
    rates_of(const std::vector<double> &flows) const;

  private:
    void
    factorize_links(const Rows &resistances);
    void
    invert_blocks(const std::vector<SparseCholesky::Entry> &entries);
    void
    factorize_bores();

    /// Z^-1 C v.
    std::vector<double>
    flows_from(const std::vector<double> &rises) const;

    /// Of Z, and of the equations for v.
    SparseCholesky link_factors, bore_factors;
  };
} // namespace MFD::internal
