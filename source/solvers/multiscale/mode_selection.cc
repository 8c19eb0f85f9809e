#include "mode_selection.h"

#include "driven_flows.h"
#include "solvers/wells/path.h"

namespace MFD::internal
{
  namespace
  {
    /// A smaller part of the driven flows is not worth an unknown, and may be their solver's error.
    constexpr double least_driven_share = 1e-3;

    /// What must be reproduced is kept down to the rounding of a face in map coordinates.
    constexpr double least_exact_share = 1e-8;

    /// A Dirichlet face keeps all its fine modes, which are no unknowns, and so its fine values.
    /// Each costs a local solve, so a larger face is treated like an inner one.
    constexpr std::size_t most_dirichlet_modes = 200;

    template <int dim>
    class ModeSelector : ModeSources<dim>
    {
      using Base = ModeSources<dim>;
      using Base::agglomerates, Base::cells, Base::data, Base::elements, Base::fine_modes,
        Base::problem, Base::settings;

    public:
      explicit ModeSelector(const Base &sources)
        : Base(sources)
        , fine(elements.finest())
      {
        for (Index f = 0; f < elements.n_faces(); ++f)
          {
            std::vector<FaceBasis::Row> rows;
            for (const Index part : elements.fine_faces(f))
              for (Index k = 0; k < fine_modes.n_modes(part) && cells.conductances[part] > 0; ++k)
                rows.push_back({part, k, cells.conductances[part]});
            FaceBasis &basis = bases.emplace_back(std::move(rows));
            if (condition_on(f) != nullptr && condition_on(f)->is_dirichlet &&
                !basis.rows.empty() && basis.rows.size() <= most_dirichlet_modes)
              basis.complete();
          }
        add_uniform_flows();
        add_uniform_densities();
        for (const auto &solution : settings.multiscale.flows)
          add_solution(solution.get());
        if (settings.multiscale.n_modes == 1)
          return;
        DrivenFlows<dim> driven(agglomerates, problem, data, cells, settings);
        add_polynomial_flows(driven);
        if (!problem.wells.empty())
          add_well_flows(driven);
      }

      std::vector<FaceBasis> bases;

    private:
      /// Null on an inner @p face.
      const BoundaryCondition<dim> *
      condition_on(const Index face) const
      {
        return elements.at_boundary(face) ? &problem.condition(elements.boundary_id(face)) :
                                            nullptr;
      }

      /// Offers the @p flows to each face that is not closed, which takes up to n_wanted(face)
      /// modes. Returns how many each has taken.
      std::vector<unsigned int>
      offer(const std::vector<FaceFlows<dim>>        &flows,
            const double                              least_share,
            const std::function<unsigned int(Index)> &n_wanted)
      {
        std::vector<unsigned int> n_taken(bases.size());
        collectively(fine.communicator(), [&] {
          parallel_for(bases.size(), [&](const Index f) {
            if (condition_on(f) != nullptr && condition_on(f)->is_no_flow())
              return;
            std::vector<FaceBasis::Pattern> patterns(flows.size());
            for (const FaceBasis::Row &row : bases[f].rows)
              for (Index j = 0; j < flows.size(); ++j)
                patterns[j].push_back(orientation(row.face) * flows[j][row.face][row.mode]);
            n_taken[f] = bases[f].extend(std::move(patterns), least_share, n_wanted(f));
          });
        });
        return n_taken;
      }

      /// 1 if the normal of a fine @p face leaves the element with the lower global index.
      double
      orientation(const Index face) const
      {
        const auto [from, to] = fine.face_cells(face);
        return to == invalid_index || elements.global_index(elements.parent(from)) <
                                        elements.global_index(elements.parent(to)) ?
                 1 :
                 -1;
      }

      /// For each face, whether it belongs to an element, on any rank, that @p is_marked.
      std::vector<char>
      faces_of(const std::function<bool(Index)> &is_marked) const
      {
        std::vector<char> marks(elements.n_faces());
        for (Index e = 0; e < elements.n_cells(); ++e)
          if (is_marked(e))
            for (const Index f : elements.cell_faces(e))
              marks[f] = 1;
        elements.shared_faces().reduce(marks, std::logical_or<>());
        return marks;
      }

