#pragma once

#include "diffusion_tangent_term.h"
#include "solvers/pieces/floating_pieces.h"
#include "solvers/wells/kept_wells.h"
#include "tangent_term.h"

// The list of a problem's terms. All arguments must outlive it.
namespace MFD::internal
{
  /// The tangents of data that depend on u, which terms carry.
  template <int dim>
  struct Tangents
  {
    std::vector<PointTangent<dim>> of_source;
    std::vector<DiffusionTangent>  of_diffusion;
  };

  /// The terms that stay within one cell, and so can be listed without a mimetic method.
  template <int dim>
  Terms<dim>
  terms_within_cells(const Mesh<dim> &mesh, const Problem<dim> &problem, const Seals<dim> &seals);

  /// All terms of the @p method's problem, whose floating @p pieces may be found later. Collective.
  template <int dim>
  Terms<dim>
  all_terms(const Discretization<dim> &method,
            const FloatingPieces<dim> &pieces,
            KeptWells<dim>            &wells,
            const Tangents<dim>       &tangents);

  /// What the @p terms say of the pieces. It refers to the problem, and not to them.
  template <int dim>
  Connectivity<dim>
  connectivity_of(const Terms<dim> &terms)
  {
    Connectivity<dim> connectivity;
    for (const auto &term : terms)
      term->connect(connectivity);
    return connectivity;
  }
} // namespace MFD::internal
