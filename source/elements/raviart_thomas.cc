#include <deal.II/lac/block_sparsity_pattern.h>
#include <deal.II/lac/solver_minres.h>
#include <deal.II/lac/sparsity_tools.h>
#include <deal.II/lac/trilinos_block_sparse_matrix.h>
#include <deal.II/lac/trilinos_parallel_block_vector.h>

#include "base/stopwatch.h"
#include "higher_fluxes.h"
#include "lac/krylov/krylov.h"
#include "lac/trilinos.h"
#include "methods.h"
#include "plain_equations.h"
#include "raviart_thomas_space.h"
#include "solvers/model/boundary_faces.h"

namespace MFD::internal
{
  namespace
  {
    namespace Trilinos = dealii::TrilinosWrappers;
    using BlockVector  = Trilinos::MPI::BlockVector;

    /// The integrals of the given outflow and of the transfer coefficient over a Neumann or Robin
    /// face.
    template <int dim>
    std::pair<double, double>
    integrate_outflow(const Mesh<dim>              &mesh,
                      const Index                   f,
                      const BoundaryCondition<dim> &condition,
                      FaceQuadrature<dim>          &quadrature)
    {
      double given = 0, transfer = 0;
      for (const auto &[point, weight] : quadrature.reinit(mesh, f))
        {
          const Outflow outflow(condition, fine_cell_at(mesh, f), point);
          given += weight * outflow.given;
          transfer += weight * outflow.transfer;
        }
      return {given, transfer};
    }

    /// Computes [M, -B^T; -B, -C] and its right-hand side on one cell.
    template <int dim>
    struct FluxIntegrator
    {
      void
      assemble(const Index c, CopyData &copy)
      {
        const CellAccessor<dim> cell(task.mesh, c);
        values.reinit(c);
        space.get_dof_indices(c, copy.dofs);
        const unsigned int n = values.outflows.size();
        copy.matrix.reinit(n + 1, n + 1);
        copy.rhs.reinit(n + 1);
        Tensor<2, dim> resistance;
        for (unsigned int q = 0; q < values.points.size(); ++q)
          {
            const auto &[x, weight] = values.points[q];
            check_mapping(weight, cell);
            if (q == 0 || task.problem.diffusion.is_function())
              {
                const SymmetricTensor<2, dim> K = task.problem.diffusion.value(cell, x);
                check_diffusion(K, cell);
                resistance = dealii::invert(K);
              }
            for (unsigned int i = 0; i < n; ++i)
              {
                const Tensor<1, dim> test = weight * (resistance * values.shape(i, q));
                for (unsigned int j = 0; j < n; ++j)
                  copy.matrix(i, j) += test * values.shape(j, q);
              }
            copy.matrix(n, n) -= weight * task.problem.reaction.value(cell, x);
            copy.rhs(n) -= weight * task.problem.source.value(cell, x);
          }
        if (task.floating.is_floating(c))
          copy.rhs(n) = -cell.measure() * (task.problem.source.average(cell, cell_quadrature) +
                                           task.floating.source_shift(c));
        check_not_negative(-copy.matrix(n, n), "reaction", cell);
        check_finite(copy.rhs(n), "source", cell);
        if (task.floating.is_grounded(c))
          copy.matrix(n, n) -= std::pow(values.outflows[0], 2) / copy.matrix(0, 0);
        for (unsigned int i = 0; i < n; ++i)
          copy.matrix(i, n) = copy.matrix(n, i) = -values.outflows[i];

        const auto faces = task.mesh.cell_faces(c);
        if (std::any_of(
              faces.begin(), faces.end(), [&](const Index f) { return task.mesh.at_boundary(f); }))
          for (unsigned int i = 0; i < n; ++i)
            if (const Index f = space.face(c, i); f != invalid_index && task.mesh.at_boundary(f))
              add_face(cell, i, f, copy);
      }

      void
      add_face(const CellAccessor<dim> &cell, const unsigned int i, const Index f, CopyData &copy)
      {
        const auto &condition = task.problem.condition(task.mesh.boundary_id(f));
        if (condition.is_dirichlet)
          copy.rhs(i) -= values.boundary_integral(
            i, [&](const Point<dim> &x) { return dirichlet_value(condition, cell, x); });
        else if (const auto [given, transfer] =
                   integrate_outflow(task.mesh, f, condition, quadrature);
                 transfer > 0)
          {
            copy.matrix(i, i) += std::pow(values.outflows[i], 2) / transfer;
            copy.rhs(i) += values.outflows[i] * given / transfer;
          }
      }

