#include "quadratic_energy.h"

#include "base/vectorize.h"
#include "quadratics.h"

// With y the vertices in the coordinates in which the cell's inertia is the identity, and B_k an
// orthonormal basis of the symmetric matrices:
//
//     Q = D [y . B_k y / 2]      what the linear fit misses of each quadratic
//     T = Q^T D
//     A_kl = tr(B_k K B_l)       the quadratics' true energy
//     S = w (D^T D - T^T P),  P = (Q^T Q + (s A + surcharge) / w)^-1 T
//
// That is the least of p . (s A + surcharge) p + w |D u - Q p|^2 over all quadratics p. So a
// quadratic never costs the weight w, which on thin cells is that of the strong direction.
namespace MFD::internal
{
  namespace
  {
    using namespace Quadratics;

    /// The share of its true energy that a quadratic gets. With 1 the method would be like Q1,
    /// which is too stiff on sheared cells.
    constexpr double quadratic_share = 0.16;

    /// Keeps the fit regular where K is all but zero along an axis.
    constexpr double regularization = 1e-12;

    /// The rows of a matrix with one column per vertex, padded with zeros to whole Lanes.
    template <std::size_t n_rows, typename Row>
    using Rows = std::array<Row, n_rows>;

    /// Sets @p row to entries_at(v), four at a time.
    template <typename Row, typename Function>
    void
    assign(Row &row, const Function &entries_at)
    {
      for (std::size_t v = 0; v < row.size(); v += 4)
        store_lanes(entries_at(v), &row[v]);
    }

    template <typename Row>
    Lanes
    at(const Row &row, const std::size_t v)
    {
      return load_lanes(&row[v]);
    }

    template <typename Row>
    double
    dot(const Row &a, const Row &b)
    {
      Lanes sums = at(a, 0) * at(b, 0);
      for (std::size_t v = 4; v < a.size(); v += 4)
        sums += at(a, v) * at(b, v);
      return sum_lanes(sums);
    }

    /// The sum of the @p rows at place @p v, each times its factor.
    template <std::size_t n_rows, typename Factors, typename Row>
    Lanes
    combination(const Factors &factors, const Rows<n_rows, Row> &rows, const std::size_t v)
    {
      Lanes sum = factors[0] * at(rows[0], v);
#pragma GCC unroll 6
      for (std::size_t k = 1; k < n_rows; ++k)
        sum += factors[k] * at(rows[k], v);
      return sum;
    }

    template <std::size_t n_rows, typename Row>
    std::array<double, n_rows>
    column(const Rows<n_rows, Row> &rows, const std::size_t v)
    {
      std::array<double, n_rows> entries;
#pragma GCC unroll 6
      for (std::size_t k = 0; k < n_rows; ++k)
        entries[k] = rows[k][v];
      return entries;
    }

    /// The arrays of one cell. With a Row of fixed size, the compiler unrolls the loops.
    template <int dim, typename Row>
    struct Kernel
    {
      static constexpr unsigned int m = n_quadratics<dim>;

      /// Sets Q, and T, which has no mean to lose.
      void
      find_residuals(const Tensor<2, dim> &whitening, const std::size_t n)
      {
        Rows<dim, Row> &y = Z;
        for (unsigned int d = 0; d < dim; ++d)
          assign(y[d], [&](const std::size_t v) { return combination(whitening[d], X, v); });
#pragma GCC unroll 6
        for (unsigned int k = 0; k < m; ++k)
          {
            assign(Q[k], [&](const std::size_t v) {
              return scale<dim>(k) * at(y[axes<dim>[k][0]], v) * at(y[axes<dim>[k][1]], v);
            });
            const double            mean = dot(Q[k], one) * (1. / n);
            std::array<double, dim> slope;
            for (unsigned int d = 0; d < dim; ++d)
              slope[d] = dot(Q[k], G[d]);
            assign(Q[k], [&](const std::size_t v) {
              return at(Q[k], v) - mean * at(one, v) - combination(slope, X, v);
            });
          }
        for (unsigned int k = 0; k < m; ++k)
          {
            std::array<double, dim> moment;
            for (unsigned int d = 0; d < dim; ++d)
              moment[d] = dot(Q[k], X[d]);
            assign(T[k],
                   [&](const std::size_t v) { return at(Q[k], v) - combination(moment, G, v); });
          }
      }

