#include "higher_fluxes.h"

namespace MFD::internal
{
  template <int dim>
  HigherFluxIntegrator<dim>::HigherFluxIntegrator(const Task<dim>               &task,
                                                  const RaviartThomasSpace<dim> &space,
                                                  const unsigned int             n_points)
    : task(task)
    , space(space)
    , n_points(n_points)
    , in_cell(space.element_fluxes.get_fe(),
              dealii::QGauss<dim>(n_points),
              dealii::update_values | dealii::update_gradients | dealii::update_quadrature_points |
                dealii::update_JxW_values)
    , of_values(space.element_values.get_fe(), dealii::QGauss<dim>(n_points), dealii::update_values)
    , on_face(space.element_fluxes.get_fe(),
              dealii::QGauss<dim - 1>(n_points),
              dealii::update_values | dealii::update_normal_vectors |
                dealii::update_quadrature_points | dealii::update_JxW_values)
    , shapes(in_cell.dofs_per_cell)
  {
  }

  template <int dim>
  template <typename Visitor>
  void
  HigherFluxIntegrator<dim>::for_each_side(const Index c, const Visitor &visit)
  {
    for (unsigned int number = 0; number < 2 * dim; ++number)
      if (space.flux_cells[c]->at_boundary(number))
        {
          on_face.reinit(space.flux_cells[c], number);
          visit(number, task.problem.condition(task.mesh.boundary_id(space.face(c, number))));
        }
  }

  template <int dim>
  double
  HigherFluxIntegrator<dim>::read_outflows(const Index c, const BoundaryCondition<dim> &condition)
  {
    given.clear();
    transfers.clear();
    for (const Point<dim> &x : on_face.get_quadrature_points())
      {
        const Outflow outflow(condition, CellAccessor<dim>(task.mesh, c), x);
        given.push_back(outflow.given);
        transfers.push_back(outflow.transfer);
      }
    return *std::max_element(transfers.begin(), transfers.end());
  }

  template <int dim>
  void
  HigherFluxIntegrator<dim>::assemble(const Index c, CopyData &copy)
  {
    const CellAccessor<dim> cell(task.mesh, c);
    in_cell.reinit(space.flux_cells[c]);
    of_values.reinit(space.value_cells[c]);
    space.get_dof_indices(c, copy.dofs);
    const unsigned int n = in_cell.dofs_per_cell, end = copy.dofs.size();
    copy.matrix.reinit(end, end);
    copy.rhs.reinit(end);
    double source = 0;
    for (const unsigned int q : in_cell.quadrature_point_indices())
      {
        const Point<dim>             &x = in_cell.quadrature_point(q);
        const SymmetricTensor<2, dim> K = task.problem.diffusion.value(cell, x);
        const double weight = in_cell.JxW(q), g = task.problem.source.value(cell, x),
                     reaction = task.problem.reaction.value(cell, x);
        check_mapping(weight, cell);
        check_diffusion(K, cell);
        check_not_negative(reaction, "reaction", cell);
        check_finite(g, "source", cell);
        const Tensor<2, dim> resistance = weight * dealii::invert(K);
        for (unsigned int i = 0; i < n; ++i)
          {
            const Tensor<1, dim> test = resistance * (shapes[i] = in_cell[fluxes].value(i, q));
            for (unsigned int j = 0; j <= i; ++j)
              copy.matrix(i, j) += test * shapes[j];
            const double divergence = weight * in_cell[fluxes].divergence(i, q);
            for (unsigned int j = n; j < end; ++j)
              copy.matrix(j, i) -= divergence * of_values.shape_value(j - n, q);
          }
        for (unsigned int i = n; i < end; ++i)
          {
            const double test = weight * of_values.shape_value(i - n, q);
            copy.rhs(i) -= g * test;
            for (unsigned int j = n; j <= i && reaction > 0; ++j)
              copy.matrix(i, j) -= reaction * test * of_values.shape_value(j - n, q);
          }
        source += weight * g;
      }
    for (unsigned int i = 0; i < end; ++i)
      for (unsigned int j = 0; j < i; ++j)
        copy.matrix(j, i) = copy.matrix(i, j);
    const double outflow = add_sides(c, copy);
    for (unsigned int i = n; i < end && task.floating.is_floating(c); ++i)
      copy.rhs(i) -= (task.floating.inflow(c) + outflow - source) / (end - n);
    for (unsigned int i = 0; i < n && task.floating.is_grounded(c); ++i)
      copy.matrix(n, n) -= std::pow(copy.matrix(n, i), 2) / copy.matrix(i, i);
  }

