#include "quadratic_energy.h"

// With y the vertices in the coordinates in which the cell's inertia is the identity, and B_k an
// orthonormal basis of the symmetric matrices:
//
//     Q = D [y . B_k y / 2]      what the linear fit misses of each quadratic
//     T = Q^T D
//     P = (Q^T Q + mu I)^-1 T    the quadratic that explains the residual
//     r = D - Q P                what is left, with r^T r = D^T D - P^T (T + mu P)
//     A_kl = tr(B_k K B_l)       the quadratics' true energy
namespace MFD::internal
{
  namespace
  {
    /// The share of its true energy that a quadratic gets. With 1 the method would be like Q1,
    /// which is too stiff on sheared cells; below 0.15 the gradients on warped cells suffer.
    constexpr double quadratic_share = 0.16;

    /// Times the number of vertices, this is mu. It keeps out quadratics that the vertices barely
    /// see.
    constexpr double regularization = 0.02;

    /// The number of the B_k: first the squares, then the products.
    template <int dim>
    constexpr unsigned int n_quadratics = dim *(dim + 1) / 2;

    /// The two axes of each B_k.
    template <int dim>
    constexpr std::array<std::array<unsigned int, 2>, 6> axes = {
      {{0, 0}, {1, 1}, {dim == 2 ? 0 : 2, dim - 1}, {0, 1}, {0, 2}, {1, 2}}};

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

      /// Solves (Q^T Q + mu I) P = T by Gauss-Jordan elimination.
      void
      fit(const double mu)
      {
        std::array<std::array<double, m>, m> H;
#pragma GCC unroll 6
        for (unsigned int k = 0; k < m; ++k)
#pragma GCC unroll 6
          for (unsigned int l = 0; l <= k; ++l)
            H[k][l] = H[l][k] = dot(Q[k], Q[l]) + (k == l ? mu : 0);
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
              Q[k][v] = (k < dim ? 0.5 : M_SQRT1_2) * y[axes<dim>[k][0]] * y[axes<dim>[k][1]];
          }
        project(Q, G, X);
        T = Q;
        project(T, X, G);
        const double mu = regularization * n, rest_weight = dealii::trace(K) / (dim * n);
        fit(mu);

        // T becomes quadratic_share A P - rest_weight (T + mu P), so that P^T T is all but the D^T
        // D.
#pragma GCC unroll 6
        for (unsigned int k = 0; k < m; ++k)
          {
            for (std::size_t v = 0; v < n; ++v)
              T[k][v] = -rest_weight * (T[k][v] + mu * P[k][v]);
#pragma GCC unroll 6
            for (unsigned int l = 0; l < m; ++l)
              {
                const auto [a, b]   = axes<dim>[k];
                const auto [c, d]   = axes<dim>[l];
                const double energy = (b == c ? K[a][d] : 0) + (b == d ? K[a][c] : 0) +
                                      (a == c ? K[b][d] : 0) + (a == d ? K[b][c] : 0);
                if (a == c || a == d || b == c || b == d)
                  add(quadratic_share * (k < dim ? 0.5 : M_SQRT1_2) * (l < dim ? 0.5 : M_SQRT1_2) *
                        energy,
                      P[l],
                      T[k]);
              }
          }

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
              add(P[k][v], T[k], row);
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
