#include <mfdeal/base/serial_run.h>

#include <cstdlib>

namespace MFD
{
  void
  isolate_serial_run()
  {
    for (const char *launcher : {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"})
      if (std::getenv(launcher) != nullptr)
        return;
    // What the user has set stays.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
    setenv("OMPI_MCA_pml", "ob1", 0); // or Open MPI spends 0.2 s looking for a fast network
  }
} // namespace MFD
