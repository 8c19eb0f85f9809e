#include "mesh_source.h"

#include <unistd.h>

#include "base/stopwatch.h"
#include "cli/console.h"
#include "io/distribution.h"
#include "io/text.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    MeshSource
    parse_recipe(const std::string &recipe, const unsigned int level)
    {
      const std::array<std::string, 6> families = {
        "box", "kershaw", "simplices", "checkerboard", "voronoi", "corner"};
      const std::vector<std::string> parts = split(recipe, ':');
      const std::string              place = "--generate " + excerpt(recipe);
      AssertThrow(parts.size() == 2 || parts.size() == 3,
                  ExcInput(place, ": expected KIND:NX,NY[,NZ][:LX,LY[,LZ]]."));
      AssertThrow(contains(families, parts[0]),
                  ExcInput(place, ": unknown kind. Known: ", join(families), "."));

      MeshSource source;
      source.family  = parts[0];
      double n_cells = 1;
      for (const std::string &text : split(parts[1], ','))
        {
          const double count = std::ldexp(parse_count(text, place), int(std::min(level, 64U)));
          n_cells *= count;
          source.counts.push_back(static_cast<unsigned int>(std::min(count, 2e9)));
        }
      source.lengths.assign(parts.size() == 2 ? source.counts.size() : 0, 1.);
      for (const std::string &text : split(parts.size() == 3 ? parts[2] : "", ','))
        source.lengths.push_back(parse_number(text).value_or(-1));
      AssertThrow((source.counts.size() == 2 || source.counts.size() == 3) &&
                    source.lengths.size() == source.counts.size(),
                  ExcInput(place, ": expected two or three counts, and as many lengths or none."));
      AssertThrow(n_cells > 0 && std::all_of(source.lengths.begin(),
                                             source.lengths.end(),
                                             [](const double length) {
                                               return length > 1e-50 && length < 1e50;
                                             }),
                  ExcInput(place, ": the counts and lengths must be positive numbers."));

      // The nodal method, which takes least, needs a little more.
      constexpr double least_bytes_per_cell = 1000;
      AssertThrow(n_cells * least_bytes_per_cell <
                    double(sysconf(_SC_PHYS_PAGES)) * double(sysconf(_SC_PAGESIZE)),
                  ExcInput(place, ": ", n_cells, " cells do not fit into this machine's memory."));
      source.file.dimension = source.counts.size();
      source.file.path      = source.name();
      return source;
    }

  } // namespace

  std::string
  MeshSource::name() const
  {
    if (family.empty())
      return file.path + (n_refinements > 0 ? concatenate(" refined ", n_refinements, "x") : "");
    const bool is_unit =
      std::all_of(lengths.begin(), lengths.end(), [](const double length) { return length == 1; });
    return family + ':' + join(counts, ",") + (is_unit ? "" : ':' + join(lengths, ","));
  }

  void
  MeshSource::load(const Options                  &options,
                   const std::vector<std::string> &outputs,
                   const bool                      needed_everywhere)
  {
    if (!family.empty())
      return;
    Stopwatch stopwatch;
    on_root([&] {
      file = read_mesh_file(file.path, options.text("id-array"));
      protect_inputs(outputs, file.source_files);
    });
    broadcast_file(file, needed_everywhere || n_refinements > 0, MPI_COMM_WORLD);
    seconds = stopwatch.lap();
  }

  std::vector<MeshSource>
  list_sources(const Options &options, const unsigned int n_refinements)
  {
    AssertThrow(n_refinements <= 12, ExcInput("At most 12 refinements are possible."));
    std::vector<MeshSource> sources;
    for (const std::string &path : options.list("mesh"))
      for (unsigned int level = 0; level <= n_refinements; ++level)
        {
          sources.emplace_back().file.path = path;
          sources.back().n_refinements = sources.back().level = level;
        }
    for (const std::string &recipe : options.list("generate"))
      for (unsigned int level = 0; level <= n_refinements; ++level)
        sources.emplace_back(parse_recipe(recipe, level)).level = level;
    AssertThrow(!sources.empty(), ExcInput("No mesh is given: use --mesh or --generate."));
    return sources;
  }

  MeshSource
  load_single_source(const Options                  &options,
                     const std::vector<std::string> &outputs,
                     const bool                      needed_everywhere)
  {
    std::vector<MeshSource> sources = list_sources(options, 0);
    AssertThrow(sources.size() == 1,
                ExcInput("Several meshes are given, but only compare takes more than one."));
    sources[0].load(options, outputs, needed_everywhere);
    return std::move(sources[0]);
  }
} // namespace MFD::CLI
