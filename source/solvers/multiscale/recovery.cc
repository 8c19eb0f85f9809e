#include "recovery.h"

#include "base/huge_pages.h"
#include "dofs/local_dofs.h"

namespace MFD::internal
{
  namespace
  {
    /// The face fluxes and values from the cells on one side of the faces.
    struct Side
    {
      std::vector<double> outflows, values;
    };

    /// Solves the local problem of one element after another. Each thread has its own.
    template <int dim>
    struct ElementRecovery
    {
      void
      operator()(const Index element, const LocalProblem<dim> &problem)
      {
        const CellData<dim> &data  = method.data;
        const auto           parts = space.elements.fine_cells(element);
        get_local_dofs(method.dof_handler, element, dofs);
        double level = 0; // differences to it keep their digits
        for (const Index f : space.elements.cell_faces(element))
          if (!space.bases[f].rows.empty())
            level = u.high.local_element(local_dof(method.dof_handler, f));
        rises.clear();
        for (const Index dof : dofs)
          rises.push_back(u.above(dof, method.constant_mode[dof] * level));
        loads.clear();
        for (const Index c : parts)
          loads.push_back(
            method.mesh.measure(c) *
              (data.load_density(c) - data.absorption(c) * (level - data.step.reference)) +
            flows.into(c));

        const auto [p, mu]    = problem.solve(loads, rises);
        const Index *unknowns = problem.unknowns.data();
        for (Index j = 0; j < parts.size(); ++j)
          {
            const Index c     = parts[j];
            const auto  modes = space.cells.modes(c);
            drops.resize(modes.size());
            for (Index i = 0; i < modes.size(); ++i)
              drops[i] = unknowns[i] == invalid_index ? 0 : modes[i].one * mu[j] - mu[unknowns[i]];
            space.cells.get_outflows(c, drops, outflows);
            Tensor<1, dim> flux;
            for (Index i = 0; i < modes.size(); ++i)
              if (const auto &[face, place, side, one, moment] = modes[i];
                  unknowns[i] != invalid_index)
                {
                  flux += outflows[i] * moment;
                  sides[side].values[place] = one * level + (one * p + mu[unknowns[i]]);
                  if (one != 0)
                    sides[side].outflows[face] = outflows[i];
                }
            solution.values[c] = level + (p + mu[j]);
            solution.fluxes[c] = flux / method.mesh.measure(c);
            solution.gradients[c] =
              -(dealii::invert(Tensor<2, dim>(data.diffusion[c])) * solution.fluxes[c]);
            solution.net_sources[c] = loads[j] - problem.absorptions[j] * (p + mu[j]);
            unknowns += modes.size();
          }
      }

      const Discretization<dim>  &method;
      const MultiscaleSpace<dim> &space;
      const Potential            &u;
      const Flows                &flows;
      Solution<dim>              &solution;
      std::array<Side, 2>        &sides;

      std::vector<Index>  dofs  = {};
      std::vector<double> rises = {}, loads = {}, drops = {}, outflows = {};
    };

    /// Sets the values, gradients, fluxes, sources and statuses of the @p coarse solution.
    template <int dim>
    void
    coarsen_cells(const Mesh<dim> &mesh, const Solution<dim> &fine, Solution<dim> &coarse)
    {
      coarse.statuses.resize(fine.statuses.empty() ? 0 : mesh.n_cells(), CellStatus::inactive);
      coarse.well_flows.resize(fine.well_flows.empty() ? 0 : mesh.n_cells());
      parallel_for(mesh.n_cells(), [&](const Index whole) {
        double volume = 0;
        for (const Index c : mesh.fine_cells(whole))
          if (const double measure = mesh.finest().measure(c); fine.is_active(c))
            {
              volume += measure;
              coarse.values[whole] += measure / volume * (fine.values[c] - coarse.values[whole]);
              coarse.gradients[whole] +=
                measure / volume * (fine.gradients[c] - coarse.gradients[whole]);
              coarse.fluxes[whole] += measure / mesh.measure(whole) * fine.fluxes[c];
              coarse.net_sources[whole] += fine.net_sources[c];
              if (!fine.well_flows.empty())
                coarse.well_flows[whole] += fine.well_flows[c];
            }
          else if (fine.statuses[c] == CellStatus::cut_off)
            coarse.statuses[whole] = CellStatus::cut_off;
        if (volume > 0 && !fine.statuses.empty())
          coarse.statuses[whole] = CellStatus::active;
      });
    }

