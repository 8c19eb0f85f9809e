#include "trilinos.h"

#include <mfdeal/base/exceptions.h>
#include <mfdeal/base/lists.h>

#include <Amesos.h>
#include <Epetra_CrsMatrix.h>
#include <Epetra_Import.h>
#include <Epetra_IntSerialDenseVector.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>
#include <Ifpack.h>
#include <ml_MultiLevelPreconditioner.h>

#include "base/communication.h"
#include "base/huge_pages.h"

namespace MFD::internal
{
  namespace
  {
    using GlobalOrdinal = dealii::TrilinosWrappers::types::int_type;

    /// Throws if the @p code that Trilinos has returned from this @p task is an error. A positive
    /// one is a remark.
    void
    check_trilinos(const int code, const char *task)
    {
      AssertThrow(code >= 0, ExcFailure("Trilinos could not ", task, ": error ", code, "."));
    }

    /// Applies an @p inverse. A direct solver reports its failure on some ranks only.
    void
    apply_inverse(const Epetra_Operator &inverse, const Epetra_Vector &rhs, Epetra_Vector &result)
    {
      int code = inverse.ApplyInverse(rhs, result), least = 0;
      check_mpi(inverse.Comm().MinAll(&code, &least, 1));
      check_trilinos(least, "apply a preconditioner");
    }

    /// Epetra has no const access to its arrays.
    Epetra_CrsMatrix &
    epetra(const Matrix &matrix)
    {
      return const_cast<Epetra_CrsMatrix &>(matrix.trilinos_matrix());
    }

    /// S A S, with the diagonal S that makes the diagonal 1.
    struct ScaledCopy
    {
      explicit ScaledCopy(const SparseRows &A)
        : scales(with_ghosts(A.layout, A.inverse_diagonal()))
      {
        for (double &scale : scales)
          scale = std::sqrt(scale);
        std::vector<int> lengths(A.n_rows);
        for (int i = 0; i < A.n_rows; ++i)
          lengths[i] = A.offsets[i + 1] - A.offsets[i];

        // ML would wait for ever on a rank that lists ghosts, but has no row that uses them.
        std::vector<int> columns(scales.size());
        for (int k = 0; k < A.offsets[A.n_rows]; ++k)
          columns[A.columns[k]] = 1;
        std::vector<DoFIndex> ghosts;
        for (int j = 0; j < int(columns.size()); ++j)
          if (j < A.n_rows)
            columns[j] = j;
          else if (std::exchange(columns[j], A.n_rows + int(ghosts.size())) != 0)
            ghosts.push_back(A.layout->local_to_global(j));
        const auto list_columns = [&](const MatrixArrays &arrays) {
          for (int k = 0; k < A.offsets[A.n_rows]; ++k)
            arrays.columns[k] = columns[A.columns[k]];
        };
        double *const entries =
          allocate(matrix, lengths, A.n_rows, ghosts, A.communicator(), list_columns).entries;

        // A region that is nearly sealed off has an eigenvalue near zero, which rounding could make
        // negative.
        constexpr double margin = 4e-15;
        for (int i = 0; i < A.n_rows; ++i)
          for (int k = A.offsets[i]; k < A.offsets[i + 1]; ++k)
            entries[k] =
              scales[i] * A.entries[k] * scales[A.columns[k]] + (A.columns[k] == i ? margin : 0);
      }

      // The members end from the last, and each refers to those before it.
      std::vector<double>              scales, null_space;
      Matrix                           matrix;
      std::unique_ptr<Epetra_Operator> inverse;
    };

    LinearMap
    unscaled(const std::shared_ptr<const ScaledCopy> &copy)
    {
      return [copy](const double *rhs, double *result) {
        Epetra_Vector b(epetra(copy->matrix).RowMap()), x(b);
        for (int i = 0; i < b.MyLength(); ++i)
          b[i] = copy->scales[i] * rhs[i];
        apply_inverse(*copy->inverse, b, x);
        for (int i = 0; i < x.MyLength(); ++i)
          result[i] = copy->scales[i] * x[i];
      };
    }

    LinearMap
    from_ifpack(const char            *type,
                const int              overlap,
                Teuchos::ParameterList parameters,
                const SparseRows      &matrix)
    {
      const auto                             copy = std::make_shared<ScaledCopy>(matrix);
      std::unique_ptr<Ifpack_Preconditioner> factors(
        Ifpack().Create(type, &epetra(copy->matrix), overlap));
      const bool has_failed = !factors || factors->SetParameters(parameters) != 0 ||
                              factors->Initialize() != 0 || factors->Compute() != 0;
      AssertThrow(
        !on_any_rank(has_failed, matrix.communicator()),
        ExcFailure(
          "The factorization failed: the matrix is singular, or too large for the memory."));
      copy->inverse = std::move(factors);
      return unscaled(copy);
    }
  } // namespace

