#pragma once

#include "domain.h"

namespace MFD::CLI
{
  /**
   * What joins the sides that --periodic names, and those that the @p file calls periodic unless
   * they are given a condition. Empty if there are none. A run that @p needs_triangulation joins
   * nothing.
   */
  template <int dim>
  typename Domain<dim>::SideJoiner
  periodic_sides(const Options &options, const MeshFile &file, bool needs_triangulation);
} // namespace MFD::CLI
