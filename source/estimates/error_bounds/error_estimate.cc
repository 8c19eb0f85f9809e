#include <mfdeal/estimates/error_estimate.h>

#include "cell_estimator.h"
#include "equilibration.h"
#include "estimates/connection_inflows.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    template <int dim>
    ErrorEstimate
    summarize(const Mesh<dim> &mesh, const std::vector<CellTerms> &terms, const bool has_exact)
    {
      const auto total = [&](double CellTerms::*term) {
        double sum = 0;
        for (const CellTerms &cell : terms)
          sum += cell.*term;
        return global_sum(sum, mesh.communicator());
      };
      ErrorEstimate estimate;
      for (const CellTerms &cell : terms)
        estimate.indicators.push_back(std::sqrt(cell.indicator));
      estimate.bound            = std::sqrt(total(&CellTerms::indicator));
      estimate.oscillation      = std::sqrt(total(&CellTerms::oscillation));
      estimate.potential_energy = total(&CellTerms::potential_energy);
      estimate.flux_energy      = total(&CellTerms::flux_energy);
      if (has_exact)
        estimate.true_error = std::sqrt(std::abs(total(&CellTerms::true_error)));
      AssertThrow(std::isfinite(estimate.bound + estimate.true_error.value_or(0)),
                  ExcFailure("The error bound is not finite: check the data."));

      for (unsigned int caveat = 0; caveat < n_caveats; ++caveat)
        {
          double first = HUGE_VAL;
          for (Index c = 0; c < terms.size(); ++c)
            if (terms[c].caveats[caveat])
              first = std::min(first, double(mesh.global_index(c)));
          first = -global_max(-first, mesh.communicator());
          if (std::isfinite(first))
            estimate.caveats.push_back(concatenate(caveat_texts[caveat], GlobalIndex(first)));
        }
      return estimate;
    }

    /// Without a @p nodal solution, the @p mixed one gives the vertex values too.
    template <int dim>
    ErrorEstimate
    estimate_from(const Mesh<dim>           &mesh,
                  const Problem<dim>        &problem,
                  const Solution<dim> *const nodal,
                  const Solution<dim>       &mixed)
    {
      AssertThrow(!problem.transient, ExcNotApplicable("The error bound is for steady problems."));
      AssertThrow(
        problem.connections.empty() || problem.advection.is_zero(),
        ExcNotApplicable("The error bound does not cover connections together with advection."));
      const Mesh<dim> &fine = mesh.finest();
      check_solution(fine, mixed);
      CellData<dim> data(fine, problem);
      Seals<dim>   &seals = data.seals;
      seals.cut_off([&](const Index c) { return !mixed.is_active(c); });
      const auto [least, greatest] =
        nodal != nullptr ? value_range(mesh, *nodal) : value_range(fine, mixed);
      std::vector<double> inflows = connection_inflows(fine, problem.connections, mixed);
      for (Index c = 0; c < mixed.well_flows.size(); ++c)
        inflows[c] += mixed.well_flows[c];
      const CellEstimator<dim> prototype(fine,
                                         problem,
                                         data,
                                         nodal != nullptr ?
                                           VertexValues<dim>(nodal->vertex_values) :
                                           VertexValues<dim>(fine, problem, seals, mixed),
                                         std::max(-least, greatest),
                                         inflows);
      const auto               for_each_cell = [&](const auto &work) {
        collectively(fine.communicator(), [&] {
          for_each_range(fine.n_cells(), [&](const Index begin, const Index end) {
            CellEstimator<dim> estimator = prototype;
            for (Index c = begin; c < end; ++c)
              if (seals.is_active(c))
                work(estimator, c);
          });
        });
      };

      std::vector<double> fluxes = mixed.face_fluxes, sources(fine.n_cells());
      for_each_cell([&](CellEstimator<dim> &estimator, const Index c) {
        sources[c] = estimator.demand(c, fluxes);
      });
      std::vector<char> is_outlet(fine.n_faces(), 0);
      for_each_dirichlet_face(fine,
                              problem,
                              seals.closed_faces(),
                              [&](const Index f, const auto &) { is_outlet[f] = 1; });
      std::vector<double> resistances(fine.n_faces());
      parallel_for(fine.n_faces(),
                   [&](const Index f) { resistances[f] = 1 / fine.face_area_vector(f).norm(); });
      const double leftover = equilibrate(fine, seals, sources, is_outlet, resistances, fluxes);

      const std::vector<Tensor<1, dim>> face_vectors = mean_face_fluxes(fine, mixed);
      std::vector<CellTerms>            terms(fine.n_cells());
      for_each_cell([&](CellEstimator<dim> &estimator, const Index c) {
        terms[c] = estimator.evaluate(c, fluxes, face_vectors, mixed.fluxes[c]);
      });
      ErrorEstimate estimate = summarize(fine, terms, problem.exact.has_value());

      double throughput = 0;
      for (const double flux : fluxes)
        throughput = std::max(throughput, std::abs(flux));
      // The solver leaves a smaller share of the flow unbalanced.
      constexpr double rounding = 1e-9;
      if (leftover > rounding * global_max(throughput, fine.communicator()))
        estimate.caveats.emplace_back(
          "the sources do not balance exactly on a piece without Dirichlet data");
      if (!problem.advection.is_zero())
        estimate.caveats.emplace_back("the problem has advection");
      if (seals.has_barriers() || nodal == nullptr)
        estimate.caveats.emplace_back("the jumps of u at barriers and seals are not covered");
      if (!problem.wells.empty())
        estimate.caveats.emplace_back(
          "each well counts as a source that is spread over its cells, so its rate, its u and the "
          "steep u around it are not covered");
      if (!problem.connections.empty())
        estimate.caveats.emplace_back("the flows of the connections count as given sources");
      if (seals.has_sealed_axes())
        estimate.caveats.emplace_back("K is zero along an axis");
      return estimate;
    }

    template <int dim>
    void
    check_linear(const Solution<dim> &solution)
    {
      AssertThrow(
        !solution.polynomials.exist(),
        ExcNotApplicable("The error bound needs degree 1, not ", solution.polynomials.degree, "."));
    }

    template <int dim>
    void
    check_linear(const Problem<dim> &problem)
    {
      AssertThrow(!problem.is_nonlinear(),
                  ExcNotApplicable("The error bound takes no data that depend on u."));
    }
  } // namespace

  template <int dim>
  ErrorEstimate
  estimate_error(const Mesh<dim>     &mesh,
                 const Problem<dim>  &problem,
                 const Solution<dim> &nodal,
                 const Solution<dim> &mixed)
  {
    check_linear(problem);
    check_linear(nodal);
    check_linear(mixed);
    AssertThrow(
      !on_any_rank(nodal.vertex_values.size() != mesh.n_vertices() ||
                     mixed.face_fluxes.size() != mesh.finest().n_faces(),
                   mesh.communicator()),
      ExcInput("The error bound needs a nodal solution, and a mixed solution on the finest mesh."));
    return estimate_from(mesh, problem, &nodal, mixed);
  }

  template <int dim>
  ErrorEstimate
  estimate_error(const Mesh<dim>     &mesh,
                 const Problem<dim>  &problem,
                 const Method         method,
                 const Solution<dim> &solution,
                 const Settings<dim> &given_settings)
  {
    check_solution(mesh, solution);
    check_linear(problem);
    check_linear(solution);
    Settings<dim> settings = given_settings;
    settings.stabilization = Settings<dim>().stabilization;
    std::optional<Solution<dim>> nodal, mixed;
    try
      {
        if (method != Method::nodal)
          nodal = Solver<dim>(mesh, problem, Method::nodal, settings).solve();
      }
    catch (const ExcNotApplicable &)
      {
        if (method != Method::mixed)
          throw;
      }
    if (method != Method::mixed || mesh.is_agglomerated())
      {
        // The mixed method has no advection, so that term joins its source.
        Problem<dim> diffusive = problem;
        diffusive.advection    = {};
        if (!problem.advection.is_zero())
          {
            const Solution<dim> &advective = nodal ? *nodal : solution;
            std::vector<double>  sources   = advective.net_sources;
            for (Index c = 0; c < mesh.n_cells(); ++c)
              sources.at(c) =
                (sources.at(c) - (problem.wells.empty() ? 0 : advective.well_flows.at(c))) /
                mesh.measure(c);
            diffusive.source   = piecewise_constant(mesh, sources);
            diffusive.reaction = {};
          }
        mixed = Solver<dim>(mesh.finest(), diffusive, Method::mixed, settings).solve();
      }
    if (method == Method::mixed && !nodal) // barriers or seals ruled it out
      return estimate_from<dim>(mesh, problem, nullptr, mixed ? *mixed : solution);
    return estimate_error(mesh, problem, nodal ? *nodal : solution, mixed ? *mixed : solution);
  }

#define INSTANTIATE(dim)                                                                    \
  template ErrorEstimate estimate_error(                                                    \
    const Mesh<dim> &, const Problem<dim> &, const Solution<dim> &, const Solution<dim> &); \
  template ErrorEstimate estimate_error(const Mesh<dim> &,                                  \
                                        const Problem<dim> &,                               \
                                        Method,                                             \
                                        const Solution<dim> &,                              \
                                        const Settings<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
