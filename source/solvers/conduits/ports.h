#pragma once

#include "network.h"
#include "solvers/methods/discretization.h"
#include "solvers/terms/term_matrix.h"

namespace MFD::internal
{
  /// The points at which wells and connections meet the cells. All ranks list all of them.
  template <int dim>
  class Ports
  {
  public:
    struct Port
    {
      /// Its cell on the rank that owns it, and invalid_index on the others.
      Index      cell;
      Point<dim> point;

      /// If a connection ends here, whose other end needs the #weights: the cell's global index.
      std::optional<GlobalIndex> connected_cell;

      /// Empty on the other ranks, and where the cell is cut off.
      std::optional<PointSource> source = {};

      /// Those of the source on the free degrees of freedom; known to all ranks.
      std::vector<FarWeight> weights = {};
    };

    explicit Ports(const Discretization<dim> &method)
      : method(method)
    {
    }

    /// Asks the method for the sources, and returns their resistances. Collective.
    Network::Rows
    update(const FixedValues &fixed);

    /// value_of(port number, source) for each port, from its owner; zero where it is cut off.
    /// Collective.
    std::vector<double>
    collect(const std::function<double(Index, const PointSource &)> &value_of) const;

    std::vector<Port> list;

  private:
    Network::Rows
    share_resistances();
    void
    share_weights(const FixedValues &fixed);

    const Discretization<dim> &method;
  };
} // namespace MFD::internal
