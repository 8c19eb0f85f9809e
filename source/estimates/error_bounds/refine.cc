#include <mfdeal/estimates/error_estimate.h>

#include <deal.II/distributed/grid_refinement.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_refinement.h>
#include <deal.II/lac/vector.h>

#include "base/communication.h"
#include "grid/owned_cells.h"

namespace MFD
{
  template <int dim>
  void
  refine(dealii::Triangulation<dim> &triangulation,
         const ErrorEstimate        &estimate,
         const double                fraction)
  {
    AssertThrow(triangulation.all_reference_cells_are_hyper_cube(),
                ExcNotApplicable("Only quadrilaterals and hexahedra can be refined adaptively."));
    AssertThrow(fraction > 0 && fraction <= 1,
                ExcInput("The refined fraction must lie between 0 and 1."));
    auto *const distributed =
      dynamic_cast<dealii::parallel::distributed::Triangulation<dim> *>(&triangulation);
    AssertThrow(
      distributed || internal::n_ranks(internal::communicator_of(triangulation)) == 1,
      ExcNotApplicable(
        "In parallel only a parallel::distributed::Triangulation can be refined adaptively."));
    const auto cells = internal::owned_cells(triangulation);
    AssertThrow(!internal::on_any_rank(cells.size() != estimate.indicators.size(),
                                       internal::communicator_of(triangulation)),
                ExcInput("The estimate is not for the present cells of the Triangulation."));
    if (estimate.bound == 0)
      return;

    dealii::Vector<double> squares(triangulation.n_active_cells());
    for (Index c = 0; c < cells.size(); ++c)
      squares[cells[c]->active_cell_index()] = std::pow(estimate.indicators[c] / estimate.bound, 2);
    if (distributed)
      dealii::parallel::distributed::GridRefinement::refine_and_coarsen_fixed_fraction(
        *distributed, squares, fraction, 0);
    else
      dealii::GridRefinement::refine_and_coarsen_fixed_fraction(
        triangulation, squares, fraction, 0);
    for (const auto &cell : triangulation.active_cell_iterators())
      cell->clear_coarsen_flag();
    triangulation.execute_coarsening_and_refinement();
  }

  template void
  refine(dealii::Triangulation<2> &, const ErrorEstimate &, double);
  template void
  refine(dealii::Triangulation<3> &, const ErrorEstimate &, double);
} // namespace MFD
