// What any deal.II program takes to start and end. With an argument it starts MPI too.
#include <deal.II/base/mpi.h>

int
main(int argc, char **argv) // NOLINT(bugprone-exception-escape)
{
  if (argc > 1)
    const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
}
