#pragma once

#include <mfdeal/numerics/solution.h>
#include <mfdeal/solvers/problem.h>

namespace MFD
{
  /// Where water enters the model, or leaves it: a side, a well, or else the sources, reaction and
  /// storage of all cells.
  struct FlowEnd
  {
    /// The boundary id, if it is a side.
    std::optional<BoundaryId> side = {};

    /// The name, if it is a well.
    std::string well = {};

    /// The water that passes it per time.
    double flow = 0;

    /// The pore volume that this water sweeps.
    double volume = 0;
  };

  /// The water that passes from one inlet to one outlet.
  struct FlowPair
  {
    /// The place in FlightTimes::inlets.
    Index inlet = 0;

    /// The place in FlightTimes::outlets.
    Index outlet = 0;

    /// Its volume per time.
    double flow = 0;

    /// The pore volume that it sweeps. Over the #flow, that is its mean travel time.
    double volume = 0;
  };

  /// How long the water travels, and from where to where. The arrays are on the owned cells of the
  /// finest mesh, and all else is the same on all ranks.
  struct FlightTimes
  {
    /// The mean time since the water in each cell has entered the model. It is infinite in cells
    /// that no water passes on its way from an inlet to an outlet.
    std::vector<double> from_inflow;

    /// The mean time until it leaves.
    std::vector<double> to_outflow;

    /// For each cell, the inlet that most of its water comes from, or invalid_index.
    std::vector<Index> main_inlets;

    /// The outlet that most of it goes to.
    std::vector<Index> main_outlets;

    /// Where water enters.
    std::vector<FlowEnd> inlets;

    /// Where it leaves. A side may be both.
    std::vector<FlowEnd> outlets;

    /// Those with more than 1e-9 of the #flow, by inlet and then by outlet.
    std::vector<FlowPair> pairs;

    /// The water that passes through the model per time.
    double flow = 0;

    /// That of the active cells.
    double pore_volume = 0;

    /// Its part in the cells with infinite times.
    double stagnant_volume = 0;

    /// The time of flight of what leaves, weighted by its flow. It is the swept pore volume over
    /// the #flow, or 0 if nothing flows.
    double mean_travel_time = 0;
  };

  /**
   * Solves @f$ q \cdot \nabla \tau = \phi @f$ along the flux q of a @p flow and against it, by
   * upwinding in one ordered sweep, and follows the water of each inlet and outlet likewise. The
   * flow is a solution of the @p problem with face fluxes. Collective.
   *
   *     const MFD::FlightTimes times = MFD::time_of_flight<3>(mesh, problem, flow, 0.25);
   */
  template <int dim>
  FlightTimes
  time_of_flight(const Mesh<dim>              &mesh,
                 const Problem<dim>           &problem,
                 const Solution<dim>          &flow,
                 const ScalarCoefficient<dim> &porosity);
} // namespace MFD
