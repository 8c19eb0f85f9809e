#include <mfdeal/local/nodal_values.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>
#include <deal.II/lac/trilinos_vector.h>

#include "base/stopwatch.h"
#include "baseline.h"
#include "grid/linear_elements.h"
#include "lac/trilinos.h"
#include "methods.h"
#include "plain_equations.h"
#include "solvers/methods/vertex_methods.h"
#include "solvers/model/boundary_faces.h"

namespace MFD::internal
{
  namespace
  {
    using TrilinosVector = dealii::TrilinosWrappers::MPI::Vector;

    /// FEValues for each kind of cell, and the integrals over one cell.
    template <int dim>
    class Integrator
    {
    public:
      using Cells = std::vector<typename dealii::DoFHandler<dim>::active_cell_iterator>;

      Integrator(const Task<dim>               &task,
                 const dealii::DoFHandler<dim> &dof_handler,
                 const Cells                   &cells,
                 const unsigned int             n_points)
        : task(task)
        , dof_handler(dof_handler)
        , cells(cells)
        , n_points(n_points)
      {
        using namespace dealii;
        const UpdateFlags flags = update_values | update_quadrature_points | update_JxW_values;
        for (const auto &element : dof_handler.get_fe_collection())
          {
            const auto               kind    = element.reference_cell();
            const auto              &mapping = linear_mapping<dim>(kind);
            hp::QCollection<dim - 1> face_rules;
            for (unsigned int f = 0;
                 f < (kind.is_hyper_cube() || kind.is_simplex() ? 1 : kind.n_faces());
                 ++f)
              face_rules.push_back(gauss_rule<dim - 1>(kind.face_reference_cell(f), 2));
            const auto rule = gauss_rule<dim>(
              kind, kind.n_vertices() == 5 ? 2 : n_points); // all that a pyramid has
            in_cell.push_back(
              std::make_unique<FEValues<dim>>(mapping, element, rule, flags | update_gradients));
            on_face.push_back(
              std::make_unique<FEFaceValues<dim>>(mapping, element, face_rules, flags));
          }
      }

      Integrator(const Integrator &other)
        : Integrator(other.task, other.dof_handler, other.cells, other.n_points)
      {
      }

      void
      assemble(const Index c, CopyData &copy)
      {
        const Problem<dim>          &problem = task.problem;
        const CellAccessor<dim>      cell(task.mesh, c);
        const dealii::FEValues<dim> &values = reinit(c);
        const unsigned int           n      = values.dofs_per_cell;
        copy.matrix.reinit(n, n);
        copy.rhs.reinit(n);
        copy.dofs.resize(n);
        cells[c]->get_dof_indices(copy.dofs);

        const double tau             = streamline_parameter(cell);
        const bool   has_lower_terms = !problem.advection.is_zero() || !problem.reaction.is_zero();
        for (const unsigned int q : values.quadrature_point_indices())
          {
            const Point<dim>             &x    = values.quadrature_point(q);
            const SymmetricTensor<2, dim> K    = problem.diffusion.value(cell, x);
            const Tensor<1, dim>          beta = problem.advection.value(cell, x);
            const double                  g    = problem.source.value(cell, x),
                         reaction              = problem.reaction.value(cell, x);
            if (q == 0 || problem.diffusion.is_function())
              check_diffusion(K, cell);
            check_finite(g + beta.norm_square(), "source or advection", cell);
            check_not_negative(reaction, "reaction", cell);
            AssertThrow(values.JxW(q) > 0,
                        ExcNotApplicable("The element's mapping folds over in cell ",
                                         task.mesh.global_index(c),
                                         "."));

            const Tensor<2, dim> weighted_K = values.JxW(q) * K;
            for (unsigned int i = 0; i < n; ++i)
              {
                const Tensor<1, dim> flux = weighted_K * values.shape_grad(i, q);
                const double         test = values.JxW(q) * (values.shape_value(i, q) +
                                                     tau * (beta * values.shape_grad(i, q)));
                copy.rhs(i) += g * test;
                for (unsigned int j = 0; j < n; ++j)
                  copy.matrix(i, j) += flux * values.shape_grad(j, q);
                for (unsigned int j = 0; j < n && has_lower_terms; ++j)
                  copy.matrix(i, j) +=
                    test * (beta * values.shape_grad(j, q) + reaction * values.shape_value(j, q));
              }
          }
        if (task.floating.is_grounded(c))
          copy.matrix(0, 0) *= 2;
        for_each_flux_face(task.mesh, problem, c, [&](const Index f, const auto &condition) {
          add_face(c, f, condition, copy);
        });
        if (task.floating.is_floating(c))
          copy.rhs.add(task.floating.inflow(c) / n - copy.rhs.mean_value());
      }

