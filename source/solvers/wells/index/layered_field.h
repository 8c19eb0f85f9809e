#pragma once

#include <optional>

#include "column_kernel.h"

namespace MFD::internal
{
  /**
   * The steady u around line sources in a RockColumn, up to a constant in each closed part of it.
   *
   * Green's function is the integral over all times of the heat kernel, which is a Gaussian along
   * the layers times the ColumnKernel across them. The trapezoidal rule in log t converges
   * exponentially. The layers are cut finer toward the places of interest, and what they still miss
   * of a source's singularity is taken from uniform rock with K = 1, where the kernel is known.
   */
  template <int dim>
  class LayeredField
  {
  public:
    /// A straight source within one layer, or in 2D a point.
    struct Source
    {
      Point<dim> from, to;

      /// What it gives off in all; and what it would in uniform rock.
      double flow, uniform_flow;
    };

    /// The field is resolved near the @p heights down to the distance @p finest, and holds up to
    /// the distance @p reach from the sources.
    LayeredField(const RockColumn          &column,
                 const std::vector<Source> &sources,
                 const std::vector<double> &heights,
                 double                     finest,
                 double                     reach);

    /// u at a @p point, which is no nearer to a source than `finest`.
    double
    value(const Point<dim> &point) const;

    /// The part of that from each source.
    std::vector<double>
    values_by_source(const Point<dim> &point) const;

    /// Multiplies the flow of each source by its factor.
    void
    scale_sources(const std::vector<double> &factors);

    /// For each layer, the mean of u on the upright face between two corners, whose heights do not
    /// count. The face is normal to an axis, and not near the places of interest.
    std::vector<double>
    face_means(const Point<dim> &low, const Point<dim> &high) const;

  private:
    /// The part of a source within one sublayer.
    struct Piece : Source
    {
      Index sublayer, source;
    };

    void
    add_pieces(Index number);
    std::pair<double, double>
    blurred(double height) const;
    double
    uniform_kernel(const Source &source, const Point<dim> &point, double time) const;

    RockColumn          coarse, fine;
    double              finest;
    std::vector<Source> sources;
    std::vector<Piece>  pieces;

    /// The nodes of the integral, and how many of them the uniform rock corrects.
    std::vector<double> times;
    Index               n_early = 0;

    std::optional<ColumnKernel> kernel, kernel_if_uniform;

    /// For each layer, the kernel that gives its mean.
    std::vector<ColumnKernel::Table> layer_kernels;
  };
} // namespace MFD::internal
