#include "vertex_numbers.h"

#include <deal.II/distributed/shared_tria.h>

#include "linear_elements.h"

namespace MFD::internal
{
  template <int dim>
  std::vector<GlobalIndex>
  number_vertices(const dealii::Triangulation<dim> &triangulation)
  {
    if (dynamic_cast<const dealii::parallel::shared::Triangulation<dim> *>(&triangulation) !=
        nullptr)
      {
        std::vector<GlobalIndex> numbers(triangulation.n_vertices());
        std::iota(numbers.begin(), numbers.end(), 0);
        return numbers;
      }
    dealii::DoFHandler<dim> dof_handler(triangulation);
    distribute_lagrange_elements(dof_handler);
    const std::vector<DoFIndex> dofs = vertex_dofs(dof_handler);
    return {dofs.begin(), dofs.end()};
  }

  template std::vector<GlobalIndex>
  number_vertices(const dealii::Triangulation<2> &);
  template std::vector<GlobalIndex>
  number_vertices(const dealii::Triangulation<3> &);
} // namespace MFD::internal
