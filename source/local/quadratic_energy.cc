#include "quadratic_energy.h"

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

    /// The rows of a matrix with one column per vertex.
    template <std::size_t n_rows, typename Row>
    using Rows = std::array<Row, n_rows>;

    template <typename Row>
    double
    dot(const Row &a, const Row &b)
    {
      double sum = 0;
      for (std::size_t v = 0; v < a.size(); ++v)
        sum += a[v] * b[v];
      return sum;
    }

    /// Sums in a tree, which the compiler may vectorize.
    double
    dot(const std::array<double, 8> &a, const std::array<double, 8> &b)
    {
      std::array<double, 4> sums;
      for (std::size_t v = 0; v < 4; ++v)
        sums[v] = a[v] * b[v] + a[v + 4] * b[v + 4];
      return (sums[0] + sums[2]) + (sums[1] + sums[3]);
    }

    template <typename Row>
    void
    add(const double factor, const Row &term, Row &sum)
    {
      for (std::size_t v = 0; v < sum.size(); ++v)
        sum[v] += factor * term[v];
    }

    /// The arrays of one cell. With a Row of fixed size, the compiler unrolls and vectorizes all
    /// loops.
    template <int dim, typename Row>
    struct Kernel
    {
      static constexpr unsigned int m = n_quadratics<dim>;

      /// Takes from each row its mean and, for each axis, (its product with @p from) times @p
      /// along.
      static void
      project(Rows<m, Row> &rows, const Rows<dim, Row> &from, const Rows<dim, Row> &along)
      {
        for (Row &row : rows)
          {
            const double   mean = std::accumulate(row.begin(), row.end(), 0.) / row.size();
            Tensor<1, dim> slope;
            for (unsigned int d = 0; d < dim; ++d)
              slope[d] = dot(row, from[d]);
            for (std::size_t v = 0; v < row.size(); ++v)
              {
                row[v] -= mean;
                for (unsigned int d = 0; d < dim; ++d)
                  row[v] -= slope[d] * along[d][v];
              }
          }
      }

      /// Solves for P, where @p K is divided by w, by Gauss-Jordan elimination.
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
        P = T;
#pragma GCC unroll 6
        for (unsigned int k = 0; k < m; ++k)
          {
            const double inverse = 1 / H[k][k];
            for (double &entry : P[k])
              entry *= inverse;
            for (double &entry : H[k])
              entry *= inverse;
#pragma GCC unroll 6
            for (unsigned int l = 0; l < m; ++l)
              if (const double factor = -H[l][k]; l != k)
                {
                  add(factor, P[k], P[l]);
                  add(factor, H[k], H[l]);
                }
          }
      }

      void
      add_to(const NodalValues<dim>        &values,
             const SymmetricTensor<2, dim> &diffusion,
             double *__restrict const matrix)
      {
        const std::size_t    n         = X[0].size();
        const Tensor<2, dim> whitening = inverse_cholesky_factor(values.inertia());
        const Tensor<2, dim> K = values.cell().measure() * whitening * Tensor<2, dim>(diffusion) *
                                 dealii::transpose(whitening);
        for (std::size_t v = 0; v < n; ++v)
          {
            const Tensor<1, dim> y = whitening * values.offset(v);
            for (unsigned int d = 0; d < dim; ++d)
              {
                X[d][v] = values.offset(v)[d];
                G[d][v] = values.gradient(v)[d];
              }
#pragma GCC unroll 6
            for (unsigned int k = 0; k < m; ++k)
              Q[k][v] = scale<dim>(k) * y[axes<dim>[k][0]] * y[axes<dim>[k][1]];
          }
        project(Q, G, X);
        T = Q;
        project(T, X, G);
        const double rest_weight = dealii::trace(K) / (dim * n);
        fit(K / rest_weight);

        // D^T D = I - 1 1^T / n + Z G^T + G Z^T, with Z = G X^T X / 2 - X.
        for (unsigned int d = 0; d < dim; ++d)
          {
            for (std::size_t v = 0; v < n; ++v)
              Z[d][v] = -rest_weight * X[d][v];
            for (unsigned int e = 0; e < dim; ++e)
              add(0.5 * rest_weight * dot(X[d], X[e]), G[e], Z[d]);
          }
        for (std::size_t v = 0; v < n; ++v)
          {
            std::fill(row.begin(), row.end(), -rest_weight / n);
#pragma GCC unroll 6
            for (unsigned int k = 0; k < m; ++k)
              add(-rest_weight * P[k][v], T[k], row);
            for (unsigned int d = 0; d < dim; ++d)
              {
                add(Z[d][v], G[d], row);
                add(G[d][v], Z[d], row);
              }
            for (std::size_t w = 0; w < n; ++w)
              matrix[v * n + w] += row[w];
            matrix[v * n + v] += rest_weight;
          }
      }

      Rows<dim, Row> X, G, Z;
      Rows<m, Row>   Q, T, P;
      Row            row;
    };

    /// Hexahedra are the common case, so they get wider vectors where the processor has them.
    template <int dim>
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
    [[gnu::flatten, gnu::target_clones("avx2", "default")]]
#endif
    void
    add_on_cube(const NodalValues<dim>        &values,
                const SymmetricTensor<2, dim> &K,
                double *__restrict const matrix)
    {
      Kernel<dim, std::array<double, 1U << unsigned(dim)>> kernel;
      kernel.add_to(values, K, matrix);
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
    kernel.row.resize(n);
    for (auto *rows : {&kernel.X, &kernel.G, &kernel.Z})
      rows->fill(kernel.row);
    kernel.Q.fill(kernel.row);
    kernel.add_to(values, K, &matrix(0, 0));
  }

  template void
  add_quadratic_energy(const NodalValues<2> &, const SymmetricTensor<2, 2> &, FullMatrix<double> &);
  template void
  add_quadratic_energy(const NodalValues<3> &, const SymmetricTensor<2, 3> &, FullMatrix<double> &);
} // namespace MFD::internal
