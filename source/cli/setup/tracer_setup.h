#pragma once

#include <mfdeal/transport/tracer.h>

#include "cli/options/expression.h"
#include "domain.h"

namespace MFD::CLI
{
  /// The options that describe the steady flow of `mfdeal transport`. Throws if the @p given ones
  /// do not fit together.
  Options
  options_of_flow(const Options &given);

  /// The tracer that the options describe. Collective.
  template <int dim>
  class TracerSetup
  {
  public:
    /// In a flow with these @p wells.
    TracerSetup(const Options &options, const Domain<dim> &domain, const Wells<dim> &wells);

    /// Those of --inflow at a @p time.
    Inflows<dim>
    inflows_at(double time) const;

    /// Notes the names in --inflow by which no water of the @p flow enters.
    void
    note_idle_inflows(const Solution<dim> &flow) const;

    /// With the inflows at t = 0.
    Tracer<dim> tracer;

    TransportSettings<dim> settings;

  private:
    /// One entry of --inflow, and all that it holds for.
    struct Entry
    {
      std::string           name;
      Expression            formula;
      std::set<BoundaryId>  sides       = {};
      std::set<std::string> wells       = {};
      bool                  has_sources = false;
    };

    void
    read_inflows(const Options &options);

    const Domain<dim> &domain;
    const Wells<dim>  &wells;

    /// The one without a name comes first, so that the others replace it.
    std::vector<Entry> entries;
  };
} // namespace MFD::CLI
