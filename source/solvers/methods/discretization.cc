#include "discretization.h"

#include "base/huge_pages.h"
#include "dofs/local_dofs.h"
#include "lac/assembly/local_constraints.h"

namespace MFD::internal
{
  template <int dim>
  std::unique_ptr<Discretization<dim>>
  Discretization<dim>::create(const DoFHandler<dim> &dof_handler,
                              const Problem<dim>    &problem,
                              const Settings<dim>   &settings)
  {
    return (dof_handler.space() == Space::nodes ? make_nodal<dim> :
                                                  make_mixed<dim>)(dof_handler, problem, settings);
  }

  template <int dim>
  Discretization<dim>::Discretization(const DoFHandler<dim> &dof_handler,
                                      const Problem<dim>    &problem,
                                      const Settings<dim>   &settings)
    : data(dof_handler.mesh(), problem)
    , seals(dof_handler.mesh(), problem, data.diffusion)
    , jumps(dof_handler, problem.mean_gradient)
    , dof_handler(dof_handler)
    , mesh(dof_handler.mesh())
    , problem(problem)
    , settings(settings)
  {
    completions = complete_wells(dof_handler, problem, settings, data, seals);
  }

  template <int dim>
  void
  Discretization<dim>::read_source(const FloatingPieces<dim> &floating)
  {
    source_moments.clear();
    if (needs_moments() &&
        (problem.source.is_function() || (mesh.is_agglomerated() && !problem.source.is_uniform())))
      {
        std::vector<double> means;
        resize_large(means, mesh.n_cells());
        resize_large(source_moments, mesh.n_cells());
        const auto integrate_range = [&](const Index begin, const Index end) {
          CellQuadrature<dim> quadrature;
          for (Index c = begin; c < end; ++c)
            for_each_fine_cell(mesh, c, [&](const Index index) {
              const CellAccessor<dim> part(mesh.finest(), index);
              double                  sum = 0;
              for (const auto &[point, weight] : quadrature.reinit(part))
                {
                  const double share = weight * problem.source.value(part, point);
                  sum += share;
                  source_moments[c] += share * (point - mesh.centroid(c));
                }
              check_finite(sum, "source", part);
              means[c] += sum / mesh.measure(c);
            });
        };
        collectively(mesh.communicator(), [&] { for_each_range(mesh.n_cells(), integrate_range); });
        source = CellMeans<double>(std::move(means));
      }
    else
      source = {mesh, problem.source, [](const double g, const auto &cell) {
                  check_finite(g, "source", cell);
                }};
    if (floating.exist())
      source.add(mesh.n_cells(), [&](const Index c) { return floating.source_shift(c); });
    if (!seals.statuses().empty() && !problem.source.is_zero())
      source.add(mesh.n_cells(),
                 [&](const Index c) { return seals.is_active(c) ? 0 : -source[c]; });
  }

  template <int dim>
  BoundaryData
  Discretization<dim>::read_boundary(const FloatingPieces<dim> &floating)
  {
    BoundaryData boundary;
    boundary.fixed_values           = read_dirichlet_values();
    boundary.n_dirichlet_values     = boundary.fixed_values.size();
    const std::vector<char> is_idle = idle_entities();
    for (Index entity = 0; entity < is_idle.size(); ++entity)
      for (unsigned int k = 0; is_idle[entity] && k < dof_handler.n_dofs_on(entity); ++k)
        boundary.fixed_values.emplace_back(local_dof(dof_handler, entity) + k, 0.);
    boundary.is_fixed.resize(n_local_dofs(dof_handler));
    for (const auto &[dof, value] : boundary.fixed_values)
      boundary.is_fixed[dof] = 1;

    for (Index f = 0; f < mesh.n_faces(); ++f)
      if (is_flux_face(mesh, problem, f, seals.closed_faces()))
        boundary.terms.push_back({mesh.face_cells(f)[0], f, {}, {}, FullMatrix<double>()});
    for (Index c = 0; c < mesh.n_cells() && floating.exist(); ++c)
      if (floating.is_anchor(c))
        boundary.terms.push_back({c, invalid_index, {}, {0.}, FullMatrix<double>(1, 1)});
    boundary.sort_terms();

    const auto fill_range = [&](const Index begin, const Index end) {
      FaceQuadrature<dim> quadrature;
      for (Index t = begin; t < end; ++t)
        if (FaceTerm &term = boundary.terms[t]; term.face != invalid_index)
          integrate(problem.condition(mesh.boundary_id(term.face)), quadrature, term);
        else
          {
            CellSystem local;
            get_local_dofs(dof_handler, term.cell, term.dofs);
            local.clear(term.dofs.size());
            worker(Part::system)({dof_handler, term.cell}, local.matrix, local.rhs);
            Index open = 0;
            while (open + 1 < term.dofs.size() && boundary.is_fixed[term.dofs[open]])
              ++open;
            term.dofs           = {term.dofs[open]};
            term.transfer(0, 0) = local.matrix(open, open);
          }
    };
    collectively(mesh.communicator(), [&] { for_each_range(boundary.terms.size(), fill_range); });
    return boundary;
  }

  template <int dim>
  std::vector<WellContact>
  Discretization<dim>::well_contacts() const
  {
    std::vector<WellContact> contacts;
    std::vector<double>      offsets;
    for (const auto &[well, cell, point, resistance, per_log] : completions)
      {
        WellContact &contact =
          contacts.emplace_back(WellContact{well, cell, {}, {}, resistance, per_log});
        get_local_dofs(dof_handler, cell, contact.dofs);
        weigh(point, contact);
        offsets.assign(contact.dofs.size(), 0.);
        jumps.add(cell, offsets);
        contact.bias +=
          std::inner_product(offsets.begin(), offsets.end(), contact.weights.begin(), 0.);
      }
    return contacts;
  }

  template class Discretization<2>;
  template class Discretization<3>;
} // namespace MFD::internal
