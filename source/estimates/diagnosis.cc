#include <mfdeal/estimates/diagnosis.h>
#include <mfdeal/solvers/agglomerates.h>

#include <iomanip>
#include <mutex>

#include "diagnosis_parts.h"
#include "lac/multigrid/thin_cells/anisotropy.h"
#include "solvers/checks.h"
#include "solvers/methods/discretization.h"
#include "solvers/nonlinear/laws.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// Field models and lognormal rock stay below a fifth, and a locked method lies above a third.
    constexpr double most_stability_share = 0.25;

    /// Less than this is not seen in a plot, and is common beside sharp data.
    constexpr double most_overshoot = 0.01;

    /// Dry cells that only join wet ones hold about the share of K that they keep.
    constexpr double most_dry_energy = 0.01;

    /// Whether a fine @p cell has no neighbor in another agglomerate.
    template <int dim>
    bool
    is_within_agglomerate(const Mesh<dim> &mesh, const Index cell)
    {
      const auto faces = mesh.finest().cell_faces(cell);
      return std::all_of(faces.begin(), faces.end(), [&](const Index f) {
        return mesh.finest().at_boundary(f) ||
               mesh.parent(mesh.finest().neighbor(cell, f)) == mesh.parent(cell);
      });
    }

    /// Of a multiscale solution it takes the fine cells within the agglomerates: between them the
    /// face values are means of two sides.
    template <int dim>
    double
    stability_share(const Mesh<dim>     &given_mesh,
                    const Problem<dim>  &problem,
                    const Method         method,
                    const Solution<dim> &given,
                    const Settings<dim> &settings)
    {
      const Mesh<dim>     &mesh     = given.fine ? given_mesh.finest() : given_mesh;
      const Solution<dim> &solution = given.fine ? *given.fine : given;
      DoFHandler<dim>      dof_handler(mesh, settings.degree);
      dof_handler.distribute_dofs(space_of(method), settings.flatness);
      const CellData<dim> data(mesh, problem);
      const auto          discretization =
        Discretization<dim>::create({dof_handler, problem, data, settings});
      Vector values(dof_handler.partitioner());
      AssertThrow(
        !on_any_rank(!discretization->copy_values(solution, values), mesh.communicator()),
        ExcInput("This is no solution by the ", to_string(method), " method with these settings."));

      std::vector<Index> cells;
      for (Index c = 0; c < mesh.n_cells(); ++c)
        if (solution.is_active(c) && (solution.well_flows.empty() || solution.well_flows[c] == 0) &&
            (!given.fine || is_within_agglomerate(given_mesh, c)))
          cells.push_back(c);
      const auto sum_range = [&](const Index begin, const Index end) {
        const auto [total, consistent] =
          discretization->energy({cells.data() + begin, end - begin}, solution);
        // Where nothing flows, the energy is that of the rounding of u.
        constexpr double rounding = 1e-12;
        double           noise    = 0;
        for (Index k = begin; k < end; ++k)
          for (const Index f : mesh.cell_faces(cells[k]))
            noise += std::pow(rounding * solution.values[cells[k]], 2) *
                     conductance(mesh, f, data.diffusion[cells[k]]) / mesh.measure(cells[k]);
        return Tensor<1, 3>({total, consistent, noise});
      };
      std::map<Index, Tensor<1, 3>> parts;
      collectively(mesh.communicator(), [&] {
        std::mutex mutex;
        for_each_range(cells.size(), [&](const Index begin, const Index end) {
          const Tensor<1, 3>    part = sum_range(begin, end);
          const std::lock_guard lock(mutex);
          parts[begin] = part;
        });
      });
      Tensor<1, 3> sums;
      for (const auto &[begin, part] : parts)
        sums += part;
      double total = sums[0], consistent = sums[1], noise = sums[2];
      sum_over_ranks({&total, &consistent, &noise}, mesh.communicator());
      return total > noise ? std::clamp(1 - consistent / total, 0., 1.) : 0;
    }

    std::string
    percent(const double share)
    {
      return concatenate(std::setprecision(share < 0.995 ? 2 : 3), 100 * share, '%');
    }

    template <int dim>
    std::string
    overshoot_warning(const Problem<dim> &problem, const Solution<dim> &solution)
    {
      const auto [low, high]            = solution.allowed_range;
      std::vector<std::string> remedies = {
        solution.fine ? "more modes on the faces of the agglomerates, or smaller ones" :
                        "finer cells"};
      if (problem.advection.is_zero())
        remedies.emplace_back("cells that follow the axes of K");
      else
        remedies.emplace_back("a larger tau");
      if (problem.transient)
        remedies.emplace_back("other time steps");
      return concatenate(
        "u leaves the range that the data allow",
        problem.transient ? "" :
        std::isinf(high)  ? concatenate(", from ", low, " up,") :
        std::isinf(low)   ? concatenate(", up to ", high, ',') :
                            concatenate(", from ", low, " to ", high, ','),
        " by ",
        percent(solution.overshoot),
        " of it, since the method has no maximum principle. Try ",
        join(remedies, ", or "),
        '.',
        problem.advection.is_zero() ?
          " On boxes along those axes, the mixed method with the two-point stabilization has one." :
          "");
    }

    std::string
    well_warning(const WellDoubt reason, const std::set<std::string> &names)
    {
      constexpr std::array<const char *, 5> causes = {
        "Contrasts of K, barriers or walls lie too near in more than one direction for the cells "
        "to resolve. Refine the cells there.",
        "With its skin, such a well reaches a side, a barrier or another well. Give the cells "
        "around it a higher K instead.",
        "Just after a jump of the control, the change of u has not yet crossed a well's cell; "
        "later steps are not affected. Refine the cells there.",
        "K has fallen to zero in such a well, so the rock cannot give it its rate. Limit its u.",
        "The contrast to a cell beside such a well changes with u, as at a step in an aquifer's "
        "base, and its index does not follow that. Refine the cells there."};
      return concatenate("The rate or u of the well",
                         names.size() > 1 ? "s " : " ",
                         join(names),
                         " may be off by more than 5%. ",
                         causes.at(std::size_t(reason)));
    }
  } // namespace

  template <int dim>
  void
  internal::warn_of_flows(const Solution<dim> &solution, std::vector<std::string> &warnings)
  {
    if (!solution.has_trusted_flows())
      warnings.push_back(concatenate("The flows cannot be trusted: they may be off by ",
                                     percent(solution.flow_uncertainty),
                                     " of the flow through the model",
                                     solution.flow_uncertainty < 1 ? "." : " or more."));
  }

  template <int dim>
  void
  internal::warn_of_values(const Problem<dim>       &problem,
                           const Solution<dim>      &solution,
                           std::vector<std::string> &warnings)
  {
    if (solution.overshoot > most_overshoot)
      warnings.push_back(overshoot_warning(problem, solution));
    if (solution.dry_cells.energy_share > most_dry_energy)
      warnings.push_back(concatenate("K has fallen to zero in ",
                                     solution.dry_cells.count,
                                     " cells, but the data force a flow through them, which takes ",
                                     percent(solution.dry_cells.energy_share),
                                     " of the energy. u there means nothing, and the problem may "
                                     "have no solution. Let what is taken out fade as K does."));
    for (const auto &[reason, names] : solution.well_doubts)
      warnings.push_back(well_warning(reason, names));
  }

  template <int dim>
  Diagnosis
  diagnose(const Mesh<dim>     &mesh,
           const Problem<dim>  &problem,
           const Method         method,
           const Solution<dim> &solution,
           const Settings<dim> &settings)
  {
    check_solution(mesh, solution);
    check_task(mesh, problem, method, settings);
    Diagnosis result;
    internal::warn_of_flows(solution, result.warnings);
    if (problem.transient && settings.degree > 1 && solution.dry_cells.count > 0)
      result.warnings.push_back(
        concatenate("K is zero in ",
                    solution.dry_cells.count,
                    " cells. At a higher degree water may fail to enter them, so that a front "
                    "stands still. Take degree 1."));
    if (!solution.fine && needs_multiscale(mesh, problem))
      result.warnings.push_back(
        concatenate(settings.degree == 1 ?
                      "The agglomerates take the mean of K, which is not smooth within them" :
                      "K is not smooth within the agglomerates, and no polynomial follows its u",
                    ", so the flows may be several times too high. Use ",
                    settings.degree > 1     ? "degree 1 with its " :
                    method == Method::mixed ? "" :
                                              "the mixed method with its ",
                    "multiscale agglomerates, or keep each agglomerate within one rock."));
    if (is_mimetic(method))
      {
        Problem<dim> linear    = problem;
        linear.diffusion       = diffusion_of(problem, solution);
        result.stability_share = stability_share(mesh, linear, method, solution, settings);
      }
    if (result.stability_share > most_stability_share)
      result.warnings.push_back(concatenate(
        "The stability term holds ",
        percent(*result.stability_share),
        " of the energy, so it decides the answer, which may be off by as much. The cells are too "
        "coarse for the solution, or a strong anisotropy crosses them and locks the method. Try "
        "finer cells, cells that follow the axes of K, or the mixed method of a higher degree."));
    internal::warn_of_values(problem, solution, result.warnings);
    return result;
  }

  template <int dim>
  bool
  favors_cellwise(const Mesh<dim> &mesh, const Problem<dim> &problem)
  {
    // On fewer cells the default takes a second at most.
    constexpr GlobalIndex fewest_cells = 5000;
    return !mesh.is_agglomerated() && mesh.n_global_cells() >= fewest_cells &&
           has_thin_warped_cells(mesh, problem);
  }

  template <int dim>
  bool
  internal::has_thin_warped_cells(const Mesh<dim> &mesh, const Problem<dim> &problem)
  {
    if (problem.diffusion.depends_on_u())
      return has_thin_warped_cells(mesh, typical_problem(mesh, problem));
    const Anisotropy anisotropy = Anisotropy::of<dim>(mesh, [&](const CellAccessor<dim> &cell) {
      const SymmetricTensor<2, dim> K = problem.diffusion.value(cell, cell.centroid());
      return is_definite(K) ? K : dealii::unit_symmetric_tensor<dim>();
    });
    return anisotropy.is_warped;
  }

#define INSTANTIATE(dim)                                                                    \
  template bool internal::has_thin_warped_cells(const Mesh<dim> &, const Problem<dim> &);   \
  template void internal::warn_of_flows(const Solution<dim> &, std::vector<std::string> &); \
  template void internal::warn_of_values(                                                   \
    const Problem<dim> &, const Solution<dim> &, std::vector<std::string> &);               \
  template bool      favors_cellwise(const Mesh<dim> &, const Problem<dim> &);              \
  template Diagnosis diagnose(const Mesh<dim> &,                                            \
                              const Problem<dim> &,                                         \
                              Method,                                                       \
                              const Solution<dim> &,                                        \
                              const Settings<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
