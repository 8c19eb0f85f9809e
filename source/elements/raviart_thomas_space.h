#pragma once

#include <mfdeal/dofs/dof_handler.h>
#include <mfdeal/local/quadrature.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_raviart_thomas.h>
#include <deal.II/fe/fe_values.h>

#include "baseline.h"

namespace MFD::internal
{
  /**
   * A Raviart-Thomas space with its discontinuous values: deal.II's elements on quadrilaterals
   * and hexahedra, and on simplices, where it has none, the lowest one with the functions (x -
   * vertex) / (dim |P|).
   */
  template <int dim>
  struct RaviartThomasSpace
  {
    /// The element has one less than this @p degree.
    RaviartThomasSpace(const Mesh<dim> &mesh, const unsigned int degree)
      : mesh(mesh)
      , on_cubes(mesh.triangulation()->all_reference_cells_are_hyper_cube())
      , element_fluxes(*mesh.triangulation())
      , element_values(*mesh.triangulation())
      , simplex_fluxes(mesh)
      , simplex_values(mesh)
    {
      AssertThrow(
        on_cubes || mesh.triangulation()->all_reference_cells_are_simplex(),
        ExcNotApplicable(
          "The rt method needs a mesh of simplices only, or of quadrilaterals or hexahedra only."));
      AssertThrow(on_cubes || degree == 1,
                  ExcNotApplicable("On simplices the rt method has only degree 1."));
      if (on_cubes)
        {
          element_fluxes.distribute_dofs(dealii::FE_RaviartThomas<dim>(degree - 1));
          element_values.distribute_dofs(dealii::FE_DGQ<dim>(degree - 1));
          flux_cells  = owned_cells(element_fluxes);
          value_cells = owned_cells(element_values);
          owned       = {element_fluxes.locally_owned_dofs(), element_values.locally_owned_dofs()};
          relevant    = owned;
          relevant[0] = dealii::DoFTools::extract_locally_relevant_dofs(element_fluxes);
        }
      else
        {
          simplex_fluxes.distribute_dofs(Space::faces, HUGE_VAL);
          simplex_values.distribute_dofs(Space::cells);
          owned    = {simplex_fluxes.locally_owned_dofs(), simplex_values.locally_owned_dofs()};
          relevant = {simplex_fluxes.locally_relevant_dofs(), owned[1]};
        }
    }

    /// The fluxes of cell @p c, then its values, which are numbered after all fluxes.
    void
    get_dof_indices(const Index c, std::vector<DoFIndex> &dofs) const
    {
      if (!on_cubes)
        {
          DoFCellAccessor<dim>(simplex_fluxes, c).get_dof_indices(dofs);
          return dofs.push_back(owned[0].size() + simplex_values.dof_index(c));
        }
      dofs.resize(element_fluxes.get_fe().n_dofs_per_cell());
      flux_cells[c]->get_dof_indices(dofs);
      for (unsigned int i = 0; i < element_values.get_fe().n_dofs_per_cell(); ++i)
        dofs.push_back(owned[0].size() + value_cells[c]->dof_index(i));
    }

    /// The mesh's face that carries flux @p i of cell @p c, or invalid_index if that face is
    /// refined.
    Index
    face(const Index c, const unsigned int i) const
    {
      return on_cubes ? mesh_face(mesh, c, flux_cells[c]->face(i)) : mesh.cell_faces(c)[i];
    }

    const Mesh<dim>        &mesh;
    bool                    on_cubes;
    dealii::DoFHandler<dim> element_fluxes, element_values;
    std::vector<typename dealii::DoFHandler<dim>::active_cell_iterator> flux_cells, value_cells;
    DoFHandler<dim> simplex_fluxes, simplex_values;

    /// Of the fluxes, and of the values.
    std::vector<dealii::IndexSet> owned, relevant;
  };

