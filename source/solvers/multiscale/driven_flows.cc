#include "driven_flows.h"

namespace MFD::internal
{
  namespace
  {
    /// c = K / (reach H)^2, with K and the width H along the longest axes of the agglomerate.
    template <int dim>
    std::vector<double>
    screening_reactions(const Mesh<dim> &mesh, const CellData<dim> &data, const double reach)
    {
      const Mesh<dim>    &fine = mesh.finest();
      std::vector<double> reactions(fine.n_cells());
      parallel_for(mesh.n_cells(), [&](const Index whole) {
        Tensor<2, dim> widths; // twelve times the inertia, which for a box is diag(H^2)
        for (const Index c : mesh.fine_cells(whole))
          for (const Index v : fine.cell_vertices(c))
            {
              const Tensor<1, dim> offset = fine.vertices()[v] - mesh.centroid(whole);
              widths += 12 * fine.measure(c) /
                        (mesh.measure(whole) * fine.cell_vertices(c).size()) *
                        dealii::outer_product(offset, offset);
            }
        for (const Index c : mesh.fine_cells(whole))
          reactions[c] = dealii::scalar_product(Tensor<2, dim>(data.diffusion[c]), widths) /
                         (reach * reach * widths.norm_square());
      });
      return reactions;
    }

    /// The rock and the kinds of the conditions of a @p problem, with these @p reactions and no
    /// data.
    template <int dim>
    Problem<dim>
    screened(const Mesh<dim>           &fine,
             const Problem<dim>        &problem,
             const std::vector<double> &reactions)
    {
      Problem<dim> result;
      result.diffusion         = problem.diffusion;
      result.barriers          = problem.barriers;
      result.connections       = problem.connections;
      result.reaction          = piecewise_constant(fine, reactions);
      result.default_condition = BoundaryCondition<dim>();
      for (const BoundaryId id : fine.boundary_ids())
        result.boundary_conditions[id] = {
          problem.condition(id).is_dirichlet, {}, {}, problem.condition(id).transfer};
      return result;
    }

    template <int dim>
    Settings<dim>
    for_driven_flows(const Settings<dim> &given)
    {
      // An error in a mode changes the answer only by its share of what the modes miss anyway.
      constexpr double tolerance_factor = 1e3, loosest_tolerance = 1e-5;
      Settings<dim>    settings;
      settings.stabilization = given.stabilization;
      settings.flatness      = given.flatness;
      settings.solver.tolerance =
        std::min(tolerance_factor * given.solver.tolerance, loosest_tolerance);
      settings.solver.max_iterations =
        std::max(settings.solver.max_iterations, given.solver.max_iterations);
      return settings;
    }
  } // namespace

  template <int dim>
  FaceFlows<dim>
  flows_of(const Mesh<dim> &mesh, const FineCells<dim> &cells, const Solution<dim> &solution)
  {
    FaceFlows<dim>      flows(mesh.n_faces());
    std::vector<double> drops, outflows;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        const auto modes = cells.modes(c);
        drops.clear();
        for (const auto &mode : modes)
          drops.push_back(mode.one * solution.values[c] - solution.face_values[mode.place]);
        cells.get_outflows(c, drops, outflows);
        for (Index i = 0, k = 0; i < modes.size() && solution.is_active(c); ++i)
          {
            const Index f = modes[i].face;
            k             = modes[i].one != 0 ? 0 : k + 1;
            flows[f][k] += (mesh.at_boundary(f) ? 1 : 0.5) *
                           (k == 0 ? solution.face_fluxes[f] : mesh.face_sign(c, f) * outflows[i]);
          }
      }
    mesh.shared_faces().reduce(flows, std::plus<>());
    return flows;
  }

  template <int dim>
  DrivenFlows<dim>::DrivenFlows(const Mesh<dim>      &agglomerates,
                                const Problem<dim>   &problem,
                                const CellData<dim>  &data,
                                const FineCells<dim> &cells,
                                const Settings<dim>  &settings)
    : fine(agglomerates.finest())
    , cells(cells)
    , reactions(screening_reactions(agglomerates, data, settings.multiscale.reach))
    , solver(fine, screened(fine, problem, reactions), Method::mixed, for_driven_flows(settings))
  {
  }

  template <int dim>
  FaceFlows<dim>
  DrivenFlows<dim>::solve(const ScalarCoefficient<dim> &outside, const std::vector<double> &sources)
  {
    for (auto [id, condition] : solver.problem().boundary_conditions)
      {
        condition.value = outside;
        solver.set_boundary_condition(id, condition);
      }
    solver.set_source(piecewise_constant(fine, sources));
    return flows_of(fine, cells, solver.solve());
  }

  template <int dim>
  FaceFlows<dim>
  DrivenFlows<dim>::from_sources(const std::vector<double> &sources)
  {
    return solve({}, sources);
  }

  template <int dim>
  std::vector<FaceFlows<dim>>
  DrivenFlows<dim>::of_degree(const unsigned int degree)
  {
    const Point<dim> corner = fine.bounding_box().first;
    const double     volume = fine.volume();
    Tensor<1, dim>   offset;
    for (Index c = 0; c < fine.n_cells(); ++c)
      offset += fine.measure(c) / volume * (fine.centroid(c) - corner);
    all_reduce({&offset[0], dim}, MPI_SUM, fine.communicator());

    std::vector<FaceFlows<dim>> flows;
    std::vector<double>         sources(fine.n_cells());
    for (unsigned int first = 0; first <= degree; ++first)
      for (unsigned int second = dim == 2 ? degree - first : 0; first + second <= degree; ++second)
        {
          const std::array<unsigned int, 3> powers   = {first, second, degree - first - second};
          const auto                        monomial = [powers,
                                 center = corner + offset,
                                 size = std::pow(volume, 1. / dim)](const Point<dim> &x) {
            double value = 1;
            for (unsigned int d = 0; d < dim; ++d)
              for (unsigned int k = 1; k <= powers[d]; ++k)
                value *= (x[d] - center[d]) / (size * std::sqrt(k));
            return value;
          };
          for (Index c = 0; c < fine.n_cells(); ++c)
            sources[c] = reactions[c] * monomial(fine.centroid(c));
          flows.push_back(solve(monomial, sources));
        }
    return flows;
  }

#define INSTANTIATE(dim)                                               \
  template FaceFlows<dim> flows_of(                                    \
    const Mesh<dim> &, const FineCells<dim> &, const Solution<dim> &); \
  template class DrivenFlows<dim>;
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
