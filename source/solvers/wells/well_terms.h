#pragma once

#include <mfdeal/numerics/solution.h>
#include <mfdeal/solvers/well.h>

#include "lac/matrices/conservative_matrix.h"
#include "solvers/terms/boundary_data.h"

namespace MFD::internal
{
  /// A Completion in terms of the degrees of freedom. Its flow q enters them as q times the
  /// weights.
  struct WellContact
  {
    /// What the well would see without its own flow, less @p level.
    double
    seen_above(const Potential &u, const std::vector<char> &one, double level) const;

    Index well, cell;

    /// Local numbers.
    std::vector<Index>  dofs;
    std::vector<double> weights;

    /// As in Completion, but to the weighted mean of the degrees of freedom.
    double resistance, per_log;

    /// The cell's own source raises that mean by the bias, and its reaction draws it toward the
    /// anchor by this share.
    double bias = 0, share = 0, anchor = 0;
  };

  /**
   * The wells in the linear system. Their u is eliminated, which couples all cells of a well. The
   * matrix only gets a term in each cell, like that of a Robin face, and the rest is applied beside
   * it.
   */
  class WellTerms
  {
  public:
    /// Collective, like all functions here.
    WellTerms(std::vector<WellContact>        contacts,
              const std::vector<WellControl> &controls,
              Layout                          layout);

    /// Gives @p boundary a term for each contact.
    void
    add_to(BoundaryData &boundary) const;

    /// Computes the flows for @p u, and puts them into the terms of @p boundary.
    void
    update(const Potential &u, const std::vector<char> &one, BoundaryData &boundary);

    /// Adds what the matrix lacks of its product with @p argument to @p result.
    void
    complete_product(const double *argument, double *result);

    /// Whether the system stays positive definite.
    bool
    is_definite() const;

    /// The 2-norm of the drawdowns of the last update(), taken at each degree of freedom of a
    /// contact.
    double
    drawdown() const;

    /// Those of the last update(): for each well, and into each of the @p n_cells.
    WellState
    state(Index well) const;
    std::vector<double>
    cell_flows(Index n_cells) const;

  private:
    struct Bore
    {
      WellControl control;

      /// The sum of the contacts' conductances, and a resistance that is not positive in series
      /// with them.
      double conductance = 0, common_resistance = 0;

      /// The part of the conductances that is in the matrix.
      double assembled = 1;

      WellState state = {};
    };

    void
    lift_resistances();

    /// For each well, the mean of value_of(contact), weighted by the conductances.
    std::vector<double>
    means(const std::function<double(const WellContact &)> &value_of) const;

    /// A well's rate is this times the fall from its u to that mean.
    static double
    index_of(const Bore &bore);

    std::vector<WellContact> contacts;
    std::vector<Bore>        bores;
    std::vector<double>      flows;
    Layout                   layout;

    /// Room for a vector with ghosts; unused on one rank.
    std::array<Vector, 2> buffers;
  };
} // namespace MFD::internal
