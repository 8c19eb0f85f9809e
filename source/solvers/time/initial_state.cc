#include "initial_state.h"

#include <mfdeal/local/nodal_values.h>

namespace MFD::internal
{
  namespace
  {
    /**
     * TimeState::corners for a @p state. A cell stores its mean, plus the variation of its vertex
     * values about their own mean. Where the two means differ that sum can leave the range of the
     * data, so the variation is scaled down, as by a slope limiter.
     */
    template <int dim>
    std::vector<double>
    limit_variations(const Mesh<dim> &mesh, const TimeState &state)
    {
      std::vector<double> corners, rises;
      NodalValues<dim>    values;
      for (const auto &cell : mesh.active_cell_iterators())
        {
          values.reinit(cell);
          rises.clear();
          for (const Index v : mesh.cell_vertices(cell.index()))
            rises.push_back(state.vertices[v] - state.cells[cell.index()]);
          const double mean      = values.reconstruct_value(rises);
          const auto [low, high] = std::minmax_element(rises.begin(), rises.end());
          const double end       = mean > 0 ? *low : *high;
          const double factor    = end == mean ? 1 : std::clamp(end / (end - mean), 0., 1.);
          for (const double rise : rises)
            corners.push_back((factor - 1) * (rise - mean));
        }
      return corners;
    }

    /// Gives a @p state the best approximation of @p u for a @p degree above 1. Collective.
    template <int dim>
    void
    project_on_cells(const Mesh<dim>              &mesh,
                     const ScalarCoefficient<dim> &u,
                     const unsigned int            degree,
                     TimeState                    &state)
    {
      const std::size_t n = Monomials<dim>::first_of(degree) - 1;
      state.variations.resize(n * mesh.n_cells());
      if (!varies_within_cells(mesh, u))
        return;
      const auto project_range = [&](const Index begin, const Index end) {
        DataMoments<dim>    moments(degree);
        std::vector<double> factors(n + 1);
        for (Index c = begin; c < end; ++c)
          {
            const CellAccessor<dim> cell(mesh, c);
            moments.project(cell, cell_frame(cell), u, factors.data());
            check_finite(state.cells[c] = factors[0], "initial value", cell);
            std::copy(factors.begin() + 1, factors.end(), &state.variations[n * c]);
          }
      };
      collectively(mesh.communicator(), [&] { for_each_range(mesh.n_cells(), project_range); });
    }
  } // namespace

  template <int dim>
  TimeState
  initial_state(const Discretization<dim> &method, const ScalarCoefficient<dim> &initial)
  {
    const Mesh<dim> &mesh = method.mesh;

    const bool              with_vertices = method.has_vertex_values();
    const CellMeans<double> means(mesh, initial, [](const double u, const auto &cell) {
      check_finite(u, "initial value", cell);
    });
    TimeState               state{std::vector<double>(mesh.n_cells()),
                    std::vector<double>(with_vertices ? mesh.n_vertices() : 0)};
    for (Index c = 0; c < mesh.n_cells(); ++c)
      state.cells[c] = initial.is_uniform() ? initial.value({mesh.finest(), 0}, {}) : means[c];
    if (initial.is_uniform() && mesh.n_cells() > 0)
      std::fill(state.vertices.begin(), state.vertices.end(), state.cells[0]);
    if (method.data.degree > 1)
      project_on_cells(mesh, initial, method.data.degree, state);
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
    state.corners = limit_variations(mesh, state);
    return state;
  }

  template <int dim>
  TimeState
  state_of(const Discretization<dim> &method, const Mesh<dim> &mesh, const Solution<dim> &solution)
  {
    const Solution<dim> &given = solution.fine ? *solution.fine : solution;
    const Mesh<dim>     &cells =
      on_any_rank(!given.fits(mesh), mesh.communicator()) ? mesh.finest() : mesh;
    check_solution(cells, given);
    TimeState state =
      initial_state<dim>(method, [&](const CellAccessor<dim> &cell, const Point<dim> &x) {
        return given.value({cells, cells.parent(cell.index())}, x);
      });
    if (&cells == &method.mesh)
      state.cells = given.values; // without the rounding of a quadrature
    if (method.has_vertex_values() &&
        on_any_rank(!given.vertex_values.empty(), mesh.communicator()))
      {
        state.vertices = given.vertex_values;
        state.corners.clear();
      }
    return state;
  }

#define INSTANTIATE(dim)                                                                         \
  template TimeState initial_state(const Discretization<dim> &, const ScalarCoefficient<dim> &); \
  template TimeState state_of(                                                                   \
    const Discretization<dim> &, const Mesh<dim> &, const Solution<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