    /// A face's values follow from the integral of u n over it. Its closed parts count with the
    /// value of an open one.
    template <int dim>
    void
    coarsen_faces(const DoFHandler<dim> &dof_handler,
                  const FaceModes<dim>  &fine_modes,
                  const Solution<dim>   &fine,
                  Solution<dim>         &coarse)
    {
      const Mesh<dim>      &mesh  = dof_handler.mesh();
      const FaceModes<dim> &modes = dof_handler.face_modes();
      coarse.face_fluxes.resize(mesh.n_faces());
      coarse.face_values.resize(modes.size());
      parallel_for(mesh.n_faces(), [&](const Index f) {
        std::optional<double> level;
        Tensor<1, dim>        integral;
        for (const Index part : mesh.fine_faces(f))
          {
            const double sign =
              mesh.parent(mesh.finest().face_cells(part)[0]) == mesh.face_cells(f)[0] ? 1 : -1;
            const double *const values = fine.face_values.data() + fine_modes.first(part);
            coarse.face_fluxes[f] += sign * fine.face_fluxes[part];
            if (values[0] == 0 && fine.face_fluxes[part] == 0)
              continue;
            level = level.value_or(values[0]);
            for (Index k = 0; k < fine_modes.n_modes(part); ++k)
              integral += sign * (values[k] - (k == 0 ? *level : 0)) * fine_modes[part][k].normal;
          }
        for (Index k = 0; k < modes.n_modes(f); ++k)
          coarse.face_values[modes.first(f) + k] =
            (k == 0 ? level.value_or(0) : 0) + modes[f][k].dual * integral;
      });
    }
  } // namespace

  template <int dim>
  Solution<dim>
  recover_fine_cells(const Discretization<dim>            &method,
                     const MultiscaleSpace<dim>           &space,
                     const std::vector<LocalProblem<dim>> &problems,
                     const Potential                      &u,
                     const Flows                          &flows)
  {
    const Mesh<dim>      &mesh     = method.mesh;
    const FaceModes<dim> &modes    = space.fine_dofs.face_modes();
    Solution<dim>         solution = empty_solution(mesh);
    std::array<Side, 2>   sides;
    for (Side &side : sides)
      {
        resize_large(side.outflows, mesh.n_faces());
        resize_large(side.values, modes.size());
      }
    for_each_range(problems.size(), [&](const Index begin, const Index end) {
      ElementRecovery<dim> recover{method, space, u, flows, solution, sides};
      for (Index e = begin; e < end; ++e)
        if (method.data.seals.is_active(space.elements.fine_cells(e)[0]))
          recover(e, problems[e]);
    });

    std::vector<double> &fluxes = solution.face_fluxes = std::move(sides[0].outflows),
                        &values = solution.face_values = std::move(sides[0].values);
    parallel_for(mesh.n_faces(), [&](const Index f) {
      if (mesh.at_boundary(f))
        return;
      fluxes[f] = 0.5 * (fluxes[f] - sides[1].outflows[f]);
      for (Index i = modes.first(f); i < modes.first(f) + modes.n_modes(f); ++i)
        values[i] = 0.5 * (values[i] + sides[1].values[i]);
    });
    mesh.shared_faces().reduce(fluxes, std::plus<>());
    mesh.shared_faces().exchange(
      [&](const Index f) {
        std::array<double, dim> own{};
        std::copy_n(values.data() + modes.first(f), modes.n_modes(f), own.begin());
        return own;
      },
      [&](const Index f, const std::array<double, dim> &theirs, int) {
        for (Index k = 0; k < modes.n_modes(f); ++k)
          values[modes.first(f) + k] += theirs[k];
      });
    return solution;
  }

  template <int dim>
  Solution<dim>
  coarsened(const DoFHandler<dim> &dof_handler,
            const FaceModes<dim>  &fine_modes,
            Solution<dim>          fine)
  {
    Solution<dim> coarse = empty_solution(dof_handler.mesh());
    coarsen_cells(dof_handler.mesh(), fine, coarse);
    coarsen_faces(dof_handler, fine_modes, fine, coarse);
    const auto numbers_of = [](Solution<dim> &s) {
      return std::tie(s.boundary_fluxes,
                      s.statistics,
                      s.balance,
                      s.flow_uncertainty,
                      s.exclusions,
                      s.wells,
                      s.time,
                      s.storage_rate,
                      s.connection_flows,
                      s.allowed_range,
                      s.overshoot,
                      s.budget,
                      s.well_modes,
                      s.well_doubts,
                      s.well_cones,
                      s.step_memory,
                      s.diffusion,
                      s.dry_cells);
    };
    numbers_of(coarse) = numbers_of(fine);
    coarse.fine        = std::make_shared<const Solution<dim>>(std::move(fine));
    return coarse;
  }

#define INSTANTIATE(dim)                                                              \
  template Solution<dim> recover_fine_cells(const Discretization<dim> &,              \
                                            const MultiscaleSpace<dim> &,             \
                                            const std::vector<LocalProblem<(dim)>> &, \
                                            const Potential &,                        \
                                            const Flows &);                           \
  template Solution<dim> coarsened(const DoFHandler<dim> &, const FaceModes<dim> &, Solution<dim>);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
