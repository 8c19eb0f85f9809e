#pragma once

#include "site_frame.h"

namespace MFD::internal
{
  /// The layers above and below a @p site in the cell @p own, along a unit @p normal in its
  /// coordinates. Heights count from its middle, and K from Site::shape. Far layers are merged. The
  /// column ends at a seal unless it @p passes_seals.
  template <int dim>
  RockColumn
  column_at(const Surroundings<dim> &rock,
            Index                    own,
            const Site<dim>         &site,
            const Tensor<1, dim>    &normal,
            bool                     passes_seals);
} // namespace MFD::internal