  template <int dim>
  double
  HigherFluxIntegrator<dim>::add_sides(const Index c, CopyData &copy)
  {
    double outflow = 0;
    for_each_side(c, [&](unsigned int, const BoundaryCondition<dim> &condition) {
      const double most_transfer = condition.is_dirichlet ? 0 : read_outflows(c, condition);
      for (const unsigned int q : on_face.quadrature_point_indices())
        {
          const double weight = on_face.JxW(q);
          outflow += condition.is_dirichlet ? 0 : weight * given[q];
          if (!condition.is_dirichlet && most_transfer == 0)
            continue;
          // On the face u is value + resistance times the outflow. A point without transfer gets
          // this share of the face's greatest, which holds its flux as given.
          constexpr double least_share = 1e-8;
          const double     resistance  = condition.is_dirichlet ?
                                           0 :
                                           1 / std::max(transfers[q], least_share * most_transfer),
                       value           = condition.is_dirichlet ?
                                           dirichlet_value<dim>(
                                   condition, {task.mesh, c}, on_face.quadrature_point(q)) :
                                           -resistance * given[q];
          for (const unsigned int i : on_face.dof_indices())
            {
              const double test = weight * normal_flux(i, q);
              copy.rhs(i) -= test * value;
              for (unsigned int j = 0; j < on_face.dofs_per_cell && resistance > 0; ++j)
                copy.matrix(i, j) += test * resistance * normal_flux(j, q);
            }
        }
    });
    return outflow;
  }

  template <int dim>
  void
  HigherFluxIntegrator<dim>::constrain(const Index                        c,
                                       dealii::AffineConstraints<double> &constraints)
  {
    for_each_side(c, [&](const unsigned int number, const BoundaryCondition<dim> &condition) {
      if (condition.is_dirichlet || read_outflows(c, condition) > 0)
        return;
      // The tests are polynomials on the reference face, so the total stays as given.
      const unsigned int    n = on_face.get_fe().n_dofs_per_face(number), first = number * n;
      FullMatrix<double>    gram(n);
      std::vector<double>   values(n);
      std::vector<DoFIndex> dofs;
      for (const unsigned int q : on_face.quadrature_point_indices())
        for (unsigned int i = 0; i < n; ++i)
          {
            const double test = std::pow(on_face.JxW(q), 2) / on_face.get_quadrature().weight(q) *
                                normal_flux(first + i, q);
            values[i] += test * given[q];
            for (unsigned int j = 0; j < n; ++j)
              gram(i, j) += test * normal_flux(first + j, q);
          }
      check_mapping<dim>(factorize(gram) ? 1 : 0, {task.mesh, c});
      substitute(gram, values.data());
      space.get_dof_indices(c, dofs);
      for (unsigned int i = 0; i < n; ++i)
        {
          constraints.add_line(dofs[first + i]);
          constraints.set_inhomogeneity(dofs[first + i], values[i]);
        }
    });
  }

  template <int dim>
  void
  HigherFluxIntegrator<dim>::evaluate(const Index                c,
                                      const std::vector<double> &local,
                                      Solution<dim>             &solution,
                                      ErrorSums<dim>            &errors)
  {
    const CellAccessor<dim> cell(task.mesh, c);
    const Problem<dim>     &problem = task.problem;
    in_cell.reinit(space.flux_cells[c]);
    of_values.reinit(space.value_cells[c]);
    PolynomialFit<dim> fit(solution.polynomials);
    fit.reinit(cell);
    for (const unsigned int q : in_cell.quadrature_point_indices())
      {
        const Point<dim> &x = in_cell.quadrature_point(q);
        Tensor<1, dim>    flux;
        double            u = 0;
        for (const unsigned int i : in_cell.dof_indices())
          flux += local[i] * in_cell[fluxes].value(i, q);
        for (const unsigned int i : of_values.dof_indices())
          u += local[in_cell.dofs_per_cell + i] * of_values.shape_value(i, q);
        const SymmetricTensor<2, dim> K        = problem.diffusion.value(cell, x);
        const Tensor<1, dim>          gradient = -(dealii::invert(K) * flux);
        const double                  weight = in_cell.JxW(q), share = weight / cell.measure();
        solution.values[c] += share * u;
        solution.gradients[c] += share * gradient;
        solution.fluxes[c] += share * flux;
        for (double &energy : solution.cell_energies[c])
          energy -= weight * (flux * gradient);
        fit.add_gradient(x, weight, gradient, K);
        if (problem.exact)
          errors.add(
            weight, u, gradient, problem.exact->value(x), problem.exact->gradient_in(cell, x), K);
      }
    fit.finish();
  }

  template <int dim>
  void
  HigherFluxIntegrator<dim>::for_each_outflow(const Index                               c,
                                              const std::vector<double>                &local,
                                              const std::function<void(Index, double)> &visit)
  {
    for (unsigned int number = 0; number < 2 * dim; ++number)
      if (const Index f = space.face(c, number); f != invalid_index)
        {
          on_face.reinit(space.flux_cells[c], number);
          double total = 0;
          for (const unsigned int q : on_face.quadrature_point_indices())
            for (const unsigned int i : on_face.dof_indices())
              total += on_face.JxW(q) * local[i] * normal_flux(i, q);
          visit(f, total);
        }
  }

  template class HigherFluxIntegrator<2>;
  template class HigherFluxIntegrator<3>;
} // namespace MFD::internal