  /// The flux shape functions of one cell at a time, at quadrature points.
  template <int dim>
  class RaviartThomasValues
  {
  public:
    RaviartThomasValues(const RaviartThomasSpace<dim> &space, const Accuracy accuracy)
      : space(space)
      , accuracy(accuracy)
      , simplex_rule(accuracy)
    {
      using namespace dealii;
      if (!space.on_cubes)
        return;
      const UpdateFlags flags = update_values | update_quadrature_points | update_JxW_values;
      in_cell.emplace(space.element_fluxes.get_fe(),
                      QGauss<dim>(accuracy == Accuracy::fast ? 2 : 3),
                      flags | update_gradients);
      on_face.emplace(
        space.element_fluxes.get_fe(), QGauss<dim - 1>(2), flags | update_normal_vectors);
    }

    RaviartThomasValues(const RaviartThomasValues &other)
      : RaviartThomasValues(other.space, other.accuracy)
    {
    }

    void
    reinit(const Index cell)
    {
      c = cell;
      shapes.clear();
      if (space.on_cubes)
        evaluate_element();
      else
        evaluate_simplex();
    }

    const Tensor<1, dim> &
    shape(const unsigned int i, const unsigned int q) const
    {
      return shapes[i * points.size() + q];
    }

    /// The integral of @p u times the outward component of function @p i over its face.
    template <typename Function>
    double
    boundary_integral(const unsigned int i, const Function &u)
    {
      double sum = 0;
      if (space.on_cubes)
        {
          on_face->reinit(space.flux_cells[c], i);
          for (const unsigned int q : on_face->quadrature_point_indices())
            sum += on_face->JxW(q) * u(on_face->quadrature_point(q)) *
                   ((*on_face)[fluxes].value(i, q) * on_face->normal_vector(q));
          return sum;
        }
      for (const auto &[point, weight] : face_rule.reinit(space.mesh, space.face(c, i)))
        sum += weight * u(point);
      return sum * outflows[i] / space.mesh.face_measure(space.face(c, i));
    }

    std::vector<QuadraturePoint<dim>> points;

    /// Each function's total flux out of the cell.
    std::vector<double> outflows;

  private:
    void
    evaluate_element()
    {
      in_cell->reinit(space.flux_cells[c]);
      points.clear();
      for (const unsigned int q : in_cell->quadrature_point_indices())
        points.push_back({in_cell->quadrature_point(q), in_cell->JxW(q)});
      outflows.assign(2 * dim, 0.);
      for (unsigned int i = 0; i < outflows.size(); ++i)
        for (const unsigned int q : in_cell->quadrature_point_indices())
          {
            shapes.push_back((*in_cell)[fluxes].value(i, q));
            outflows[i] += in_cell->JxW(q) * (*in_cell)[fluxes].divergence(i, q);
          }
    }

    void
    evaluate_simplex()
    {
      const Mesh<dim> &mesh = space.mesh;
      points                = simplex_rule.reinit({mesh, c});
      outflows.clear();
      for (const Index f : mesh.cell_faces(c))
        {
          outflows.push_back(mesh.face_sign(c, f));
          for (const Index v : mesh.cell_vertices(c))
            if (!contains(mesh.face_vertices(f), v))
              for (const auto &[point, weight] : points)
                shapes.push_back(outflows.back() / (dim * mesh.measure(c)) *
                                 (point - mesh.vertices()[v]));
        }
    }

    const RaviartThomasSpace<dim>           &space;
    Accuracy                                 accuracy;
    Index                                    c = 0;
    std::vector<Tensor<1, dim>>              shapes;
    dealii::FEValuesExtractors::Vector       fluxes{0};
    std::optional<dealii::FEValues<dim>>     in_cell;
    std::optional<dealii::FEFaceValues<dim>> on_face;
    CellQuadrature<dim>                      simplex_rule;
    FaceQuadrature<dim>                      face_rule;
  };
} // namespace MFD::internal