      const Task<dim>               &task;
      const RaviartThomasSpace<dim> &space;
      RaviartThomasValues<dim>       values{space, Accuracy::fast};
      FaceQuadrature<dim>            quadrature{};
      CellQuadrature<dim>            cell_quadrature{Accuracy::fast};
    };

    /// The inverse of diag(M) for the fluxes, and multigrid on B diag(M)^-1 B^T + C for the values.
    class BlockPreconditioner
    {
    public:
      BlockPreconditioner(const Trilinos::BlockSparseMatrix &matrix, const BlockVector &layout)
        : inverse_diagonal(layout.block(0))
      {
        auto *entry = inverse_diagonal.begin();
        for (const DoFIndex row : inverse_diagonal.locally_owned_elements())
          *entry++ = 1 / matrix.block(0, 0).diag_element(row);
        matrix.block(1, 0).mmult(schur, matrix.block(0, 1), inverse_diagonal);
        for (const DoFIndex row : layout.block(1).locally_owned_elements())
          schur.add(row, row, -matrix.block(1, 1).diag_element(row));
        schur.compress(dealii::VectorOperation::add);
        scale     = normalize(schur);
        multigrid = default_multigrid(schur);
      }

      void
      vmult(BlockVector &result, const BlockVector &argument) const
      {
        result.block(0) = argument.block(0);
        result.block(0).scale(inverse_diagonal);
        multigrid->vmult(result.block(1), argument.block(1));
        result.block(1) *= scale;
      }

      /// The factors that turn each row into the units of u, and into those of a flow.
      std::array<BlockVector, 2>
      row_weights(const BlockVector &layout) const
      {
        std::array<BlockVector, 2> weights = {layout, layout};
        weights[0].block(0)                = 1;
        auto *entry                        = weights[0].block(1).begin();
        for (const DoFIndex row : layout.block(1).locally_owned_elements())
          *entry++ = scale / schur.diag_element(row);
        weights[1].block(0) = inverse_diagonal;
        weights[1].block(1) = 1;
        return weights;
      }

    private:
      Trilinos::MPI::Vector                      inverse_diagonal;
      Trilinos::SparseMatrix                     schur;
      double                                     scale = 1;
      std::shared_ptr<Trilinos::PreconditionAMG> multigrid;
    };

    template <int dim>
    class RaviartThomasSolver
    {
    public:
      explicit RaviartThomasSolver(const Task<dim> &task)
        : task(task)
        , mesh(task.mesh)
        , degree(task.settings.degree)
        , space(mesh, degree)
      {
      }

      ElementResult<dim>
      run()
      {
        Statistics statistics;
        set_up();
        statistics.setup_seconds = stopwatch.lap();
        const auto add           = [&](const CopyData &copy) {
          constraints.distribute_local_to_global(copy.matrix, copy.rhs, copy.dofs, matrix, rhs);
        };
        if (degree == 1)
          assemble_cells(mesh, FluxIntegrator<dim>{task, space}, add);
        else
          assemble_cells(mesh, HigherFluxIntegrator<dim>(task, space, degree + 1), add);
        matrix.compress(dealii::VectorOperation::add);
        rhs.compress(dealii::VectorOperation::add);
        statistics.assembly_seconds = stopwatch.lap();
        const BlockVector x         = solve(statistics);
        statistics.solve_seconds    = stopwatch.lap() + statistics.preconditioner_seconds;

        ElementResult<dim> result  = postprocess(x);
        result.solution.statistics = statistics;
        result.convergence         = convergence;
        return result;
      }

    private:
      static dealii::IndexSet
      concatenated(const std::vector<dealii::IndexSet> &blocks)
      {
        dealii::IndexSet all(blocks[0].size() + blocks[1].size());
        all.add_indices(blocks[0]);
        all.add_indices(blocks[1], blocks[0].size());
        return all;
      }

      void
      set_up()
      {
        const dealii::IndexSet relevant = concatenated(space.relevant);
        reset_constraints(constraints, concatenated(space.owned), relevant);
        if (space.on_cubes)
          dealii::DoFTools::make_hanging_node_constraints(space.element_fluxes, constraints);
        collectively(mesh.communicator(), [&] { constrain_neumann_faces(); });
        constraints.close();

        dealii::BlockDynamicSparsityPattern sparsity(space.relevant);
        std::vector<DoFIndex>               dofs;
        for (Index c = 0; c < mesh.n_cells(); ++c)
          {
            space.get_dof_indices(c, dofs);
            constraints.add_entries_local_to_global(dofs, sparsity, false);
          }
        dealii::SparsityTools::distribute_sparsity_pattern(
          sparsity, concatenated(space.owned), mesh.communicator(), relevant);
        matrix.reinit(space.owned, sparsity, mesh.communicator());
        rhs.reinit(space.owned, mesh.communicator());
      }

