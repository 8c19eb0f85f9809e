#include "barrier_matrix.h"

namespace MFD::internal
{
  namespace
  {
    /// The barrier at one mode, and what it needs to know of the face.
    struct ModeBarrier : Barrier
    {
      /// The two-point transmissibility h from the centroid to the face.
      double transmissibility = 0, area = 0;
    };

    /// Faces without area get no barrier.
    template <int dim>
    std::vector<ModeBarrier>
    by_mode(const MixedValues<dim>         &values,
            const SymmetricTensor<2, dim>  &K,
            const ArrayView<const Barrier> &barriers)
    {
      const CellAccessor<dim> cell    = values.cell();
      double                  surface = 0;
      for (Index i = 0; i < values.n_dofs(); ++i)
        surface += values.one(i) * values.gradient(i).norm() * cell.measure();

      std::vector<ModeBarrier> modes(values.n_dofs());
      for (Index f = 0, end = 0; f < barriers.size(); ++f)
        {
          const Index begin       = end;
          double      conductance = 0, height = 0;
          for (; end < modes.size() && values.face(end) == cell.face_index(f); ++end)
            {
              conductance += cell.measure() * (values.gradient(end) * K * values.gradient(end));
              height += values.gradient(end) * values.moment(end);
            }
          if (conductance == 0)
            continue;
          // The centroid may see a face edge-on, so its cone gets at least this share of a mean
          // one.
          constexpr double least_height = 1e-2;
          const double     area         = cell.mesh().face_measure(cell.face_index(f));
          std::fill(
            modes.begin() + begin,
            modes.begin() + end,
            ModeBarrier{barriers[f],
                        conductance / std::max(std::abs(height), least_height * area / surface),
                        area});
        }
      return modes;
    }

    /// Adds a @p resistance, which may be negative or infinite, to the diagonal of W^-1 at @p mode.
    void
    put_in_series(const Index mode, const double resistance, FullMatrix<double> &W)
    {
      if (resistance == 0)
        return;
      const double              conductance = 1 / resistance, sum = W(mode, mode) + conductance;
      const std::vector<double> row(&W(mode, 0), &W(mode, 0) + W.n());
      for (Index i = 0; i < W.m(); ++i)
        for (Index j = 0; j < W.n(); ++j)
          W(i, j) -= row[i] * row[j] / sum;
      for (Index i = 0; i < W.m(); ++i) // the formula above, rearranged so that nothing cancels
        W(i, mode) = W(mode, i) = row[i] * (conductance / sum);
    }

    /// The largest multiplier m for which W stays safely definite with (1 / m - 1) / h in series on
    /// any faces. It needs the largest eigenvalue of A = h^-1/2 W h^-1/2, which is at most the root
    /// of the Frobenius norm of A^2.
    double
    largest_multiplier_in_series(const std::vector<ModeBarrier> &modes, const FullMatrix<double> &W)
    {
      const Index        n = modes.size();
      FullMatrix<double> A(n);
      for (Index i = 0; i < n; ++i)
        for (Index j = 0; j < n; ++j)
          if (modes[i].transmissibility > 0 && modes[j].transmissibility > 0)
            A(i, j) = W(i, j) /
                      (std::sqrt(modes[i].transmissibility) * std::sqrt(modes[j].transmissibility));
      double norm_square = 0;
      for (Index i = 0; i < n; ++i)
        for (Index j = 0; j < n; ++j)
          norm_square += std::pow(std::inner_product(&A(i, 0), &A(i, 0) + n, &A(j, 0), 0.), 2);
      // This leaves each flux at least a tenth of its resistance.
      constexpr double removable_share = 0.9;
      return 1 / (1 - removable_share / std::max(std::pow(norm_square, 0.25), 1.));
    }

    /// Whether W - @p two_point is positive semidefinite, to rounding.
    bool
    is_at_least(const FullMatrix<double> &two_point, FullMatrix<double> W)
    {
      constexpr double rounding = 1e-4;
      W.add(rounding - 1, two_point);
      return factorize(W);
    }

    /**
     * Applies the multipliers above 1. As far as W stays definite they are negative resistances in
     * series, which is exact, and can only raise a flow. The rest, a factor L on each face, is
     * added to the two-point part of W as a conductance. The other part, X, vanishes on linear
     * functions, and becomes L X L, which vanishes where the drops to the faces are L times
     * smaller.
     */
    template <int dim>
    void
    add_large_multipliers(const MixedValues<dim>         &values,
                          const SymmetricTensor<2, dim>  &K,
                          const std::vector<ModeBarrier> &modes,
                          FullMatrix<double>             &W)
    {
      const Index        n         = modes.size();
      const double       in_series = largest_multiplier_in_series(modes, W);
      FullMatrix<double> two_point;
      values.inverse_mass_matrix(K, two_point, TwoPointStabilization<dim>());
      const bool          has_other_part = is_at_least(two_point, W);
      std::vector<double> L(n, 1.);
      for (Index i = 0; i < n; ++i)
        if (const double multiplier = modes[i].multiplier; multiplier > 1)
          {
            const double resistance =
              (1 / std::min(multiplier, in_series) - 1) / modes[i].transmissibility;
            put_in_series(i, resistance, W);
            if (has_other_part)
              put_in_series(i, resistance, two_point);
            L[i] = std::max(multiplier / in_series, 1.);
          }

      // Beyond this factor L X L would round the other faces' entries away, so it is scaled down.
      constexpr double largest_factor = 1e3;
      const double     scale = std::min(largest_factor / *std::max_element(L.begin(), L.end()), 1.);
      for (Index i = 0; i < n; ++i)
        {
          for (Index j = 0; j < n && has_other_part; ++j)
            W(i, j) += (scale * L[i] * L[j] - 1) * (W(i, j) - two_point(i, j));
          W(i, i) += (L[i] - 1) * in_series * modes[i].transmissibility;
        }
    }
  } // namespace

  template <int dim>
  void
  add_barriers(const MixedValues<dim>         &values,
               const SymmetricTensor<2, dim>  &K,
               const ArrayView<const Barrier> &barriers,
               FullMatrix<double>             &W)
  {
    for (const Barrier &barrier : barriers)
      AssertThrow(barrier.is_valid(),
                  ExcInput("A barrier has the resistance ",
                           barrier.resistance,
                           " and the multiplier ",
                           barrier.multiplier,
                           "."));
    const std::vector<ModeBarrier> modes = by_mode(values, K, barriers);
    if (std::any_of(
          modes.begin(), modes.end(), [](const Barrier &mode) { return mode.multiplier > 1; }))
      add_large_multipliers(values, K, modes, W);
    for (Index i = 0; i < modes.size(); ++i)
      if (const ModeBarrier &mode = modes[i]; !mode.is_absent())
        put_in_series(i,
                      0.5 * mode.resistance / mode.area +
                        std::max(1 / mode.multiplier - 1, 0.) / mode.transmissibility,
                      W);
  }

#define INSTANTIATE(dim)                                       \
  template void add_barriers(const MixedValues<dim> &,         \
                             const SymmetricTensor<2, dim> &,  \
                             const ArrayView<const Barrier> &, \
                             FullMatrix<double> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
