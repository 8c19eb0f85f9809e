#include "output_paths.h"

#include <mfdeal/base/lists.h>
#include <mfdeal/io/output_files.h>

#include <filesystem>

#include "cli/console.h"

namespace MFD::CLI
{
  using namespace internal;
  namespace fs = std::filesystem;

  namespace
  {
    /// Whether writing @p output would change the file or the OpenFOAM mesh at @p input.
    bool
    overwrites(const fs::path &output, const fs::path &input)
    {
      std::error_code ignored;
      const fs::path  target = fs::weakly_canonical(fs::absolute(output), ignored),
                     folder  = target.parent_path();
      if (target == fs::weakly_canonical(fs::absolute(input), ignored) ||
          fs::equivalent(output, input, ignored))
        return true;
      const fs::path base =
        input.extension() == ".foam" ? fs::absolute(input).parent_path() : input;
      const std::array<std::string, 5> parts = {
        "points", "faces", "owner", "neighbour", "boundary"};
      return contains(parts, target.stem().string()) &&
             (fs::equivalent(folder, base, ignored) ||
              fs::equivalent(folder, base / "polyMesh", ignored) ||
              fs::equivalent(folder, base / "constant/polyMesh", ignored));
    }

  } // namespace

  void
  protect_inputs(const std::vector<std::string> &outputs, const std::vector<std::string> &inputs)
  {
    for (const std::string &output : outputs)
      for (const std::string &input : inputs)
        AssertThrow(input.empty() || !overwrites(output, input),
                    ExcInput(output, ": this is an input, and will not be overwritten."));
  }

  std::vector<std::string>
  check_outputs(const Options &options, std::vector<std::string> paths)
  {
    paths.push_back(options.text("report"));
    paths.erase(std::remove(paths.begin(), paths.end(), ""), paths.end());
    on_root([&] {
      protect_inputs(paths, options.input_paths());
      for (auto path = paths.begin(); path != paths.end(); ++path)
        {
          for (auto other = paths.begin(); other != path; ++other)
            AssertThrow(!overwrites(*path, *other),
                        ExcInput(*path, ": two outputs have this name."));
          OutputFiles::check_writable(*path);
        }
    });
    return paths;
  }
} // namespace MFD::CLI