      /// Fills in the means over cell @p c from the vertex values, and adds to the element's @p
      /// errors.
      void
      postprocess(const Index c, Solution<dim> &solution, ErrorSums<dim> &errors)
      {
        const Problem<dim>          &problem = task.problem;
        const CellAccessor<dim>      cell(task.mesh, c);
        const dealii::FEValues<dim> &values = reinit(c);
        Tensor<1, dim>               center;
        for (const unsigned int q : values.quadrature_point_indices())
          {
            const Point<dim> &x                 = values.quadrature_point(q);
            const auto [u, gradient]            = evaluate(c, solution, values, q);
            const SymmetricTensor<2, dim> K     = problem.diffusion.value(cell, x);
            const double                  share = values.JxW(q) / cell.measure();
            center += share * (x - cell.centroid());
            solution.values[c] += share * u;
            solution.gradients[c] += share * gradient;
            solution.fluxes[c] -= share * (K * gradient);
            if (problem.exact)
              errors.add(values.JxW(q),
                         u,
                         gradient,
                         problem.exact->value(x),
                         problem.exact->gradient_in(cell, x),
                         K);
          }
        solution.values[c] -= solution.gradients[c] * center;
      }

      /// Sets the sources of cell @p c and adds its Neumann and Robin flows. With the rules of the
      /// assembly, they balance.
      void
      add_flows(const Index c, ElementResult<dim> &result)
      {
        const Problem<dim>          &problem = task.problem;
        const CellAccessor<dim>      cell(task.mesh, c);
        const dealii::FEValues<dim> &values = reinit(c);
        double                       source = 0, absorbed = 0, given = 0;
        for (const unsigned int q : values.quadrature_point_indices())
          {
            const Point<dim> &x      = values.quadrature_point(q);
            const auto [u, gradient] = evaluate(c, result.solution, values, q);
            source += values.JxW(q) * problem.source.value(cell, x);
            absorbed += values.JxW(q) * (problem.reaction.value(cell, x) * u +
                                         problem.advection.value(cell, x) * gradient);
          }
        for_each_flux_face(task.mesh, problem, c, [&](const Index f, const auto &condition) {
          const dealii::FEFaceValues<dim> &face  = reinit(c, f);
          double                           total = 0;
          for (const unsigned int q : face.quadrature_point_indices())
            {
              const Outflow outflow(condition,
                                    cell,
                                    face.quadrature_point(q),
                                    evaluate(c, result.solution, face, q).first);
              total += face.JxW(q) * outflow.given;
            }
          result.solution.boundary_fluxes[task.mesh.boundary_id(f)] += total;
          result.boundary_gross += std::abs(total);
          given += total;
        });
        result.sources[c] = task.floating.is_floating(c) ? task.floating.inflow(c) + given : source;
        result.solution.net_sources[c] = result.sources[c] - absorbed;
      }

