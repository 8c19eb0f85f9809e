#pragma once

#include <mfdeal/solvers/problem.h>
#include <mfdeal/solvers/settings.h>

namespace MFD
{
  /**
   * Signs of a poor answer that need no reference solution.
   *
   *     for (const std::string &text : MFD::diagnose(mesh, problem, method, solution).warnings)
   *       std::cerr << text << '\n';
   */
  struct Diagnosis
  {
    /**
     * From a mimetic method: the stability term's share of the energy of diffusion,
     * @f$ 1 - \sum_P |P| \, g_P \cdot K g_P / \sum_P u^T M_P u @f$. It tends to zero under
     * refinement. Where it is large, that arbitrary term decides the answer, whose error is then
     * about as large. The cells at wells are left out, since the well's index makes up for them.
     */
    std::optional<double> stability_share;

    /// Each says what is wrong and what to try: flows that are not trusted, a #stability_share
    /// above a quarter, a Solution::overshoot above 1%, a flow through Solution::dry_cells, or
    /// Solution::well_doubts.
    std::vector<std::string> warnings;
  };

  /// Examines the @p solution that @p method gave for @p problem with these @p settings. It costs
  /// about as much as the cells' matrices. Collective.
  template <int dim>
  Diagnosis
  diagnose(const Mesh<dim>     &mesh,
           const Problem<dim>  &problem,
           Method               method,
           const Solution<dim> &solution,
           const Settings<dim> &settings = {});

  /// Whether so many cells are thin and warped that the mixed method is slow on this @p problem,
  /// unless it has the CellwiseStabilization. It looks at a sample of them. Collective.
  template <int dim>
  bool
  favors_cellwise(const Mesh<dim> &mesh, const Problem<dim> &problem);
} // namespace MFD
