#include <mfdeal/lac/assemble.h>

#include "block_rows.h"
#include "dofs/local_dofs.h"
#include "lac/assembly/assembler.h"

namespace MFD
{
  using namespace internal;

  DoFIndex
  FaceMatrix::m() const
  {
    return rows ? rows->dofs->size() : 0;
  }

  GlobalIndex
  FaceMatrix::n_nonzero_elements() const
  {
    return rows ? rows->n_entries : 0;
  }

  std::size_t
  FaceMatrix::memory_consumption() const
  {
    return rows ? rows->memory_consumption() : 0;
  }

  const std::shared_ptr<const BlockRows> &
  FaceMatrix::blocks() const
  {
    AssertThrow(rows, ExcInput("The FaceMatrix is empty: call MFD::assemble()."));
    return rows;
  }

  void
  FaceMatrix::apply(const ArrayView<const double> &argument, const ArrayView<double> &result) const
  {
    const Index n = blocks()->n_dofs();
    AssertThrow(argument.size() == n && result.size() == n,
                ExcInput("The FaceMatrix needs vectors of the ", n, " locally owned entries."));
    rows->multiply(argument.data(), nullptr, result.data());
  }

  namespace
  {
    /// Computes the system of a cell with three rows for each face, and with its constraints
    /// applied.
    template <int dim>
    class PaddedWorker
    {
    public:
      PaddedWorker(const DoFHandler<dim>  &dof_handler,
                   const LocalConstraints &constraints,
                   CellWorker<dim>         worker)
        : dof_handler(dof_handler)
        , constraints(constraints)
        , worker(std::move(worker))
      {
      }

      void
      operator()(const Index c, CellSystem &padded)
      {
        const DoFCellAccessor<dim> cell(dof_handler, c);
        cell.get_dof_indices(dofs);
        const Index n = dofs.size();
        const bool  is_plain =
          n == padded.rhs.size() && std::none_of(dofs.begin(), dofs.end(), [&](const DoFIndex dof) {
            return constraints.is_constrained(dof);
          });
        CellSystem &local = is_plain ? padded : own;
        if (!is_plain)
          own.clear(n);
        worker(cell, local.matrix, local.rhs);
        local.check_size(n);
        check_symmetry(cell, local.matrix);
        if (is_plain)
          return;

        constraints.condense(dofs, own);
        places.clear();
        Index first = 0;
        for (const Index f : dof_handler.cell_entities(c))
          if (dof_handler.n_dofs_on(f) > 0)
            {
              for (Index k = 0; k < dof_handler.n_dofs_on(f); ++k)
                places.emplace_back(first + k,
                                    !constraints.is_constrained(dof_handler.dof_index(f, k)));
              first += 3;
            }
        for (Index i = 0; i < n; ++i)
          {
            padded.rhs[places[i].first] = own.rhs[i];
            for (Index j = 0; j < n; ++j)
              if (i == j || (places[i].second && places[j].second))
                padded.matrix(places[i].first, places[j].first) = own.matrix(i, j);
          }
      }

    private:
      void
      check_symmetry(const CellAccessor<dim> &cell, const dealii::FullMatrix<double> &matrix) const
      {
        const Index n          = matrix.m();
        double      difference = 0, size = 0;
        for (Index i = 0; i < n; ++i)
          {
            const double *const row = &matrix(i, 0), *column = &matrix(0, i);
            double              sum = 0;
            for (Index j = 0; j < i; ++j, column += n)
              sum += std::abs(row[j] - *column);
            difference += sum;
            size += std::abs(row[i]);
          }
        // Rounding on thin cells stays below this, and advection does not.
        constexpr double asymmetry = 1e-7;
        AssertThrow(!(difference > asymmetry * size),
                    ExcInput("A FaceMatrix is symmetric, but the matrix of cell ",
                             cell.mesh().global_index(cell.index()),
                             " is not."));
      }

      const DoFHandler<dim>  &dof_handler;
      const LocalConstraints &constraints;
      CellWorker<dim>         worker;
      CellSystem              own;
      std::vector<DoFIndex>   dofs;

      /// For each mode, its padded row, and whether it is free.
      std::vector<std::pair<Index, bool>> places;
    };

