#pragma once

#include <mfdeal/lac/multigrid.h>

namespace MFD::internal
{
  /**
   * The patches that this rank hosts, of the degrees of freedom of Space::faces. Thin cells that
   * lie on top of each other form a line. A patch has the faces along two adjacent lines and
   * between them, or those along one line and between it and the boundary or cells that are in no
   * line.
   */
  template <int dim>
  Lists<DoFIndex>
  line_patches(const DoFHandler<dim> &faces, const CellDiffusion<dim> &diffusion);
} // namespace MFD::internal
