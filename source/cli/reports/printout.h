#pragma once

#include "cli/console.h"
#include "report.h"

// What the command prints of a report.
namespace MFD::CLI
{
  /// Collective.
  template <int dim>
  void
  print_mesh(const Domain<dim> &domain)
  {
    const Mesh<dim> &mesh = domain.mesh();
    print("mesh",
          domain.source.name(),
          ", ",
          mesh.n_global_cells(),
          mesh.is_agglomerated() ? " agglomerates" : " cells",
          ", volume ",
          rounded(mesh.volume(), 7));
  }

  /// If the @p report has any.
  void
  print_errors(const Json &report);

  /// Those of the sides and the wells. The value in a well has this @p symbol.
  void
  print_flows(const Json &report, const char *symbol);

  /// If there are any. They show this @p quantity.
  void
  print_probes(const Json &report, const std::string &quantity);

  void
  print_budget(const Json &budget);

  /// All figures of one solve, but for the probes.
  void
  print_solution(const Json &report);
} // namespace MFD::CLI