      void
      constrain_neumann_faces()
      {
        if (degree > 1)
          {
            HigherFluxIntegrator<dim> integrator(task, space, degree + 1);
            for (Index c = 0; c < mesh.n_cells(); ++c)
              integrator.constrain(c, constraints);
            return;
          }
        RaviartThomasValues<dim> values(space, Accuracy::fast);
        FaceQuadrature<dim>      quadrature;
        std::vector<DoFIndex>    dofs;
        for_each_boundary_face(mesh, [&](const Index f) {
          const auto &condition = task.problem.condition(mesh.boundary_id(f));
          if (condition.is_dirichlet)
            return;
          const auto [given, transfer] = integrate_outflow(mesh, f, condition, quadrature);
          const Index c                = mesh.face_cells(f)[0];
          values.reinit(c);
          space.get_dof_indices(c, dofs);
          for (unsigned int i = 0; i < values.outflows.size(); ++i)
            if (transfer == 0 && space.face(c, i) == f)
              {
                constraints.add_line(dofs[i]);
                constraints.set_inhomogeneity(dofs[i], given / values.outflows[i]);
              }
        });
      }

      BlockVector
      solve(Statistics &statistics)
      {
        const BlockPreconditioner preconditioner(matrix, rhs);
        statistics.preconditioner_seconds = stopwatch.lap();
        const auto add_magnitudes         = [&](const BlockVector &vector, BlockVector &sums) {
          for (unsigned int i = 0; i < 2; ++i)
            for (unsigned int j = 0; j < 2; ++j)
              add_absolute_product(
                matrix.block(i, j), vector.block(j).begin(), sums.block(i).begin());
        };
        const std::array<BlockVector, 2> weights = preconditioner.row_weights(rhs);
        PlainEquations<BlockVector>      equations{
          [&](const BlockVector &vector, BlockVector &result) { matrix.vmult(result, vector); },
          add_magnitudes,
          rhs,
          weights[0],
          &weights[1]};
        BlockVector &x = equations.x, residual(rhs), correction(rhs),
                    ghosted(space.owned, space.relevant, mesh.communicator());
        correction.block(0)    = 0;
        correction.block(1)    = 1;
        const double reference = equations.start(correction);
        const auto   improve   = [&](const Goal &goal) {
          // deal.II's MINRES divides by zero if the first residual has no flux part, so start a
          // little off.
          preconditioner.vmult(correction, residual);
          correction *= 1e-6;
          GoalControl control(goal);
          if (control.run([&] {
                dealii::SolverMinRes<BlockVector>(control).solve(
                  matrix, correction, residual, preconditioner);
              }))
            x += correction;
          return control.last_step();
        };
        const LinearSolverSettings &settings = task.settings.solver;
        converge([&] { return equations.measure(residual); },
                 improve,
                 reference,
                 settings,
                 mesh.communicator(),
                 settings.max_iterations,
                 convergence);
        convergence.require_accuracy(settings);
        constraints.distribute(x);
        ghosted = x;

        statistics.preconditioner = "ML";
        statistics.unknowns       = matrix.m();
        statistics.matrix_entries = matrix.n_nonzero_elements();
        discount_constrained_rows(
          constraints, concatenated(space.owned), mesh.communicator(), statistics);
        return ghosted;
      }

      /// Calls evaluate(cell, its unknowns in @p x), after it has set the cell's sources as the @p
      /// integrator assembles them.
      template <typename Integrator, typename Evaluator>
      void
      for_each_cell(const BlockVector  &x,
                    Integrator          integrator,
                    ElementResult<dim> &result,
                    const Evaluator    &evaluate) const
      {
        collectively(mesh.communicator(), [&] {
          CopyData            copy;
          std::vector<double> local;
          for (const auto &cell : mesh.active_cell_iterators())
            {
              integrator.assemble(cell.index(), copy);
              local.resize(copy.dofs.size());
              x.extract_subvector_to(copy.dofs, local);
              const Index first =
                std::count_if(copy.dofs.begin(), copy.dofs.end(), [&](const DoFIndex dof) {
                  return dof < space.owned[0].size();
                });
              double source = 0, absorbed = 0;
              for (Index i = first; i < local.size(); ++i)
                {
                  source -= copy.rhs(i);
                  for (Index j = first; j < local.size(); ++j)
                    absorbed -= copy.matrix(i, j) * local[j];
                }
              result.sources[cell.index()]              = source;
              result.solution.net_sources[cell.index()] = source - absorbed;
              evaluate(cell, local);
            }
        });
      }

