#include "vertex_numbers.h"

#include "linear_elements.h"

namespace MFD::internal
{
  template <int dim>
  std::vector<GlobalIndex>
  number_vertices(const dealii::Triangulation<dim> &triangulation)
  {
    dealii::DoFHandler<dim> dof_handler(triangulation);
    distribute_linear_elements(dof_handler);
    const std::vector<DoFIndex> dofs = vertex_dofs(dof_handler);
    return {dofs.begin(), dofs.end()};
  }

  template std::vector<GlobalIndex>
  number_vertices(const dealii::Triangulation<2> &);
  template std::vector<GlobalIndex>
  number_vertices(const dealii::Triangulation<3> &);
} // namespace MFD::internal
