#include "leaks.h"

#include "dofs/local_dofs.h"
#include "lac/assembly/local_constraints.h"

namespace MFD::internal
{
  template <int dim>
  double
  flow_between_pieces(const DoFHandler<dim>          &dof_handler,
                      const Discretization<dim>      &discretization,
                      const BoundaryData             &boundary,
                      const std::vector<GlobalIndex> &pieces,
                      const Potential                &u)
  {
    const Mesh<dim>         &mesh = dof_handler.mesh();
    std::vector<GlobalIndex> lowest(mesh.n_vertices(), GlobalIndex(-1));
    for (Index c = 0; c < mesh.n_cells(); ++c)
      if (discretization.data.seals.is_active(c))
        for (const Index v : mesh.cell_vertices(c))
          lowest[v] = std::min(lowest[v], pieces[c]);
    mesh.shared_vertices().minimize(lowest);

    // What all but the first piece at a vertex deliver there.
    Vector             delivered(dof_handler.partitioner());
    CellWorker<dim>    worker = discretization.worker(Discretization<dim>::Part::system);
    CellSystem         local;
    std::vector<Index> dofs;
    auto               term = boundary.terms.begin();
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        const auto vertices = mesh.cell_vertices(c);
        const auto is_guest = [&](const Index v) { return lowest[v] < pieces[c]; };
        if (!discretization.data.seals.is_active(c) ||
            std::none_of(vertices.begin(), vertices.end(), is_guest))
          continue;
        get_local_dofs(dof_handler, c, dofs);
        local.clear(dofs.size());
        worker({dof_handler, c}, local.matrix, local.rhs);
        for (; term != boundary.terms.end() && term->cell <= c; ++term)
          for (Index i = 0; term->cell == c && i < term->dofs.size(); ++i)
            {
              double &rhs = local.rhs[position(dofs, term->dofs[i])];
              rhs -= term->given[i];
              for (Index j = 0; j < term->transfer.n() && !term->is_well(); ++j)
                rhs -= term->transfer(i, j) * u.above(term->dofs[j], term->level);
            }
        const double level = discretization.data.absorption(c) > 0 ?
                               discretization.data.step.reference :
                               u.high.local_element(dofs[0]);
        for (Index i = 0; i < dofs.size(); ++i)
          if (is_guest(vertices[i]) && !boundary.is_fixed[dofs[i]])
            {
              delivered.local_element(dofs[i]) += local.rhs[i];
              for (Index j = 0; j < dofs.size(); ++j)
                delivered.local_element(dofs[i]) -=
                  local.matrix(i, j) *
                  u.above(dofs[j], level - discretization.jumps.at(vertices[j]));
            }
      }
    add_ghosts(delivered);
    return delivered.l1_norm();
  }

  template double
  flow_between_pieces(const DoFHandler<2> &,
                      const Discretization<2> &,
                      const BoundaryData &,
                      const std::vector<GlobalIndex> &,
                      const Potential &);
  template double
  flow_between_pieces(const DoFHandler<3> &,
                      const Discretization<3> &,
                      const BoundaryData &,
                      const std::vector<GlobalIndex> &,
                      const Potential &);
} // namespace MFD::internal
