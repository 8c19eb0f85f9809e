#include "vertex_values.h"

#include "solvers/methods/vertex_methods.h"

namespace MFD::internal
{
  template <int dim>
  VertexValues<dim>::VertexValues(const Mesh<dim>     &mesh,
                                  const Problem<dim>  &problem,
                                  const Seals<dim>    &seals,
                                  const Solution<dim> &mixed)
    : values(mesh.n_vertices())
    , is_torn(mesh.n_vertices())
    , mixed(&mixed)
  {
    std::vector<double>  weights(mesh.n_vertices());
    std::vector<Barrier> barriers;
    for (const auto &cell : mesh.active_cell_iterators())
      if (seals.is_active(cell.index()))
        {
          const double weight =
            dealii::trace(problem.diffusion.value(cell, cell.centroid())) * cell.measure();
          for (const Index v : mesh.cell_vertices(cell.index()))
            {
              values[v] += weight * mixed.value(cell, mesh.vertices()[v]);
              weights[v] += weight;
            }
          if (seals.get_barriers(cell.index(), barriers))
            for (unsigned int f = 0; f < cell.n_faces(); ++f)
              for (const Index v : mesh.face_vertices(cell.face_index(f)))
                is_torn[v] = is_torn[v] || !barriers[f].is_absent();
        }
    mesh.shared_vertices().reduce(values, std::plus<>());
    mesh.shared_vertices().reduce(weights, std::plus<>());
    mesh.shared_vertices().reduce(is_torn, std::logical_or<>());
    const FixedVertices<dim> fixed(mesh, problem, seals.closed_faces());
    for (Index v = 0; v < values.size(); ++v)
      values[v] = fixed.is_fixed[v] || weights[v] == 0 ? fixed.values[v] : values[v] / weights[v];
  }

  template class VertexValues<2>;
  template class VertexValues<3>;
} // namespace MFD::internal
