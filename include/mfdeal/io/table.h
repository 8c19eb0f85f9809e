#pragma once

#include <mfdeal/base/types.h>

#include <string>
#include <vector>

namespace MFD
{
  /**
   * The tensor with 1 (isotropic), 3 (diagonal), 6 (xx, yy, zz, xy, yz, xz) or 9 @p components.
   * In 2D these are cut to the plane, and 2 (diagonal) or 4 components do as well.
   */
  template <int dim>
  SymmetricTensor<2, dim>
  tensor_from_components(const ArrayView<const double> &components);

  /// What a table of diffusion tensors holds.
  template <int dim>
  struct DiffusionTable
  {
    /// One per row.
    std::vector<SymmetricTensor<2, dim>> tensors;

    /// What the user should know about how it was read.
    std::vector<std::string> notes;
  };

  /**
   * Reads a table with one row per cell, plain or gzipped. Its columns are those of
   * tensor_from_components(), or are named in a header. It may also hold the keywords PERMX, PERMY
   * and PERMZ of a deck. doc/meshes.md lists the accepted forms.
   */
  template <int dim>
  DiffusionTable<dim>
  read_diffusion_table(const std::string &path);
} // namespace MFD
