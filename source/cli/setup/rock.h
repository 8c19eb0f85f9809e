#pragma once

#include <mfdeal/io/table.h>

#include "domain.h"

namespace MFD::CLI
{
  DeckAxes
  deck_axes(const Options &options);

  /// K as the options or a deck give it. A table is read, and its notes printed, only once for all
  /// meshes. Collective.
  template <int dim>
  class Rock
  {
  public:
    explicit Rock(const Options &options);

    /// Gives @p problem its K on the domain's mesh, and a deck's barriers.
    void
    apply(const Domain<dim> &domain, Problem<dim> &problem);

  private:
    CellArray
    table_on(const Domain<dim> &domain);

    const Options &options;

    /// Its rows are on rank 0.
    std::optional<DiffusionTable<dim>> table;
  };
} // namespace MFD::CLI
