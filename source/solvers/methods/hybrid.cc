#include "hybrid.h"

#include <mutex>

#include "dofs/local_dofs.h"

namespace MFD::internal
{
  template <int dim>
  double
  Hybrid<dim>::get_rises(const Index          cell,
                         const Potential     &u,
                         std::vector<Index>  &dofs,
                         std::vector<double> &rises) const
  {
    get_local_dofs(this->dof_handler, cell, dofs);
    // A closed face has no value. The level is that of the first open one, or else of the last.
    Index open = 0;
    for (const Index f : this->mesh.cell_faces(cell))
      {
        const Index n = this->dof_handler.n_dofs_on(f);
        if ((n > 0 && !this->data.seals.is_closed(f)) || open + n == dofs.size())
          break;
        open += n;
      }
    const double level = u.high.local_element(dofs[open]);
    rises.clear();
    for (const Index dof : dofs)
      rises.push_back(u.above(dof, this->constant_mode[dof] * level));
    this->jumps.add(cell, rises);
    return level;
  }

  template <int dim>
  void
  Hybrid<dim>::list_face_values(const Potential                   &u,
                                const std::function<Index(Index)> &first_of,
                                std::vector<double>               &values) const
  {
    parallel_for(this->mesh.n_faces(), [&](const Index f) {
      if (const Index n = this->dof_handler.n_dofs_on(f); n > 0)
        for (Index k = 0, first = first_of(f), dof = local_dof(this->dof_handler, f); k < n; ++k)
          values[first + k] = u.above(dof + k, k == 0 ? -this->jumps.at(f) : 0);
    });
  }

  template <int dim>
  void
  Hybrid<dim>::copy_face_values(const std::vector<double> &values, Vector &u) const
  {
    auto value = values.begin();
    for (Index f = 0; f < this->mesh.n_faces(); ++f)
      for (Index k = 0; k < this->dof_handler.n_dofs_on(f); ++k)
        u.local_element(local_dof(this->dof_handler, f) + k) =
          *value++ - (k == 0 ? this->jumps.at(f) : 0);
  }

  template <int dim>
  void
  Hybrid<dim>::join_face_fluxes(const std::vector<double> &from_behind,
                                const Flows               &flows,
                                Solution<dim>             &solution) const
  {
    // The two cells of an inner face agree on its flux up to the residual, so take their mean.
    // A boundary face takes the flow of its condition, which the mass balance has used.
    const Mesh<dim>     &mesh   = this->mesh;
    std::vector<double> &totals = solution.face_fluxes;
    parallel_for(mesh.n_faces(), [&](const Index f) {
      totals[f] = mesh.at_boundary(f) ? 0 : 0.5 * (totals[f] - from_behind[f]);
    });
    Index place = 0;
    for (const Index f : dirichlet_faces)
      totals[f] = flows.at_fixed[std::exchange(place, place + this->dof_handler.n_dofs_on(f))];
    for (const auto &[f, outflow] : flows.through_faces)
      totals[f] = outflow;
    mesh.shared_faces().reduce(totals, std::plus<>());
    for_each_boundary_face(
      mesh, [&](const Index f) { solution.boundary_fluxes[mesh.boundary_id(f)] += totals[f]; });
  }

  template <int dim>
  std::vector<std::pair<Index, double>>
  Hybrid<dim>::read_dirichlet_values()
  {
    const Mesh<dim> &mesh = this->mesh;
    dirichlet_faces.clear();
    for_each_dirichlet_face(mesh,
                            this->problem,
                            this->data.seals.closed_faces(),
                            [&](const Index f, const auto &) { dirichlet_faces.push_back(f); });
    using Values           = std::vector<std::pair<Index, double>>;
    const auto trace_range = [&](const Index begin, const Index end) {
      FaceQuadrature<dim> quadrature;
      Values              part;
      for (Index i = begin; i < end; ++i)
        {
          const Index             f         = dirichlet_faces[i];
          const auto             &condition = this->problem.condition(mesh.boundary_id(f));
          const CellAccessor<dim> cell      = fine_cell_at(mesh, f);
          this->interpolate(
            f,
            quadrature,
            [&](const Point<dim> &x) { return dirichlet_value(condition, cell, x); },
            part);
        }
      return part;
    };
    std::map<Index, Values> parts;
    std::mutex              mutex;
    collectively(mesh.communicator(), [&] {
      for_each_range(dirichlet_faces.size(), [&](const Index begin, const Index end) {
        Values                part = trace_range(begin, end);
        const std::lock_guard lock(mutex);
        parts[begin] = std::move(part);
      });
    });
    Values values;
    for (const auto &[begin, part] : parts)
      values.insert(values.end(), part.begin(), part.end());
    return values;
  }

  template class Hybrid<2>;
  template class Hybrid<3>;
} // namespace MFD::internal
