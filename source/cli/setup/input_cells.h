#pragma once

#include <deal.II/grid/tria.h>

#include "mesh_source.h"

namespace MFD::CLI
{
  /// The cells of a MeshSource before they become a Mesh: a list, a Triangulation, or both.
  template <int dim>
  struct InputCells
  {
    /// Makes cells periodic, and returns notes on that.
    using SideJoiner = std::function<std::vector<std::string>(CellList<dim> &)>;

    /// Generates the cells of a @p source, or takes them out of its file and adds to its notes. See
    /// Domain for the other arguments. It does not communicate.
    void
    make(MeshSource       &source,
         const Options    &options,
         bool              wants_triangulation,
         const SideJoiner &join_sides);

    /// Replaces the Triangulation, which all ranks hold, by one that is spread over them.
    /// Collective.
    void
    spread_triangulation();

    /// Refines the Triangulation as the @p source says. Collective if it is spread.
    void
    refine(const MeshSource &source);

    GlobalIndex
    size() const
    {
      return triangulation ? triangulation->n_active_cells() : list.n_cells();
    }

    CellList<dim>                               list;
    std::unique_ptr<dealii::Triangulation<dim>> triangulation;
    std::string                                 why_no_triangulation =
      "Voronoi cells are polytopes, and deal.II has no element for them.";
  };
} // namespace MFD::CLI
