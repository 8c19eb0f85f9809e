#include <mfdeal/local/static_condensation.h>

#include "barrier_matrix.h"

namespace MFD
{
  template <int dim>
  void
  StaticCondensation<dim>::reinit(const DoFCellAccessor<dim>    &cell,
                                  const SymmetricTensor<2, dim> &K,
                                  const double                   reaction,
                                  const Stabilization<dim>      &stabilization)
  {
    mixed.reinit(cell);
    mixed.inverse_mass_matrix(K, W, stabilization);
    resistivity.reset();
    eliminate_value(reaction);
  }

  template <int dim>
  void
  StaticCondensation<dim>::reinit(const DoFCellAccessor<dim>     &cell,
                                  const SymmetricTensor<2, dim>  &K,
                                  const double                    reaction,
                                  const Stabilization<dim>       &stabilization,
                                  const ArrayView<const Barrier> &barriers)
  {
    AssertThrow(
      barriers.size() == cell.n_faces(),
      ExcInput(
        "There are ", barriers.size(), " barriers for a cell with ", cell.n_faces(), " faces."));
    mixed.reinit(cell);
    mixed.inverse_mass_matrix(K, W, stabilization);
    internal::add_barriers(mixed, K, barriers, W);
    resistivity = dealii::invert(K);
    eliminate_value(reaction);
  }

  template <int dim>
  void
  StaticCondensation<dim>::eliminate_value(const double reaction)
  {
    AssertThrow(reaction >= 0, ExcInput("The reaction must not be negative."));
    a.assign(mixed.n_dofs(), 0.);
    for (Index j = 0; j < a.size(); ++j)
      if (mixed.one(j) != 0)
        for (Index i = 0; i < a.size(); ++i)
          a[i] += W(j, i);
    d = absorption = reaction * mixed.cell().measure();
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
    Index open = 0;
    while (resistivity && open + 1 < n && (mixed.one(open) == 0 || W(open, open) == 0))
      ++open;
    const double level = face_values[open];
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
    if (resistivity)
      {
        Tensor<1, dim> flux;
        for (Index i = 0; i < n; ++i)
          flux += outflows[i] * mixed.moment(i);
        gradient = *resistivity * flux / -mixed.cell().measure();
      }
    return {level + rise, gradient, outflows};
  }

  template class StaticCondensation<2>;
  template class StaticCondensation<3>;
} // namespace MFD
