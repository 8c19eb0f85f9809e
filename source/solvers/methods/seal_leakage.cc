#include "seal_leakage.h"

#include "dofs/local_dofs.h"
#include "lac/assembly/local_constraints.h"

namespace MFD::internal
{
  namespace
  {
    /// For each local degree of freedom, the least label among the @p pieces of its active cells.
    template <int dim>
    std::vector<GlobalIndex>
    first_pieces(const Discretization<dim> &method, const std::vector<GlobalIndex> &pieces)
    {
      const Mesh<dim>         &mesh = method.mesh;
      std::vector<GlobalIndex> at_vertices(mesh.n_vertices(), GlobalIndex(-1)),
        at_dofs(method.constant_mode.size());
      for (Index c = 0; c < mesh.n_cells(); ++c)
        if (method.data.seals.is_active(c))
          for (const Index v : mesh.cell_vertices(c))
            at_vertices[v] = std::min(at_vertices[v], pieces[c]);
      mesh.shared_vertices().minimize(at_vertices);
      for (Index v = 0; v < mesh.n_vertices(); ++v)
        if (method.dof_handler.n_dofs_on(v) > 0)
          at_dofs[local_dof(method.dof_handler, v)] = at_vertices[v];
      return at_dofs;
    }
  } // namespace

  template <int dim>
  double
  flow_at_shared_vertices(const Discretization<dim>      &method,
                          const Potential                &u,
                          const FixedValues              &fixed,
                          const Flows                    &flows,
                          const std::vector<GlobalIndex> &pieces)
  {
    // The flows of all pieces at a free vertex sum to zero. So what all but the first deliver there
    // passes to the first.
    const std::vector<GlobalIndex> first      = first_pieces(method, pieces);
    const auto                     is_counted = [&](const Index cell, const Index dof) {
      return first[dof] < pieces[cell] && !fixed.is_fixed[dof];
    };
    Vector delivered(method.dof_handler.partitioner());
    for (const TermOutflow &outflow : flows.of_terms)
      if (is_counted(outflow.cell, outflow.dof))
        delivered.local_element(outflow.dof) -= outflow.flow;

    collectively(method.mesh.communicator(), [&] {
      CellWorker<dim>    worker = method.worker(Discretization<dim>::Part::system);
      CellSystem         local;
      std::vector<Index> dofs;
      for (Index c = 0; c < method.mesh.n_cells(); ++c)
        {
          get_local_dofs(method.dof_handler, c, dofs);
          if (!method.data.seals.is_active(c) ||
              std::none_of(
                dofs.begin(), dofs.end(), [&](const Index dof) { return is_counted(c, dof); }))
            continue;
          local.clear(dofs.size());
          worker({method.dof_handler, c}, local.matrix, local.rhs);
          const double reference = method.data.absorption(c) > 0 ? method.data.step.reference :
                                                                   u.high.local_element(dofs[0]);
          for (Index i = 0; i < dofs.size(); ++i)
            if (is_counted(c, dofs[i]))
              {
                delivered.local_element(dofs[i]) += local.rhs[i];
                for (Index j = 0; j < dofs.size(); ++j)
                  delivered.local_element(dofs[i]) -=
                    local.matrix(i, j) *
                    u.above(dofs[j], reference - method.jumps.at(method.mesh.cell_vertices(c)[j]));
              }
        }
    });
    add_ghosts(delivered);
    return delivered.l1_norm();
  }

#define INSTANTIATE(dim)                                               \
  template double flow_at_shared_vertices(const Discretization<dim> &, \
                                          const Potential &,           \
                                          const FixedValues &,         \
                                          const Flows &,               \
                                          const std::vector<GlobalIndex> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
