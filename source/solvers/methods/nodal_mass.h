#pragma once

#include <mfdeal/local/nodal_values.h>

namespace MFD::internal
{
  /**
   * The nodal method's mass matrix on one cell, over the cell's measure, without its part omega
   * omega^T. What is left acts on the variation of u within the cell, and has zero row sums.
   *
   * It is a blend of two forms. The consistent one is D^T D / n + m G J G^T, where the weight m of
   * the moments is at most 1. The lumped one is diag(w) - w w^T / sum(w), where w is the positive
   * part of omega; it makes the whole matrix diagonal, unless a weight is negative.
   */
  template <int dim>
  class VariationMass
  {
  public:
    /// The cell has this @p inertia, which the @p values would take long to find again.
    VariationMass(const NodalValues<dim>        &values,
                  const SymmetricTensor<2, dim> &inertia,
                  const double                   moment_weight,
                  const double                   lumping)
      : values(values)
      , inertia(inertia)
      , moment_weight(moment_weight)
      , lumping(lumping)
    {
    }

    /// Adds @p factor times the matrix to @p matrix.
    void
    add_to(const double factor, FullMatrix<double> &matrix) const
    {
      const Index n = values.n_dofs();
      values.add_residual_product((1 - lumping) * factor / n, matrix);
      if (moment_weight > 0)
        values.add_moment_matrix((1 - lumping) * moment_weight * factor / values.cell().measure(),
                                 matrix);
      if (lumping == 0)
        return;
      double total = 0;
      for (Index v = 0; v < n; ++v)
        total += positive_weight(v);
      for (Index v = 0; v < n; ++v)
        for (Index w = 0; w < n; ++w)
          matrix(v, w) +=
            lumping * factor * positive_weight(v) * ((v == w ? 1 : 0) - positive_weight(w) / total);
    }

    /// Adds @p factor times its product with the vertex values @p u to @p result, in O(n).
    void
    vmult_add(const double               factor,
              const std::vector<double> &u,
              dealii::Vector<double>    &result) const
    {
      const Index    n    = values.n_dofs();
      double         mean = 0;
      Tensor<1, dim> gradient, spread;
      for (Index v = 0; v < n; ++v)
        {
          mean += u[v];
          gradient += u[v] * values.gradient(v);
        }
      mean /= n;
      const double consistent = (1 - lumping) * factor;
      for (Index v = 0; v < n && lumping < 1; ++v)
        {
          const double missed = (u[v] - mean - values.offset(v) * gradient) / n;
          result[v] += consistent * missed;
          spread -= missed * values.offset(v);
        }
      if (moment_weight > 0 && lumping < 1)
        spread += moment_weight * (inertia * gradient);
      for (Index v = 0; v < n; ++v)
        result[v] += consistent * (values.gradient(v) * spread);
      if (lumping > 0)
        add_lumped(
          lumping * factor, [&](const Index v) { return u[v]; }, result);
    }

    /// Adds to a load what lumping changes in it, for a density with this first @p moment. So a
    /// solution that is linear in space stays exact.
    void
    lump_load(const Tensor<1, dim> &moment, dealii::Vector<double> &load) const
    {
      const Tensor<1, dim> slope = dealii::invert(inertia) * moment;
      add_lumped(
        lumping, [&](const Index v) { return values.offset(v) * slope; }, load);
      for (Index v = 0; v < values.n_dofs(); ++v)
        load[v] -= lumping * moment_weight * (values.gradient(v) * moment);
    }

  private:
    double
    positive_weight(const Index v) const
    {
      return std::max(values.weight(v), 0.);
    }

    template <typename Function>
    void
    add_lumped(const double factor, const Function &u_at, dealii::Vector<double> &result) const
    {
      double sum = 0, total = 0;
      for (Index v = 0; v < values.n_dofs(); ++v)
        {
          sum += positive_weight(v) * u_at(v);
          total += positive_weight(v);
        }
      for (Index v = 0; v < values.n_dofs(); ++v)
        result[v] += factor * positive_weight(v) * (u_at(v) - sum / total);
    }

    const NodalValues<dim>        &values;
    const SymmetricTensor<2, dim> &inertia;
    double                         moment_weight, lumping;
  };

  /// The time, per storage, for which the consistent form lets u undershoot beside a jump by more
  /// than 1.5%, in a cell with this @p inertia and @p K. It is 0.44 h^2 / k, where h^2 / k is taken
  /// in the direction in which it is largest.
  template <int dim>
  double
  undershoot_time(const SymmetricTensor<2, dim> &inertia, const SymmetricTensor<2, dim> &K)
  {
    // On a box, the eigenvalues of K^-1 J are h^2 / (12 k). Their Euclidean norm bounds the
    // largest.
    const Tensor<2, dim> times = Tensor<2, dim>(dealii::invert(K)) * Tensor<2, dim>(inertia);
    return 0.44 * 12 * std::sqrt(dealii::trace(times * times));
  }
} // namespace MFD::internal