    private:
      /// The value and, within the cell, the gradient at point @p q.
      std::pair<double, Tensor<1, dim>>
      evaluate(const Index                      c,
               const Solution<dim>             &solution,
               const dealii::FEValuesBase<dim> &values,
               const unsigned int               q) const
      {
        const bool     has_gradients = (values.get_update_flags() & dealii::update_gradients) != 0;
        const double   level         = solution.vertex_values[cells[c]->vertex_index(0)];
        double         rise          = 0;
        Tensor<1, dim> gradient;
        for (const unsigned int v : cells[c]->vertex_indices())
          {
            const double own = solution.vertex_values[cells[c]->vertex_index(v)] - level;
            rise += own * values.shape_value(v, q);
            if (has_gradients)
              gradient += own * values.shape_grad(v, q);
          }
        return {level + rise, gradient};
      }

      const dealii::FEFaceValues<dim> &
      reinit(const Index c, const Index f)
      {
        auto &values = *on_face[cells[c]->active_fe_index()];
        for (const auto &face : cells[c]->face_iterators())
          if (mesh_face(task.mesh, c, face) == f)
            values.reinit(cells[c], face);
        return values;
      }

      const dealii::FEValues<dim> &
      reinit(const Index c)
      {
        auto &values = *in_cell[cells[c]->active_fe_index()];
        values.reinit(cells[c]);
        return values;
      }

      double
      streamline_parameter(const CellAccessor<dim> &cell)
      {
        if (task.settings.tau)
          {
            const double tau = task.settings.tau->value(cell, cell.centroid());
            check_not_negative(tau, "parameter tau", cell);
            return tau;
          }
        if (task.problem.advection.is_zero())
          return 0;
        nodal.reinit(cell);
        return nodal.streamline_parameter(task.problem.diffusion.value(cell, cell.centroid()),
                                          task.problem.advection.value(cell, cell.centroid()));
      }

      void
      add_face(const Index                   c,
               const Index                   f,
               const BoundaryCondition<dim> &condition,
               CopyData                     &copy)
      {
        const dealii::FEFaceValues<dim> &values = reinit(c, f);
        for (const unsigned int q : values.quadrature_point_indices())
          {
            const Outflow outflow(
              condition, CellAccessor<dim>(task.mesh, c), values.quadrature_point(q));
            for (const unsigned int i : values.dof_indices())
              {
                const double test = values.JxW(q) * values.shape_value(i, q);
                copy.rhs(i) -= test * outflow.given;
                for (const unsigned int j : values.dof_indices())
                  copy.matrix(i, j) += test * outflow.transfer * values.shape_value(j, q);
              }
          }
      }

      const Task<dim>                                        &task;
      const dealii::DoFHandler<dim>                          &dof_handler;
      const Cells                                            &cells;
      unsigned int                                            n_points;
      std::vector<std::unique_ptr<dealii::FEValues<dim>>>     in_cell;
      std::vector<std::unique_ptr<dealii::FEFaceValues<dim>>> on_face;
      NodalValues<dim>                                        nodal;
    };

    /// The assembled system, as LinearSolver takes it.
    class AssembledEquations : public Equations
    {
    public:
      AssembledEquations(const Matrix              &matrix,
                         const TrilinosVector      &trilinos_rhs,
                         const std::vector<double> &inverse_diagonal)
        : matrix(matrix)
        , rhs(make_layout(inverse_diagonal.size(), {}, matrix.get_mpi_communicator()))
        , weights(rhs)
        , one(rhs)
        , plain{[&matrix](const Vector &x, Vector &y) { matrix.vmult(y, x); },
                [&matrix](const Vector &x, Vector &sums) {
                  add_absolute_product(matrix, x.begin(), sums.begin());
                },
                rhs,
                weights,
                nullptr}
      {
        std::copy(trilinos_rhs.begin(), trilinos_rhs.end(), rhs.begin());
        std::copy(inverse_diagonal.begin(), inverse_diagonal.end(), weights.begin());
      }

      double
      start(Vector &residual) override
      {
        residual.reinit(rhs);
        return plain.start(one);
      }

      Defect
      measure(Vector &residual) override
      {
        return plain.measure(residual);
      }

      void
      correct(Vector &correction) override
      {
        plain.x += correction;
      }

