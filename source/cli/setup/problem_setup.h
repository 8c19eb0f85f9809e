#pragma once

#include <mfdeal/solve.h>

#include "rock.h"

namespace MFD::CLI
{
  /// The problem that the options describe. Its files are read, and its notes printed, only once
  /// for all meshes that it is put on. Collective.
  template <int dim>
  class ProblemSetup
  {
  public:
    /// With --time, t is its @p end.
    explicit ProblemSetup(const Options &options, std::optional<double> end = {});

    /// The problem on the domain's current mesh.
    Problem<dim>
    on(const Domain<dim> &domain);

    /// Gives @p solver those data of this @p time that depend on it.
    void
    update(double time, const Domain<dim> &domain, Solver<dim> &solver) const;

  private:
    /// As given, and at the end.
    const Options &given;
    const Options  options;

    Rock<dim> rock;
  };

  /// The solver settings that the options describe, with progress reports on long runs.
  template <int dim>
  Settings<dim>
  make_settings(const Options &options);

  /// How a @p method with these @p settings takes the K of an agglomerate.
  template <int dim>
  AgglomerateRock
  agglomerate_rock_of(const Method method, const Settings<dim> &settings)
  {
    return method == Method::mixed && settings.degree == 1 ? settings.agglomerate_rock :
                                                             AgglomerateRock::mean;
  }

  /// The points of --probe.
  template <int dim>
  std::vector<Point<dim>>
  parse_probes(const Options &options);

  /// Prints a note if another stabilization would make the mixed method far faster. Collective.
  template <int dim>
  void
  suggest_cellwise(const Options &options, const Mesh<dim> &mesh, const Problem<dim> &problem);

  /// The method that the options ask for, or that suits @p problem.
  Method
  choose_method(const Options &options, bool has_advection);
} // namespace MFD::CLI
