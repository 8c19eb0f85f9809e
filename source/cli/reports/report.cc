#include "report.h"

#include <mfdeal/estimates/diagnosis.h>

#include <sys/resource.h>

#include <filesystem>

#include "cli/console.h"

namespace MFD::CLI
{
  using namespace internal;
  namespace fs = std::filesystem;

  namespace
  {
    void
    check_finite(const Json &value, const std::string &key)
    {
      AssertThrow(!value.is_number_float() || std::isfinite(value.get<double>()),
                  ExcFailure("The result '", key, "' is not finite."));
      if (value.is_structured())
        for (const auto &item : value.items())
          check_finite(item.value(), key.empty() ? item.key() : key + '.' + item.key());
    }

    Json
    sums_by_group(const std::map<BoundaryId, double>        &by_id,
                  const std::map<BoundaryId, BoundaryGroup> &groups)
    {
      Json sums = Json::object();
      for (const auto &[number, group] : groups)
        {
          double sum = 0;
          for (const BoundaryId id : group.ids)
            sum += by_id.at(id);
          sums[std::to_string(number)] = sum;
        }
      return sums;
    }

    Json
    describe_budget(const Budget &budget, const std::map<BoundaryId, BoundaryGroup> &groups)
    {
      return {{"outflow", sums_by_group(budget.outflows, groups)},
              {"wells", budget.wells},
              {"sources", budget.sources},
              {"reaction", budget.reaction},
              {"stored", budget.stored},
              {"imbalance", budget.imbalance()}};
    }
  } // namespace

  Json
  new_report(const std::string &command)
  {
    return {{"format", "mfdeal-" + command},
            {"format_version", 1},
            {"version", MFDEAL_VERSION},
            {"ranks", n_ranks(MPI_COMM_WORLD)}};
  }

  Json
  describe(const Errors &errors)
  {
    return {{"centroid_value", errors.centroid_value},
            {"centroid_gradient", errors.centroid_gradient},
            {"l2", errors.l2},
            {"energy", errors.energy}};
  }

  Json
  describe(const WellState &well, const WellMode mode)
  {
    constexpr std::array<const char *, 4> modes = {
      "", "at its limit", "stopped by its limit", "shut"};
    Json report = {{"rate", well.rate}, {"u", well.u}};
    if (mode != WellMode::as_given)
      report["mode"] = modes.at(std::size_t(mode));
    return report;
  }

  template <int dim>
  Json
  describe_flows(const Domain<dim> &domain, const Solution<dim> &solution)
  {
    const auto groups = domain.boundary_groups();
    Json       report = {{"boundary_flux", sums_by_group(solution.boundary_fluxes, groups)}};
    for (const auto &[name, well] : solution.wells)
      report["wells"][name] = describe(well, solution.well_modes.at(name));
    if (solution.time > 0)
      report.update({{"time", solution.time},
                     {"storage_rate", solution.storage_rate},
                     {"budget", describe_budget(solution.budget, groups)}});
    return report;
  }

  template <int dim>
  Json
  describe_probes(const Mesh<dim>               &mesh,
                  const Solution<dim>           &solution,
                  const std::vector<Point<dim>> &points)
  {
    Json                      list = Json::array();
    const std::vector<double> values =
      points.empty() ? std::vector<double>() : probe_values(mesh, solution, points);
    for (Index p = 0; p < points.size(); ++p)
      list.push_back(
        {{"point", std::vector<double>(&points[p][0], &points[p][0] + dim)}, {"u", values[p]}});
    return list;
  }