  MatrixArrays
  allocate(Matrix                                          &matrix,
           const std::vector<int>                          &lengths,
           const Index                                      n_owned_columns,
           const std::vector<DoFIndex>                     &ghosts,
           MPI_Comm                                         communicator,
           const std::function<void(const MatrixArrays &)> &list_columns)
  {
    const double n_entries = std::accumulate(lengths.begin(), lengths.end(), 0.);
    AssertThrow(
      !on_any_rank(n_entries > std::numeric_limits<int>::max(), communicator),
      ExcInput("Trilinos can hold at most 2^31 matrix entries per rank: use more ranks."));
    AssertThrow(global_sum(double(lengths.size()), communicator) <=
                  double(std::numeric_limits<GlobalOrdinal>::max()),
                ExcInput("This Trilinos can number at most 2^31 unknowns."));

    const Epetra_MpiComm ranks(communicator);
    const Epetra_Map     rows(GlobalOrdinal(-1), int(lengths.size()), GlobalOrdinal(0), ranks),
      domain(GlobalOrdinal(-1), int(n_owned_columns), GlobalOrdinal(0), ranks);
    std::vector<GlobalOrdinal> all_columns(ranks.NumProc() == 1 ? 0 : n_owned_columns);
    std::iota(all_columns.begin(), all_columns.end(), GlobalOrdinal(domain.MinMyGID64()));
    all_columns.insert(all_columns.end(), ghosts.begin(), ghosts.end());
    Epetra_CrsMatrix pattern(
      Copy,
      rows,
      ranks.NumProc() == 1 ?
        domain :
        Epetra_Map(
          GlobalOrdinal(-1), int(all_columns.size()), all_columns.data(), GlobalOrdinal(0), ranks),
      0,
      true);

    Epetra_IntSerialDenseVector &offsets = pattern.ExpertExtractIndexOffset();
    check_trilinos(offsets.Size(int(lengths.size()) + 1), "allocate a matrix");
    const auto set_offsets = [&] {
      std::partial_sum(lengths.begin(), lengths.end(), offsets.Values() + 1);
    };
    set_offsets();
    check_trilinos(pattern.ExpertExtractIndices().Size(int(n_entries)), "allocate a matrix");
    MatrixArrays arrays{offsets.Values(), pattern.ExpertExtractIndices().Values(), nullptr};
    list_columns(arrays);
    check_trilinos(pattern.ExpertStaticFillComplete(domain, rows), "finish a matrix");

    // The new matrix shares the pattern's arrays. While its rows look empty, Epetra neither zeroes
    // nor sorts them, which it would do on one thread.
    std::fill_n(offsets.Values(), offsets.Length(), 0);
    matrix.reinit(pattern, false);
    set_offsets();
    arrays.entries = allocate_large<double>(std::size_t(n_entries)).release();
    delete[] std::exchange(epetra(matrix).ExpertExtractValues(),
                           arrays.entries); // Epetra frees them
    return arrays;
  }

  SparseRows
  rows_of(const Matrix &matrix)
  {
    const Epetra_CrsMatrix &A            = matrix.trilinos_matrix();
    MPI_Comm                communicator = matrix.get_mpi_communicator();
    AssertThrow(!on_any_rank(!A.Filled() || !A.StorageOptimized(), communicator),
                ExcInput("The matrix is not finished: call compress()."));
    AssertThrow(A.RowMap().LinearMap() && A.RowMap().SameAs(A.DomainMap()),
                ExcInput("The matrix must be square, with one range of rows on each rank."));

    // The local column that each of Epetra's is here.
    const int  n_rows   = A.NumMyRows();
    const auto first    = DoFIndex(A.RowMap().MinMyGID64());
    const auto global   = [&](const int column) { return DoFIndex(A.ColMap().GID64(column)); };
    const auto is_owned = [&](const DoFIndex dof) {
      return dof >= first && dof - first < DoFIndex(n_rows);
    };
    const bool            is_whole = n_ranks(communicator) == 1 && A.ColMap().SameAs(A.RowMap());
    std::vector<DoFIndex> ghosts;
    for (int j = 0; j < A.NumMyCols() && !is_whole; ++j)
      if (!is_owned(global(j)))
        ghosts.push_back(global(j));
    sort_unique(ghosts);
    const Layout layout      = make_layout(n_rows, ghosts, communicator);
    bool         is_in_order = true; // Epetra has sorted each row by its own columns
    for (int j = 0; j < A.NumMyCols() && is_in_order && !is_whole; ++j)
      is_in_order = int(layout->global_to_local(global(j))) == j;

    SparseRows view(layout,
                    epetra(matrix).ExpertExtractIndexOffset().Values(),
                    epetra(matrix).ExpertExtractIndices().Values(),
                    epetra(matrix).ExpertExtractValues());
    if (is_in_order)
      return view;
    SparseRows::Arrays                  copy;
    std::vector<std::pair<int, double>> row;
    for (int i = 0; i < n_rows; ++i)
      {
        row.clear();
        for (int k = view.offsets[i]; k < view.offsets[i + 1]; ++k)
          row.emplace_back(layout->global_to_local(global(view.columns[k])), view.entries[k]);
        std::sort(row.begin(), row.end());
        for (const auto &[column, entry] : row)
          {
            copy.columns.push_back(column);
            copy.entries.push_back(entry);
          }
        copy.offsets.push_back(int(copy.columns.size()));
      }
    return {layout, std::move(copy)};
  }