      void
      multiply(const double *argument, double *result) override
      {
        internal::multiply(matrix, argument, result);
      }

      const Matrix          &matrix;
      Vector                 rhs, weights, one;
      PlainEquations<Vector> plain;
    };

    /// P1 or Q1, in the manner of deal.II's step-40.
    template <int dim>
    class FiniteElementSolver
    {
    public:
      explicit FiniteElementSolver(const Task<dim> &task)
        : task(task)
        , mesh(task.mesh)
        , dof_handler(*mesh.triangulation())
      {
      }

      ElementResult<dim>
      run()
      {
        Statistics statistics;
        Stopwatch  stopwatch;
        set_up();
        statistics.setup_seconds = stopwatch.lap();
        assemble_cells(
          mesh, Integrator<dim>(task, dof_handler, cells, 2), [&](const CopyData &copy) {
            constraints.distribute_local_to_global(copy.matrix, copy.rhs, copy.dofs, matrix, rhs);
          });
        matrix.compress(dealii::VectorOperation::add);
        rhs.compress(dealii::VectorOperation::add);
        statistics.assembly_seconds = stopwatch.lap();
        const TrilinosVector u      = solve(statistics);
        statistics.solve_seconds    = stopwatch.lap();
        matrix.clear();

        ElementResult<dim> result  = postprocess(u);
        result.solution.statistics = statistics;
        result.convergence         = convergence;
        return result;
      }

    private:
      void
      set_up()
      {
        distribute_linear_elements(dof_handler);
        cells    = owned_cells(dof_handler);
        dofs     = vertex_dofs(dof_handler);
        owned    = dof_handler.locally_owned_dofs();
        relevant = dealii::DoFTools::extract_locally_relevant_dofs(dof_handler);

        reset_constraints(hanging, owned, relevant);
        if (mesh.triangulation()->n_global_levels() > 1 &&
            mesh.triangulation()->has_hanging_nodes())
          dealii::DoFTools::make_hanging_node_constraints(dof_handler, hanging);

        constraints.copy_from(hanging);
        hanging.close();
        const FixedVertices<dim> fixed(mesh, task.problem, {});
        const TrilinosVector     is_fixed = with_ghosts(fixed.is_fixed),
                             values       = with_ghosts(fixed.values);
        for (const DoFIndex dof : relevant)
          if (is_fixed(dof) != 0 && !constraints.is_constrained(dof))
            {
              constraints.add_line(dof);
              constraints.set_inhomogeneity(dof, values(dof));
            }
        constraints.close();

        dealii::DynamicSparsityPattern sparsity(relevant);
        dealii::DoFTools::make_sparsity_pattern(dof_handler, sparsity, constraints, false);
        dealii::SparsityTools::distribute_sparsity_pattern(
          sparsity, owned, mesh.communicator(), relevant);
        matrix.reinit(owned, owned, sparsity, mesh.communicator());
        rhs.reinit(owned, mesh.communicator());
      }

      /// The vertex @p values on all locally relevant degrees of freedom.
      template <typename T>
      TrilinosVector
      with_ghosts(const std::vector<T> &values) const
      {
        TrilinosVector distributed(owned, mesh.communicator());
        for (Index v = 0; v < dofs.size(); ++v)
          if (dofs[v] != invalid_dof && owned.is_element(dofs[v]))
            distributed.begin()[owned.index_within_set(dofs[v])] = values[v];
        return with_ghosts(distributed);
      }

      TrilinosVector
      with_ghosts(const TrilinosVector &distributed) const
      {
        TrilinosVector ghosted(owned, relevant, mesh.communicator());
        ghosted = distributed;
        return ghosted;
      }

