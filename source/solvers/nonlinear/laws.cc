#include "laws.h"

#include "solvers/model/boundary_faces.h"
#include "tangent_slopes.h"

namespace MFD::internal
{
  namespace
  {
    /// They reach a pressure in pascals from a range that is not known.
    constexpr int most_doublings = 32;

    template <int dim>
    bool
    conducts(const SymmetricTensor<2, dim> &K)
    {
      return dealii::trace(K) > 0 &&
             (is_definite(K) || is_definite<dim>(K + dealii::trace(K) * sealed_axes(K)));
    }

    /// Also returns how far from the middle of the range it had to look, or 0.
    template <int dim>
    std::pair<SymmetricTensor<2, dim>, double>
    wet_diffusion_in(const CellAccessor<dim>      &cell,
                     const TensorCoefficient<dim> &K,
                     const AllowedRange           &range)
    {
      SymmetricTensor<2, dim> largest;
      const auto              consider = [&](const double u) {
        if (const auto value = K.value(cell, cell.centroid(), u);
            dealii::trace(value) > dealii::trace(largest) && conducts(value))
          largest = value;
      };
      const double middle = 0.5 * (range.low + range.high), scale = scale_of(range);
      for (const double u : {range.low, middle, range.high})
        consider(u);
      double distance = 0;
      for (int n = 0; n <= most_doublings && dealii::trace(largest) == 0; ++n)
        {
          distance = std::ldexp(scale, n);
          consider(middle + distance);
          consider(middle - distance);
        }
      for (const double u : {middle + 2 * distance, middle - 2 * distance})
        consider(u);                   // since the first may only just wet it
      if (dealii::trace(largest) == 0) // it is inactive, or its K is wrong
        check_semidefinite(K.value(cell, cell.centroid(), middle), cell);
      return {largest, dealii::trace(largest) > 0 ? distance : 0};
    }
  } // namespace

  template <int dim>
  void
  check_laws(const Problem<dim> &problem)
  {
    const auto refuse = [](const auto &datum, const char *name) {
      AssertThrow(!datum.depends_on_u(),
                  ExcInput("The ",
                           name,
                           " cannot depend on u: only K, the source and the flux conditions can."));
    };
    refuse(problem.reaction, "reaction");
    refuse(problem.advection, "advection");
    if (problem.transient)
      {
        refuse(problem.transient->storage, "storage");
        refuse(problem.transient->initial, "initial value");
      }
    for (const auto &[id, condition] : problem.boundary_conditions)
      if (condition.is_dirichlet)
        refuse(condition, "Dirichlet value");
    if (problem.default_condition && problem.default_condition->is_dirichlet)
      refuse(*problem.default_condition, "Dirichlet value");
  }

  double
  scale_of(const AllowedRange &range)
  {
    // Beside a large level, less than this share is not resolved to the default tolerance.
    constexpr double least_share = 1e-4;
    const double     scale =
      std::max(range.high - range.low, least_share * std::max(-range.low, range.high));
    return scale > 0 ? scale : 1;
  }

  template <int dim>
  AllowedRange
  range_of_data(const Mesh<dim> &mesh, const Problem<dim> &problem)
  {
    const Mesh<dim> &fine = mesh.finest();
    AllowedRange     range;
    const auto       include = [&](const double value) {
      if (std::isfinite(value)) // the solve will name a datum that is not
        range.include(value);
    };
    collectively(mesh.communicator(), [&] {
      for_each_boundary_face(fine, [&](const Index f) {
        if (const auto &condition = problem.condition(fine.boundary_id(f));
            (condition.is_dirichlet || !condition.transfer.is_zero()) &&
            !condition.value.depends_on_u())
          include(condition.value.value(fine_cell_at(fine, f), fine.face_centroid(f)));
      });
      for (Index c = 0; c < fine.n_cells() && problem.transient; ++c)
        include(problem.transient->initial.value({fine, c}, fine.centroid(c)));
    });
    for (const auto &[name, well] : problem.wells)
      if (!well.control.is_rate && !well.is_shut)
        include(well.control.value);
    return range.over_ranks(mesh.communicator());
  }

  template <int dim>
  std::vector<SymmetricTensor<2, dim>>
  wet_diffusion(const Mesh<dim> &fine, const TensorCoefficient<dim> &K, const AllowedRange &range)
  {
    std::vector<SymmetricTensor<2, dim>> tensors(fine.n_cells());
    collectively(fine.communicator(), [&] {
      parallel_for(fine.n_cells(), [&](const Index c) {
        tensors[c] = wet_diffusion_in<dim>({fine, c}, K, range).first;
      });
    });
    return tensors;
  }

