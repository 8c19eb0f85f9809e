#pragma once

#include <mfdeal/solvers/settings.h>

#include "solvers/cell_data.h"
#include "solvers/pieces/floating_pieces.h"
#include "solvers/residual/balance.h"
#include "solvers/time/time_history.h"
#include "solvers/wells/completions.h"
#include "solvers/wells/well_terms.h"

namespace MFD::internal
{
  /// What a mimetic method makes of a Problem: cell systems, boundary data, and in the end a
  /// Solution.
  template <int dim>
  class Discretization
  {
  public:
    /// What a worker computes. The boundary conditions are in none of them.
    enum class Part
    {
      /// The matrix and the load.
      system,
      load,

      /// The matrix times the constant 1, as a right-hand side.
      sinks
    };

    /// The method on the space of @p dof_handler, with no source yet. All arguments must outlive
    /// it. Collective.
    static std::unique_ptr<Discretization>
    create(const DoFHandler<dim> &dof_handler,
           const Problem<dim>    &problem,
           const Settings<dim>   &settings);

    virtual ~Discretization() = default;

    /// Averages the source. Collective.
    void
    read_source(const FloatingPieces<dim> &floating);

    /// Evaluates the conditions, once there is a source. Collective.
    BoundaryData
    read_boundary(const FloatingPieces<dim> &floating);

    /// The completions for the present source and time step.
    std::vector<WellContact>
    well_contacts() const;

    /// What a cell takes up per volume is absorption (u - step.level) - density.
    double
    absorption(const Index cell) const
    {
      return data.reaction[cell] + step.rate * data.storage[cell];
    }
    double
    density(const Index cell) const
    {
      return step.rate == 0 ?
               source[cell] :
               source[cell] - data.reaction[cell] * step.level +
                 step.rate * data.storage[cell] * (step.past.cells[cell] - step.level);
    }

    virtual CellWorker<dim>
    worker(Part part) const = 0;

    /// The solution with the values @p u, with this rank's part of the boundary fluxes. Collective.
    virtual Solution<dim>
    recover(const Potential &u, const BoundaryData &boundary, const BoundaryFlows &flows) const = 0;

    /// Sets the local entries of @p u to those of an earlier @p solution. False if it has none.
    virtual bool
    copy_values(const Solution<dim> &solution, Vector &u) const = 0;

    CellData<dim>                data;
    Seals<dim>                   seals;
    CellMeans<double>            source;
    Jumps<dim>                   jumps;
    TimeStep                     step;
    std::vector<Completion<dim>> completions;

    /// By cell, for recover(); empty without wells.
    std::vector<double> well_flows;

  protected:
    Discretization(const DoFHandler<dim> &dof_handler,
                   const Problem<dim>    &problem,
                   const Settings<dim>   &settings);

    /// Whether the load needs #source_moments.
    virtual bool
    needs_moments() const
    {
      return false;
    }

    /// The Dirichlet values, by local number. Collective.
    virtual std::vector<std::pair<Index, double>>
    read_dirichlet_values() = 0;

    /// For each vertex or face, whether no flow reaches it. Empty if there is no such one.
    /// Collective.
    virtual std::vector<char>
    idle_entities() const = 0;

    /// Fills in the degrees of freedom and the numbers of a @p term whose face is known.
    virtual void
    integrate(const BoundaryCondition<dim> &condition,
              FaceQuadrature<dim>          &quadrature,
              FaceTerm                     &term) const = 0;

    /// Fills in the weights of a @p contact at this @p point, and what else the method adds.
    virtual void
    weigh(const Point<dim> &point, WellContact &contact) const = 0;

    double
    well_density(const Index cell) const
    {
      return well_flows.empty() ? 0 : well_flows[cell] / mesh.measure(cell);
    }

    /// Each cell's integral of g (x - x_P); empty if all are zero.
    std::vector<Tensor<1, dim>> source_moments;

    const DoFHandler<dim> &dof_handler;
    const Mesh<dim>       &mesh;
    const Problem<dim>    &problem;
    const Settings<dim>   &settings;
  };

  template <int dim>
  std::unique_ptr<Discretization<dim>>
  make_nodal(const DoFHandler<dim> &dof_handler,
             const Problem<dim>    &problem,
             const Settings<dim>   &settings);

  template <int dim>
  std::unique_ptr<Discretization<dim>>
  make_mixed(const DoFHandler<dim> &dof_handler,
             const Problem<dim>    &problem,
             const Settings<dim>   &settings);
} // namespace MFD::internal
