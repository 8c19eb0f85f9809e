#include <mfdeal/compare.h>

#include "base/communication.h"

namespace MFD
{
  template <int dim>
  std::map<std::string, double>
  named_errors(const Mesh<dim> &mesh, const Problem<dim> &problem, const Solution<dim> &solution)
  {
    if (!problem.exact)
      return {};
    const Errors errors =
      compute_errors(mesh, solution, *problem.exact, diffusion_of(problem, solution));
    std::map<std::string, double> named = {{"centroid_value", errors.centroid_value},
                                           {"centroid_gradient", errors.centroid_gradient},
                                           {"l2", errors.l2},
                                           {"energy", errors.energy}};
    if (solution.element_errors)
      named.insert({{"element_l2", (*solution.element_errors)[0]},
                    {"element_energy", (*solution.element_errors)[1]}});
    return named;
  }

  template <int dim>
  std::vector<MethodRun>
  compare_methods(const Mesh<dim>            &given_mesh,
                  const Problem<dim>         &problem,
                  const Settings<dim>        &settings,
                  const SolutionVisitor<dim> &visit)
  {
    std::vector<MethodRun>       runs;
    std::optional<Solution<dim>> first;
    const Mesh<dim>             *first_mesh = nullptr;
    for (const Method method : all_methods)
      {
        MethodRun       &run  = runs.emplace_back(MethodRun{method});
        const Mesh<dim> &mesh = is_mimetic(method) ? given_mesh : given_mesh.finest();
        Solution<dim>    solution;
        try
          {
            solution = solve(mesh, problem, method, settings);
          }
        catch (const ExcNotApplicable &reason)
          {
            run = {method, MethodRun::Status::not_applicable, reason.what()};
            continue;
          }
        catch (const ExcFailure &reason)
          {
            run = {method, MethodRun::Status::failed, reason.what()};
            continue;
          }
        run.h          = std::pow(mesh.volume() / double(mesh.n_global_cells()), 1. / dim);
        run.errors     = named_errors(mesh, problem, solution);
        run.statistics = solution.statistics;
        if (!problem.exact && !first)
          std::tie(first, first_mesh) = std::pair(solution, &mesh);
        if (!problem.exact)
          run.differences =
            compute_differences(mesh, solution, *first_mesh, *first, diffusion_of(problem, *first));
        internal::collectively(mesh.communicator(), [&] {
          if (visit)
            visit(run, mesh, solution);
        });
      }
    return runs;
  }

  void
  set_orders(const std::vector<MethodRun> &previous, std::vector<MethodRun> &runs)
  {
    // Meshes whose sizes differ by less than this show no order.
    constexpr double least_refinement = 1e-3;
    for (MethodRun &run : runs)
      {
        run.orders.clear();
        for (const MethodRun &before : previous)
          for (const auto &[name, error] : before.errors)
            if (const auto now = run.errors.find(name);
                before.method == run.method && now != run.errors.end() && error > 0 &&
                now->second > 0 && std::abs(std::log(before.h / run.h)) > least_refinement)
              run.orders[name] = std::log(error / now->second) / std::log(before.h / run.h);
      }
  }

#define INSTANTIATE(dim)                                             \
  template std::map<std::string, double> named_errors(               \
    const Mesh<dim> &, const Problem<dim> &, const Solution<dim> &); \
  template std::vector<MethodRun> compare_methods(                   \
    const Mesh<dim> &, const Problem<dim> &, const Settings<dim> &, const SolutionVisitor<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