  template <int dim>
  bool
  is_wetted_from_above(const CellAccessor<dim>      &cell,
                       const TensorCoefficient<dim> &K,
                       const AllowedRange           &range)
  {
    const auto size_at = [&](const double offset) {
      return std::fmax(
        dealii::trace(K.value(cell, cell.centroid(), 0.5 * (range.low + range.high) + offset)), 0.);
    };
    for (int n = -1; n <= most_doublings; ++n)
      if (const double distance = std::ldexp(scale_of(range), n),
          above                 = size_at(distance),
          below                 = size_at(-distance);
          above + below > 0)
        return above >= below;
    return true;
  }

  template <int dim>
  AllowedRange
  flooding_range(const Mesh<dim> &fine, const TensorCoefficient<dim> &K, const AllowedRange &range)
  {
    // A cell that the range only just wets needs a margin too. A wider one would blow up a K that
    // grows exponentially.
    constexpr double least_margin = 0.25;
    double           margin       = least_margin * scale_of(range);
    collectively(fine.communicator(), [&] {
      for (Index c = 0; c < fine.n_cells(); ++c)
        margin = std::max(margin, 2 * wet_diffusion_in<dim>({fine, c}, K, range).second);
    });
    margin = global_max(margin, fine.communicator());
    return {range.low - margin, range.high + margin};
  }

  template <int dim>
  SymmetricTensor<2, dim>
  at_least(SymmetricTensor<2, dim> K, const SymmetricTensor<2, dim> &floor)
  {
    if (std::isinf(dealii::trace(K)) && dealii::trace(K) > 0)
      return K; // which the method refuses
    for (unsigned int d = 0; d < dim; ++d)
      K[d][d] = std::max(K[d][d], floor[d][d]);
    return dealii::trace(floor) > 0 && conducts(K) ? K : floor;
  }

  template <int dim>
  Problem<dim>
  typical_problem(const Mesh<dim> &mesh, Problem<dim> problem)
  {
    if (!problem.is_nonlinear())
      return problem;
    const AllowedRange range = or_zero(range_of_data(mesh, problem));
    if (problem.diffusion.depends_on_u())
      problem.diffusion =
        piecewise_constant(mesh.finest(), wet_diffusion(mesh.finest(), problem.diffusion, range));
    if (problem.source.depends_on_u())
      problem.source = {};
    const auto replace = [middle = 0.5 * (range.low + range.high),
                          scale  = scale_of(range)](BoundaryCondition<dim> &condition) {
      if (condition.depends_on_u())
        condition = BoundaryCondition<dim>::robin(
          [=, law = condition](const CellAccessor<dim> &cell, const Point<dim> &x) {
            return rising_slope(
              [&](const double u) { return outflow_at(law, cell, x, u); }, middle, scale);
          },
          middle);
    };
    for (auto &[id, condition] : problem.boundary_conditions)
      replace(condition);
    if (problem.default_condition)
      replace(*problem.default_condition);
    return problem;
  }

  template <int dim>
  TangentSides<dim>
  tangent_sides(const Mesh<dim> &mesh, const Problem<dim> &problem, const AllowedRange &range)
  {
    TangentSides<dim> sides;
    for (const BoundaryId id : mesh.boundary_ids())
      if (problem.condition(id).depends_on_u())
        sides[id] = [law = problem.condition(id), range](const CellAccessor<dim> &cell,
                                                         const Point<dim>        &x) {
          return steeper_secant([&](const double u) { return outflow_at(law, cell, x, u); },
                                0.5 * (range.low + range.high),
                                scale_of(range));
        };
    return sides;
  }

#define INSTANTIATE(dim)                                                                      \
  template TangentSides<dim> tangent_sides(                                                   \
    const Mesh<dim> &, const Problem<dim> &, const AllowedRange &);                           \
  template void         check_laws(const Problem<dim> &);                                     \
  template AllowedRange range_of_data(const Mesh<dim> &, const Problem<dim> &);               \
  template bool         is_wetted_from_above(                                                 \
            const CellAccessor<dim> &, const TensorCoefficient<dim> &, const AllowedRange &); \
  template AllowedRange flooding_range(                                                       \
    const Mesh<dim> &, const TensorCoefficient<dim> &, const AllowedRange &);                 \
  template std::vector<SymmetricTensor<2, (dim)>> wet_diffusion(                              \
    const Mesh<dim> &, const TensorCoefficient<dim> &, const AllowedRange &);                 \
  template SymmetricTensor<2, dim> at_least(SymmetricTensor<2, dim>,                          \
                                            const SymmetricTensor<2, dim> &);                 \
  template Problem<dim>            typical_problem(const Mesh<dim> &, Problem<dim>);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
