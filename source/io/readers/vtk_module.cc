#include <mfdeal/base/exceptions.h>

#include <dlfcn.h>

#include <filesystem>

#include "raw_mesh.h"

// The readers that need VTK are a module beside the library, built from the folder vtk/. So only a
// program that opens such a file waits for VTK's libraries to load.
namespace MFD::internal
{
  namespace
  {
    /// Found at start-up, since the library's path may be relative to the first working directory.
    const std::filesystem::path library_folder = [] {
      Dl_info         library{};
      std::error_code ignored;
      return dladdr(&library_folder, &library) == 0 ?
               std::filesystem::path() :
               std::filesystem::canonical(library.dli_fname, ignored).parent_path();
    }();

    RawMesh
    read_by_module([[maybe_unused]] const char *reader, [[maybe_unused]] const std::string &path)
    {
#ifdef MFDEAL_WITH_VTK
      void *const module = dlopen((library_folder / MFDEAL_VTK_MODULE).c_str(), RTLD_LAZY);
      void *const read   = module != nullptr ? dlsym(module, reader) : nullptr;
      AssertThrow(read != nullptr,
                  ExcInput("the reader of VTK files cannot be loaded: ", dlerror(), "."));
      RawMesh raw;
      reinterpret_cast<void (*)(const std::string &, RawMesh &)>(read)(path, raw);
      return raw;
#else
      throw ExcInput("this build cannot read VTK files: configure it with -DMFDEAL_WITH_VTK=ON.");
#endif
    }
  } // namespace

  RawMesh
  read_vtk_legacy(const std::string &path)
  {
    return read_by_module("mfdeal_read_vtk_legacy", path);
  }

  RawMesh
  read_vtk_xml(const std::string &path)
  {
    return read_by_module("mfdeal_read_vtk_xml", path);
  }
} // namespace MFD::internal
