#include "overshoot.h"

#include <atomic>

#include "laws.h"
#include "solvers/model/boundary_faces.h"
#include "tangent_slopes.h"

namespace MFD::internal
{
  namespace
  {
    /// The values of u in one cell that would_overshoot() compares.
    struct Course
    {
      double start, first, beyond;
    };

    /// Whether a cell with this @p K all but dries on a @p course.
    bool
    dries(const std::function<double(double)> &K, const Course &course)
    {
      // A smooth K changes so much only in a step that is far too long for it.
      constexpr double least_share = 0.25;
      const double     wettest     = std::fmax(K(course.start), K(course.first));
      return wettest > 0 && !(K(course.beyond) >= least_share * wettest);
    }

    /// Whether the bend of an @p outflow on a @p course moves u by more than a @p tolerance, in a
    /// cell whose storage has this @p conductance.
    bool
    bends(const std::function<double(double)> &outflow,
          const Course                        &course,
          const double                         conductance,
          const double                         tolerance)
    {
      constexpr double rounding = 1e-9;
      const double     start = outflow(course.start), first = outflow(course.first),
                   beyond   = outflow(course.beyond),
                   straight = first + (first - start) * (course.beyond - course.first) /
                                        (course.first - course.start),
                   slope = rising_slope(outflow, course.beyond, tolerance);
      return !(std::abs(beyond - straight) <=
               tolerance * (conductance + slope) + rounding * (std::abs(start) + std::abs(first)));
    }
  } // namespace

  template <int dim>
  bool
  would_overshoot(const Model<dim>          &model,
                  const std::vector<double> &start,
                  const std::vector<double> &first,
                  const std::vector<double> &beyond)
  {
    const Problem<dim>  &problem = model.problem();
    const CellData<dim> &data    = model.method().data;
    const Mesh<dim>     &mesh    = data.mesh;
    AllowedRange         range;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      if (data.seals.is_active(c))
        for (const double u : {start[c], first[c]})
          range.include(u);
    // Less than this share of the range of u is lost among the errors of a step.
    constexpr double least_share = 1e-3;
    const double tolerance = least_share * scale_of(or_zero(range.over_ranks(mesh.communicator())));

    const auto overshoots_in = [&](const Index c, CellQuadrature<dim> &quadrature) {
      const auto size_of_K = [&](const double u) {
        return integrate_over_parts(mesh, c, quadrature, [&](const auto &part, const auto &x) {
          return std::fmax(dealii::trace(problem.diffusion.value(part, x, u)), 0.);
        });
      };
      const auto outflow = [&](const double u) {
        double sum = 0;
        if (problem.source.depends_on_u())
          sum = -integrate_over_parts(mesh, c, quadrature, [&](const auto &part, const auto &x) {
            return problem.source.value(part, x, u);
          });
        for (const Index f : mesh.cell_faces(c))
          if (mesh.at_boundary(f) && !data.seals.is_closed(f))
            if (const auto &condition = problem.condition(mesh.boundary_id(f));
                condition.depends_on_u())
              sum += mesh.face_measure(f) *
                     outflow_at(condition, fine_cell_at(mesh, f), mesh.face_centroid(f), u);
        return sum;
      };
      const Course course{start[c], first[c], beyond[c]};
      return (problem.diffusion.depends_on_u() && dries(size_of_K, course)) ||
             bends(outflow, course, mesh.measure(c) * data.storage[c] * data.step.rate, tolerance);
    };

    std::atomic<bool> overshoots = false;
    collectively(mesh.communicator(), [&] {
      for_each_range(mesh.n_cells(), [&](const Index begin, const Index end) {
        CellQuadrature<dim> quadrature;
        for (Index c = begin; c < end && !overshoots; ++c)
          if (data.seals.is_active(c) && std::abs(beyond[c] - first[c]) > tolerance &&
              overshoots_in(c, quadrature))
            overshoots = true;
      });
    });
    return on_any_rank(overshoots, mesh.communicator());
  }

#define INSTANTIATE(dim)                                     \
  template bool would_overshoot(const Model<dim> &,          \
                                const std::vector<double> &, \
                                const std::vector<double> &, \
                                const std::vector<double> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
