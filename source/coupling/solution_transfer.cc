#include <mfdeal/coupling/solution_transfer.h>
#include <mfdeal/local/mixed_values.h>
#include <mfdeal/local/nodal_values.h>

#include <deal.II/base/geometry_info.h>

#include "cell_archive.h"
#include "grid/owned_cells.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// The solution on a cell, or on the union of several, as sums over its active parts.
    template <int dim>
    struct Integrals
    {
      Integrals &
      operator+=(const Integrals &other)
      {
        if (volume == 0)
          std::tie(origin, level) = std::pair(other.origin, other.level);
        volume += other.volume;
        moment += other.moment + other.volume * (other.origin - origin);
        rise += other.rise + other.volume * (other.level - level);
        gradient += other.gradient;
        flux += other.flux;
        status = std::max(status, other.status);
        for (unsigned int v = 0; v < corners.size(); ++v)
          if (!corners[v])
            corners[v] = other.corners[v];
        return *this;
      }

      double
      value_at(const Point<dim> &point) const
      {
        return volume > 0 ?
                 level + (rise + gradient * (point - origin - moment / volume)) / volume :
                 0;
      }

      /// The part of it that is a @p cell.
      Integrals
      restricted_to(const CellAccessor<dim> &cell) const
      {
        const double share = volume > 0 ? cell.measure() / volume : 0;
        return {cell.centroid(),
                value_at(cell.centroid()),
                share * volume,
                0,
                {},
                share * gradient,
                share * flux,
                status,
                {}};
      }

      /// x and u are summed relative to these.
      Point<dim> origin;
      double     level = 0;

      double         volume = 0, rise = 0;
      Tensor<1, dim> moment, gradient, flux;

      /// That of the parts which are not active.
      CellStatus status = CellStatus::active;

      /// The vertex values, in deal.II's order.
      std::array<std::optional<double>, 1U << unsigned(dim)> corners;
    };

    template <int dim>
    using Archive = CellArchive<Integrals<dim>>;

    template <int dim>
    using TreeCell = typename dealii::Triangulation<dim>::cell_iterator;

    /// Calls visit() for @p cell and then for its ancestors, until it returns true.
    template <int dim, typename Visitor>
    void
    climb(TreeCell<dim> cell, const Visitor &visit)
    {
      while (!visit(cell) && cell->level() > 0)
        cell = cell->parent();
    }

    template <int dim>
    typename Archive<dim>::Records
    records_of(const Mesh<dim> &mesh, const Solution<dim> &solution)
    {
      const auto cells = owned_cells(mesh.unchanged_triangulation("A SolutionTransfer"));
      check_solution(mesh, solution);
      AssertThrow(
        !solution.polynomials.exist(),
        ExcNotApplicable("A SolutionTransfer carries linear functions, and so needs degree 1. For "
                         "polynomials, transfer the vector of interpolate_solution()."));
      if (solution.fine)
        return records_of(mesh.finest(), *solution.fine);
      typename Archive<dim>::Records records;
      for (Index c = 0; c < cells.size(); ++c)
        {
          const Index       whole  = mesh.parent(c);
          const double      volume = solution.is_active(whole) ? mesh.finest().measure(c) : 0;
          const Point<dim> &center = mesh.finest().centroid(c);
          Integrals<dim>    own{
            center,
            solution.value({mesh, whole}, center),
            volume,
            0,
            {},
            volume * solution.gradients[whole],
            solution.fluxes.empty() ? Tensor<1, dim>() : volume * solution.fluxes[whole],
            solution.statuses.empty() ? CellStatus::active : solution.statuses[whole],
            {}};
          climb<dim>(cells[c], [&](const TreeCell<dim> &ancestor) {
            own.corners = {};
            for (unsigned int v = 0; v < own.corners.size(); ++v)
              if (v < ancestor->n_vertices() && !solution.vertex_values.empty() &&
                  contains(mesh.finest().cell_vertices(c), ancestor->vertex_index(v)))
                own.corners[v] = solution.vertex_values[ancestor->vertex_index(v)];
            records[Archive<dim>::key_of(ancestor)] += own;
            return false;
          });
        }
      return records;
    }

    /// The value at a @p vertex of a @p cell that lies in the old cell @p source.
    template <int dim>
    double
    value_at_vertex(TreeCell<dim>         cell,
                    const unsigned int    vertex,
                    const TreeCell<dim>  &source,
                    const Integrals<dim> &old)
    {
      for (const unsigned int v : source->vertex_indices())
        if (source->vertex_index(v) == cell->vertex_index(vertex))
          return old.corners[v].value();
      if (!cell->reference_cell().is_hyper_cube())
        return old.value_at(cell->vertex(vertex));
      using Cube      = dealii::GeometryInfo<dim>;
      Point<dim> unit = Cube::unit_cell_vertex(vertex);
      for (; cell != source; cell = cell->parent())
        unit = Cube::child_to_cell_coordinates(unit,
                                               cell->id().get_child_indices()[cell->level() - 1],
                                               cell->parent()->refinement_case());
      double rise = 0;
      for (const unsigned int v : source->vertex_indices())
        rise += Cube::d_linear_shape_function(unit, v) * (old.corners[v].value() - old.level);
      return old.level + rise;
    }

    template <int dim>
    void
    reconstruct_from_vertices(const Mesh<dim> &mesh, Solution<dim> &solution)
    {
      NodalValues<dim>    values;
      std::vector<double> own;
      for (const auto &cell : mesh.active_cell_iterators())
        if (solution.is_active(cell.index()))
          {
            values.reinit(cell);
            own.clear();
            for (const Index v : mesh.cell_vertices(cell.index()))
              own.push_back(solution.vertex_values[v]);
            solution.values[cell.index()]    = values.reconstruct_value(own);
            solution.gradients[cell.index()] = values.reconstruct_gradient(own);
          }
    }

    /// The mean of the traces of the linear functions on the two sides of each face.
    template <int dim>
    std::vector<double>
    mean_traces(const Mesh<dim> &mesh, const Solution<dim> &solution, const FaceModes<dim> &modes)
    {
      // The sums by mode, and last their count.
      std::vector<Tensor<1, dim + 1>> sums(mesh.n_faces());
      MixedValues<dim>                values;
      for (const auto &cell : mesh.active_cell_iterators())
        if (const Index c = cell.index(); solution.is_active(c))
          {
            values.reinit(cell, modes);
            for (unsigned int i = 0, mode = 0; i < values.n_dofs(); ++i, ++mode)
              {
                mode = values.one(i) != 0 ? 0 : mode;
                sums[values.face(i)][mode] +=
                  values.one(i) * solution.values[c] + solution.gradients[c] * values.moment(i);
                sums[values.face(i)][dim] += values.one(i);
              }
          }
      mesh.shared_faces().reduce(sums, std::plus<>());
      std::vector<double> traces;
      for (Index f = 0; f < mesh.n_faces(); ++f)
        for (unsigned int mode = 0; mode < modes.n_modes(f); ++mode)
          traces.push_back(sums[f][mode] / std::max(sums[f][dim], 1.));
      return traces;
    }
  } // namespace

  template <int dim>
  struct SolutionTransfer<dim>::Store
  {
    Archive<dim>                      archive;
    const dealii::Triangulation<dim> *triangulation;
    bool                              has_vertex_values, has_face_values, has_statuses;
    double                            time;
  };

  template <int dim>
  SolutionTransfer<dim>::SolutionTransfer(const Mesh<dim> &mesh, const Solution<dim> &solution)
  {
    const auto has = [&](const auto &array) {
      return on_any_rank(!array.empty(), mesh.communicator());
    };
    store = std::make_shared<Store>(Store{{records_of(mesh, solution), mesh.communicator()},
                                          mesh.triangulation(),
                                          has(solution.vertex_values),
                                          has(solution.face_values),
                                          has(solution.statuses),
                                          solution.time});
  }

  template <int dim>
  Solution<dim>
  SolutionTransfer<dim>::interpolate(const Mesh<dim> &mesh, const double flatness) const
  {
    AssertThrow(
      &mesh.unchanged_triangulation("A SolutionTransfer") == store->triangulation,
      ExcInput("A SolutionTransfer needs a Mesh of the Triangulation that it was made on."));
    const auto            cells = owned_cells(*store->triangulation);
    std::set<GlobalIndex> keys;
    for (const auto &cell : cells)
      climb<dim>(cell, [&](const TreeCell<dim> &ancestor) {
        return !keys.insert(Archive<dim>::key_of(ancestor)).second;
      });
    const auto records = store->archive.find(keys);

    // A vertex that hung in the old mesh keeps its value, so the finest source decides.
    std::vector<std::pair<int, double>> claims(store->has_vertex_values ? mesh.n_vertices() : 0,
                                               {1, 0.});
    std::vector<Integrals<dim>> sums(mesh.n_cells());
    collectively(mesh.communicator(), [&] {
      for (Index c = 0; c < cells.size(); ++c)
        climb<dim>(cells[c], [&](const TreeCell<dim> &source) {
          const auto found = records.find(Archive<dim>::key_of(source));
          AssertThrow(
            found != records.end() || source->level() > 0,
            ExcInput("The Triangulation has other coarse cells than the SolutionTransfer."));
          if (found == records.end())
            return false;
          sums[mesh.parent(c)] += found->second.restricted_to({mesh.finest(), c});
          for (unsigned int v = 0; v < cells[c]->n_vertices() && store->has_vertex_values; ++v)
            claims[cells[c]->vertex_index(v)] =
              std::min(claims[cells[c]->vertex_index(v)],
                       {-source->level(), value_at_vertex(cells[c], v, source, found->second)});
          return true;
        });
    });

    Solution<dim> solution = empty_solution(mesh);
    solution.time          = store->time;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        const Integrals<dim> mean = sums[c].restricted_to({mesh, c});
        solution.values[c]        = mean.level;
        solution.gradients[c]     = mean.gradient / mesh.measure(c);
        solution.fluxes[c]        = mean.flux / mesh.measure(c);
        if (store->has_statuses)
          solution.statuses.push_back(mean.volume > 0 ? CellStatus::active : mean.status);
      }
    if (store->has_vertex_values)
      {
        mesh.shared_vertices().minimize(claims);
        for (const auto &[priority, value] : claims)
          solution.vertex_values.push_back(value);
        reconstruct_from_vertices(mesh, solution);
      }
    if (store->has_face_values)
      solution.face_values = mean_traces(mesh, solution, FaceModes<dim>(mesh, flatness));
    return solution;
  }

  template class SolutionTransfer<2>;
  template class SolutionTransfer<3>;
} // namespace MFD
