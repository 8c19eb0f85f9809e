#pragma once

namespace MFD
{
  /**
   * Lets a program that was started without mpirun start Open MPI on its own, with no daemon and
   * no session directory. Programs that start side by side otherwise race for that directory, and
   * about one in a hundred dies. Call it before MPI starts; under a launcher it does nothing.
   *
   *     MFD::isolate_serial_run();
   *     const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
   */
  void
  isolate_serial_run();
} // namespace MFD