      /// Eliminates in T and sets P, so that T^T P is as above. Here @p K is divided by w.
      void
      fit(const Tensor<2, dim> &K)
      {
        Square<dim> seen, H;
#pragma GCC unroll 6
        for (unsigned int k = 0; k < m; ++k)
#pragma GCC unroll 6
          for (unsigned int l = 0; l <= k; ++l)
            {
              seen[k][l] = seen[l][k] = dot(Q[k], Q[l]);
              H[k][l]                 = H[l][k] =
                seen[k][l] + quadratic_share * true_energy(K, k, l) + (k == l ? regularization : 0);
            }
        add_surcharge(K, seen, H);
#pragma GCC unroll 6
        for (unsigned int k = 0; k < m; ++k)
          {
            const double inverse = 1 / H[k][k];
            assign(P[k], [&](const std::size_t v) { return inverse * at(T[k], v); });
#pragma GCC unroll 6
            for (unsigned int l = k + 1; l < m; ++l)
              {
                assign(T[l],
                       [&](const std::size_t v) { return at(T[l], v) - H[l][k] * at(P[k], v); });
#pragma GCC unroll 6
                for (unsigned int j = k + 1; j <= l; ++j)
                  H[l][j] -= H[l][k] * H[j][k] * inverse;
              }
          }
      }

      /// The padding of X, G and `one` must be zero.
      void
      add_to(const NodalValues<dim>        &values,
             const std::size_t              n,
             const SymmetricTensor<2, dim> &diffusion,
             double *__restrict const matrix)
      {
        for (std::size_t v = 0; v < n; ++v)
          {
            one[v] = 1;
            for (unsigned int d = 0; d < dim; ++d)
              {
                X[d][v] = values.offset(v)[d];
                G[d][v] = values.gradient(v)[d];
              }
          }
        const Tensor<2, dim> whitening = inverse_cholesky_factor(values.inertia());
        const Tensor<2, dim> K =
          whitening * Tensor<2, dim>(diffusion) * dealii::transpose(whitening);
        find_residuals(whitening, n);
        const double mean_K      = dealii::trace(K) / (dim * n),
                     rest_weight = values.cell().measure() * mean_K;
        fit(K * (1 / mean_K));

        // D^T D = I - 1 1^T / n + Z G^T + G Z^T, with Z = G X^T X / 2 - X.
        for (unsigned int d = 0; d < dim; ++d)
          {
            std::array<double, dim> half_moment;
            for (unsigned int e = 0; e < dim; ++e)
              half_moment[e] = 0.5 * dot(X[d], X[e]);
            assign(Z[d], [&](const std::size_t v) {
              return combination(half_moment, G, v) - at(X[d], v);
            });
          }
        for (std::size_t v = 0; v < n; ++v)
          {
            const auto z = column(Z, v), g = column(G, v);
            const auto p = column(P, v);
            for (std::size_t w = 0; w < n; w += 4)
              {
                double *const to   = matrix + v * n + w;
                const Lanes   term = rest_weight * ((combination(z, G, w) + combination(g, Z, w)) -
                                                  (combination(p, T, w) + 1. / n));
                if (w + 4 <= n)
                  store_lanes(load_lanes(to) + term, to);
                else
                  for (std::size_t k = 0; w + k < n; ++k)
                    to[k] += term[k];
              }
            matrix[v * n + v] += rest_weight;
          }
      }

      Rows<dim, Row> X, G, Z;
      Rows<m, Row>   Q, T, P;
      Row            one;
    };

    template <int dim>
    MFDEAL_WIDE_VECTORS void
    add_on_cube(const NodalValues<dim>        &values,
                const SymmetricTensor<2, dim> &K,
                double *__restrict const matrix)
    {
      constexpr std::size_t              n = 1U << unsigned(dim);
      Kernel<dim, std::array<double, n>> kernel;
      kernel.add_to(values, n, K, matrix);
    }

    template <int dim>
    MFDEAL_WIDE_VECTORS void
    add_on_any_cell(const NodalValues<dim>        &values,
                    const SymmetricTensor<2, dim> &K,
                    double *__restrict const matrix,
                    Kernel<dim, std::vector<double>> &kernel)
    {
      kernel.add_to(values, values.n_dofs(), K, matrix);
    }
  } // namespace

  template <int dim>
  void
  add_quadratic_energy(const NodalValues<dim>        &values,
                       const SymmetricTensor<2, dim> &K,
                       FullMatrix<double>            &matrix)
  {
    const unsigned int n = values.n_dofs();
    prepare_sum(matrix, n);
    if (n == 1U << unsigned(dim))
      return add_on_cube(values, K, &matrix(0, 0));
    thread_local Kernel<dim, std::vector<double>> kernel;
    kernel.one.assign((n + 3) / 4 * 4, 0.);
    for (auto *rows : {&kernel.X, &kernel.G, &kernel.Z})
      rows->fill(kernel.one);
    for (auto *rows : {&kernel.Q, &kernel.T, &kernel.P})
      rows->fill(kernel.one);
    add_on_any_cell(values, K, &matrix(0, 0), kernel);
  }

  template void
  add_quadratic_energy(const NodalValues<2> &, const SymmetricTensor<2, 2> &, FullMatrix<double> &);
  template void
  add_quadratic_energy(const NodalValues<3> &, const SymmetricTensor<2, 3> &, FullMatrix<double> &);
} // namespace MFD::internal