      /// Gives the @p solution the means of a @p cell, on which the @p values of the lowest element
      /// are, and adds to its @p errors.
      void
      evaluate_lowest(const CellAccessor<dim>        &cell,
                      const RaviartThomasValues<dim> &values,
                      const std::vector<double>      &local,
                      Solution<dim>                  &solution,
                      ErrorSums<dim>                 &errors) const
      {
        const Problem<dim> &problem = task.problem;
        const Index         c       = cell.index();
        const double        u = solution.values[c] = local.back();
        for (unsigned int q = 0; q < values.points.size(); ++q)
          {
            const auto &[point, weight] = values.points[q];
            Tensor<1, dim> flux;
            for (unsigned int i = 0; i < values.outflows.size(); ++i)
              flux += local[i] * values.shape(i, q);
            const SymmetricTensor<2, dim> K        = problem.diffusion.value(cell, point);
            const Tensor<1, dim>          gradient = -(dealii::invert(K) * flux);
            solution.fluxes[c] += weight / cell.measure() * flux;
            solution.gradients[c] += weight / cell.measure() * gradient;
            if (problem.exact)
              errors.add(weight,
                         u,
                         gradient,
                         problem.exact->value(point),
                         problem.exact->gradient_in(cell, point),
                         K);
          }
      }

      ElementResult<dim>
      postprocess(const BlockVector &x) const
      {
        ElementResult<dim> result{
          element_solution(mesh, degree), std::vector<double>(mesh.n_cells()), 0, {}};
        Solution<dim>       &solution = result.solution;
        std::vector<double> &totals   = solution.face_fluxes, counts(mesh.n_faces());
        totals.resize(mesh.n_faces());
        ErrorSums<dim> errors;
        const auto     add_outflow = [&](const Index c, const Index f, const double outflow) {
          totals[f] += mesh.face_sign(c, f) * outflow;
          ++counts[f];
        };
        if (degree == 1)
          {
            RaviartThomasValues<dim> values(space, Accuracy::accurate);
            for_each_cell(x,
                          FluxIntegrator<dim>{task, space},
                          result,
                          [&](const auto &cell, const auto &local) {
                            values.reinit(cell.index());
                            evaluate_lowest(cell, values, local, solution, errors);
                            for (unsigned int i = 0; i < values.outflows.size(); ++i)
                              if (const Index f = space.face(cell.index(), i); f != invalid_index)
                                add_outflow(cell.index(), f, values.outflows[i] * local[i]);
                          });
          }
        else
          {
            HigherFluxIntegrator<dim> finer(task, space, degree + 2);
            for_each_cell(x,
                          HigherFluxIntegrator<dim>(task, space, degree + 1),
                          result,
                          [&](const auto &cell, const auto &local) {
                            finer.evaluate(cell.index(), local, solution, errors);
                            finer.for_each_outflow(
                              cell.index(), local, [&](const Index f, const double outflow) {
                                add_outflow(cell.index(), f, outflow);
                              });
                          });
          }
        mesh.shared_faces().reduce(totals, std::plus<>());
        mesh.shared_faces().reduce(counts, std::plus<>());
        std::transform(
          totals.begin(), totals.end(), counts.begin(), totals.begin(), std::divides<>());
        if (task.problem.exact)
          solution.element_errors = errors.relative_errors(mesh.communicator());
        for_each_boundary_face(mesh, [&](const Index f) {
          solution.boundary_fluxes[mesh.boundary_id(f)] += totals[f];
          result.boundary_gross += std::abs(totals[f]);
        });
        return result;
      }

      Stopwatch                         stopwatch;
      const Task<dim>                  &task;
      const Mesh<dim>                  &mesh;
      const unsigned int                degree;
      RaviartThomasSpace<dim>           space;
      dealii::AffineConstraints<double> constraints;
      Trilinos::BlockSparseMatrix       matrix;
      BlockVector                       rhs;
      Convergence                       convergence;
    };
  } // namespace

  template <int dim>
  ElementResult<dim>
  solve_raviart_thomas(const Task<dim> &task)
  {
    AssertThrow(!task.settings.solver.direct,
                ExcNotApplicable("The rt method has no direct solver."));
    return RaviartThomasSolver<dim>(task).run();
  }

  template ElementResult<2>
  solve_raviart_thomas(const Task<2> &);
  template ElementResult<3>
  solve_raviart_thomas(const Task<3> &);
} // namespace MFD::internal