  std::array<const void *, 2>
  storage_of(const Matrix &matrix)
  {
    return {epetra(matrix).ExpertExtractIndices().Values(), epetra(matrix).ExpertExtractValues()};
  }

  void
  multiply(const Matrix &matrix, const double *x, double *result)
  {
    const Epetra_CrsMatrix &A = matrix.trilinos_matrix();
    Epetra_Vector           y(View, A.RangeMap(), result);
    check_trilinos(
      A.Multiply(false, Epetra_Vector(View, A.DomainMap(), const_cast<double *>(x)), y),
      "multiply");
  }

  LinearMap
  as_linear_map(
    const std::shared_ptr<const dealii::TrilinosWrappers::PreconditionBase> &preconditioner)
  {
    return [preconditioner](const double *rhs, double *result) {
      const Epetra_Operator &inverse = preconditioner->trilinos_operator();
      Epetra_Vector          x(View, inverse.OperatorDomainMap(), result);
      apply_inverse(
        inverse, Epetra_Vector(View, inverse.OperatorRangeMap(), const_cast<double *>(rhs)), x);
    };
  }

  void
  add_absolute_product(const Matrix &matrix, const double *x, double *sums)
  {
    const Epetra_CrsMatrix &A = matrix.trilinos_matrix();
    Epetra_Vector           with_ghosts(A.ColMap());
    check_trilinos(with_ghosts.Import(Epetra_Vector(View, A.DomainMap(), const_cast<double *>(x)),
                                      Epetra_Import(A.ColMap(), A.DomainMap()),
                                      Insert),
                   "import a vector");
    for (int row = 0; row < A.NumMyRows(); ++row)
      {
        int     n = 0, *columns = nullptr;
        double *entries = nullptr;
        check_trilinos(A.ExtractMyRowView(row, n, entries, columns), "show a row");
        for (int k = 0; k < n; ++k)
          sums[row] += std::abs(entries[k] * with_ghosts[columns[k]]);
      }
  }

  LinearMap
  ml_multigrid(const SparseRows &matrix)
  {
    return ml_multigrid(matrix, {std::vector<double>(matrix.n_rows, 1.)});
  }

  LinearMap
  ml_multigrid(const SparseRows &matrix, const std::vector<std::vector<double>> &functions)
  {
    const auto   copy = std::make_shared<ScaledCopy>(matrix);
    const double least =
      -global_max(-std::accumulate(copy->scales.begin(),
                                   copy->scales.end(),
                                   HUGE_VAL,
                                   [](double a, double b) { return std::min(a, b); }),
                  matrix.communicator());
    for (const std::vector<double> &function : functions)
      for (int i = 0; i < matrix.n_rows; ++i)
        copy->null_space.push_back(function[i] * least / copy->scales[i]);
    copy->null_space.push_back(0); // ML wants a pointer on a rank without rows too

    Teuchos::ParameterList parameters;
    check_trilinos(ML_Epetra::SetDefaults("SA", parameters), "set up ML");
    parameters.set("aggregation: type", "Uncoupled");
    // Several functions need large aggregates, so no coupling is dropped. They also need a large
    // coarsest level, which is solved exactly.
    parameters.set("aggregation: threshold", functions.size() == 1 ? 0.02 : 0.);
    parameters.set("coarse: max size", functions.size() == 1 ? 300 : 4000);
    parameters.set("null space: type", "pre-computed");
    parameters.set("null space: dimension", int(functions.size()));
    parameters.set("null space: vectors", copy->null_space.data());
    auto multigrid = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(
      epetra(copy->matrix), parameters, false);
    check_trilinos(multigrid->ComputePreconditioner(), "build ML's levels");
    copy->inverse = std::move(multigrid);
    return unscaled(copy);
  }

  LinearMap
  incomplete_factorization(const SparseRows &matrix)
  {
    return from_ifpack("ILU", 1, {}, matrix);
  }

  LinearMap
  factorization(const SparseRows &matrix)
  {
    if (matrix.layout->size() == 0)
      return [](const double *, double *) {};
    // Below this size, MUMPS takes longer to start than KLU to factorize.
    constexpr DoFIndex least_rows_for_mumps = 2000;
    const bool         use_mumps =
      matrix.layout->size() >= least_rows_for_mumps && Amesos().Query("Amesos_Mumps");
    Teuchos::ParameterList parameters;
    parameters.set("amesos: solver type", use_mumps ? "Amesos_Mumps" : "Amesos_Klu");
    return from_ifpack("Amesos stand-alone", 0, parameters, matrix);
  }
} // namespace MFD::internal
