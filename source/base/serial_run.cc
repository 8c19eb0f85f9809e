#include <mfdeal/base/exceptions.h>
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
    // Without the last, Open MPI spends 0.2 s looking for a fast network.
    for (const auto &[name, value] : {std::pair("OMPI_MCA_ess_singleton_isolated", "1"),
                                      {"OMPI_MCA_orte_create_session_dirs", "0"},
                                      {"OMPI_MCA_pml", "ob1"}})
      AssertThrow(setenv(name, value, /* overwrite */ 0) == 0,
                  ExcFailure("Cannot set the variable ", name, "."));
  }
} // namespace MFD