      /// Between elements of uniform rock the modes span FaceModes, so that a linear u is exact.
      void
      add_uniform_flows()
      {
        const std::vector<char>     is_varied = faces_of([&](const Index e) {
          // Nearly uniform rock counts too, so that the modes do not jump when it is disturbed.
          constexpr double most_variation = 0.01;
          const auto       parts          = elements.fine_cells(e);
          const auto      &K              = data.diffusion[parts[0]];
          return std::any_of(parts.begin(), parts.end(), [&](const Index c) {
            return (data.diffusion[c] - K).norm() > most_variation * K.norm();
          });
        });
        std::vector<FaceFlows<dim>> flows(dim, FaceFlows<dim>(fine.n_faces()));
        for (Index f = 0; f < fine.n_faces(); ++f)
          for (Index k = 0; k < fine_modes.n_modes(f); ++k)
            for (unsigned int d = 0; d < dim; ++d)
              flows[d][f][k] = fine_modes[f][k].normal[d];
        offer(flows, least_exact_share, [&](const Index f) { return is_varied[f] ? 0 : dim; });
      }

      /// A side with a given flux can take a uniform one, whatever its rock.
      void
      add_uniform_densities()
      {
        FaceFlows<dim> areas(fine.n_faces());
        for_each_boundary_face(fine, [&](const Index f) { areas[f][0] = fine.face_measure(f); });
        offer({areas}, least_exact_share, [&](const Index f) {
          return condition_on(f) != nullptr && !condition_on(f)->is_dirichlet;
        });
      }

      void
      add_solution(const Solution<dim> *solution)
      {
        if (solution != nullptr && solution->fine)
          solution = solution->fine.get();
        AssertThrow(!on_any_rank(solution == nullptr || !solution->fits(fine) ||
                                   solution->face_fluxes.size() != fine.n_faces() ||
                                   solution->face_values.size() != fine_modes.size(),
                                 fine.communicator()),
                    ExcInput("A flow among the multiscale settings is no solution by the mixed "
                             "method on the fine cells, with the same flatness."));
        offer({flows_of(fine, cells, *solution)}, least_exact_share, [](Index) { return 1; });
      }

      /// The degrees rise until there are as many flows as a face may take.
      void
      add_polynomial_flows(DrivenFlows<dim> &driven)
      {
        std::vector<unsigned int> n_left(bases.size(), settings.multiscale.n_modes - 1);
        for (unsigned int degree = 1, n_flows = 0; n_flows + 1 < settings.multiscale.n_modes;
             ++degree)
          {
            const std::vector<FaceFlows<dim>> flows = driven.of_degree(degree);
            n_flows += flows.size();
            const std::vector<unsigned int> n_taken =
              offer(flows, least_driven_share, [&](const Index f) { return n_left[f]; });
            std::transform(
              n_left.begin(), n_left.end(), n_taken.begin(), n_left.begin(), std::minus<>());
          }
      }

      /// The radial flow near a well is no part of a smooth one. So all wells inject alike, and the
      /// faces of their elements and of those elements' neighbors take that flow.
      void
      add_well_flows(DrivenFlows<dim> &driven)
      {
        std::vector<double> sources(fine.n_cells());
        for (const auto &[name, well] : problem.wells)
          {
            const WellPath<dim> path(fine, data.seals, name, well);
            const auto          capacity = [&](const Perforation<dim> &perforation) {
              return perforation.length * dealii::trace(data.diffusion[perforation.cell]);
            };
            double total = 0;
            for (const Perforation<dim> &perforation : path.perforations)
              total += capacity(perforation);
            total = global_sum(total, fine.communicator());
            for (const Perforation<dim> &perforation : path.perforations)
              sources[perforation.cell] +=
                capacity(perforation) / (total * fine.measure(perforation.cell));
          }
        const auto any_of = [](const ArrayView<const Index> &indices, const auto &marks) {
          return std::any_of(
            indices.begin(), indices.end(), [&](const Index i) { return marks[i] != 0; });
        };
        const std::vector<char> is_beside = faces_of([&](const Index e) {
          return any_of(elements.fine_cells(e), sources);
        }),
                                is_near   = faces_of([&](const Index e) {
                                  return any_of(elements.cell_faces(e), is_beside);
                                });
        offer({driven.from_sources(sources)}, least_driven_share, [&](const Index f) {
          return is_near[f];
        });
      }

      const Mesh<dim> &fine;
    };
  } // namespace

  template <int dim>
  std::vector<FaceBasis>
  select_modes(const ModeSources<dim> &sources)
  {
    return std::move(ModeSelector<dim>(sources).bases);
  }

  template std::vector<FaceBasis>
  select_modes(const ModeSources<2> &);
  template std::vector<FaceBasis>
  select_modes(const ModeSources<3> &);
} // namespace MFD::internal
