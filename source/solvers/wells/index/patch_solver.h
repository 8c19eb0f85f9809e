#pragma once

#include "base/eigen.h"
#include "solvers/methods/discretization.h"

namespace MFD::internal
{
  /// The method whose index is sought.
  template <int dim>
  struct PatchMethod
  {
    Space                                     space = Space::faces;
    std::shared_ptr<const Stabilization<dim>> stabilization;
    double                                    flatness = 0;
  };

  /// Solves for the steady flow from point sources on a small mesh, on one rank. The conditions
  /// come first, and then any number of solves.
  template <int dim>
  class PatchSolver
  {
  public:
    /// The flow into a cell, and where it enters.
    struct Inflow
    {
      double     flow = 0;
      Point<dim> point;
    };

    /// Only K and the barriers of the @p rock count. The sides start closed.
    PatchSolver(std::shared_ptr<const Mesh<dim>> cells,
                Problem<dim>                     rock,
                const PatchMethod<dim>          &choice);

    /// Fixes u on a boundary @p face.
    void
    fix(Index face, const std::function<double(const Point<dim> &)> &u_at);

    /// Draws the mean of u on a boundary @p face toward a @p value, through this @p conductance.
    void
    hold_mean(Index face, double value, double conductance);

    /// The same toward 0 for its first moment along the last axis, over the face's @p height.
    void
    hold_slope(Index face, double height, double conductance);

    /// Gives a boundary @p face the @p outflows at the points of a @p quadrature. Only their total
    /// counts for a method with modes, whose higher ones are not resolved near a well.
    void
    add_outflow(Index                      face,
                const FaceQuadrature<dim> &quadrature,
                const std::vector<double> &outflows);

    /// Solves with these @p sources, by cell.
    void
    solve(std::vector<Inflow> sources);

    /// The u that a well at this @p point of a @p cell sees.
    double
    at_port(Index cell, const Point<dim> &point) const;

    /// The cells that hold a @p point.
    std::vector<Index>
    cells_at(const Point<dim> &point) const;

    /// The last solution, as a user would get it.
    Solution<dim>
    recover() const;

    const std::shared_ptr<const Mesh<dim>> mesh;

    /// Those of the last solve.
    std::vector<Inflow> inflows;

  private:
    void
    hold(Index                                            face,
         const std::function<double(const Point<dim> &)> &weight_at,
         double                                           value,
         double                                           conductance);
    void
    factorize();

    const Problem<dim>                   problem;
    Settings<dim>                        settings;
    DoFHandler<dim>                      dof_handler;
    const CellData<dim>                  data;
    std::unique_ptr<Discretization<dim>> method;

    std::map<Index, double>            fixed;
    std::vector<SparseCholesky::Entry> entries;
    std::optional<SparseCholesky>      factors;

    /// The right-hand side without the sources, and the solution.
    std::vector<double> load, u;
  };
} // namespace MFD::internal
