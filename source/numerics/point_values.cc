#include <mfdeal/base/exceptions.h>
#include <mfdeal/numerics/solution.h>

#include "grid/box_tree.h"
#include "grid/point_location.h"

namespace MFD
{
  using namespace internal;

  template <int dim>
  std::vector<double>
  point_values(const Mesh<dim>               &mesh,
               const Solution<dim>           &solution,
               const std::vector<Point<dim>> &points)
  {
    check_solution(mesh, solution);
    if (solution.fine)
      return point_values(mesh.finest(), *solution.fine, points);
    const Mesh<dim> &fine = mesh.finest();
    BoxTree<dim>     tree;
    for (Index c = 0; c < fine.n_cells(); ++c)
      tree.add(fine.vertices(), fine.cell_vertices(c), 1e-8 * std::pow(fine.measure(c), 1. / dim));

    // A point on a face, edge or vertex gets the mean of the cells there.
    std::vector<double> values(points.size()), counts(points.size());
    for (Index p = 0; p < points.size(); ++p)
      for (const Index c : tree.boxes_at(points[p]))
        if (solution.is_active(mesh.parent(c)) && holds(fine, c, points[p]))
          {
            values[p] += solution.value({mesh, mesh.parent(c)}, points[p]);
            ++counts[p];
          }
    all_reduce(values, MPI_SUM, mesh.communicator());
    all_reduce(counts, MPI_SUM, mesh.communicator());
    for (Index p = 0; p < points.size(); ++p)
      {
        AssertThrow(
          counts[p] > 0,
          ExcInput("The point (",
                   points[p],
                   ") lies outside the mesh",
                   solution.exclusions.n_inactive_cells + solution.exclusions.n_cut_off_cells > 0 ?
                     ", or in a cell that is inactive or cut off." :
                     "."));
        values[p] /= counts[p];
      }
    return values;
  }

  template <int dim>
  std::vector<double>
  probe_values(const Mesh<dim>               &mesh,
               const Solution<dim>           &solution,
               const std::vector<Point<dim>> &points)
  {
    std::vector<double> values = point_values(mesh, solution, points), cones(points.size());
    collectively(mesh.communicator(), [&] {
      if (solution.well_cones)
        std::transform(points.begin(), points.end(), cones.begin(), solution.well_cones);
    });
    all_reduce(cones, MPI_SUM, mesh.communicator());
    std::transform(values.begin(), values.end(), cones.begin(), values.begin(), std::plus<>());
    return values;
  }

#define INSTANTIATE(dim)                                                          \
  template std::vector<double> point_values(                                      \
    const Mesh<dim> &, const Solution<dim> &, const std::vector<Point<(dim)>> &); \
  template std::vector<double> probe_values(                                      \
    const Mesh<dim> &, const Solution<dim> &, const std::vector<Point<(dim)>> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
