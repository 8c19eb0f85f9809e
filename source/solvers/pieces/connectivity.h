#pragma once

#include <mfdeal/local/quadrature.h>

#include <functional>
#include <optional>
#include <string>

namespace MFD::internal
{
  /// What the terms of a problem mean for its connected pieces: which they join, on which they fix
  /// the level of u, and what they feed in.
  template <int dim>
  struct Connectivity
  {
    /// Scratch space for the functions below.
    struct Quadratures
    {
      CellQuadrature<dim> in_cell;
      FaceQuadrature<dim> on_face;
    };

    /// The flows into a cell that do not depend on u: their sum, and the sum of their sizes.
    struct GivenFlow
    {
      double net = 0, gross = 0;
    };

    /// A path for the flow outside the mesh, such as a well. It joins the pieces of its cells.
    struct Junction
    {
      /// The owned cells that it touches. Some rank has one.
      std::vector<Index> cells;

      bool fixes_level = false;

      /// The rate of a well, if that is given; and the well's name.
      std::optional<double> inflow = {};
      std::string           name   = {};
    };

    /// The same on all ranks, but for their cells.
    std::vector<Junction> junctions;

    /// Each tells whether a term draws u in an owned cell toward some value.
    std::vector<std::function<bool(Index, Quadratures &)>> level_tests;

    /// Each tells what a term feeds into an owned cell.
    std::vector<std::function<GivenFlow(Index, Quadratures &)>> given_flows;
  };
} // namespace MFD::internal
