#pragma once

#include "ports.h"
#include "solvers/wells/completions.h"
#include "solvers/wells/kept_wells.h"

namespace MFD::internal
{
  /// For each end of the @p connections, the owned cell of @p mesh that holds it, or invalid_index.
  /// Collective.
  template <int dim>
  std::vector<Index>
  owned_ends(const Mesh<dim> &mesh, const std::vector<Connection> &connections);

  /// The wells and connections of a problem as links between ports. The same on all ranks.
  template <int dim>
  class Conduits
  {
  public:
    /// Finds the perforations with their indices, unless the @p wells have them already, and the
    /// connections' cells. Collective.
    Conduits(const Discretization<dim> &method, KeptWells<dim> &wells);

    /// The Network with the method's present data, and with these @p controls in the wells that are
    /// not shut. Collective.
    Network
    update(const FixedValues &fixed, const std::vector<WellControl> &controls);

    /// The Network of some @p open links, whose ports have these @p resistances and the mutual
    /// ones.
    Network
    with_resistances(std::vector<Network::Link> open,
                     std::vector<char>          has_rate,
                     Network::Rows              resistances) const;

    KeptWells<dim>                         &wells;
    Ports<dim>                              ports;
    std::shared_ptr<const Completions<dim>> completions;

    /// Those of the completions, and of their mutual resistances.
    std::vector<typename Completions<dim>::Doubt> doubts;

    /// The wells' contacts come first, and then the connections that can carry a flow.
    std::vector<Network::Link> links;

    /// For each of the other links, its place in Problem::connections.
    std::vector<Index> connections;

  private:
    void
    add_wells();
    void
    add_connections();

    const Discretization<dim> &method;

    /// Between the ports of wells that lie near each other. Each contact has the port of its own
    /// number.
    std::vector<SparseCholesky::Entry> mutual;
  };
} // namespace MFD::internal
