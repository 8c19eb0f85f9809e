#include <mfdeal/numerics/vector_tools.h>

#include "base/communication.h"
#include "grid/face_points.h"
#include "local/face_trace.h"
#include "local/simplex_rule.h"

namespace MFD::internal
{
  namespace
  {
    template <int dim>
    Tensor<1, dim>
    vector_value(const dealii::Function<dim> &function, const Point<dim> &point)
    {
      Tensor<1, dim> value;
      for (unsigned int d = 0; d < dim; ++d)
        value[d] = function.value(point, d);
      return value;
    }

    template <int dim>
    double
    tangential_mean(const dealii::Function<dim> &function,
                    const Point<dim>            &from,
                    const Point<dim>            &to)
    {
      double sum = 0;
      for (const auto &[coordinates, weight] : simplex_rule<2>(Accuracy::exact))
        sum += weight * vector_value(function, from + coordinates[0] * (to - from)) * (to - from);
      return sum / from.distance(to);
    }

    /// Mode 0 is the mean normal component. The higher ones are those of the function's mean.
    template <int dim>
    double
    normal_mean(const dealii::Function<dim> &function,
                const DoFHandler<dim>       &dof_handler,
                const Index                  face,
                const unsigned int           k,
                FaceQuadrature<dim>         &quadrature)
    {
      const double area   = dof_handler.mesh().face_measure(face);
      const auto  &points = quadrature.reinit(dof_handler.mesh(), face);
      double       sum    = 0;
      for (Index q = 0; q < points.size(); ++q)
        sum += points[q].weight * vector_value(function, points[q].point) *
               (k == 0 ? quadrature.normal(q) : dof_handler.face_modes()[face][k].normal / area);
      return sum / area;
    }

    /// The interpolant of a higher degree: the best approximation on each face.
    template <int dim>
    std::vector<std::pair<DoFIndex, double>>
    face_projections(const DoFHandler<dim>       &dof_handler,
                     const dealii::Function<dim> &function,
                     const dealii::IndexSet      &wanted)
    {
      AssertThrow(
        function.n_components == 1,
        ExcNotApplicable("The normal components of a vector need a DoFHandler of degree 1."));
      std::vector<std::pair<DoFIndex, double>> values;
      collectively(dof_handler.mesh().communicator(), [&] {
        FacePoints<dim>     points;
        std::vector<double> coefficients;
        for (Index f = 0; f < dof_handler.n_entities(); ++f)
          if (dof_handler.n_dofs_on(f) > 0 && wanted.is_element(dof_handler.dof_index(f)))
            {
              points.reinit(dof_handler.mesh(), f, 2 * dof_handler.degree());
              points.evaluate(dof_handler.face_polynomials()[f]);
              coefficients.clear();
              points.project([&](const Point<dim> &x) { return function.value(x); }, coefficients);
              for (Index k = 0; k < coefficients.size(); ++k)
                values.emplace_back(dof_handler.dof_index(f, k), coefficients[k]);
            }
      });
      return values;
    }
  } // namespace

  template <int dim>
  std::vector<std::pair<DoFIndex, double>>
  interpolant(const DoFHandler<dim>       &dof_handler,
              const dealii::Function<dim> &function,
              const dealii::IndexSet      &wanted)
  {
    dof_handler.check_dofs();
    if (dof_handler.degree() > 1)
      return face_projections(dof_handler, function, wanted);
    const Space        space    = dof_handler.space();
    const bool         is_trace = space == Space::faces && function.n_components == 1;
    const unsigned int n_components =
      space == Space::nodes || space == Space::cells || is_trace ? 1 : dim;
    AssertThrow(function.n_components == n_components,
                ExcInput("This space interpolates functions with ",
                         n_components,
                         " components, not ",
                         function.n_components,
                         "."));

    const auto         &vertices = dof_handler.mesh().vertices();
    CellQuadrature<dim> cell_quadrature(Accuracy::exact);
    FaceQuadrature<dim> face_quadrature(is_trace ? Accuracy::fast : Accuracy::exact);
    const auto          value = [&](const Index entity, const unsigned int k) -> double {
      switch (space)
        {
          case Space::nodes:
            return function.value(vertices[entity]);
          case Space::edges:
            return tangential_mean(function,
                                   vertices[dof_handler.edges().vertices(entity)[0]],
                                   vertices[dof_handler.edges().vertices(entity)[1]]);
          case Space::faces:
            if (is_trace)
              return face_trace(dof_handler.mesh(),
                                dof_handler.face_modes(),
                                entity,
                                face_quadrature,
                                [&](const Point<dim> &x) { return function.value(x); })[k];
            return normal_mean(function, dof_handler, entity, k, face_quadrature);
          default:
            return ScalarCoefficient<dim>(function).average({dof_handler.mesh(), entity},
                                                            cell_quadrature);
        }
    };

    std::vector<std::pair<DoFIndex, double>> values;
    collectively(dof_handler.mesh().communicator(), [&] {
      for (Index entity = 0; entity < dof_handler.n_entities(); ++entity)
        for (unsigned int k = 0; k < dof_handler.n_dofs_on(entity); ++k)
          if (const DoFIndex dof = dof_handler.dof_index(entity, k); wanted.is_element(dof))
            values.emplace_back(dof, value(entity, k));
    });
    return values;
  }

  template std::vector<std::pair<DoFIndex, double>>
  interpolant(const DoFHandler<2> &, const dealii::Function<2> &, const dealii::IndexSet &);
  template std::vector<std::pair<DoFIndex, double>>
  interpolant(const DoFHandler<3> &, const dealii::Function<3> &, const dealii::IndexSet &);
} // namespace MFD::internal
