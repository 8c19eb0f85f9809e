#include "barrier_matrix.h"

#include "base/eigen.h"

namespace MFD::internal
{
  namespace
  {
    /// The barrier at one mode, and what it needs to know of the face.
    struct ModeBarrier : Barrier
    {
      /// The two-point transmissibility h from the centroid to the face.
      double transmissibility = 0, area = 0;

      /// The cell's half of the barrier, unless that raises the flow.
      double
      series_resistance() const
      {
        return is_absent() ?
                 0 :
                 0.5 * resistance / area + std::max(1 / multiplier - 1, 0.) / transmissibility;
      }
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

    /// Adds a @p resistance, which may be infinite, to the diagonal of W^-1 at @p mode.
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

    /// 1 on a box, where the two-point stabilization gives each mode its transmissibility, and 0 on
    /// a cell that is far from one.
    template <int dim>
    double
    likeness_to_box(const MixedValues<dim>         &values,
                    const SymmetricTensor<2, dim>  &K,
                    const std::vector<ModeBarrier> &modes)
    {
      // Beyond this, raise_by_face() would begin to give the sides' energy to the top of a thin
      // cell.
      constexpr double   most_deviation = 0.2;
      FullMatrix<double> two_point;
      values.inverse_mass_matrix(K, two_point, TwoPointStabilization<dim>());
      double deviation = 0;
      for (Index i = 0; i < modes.size(); ++i)
        if (modes[i].transmissibility > 0)
          deviation =
            std::max(deviation, std::abs(two_point(i, i) / modes[i].transmissibility - 1));
      return std::max(1 - deviation / most_deviation, 0.);
    }

    /// Splits W into one square c_i c_i^T for each mode, with c = h^1/2 (h^-1/2 W h^-1/2)^1/2, and
    /// adds this @p share of what the multipliers above 1 make of them. On boxes that gives a
    /// reservoir simulator's flows.
    void
    raise_by_face(const std::vector<ModeBarrier> &modes, const double share, FullMatrix<double> &W)
    {
      const Index         n = modes.size();
      std::vector<double> roots(n);
      for (Index i = 0; i < n; ++i)
        roots[i] = std::sqrt(modes[i].transmissibility);
      FullMatrix<double> scaled(n);
      for (Index i = 0; i < n; ++i)
        for (Index j = 0; j < n; ++j)
          scaled(i, j) = roots[i] > 0 && roots[j] > 0 ? W(i, j) / (roots[i] * roots[j]) : 0;
      const FullMatrix<double> c =
        Eigenpairs(scaled).apply([](const double value) { return std::sqrt(std::max(value, 0.)); });
      for (Index k = 0; k < n; ++k)
        for (Index i = 0; i < n && modes[k].multiplier > 1; ++i)
          for (Index j = 0; j < n; ++j)
            W(i, j) +=
              share * (modes[k].multiplier - 1) * (roots[i] * c(k, i)) * (roots[j] * c(k, j));
    }

