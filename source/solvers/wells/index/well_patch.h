#pragma once

#include "patch_solver.h"

namespace MFD::internal
{
  /// A place at which u is read.
  template <int dim>
  struct Gauge
  {
    Point<dim> point;

    /// A point beside it that lies within the cell to be read.
    Point<dim> inside;

    /// For a well, the way to one end of its perforation, along which the exact u is averaged.
    Tensor<1, dim> half_way;

    /// Whether the method is read as by a well. Otherwise its linear reconstruction counts.
    bool is_port;
  };

  /**
   * The exact and the discrete solution around one perforation, in some idealized rock. Their unit
   * is that of a skin: around an endless well like the perforation, u falls by 1 while the
   * logarithm of the distance grows by 1.
   */
  template <int dim>
  class WellPatch
  {
  public:
    virtual ~WellPatch() = default;

    /// The exact u on the perforation's wall, less the u that its port sees.
    virtual double
    drop() const = 0;

    /// The exact u less the discrete one at a @p gauge; nothing outside the patch.
    virtual std::optional<double>
    missed(const Gauge<dim> &gauge) const = 0;

  protected:
    /// The mean of u_at(point) along the perforation of a @p gauge, by the midpoint rule.
    template <typename Function>
    static double
    mean_along(const Gauge<dim> &gauge, const Function &u_at)
    {
      const unsigned int n_points = gauge.half_way.norm() > 0 ? 8 : 1;
      double             sum      = 0;
      for (unsigned int q = 0; q < n_points; ++q)
        sum += u_at(gauge.point + ((2. * q + 1) / n_points - 1) * gauge.half_way);
      return sum / n_points;
    }

    /// What a @p gauge reads of the last solution of a @p solver.
    static std::optional<double>
    read(const PatchSolver<dim> &solver, const Gauge<dim> &gauge)
    {
      const std::vector<Index> cells = solver.cells_at(gauge.inside);
      if (cells.empty())
        return {};
      const Solution<dim> solution = gauge.is_port ? Solution<dim>() : solver.recover();
      double              sum      = 0;
      for (const Index c : cells)
        sum += gauge.is_port ? solver.at_port(c, gauge.point) :
                               solution.value({*solver.mesh, c}, gauge.point);
      return sum / double(cells.size());
    }
  };
} // namespace MFD::internal
