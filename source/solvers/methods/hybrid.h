#pragma once

#include "discretization.h"

namespace MFD::internal
{
  /// What the mixed methods of all degrees share: their unknowns are the values on the faces of the
  /// mesh, and the first of each face carries its total flux.
  template <int dim>
  class Hybrid : public Discretization<dim>
  {
  protected:
    using Discretization<dim>::Discretization;

    /// Sets the local @p dofs of an active @p cell, and the @p rises of their values in @p u above
    /// a level near them, which it returns.
    double
    get_rises(Index                cell,
              const Potential     &u,
              std::vector<Index>  &dofs,
              std::vector<double> &rises) const;

    /// Sets @p values to those of @p u, face by face, with the jumps at periodic sides.
    void
    list_face_values(const Potential                   &u,
                     const std::function<Index(Index)> &first_of,
                     std::vector<double>               &values) const;

    /// The reverse.
    void
    copy_face_values(const std::vector<double> &values, Vector &u) const;

    /// Completes the face fluxes and the boundary fluxes of a @p solution. So far each face has the
    /// outflow of the cell that its normal leaves, and @p from_behind that of the other.
    /// Collective.
    void
    join_face_fluxes(const std::vector<double> &from_behind,
                     const Flows               &flows,
                     Solution<dim>             &solution) const;

  private:
    std::vector<std::pair<Index, double>>
    read_dirichlet_values() override;

    std::vector<char>
    idle_entities() const override
    {
      return this->data.seals.closed_faces();
    }

    /// The Dirichlet faces, in the order of their fixed values.
    std::vector<Index> dirichlet_faces;
  };
} // namespace MFD::internal
