#include "preconditioners.h"

#include <mfdeal/base/exceptions.h>

#include <Amesos.h>
#include <Epetra_CrsMatrix.h>
#include <Ifpack.h>
#include <ml_MultiLevelPreconditioner.h>

namespace MFD::internal
{
  namespace
  {
    std::shared_ptr<const Epetra_Operator>
    from_ifpack(const char             *type,
                const int               overlap,
                Teuchos::ParameterList &parameters,
                const Epetra_CrsMatrix &matrix)
    {
      // Ifpack asks for a mutable matrix, but only reads it.
      std::unique_ptr<Ifpack_Preconditioner> result(
        Ifpack().Create(type, const_cast<Epetra_CrsMatrix *>(&matrix), overlap));
      AssertThrow(
        result && result->SetParameters(parameters) == 0 && result->Initialize() == 0 &&
          result->Compute() == 0,
        ExcFailure(
          "The factorization failed: the matrix is singular, or too large for the memory."));
      return result;
    }
  } // namespace

  std::shared_ptr<const Epetra_Operator>
  multigrid(const Epetra_CrsMatrix &matrix, const std::vector<double> &constant)
  {
    Teuchos::ParameterList parameters;
    ML_Epetra::SetDefaults("SA", parameters);
    parameters.set("aggregation: type", "Uncoupled");
    parameters.set("coarse: max size", 200);
    parameters.set("smoother: sweeps", 1);
    if (const char *e = getenv("MLP"))
      {
        std::stringstream ss(e);
        std::string       kv;
        while (std::getline(ss, kv, ';'))
          {
            auto        p = kv.find('=');
            std::string k = kv.substr(0, p), v = kv.substr(p + 2);
            char        t = kv[p + 1];
            if (t == 'i')
              parameters.set(k, std::stoi(v));
            else if (t == 'd')
              parameters.set(k, std::stod(v));
            else if (t == 'b')
              parameters.set(k, v == "1");
            else
              parameters.set(k, v);
          }
      }
    if (getenv("NULLV") && !constant.empty())
      {
        parameters.set("null space: type", "pre-computed");
        parameters.set("null space: dimension", 1);
        parameters.set("null space: vectors", const_cast<double *>(constant.data()));
      }
    return std::make_unique<ML_Epetra::MultiLevelPreconditioner>(matrix, parameters);
  }

  std::shared_ptr<const Epetra_Operator>
  incomplete_factorization(const Epetra_CrsMatrix &matrix)
  {
    Teuchos::ParameterList parameters;
    parameters.set("fact: level-of-fill", getenv("FILL") ? atoi(getenv("FILL")) : 0);
    return from_ifpack("ILU", 1, parameters, matrix);
  }

  std::shared_ptr<const Epetra_Operator>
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
