#pragma once

#include "surroundings.h"
#include "well_patch.h"

namespace MFD::internal
{
  /// The real cells around a perforation, all with the K of its own. The exact solution of a
  /// LineSource gives the conditions on the surface.
  template <int dim>
  class UniformPatch : public WellPatch<dim>
  {
  public:
    /// The @p site lies on the @p line, and its cell is the one with the number @p own in the @p
    /// rock.
    /// Sides across the @p bedding, a normal in the coordinates of the site, get no mirror images.
    UniformPatch(const Surroundings<dim> &rock,
                 Index                    own,
                 const Site<dim>         &site,
                 const OpenInterval<dim> &line,
                 const Tensor<1, dim>    &bedding = {});

    double
    drop() const override;
    std::optional<double>
    missed(const Gauge<dim> &gauge) const override;

    LineSource<dim>                 source;
    std::optional<PatchSolver<dim>> solver;

    /// The number in the rock of each cell of the patch, and that in the patch of the own one.
    std::vector<Index> origins;
    Index              cell;

  private:
    bool
    is_dirichlet(Index face) const;
    Tensor<1, dim>
    unit_normal(Index face) const;
    void
    mirror_in_walls(double reach, const Tensor<1, dim> &bedding);
    void
    set_conditions(double reach);
    std::vector<double>
    outflows(Index face, FaceQuadrature<dim> &quadrature) const;

    const Site<dim>            site;
    const std::set<BoundaryId> dirichlet_ids;
  };
} // namespace MFD::internal
