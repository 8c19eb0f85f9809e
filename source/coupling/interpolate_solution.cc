#include <mfdeal/coupling/to_elements.h>

#include <deal.II/lac/affine_constraints.h>

#include "element_space.h"
#include "grid/linear_elements.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    template <int dim>
    void
    set_vertex_values(const Solution<dim>           &solution,
                      const dealii::DoFHandler<dim> &dof_handler,
                      ElementSpace<dim>             &space)
    {
      AssertThrow(on_any_rank(!solution.vertex_values.empty(), space.communicator),
                  ExcNotApplicable("A continuous element needs the vertex values of the nodal "
                                   "method. The mixed method's u fits a discontinuous one."));
      // An owned degree of freedom lies at a vertex of an owned cell.
      const std::vector<DoFIndex> dofs = vertex_dofs(dof_handler);
      for (Index v = 0; v < solution.vertex_values.size(); ++v)
        if (dofs[v] != invalid_dof)
          space.set(dofs[v], solution.vertex_values[v]);
      if (!has_hanging_nodes(dof_handler.get_triangulation()))
        return;
      dealii::AffineConstraints<double> hanging;
      reset_constraints(hanging, space.owned, space.relevant);
      dealii::DoFTools::make_hanging_node_constraints(dof_handler, hanging);
      hanging.close();
      hanging.distribute(space.values);
    }

    template <int dim>
    void
    set_cell_functions(const Mesh<dim>     &mesh,
                       const Solution<dim> &solution,
                       ElementSpace<dim>   &space)
    {
      std::vector<DoFIndex> dofs;
      for (Index c = 0; c < space.cells.size(); ++c)
        {
          const auto                 &cell    = space.cells[c];
          const dealii::ReferenceCell kind    = cell->reference_cell();
          const auto                 &mapping = linear_mapping<dim>(kind);
          dofs.resize(cell->get_fe().n_dofs_per_cell());
          cell->get_dof_indices(dofs);
          for (unsigned int i = 0; i < dofs.size(); ++i)
            space.set(dofs[i],
                      dofs.size() == 1 && !mesh.is_agglomerated() ?
                        solution.values[c] :
                        solution.value({mesh, mesh.parent(c)},
                                       dofs.size() == 1 ?
                                         mesh.finest().centroid(c) :
                                         mapping.transform_unit_to_real_cell(
                                           cell, cell->get_fe().unit_support_point(i))));
        }
    }
  } // namespace

  template <int dim>
  dealii::TrilinosWrappers::MPI::Vector
  interpolate_solution(const Mesh<dim>               &mesh,
                       const Solution<dim>           &solution,
                       const dealii::DoFHandler<dim> &dof_handler)
  {
    if (solution.fine)
      return interpolate_solution(mesh.finest(), *solution.fine, dof_handler);
    ElementSpace<dim> space(mesh, dof_handler, "interpolate_solution()");
    check_solution(mesh, solution);
    bool is_on_vertices = true, is_discontinuous = true;
    for (const auto &element : dof_handler.get_fe_collection())
      {
        const bool is_plain = element.n_components() == 1 && element.has_support_points();
        is_on_vertices      = is_on_vertices && is_plain && element.n_dofs_per_vertex() == 1 &&
                         element.n_dofs_per_cell() == element.reference_cell().n_vertices();
        is_discontinuous = is_discontinuous && is_plain && element.max_dofs_per_face() == 0;
      }
    AssertThrow(
      is_on_vertices || is_discontinuous,
      ExcNotApplicable(
        "interpolate_solution() needs FE_Q(1), FE_SimplexP(1), FE_DGQ or FE_SimplexDGP, and not ",
        dof_handler.get_fe().get_name(),
        "."));
    if (is_on_vertices)
      set_vertex_values(solution, dof_handler, space);
    else
      set_cell_functions(mesh, solution, space);
    return space.with_ghosts();
  }

#define INSTANTIATE(dim)                                               \
  template dealii::TrilinosWrappers::MPI::Vector interpolate_solution( \
    const Mesh<dim> &, const Solution<dim> &, const dealii::DoFHandler<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
