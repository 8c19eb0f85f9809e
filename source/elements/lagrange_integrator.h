#pragma once

#include <mfdeal/local/nodal_values.h>

#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/trilinos_vector.h>

#include "baseline.h"
#include "methods.h"
#include "polynomials/polynomial_fit.h"
#include "solvers/model/boundary_faces.h"

namespace MFD::internal
{
  using TrilinosVector = dealii::TrilinosWrappers::MPI::Vector;

  /// FEValues for each kind of cell, and the integrals over one cell.
  template <int dim>
  class LagrangeIntegrator
  {
  public:
    using Cells = std::vector<typename dealii::DoFHandler<dim>::active_cell_iterator>;

    LagrangeIntegrator(const Task<dim>               &task,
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
            face_rules.push_back(
              gauss_rule<dim - 1>(kind.face_reference_cell(f), task.settings.degree + 1));
          const auto rule =
            gauss_rule<dim>(kind, kind.n_vertices() == 5 ? 2 : n_points); // all that a pyramid has
          in_cell.push_back(
            std::make_unique<FEValues<dim>>(mapping, element, rule, flags | update_gradients));
          on_face.push_back(
            std::make_unique<FEFaceValues<dim>>(mapping, element, face_rules, flags));
        }
    }

    LagrangeIntegrator(const LagrangeIntegrator &other)
      : LagrangeIntegrator(other.task, other.dof_handler, other.cells, other.n_points)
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
          check_mapping(values.JxW(q), cell);

          const Tensor<2, dim> weighted_K = values.JxW(q) * K;
          for (unsigned int i = 0; i < n; ++i)
            {
              const Tensor<1, dim> flux = weighted_K * values.shape_grad(i, q);
              const double         test =
                values.JxW(q) * (values.shape_value(i, q) + tau * (beta * values.shape_grad(i, q)));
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

    /// Fills in the means over cell @p c from @p u_h, and its polynomial if there is room, and adds
    /// to the element's @p errors.
    void
    postprocess(const Index           c,
                const TrilinosVector &u_h,
                Solution<dim>        &solution,
                ErrorSums<dim>       &errors)
    {
      const Problem<dim>          &problem = task.problem;
      const CellAccessor<dim>      cell(task.mesh, c);
      const dealii::FEValues<dim> &values = reinit(c);
      Tensor<1, dim>               center;
      read_values(c, u_h);
      for (const unsigned int q : values.quadrature_point_indices())
        {
          const Point<dim> &x                 = values.quadrature_point(q);
          const auto [u, gradient]            = evaluate(values, q);
          const SymmetricTensor<2, dim> K     = problem.diffusion.value(cell, x);
          const double                  share = values.JxW(q) / cell.measure();
          center += share * (x - cell.centroid());
          solution.values[c] += share * u;
          solution.gradients[c] += share * gradient;
          solution.fluxes[c] -= share * (K * gradient);
          for (unsigned int k = 0; k < 2 && solution.polynomials.exist(); ++k)
            solution.cell_energies[c][k] += values.JxW(q) * (gradient * K * gradient);
          if (problem.exact)
            errors.add(values.JxW(q),
                       u,
                       gradient,
                       problem.exact->value(x),
                       problem.exact->gradient_in(cell, x),
                       K);
        }
      solution.values[c] -= solution.gradients[c] * center;
      if (!solution.polynomials.exist())
        return;
      PolynomialFit<dim> fit(solution.polynomials);
      fit.reinit(cell);
      for (const unsigned int q : values.quadrature_point_indices())
        fit.add_value(values.quadrature_point(q),
                      values.JxW(q),
                      evaluate(values, q).first - solution.values[c]);
      fit.finish();
    }

    /// Sets the sources of cell @p c and adds its Neumann and Robin flows. With the rules of the
    /// assembly, they balance.
    void
    add_flows(const Index c, const TrilinosVector &u_h, ElementResult<dim> &result)
    {
      const Problem<dim>          &problem = task.problem;
      const CellAccessor<dim>      cell(task.mesh, c);
      const dealii::FEValues<dim> &values = reinit(c);
      double                       source = 0, absorbed = 0, given = 0;
      read_values(c, u_h);
      for (const unsigned int q : values.quadrature_point_indices())
        {
          const Point<dim> &x      = values.quadrature_point(q);
          const auto [u, gradient] = evaluate(values, q);
          source += values.JxW(q) * problem.source.value(cell, x);
          absorbed += values.JxW(q) * (problem.reaction.value(cell, x) * u +
                                       problem.advection.value(cell, x) * gradient);
        }
      for_each_flux_face(task.mesh, problem, c, [&](const Index f, const auto &condition) {
        const dealii::FEFaceValues<dim> &face  = reinit(c, f);
        double                           total = 0;
        for (const unsigned int q : face.quadrature_point_indices())
          {
            const Outflow outflow(
              condition, cell, face.quadrature_point(q), evaluate(face, q).first);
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
    void
    read_values(const Index c, const TrilinosVector &u_h)
    {
      local.reinit(cells[c]->get_fe().n_dofs_per_cell());
      cells[c]->get_dof_values(u_h, local);
    }

    /// Of the values that were read: u and, within the cell, its gradient at point @p q.
    std::pair<double, Tensor<1, dim>>
    evaluate(const dealii::FEValuesBase<dim> &values, const unsigned int q) const
    {
      const bool     has_gradients = (values.get_update_flags() & dealii::update_gradients) != 0;
      double         rise          = 0;
      Tensor<1, dim> gradient;
      for (const unsigned int i : values.dof_indices())
        {
          const double own = local[i] - local[0];
          rise += own * values.shape_value(i, q);
          if (has_gradients)
            gradient += own * values.shape_grad(i, q);
        }
      return {local[0] + rise, gradient};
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
    add_face(const Index c, const Index f, const BoundaryCondition<dim> &condition, CopyData &copy)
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
    dealii::Vector<double>                                  local;
  };
} // namespace MFD::internal
