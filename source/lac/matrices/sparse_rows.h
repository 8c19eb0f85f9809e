#pragma once

#include <mfdeal/base/types.h>

#include <deal.II/base/partitioner.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <functional>
#include <memory>

#include "base/memory_hints.h"
#include "base/split.h"
#include "base/vectorize.h"

namespace MFD::internal
{
  /// The vector of the linear solvers: one array, with the ghosts after the owned entries.
  using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

  using Layout = std::shared_ptr<const dealii::Utilities::MPI::Partitioner>;

  /// Sets the owned entries of a result to a linear map of those of an argument. Collective.
  using LinearMap = std::function<void(const double *argument, double *result)>;

  /// The layout in which each rank owns @p n_owned entries in turn, and reads the sorted @p ghosts.
  /// Collective.
  Layout
  make_layout(Index n_owned, const std::vector<DoFIndex> &ghosts, MPI_Comm communicator);

  /// The sorted global numbers of the ghosts of a @p layout.
  inline std::vector<DoFIndex>
  ghosts_of(const Layout &layout)
  {
    std::vector<DoFIndex> ghosts;
    for (const DoFIndex ghost : layout->ghost_indices())
      ghosts.push_back(ghost);
    return ghosts;
  }

  /// Gives a new @p vector untouched memory on huge pages, which its next reinit() for @p layout
  /// keeps.
  void
  reserve_large(Vector &vector, const dealii::Utilities::MPI::Partitioner &layout);

  /// Makes @p vector the zero of this @p layout, on huge pages if it is new.
  void
  set_to_zero(Vector &vector, const Layout &layout);

  /// The owned rows of a square matrix. Each is sorted by its columns, which are local numbers of
  /// #layout.
  struct SparseRows
  {
    /// The arrays of a matrix that Trilinos does not hold.
    struct Arrays
    {
      std::vector<int>    offsets = {0}, columns;
      std::vector<double> entries;

      /// Adds the rows of @p other at the end.
      void
      append(const Arrays &other);
    };

    /// A view of arrays that outlive it.
    SparseRows(Layout layout, const int *offsets, const int *columns, const double *entries);

    SparseRows(Layout layout, Arrays &&arrays);

    /// The sum of the entries at the places from @p begin to @p end, each times value_of(its
    /// column).
    template <typename Function>
    double
    sum(int begin, const int end, const Function &value_of) const
    {
      // Two partial sums halve the chain of additions that each row waits for.
      double even = 0, odd = 0;
      for (; begin + 1 < end; begin += 2)
        {
          even += entries[begin] * value_of(columns[begin]);
          odd += entries[begin + 1] * value_of(columns[begin + 1]);
        }
      return even + (begin < end ? odd + entries[begin] * value_of(columns[begin]) : odd);
    }

    /// The same with the values @p u.
    double
    product(const int begin, const int end, const double *u) const
    {
      return sum(begin, end, [u](const int j) { return u[j]; });
    }

    /// Asks for the memory of a @p row that will soon be read out of turn.
    void
    prefetch_row(const int row) const
    {
      for (int k = offsets[row]; k < offsets[row + 1] + 7; k += 8)
        {
          prefetch(entries, long(sizeof(double)) * k);
          prefetch(columns, long(sizeof(int)) * k);
        }
    }

    /// Sets @p residual to @p b - A @p u, after it has updated the ghosts of u. Collective.
    void
    compute_residual(const double *b, const Vector &u, double *residual) const;

    /// Whether @p row couples to no other, as a constrained one does.
    bool
    is_isolated(const int row) const
    {
      for (int k = offsets[row]; k < offsets[row + 1]; ++k)
        if (columns[k] != row && entries[k] != 0)
          return false;
      return true;
    }

    /// The place of the diagonal entry of @p row. Throws if there is none.
    int
    diagonal_place(int row) const;

    /// The diagonal entries. Throws if one is missing.
    std::vector<double>
    diagonal() const;

    /// The rows, for threads that read all their entries.
    Split
    split() const
    {
      return {Index(n_rows), std::size_t(offsets[n_rows])};
    }

    /// One over the size of each diagonal entry, or 1 where that is zero.
    std::vector<double>
    inverse_diagonal() const;

    MPI_Comm
    communicator() const
    {
      return layout->get_mpi_communicator();
    }

    Layout        layout;
    int           n_rows, n_columns;
    const int    *offsets, *columns;
    const double *entries;

  private:
    std::shared_ptr<const Arrays> storage;
  };

  /// Replaces each of the @p values by one over its size, or a zero by 1.
  std::vector<double>
  inverse_sizes(std::vector<double> values);

  /// Copies @p n entries, on all threads.
  void
  copy_entries(const double *from, Index n, double *to);

  /// Reads the ghosts of @p vector from their owners. Collective.
  inline void
  update_ghosts(const Vector &vector)
  {
    if (vector.get_partitioner()->n_mpi_processes() > 1)
      vector.update_ghost_values();
  }

  /// Adds the ghosts of @p vector to their owners' entries. Collective.
  inline void
  add_ghosts(Vector &vector)
  {
    if (vector.get_partitioner()->n_mpi_processes() > 1)
      vector.compress(dealii::VectorOperation::add);
  }

  /// The owned entries of @p values, followed by those of the ghosts of @p layout. Collective.
  template <typename T>
  std::vector<T>
  with_ghosts(const Layout &layout, std::vector<T> values)
  {
    const Index n_owned = layout->locally_owned_size();
    values.resize(n_owned + layout->n_ghost_indices());
    if (layout->n_mpi_processes() > 1)
      {
        Vector vector(layout);
        std::copy_n(values.begin(), n_owned, vector.begin());
        vector.update_ghost_values();
        for (Index i = n_owned; i < values.size(); ++i)
          values[i] = static_cast<T>(vector.local_element(i));
      }
    return values;
  }
} // namespace MFD::internal
