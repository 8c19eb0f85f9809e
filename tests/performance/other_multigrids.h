// The mixed method's matrix under Trilinos's and hypre's multigrids, beside mfdeal's own.
#pragma once

#include <mfdeal/grid/generators.h>
#include <mfdeal/solve.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/lac/petsc_precondition.h>
#include <deal.II/lac/petsc_sparse_matrix.h>
#include <deal.II/lac/petsc_vector.h>
#include <deal.II/lac/trilinos_precondition.h>

#include "timing.h"

/// ML, which is told the constant function on the faces of a @p dof_handler.
inline MFD::CustomPreconditioner
make_ml(const MFD::DoFHandler<3> &dof_handler,
        const double              threshold,
        const char               *smoother,
        const unsigned int        n_sweeps)
{
  dealii::TrilinosWrappers::PreconditionAMG::AdditionalData data;
  data.constant_modes = {std::vector<bool>(dof_handler.n_dofs())};
  for (MFD::Index f = 0; f < dof_handler.n_entities(); ++f)
    data.constant_modes[0][dof_handler.dof_index(f)] = true;
  data.aggregation_threshold = threshold;
  data.smoother_type         = smoother;
  data.smoother_sweeps       = n_sweeps;
  return {MFD::internal::concatenate("ML, threshold ", threshold, ", ", n_sweeps, " x ", smoother),
          [data](const auto &matrix) {
            const auto amg = std::make_shared<dealii::TrilinosWrappers::PreconditionAMG>();
            amg->initialize(matrix, data);
            return [amg](auto &result, const auto &rhs) { amg->vmult(result, rhs); };
          }};
}

/// What the last copy of a matrix took. A program that assembles for PETSc would not pay it.
inline double copying_seconds = 0;

#ifdef DEAL_II_PETSC_WITH_HYPRE
/// BoomerAMG on a copy of a serial matrix, with HMIS coarsening and long-range interpolation.
class Boomer
{
public:
  Boomer(const dealii::TrilinosWrappers::SparseMatrix &matrix,
         const double                                  threshold,
         const unsigned int                            n_aggressive_levels)
    : argument(MPI_COMM_SELF, matrix.m(), matrix.m())
    , image(argument)
  {
    copying_seconds = seconds([&] {
      copy.reinit(matrix.m(), matrix.n(), 33);
      for (int row = 0; row < int(matrix.m()); ++row)
        {
          int     n = 0, *columns = nullptr;
          double *entries = nullptr;
          matrix.trilinos_matrix().ExtractMyRowView(row, n, entries, columns);
          copy.set(row,
                   std::vector<dealii::types::global_dof_index>(columns, columns + n),
                   std::vector(entries, entries + n));
        }
      copy.compress(dealii::VectorOperation::insert);
    });
    PetscOptionsSetValue(nullptr, "-pc_hypre_boomeramg_coarsen_type", "HMIS");
    PetscOptionsSetValue(nullptr, "-pc_hypre_boomeramg_interp_type", "ext+i");
    PetscOptionsSetValue(nullptr, "-pc_hypre_boomeramg_P_max", "4");
    dealii::PETScWrappers::PreconditionBoomerAMG::AdditionalData data(true, threshold);
    data.aggressive_coarsening_num_levels = n_aggressive_levels;
    amg.initialize(copy, data);
  }

  void
  vmult(dealii::TrilinosWrappers::MPI::Vector       &result,
        const dealii::TrilinosWrappers::MPI::Vector &rhs)
  {
    VecPlaceArray(argument, rhs.begin());
    VecPlaceArray(image, result.begin());
    amg.vmult(image, argument);
    VecResetArray(argument);
    VecResetArray(image);
  }

private:
  dealii::PETScWrappers::SparseMatrix          copy;
  dealii::PETScWrappers::MPI::Vector           argument, image;
  dealii::PETScWrappers::PreconditionBoomerAMG amg;
};
#endif

/// The settings that are tried. The first has the library's own multigrid.
inline std::vector<std::optional<MFD::CustomPreconditioner>>
multigrids_to_try(const MFD::DoFHandler<3> &dof_handler)
{
  std::vector<std::optional<MFD::CustomPreconditioner>> list(1);
  for (const double threshold : {1e-4, 0.02})
    list.insert(list.end(),
                {make_ml(dof_handler, threshold, "Chebyshev", 2),
                 make_ml(dof_handler, threshold, "symmetric Gauss-Seidel", 1)});
#ifdef DEAL_II_PETSC_WITH_HYPRE
  for (const double threshold : {0.25, 0.6})
    for (const unsigned int n_levels : {0, 1})
      list.emplace_back(MFD::CustomPreconditioner{
        MFD::internal::concatenate(
          "BoomerAMG, threshold ", threshold, ", ", n_levels, " aggressive levels"),
        [=](const auto &matrix) {
          return [amg = std::make_shared<Boomer>(matrix, threshold, n_levels)](
                   auto &result, const auto &rhs) { amg->vmult(result, rhs); };
        }});
#endif
  return list;
}

/// Prints the seconds of each one's set-up and iterations, on one thread.
inline void
compare_multigrids(const int repeats)
{
  using namespace MFD;
  dealii::MultithreadInfo::set_thread_limit(1);
  for (const auto &[n, distortion, aspect] :
       {std::tuple(48U, 0., 1.), {32U, 0.2, 1.}, {16U, 0.2, 100.}})
    {
      std::printf("mixed %u^3, distorted by %g, aspect %g\n", n, distortion, aspect);
      const Mesh<3> mesh(Generators::box_cells<3>({n, n, n}, {aspect, aspect, 1}, distortion));
      DoFHandler<3> dof_handler(mesh);
      dof_handler.distribute_dofs(Space::faces);
      Problem<3> problem;
      problem.boundary_conditions = {{0, BoundaryCondition<3>::dirichlet(1.)},
                                     {1, BoundaryCondition<3>::dirichlet(0.)}};
      double own                  = 0;
      for (const auto &preconditioner : multigrids_to_try(dof_handler))
        try
          {
            Settings<3> settings;
            settings.solver.tolerance      = 1e-8;
            settings.solver.max_iterations = 1000;
            settings.solver.preconditioner = preconditioner;
            std::vector<double> times;
            Statistics          statistics;
            for (int repeat = 0; repeat < repeats; ++repeat)
              {
                statistics = solve(mesh, problem, Method::mixed, settings).statistics;
                times.push_back(statistics.solve_seconds - std::exchange(copying_seconds, 0));
              }
            own = preconditioner ? own : median_of(times);
            std::printf("  %-52s %7.2f s, %5.1f times ours; %4u iterations\n",
                        statistics.preconditioner.c_str(),
                        median_of(times),
                        median_of(times) / own,
                        statistics.iterations);
          }
        catch (const ExcFailure &)
          {
            copying_seconds = 0;
            std::printf("  %-52s does not converge in 1000 iterations\n",
                        preconditioner ? preconditioner->name.c_str() : "multigrid");
          }
    }
}
