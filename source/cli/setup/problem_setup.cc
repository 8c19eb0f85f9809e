#include "problem_setup.h"

#include <mfdeal/estimates/diagnosis.h>

#include "base/stopwatch.h"
#include "cli/options/coefficients.h"
#include "well_setup.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    template <int dim>
    Tensor<1, dim>
    to_vector(const ArrayView<const double>                 &components,
              [[maybe_unused]] const std::optional<Section> &section)
    {
      AssertThrow(components.size() == dim || components.size() == 3,
                  ExcInput("--advection needs ", dim, " components, not ", components.size(), "."));
      if constexpr (dim == 2)
        if (section && components.size() == 3)
          return section->project(Tensor<1, 3>(components));
      return Tensor<1, dim>(ArrayView<const double>(components.data(), dim));
    }

    template <int dim>
    ScalarCoefficient<dim>
    scalar(const std::string            &text,
           const std::string            &option,
           const std::optional<Section> &section = {})
    {
      return from_formulas<dim, double>(text, option, to_scalar, section);
    }

    template <int dim>
    BoundaryCondition<dim>
    parse_condition(const std::string &kind, const std::string &text, const Domain<dim> &domain)
    {
      const auto datum = [&](const std::string &formula) {
        return kind != "dirichlet" && uses_u(formula) ?
                 from_formulas_in_u<dim, double>(formula, kind, domain, to_scalar) :
                 scalar<dim>(formula, kind, domain.source.file.section);
      };
      if (kind == "dirichlet")
        return BoundaryCondition<dim>::dirichlet(datum(text));
      if (kind == "neumann")
        return BoundaryCondition<dim>::neumann(datum(text));
      const std::vector<std::string> parts = split(text, ',');
      AssertThrow(parts.size() == 2,
                  ExcInput("--robin needs ALPHA,EXPR, not ", excerpt(text), "."));
      return BoundaryCondition<dim>::robin(datum(parts[0]), datum(parts[1]));
    }

    template <int dim>
    void
    read_conditions(const Options &options, const Domain<dim> &domain, Problem<dim> &problem)
    {
      const auto                        groups = domain.boundary_groups();
      std::map<BoundaryId, std::string> names;
      for (const auto &[number, group] : groups)
        names[number] = group.name;

      // For each boundary id, the option that claimed it and what that says. The invalid id stands
      // for the rest.
      constexpr BoundaryId rest = dealii::numbers::invalid_boundary_id;
      std::map<BoundaryId, std::pair<std::string, std::string>> claims;
      for (const std::string kind : {"dirichlet", "neumann", "robin"})
        for (const std::string &entry : options.list(kind))
          {
            const auto [id, text]                  = split_id(entry);
            const BoundaryCondition<dim> condition = parse_condition(kind, text, domain);
            std::set<BoundaryId>         parts;
            if (id.empty())
              parts = {rest};
            else
              for (const BoundaryId number : resolve(id, names, "boundary", domain.source.name()))
                parts.insert(groups.at(number).ids.begin(), groups.at(number).ids.end());
            for (const BoundaryId part : parts)
              {
                const auto &[first, meaning] =
                  claims.try_emplace(part, concatenate("--", kind, ' ', entry), kind + text)
                    .first->second;
                AssertThrow(meaning == kind + text,
                            ExcInput("Both ",
                                     first,
                                     " and --",
                                     kind,
                                     ' ',
                                     entry,
                                     " set a condition on the same faces."));
                if (part == rest)
                  problem.default_condition = condition;
                else
                  problem.boundary_conditions[part] = condition;
              }
          }
    }

    /// Prints a @p quantity and the count of some @p iterations, if they take long.
    std::function<void(unsigned int, double)>
    report_progress(const char *quantity, const char *iterations)
    {
      return [=, stopwatch = Stopwatch(), silence = 0.](const unsigned int iteration,
                                                        const double       value) mutable {
        constexpr double seconds_between_reports = 3;
        silence = iteration == 1 ? 0 * stopwatch.lap() : silence + stopwatch.lap();
        if (silence < seconds_between_reports)
          return;
        print("iterating", quantity, scientific(value), " after ", iteration, iterations);
        silence = 0;
      };
    }

    /// A condition on side 0 is easily taken for one on the side x-.
    template <int dim>
    void
    warn_of_missing_ids(const Options      &options,
                        const Domain<dim>  &domain,
                        const Problem<dim> &problem)
    {
      const auto groups = domain.boundary_groups();
      if (domain.source.family.empty() && !options.has("box-ids") && groups.size() == 1 &&
          groups.begin()->second.name.empty() && problem.boundary_conditions.count(0) > 0)
        note("Warning: the file has no boundary ids, so the id 0 is its whole boundary. --box-ids "
             "numbers its sides.");
    }

    /// Keeps the default condition from the sides that the file has closed. A built-in case needs
    /// its values there.
    template <int dim>
    void
    close_sides(const Options &options, const Domain<dim> &domain, Problem<dim> &problem)
    {
      const MeshFile &file = domain.source.file;
      if (file.closed_boundaries.empty() || options.has("case"))
        return;
      if (options.has("box-ids"))
        return note("Warning: --box-ids replaces the empty and wedge patches, so their sides take "
                    "conditions like any other.");
      problem.default_condition = problem.condition(dealii::numbers::invalid_boundary_id);
      for (const BoundaryId id : domain.mesh().boundary_ids())
        if (file.closed_boundaries.count(id) > 0 &&
            problem.boundary_conditions.try_emplace(id).second)
          note("Nothing flows through the empty or wedge patch " +
               file.boundary_groups.at(id).name + ".");
    }

    /// The formula is only sampled. Its conditions are tried too, since a small region may hide in
    /// a smooth source.
    template <int dim>
    void
    warn_of_missed_source(const std::string &text, const Domain<dim> &domain)
    {
      std::vector<std::string> parts = Expression(text, "source").conditions;
      parts.push_back(text);
      // Two quadrature rules that differ by this share have not resolved the source.
      constexpr double largest_doubt = 0.3;
      for (const std::string &part : parts)
        if (const auto f = scalar<dim>(part, "source", domain.source.file.section);
            f.is_function() && quadrature_doubt(domain.mesh(), f) > largest_doubt)
          return note(concatenate(
            "Warning: the cells miss or barely resolve ",
            excerpt(trimmed(part)),
            " in the source, so its total may be far off. Refine the mesh, or use --well."));
    }
  } // namespace

  template <int dim>
  ProblemSetup<dim>::ProblemSetup(const Options &given, const std::optional<double> end)
    : given(given)
    , options(end ? given.at_time(*end) : given)
    , rock(options)
  {
    for (const char *option : {"diffusion",
                               "material",
                               "reaction",
                               "advection",
                               "storage",
                               "initial",
                               "source",
                               "dirichlet",
                               "neumann",
                               "robin",
                               "well",
                               "exact"})
      AssertThrow(
        !options.uses_time(option) || contains(options.text(option), '@'),
        ExcInput(
          "--",
          option,
          end ?
            " cannot depend on t: only the source, the conditions and the wells' controls can." :
            " has the time t in it, which needs --time."));
    for (const char *option : {"diffusion",
                               "diffusion-file",
                               "material",
                               "source",
                               "reaction",
                               "advection",
                               "dirichlet",
                               "neumann",
                               "robin"})
      if (options.has("case") && options.has(option) && !options.has("exact"))
        note(concatenate(
          "--", option, " changes the case. The errors still refer to the case's own solution."));
  }

  template <int dim>
  Problem<dim>
  ProblemSetup<dim>::on(const Domain<dim> &domain)
  {
    Problem<dim> problem =
      options.has("case") ? make_case<dim>(options.text("case")) : Problem<dim>();
    rock.apply(domain, problem);
    read_coefficient(options, "source", domain, to_scalar, problem.source);
    read_coefficient(options, "reaction", domain, to_scalar, problem.reaction);
    read_coefficient(
      options,
      "advection",
      domain,
      [section = domain.source.file.section](const ArrayView<const double> &components) {
        return to_vector<dim>(components, section);
      },
      problem.advection);
    if (options.has("exact"))
      problem.exact = {Expression(options.text("exact"), "exact", domain.source.file.section)};
    read_conditions(options, domain, problem);
    warn_of_missing_ids(options, domain, problem);
    if (options.has("time"))
      {
        read_coefficient(
          options, "storage", domain, to_scalar, problem.transient.emplace().storage);
        read_coefficient(options, "initial", domain, to_scalar, problem.transient->initial);
      }
    set_up_wells(options, given.uses_time("well"), problem);
    if (options.has("mean-gradient"))
      {
        problem.mean_gradient = parse_point<dim>(options.text("mean-gradient"), "--mean-gradient");
        problem.default_condition = problem.default_condition.value_or(BoundaryCondition<dim>());
      }
    close_sides(options, domain, problem);
    if (options.has("source") && problem.source.is_function() && !problem.source.depends_on_u() &&
        !given.uses_time("source"))
      warn_of_missed_source(options.text("source"), domain);
    return problem;
  }

  template <int dim>
  void
  ProblemSetup<dim>::update(const double time, const Domain<dim> &domain, Solver<dim> &solver) const
  {
    const Options now = given.at_time(time);
    Problem<dim>  data;
    if (given.uses_time("source"))
      {
        read_coefficient(now, "source", domain, to_scalar, data.source);
        solver.set_source(data.source);
      }
    if (given.uses_time("dirichlet") || given.uses_time("neumann") || given.uses_time("robin"))
      read_conditions(now, domain, data);
    for (const auto &[id, condition] : data.boundary_conditions)
      solver.set_boundary_condition(id, condition);
    if (data.default_condition)
      solver.set_default_condition(*data.default_condition);
    if (given.uses_time("well"))
      update_wells(now, solver);
  }

  template <int dim>
  Settings<dim>
  make_settings(const Options &options)
  {
    Settings<dim> settings;
    settings.stabilization = make_stabilization<dim>(options.text("stabilization"));
    if (options.has("tau"))
      settings.tau = scalar<dim>(options.text("tau"), "tau");
    const std::string rock    = options.text("agglomerate-rock");
    settings.agglomerate_rock = rock == "mean"       ? AgglomerateRock::mean :
                                rock == "multiscale" ? AgglomerateRock::multiscale :
                                                       AgglomerateRock::automatic;
    if (const unsigned int n_modes = options.count("agglomerate-modes"); n_modes > 0)
      settings.multiscale.n_modes = n_modes;
    settings.multiscale.reach         = options.number("agglomerate-reach");
    settings.degree                   = options.count("degree");
    settings.flatness                 = options.number("flatness");
    settings.solver.tolerance         = options.number("tolerance");
    settings.solver.max_iterations    = options.count("max-iterations");
    settings.nonlinear.tolerance      = options.number("nonlinear-tolerance");
    settings.nonlinear.max_iterations = options.count("max-nonlinear-iterations");
    settings.solver.direct            = options.text("solver") == "direct";
    settings.solver.progress          = report_progress("residual ", " iterations");
    settings.nonlinear.progress       = report_progress("change of u ", " nonlinear iterations");
    return settings;
  }

  template <int dim>
  std::vector<Point<dim>>
  parse_probes(const Options &options)
  {
    std::vector<Point<dim>> points;
    points.reserve(options.list("probe").size());
    for (const std::string &text : options.list("probe"))
      points.push_back(parse_point<dim>(text, "--probe"));
    return points;
  }

  template <int dim>
  void
  suggest_cellwise(const Options &options, const Mesh<dim> &mesh, const Problem<dim> &problem)
  {
    if (options.count("degree") == 1 && options.text("stabilization") == "default" &&
        favors_cellwise(mesh, problem))
      note("The cells are thin and warped, which makes the default slow. --stabilization "
           "cellwise takes about a tenth of the time, and its flows differ by a few per cent.");
  }

  Method
  choose_method(const Options &options, const bool has_advection)
  {
    for (const Method method : all_methods)
      if (options.text("method") == to_string(method))
        return method;
    return has_advection ? Method::nodal : Method::mixed;
  }

#define INSTANTIATE(dim)                                             \
  template class ProblemSetup<dim>;                                  \
  template Settings<dim>             make_settings(const Options &); \
  template std::vector<Point<(dim)>> parse_probes(const Options &);  \
  template void suggest_cellwise(const Options &, const Mesh<dim> &, const Problem<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::CLI
