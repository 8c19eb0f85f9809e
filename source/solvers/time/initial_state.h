#pragma once

#include "solvers/methods/discretization.h"

namespace MFD::internal
{
  /// The means of the initial u and, if the @p method has such, its vertex values. Where u is given
  /// by cell, these are means of the active cells around. Collective.
  template <int dim>
  TimeState
  initial_state(const Discretization<dim> &method)
  {
    const Mesh<dim>              &mesh          = method.mesh;
    const ScalarCoefficient<dim> &initial       = method.problem.transient->initial;
    const bool                    with_vertices = method.has_vertex_values();
    const CellMeans<double>       means(mesh, initial, [](const double u, const auto &cell) {
      check_finite(u, "initial value", cell);
    });
    TimeState                     state{std::vector<double>(mesh.n_cells()),
                    std::vector<double>(with_vertices ? mesh.n_vertices() : 0)};
    for (Index c = 0; c < mesh.n_cells(); ++c)
      state.cells[c] = initial.is_uniform() ? initial.value({mesh.finest(), 0}, {}) : means[c];
    if (initial.is_uniform() && mesh.n_cells() > 0)
      std::fill(state.vertices.begin(), state.vertices.end(), state.cells[0]);
    if (!with_vertices || initial.is_uniform())
      return state;

    std::vector<double> weights(mesh.n_vertices());
    collectively(mesh.communicator(), [&] {
      for (const auto &cell : mesh.finest().active_cell_iterators())
        for (const Index v : mesh.finest().cell_vertices(cell.index()))
          if (method.data.seals.is_active(mesh.parent(cell.index())) &&
              (weights[v] == 0 || initial.depends_on_cell()))
            {
              const double value = initial.value(cell, mesh.vertices()[v]);
              check_finite(value, "initial value", cell);
              state.vertices[v] += cell.measure() * value;
              weights[v] += cell.measure();
            }
    });
    mesh.shared_vertices().reduce(state.vertices, std::plus<>());
    mesh.shared_vertices().reduce(weights, std::plus<>());
    for (Index v = 0; v < weights.size(); ++v)
      state.vertices[v] /= weights[v] > 0 ? weights[v] : 1;
    return state;
  }
} // namespace MFD::internal
