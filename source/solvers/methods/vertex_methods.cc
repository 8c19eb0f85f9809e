#include "vertex_methods.h"

namespace MFD::internal
{
  template <int dim>
  FixedVertices<dim>::FixedVertices(const Mesh<dim>    &mesh,
                                    const Problem<dim> &problem,
                                    const ClosedFaces  &closed)
    : is_fixed(mesh.n_vertices(), 0)
    , values(mesh.n_vertices(), 0.)
  {
    // A boundary id with its value. Comparing both makes all ranks choose the same value for a
    // shared vertex.
    using Claim               = std::pair<BoundaryId, double>;
    constexpr BoundaryId none = dealii::numbers::invalid_boundary_id;
    std::vector<Claim>   claims(mesh.n_vertices(), {none, 0.});
    const Mesh<dim>     &fine = mesh.finest();
    std::vector<Index>   deciding_faces(mesh.n_vertices());
    for_each_dirichlet_face(mesh, problem, closed, [&](const Index f, const auto &) {
      for_each_fine_face(mesh, f, [&](const Index part, double) {
        for (const Index v : fine.face_vertices(part))
          if (mesh.boundary_id(f) < claims[v].first)
            std::tie(claims[v].first, deciding_faces[v]) = std::pair(mesh.boundary_id(f), part);
      });
    });
    collectively(mesh.communicator(), [&] {
      parallel_for(mesh.n_vertices(), [&](const Index v) {
        if (auto &[id, value] = claims[v]; id != none)
          value = dirichlet_value(
            problem.condition(id), fine_cell_at(fine, deciding_faces[v]), mesh.vertices()[v]);
      });
    });
    mesh.shared_vertices().minimize(claims);
    for (Index v = 0; v < claims.size(); ++v)
      {
        is_fixed[v] = claims[v].first != none;
        values[v]   = claims[v].second;
      }
  }

  template <int dim>
  double
  add_dirichlet_fluxes(const Mesh<dim>    &mesh,
                       const Problem<dim> &problem,
                       const ClosedFaces  &closed,
                       std::vector<double> outflows,
                       Solution<dim>      &solution)
  {
    std::vector<double>                   areas(mesh.n_vertices());
    std::vector<std::pair<Index, double>> face_flows;
    FaceQuadrature<dim>                   quadrature;
    for_each_dirichlet_face(mesh, problem, closed, [&](const Index f, const auto &) {
      const auto  vertices = mesh.face_vertices(f);
      const auto &points   = quadrature.reinit(mesh, f);
      double     &total    = face_flows.emplace_back(f, 0.).second;
      for (Index q = 0; q < points.size(); ++q)
        {
          const double flux =
            points[q].weight * (solution.fluxes[mesh.face_cells(f)[0]] * quadrature.normal(q));
          total += flux;
          for (Index v = 0; v < vertices.size(); ++v)
            {
              outflows[vertices[v]] -= flux * quadrature.shape_value(v, q);
              areas[vertices[v]] += points[q].weight / vertices.size();
            }
        }
    });
    mesh.shared_vertices().reduce(outflows, std::plus<>());
    mesh.shared_vertices().reduce(areas, std::plus<>());

    for_each_boundary_face(
      mesh, [&](const Index f) { solution.boundary_fluxes.try_emplace(mesh.boundary_id(f)); });
    double gross = 0;
    for (auto [f, total] : face_flows)
      {
        const double share = mesh.face_measure(f) / mesh.face_vertices(f).size();
        for (const Index v : mesh.face_vertices(f))
          total += outflows[v] * share / areas[v];
        solution.boundary_fluxes[mesh.boundary_id(f)] += total;
        gross += std::abs(total);
      }
    return gross;
  }

  template <int dim>
  Character
  character(const Mesh<dim> &mesh, const Problem<dim> &problem)
  {
    if (problem.advection.is_zero())
      return Character::symmetric;
    bool dominates = false;
    collectively(mesh.communicator(), [&] {
      for (const auto &cell : mesh.finest().active_cell_iterators())
        {
          const Tensor<1, dim> beta = problem.advection.value(cell, cell.centroid());
          const double         size = std::pow(mesh.measure(mesh.parent(cell.index())), 1. / dim);
          dominates                 = dominates || std::pow(beta.norm(), 3) * size >
                                     beta * (problem.diffusion.value(cell, cell.centroid()) * beta);
        }
    });
    return on_any_rank(dominates, mesh.communicator()) ? Character::advective :
                                                         Character::mildly_advective;
  }

  template Character
  character(const Mesh<2> &, const Problem<2> &);
  template Character
  character(const Mesh<3> &, const Problem<3> &);

  template struct FixedVertices<2>;
  template struct FixedVertices<3>;
  template double
  add_dirichlet_fluxes(
    const Mesh<2> &, const Problem<2> &, const ClosedFaces &, std::vector<double>, Solution<2> &);
  template double
  add_dirichlet_fluxes(
    const Mesh<3> &, const Problem<3> &, const ClosedFaces &, std::vector<double>, Solution<3> &);
} // namespace MFD::internal
