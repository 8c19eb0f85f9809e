#pragma once

#include "solvers/pieces/seals.h"
#include "solvers/time/time_step.h"

namespace MFD::internal
{
  /// The data of a Problem as the mimetic methods take them: constant on each owned cell.
  template <int dim>
  struct CellData
  {
    /// Averages the coefficients of the matrix. There is no source yet. Collective.
    CellData(const Mesh<dim> &mesh, const Problem<dim> &problem);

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

    const Mesh<dim> &mesh;

    /// K. Its zeros are replaced by tiny values, and kept in the #seals.
    CellMeans<SymmetricTensor<2, dim>> diffusion;
    CellMeans<double>                  reaction;
    CellMeans<Tensor<1, dim>>          advection;
    CellMeans<double>                  storage;
    Seals<dim>                         seals;
    CellMeans<double>                  source;

    /// Each cell's integral of g (x - x_P); empty if all are zero, or not needed.
    std::vector<Tensor<1, dim>> source_moments;

    TimeStep step;
  };

  /// Whether a @p coefficient may vary within a cell of @p mesh.
  template <int dim>
  bool
  varies_within_cells(const Mesh<dim> &mesh, const ScalarCoefficient<dim> &coefficient)
  {
    return coefficient.is_function() || (mesh.is_agglomerated() && !coefficient.is_uniform());
  }

  /// The means of a coefficient @p g on the owned cells, and the integrals of g (x - x_P). Errors
  /// give it this @p name. Collective.
  template <int dim>
  std::pair<std::vector<double>, std::vector<Tensor<1, dim>>>
  means_and_moments(const Mesh<dim> &mesh, const ScalarCoefficient<dim> &g, const char *name);
} // namespace MFD::internal
