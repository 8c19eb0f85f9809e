#include "peaceman.h"

namespace MFD::internal
{
  namespace
  {
    /// The radial flow in a box (Peaceman, 1983).
    struct RadialFlow
    {
      /// Along this @p axis of a box with these @p sizes and this permeability @p k.
      RadialFlow(const std::array<double, 3> &sizes,
                 const std::array<double, 3> &k,
                 const unsigned int           axis)
      {
        const unsigned int a = (axis + 1) % 3, b = (axis + 2) % 3;
        conductance = 2 * dealii::numbers::PI * std::sqrt(k[a] * k[b]) * sizes[axis];
        radius      = 0.28 * std::sqrt(k[b] * sizes[a] * sizes[a] + k[a] * sizes[b] * sizes[b]) /
                 (std::sqrt(k[a]) + std::sqrt(k[b]));
      }

      /// 2 pi k h, and the radius at which the pressure is that of the cell.
      double conductance, radius;
    };
  } // namespace

  std::optional<WellInterval<3>>
  interval_of(const CellCompletion &completion,
              const CompletedCell  &cell,
              const RunInput       &input,
              const double          mobility,
              const bool            has_two_point_fluxes)
  {
    // A simulator thins the cell by NTG, where the Problem has a lower K along the layer.
    const auto &[is_box, center, edges] = cell.shape;
    const auto &[kx, ky, kz]            = cell.permeability;
    const double     net                = cell.net_to_gross;
    const RadialFlow own({edges[0].norm(), edges[1].norm(), edges[2].norm()},
                         {net * kx, net * ky, kz},
                         completion.axis),
      simulated({edges[0].norm(), edges[1].norm(), net * edges[2].norm()},
                cell.permeability,
                completion.axis);
    const double radius = completion.radius * input.length;

    // Its reciprocal is the connection factor, in the units of the grid.
    double resistance = 0;
    if (completion.factor)
      resistance = 1 / (*completion.factor * input.transmissibility);
    else
      resistance =
        (std::log(
           (completion.outer_radius ? *completion.outer_radius * input.length : simulated.radius) /
           radius) +
         completion.skin) /
        (completion.thickness ? 2 * dealii::numbers::PI * *completion.thickness * input.length :
                                simulated.conductance);
    if (!std::isfinite(resistance) || net * (kx + ky) + kz == 0)
      return {};
    AssertThrow(resistance > 0 || (completion.multiplier == 1 && own.conductance > 0),
                (Statement{"COMPDAT", completion.place}.error(
                  "with its skin the well is wider than Peaceman's radius, so it has no connection "
                  "factor that could be used.")));
    resistance /= completion.multiplier;

    const Tensor<1, 3> half = edges[completion.axis] / 2;
    WellInterval<3>    interval{center - half, center + half, radius, 0, {}, cell.index};
    if (resistance > 0 && (has_two_point_fluxes || own.conductance == 0))
      {
        interval.index  = mobility / resistance;
        interval.radius = std::min(
          radius, own.radius > 0 ? own.radius : radius); // it only has to fit into the cell
        return interval;
      }
    interval.skin = own.conductance * resistance - std::log(own.radius / radius);
    const double width =
      std::max(edges[(completion.axis + 1) % 3].norm(), edges[(completion.axis + 2) % 3].norm());
    AssertThrow(2 * radius <= width && radius * std::exp(-interval.skin) <= 2 * width,
                (Statement{"COMPDAT", completion.place}.error(
                  "the well is too wide for its cell, by its diameter or its skin.")));
    return interval;
  }
} // namespace MFD::internal
