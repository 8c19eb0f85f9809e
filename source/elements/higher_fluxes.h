#pragma once

#include "methods.h"
#include "polynomials/polynomial_fit.h"
#include "raviart_thomas_space.h"
#include "solvers/model/boundary_faces.h"

namespace MFD::internal
{
  /// The integrals of a Raviart-Thomas element above the lowest, on quadrilaterals or hexahedra.
  template <int dim>
  class HigherFluxIntegrator
  {
  public:
    /// With this many Gauss points along each axis.
    HigherFluxIntegrator(const Task<dim>               &task,
                         const RaviartThomasSpace<dim> &space,
                         unsigned int                   n_points);

    HigherFluxIntegrator(const HigherFluxIntegrator &other)
      : HigherFluxIntegrator(other.task, other.space, other.n_points)
    {
    }

    /// Computes [M, -B^T; -B, -C] and its right-hand side on cell @p c.
    void
    assemble(Index c, CopyData &copy);

    /// Fixes the fluxes through the Neumann faces of cell @p c.
    void
    constrain(Index c, dealii::AffineConstraints<double> &constraints);

    /// Gives the @p solution the means and the polynomial of cell @p c, whose unknowns have these
    /// @p local values, and adds to the element's @p errors.
    void
    evaluate(Index                      c,
             const std::vector<double> &local,
             Solution<dim>             &solution,
             ErrorSums<dim>            &errors);

    /// Calls visit(face, outflow) for the faces of that cell which are not refined.
    void
    for_each_outflow(Index                                     c,
                     const std::vector<double>                &local,
                     const std::function<void(Index, double)> &visit);

  private:
    /// Calls visit(number, condition) for the boundary faces of cell @p c, with #on_face on each.
    template <typename Visitor>
    void
    for_each_side(Index c, const Visitor &visit);

    /// Sets the #given outflows and the #transfers at the points of #on_face, and returns the
    /// greatest transfer.
    double
    read_outflows(Index c, const BoundaryCondition<dim> &condition);

    double
    normal_flux(const unsigned int i, const unsigned int q) const
    {
      return on_face[fluxes].value(i, q) * on_face.normal_vector(q);
    }

    /// Returns the given outflow of the cell.
    double
    add_sides(Index c, CopyData &copy);

    const Task<dim>                         &task;
    const RaviartThomasSpace<dim>           &space;
    const unsigned int                       n_points;
    const dealii::FEValuesExtractors::Vector fluxes{0};
    dealii::FEValues<dim>                    in_cell, of_values;
    dealii::FEFaceValues<dim>                on_face;
    std::vector<Tensor<1, dim>>              shapes;
    std::vector<double>                      given, transfers;
  };
} // namespace MFD::internal
