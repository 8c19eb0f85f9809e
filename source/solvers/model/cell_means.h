#pragma once

#include <mfdeal/solvers/problem.h>

#include "base/threads.h"
#include "grid/traversal.h"

namespace MFD::internal
{
  /// Throws unless the datum called @p name is finite in @p cell.
  template <int dim>
  void
  check_finite(const double value, const char *name, const CellAccessor<dim> &cell)
  {
    AssertThrow(std::isfinite(value),
                ExcInput("The ",
                         name,
                         " is not finite in cell ",
                         cell.mesh().global_index(cell.index()),
                         " at (",
                         cell.centroid(),
                         ")."));
  }

  /// Throws unless the datum called @p name is finite and not negative in @p cell.
  template <int dim>
  void
  check_not_negative(const double value, const char *name, const CellAccessor<dim> &cell)
  {
    check_finite(value, name, cell);
    AssertThrow(value >= 0,
                ExcInput("The ",
                         name,
                         " is negative in cell ",
                         cell.mesh().global_index(cell.index()),
                         " at (",
                         cell.centroid(),
                         ")."));
  }

  /// The checked means of a coefficient on the owned cells. A uniform one is stored once.
  template <typename T>
  class CellMeans
  {
  public:
    /// Zero.
    CellMeans() = default;

    explicit CellMeans(std::vector<T> means)
      : stride(1)
      , means(std::move(means))
    {
    }

    /// Collective. check(mean, fine_cell) throws at a bad value.
    template <int dim, typename Check>
    CellMeans(const Mesh<dim> &mesh, const Coefficient<dim, T> &coefficient, const Check &check)
      : stride(coefficient.is_uniform() ? 0 : 1)
      , means(stride == 0 ? std::min(mesh.n_cells(), 1U) : mesh.n_cells())
    {
      collectively(mesh.communicator(), [&] {
        for_each_range(means.size(), [&](const Index begin, const Index end) {
          CellQuadrature<dim> quadrature;
          for (Index c = begin; c < end; ++c)
            means[c] = coefficient.average({mesh, c}, quadrature, check);
        });
      });
    }

    const T &
    operator[](const Index cell) const
    {
      return means[stride * cell];
    }

    /// Whether it is uniformly zero.
    bool
    is_zero() const
    {
      return stride == 0 && (means.empty() || means[0] == T());
    }

    /// Adds change_of(cell) on each of the @p n_cells.
    template <typename Function>
    void
    add(const Index n_cells, const Function &change_of)
    {
      if (std::exchange(stride, 1) == 0)
        means.resize(n_cells, n_cells > 0 ? means[0] : T());
      for (Index c = 0; c < n_cells; ++c)
        means[c] += change_of(c);
    }

  private:
    std::size_t    stride = 0;
    std::vector<T> means  = {T()};
  };
} // namespace MFD::internal
