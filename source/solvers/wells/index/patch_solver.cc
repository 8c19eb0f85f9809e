#include "patch_solver.h"

#include "dofs/local_dofs.h"
#include "grid/point_location.h"

namespace MFD::internal
{
  namespace
  {
    template <int dim>
    Problem<dim>
    with_closed_sides(Problem<dim> problem)
    {
      problem.default_condition.emplace();
      return problem;
    }
  } // namespace

  template <int dim>
  PatchSolver<dim>::PatchSolver(std::shared_ptr<const Mesh<dim>> cells,
                                Problem<dim>                     rock,
                                const PatchMethod<dim>          &choice)
    : mesh(std::move(cells))
    , problem(with_closed_sides(std::move(rock)))
    , dof_handler(*mesh)
    , data(*mesh, problem)
  {
    settings.stabilization = choice.stabilization;
    dof_handler.distribute_dofs(choice.space, settings.flatness = choice.flatness);
    method = Discretization<dim>::create({dof_handler, problem, data, settings});
    for (const auto &[dof, value] : method->read_fixed_values().values)
      fixed[dof] = value;
    load.resize(dof_handler.n_dofs());
  }

  template <int dim>
  void
  PatchSolver<dim>::fix(const Index face, const std::function<double(const Point<dim> &)> &u_at)
  {
    std::vector<std::pair<Index, double>> values;
    FaceQuadrature<dim>                   quadrature(Accuracy::accurate);
    method->interpolate(face, quadrature, u_at, values);
    fixed.insert(values.begin(), values.end());
  }

  template <int dim>
  void
  PatchSolver<dim>::hold_mean(const Index face, const double value, const double conductance)
  {
    hold(
      face, [](const Point<dim> &) { return 1.; }, value, conductance);
  }

  template <int dim>
  void
  PatchSolver<dim>::hold_slope(const Index face, const double height, const double conductance)
  {
    const double middle = mesh->face_centroid(face)[dim - 1];
    hold(
      face,
      [=](const Point<dim> &x) { return std::sqrt(12.) * (x[dim - 1] - middle) / height; },
      0,
      conductance);
  }

  /// Draws the mean of weight_at(x) u toward the @p value.
  template <int dim>
  void
  PatchSolver<dim>::hold(const Index                                      face,
                         const std::function<double(const Point<dim> &)> &weight_at,
                         const double                                     value,
                         const double                                     conductance)
  {
    FaceQuadrature<dim> quadrature;
    std::vector<double> shares;
    for (const auto &[point, weight] : quadrature.reinit(*mesh, face))
      shares.push_back(weight_at(point) * weight / mesh->face_measure(face));
    const FaceOutflow mean = method->integrate(face, quadrature, shares, {});
    for (Index i = 0; i < mean.dofs.size(); ++i)
      {
        load[mean.dofs[i]] += conductance * mean.given[i] * value;
        for (Index j = 0; j < mean.dofs.size(); ++j)
          entries.push_back(
            {mean.dofs[i], mean.dofs[j], conductance * mean.given[i] * mean.given[j]});
      }
  }

  template <int dim>
  void
  PatchSolver<dim>::add_outflow(const Index                face,
                                const FaceQuadrature<dim> &quadrature,
                                const std::vector<double> &outflows)
  {
    const FaceOutflow outflow = method->integrate(face, quadrature, outflows, {});
    for (Index i = 0; i < outflow.dofs.size(); ++i)
      load[outflow.dofs[i]] -= method->constant_mode[outflow.dofs[i]] * outflow.given[i];
  }

  template <int dim>
  void
  PatchSolver<dim>::factorize()
  {
    CellWorker<dim>        worker = method->worker(Discretization<dim>::Part::system);
    std::vector<Index>     dofs;
    FullMatrix<double>     matrix;
    dealii::Vector<double> rhs;
    for (const auto &cell : dof_handler.active_cell_iterators())
      {
        get_local_dofs(dof_handler, cell.index(), dofs);
        matrix.reinit(dofs.size(), dofs.size());
        rhs.reinit(dofs.size());
        worker(cell, matrix, rhs);
        for (Index i = 0; i < dofs.size(); ++i)
          for (Index j = 0; j < dofs.size(); ++j)
            entries.push_back({dofs[i], dofs[j], matrix(i, j)});
      }
    std::vector<SparseCholesky::Entry> free;
    std::vector<const double *>        value_at(load.size());
    for (const auto &[dof, value] : fixed)
      {
        value_at[dof] = &value;
        free.push_back({dof, dof, 1});
      }
    for (const SparseCholesky::Entry &entry : std::exchange(entries, {}))
      if (value_at[entry.column] != nullptr)
        load[entry.row] -= entry.value * *value_at[entry.column];
      else if (value_at[entry.row] == nullptr)
        free.push_back(entry);
    factors.emplace(load.size(), free);
  }

  template <int dim>
  void
  PatchSolver<dim>::solve(std::vector<Inflow> sources)
  {
    if (!factors)
      factorize();
    inflows = std::move(sources);
    u       = load;
    for (Index c = 0; c < inflows.size(); ++c)
      if (inflows[c].flow != 0)
        method->point_source(c, inflows[c].point).add_weights(inflows[c].flow, u.data());
    for (const auto &[dof, value] : fixed)
      u[dof] = value;
    factors->solve(u);
  }

  template <int dim>
  double
  PatchSolver<dim>::at_port(const Index cell, const Point<dim> &point) const
  {
    const PointSource port = method->point_source(cell, point);
    return port.weighted_sum(u.data()) + port.resistance * inflows[cell].flow;
  }

  template <int dim>
  std::vector<Index>
  PatchSolver<dim>::cells_at(const Point<dim> &point) const
  {
    const Mesh<dim>   &fine = mesh->finest();
    std::vector<Index> cells;
    for (Index c = 0; c < fine.n_cells(); ++c)
      {
        const auto   vertices = fine.cell_vertices(c);
        const double distance = (1 - 1e-6) * point.distance_square(fine.centroid(c));
        if (std::any_of(vertices.begin(),
                        vertices.end(),
                        [&](const Index v) {
                          return fine.vertices()[v].distance_square(fine.centroid(c)) >= distance;
                        }) &&
            holds(fine, c, point))
          cells.push_back(mesh->parent(c));
      }
    return cells;
  }

  template <int dim>
  Solution<dim>
  PatchSolver<dim>::recover() const
  {
    Potential values(dof_handler.partitioner());
    values.add(u.data());
    Flows flows;
    for (const Inflow &inflow : inflows)
      flows.into_cells.push_back(inflow.flow);
    return method->recover(values, flows);
  }

  template class PatchSolver<2>;
  template class PatchSolver<3>;
} // namespace MFD::internal
