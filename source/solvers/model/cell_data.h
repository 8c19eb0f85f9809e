#pragma once

#include <map>

#include "polynomials/moments.h"
#include "solvers/pieces/seals.h"
#include "solvers/time/time_step.h"

namespace MFD::internal
{
  /**
   * The sides whose Robin condition is the tangent of a law, about the mean of u on each face. Its
   * slope may jump within a face and from one iteration to the next, and must not show in the
   * converged answer. So each side has a Robin coefficient here that a method may choose its modes
   * by, and that does not jump.
   */
  template <int dim>
  using TangentSides = std::map<BoundaryId, ScalarCoefficient<dim>>;

  /// The data of a Problem as the mimetic methods take them: their mean on each owned cell, and
  /// what a method needs beyond it.
  template <int dim>
  struct CellData
  {
    /// Averages the coefficients of the matrix for a method of this @p degree. There is no source
    /// yet. Collective.
    CellData(const Mesh<dim>    &mesh,
             const Problem<dim> &problem,
             unsigned int        degree        = 1,
             TangentSides<dim>   tangent_sides = {});

    /// Averages the source @p g, and if asked finds its first moments. Cells that are not active
    /// get none, and the others get shift_of(cell) too, unless that is empty. Collective.
    void
    read_source(const ScalarCoefficient<dim>       &g,
                bool                                with_moments,
                const std::function<double(Index)> &shift_of);

    /// The reaction and the storage together. Per volume, a cell takes up
    /// absorption (u - step.reference) - load_density.
    double
    absorption(const Index cell) const
    {
      return reaction[cell] + step.rate * storage[cell];
    }

    /// The source, and in a time step what the storage releases; see absorption().
    double
    load_density(const Index cell) const
    {
      return step.rate == 0 ?
               source[cell] :
               source[cell] - reaction[cell] * step.reference +
                 step.rate * storage[cell] * (step.past.cells[cell] - step.reference);
    }

    /// The sum over the active owned cells of the integral of s times the change of u, between
    /// these means and TimeState::variations.
    double
    stored_since(const TimeState           &before,
                 const std::vector<double> &means,
                 const std::vector<double> &variations) const;

    const Mesh<dim>   &mesh;
    const unsigned int degree;

    /// K. Its zeros are replaced by tiny values, and kept in the #seals.
    CellMeans<SymmetricTensor<2, dim>> diffusion;
    CellMeans<double>                  reaction;
    CellMeans<Tensor<1, dim>>          advection;
    CellMeans<double>                  storage;
    Seals<dim>                         seals;
    CellMeans<double>                  source;

    /// Each cell's integral of g (x - x_P); empty if all are zero, or not needed.
    std::vector<Tensor<1, dim>> source_moments;

    /// With a degree N above 1, each cell's integrals of g and of s times its centered monomials up
    /// to the degree N - 1; empty if all are zero.
    std::vector<double> source_variations, storage_variations;

    /// Whether the source was read at a u, which must then have the projection that a reaction
    /// acts on.
    bool source_depends_on_u = false;

    TangentSides<dim> tangent_sides;

    TimeStep step;
  };

  /// The means of a coefficient @p g on the owned cells, and the integrals of g (x - x_P). Errors
  /// give it this @p name. Collective.
  template <int dim>
  std::pair<std::vector<double>, std::vector<Tensor<1, dim>>>
  means_and_moments(const Mesh<dim> &mesh, const ScalarCoefficient<dim> &g, const char *name);
} // namespace MFD::internal
