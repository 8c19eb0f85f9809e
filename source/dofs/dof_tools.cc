#include <mfdeal/dofs/dof_tools.h>

#include "grid/traversal.h"

namespace MFD::DoFTools
{
  template <int dim>
  dealii::IndexSet
  extract_boundary_dofs(const DoFHandler<dim> &dof_handler, const std::set<BoundaryId> &ids)
  {
    dof_handler.check_dofs();
    const Mesh<dim>  &mesh  = dof_handler.mesh();
    const Space       space = dof_handler.space();
    std::vector<char> is_marked(dof_handler.n_entities(), 0);
    internal::for_each_boundary_face(mesh, [&](const Index f) {
      if (!ids.empty() && ids.count(mesh.boundary_id(f)) == 0)
        return;
      if (space == Space::faces)
        is_marked[f] = 1;
      const auto loop = mesh.face_vertices(f);
      for (Index i = 0; i < loop.size(); ++i)
        if (space == Space::nodes)
          is_marked[loop[i]] = 1;
        else if (space == Space::edges)
          is_marked[dof_handler.edges().between(loop[i], loop[(i + 1) % loop.size()])] = 1;
    });
    if (space == Space::nodes || space == Space::edges)
      (space == Space::nodes ? mesh.shared_vertices() : dof_handler.edges().shared())
        .reduce(is_marked, std::logical_or<>());

    std::vector<DoFIndex> dofs;
    for (Index entity = 0; entity < is_marked.size(); ++entity)
      for (unsigned int k = 0; is_marked[entity] && k < dof_handler.n_dofs_on(entity); ++k)
        dofs.push_back(dof_handler.dof_index(entity, k));
    internal::sort_unique(dofs);
    dealii::IndexSet result(dof_handler.n_dofs());
    result.add_indices(dofs.begin(), dofs.end());
    return result;
  }

  template dealii::IndexSet
  extract_boundary_dofs(const DoFHandler<2> &, const std::set<BoundaryId> &);
  template dealii::IndexSet
  extract_boundary_dofs(const DoFHandler<3> &, const std::set<BoundaryId> &);
} // namespace MFD::DoFTools
