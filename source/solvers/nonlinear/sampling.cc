#include "sampling.h"

#include "base/monomials.h"
#include "laws.h"

namespace MFD::internal
{
  template <int dim>
  Sampling<dim>::Sampling(const Model<dim> &model, const AllowedRange &range)
    : model(model)
    , mesh(model.method().mesh)
    , polynomials(model.method().data.degree, mesh.n_cells())
  {
    const TensorCoefficient<dim> &K = model.problem().diffusion;
    if (K.depends_on_u() && model.method().modes_of_faces() != nullptr)
      wet_sides.resize(mesh.n_cells());
    first_rise       = std::exchange(polynomials.coefficients, {}).size();
    first_face_point = first_rise + wet_sides.size();
    triangles.resize(polynomials.exist() ? mesh.n_cells() : 0);
    collectively(mesh.communicator(), [&] {
      for_each_range(mesh.n_cells(), [&](const Index begin, const Index end) {
        auto quadrature = data_quadrature<CellQuadrature<dim>>(polynomials.degree);
        for (Index c = begin; c < end; ++c)
          {
            find_basis(c, quadrature);
            if (!wet_sides.empty())
              wet_sides[c] = is_wetted_from_above(first_part(mesh, c), K, range) ? 1 : -1;
          }
      });
    });
    auto quadrature = data_quadrature<FaceQuadrature<dim>>(polynomials.degree);
    for_each_boundary_face(mesh, [&](const Index f) {
      if (model.problem().condition(mesh.boundary_id(f)).depends_on_u())
        for (const auto &[point, weight] : quadrature.reinit(mesh, f))
          face_points.push_back({f, point, weight});
    });
    first_well = first_face_point + face_points.size();
  }

  /// The frame makes the linear monomials orthonormal, and Gram and Schmidt's method the others.
  template <int dim>
  void
  Sampling<dim>::find_basis(const Index cell, CellQuadrature<dim> &quadrature)
  {
    const Point<dim>     origin = polynomials.origins[cell] = mesh.centroid(cell);
    const Tensor<2, dim> frame = polynomials.frames[cell] = cell_frame<dim>({mesh, cell});
    if (!polynomials.exist())
      return;
    const auto        &points = quadrature.reinit({mesh, cell});
    const Index        n      = polynomials.n_coefficients();
    FullMatrix<double> values(points.size(), n), &triangle = triangles[cell];
    for (Index q = 0; q < points.size(); ++q)
      Monomials<dim>::evaluate(frame * (points[q].point - origin), n, &values(q, 0));
    triangle.reinit(n, n);
    for (Index j = 0; j < n; ++j)
      for (Index i = 0; i <= j; ++i)
        {
          double mean = 0;
          for (Index q = 0; q < points.size(); ++q)
            mean += points[q].weight / mesh.measure(cell) * values(q, i) * values(q, j);
          // The method refuses a cell that folds over so far that a square has no positive mean.
          const double entry = triangle(i, j) = i < j ? mean : mean > 0 ? std::sqrt(mean) : 1;
          for (Index q = 0; q < points.size(); ++q)
            values(q, j) = i < j ? values(q, j) - entry * values(q, i) : values(q, j) / entry;
        }
  }

  template <int dim>
  typename Sampling<dim>::Samples
  Sampling<dim>::of_field(const ScalarCoefficient<dim> &field) const
  {
    const CellMeans<double> means(mesh, field, [](const double u, const auto &cell) {
      check_finite(u, "start of the nonlinear iteration", cell);
    });
    Samples                 samples(first_well);
    double                  integral = 0;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      integral +=
        mesh.measure(c) * (samples[std::size_t(c) * polynomials.n_coefficients()] = means[c]);
    for (std::size_t k = 0; k < face_points.size(); ++k)
      samples[first_face_point + k] = means[mesh.face_cells(face_points[k].face)[0]];
    const double mean = global_sum(integral, mesh.communicator()) / mesh.volume();
    for (const auto &[name, well] : model.problem().wells)
      samples.push_back(well.control.is_rate || well.is_shut ? mean : well.control.value);
    return samples;
  }

