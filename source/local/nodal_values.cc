#include <mfdeal/local/nodal_values.h>

#include "base/vectorize.h"
#include "cube_points.h"
#include "grid/linear_fit.h"
#include "grid/traversal.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// The cross product of the first three lanes.
    inline Lanes
    cross(const Lanes &a, const Lanes &b)
    {
      const auto turn = [](const Lanes &x) { return Lanes{x[1], x[2], x[0], x[3]}; };
      return turn(a * turn(b) - turn(a) * b);
    }

    /// What reinit() does for any cell, with the sums of add_face() in closed form: they follow
    /// from a face's diagonals and its twist. Returns the mean of the vertices.
    MFDEAL_WIDE_VECTORS Tensor<1, 3>
    reinit_hexahedron(const CellAccessor<3> &cell, Tensor<1, 3> *X, Tensor<1, 3> *G)
    {
      const auto as_lanes  = [](const Point<3> &p) { return Lanes{p[0], p[1], p[2], 0}; };
      const auto as_tensor = [](const Lanes &x) { return Tensor<1, 3>({x[0], x[1], x[2]}); };
      Lanes      x[8], g[8] = {}, mean = {};
#pragma GCC unroll 8
      for (unsigned int v = 0; v < 8; ++v)
        mean += 0.125 * (x[v] = as_lanes(cell.vertex(v)) - as_lanes(cell.centroid()));
#pragma GCC unroll 6
      for (const auto &[a, b, c, d] : info(Shape::hexahedron).faces)
        {
          const Lanes first = x[c] - x[a], second = x[d] - x[b],
                      twist = (1. / 3) * ((x[a] - x[b]) + (x[c] - x[d])),
                      area = cross(first, second), even = cross(twist, second),
                      odd = cross(twist, first);
          g[a] += area - even;
          g[b] += area - odd;
          g[c] += area + even;
          g[d] += area + odd;
        }
      const double factor = 0.125 / cell.measure();
#pragma GCC unroll 8
      for (unsigned int v = 0; v < 8; ++v)
        {
          X[v] = as_tensor(x[v] - mean);
          G[v] = as_tensor(factor * g[v]);
        }
      return as_tensor(mean);
    }
  } // namespace

  template <int dim>
  void
  NodalValues<dim>::reinit(const CellAccessor<dim> &cell)
  {
    Assert(cell.is_locally_owned(), dealii::ExcMessage("A ghost cell has no vertices."));
    mesh                 = &cell.mesh();
    index                = cell.index();
    const auto  vertices = mesh->cell_vertices(index);
    const auto &points   = mesh->vertices();
    second_moment.reset();
    X.resize(vertices.size());
    if constexpr (dim == 3)
      if (mesh->shape(index) == Shape::hexahedron)
        {
          G.resize(8);
          vertex_mean = reinit_hexahedron(cell, X.data(), G.data());
          return;
        }
    vertex_mean = internal::vertex_mean(points, vertices, cell.centroid());
    for (Index v = 0; v < X.size(); ++v)
      X[v] = (points[vertices[v]] - cell.centroid()) - vertex_mean;
    G.assign(vertices.size(), Tensor<1, dim>());

    const ShapeInfo &shape = info(mesh->shape(index));
    for (Index f = 0; f < shape.n_faces; ++f)
      add_face({shape.faces[f].data(), shape.face_sizes[f]}, 1);
    if (shape.n_faces == 0)
      for (const Index f : mesh->cell_faces(index))
        {
          local_loop.clear();
          for (const Index v : mesh->face_vertices(f))
            local_loop.push_back(position(vertices, v));
          if (mesh->is_agglomerated())
            add_merged_face(f);
          else
            add_face(local_loop, mesh->face_sign(index, f));
        }
    const double inverse_measure = 1 / cell.measure();
    for (auto &row : G)
      row *= inverse_measure;
  }

  template <int dim>
  void
  NodalValues<dim>::add_face(const ArrayView<const Index> &loop, const double sign)
  {
    const Index    n = loop.size();
    Tensor<1, dim> area;
    if constexpr (dim == 2)
      area = sign * dealii::cross_product_2d(X[loop[1]] - X[loop[0]]);
    else
      {
        // Each triangle of the fan gives a third of its area vector to each corner.
        Tensor<1, dim> apex;
        for (const Index v : loop)
          apex += X[v];
        apex *= 1. / n;
        Index previous = loop[n - 1];
        for (const Index v : loop)
          {
            const Tensor<1, dim> third =
              (sign / 6) * dealii::cross_product_3d(X[previous] - apex, X[v] - apex);
            G[previous] += third;
            G[v] += third;
            area += third;
            previous = v;
          }
      }
    // The vertices share the apex's part, or in 2D the whole.
    area *= 1. / n;
    for (const Index v : loop)
      G[v] += area;
  }

  template <int dim>
  void
  NodalValues<dim>::add_merged_face(const Index face)
  {
    const auto           nodes  = mesh->face_vertices(face);
    const Point<dim>    &origin = mesh->vertices()[nodes[0]];
    const LinearFit<dim> fit(mesh->vertices(), nodes);
    Tensor<1, dim>       area;
    Tensor<2, dim>       moment;
    for_each_facet(*mesh, face, origin, [&](const Facet<dim> &facet, double) {
      area += facet.area_vector;
      moment += dealii::outer_product(facet.area_vector, fit.offset(origin) + facet.center());
    });
    for (Index i = 0; i < nodes.size(); ++i)
      G[local_loop[i]] +=
        mesh->face_sign(index, face) *
        (area / double(nodes.size()) + moment * fit.gradient(mesh->vertices()[nodes[i]]));
  }

  template <int dim>
  const SymmetricTensor<2, dim> &
  NodalValues<dim>::inertia() const
  {
    if (second_moment)
      return *second_moment;
    Tensor<2, dim> sum;
    if (constexpr unsigned int n_corners = 1U << unsigned(dim);
        info(cell().mesh().shape(index)).n_vertices == n_corners)
      {
        for (const Tensor<1, dim> &point :
             cube_gauss_points<dim>([&](const unsigned int v) { return X[v]; }))
          sum += dealii::outer_product(point, point);
        sum *= 1. / n_corners;
      }
    else
      {
        for (const auto &[point, weight] : quadrature.reinit(cell()))
          sum += dealii::outer_product(weight * (point - mesh->centroid(index)),
                                       point - mesh->centroid(index));
        sum /= mesh->measure(index);

        // The signed cones of a sliver that folds over may leave no inertia in some direction.
        Tensor<2, dim> spread;
        for (const Tensor<1, dim> &x : X)
          spread += dealii::outer_product(x / double(X.size()), x);
        if (!is_definite<dim>(dealii::symmetrize(sum - 1e-3 * spread)))
          sum = spread / 3.;
      }
    return second_moment.emplace(dealii::symmetrize(sum));
  }

  template <int dim>
  double
  NodalValues<dim>::reconstruct_value(const ArrayView<const double> &values) const
  {
    return std::accumulate(values.begin(), values.end(), 0.) / n_dofs() -
           reconstruct_gradient(values) * vertex_mean;
  }

  template <int dim>
  Tensor<1, dim>
  NodalValues<dim>::reconstruct_gradient(const ArrayView<const double> &values) const
  {
    AssertThrow(
      values.size() == n_dofs(),
      ExcInput("There are ", values.size(), " values for a cell with ", n_dofs(), " vertices."));
    Tensor<1, dim> sum;
    for (Index v = 0; v < n_dofs(); ++v)
      sum += (values[v] - values[0]) * G[v];
    return sum;
  }

  template <int dim>
  void
  NodalValues<dim>::stiffness_matrix(const SymmetricTensor<2, dim> &K,
                                     FullMatrix<double>            &matrix,
                                     const Stabilization<dim>      &stabilization) const
  {
    advection_diffusion_matrix(K, {}, 0, matrix, stabilization);
  }

  template <int dim>
  void
  NodalValues<dim>::advection_diffusion_matrix(const SymmetricTensor<2, dim> &K,
                                               const Tensor<1, dim>          &beta,
                                               const double                   tau,
                                               FullMatrix<double>            &matrix,
                                               const Stabilization<dim>      &stabilization) const
  {
    Assert(tau >= 0, dealii::ExcMessage("The streamline parameter must not be negative."));
    const double measure = cell().measure(), speed_square = beta.norm_square();
    set_congruence(G, Tensor<2, dim>(measure * K), matrix);
    stabilization.stabilize_nodal(
      *this, streamline_factor(K, beta, tau, stabilization) * K, matrix);
    if (speed_square > 0)
      for (Index v = 0; v < n_dofs(); ++v)
        {
          const Tensor<1, dim> test = measure * (weight(v) + tau * (G[v] * beta)) * beta;
          for (Index w = 0; w < n_dofs(); ++w)
            matrix(v, w) += test * G[w];
        }
  }

  template <int dim>
  double
  NodalValues<dim>::streamline_parameter(const SymmetricTensor<2, dim> &K,
                                         const Tensor<1, dim>          &beta) const
  {
    return streamline_parameter_along(beta, K, beta);
  }

  template <int dim>
  double
  NodalValues<dim>::streamline_parameter(const SymmetricTensor<2, dim> &K,
                                         const Tensor<1, dim>          &beta,
                                         const Stabilization<dim>      &stabilization) const
  {
    if (!stabilization.is_affine_invariant() || beta.norm_square() == 0)
      return streamline_parameter(K, beta);
    const Tensor<2, dim> whitening = inverse_cholesky_factor(inertia());
    return streamline_parameter_along((whitening * beta) * whitening, K, beta);
  }

  template <int dim>
  double
  NodalValues<dim>::streamline_factor(const SymmetricTensor<2, dim> &K,
                                      const Tensor<1, dim>          &beta,
                                      const double                   tau,
                                      const Stabilization<dim>      &stabilization) const
  {
    if (tau == 0)
      return 1;
    if (!stabilization.is_affine_invariant())
      return 1 + tau * beta.norm_square() / dealii::trace(K);
    const Tensor<2, dim> whitening = inverse_cholesky_factor(inertia());
    return 1 + tau * (whitening * beta).norm_square() /
                 dealii::scalar_product(whitening * Tensor<2, dim>(K), whitening);
  }

  /// Measures the speed, the cell and K in the coordinate @p covector . x, whose scale drops out.
  template <int dim>
  double
  NodalValues<dim>::streamline_parameter_along(const Tensor<1, dim>          &covector,
                                               const SymmetricTensor<2, dim> &K,
                                               const Tensor<1, dim>          &beta) const
  {
    AssertThrow(n_dofs() > 0, ExcInput("These values are on no cell yet: call reinit()."));
    if (covector.norm_square() == 0)
      return 0;
    const Tensor<1, dim> direction = covector / covector.norm();
    const auto [last, first] =
      std::minmax_element(X.begin(), X.end(), [&](const auto &a, const auto &b) {
        return a * direction < b * direction;
      });
    const double h = (*first - *last) * direction, speed = beta * direction;
    const double peclet = speed * h / (2 * (direction * (K * direction)));
    return h / (2 * speed) * (peclet < 1e-3 ? peclet / 3 : 1 / std::tanh(peclet) - 1 / peclet);
  }

  template <int dim>
  void
  NodalValues<dim>::add_moment_matrix(const double factor, FullMatrix<double> &matrix) const
  {
    prepare_sum(matrix, n_dofs());
    for (Index v = 0; v < n_dofs(); ++v)
      {
        const Tensor<1, dim> test = factor * cell().measure() * (inertia() * G[v]);
        for (Index w = 0; w < n_dofs(); ++w)
          matrix(v, w) += test * G[w];
      }
  }

  template <int dim>
  void
  NodalValues<dim>::add_mass_matrix(const double factor, FullMatrix<double> &matrix) const
  {
    prepare_sum(matrix, n_dofs());
    const double mass = factor * cell().measure();
    for (Index v = 0; v < n_dofs(); ++v)
      for (Index w = 0; w < n_dofs(); ++w)
        matrix(v, w) += mass * weight(v) * weight(w);
    add_residual_product(mass / n_dofs(), matrix);
  }

  template <int dim>
  void
  NodalValues<dim>::add_residual_product(const double factor, FullMatrix<double> &matrix) const
  {
    thread_local std::vector<double> weights;
    weights.assign(n_dofs(), factor);
    internal::add_residual_product(X, G, weights, matrix);
    const Index   n       = n_dofs();
    const double  mean    = factor / n;
    double *const entries = &matrix(0, 0);
    for (Index i = 0; i < n * n; ++i)
      entries[i] -= mean;
  }

  template class NodalValues<2>;
  template class NodalValues<3>;
} // namespace MFD