    /// Splits K^-1 among the modes, as they share the two-point resistance to a uniform flow, and
    /// divides each part by its multiplier if that is above 1. Adds this @p share of what K gains
    /// to the consistent part of W.
    template <int dim>
    void
    raise_diffusion(const MixedValues<dim>         &values,
                    const SymmetricTensor<2, dim>  &K,
                    const std::vector<ModeBarrier> &modes,
                    const double                    share,
                    FullMatrix<double>             &W)
    {
      // In these coordinates K is the identity.
      const Tensor<2, dim>        back = inverse_cholesky_factor(K) * Tensor<2, dim>(K);
      std::vector<Tensor<1, dim>> rows(modes.size());
      Tensor<2, dim>              whole, kept;
      for (Index i = 0; i < modes.size(); ++i)
        if (rows[i] = back * values.gradient(i); modes[i].transmissibility > 0)
          {
            const Tensor<2, dim> part =
              dealii::outer_product(rows[i], rows[i] / modes[i].transmissibility);
            whole += part;
            kept += part / std::max(modes[i].multiplier, 1.);
          }
      // The parts are whole^-1/2 part whole^-1/2, which sum to the identity. The shift keeps both
      // regular if no face looks along a zero of K.
      constexpr double     regularization = 1e-12;
      const Tensor<2, dim> shift =
        regularization * dealii::trace(kept) * Tensor<2, dim>(dealii::unit_symmetric_tensor<dim>());
      Tensor<2, dim> root;
      for (const auto &[value, vector] : dealii::eigenvectors(
             dealii::symmetrize(whole + shift), dealii::SymmetricTensorEigenvectorMethod::jacobi))
        root += std::sqrt(value) * dealii::outer_product(vector, vector);
      const Tensor<2, dim> half = inverse_cholesky_factor(dealii::symmetrize(kept + shift)) * root,
                           gain = share * values.cell().measure() *
                                  (dealii::transpose(half) * half -
                                   Tensor<2, dim>(dealii::unit_symmetric_tensor<dim>()));
      for (Index i = 0; i < modes.size(); ++i)
        for (Index j = 0; j < modes.size(); ++j)
          W(i, j) += rows[i] * gain * rows[j];
    }

    /// A negative resistance in series would make W indefinite. So the multipliers above 1 scale
    /// parts of W, which rises with each of them, and by no more than the greatest.
    template <int dim>
    void
    add_large_multipliers(const MixedValues<dim>         &values,
                          const SymmetricTensor<2, dim>  &K,
                          const std::vector<ModeBarrier> &modes,
                          FullMatrix<double>             &W)
    {
      const double likeness = likeness_to_box(values, K, modes);
      if (likeness > 0)
        raise_by_face(modes, likeness, W);
      if (likeness < 1)
        raise_diffusion(values, K, modes, 1 - likeness, W);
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
      check_barrier(barrier);
    const std::vector<ModeBarrier> modes = by_mode(values, K, barriers);
    if (std::any_of(
          modes.begin(), modes.end(), [](const Barrier &mode) { return mode.multiplier > 1; }))
      add_large_multipliers(values, K, modes, W);
    for (Index i = 0; i < modes.size(); ++i)
      put_in_series(i, modes[i].series_resistance(), W);
  }

  template <int dim>
  std::vector<double>
  series_resistances(const MixedValues<dim>         &values,
                     const SymmetricTensor<2, dim>  &K,
                     const ArrayView<const Barrier> &barriers)
  {
    std::vector<double> resistances;
    resistances.reserve(values.n_dofs());
    for (const ModeBarrier &mode : by_mode(values, K, barriers))
      resistances.push_back(mode.series_resistance());
    return resistances;
  }

  template <int dim>
  std::vector<double>
  two_point_resistances(const MixedValues<dim>         &values,
                        const SymmetricTensor<2, dim>  &K,
                        const ArrayView<const Barrier> &barriers)
  {
    std::vector<double> resistances;
    resistances.reserve(values.n_dofs());
    for (const ModeBarrier &mode : by_mode(values, K, barriers))
      resistances.push_back(mode.transmissibility > 0 ?
                              0.5 * mode.resistance / mode.area +
                                1 / (mode.multiplier * mode.transmissibility) :
                              HUGE_VAL);
    return resistances;
  }

#define INSTANTIATE(dim)                                                                          \
  template std::vector<double> two_point_resistances(                                             \
    const MixedValues<dim> &, const SymmetricTensor<2, dim> &, const ArrayView<const Barrier> &); \
  template std::vector<double> series_resistances(                                                \
    const MixedValues<dim> &, const SymmetricTensor<2, dim> &, const ArrayView<const Barrier> &); \
  template void add_barriers(const MixedValues<dim> &,                                            \
                             const SymmetricTensor<2, dim> &,                                     \
                             const ArrayView<const Barrier> &,                                    \
                             FullMatrix<double> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
