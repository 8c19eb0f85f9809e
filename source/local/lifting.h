#pragma once

#include <mfdeal/local/nodal_values.h>
#include <mfdeal/local/quadrature.h>

#include "grid/traversal.h"

namespace MFD::internal
{
  /**
   * Lifts discrete values into one cell at a time, on the simplices that join its facets to a
   * center: the potential v to a continuous linear function, the flux to a Raviart-Thomas field.
   */
  template <int dim>
  class Lifting
  {
  public:
    /// One simplex, with its corners relative to the center.
    struct Cone
    {
      Facet<dim> facet;
      Index      face;
      double     volume;

      /// The gradients of the barycentric coordinates of the facet's corners.
      Tensor<2, dim> slopes;
      Tensor<1, dim> gradient;

      /// To be set before lift_flux(): the mean divergence, and the total flux out through the
      /// facet.
      double divergence, outflow;

      /// The flux is this plus divergence (x - the simplex's centroid) / dim.
      Tensor<1, dim> mean_flux;
    };

    /// Moves to a @p cell that is no agglomerate, and lifts the mesh's @p vertex_values.
    void
    reinit(const CellAccessor<dim> &cell, const std::vector<double> &vertex_values);

    /// Whether all cones have positive volume. If not, they all get the cell's reconstructed
    /// gradient.
    bool
    is_star_shaped() const
    {
      return star_shaped;
    }

    /// The lifted potential at an @p offset from the center within @p cone.
    double
    value(const Cone &cone, const Tensor<1, dim> &offset) const
    {
      return center_value + cone.gradient * offset;
    }

    /// Finds the flux with the cones' divergences and outflows that is closest to -K grad v. False
    /// if that fails.
    bool
    lift_flux(const SymmetricTensor<2, dim> &K);

    Point<dim>        center;
    std::vector<Cone> cones;

  private:
    bool
    find_star_center(const CellAccessor<dim> &cell);
    bool
    number_inner_faces();

    NodalValues<dim>    nodal;
    bool                star_shaped  = true;
    double              center_value = 0;
    std::vector<double> local_values, multipliers;

    /// For side i of cone t, at place dim t + i: what identifies it, and the number of that inner
    /// face.
    std::vector<std::tuple<GlobalIndex, GlobalIndex, Index>> sides;
    std::vector<Index>                                       inner_faces;
    FullMatrix<double>                                       matrix;
  };
} // namespace MFD::internal
