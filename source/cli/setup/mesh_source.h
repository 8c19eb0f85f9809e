#pragma once

#include <mfdeal/io/mesh_file.h>

#include "cli/options/output_paths.h"

namespace MFD::CLI
{
  /// A mesh as the options name it: a file that has been read, or a recipe for a generator.
  struct MeshSource
  {
    /// The path or the recipe.
    std::string
    name() const;

    /// Reads the file on rank 0. The others get its cells only if they are @p needed_everywhere.
    /// Throws if a file that it includes is among the @p outputs. Collective.
    void
    load(const Options &options, const std::vector<std::string> &outputs, bool needed_everywhere);

    /// Empty for a file.
    std::string               family;
    std::vector<unsigned int> counts;
    std::vector<double>       lengths;

    /// For a generated mesh, only its dimension and a path for messages.
    MeshFile file;

    /// How often a file's cells are to be refined.
    unsigned int n_refinements = 0;

    /// How many times finer than the first of its series it is, as a power of 2.
    unsigned int level   = 0;
    double       seconds = 0;
  };

  /// The meshes of --mesh and --generate, each followed by its @p n_refinements finer versions.
  std::vector<MeshSource>
  list_sources(const Options &options, unsigned int n_refinements);

  /// The one mesh that the options must name, loaded.
  MeshSource
  load_single_source(const Options                  &options,
                     const std::vector<std::string> &outputs,
                     bool                            needed_everywhere);
} // namespace MFD::CLI