  template <int dim>
  Json
  describe(const Domain<dim>   &domain,
           const Mesh<dim>     &mesh,
           const Problem<dim>  &problem,
           const Method         method,
           const Solution<dim> &solution,
           const Settings<dim> &settings)
  {
    const Statistics &statistics  = solution.statistics;
    const auto [minimum, maximum] = value_range(mesh, solution);
    Json            report        = {{"mesh", domain.source.name()},
                                     {"dimension", dim},
                                     {"method", to_string(method)},
                                     {"cells", mesh.n_global_cells()},
                                     {"volume", mesh.volume()},
                                     {"unknowns", statistics.unknowns},
                                     {"matrix_entries", statistics.matrix_entries},
                                     {"iterations", statistics.iterations},
                                     {"preconditioner", statistics.preconditioner},
                                     {"residual", statistics.residual},
                                     {"minimum", minimum},
                                     {"maximum", maximum},
                                     {"energy", energy(mesh, solution)},
                                     {"mass_imbalance", mass_imbalance(mesh, solution)},
                                     {"balance", solution.balance},
                                     {"flow_uncertainty", solution.flow_uncertainty},
                                     {"flows_trusted", solution.has_trusted_flows()}};
    const Diagnosis diagnosis     = diagnose(mesh, problem, method, solution, settings);
    if (statistics.nonlinear_iterations > 0)
      report["nonlinear_iterations"] = statistics.nonlinear_iterations;
    if (solution.dry_cells.count > 0)
      report["dry_cells"] = solution.dry_cells.count;
    if (settings.degree > 1)
      report["degree"] = settings.degree;
    if (diagnosis.stability_share)
      report.update(
        {{"stability_share", *diagnosis.stability_share}, {"overshoot", solution.overshoot}});
    if (!solution.has_trusted_flows())
      report["warning"] = diagnosis.warnings[0];
    if (!diagnosis.warnings.empty())
      report["warnings"] = diagnosis.warnings;
    const Exclusions &exclusions = solution.exclusions;
    if (exclusions.n_inactive_cells > 0)
      report["inactive_cells"] = exclusions.n_inactive_cells;
    if (exclusions.n_cut_off_cells > 0)
      report["cut_off"] = {{"cells", exclusions.n_cut_off_cells},
                           {"pieces", exclusions.n_cut_off_pieces},
                           {"ignored_flow", exclusions.ignored_flow}};
    if (is_parallel())
      report["ghost_cells"] = GlobalIndex(global_sum(mesh.n_ghost_cells(), MPI_COMM_WORLD));
    if (mesh.is_agglomerated())
      report.update({{"fine_cells", mesh.finest().n_global_cells()},
                     {"agglomerate_rock",
                      solution.fine       ? "multiscale" :
                      settings.degree > 1 ? "moments" :
                                            "mean"}});

    report.update(describe_flows(domain, solution));
    for (const auto &[number, group] : domain.boundary_groups())
      if (!group.name.empty())
        report["boundary_names"][std::to_string(number)] = group.name;

    // deal.II's elements use the polytopal mesh only for what follows the solve.

    const double setup =
      statistics.setup_seconds +
      (is_mimetic(method) ? global_max(domain.setup_seconds, MPI_COMM_WORLD) : 0);
    report["seconds"] = {{"mesh", domain.mesh_seconds},
                         {"setup", setup},
                         {"assembly", statistics.assembly_seconds},
                         {"solve", statistics.solve_seconds},
                         {"preconditioner", statistics.preconditioner_seconds},
                         {"total", setup + statistics.assembly_seconds + statistics.solve_seconds}};
    return report;
  }

  double
  peak_memory_mb()
  {
    rusage usage{};
    AssertThrow(getrusage(RUSAGE_SELF, &usage) == 0,
                ExcFailure("The system does not tell the memory in use."));
    return global_max(double(usage.ru_maxrss) / 1024, MPI_COMM_WORLD);
  }

  void
  finish(const Options &options, const Json &report, OutputFiles &files)
  {
    on_root([&] {
      check_finite(report, "");
      if (options.has("report"))
        files.write(options.text("report"), [&](std::ostream &out) {
          out << report.dump(2, ' ', false, Json::error_handler_t::replace) << '\n';
        });
    });
    files.commit();
    if (options.has("report"))
      print("wrote", options.text("report"));
  }

  std::string
  beside_report(const Options &options, const std::string &ending)
  {
    return options.has("report") ?
             fs::path(options.text("report")).replace_extension(ending).string() :
             "";
  }

#define INSTANTIATE(dim)                                                    \
  template Json describe(const Domain<dim> &,                               \
                         const Mesh<dim> &,                                 \
                         const Problem<dim> &,                              \
                         Method,                                            \
                         const Solution<dim> &,                             \
                         const Settings<dim> &);                            \
  template Json describe_flows(const Domain<dim> &, const Solution<dim> &); \
  template Json describe_probes(                                            \
    const Mesh<dim> &, const Solution<dim> &, const std::vector<Point<(dim)>> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::CLI
