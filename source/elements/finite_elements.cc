#include <deal.II/dofs/dof_tools.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>

#include "base/stopwatch.h"
#include "grid/linear_elements.h"
#include "lac/trilinos.h"
#include "lagrange_integrator.h"
#include "plain_equations.h"
#include "solvers/methods/vertex_methods.h"

namespace MFD::internal
{
  namespace
  {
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

    /// P_N or Q_N, in the manner of deal.II's step-40.
    template <int dim>
    class FiniteElementSolver
    {
    public:
      explicit FiniteElementSolver(const Task<dim> &task)
        : task(task)
        , mesh(task.mesh)
        , degree(task.settings.degree)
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
        assemble_cells(mesh,
                       LagrangeIntegrator<dim>(task, dof_handler, cells, degree + 1),
                       [&](const CopyData &copy) {
                         constraints.distribute_local_to_global(
                           copy.matrix, copy.rhs, copy.dofs, matrix, rhs);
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
        distribute_lagrange_elements(dof_handler, degree);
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
        if (degree > 1)
          constrain_further_dofs();
        constraints.close();

        dealii::DynamicSparsityPattern sparsity(relevant);
        dealii::DoFTools::make_sparsity_pattern(dof_handler, sparsity, constraints, false);
        dealii::SparsityTools::distribute_sparsity_pattern(
          sparsity, owned, mesh.communicator(), relevant);
        matrix.reinit(owned, owned, sparsity, mesh.communicator());
        rhs.reinit(owned, mesh.communicator());
      }

      /// Calls visit(cell, condition, degree of freedom, its point in the reference cell) for those
      /// on each Dirichlet face that lie at no vertex.
      template <typename Visitor>
      void
      for_each_further_dof(const Visitor &visit) const
      {
        std::vector<DoFIndex> indices;
        for (Index c = 0; c < cells.size(); ++c)
          for (const unsigned int f : cells[c]->face_indices())
            if (cells[c]->at_boundary(f))
              {
                const auto &element = cells[c]->get_fe();
                const auto &condition =
                  task.problem.condition(mesh.boundary_id(mesh_face(mesh, c, cells[c]->face(f))));
                indices.resize(element.n_dofs_per_cell());
                cells[c]->get_dof_indices(indices);
                for (unsigned int k = cells[c]->face(f)->n_vertices();
                     condition.is_dirichlet && k < element.n_dofs_per_face(f);
                     ++k)
                  {
                    const unsigned int i = element.face_to_cell_index(k, f);
                    visit(c, condition, indices[i], element.unit_support_point(i));
                  }
              }
      }

      /// Where Dirichlet faces meet, those take the mean of their values.
      void
      constrain_further_dofs()
      {
        TrilinosVector        counts(owned, mesh.communicator()), sums(counts);
        std::vector<DoFIndex> listed;
        std::vector<double>   values;
        collectively(mesh.communicator(), [&] {
          for_each_further_dof(
            [&](const Index c, const auto &condition, const DoFIndex dof, const Point<dim> &unit) {
              const Point<dim> x = linear_mapping<dim>(cells[c]->reference_cell())
                                     .transform_unit_to_real_cell(cells[c], unit);
              listed.push_back(dof);
              values.push_back(dirichlet_value<dim>(condition, {mesh, c}, x));
            });
        });
        sums.add(listed, values);
        sums.compress(dealii::VectorOperation::add);
        counts.add(listed, std::vector<double>(listed.size(), 1.));
        counts.compress(dealii::VectorOperation::add);
        const TrilinosVector all_sums = with_ghosts(sums);
        face_counts.reinit(owned, relevant, mesh.communicator());
        face_counts = counts;
        for (const DoFIndex dof : relevant)
          if (const double count = std::as_const(face_counts)(dof);
              count > 0 && !constraints.is_constrained(dof))
            {
              constraints.add_line(dof);
              constraints.set_inhomogeneity(dof, all_sums(dof) / count);
            }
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
        ElementResult<dim> result{
          element_solution(mesh, degree), std::vector<double>(mesh.n_cells()), 0, {}};
        Solution<dim> &solution = result.solution;
        for (const DoFIndex dof : dofs)
          solution.vertex_values.push_back(dof == invalid_dof ? 0 : u(dof));
        ErrorSums<dim>          errors;
        LagrangeIntegrator<dim> integrator(task, dof_handler, cells, degree + 2);
        collectively(mesh.communicator(), [&] {
          for (Index c = 0; c < mesh.n_cells(); ++c)
            integrator.postprocess(c, u, solution, errors);
        });
        if (task.problem.exact)
          solution.element_errors = errors.relative_errors(mesh.communicator());
        result.boundary_gross =
          add_dirichlet_fluxes(mesh, task.problem, {}, vertex_outflows(u), solution);
        LagrangeIntegrator<dim> as_assembled(task, dof_handler, cells, degree + 1);
        collectively(mesh.communicator(), [&] {
          for (Index c = 0; c < mesh.n_cells(); ++c)
            as_assembled.add_flows(c, u, result);
        });
        return result;
      }

      /// The residual of the unconstrained equations at the owned vertices, with their shares of
      /// that at the further degrees of freedom.
      std::vector<double>
      vertex_outflows(const TrilinosVector &u) const
      {
        TrilinosVector residual(owned, mesh.communicator());
        assemble_cells(mesh,
                       LagrangeIntegrator<dim>(task, dof_handler, cells, degree + 1),
                       [&](const CopyData &copy) {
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
        if (degree == 1)
          return outflows;
        const TrilinosVector all = with_ghosts(residual);
        for_each_further_dof(
          [&](const Index c, const auto &, const DoFIndex dof, const Point<dim> &unit) {
            for (const unsigned int v : cells[c]->vertex_indices())
              outflows[cells[c]->vertex_index(v)] +=
                cells[c]->reference_cell().d_linear_shape_function(unit, v) * all(dof) /
                face_counts(dof);
          });
        return outflows;
      }

      const Task<dim>                        &task;
      const Mesh<dim>                        &mesh;
      const unsigned int                      degree;
      dealii::DoFHandler<dim>                 dof_handler;
      typename LagrangeIntegrator<dim>::Cells cells;
      std::vector<DoFIndex>                   dofs;
      dealii::IndexSet                        owned, relevant;
      dealii::AffineConstraints<double>       hanging, constraints;
      dealii::TrilinosWrappers::SparseMatrix  matrix;
      TrilinosVector                          rhs;
      Convergence                             convergence;

      /// For each of the further degrees of freedom, the number of its Dirichlet faces.
      TrilinosVector face_counts;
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