  template <int dim>
  double
  Sampling<dim>::read(const Solution<dim> &solution,
                      const AllowedRange  &known,
                      Samples             &samples,
                      const bool           is_start) const
  {
    read_faces(solution, is_start, samples);
    const std::size_t n = polynomials.n_coefficients();
    parallel_for(mesh.n_cells(), [&](const Index c) {
      if (!solution.is_active(c))
        return;
      double *const own = &samples[c * n];
      if (polynomials.exist())
        for (Index i = 1; i < n; ++i)
          own[i] = std::inner_product(&triangles[c](i, 0),
                                      &triangles[c](i, 0) + n,
                                      &solution.polynomials.coefficients[c * n],
                                      0.);
      else
        {
          const Tensor<1, dim> slope =
            solution.gradients[c] * dealii::invert(polynomials.frames[c]);
          std::copy_n(&slope[0], dim, own + 1);
        }
      own[0] = solution.values[c];
    });
    std::size_t place = first_well;
    for (const auto &[name, well] : model.problem().wells)
      if (const auto found = solution.wells.find(name); found != solution.wells.end())
        samples[place++] = found->second.u;
      else
        ++place;

    // In a sliver the gradient may be far off, and would have the data read at any u. No cell of a
    // sound solution varies by more than all of u.
    AllowedRange range = range_of(samples);
    range.include(known);
    const double scale = scale_of(range);
    for (Index c = 0; c < wet_sides.size(); ++c)
      if (solution.is_active(c))
        samples[first_rise + c] = std::min(wettest_face(solution, c).rise, std::sqrt(3) * scale);
    for (std::size_t k = 0; k < first_rise; k += n)
      for (unsigned int degree = 1; degree <= polynomials.degree; ++degree)
        {
          const auto first = samples.begin() + k + Monomials<dim>::first_of(degree),
                     end   = samples.begin() + k + Monomials<dim>::count(degree);
          if (const double size = std::sqrt(std::inner_product(first, end, first, 0.));
              size > scale)
            std::for_each(first, end, [&](double &entry) { entry *= scale / size; });
        }
    return scale;
  }

