#include <mfdeal/estimates/error_estimate.h>

#include "cell_estimator.h"
#include "equilibration.h"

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
  } // namespace

  template <int dim>
  ErrorEstimate
  estimate_error(const Mesh<dim>     &mesh,
                 const Problem<dim>  &problem,
                 const Solution<dim> &nodal,
                 const Solution<dim> &mixed)
  {
    const Mesh<dim> &fine = mesh.finest();
    AssertThrow(
      !on_any_rank(nodal.vertex_values.size() != fine.n_vertices() ||
                     mixed.face_fluxes.size() != fine.n_faces(),
                   mesh.communicator()),
      ExcInput("The error bound needs a nodal solution, and a mixed solution on the finest mesh."));
    check_solution(fine, mixed);
    const auto [least, greatest] = value_range(mesh, nodal);
    const CellEstimator<dim> prototype(
      fine, problem, nodal.vertex_values, std::max(-least, greatest));
    const auto for_each_cell = [&](const auto &work) {
      collectively(fine.communicator(), [&] {
        for_each_range(fine.n_cells(), [&](const Index begin, const Index end) {
          CellEstimator<dim> estimator = prototype;
          for (Index c = begin; c < end; ++c)
            work(estimator, c);
        });
      });
    };

    std::vector<double> fluxes = mixed.face_fluxes, sources(fine.n_cells());
    for_each_cell([&](CellEstimator<dim> &estimator, const Index c) {
      sources[c] = estimator.demand(c, fluxes);
    });
    std::vector<char> is_outlet(fine.n_faces(), 0);
    for_each_dirichlet_face(fine, problem, [&](const Index f, const auto &) { is_outlet[f] = 1; });
    const double leftover = equilibrate(fine, sources, is_outlet, fluxes);

    const std::vector<Tensor<1, dim>> face_vectors = mean_face_fluxes(fine, mixed);
    std::vector<CellTerms>            terms(fine.n_cells());
    for_each_cell([&](CellEstimator<dim> &estimator, const Index c) {
      terms[c] = estimator.evaluate(c, fluxes, face_vectors, mixed.fluxes[c]);
    });
    ErrorEstimate estimate = summarize(fine, terms, problem.exact.has_value());

    double throughput = 0;
    for (const double flux : fluxes)
      throughput = std::max(throughput, std::abs(flux));
    if (leftover > 1e-9 * global_max(throughput, fine.communicator()))
      estimate.caveats.emplace_back(
        "the sources do not balance exactly on a piece without Dirichlet data");
    if (!problem.advection.is_zero())
      estimate.caveats.emplace_back("the problem has advection");
    return estimate;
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
    Settings<dim> settings = given_settings;
    settings.stabilization = Settings<dim>().stabilization;
    std::optional<Solution<dim>> nodal, mixed;
    if (method != Method::nodal)
      nodal = Solver<dim>(mesh, problem, Method::nodal, settings).solve();
    if (method != Method::mixed || mesh.is_agglomerated())
      {
        // The mixed method has no advection, so that term joins its source.
        Problem<dim> diffusive = problem;
        diffusive.advection    = {};
        if (!problem.advection.is_zero())
          {
            std::vector<double> sources = (nodal ? *nodal : solution).net_sources;
            for (Index c = 0; c < mesh.n_cells(); ++c)
              sources.at(c) /= mesh.measure(c);
            diffusive.source   = piecewise_constant(mesh, sources);
            diffusive.reaction = {};
          }
        mixed = Solver<dim>(mesh.finest(), diffusive, Method::mixed, settings).solve();
      }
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