    /// The owned faces that have modes, as the local number at which each starts, and last the end.
    std::vector<Index>
    face_starts(const std::vector<char> &constant_mode, const Index n_owned)
    {
      std::vector<Index> starts;
      for (Index i = 0; i <= n_owned; ++i)
        if (i == n_owned || constant_mode[i])
          starts.push_back(i);
      return starts;
    }

    /// The entries between free modes, and the diagonal ones of the others. Collective.
    GlobalIndex
    count_entries(const BlockRows &A, const LocalConstraints &constraints)
    {
      std::vector<char> n_free(A.n_faces());
      split_vector(A.n_faces()).for_each([&](const Index i) {
        for (Index dof = A.starts[i]; dof < A.starts[i + 1]; ++dof)
          n_free[i] += !constraints.is_constrained(A.dofs->local_to_global(dof));
      });
      double sum = A.n_dofs() - std::accumulate(n_free.begin(), n_free.end(), 0.);
      n_free     = with_ghosts(A.faces, std::move(n_free));
      for (const std::size_t count : A.split.collect([&](const Index begin, const Index end) {
             std::size_t own = 0;
             A.for_each_block(begin, end, [&](const Index i, const Index j, const auto &) {
               own += n_free[i] * n_free[j];
             });
             return own;
           }))
        sum += double(count);
      return GlobalIndex(global_sum(sum, A.dofs->get_mpi_communicator()));
    }
  } // namespace

  template <int dim>
  void
  assemble(const DoFHandler<dim>                   &dof_handler,
           const dealii::AffineConstraints<double> &all_constraints,
           const CellWorker<dim>                   &worker,
           FaceMatrix                              &matrix,
           dealii::TrilinosWrappers::MPI::Vector   &rhs)
  {
    require_mpi();
    AssertThrow(worker, ExcInput("The cell worker is empty."));
    const Layout &dofs = dof_handler.partitioner();
    AssertThrow(dof_handler.has_face_modes(),
                ExcInput("A FaceMatrix needs a DoFHandler of Space::faces, with FaceModes."));
    MPI_Comm               communicator = dof_handler.mesh().communicator();
    const LocalConstraints constraints(all_constraints, dofs);
    AssertThrow(!on_any_rank(constraints.couple_dofs(), communicator),
                ExcNotApplicable("A FaceMatrix takes constraints that fix values, but none that "
                                 "tie one to others: use a Trilinos matrix."));
    matrix = {};

    // The assembler sees a face as one unknown, three rows wide.
    std::vector<Index> starts =
      face_starts(constant_function(dof_handler), dofs->locally_owned_size());
    const Layout          faces = make_layout(starts.size() - 1, {}, communicator);
    std::vector<DoFIndex> face_numbers(dofs->locally_owned_size());
    for (Index i = 0; i + 1 < starts.size(); ++i)
      face_numbers[starts[i]] = faces->local_to_global(i);
    face_numbers          = with_ghosts(dofs, std::move(face_numbers));
    const auto list_faces = [&](const Index c, std::vector<DoFIndex> &list) {
      list.clear();
      for (const Index f : dof_handler.cell_entities(c))
        if (dof_handler.n_dofs_on(f) > 0)
          list.push_back(face_numbers[local_dof(dof_handler, f)]);
    };
    const Assembler assembler(
      faces, dof_handler.mesh().n_cells(), list_faces, dealii::AffineConstraints<double>(), 3);

    const auto blocks = std::make_shared<BlockRows>(dofs, std::move(starts), assembler);
    rhs.reinit(dof_handler.locally_owned_dofs(), communicator);
    blocks->fill(assembler, PaddedWorker<dim>(dof_handler, constraints, worker), rhs.begin());
    blocks->n_entries = count_entries(*blocks, constraints);
    matrix            = FaceMatrix(blocks);
  }

#define INSTANTIATE(dim)                                            \
  template void assemble(const DoFHandler<dim> &,                   \
                         const dealii::AffineConstraints<double> &, \
                         const CellWorker<dim> &,                   \
                         FaceMatrix &,                              \
                         dealii::TrilinosWrappers::MPI::Vector &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
