#pragma once

#include <mfdeal/io/output_files.h>
#include <mfdeal/solve.h>

#include <nlohmann/json.hpp>

#include "cli/setup/domain.h"

namespace MFD::CLI
{
  using Json = nlohmann::ordered_json;

  /// The keys that start every report of @p command.
  Json
  new_report(const std::string &command);

  /// The figures of one solve on @p mesh, which is the domain's or its finest, but for its errors.
  /// Collective.
  template <int dim>
  Json
  describe(const Domain<dim>   &domain,
           const Mesh<dim>     &mesh,
           const Problem<dim>  &problem,
           Method               method,
           const Solution<dim> &solution,
           const Settings<dim> &settings);

  Json
  describe(const Errors &errors);

  Json
  describe(const WellState &well, WellMode mode);

  /// The flows through the sides and the wells, and into storage. Collective.
  template <int dim>
  Json
  describe_flows(const Domain<dim> &domain, const Solution<dim> &solution);

  /// A list with u at each of the @p points. Collective.
  template <int dim>
  Json
  describe_probes(const Mesh<dim>               &mesh,
                  const Solution<dim>           &solution,
                  const std::vector<Point<dim>> &points);

  /// The path of --report with another @p ending; empty if there is no report.
  std::string
  beside_report(const Options &options, const std::string &ending);

  /// The peak resident memory of the largest rank so far. Collective.
  double
  peak_memory_mb();

  /// Adds @p report to the @p files if --report asks for it, and commits them. Collective.
  void
  finish(const Options &options, const Json &report, OutputFiles &files);
} // namespace MFD::CLI
