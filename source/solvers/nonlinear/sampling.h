#pragma once

#include "solvers/model/model.h"

namespace MFD::internal
{
  /**
   * Where the data of a problem read u, as one vector of numbers in the units of u: the polynomial
   * of each owned cell in an orthonormal basis, its rise to its wettest face, u at the quadrature
   * points of the boundary faces whose condition depends on it, and u in each well.
   */
  template <int dim>
  class Sampling
  {
  public:
    using Samples = std::vector<double>;

    struct FacePoint
    {
      Index      face;
      Point<dim> point;
      double     weight;
    };

    /// For the cells and the kinds of conditions that the @p model has now, whose data give u this
    /// @p range. The model must outlive this. Collective.
    Sampling(const Model<dim> &model, const AllowedRange &range);

    /// Those of a u that is this @p field, taken as constant in each cell. Collective.
    Samples
    of_field(const ScalarCoefficient<dim> &field) const;

    /// Sets the @p samples to those of a @p solution on the method's cells, except where that has
    /// no value. It solves the Linearization at these samples, unless it @p is_start. Returns the
    /// scale of their range, joined with the @p known one. Collective.
    double
    read(const Solution<dim> &solution,
         const AllowedRange  &known,
         Samples             &samples,
         bool                 is_start = false) const;

    /// The largest difference of u between two sets of samples.
    struct Distance
    {
      double anywhere = 0;

      /// Here it counts for less in cells that are nearly dry.
      double in_water = 0;
    };

    /// That of @p a and @p b over a @p scale, in cells of this @p wetness unless that is empty.
    /// Collective.
    Distance
    distance(const Samples             &a,
             const Samples             &b,
             double                     scale,
             const std::vector<double> &wetness) const;

    /// The range of u in the active cells, on the faces and in the wells. Collective.
    AllowedRange
    range_of(const Samples &samples) const;

    /// u at a point of an owned cell of the finest mesh. It needs neither the @p samples nor this
    /// object later. With @p is_projected it has one degree less in each of the method's cells, as
    /// the mixed method's reaction sees it.
    std::function<double(const CellAccessor<dim> &, const Point<dim> &)>
    in_cells(const Samples &samples, bool is_projected = false) const;

    /// The linear function in one cell.
    struct Linear
    {
      double         mean;
      Tensor<1, dim> gradient;

      /// It varies as much as a u that is spread evenly this far to either side of the mean. If a
      /// face lies farther to the wet side, as when water reaches a dry cell, it is that far.
      double spread;

      /// The derivative of the spread by the gradient, and whether a face decides it instead.
      Tensor<1, dim> widening;
      bool           is_at_face;
    };

    /// A face of a cell, and how far its u lies to the wet side of the cell's.
    struct WettestFace
    {
      Index  face = invalid_index;
      double rise = 0;

      /// 1 if that side is above, or else -1.
      double sign = 1;
    };

    /// That of an active owned @p cell in a @p solution, unless none lies on that side.
    WettestFace
    wettest_face(const Solution<dim> &solution, Index cell) const;

    /// The places of all samples that linear_in() reads for a @p cell.
    std::vector<std::size_t>
    places_of(Index cell) const;

    /// That of the @p samples in an owned @p cell, at degree 1.
    Linear
    linear_in(const Samples &samples, Index cell) const;

    /// The mean of u on each face that has #face_points.
    std::map<Index, double>
    means_on_faces(const Samples &samples) const;

    /// Face by face.
    std::vector<FacePoint> face_points;

    /// The places of the first of those, and of the first well.
    std::size_t first_face_point = 0, first_well = 0;

  private:
    void
    find_basis(Index cell, CellQuadrature<dim> &quadrature);
    void
    read_faces(const Solution<dim> &solution, bool is_start, Samples &samples) const;

    const Model<dim> &model;
    const Mesh<dim>  &mesh;

    /// By cell, WettestFace::sign. It is empty unless K depends on u and the faces have values.
    std::vector<double> wet_sides;

    /// The place of the first cell's rise.
    std::size_t first_rise = 0;

    /// The frames, without coefficients.
    CellPolynomials<dim> polynomials;

    /// At a higher degree, by cell: the upper triangle that turns its coefficients into samples. In
    /// a thin, warped cell the monomials are nearly dependent, and have huge coefficients.
    std::vector<FullMatrix<double>> triangles;
  };
} // namespace MFD::internal
