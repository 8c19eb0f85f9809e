#pragma once

#include <mfdeal/base/exceptions.h>
#include <mfdeal/lac/linear_solver_settings.h>

#include <deal.II/lac/trilinos_vector.h>

#include "base/communication.h"
#include "lac/trilinos.h"

namespace MFD::internal
{
  /// Builds a user's @p preconditioner for @p matrix. Collective.
  inline LinearMap
  build_custom(const CustomPreconditioner &preconditioner, const Matrix &matrix)
  {
    MPI_Comm                     communicator = matrix.get_mpi_communicator();
    CustomPreconditioner::Action action;
    collectively(communicator, [&] {
      AssertThrow(
        preconditioner.build && (action = preconditioner.build(matrix)),
        ExcInput("The preconditioner '", preconditioner.name, "' has an empty function."));
    });
    const dealii::TrilinosWrappers::MPI::Vector zero(matrix.locally_owned_range_indices(),
                                                     communicator);
    return [action, communicator, argument = zero, image = zero](const double *rhs,
                                                                 double       *result) mutable {
      std::copy_n(rhs, argument.end() - argument.begin(), argument.begin());
      std::fill(image.begin(), image.end(), 0.);
      collectively(communicator, [&] {
        action(image, argument);
        AssertThrow(image.end() - image.begin() == argument.end() - argument.begin(),
                    ExcInput("The preconditioner has changed the size of its result."));
      });
      std::copy(image.begin(), image.end(), result);
    };
  }
} // namespace MFD::internal