  template <int dim>
  typename Sampling<dim>::Distance
  Sampling<dim>::distance(const Samples             &a,
                          const Samples             &b,
                          const double               scale,
                          const std::vector<double> &wetness) const
  {
    // The variations within cells have more of the solver's error. They act on the means, which
    // show their change in the next iteration.
    constexpr double weight_of_variations = 0.01;
    // In a nearly dry cell u moves no water, and may sit on the kinks of all data.
    constexpr double wet_enough = 0.01, least_weight = 1e-3;

    const auto largest_in = [&](const std::size_t begin, const std::size_t end) {
      double largest = 0;
      for (std::size_t k = begin; k < end; ++k)
        largest = std::max(largest, std::abs(a[k] - b[k]));
      return largest;
    };
    const std::size_t n        = polynomials.n_coefficients();
    double            anywhere = largest_in(first_face_point, a.size()), in_water = anywhere;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        const double variation =
          std::max(largest_in(c * n + 1, (c + 1) * n),
                   wet_sides.empty() ? 0 : largest_in(first_rise + c, first_rise + c + 1));
        const double weight =
          wetness.empty() ? 1 : std::clamp(wetness[c] / wet_enough, least_weight, 1.);
        const double own = std::max(largest_in(c * n, c * n + 1), weight_of_variations * variation);
        anywhere         = std::max(anywhere, own);
        in_water         = std::max(in_water, weight * own);
      }
    return {global_max(anywhere, mesh.communicator()) / scale,
            global_max(in_water, mesh.communicator()) / scale};
  }

  /**
   * u at a point is the sum of the unknowns, each times the share that it gets of an outflow there.
   * On a warped face the shares of a Robin outflow do not add up to 1, so they count from the u
   * that the tangent counts from. A stiff drain then stays on just where it took water.
   */
  template <int dim>
  void
  Sampling<dim>::read_faces(const Solution<dim> &solution,
                            const bool           is_start,
                            Samples             &samples) const
  {
    const Discretization<dim> &method = model.method();
    Vector                     dofs(method.dof_handler.partitioner());
    AssertThrow(!on_any_rank(!solution.fits(mesh) || !method.copy_values(solution, dofs),
                             mesh.communicator()),
                ExcInput("The start is no solution by this method with these settings."));
    auto quadrature                     = data_quadrature<FaceQuadrature<dim>>(polynomials.degree);
    const std::map<Index, double> means = means_on_faces(samples);
    std::vector<double>           unit;
    for (std::size_t k = 0; k < face_points.size(); k += unit.size())
      {
        const Index f = face_points[k].face;
        unit.assign(quadrature.reinit(mesh, f).size(), 0);
        if (method.data.seals.is_closed(f) || !solution.is_active(mesh.face_cells(f)[0]))
          continue;
        const double              reference = is_start ? 0 : means.at(f);
        const std::vector<double> transfer(is_start ? 0 : unit.size());
        for (Index q = 0; q < unit.size(); ++q)
          {
            unit[q]                  = 1;
            const FaceOutflow shares = method.integrate(f, quadrature, unit, transfer);
            unit[q]                  = 0;
            double &u = samples[first_face_point + k + q] = reference;
            for (Index i = 0; i < shares.dofs.size(); ++i)
              u += shares.given[i] * (dofs.local_element(shares.dofs[i]) -
                                      method.constant_mode[shares.dofs[i]] * reference);
          }
      }
  }

  template <int dim>
  std::map<Index, double>
  Sampling<dim>::means_on_faces(const Samples &samples) const
  {
    std::map<Index, double> means;
    double                  area = 0;
    for (std::size_t k = 0; k < face_points.size(); ++k)
      {
        // A running mean is exact where u is constant, however large it is.
        const auto [mean, is_new] =
          means.emplace(face_points[k].face, samples[first_face_point + k]);
        area = (is_new ? 0 : area) + face_points[k].weight;
        if (area > 0)
          mean->second +=
            face_points[k].weight / area * (samples[first_face_point + k] - mean->second);
      }
    return means;
  }

  template <int dim>
  AllowedRange
  Sampling<dim>::range_of(const Samples &samples) const
  {
    const Seals<dim> &seals = model.method().data.seals;
    AllowedRange      range;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      if (seals.is_active(c))
        range.include(samples[std::size_t(c) * polynomials.n_coefficients()]);
    for (std::size_t k = first_face_point; k < samples.size(); ++k)
      if (k >= first_well || !seals.is_closed(face_points[k - first_face_point].face))
        range.include(samples[k]);
    return or_zero(range.over_ranks(mesh.communicator()));
  }

  template <int dim>
  std::function<double(const CellAccessor<dim> &, const Point<dim> &)>
  Sampling<dim>::in_cells(const Samples &samples, const bool is_projected) const
  {
    const auto field =
      std::make_shared<std::pair<CellPolynomials<dim>, std::vector<Index>>>(polynomials, 0);
    field->first.coefficients.assign(samples.begin(), samples.begin() + first_rise);
    const Index n = polynomials.n_coefficients();
    parallel_for(mesh.n_cells(), [&](const Index c) {
      double *const own = &field->first.coefficients[std::size_t(c) * n];
      if (is_projected)
        std::fill(own + Monomials<dim>::first_of(polynomials.degree), own + n, 0.);
      for (Index i = n; polynomials.exist() && i-- > 0;)
        {
          const double *const row = &triangles[c](i, 0);
          own[i] = (own[i] - std::inner_product(row + i + 1, row + n, own + i + 1, 0.)) / row[i];
        }
    });
    for (Index part = 0; part < mesh.finest().n_cells(); ++part)
      field->second.push_back(mesh.parent(part));
    return [field](const CellAccessor<dim> &part, const Point<dim> &x) {
      const auto &[u, parents] = *field;
      return u.value(parents[part.index()], x);
    };
  }

  template <int dim>
  typename Sampling<dim>::Linear
  Sampling<dim>::linear_in(const Samples &samples, const Index cell) const
  {
    const double *const   own   = &samples[std::size_t(cell) * (dim + 1)];
    const Tensor<2, dim> &frame = polynomials.frames[cell];
    Tensor<1, dim>        slope;
    std::copy_n(own + 1, dim, &slope[0]);
    const double spread = std::sqrt(3 * slope.norm_square());
    if (!wet_sides.empty() && samples[first_rise + cell] > spread)
      return {own[0], slope * frame, samples[first_rise + cell], {}, true};
    return {own[0],
            slope * frame,
            spread,
            spread > 0 ? 3 / spread * (dealii::invert(frame) * slope) : Tensor<1, dim>(),
            false};
  }

  template <int dim>
  typename Sampling<dim>::WettestFace
  Sampling<dim>::wettest_face(const Solution<dim> &solution, const Index cell) const
  {
    const FaceModes<dim> &modes = *model.method().modes_of_faces();
    WettestFace           wettest{invalid_index, 0, wet_sides[cell]};
    for (const Index f : mesh.cell_faces(cell))
      if (modes.n_modes(f) > 0 && !model.method().data.seals.is_closed(f))
        if (const double rise =
              wettest.sign * (solution.face_values[modes.first(f)] - solution.values[cell]);
            rise > wettest.rise)
          std::tie(wettest.face, wettest.rise) = std::pair(f, rise);
    return wettest;
  }

  template <int dim>
  std::vector<std::size_t>
  Sampling<dim>::places_of(const Index cell) const
  {
    std::vector<std::size_t> places(dim + 1);
    std::iota(places.begin(), places.end(), std::size_t(cell) * (dim + 1));
    if (!wet_sides.empty())
      places.push_back(first_rise + cell);
    return places;
  }

  template class Sampling<2>;
  template class Sampling<3>;
} // namespace MFD::internal
