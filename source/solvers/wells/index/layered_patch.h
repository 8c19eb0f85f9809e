#pragma once

#include "box_model.h"
#include "layered_field.h"
#include "well_patch.h"

namespace MFD::internal
{
  /// A BoxModel with the K and the barriers of its layers. The flow is spread along the well so
  /// that its wall has one u, and the perforation's own has the size that the unit asks for. Gauges
  /// are in the model's coordinates.
  template <int dim>
  class LayeredPatch : public WellPatch<dim>
  {
  public:
    /// The @p model must have its site.
    explicit LayeredPatch(const BoxModel<dim> &model);

    double
    drop() const override;
    std::optional<double>
    missed(const Gauge<dim> &gauge) const override;

    /// How much of the perforation's flow still runs away from it radially on the scale of the
    /// cell, from 0 to 1. It is less for a short well in thick rock.
    double
    radial_share() const;

  private:
    void
    set_conditions(const BoxModel<dim> &model);

    /// A part of the well that gives off its flow evenly.
    struct Segment : LayeredField<dim>::Source
    {
      Perforation<dim> perforation;
      bool             is_own;
    };

    std::vector<Segment>
    cut_well(const BoxModel<dim> &model) const;
    std::vector<double>
    level_wall(const std::vector<Segment> &segments);

    /// The exact u from each segment, as the mean at this @p distance on both sides of the middle
    /// between two points.
    std::vector<double>
    values_beside(const Point<dim> &from, const Point<dim> &to, double distance) const;

    const Site<dim> site;

    /// Whether u is the same on both sides of the well, as it is for a straight one.
    const bool is_symmetric;

    Point<dim>                       port;
    PatchSolver<dim>                 solver;
    std::optional<LayeredField<dim>> field;

    /// The exact u on the wall of the perforation.
    double wall_value = 0;
  };
} // namespace MFD::internal
