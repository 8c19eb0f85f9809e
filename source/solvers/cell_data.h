#pragma once

#include <mfdeal/solvers/problem.h>

#include "base/threads.h"
#include "grid/traversal.h"

namespace MFD::internal
{
  /// Throws unless the datum called @p name is finite in @p cell.
  template <int dim>
  void
  check_finite(const double value, const char *name, const CellAccessor<dim> &cell)
  {
    AssertThrow(std::isfinite(value),
                ExcInput("The ",
                         name,
                         " is not finite in cell ",
                         cell.mesh().global_index(cell.index()),
                         " at (",
                         cell.centroid(),
                         ")."));
  }

  /// Throws unless the datum called @p name is finite and not negative in @p cell.
  template <int dim>
  void
  check_not_negative(const double value, const char *name, const CellAccessor<dim> &cell)
  {
    check_finite(value, name, cell);
    AssertThrow(value >= 0,
                ExcInput("The ",
                         name,
                         " is negative in cell ",
                         cell.mesh().global_index(cell.index()),
                         " at (",
                         cell.centroid(),
                         ")."));
  }

  /// The checked means of a coefficient on the owned cells. A uniform one is stored once.
  template <typename T>
  class CellMeans
  {
  public:
    /// Zero.
    CellMeans() = default;

    explicit CellMeans(std::vector<T> means)
      : stride(1)
      , means(std::move(means))
    {
    }

    /// Collective. check(mean, fine_cell) throws at a bad value.
    template <int dim, typename Check>
    CellMeans(const Mesh<dim> &mesh, const Coefficient<dim, T> &coefficient, const Check &check)
      : stride(coefficient.is_uniform() ? 0 : 1)
      , means(stride == 0 ? std::min(mesh.n_cells(), 1U) : mesh.n_cells())
    {
      collectively(mesh.communicator(), [&] {
        for_each_range(means.size(), [&](const Index begin, const Index end) {
          CellQuadrature<dim> quadrature;
          for (Index c = begin; c < end; ++c)
            means[c] = coefficient.average({mesh, c}, quadrature, check);
        });
      });
    }

    const T &
    operator[](const Index cell) const
    {
      return means[stride * cell];
    }

    /// Adds change_of(cell) on each of the @p n_cells.
    template <typename Function>
    void
    add(const Index n_cells, const Function &change_of)
    {
      if (std::exchange(stride, 1) == 0)
        means.resize(n_cells, n_cells > 0 ? means[0] : T());
      for (Index c = 0; c < n_cells; ++c)
        means[c] += change_of(c);
    }

  private:
    std::size_t    stride = 0;
    std::vector<T> means  = {T()};
  };

  /// The piecewise constant coefficients of the mimetic methods' matrices.
  template <int dim>
  struct CellData
  {
    CellData(const Mesh<dim> &mesh, const Problem<dim> &problem)
      : diffusion(mesh, problem.diffusion, check_semidefinite<dim>)
      , reaction(mesh,
                 problem.reaction,
                 [](const double c, const auto &cell) { check_not_negative(c, "reaction", cell); })
      , advection(mesh,
                  problem.advection,
                  [](const auto &beta, const auto &cell) {
                    check_finite(beta.norm_square(), "advection", cell);
                  })
      , storage(mesh,
                problem.transient ? problem.transient->storage : ScalarCoefficient<dim>(),
                [](const double s, const auto &cell) { check_not_negative(s, "storage", cell); })
    {
    }

    /// Seals makes it definite.
    CellMeans<SymmetricTensor<2, dim>> diffusion;
    CellMeans<double>                  reaction;
    CellMeans<Tensor<1, dim>>          advection;
    CellMeans<double>                  storage;
  };

  /// A Neumann or Robin condition at one point: the outward flux density is given + transfer (u -
  /// level).
  struct Outflow
  {
    template <int dim>
    Outflow(const BoundaryCondition<dim> &condition,
            const CellAccessor<dim>      &fine_cell,
            const Point<dim>             &point,
            const double                  level = 0)
      : transfer(condition.transfer.value(fine_cell, point))
      , given(condition.flux.value(fine_cell, point) -
              transfer * (condition.value.value(fine_cell, point) - level))
    {
      check_not_negative(transfer, "Robin coefficient", fine_cell);
      check_finite(given, "boundary flux", fine_cell);
    }

    double transfer, given;
  };

  /// A level for Outflow on the face with this @p point: the outside value there.
  template <int dim>
  double
  outside_level(const BoundaryCondition<dim> &condition,
                const CellAccessor<dim>      &fine_cell,
                const Point<dim>             &point)
  {
    return condition.transfer.is_zero() ? 0 : condition.value.value(fine_cell, point);
  }

  /// A cell of the finest mesh at the boundary @p face.
  template <int dim>
  CellAccessor<dim>
  fine_cell_at(const Mesh<dim> &mesh, const Index face)
  {
    return {mesh.finest(),
            mesh.finest().face_cells(mesh.is_agglomerated() ? mesh.fine_faces(face)[0] : face)[0]};
  }

  /// The checked value of a Dirichlet @p condition.
  template <int dim>
  double
  dirichlet_value(const BoundaryCondition<dim> &condition,
                  const CellAccessor<dim>      &fine_cell,
                  const Point<dim>             &point)
  {
    const double value = condition.value.value(fine_cell, point);
    check_finite(value, "Dirichlet value", fine_cell);
    return value;
  }

  /// For each face, whether it is closed, so that no boundary condition holds there. Empty if none
  /// is.
  using ClosedFaces = std::vector<char>;

  /// Whether @p face has a Robin or a nonzero Neumann condition.
  template <int dim>
  bool
  is_flux_face(const Mesh<dim>    &mesh,
               const Problem<dim> &problem,
               const Index         face,
               const ClosedFaces  &closed)
  {
    if (!mesh.at_boundary(face) || (!closed.empty() && closed[face]))
      return false;
    const auto &condition = problem.condition(mesh.boundary_id(face));
    return !condition.is_dirichlet && !condition.is_no_flow() && !is_degenerate(mesh, face);
  }

  /// Calls visit(face, condition) for those faces of @p cell.
  template <int dim, typename Visitor>
  void
  for_each_flux_face(const Mesh<dim>    &mesh,
                     const Problem<dim> &problem,
                     const Index         cell,
                     const Visitor      &visit,
                     const ClosedFaces  &closed = {})
  {
    for (const Index f : mesh.cell_faces(cell))
      if (is_flux_face(mesh, problem, f, closed))
        visit(f, problem.condition(mesh.boundary_id(f)));
  }

  /// Calls visit(face, condition) for the faces with a Dirichlet condition.
  template <int dim, typename Visitor>
  void
  for_each_dirichlet_face(const Mesh<dim>    &mesh,
                          const Problem<dim> &problem,
                          const ClosedFaces  &closed,
                          const Visitor      &visit)
  {
    std::vector<char> is_dirichlet(mesh.n_faces());
    parallel_for(mesh.n_faces(), [&](const Index f) {
      is_dirichlet[f] = mesh.at_boundary(f) && (closed.empty() || !closed[f]) &&
                        problem.condition(mesh.boundary_id(f)).is_dirichlet &&
                        !is_degenerate(mesh, f);
    });
    for (Index f = 0; f < mesh.n_faces(); ++f)
      if (is_dirichlet[f])
        visit(f, problem.condition(mesh.boundary_id(f)));
  }
} // namespace MFD::internal
