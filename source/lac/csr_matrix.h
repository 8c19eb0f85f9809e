#pragma once

#include <mfdeal/base/exceptions.h>

#include <Epetra_CrsMatrix.h>
#include <Epetra_IntSerialDenseVector.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>

#include <memory>
#include <numeric>

#include "base/communication.h"
#include "base/huge_pages.h"

// Direct access to the arrays of a square Trilinos matrix, whose columns are its rows and then the
// ghosts.
namespace MFD::internal
{
  struct CsrView
  {
    explicit CsrView(const Epetra_CrsMatrix &matrix)
      : n_rows(matrix.NumMyRows())
      , n_columns(matrix.NumMyCols())
    {
      // Epetra has no const access to its arrays.
      auto &owner = const_cast<Epetra_CrsMatrix &>(matrix);
      offsets     = owner.ExpertExtractIndexOffset().Values();
      columns     = owner.ExpertExtractIndices().Values();
      entries     = owner.ExpertExtractValues();
    }

    int        n_rows, n_columns;
    const int *offsets = nullptr, *columns = nullptr;
    double    *entries = nullptr;
  };

  inline MPI_Comm
  communicator_of(const Epetra_CrsMatrix &matrix)
  {
    return dynamic_cast<const Epetra_MpiComm &>(matrix.Comm()).Comm();
  }

  /**
   * A matrix with the given row @p lengths and entries yet to be set. The @p ghosts are the sorted
   * global numbers of the other columns; fill(offsets, columns) lists each row's in order.
   * Collective.
   */
  template <typename Fill>
  std::unique_ptr<Epetra_CrsMatrix>
  make_csr_matrix(const std::vector<int> &lengths,
                  const std::vector<int> &ghosts,
                  MPI_Comm                communicator,
                  const Fill             &fill)
  {
    const double n_entries = std::accumulate(lengths.begin(), lengths.end(), 0.);
    AssertThrow(
      !on_any_rank(n_entries > std::numeric_limits<int>::max(), communicator),
      ExcInput("Trilinos can hold at most 2^31 matrix entries per rank: use more ranks."));

    const Epetra_MpiComm ranks(communicator);
    const Epetra_Map     rows(-1, int(lengths.size()), 0, ranks);
    std::vector<int>     all_columns(ranks.NumProc() == 1 ? 0 : lengths.size());
    std::iota(all_columns.begin(), all_columns.end(), rows.MinMyGID());
    all_columns.insert(all_columns.end(), ghosts.begin(), ghosts.end());
    // Epetra would zero the columns on one thread, so it only views them.
    struct Matrix : Epetra_CrsMatrix
    {
      using Epetra_CrsMatrix::Epetra_CrsMatrix;
      std::unique_ptr<int[]> columns;
    };
    auto matrix = std::make_unique<Matrix>(
      Copy,
      rows,
      ranks.NumProc() == 1 ? rows :
                             Epetra_Map(-1, int(all_columns.size()), all_columns.data(), 0, ranks),
      0,
      true);

    Epetra_IntSerialDenseVector &offsets = matrix->ExpertExtractIndexOffset();
    offsets.Size(int(lengths.size()) + 1);
    std::partial_sum(lengths.begin(), lengths.end(), offsets.Values() + 1);
    matrix->columns = allocate_large<int>(std::size_t(n_entries));
    fill(offsets.Values(), matrix->columns.get());
    matrix->ExpertExtractIndices() =
      Epetra_IntSerialDenseVector(View, matrix->columns.get(), int(n_entries));
    delete[] std::exchange(
      matrix->ExpertExtractValues(),
      allocate_large<double>(std::size_t(n_entries)).release()); // Epetra frees them
    matrix->ExpertStaticFillComplete(rows, rows);
    return matrix;
  }
} // namespace MFD::internal
