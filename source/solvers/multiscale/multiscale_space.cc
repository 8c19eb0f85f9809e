#include "multiscale_space.h"

#include "elements.h"
#include "mode_selection.h"

namespace MFD::internal
{
  namespace
  {
    template <int dim>
    DoFHandler<dim>
    mixed_dofs(const Mesh<dim> &mesh, const double flatness)
    {
      DoFHandler<dim> dof_handler(mesh);
      dof_handler.distribute_dofs(Space::faces, flatness);
      return dof_handler;
    }

    /// For each boundary face: -2 if it is closed, -1 if u is given, or else the Robin coefficient.
    /// Collective.
    template <int dim>
    std::vector<double>
    kinds_of_conditions(const Mesh<dim> &fine, const Problem<dim> &problem)
    {
      std::vector<double> kinds;
      collectively(fine.communicator(), [&] {
        for (Index f = 0; f < fine.n_faces(); ++f)
          if (fine.at_boundary(f))
            {
              const BoundaryCondition<dim> &condition = problem.condition(fine.boundary_id(f));
              kinds.push_back(
                condition.is_no_flow() ? -2 :
                condition.is_dirichlet ? -1 :
                                         condition.transfer.value(fine_cell_at(fine, f),
                                                                  fine.face_centroid(f)));
            }
      });
      return kinds;
    }
  } // namespace

  template <int dim>
  MultiscaleSpace<dim>::MultiscaleSpace(const Mesh<dim>     &agglomerates,
                                        const Problem<dim>  &problem,
                                        const CellData<dim> &data,
                                        const Settings<dim> &settings)
    : fine_dofs(mixed_dofs(data.mesh, settings.flatness))
    , cells(agglomerates, data, fine_dofs.face_modes(), *settings.stabilization)
    , split(split_into_elements(agglomerates, data, cells))
    , elements(split ? *split : agglomerates)
    , bases(select_modes<dim>(
        {agglomerates, elements, fine_dofs.face_modes(), cells, problem, data, settings}))
    , dof_handler(elements)
    , merged_faces(data.mesh.n_faces(), invalid_index)
    , condition_kinds(kinds_of_conditions(data.mesh, problem))
  {
    std::vector<unsigned int> counts;
    for (Index f = 0; f < elements.n_faces(); ++f)
      {
        counts.push_back(std::max<std::size_t>(bases[f].modes.size(), 1));
        for (const Index part : elements.fine_faces(f))
          merged_faces[part] = f;
      }
    dof_handler.distribute_face_dofs(std::move(counts));
  }

  template <int dim>
  bool
  MultiscaleSpace<dim>::fits(const Problem<dim> &problem) const
  {
    return !on_any_rank(kinds_of_conditions(elements.finest(), problem) != condition_kinds,
                        elements.communicator());
  }

  template class MultiscaleSpace<2>;
  template class MultiscaleSpace<3>;
} // namespace MFD::internal
