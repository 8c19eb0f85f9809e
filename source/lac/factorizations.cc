#include <mfdeal/base/exceptions.h>

#include <Amesos.h>
#include <Epetra_CrsMatrix.h>
#include <Ifpack.h>

#include "preconditioners.h"

namespace MFD::internal
{
  namespace
  {
    Preconditioner
    from_ifpack(const char             *type,
                const int               overlap,
                Teuchos::ParameterList &parameters,
                const Epetra_CrsMatrix &matrix)
    {
      // Ifpack asks for a mutable matrix, but only reads it.
      const std::shared_ptr<Ifpack_Preconditioner> result(
        Ifpack().Create(type, const_cast<Epetra_CrsMatrix *>(&matrix), overlap));
      AssertThrow(
        result && result->SetParameters(parameters) == 0 && result->Initialize() == 0 &&
          result->Compute() == 0,
        ExcFailure(
          "The factorization failed: the matrix is singular, or too large for the memory."));
      return as_preconditioner(result);
    }
  } // namespace

  Preconditioner
  incomplete_factorization(const Epetra_CrsMatrix &matrix)
  {
    Teuchos::ParameterList parameters;

    return from_ifpack("ILU", 1, parameters, matrix);
  }

  Preconditioner
  factorization(const Epetra_CrsMatrix &matrix)
  {
    Teuchos::ParameterList parameters;
    constexpr int          least_rows_for_mumps = 2000;
    const bool             use_mumps =
      matrix.NumGlobalRows() >= least_rows_for_mumps && Amesos().Query("Amesos_Mumps");
    parameters.set("amesos: solver type", use_mumps ? "Amesos_Mumps" : "Amesos_Klu");
    return from_ifpack("Amesos stand-alone", 0, parameters, matrix);
  }
} // namespace MFD::internal
