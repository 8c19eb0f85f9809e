#include <mfdeal/local/static_condensation.h>

namespace MFD
{
  template <int dim>
  void
  StaticCondensation<dim>::reinit(const DoFCellAccessor<dim>    &cell,
                                  const SymmetricTensor<2, dim> &K,
                                  const double                   reaction,
                                  const Stabilization<dim>      &stabilization)
  {
    AssertThrow(reaction >= 0, ExcInput("The reaction must not be negative."));
    mixed.reinit(cell);
    mixed.inverse_mass_matrix(K, W, stabilization);
    a.assign(mixed.n_dofs(), 0.);
    for (Index j = 0; j < a.size(); ++j)
      if (mixed.one(j) != 0)
        for (Index i = 0; i < a.size(); ++i)
          a[i] += W(j, i);
    d = absorption = reaction * cell.measure();
    for (Index i = 0; i < a.size(); ++i)
      d += mixed.one(i) * a[i];
  }

  template <int dim>
  void
  StaticCondensation<dim>::system_matrix(FullMatrix<double> &matrix) const
  {
    const Index n = a.size();
    AssertThrow(n > 0, ExcInput("This condensation is on no cell yet: call reinit()."));
    if (matrix.m() != n || matrix.n() != n)
      matrix.reinit(n, n, true);
    for (Index i = 0; i < n; ++i)
      {
        const double share = a[i] / d, *const from = &W(i, 0);
        double *const to = &matrix(i, 0);
        for (Index j = 0; j < n; ++j)
          to[j] = from[j] - share * a[j];
      }
  }

  template <int dim>
  void
  StaticCondensation<dim>::system_rhs(const double source, dealii::Vector<double> &rhs) const
  {
    const double factor = mixed.cell().measure() * source / d;
    if (rhs.size() != a.size())
      rhs.reinit(a.size(), true);
    for (Index i = 0; i < a.size(); ++i)
      rhs[i] = factor * a[i];
  }

  template <int dim>
  typename StaticCondensation<dim>::CellSolution
  StaticCondensation<dim>::recover(const ArrayView<const double> &face_values, const double source)
  {
    const double load = mixed.cell().measure() * source;
    const Index  n    = a.size();
    AssertThrow(
      face_values.size() == n,
      ExcInput("There are ", face_values.size(), " values for a cell with ", n, " face modes."));
    // Differences to one face's value keep their digits when u has a large offset.
    const double level = face_values[0];
    drops.resize(n);
    outflows.resize(n);
    for (Index i = 0; i < n; ++i)
      drops[i] = level * mixed.one(i) - face_values[i];
    const double rise =
      (load - absorption * level - std::inner_product(a.begin(), a.end(), drops.begin(), 0.)) / d;

    Tensor<1, dim> gradient;
    for (Index i = 0; i < n; ++i)
      {
        gradient -= drops[i] * mixed.gradient(i);
        outflows[i] = std::inner_product(drops.begin(), drops.end(), &W(i, 0), rise * a[i]);
      }
    return {level + rise, gradient, outflows};
  }

  template class StaticCondensation<2>;
  template class StaticCondensation<3>;
} // namespace MFD