      TrilinosVector
      solve(Statistics &statistics)
      {
        const double scale = normalize(matrix);
        rhs *= scale;
        const auto         multigrid = [&] { return as_linear_map(default_multigrid(matrix)); };
        const SparseRows   rows      = rows_of(matrix);
        LinearSolver       solver(rows,
                            {character(mesh, task.problem), dim, {"ML", multigrid}, matrix},
                            task.settings.solver);
        AssembledEquations equations(matrix, rhs, solver.inverse_diagonal());

        for (const DoFIndex dof : owned)
          equations.one(dof) = constraints.is_constrained(dof) ? 0 : 1;
        convergence = solver.solve(equations);
        convergence.defect.mass_error /= scale;
        statistics.preconditioner_seconds = solver.take_preconditioner_seconds();
        statistics.preconditioner         = solver.preconditioner_name();
        statistics.unknowns               = matrix.m();
        statistics.matrix_entries =
          GlobalIndex(global_sum(rows.offsets[rows.n_rows], mesh.communicator()));

        TrilinosVector u(rhs);
        std::copy(equations.plain.x.begin(), equations.plain.x.end(), u.begin());
        constraints.distribute(u);

        discount_constrained_rows(constraints, owned, mesh.communicator(), statistics);
        return with_ghosts(u);
      }

      ElementResult<dim>
      postprocess(const TrilinosVector &u) const
      {
        ElementResult<dim> result{empty_solution(mesh), std::vector<double>(mesh.n_cells()), 0, {}};
        Solution<dim>     &solution = result.solution;
        for (const DoFIndex dof : dofs)
          solution.vertex_values.push_back(dof == invalid_dof ? 0 : u(dof));
        ErrorSums<dim>  errors;
        Integrator<dim> integrator(task, dof_handler, cells, 3);
        collectively(mesh.communicator(), [&] {
          for (Index c = 0; c < mesh.n_cells(); ++c)
            integrator.postprocess(c, solution, errors);
        });
        if (task.problem.exact)
          solution.element_errors = errors.relative_errors(mesh.communicator());
        result.boundary_gross =
          add_dirichlet_fluxes(mesh, task.problem, {}, vertex_outflows(u), solution);
        Integrator<dim> as_assembled(task, dof_handler, cells, 2);
        collectively(mesh.communicator(), [&] {
          for (Index c = 0; c < mesh.n_cells(); ++c)
            as_assembled.add_flows(c, result);
        });
        return result;
      }

      /// The residual of the unconstrained equations at the owned vertices.
      std::vector<double>
      vertex_outflows(const TrilinosVector &u) const
      {
        TrilinosVector residual(owned, mesh.communicator());
        assemble_cells(
          mesh, Integrator<dim>(task, dof_handler, cells, 2), [&](const CopyData &copy) {
            dealii::Vector<double> local = copy.rhs;
            for (Index j = 0; j < copy.dofs.size(); ++j)
              for (Index i = 0; i < copy.dofs.size(); ++i)
                local(i) -= copy.matrix(i, j) * u(copy.dofs[j]);
            hanging.distribute_local_to_global(local, copy.dofs, residual);
          });
        residual.compress(dealii::VectorOperation::add);
        std::vector<double> outflows(dofs.size());
        for (Index v = 0; v < dofs.size(); ++v)
          if (dofs[v] != invalid_dof && owned.is_element(dofs[v]))
            outflows[v] = residual(dofs[v]);
        return outflows;
      }

      const Task<dim>                       &task;
      const Mesh<dim>                       &mesh;
      dealii::DoFHandler<dim>                dof_handler;
      typename Integrator<dim>::Cells        cells;
      std::vector<DoFIndex>                  dofs;
      dealii::IndexSet                       owned, relevant;
      dealii::AffineConstraints<double>      hanging, constraints;
      dealii::TrilinosWrappers::SparseMatrix matrix;
      TrilinosVector                         rhs;
      Convergence                            convergence;
    };
  } // namespace

  template <int dim>
  ElementResult<dim>
  solve_finite_elements(const Task<dim> &task)
  {
    return FiniteElementSolver<dim>(task).run();
  }

  template ElementResult<2>
  solve_finite_elements(const Task<2> &);
  template ElementResult<3>
  solve_finite_elements(const Task<3> &);
} // namespace MFD::internal
