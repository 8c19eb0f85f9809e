#include <mfdeal/estimates/upscaling.h>

#include <filesystem>

#include "base/stopwatch.h"
#include "cell_files.h"
#include "commands.h"
#include "console.h"
#include "problem_setup.h"
#include "report.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    /// The entries of a symmetric tensor, by the names of their columns.
    template <int dim>
    std::vector<std::pair<std::string, dealii::TableIndices<2>>>
    tensor_columns()
    {
      if (dim == 2)
        return {{"kxx", {0, 0}}, {"kyy", {1, 1}}, {"kxy", {0, 1}}};
      return {{"kxx", {0, 0}},
              {"kyy", {1, 1}},
              {"kzz", {2, 2}},
              {"kxy", {0, 1}},
              {"kyz", {1, 2}},
              {"kxz", {0, 2}}};
    }

    bool
    wants_table(const Options &options)
    {
      const std::filesystem::path ending =
        std::filesystem::path(options.text("output")).extension();
      return ending != ".vtu" && ending != ".pvtu";
    }

    /// One row per input cell, with the tensor of its agglomerate: what --diffusion-file reads.
    template <int dim>
    void
    write_table(const Domain<dim>                          &domain,
                const std::vector<SymmetricTensor<2, dim>> &tensors,
                const std::string                          &path,
                OutputFiles                                &files)
    {
      AssertThrow(
        domain.mesh().finest().n_global_cells() == domain.n_input_cells,
        ExcInput("A table cannot hold the tensors of a refined mesh: write VTU instead."));
      Messages<std::pair<GlobalIndex, SymmetricTensor<2, dim>>> outgoing;
      for (Index c = 0; c < domain.input_cells.size(); ++c)
        outgoing[0].emplace_back(domain.input_cells[c], tensors[domain.mesh().parent(c)]);
      const auto incoming = deliver(outgoing, MPI_COMM_WORLD);
      on_root([&] {
        std::vector<SymmetricTensor<2, dim>> rows(domain.n_input_cells);
        for (const auto &[rank, entries] : incoming)
          for (const auto &[row, tensor] : entries)
            rows[row] = tensor;
        files.write(path, [&](std::ostream &out) {
          const auto columns = tensor_columns<dim>();
          out.precision(17);
          for (const auto &column : columns)
            out << column.first << (&column == &columns.back() ? '\n' : ',');
          for (const auto &tensor : rows)
            for (const auto &column : columns)
              out << tensor[column.second] << (&column == &columns.back() ? '\n' : ',');
        });
      });
    }

    template <int dim>
    void
    write_tensors(const Options                              &options,
                  const Domain<dim>                          &domain,
                  const std::vector<SymmetricTensor<2, dim>> &tensors,
                  OutputFiles                                &files)
    {
      if (wants_table(options))
        return write_table(domain, tensors, options.text("output"), files);
      CellOutput<dim> output(domain.mesh());
      for (const auto &column : tensor_columns<dim>())
        output.add(column.first,
                   [&](const Index c) { return tensors[domain.mesh().parent(c)][column.second]; });
      write_cell_files(options, output, files);
    }

    template <int dim>
    void
    upscale_and_report(MeshSource source, const Options &options)
    {
      const Settings<dim>           settings = make_settings<dim>(options);
      const Domain<dim>             domain(std::move(source), options, false);
      const Mesh<dim>              &mesh    = domain.mesh();
      const Problem<dim>            problem = ProblemSetup<dim>(options).on(domain);
      const TensorCoefficient<dim> &K       = problem.diffusion;
      AssertThrow(
        !problem.barriers,
        ExcNotApplicable(
          "upscale cannot honor the deck's multipliers. --diffusion \"@PERMX;@PERMY;@PERMZ\" "
          "leaves them out, and solve --method mixed applies them."));
      print("mesh", domain.source.name(), ", ", mesh.finest().n_global_cells(), " cells");
      Json report = new_report("upscale");
      report.update({{"mesh", domain.source.name()},
                     {"dimension", dim},
                     {"cells", mesh.n_global_cells()},
                     {"volume", mesh.volume()}});

      Stopwatch   stopwatch;
      OutputFiles files(MPI_COMM_WORLD);
      if (mesh.is_agglomerated())
        {
          const auto tensors = upscale_agglomerates(mesh, K, settings);
          print("agglomerates", mesh.n_global_cells(), ", each with an effective tensor");
          for (const SymmetricTensor<2, dim> &tensor : all_gather(tensors, MPI_COMM_WORLD))
            {
              Json &entry = report["agglomerates"].emplace_back();
              for (const auto &[name, indices] : tensor_columns<dim>())
                entry[name] = tensor[indices];
            }
          if (options.has("output"))
            write_tensors(options, domain, tensors, files);
        }

      if (mesh.is_agglomerated() && !is_box(mesh))
        note("The domain is no box, so it has no effective K as a whole.");
      else
        {
          const EffectiveDiffusion<dim> result = upscale(mesh, K, settings);
          for (unsigned int d = 0; d < dim; ++d)
            print(concatenate("K along ", "xyz"[d]),
                  rounded(result.effective[d], 6),
                  " in [",
                  rounded(result.lower[d], 6),
                  ", ",
                  rounded(result.upper[d], 6),
                  "]; mixed ",
                  rounded(result.mixed[d], 6),
                  ", nodal ",
                  rounded(result.nodal[d], 6));
          print("bounds",
                result.caveats.empty() ? "guaranteed" :
                                         "not guaranteed: " + join(result.caveats, "; "));
          report.update({{"effective", result.effective},
                         {"lower", result.lower},
                         {"upper", result.upper},
                         {"mixed", result.mixed},
                         {"nodal", result.nodal},
                         {"guaranteed", result.caveats.empty()},
                         {"caveats", result.caveats}});
        }
      report["seconds"]        = {{"mesh", domain.mesh_seconds},
                                  {"total", domain.setup_seconds + stopwatch.lap()}};
      report["peak_memory_mb"] = peak_memory_mb();
      print("cost",
            rounded(report["seconds"]["total"]),
            " s, ",
            rounded(report["peak_memory_mb"], 4),
            " MB");
      finish(options, report, files);
      if (options.has("output"))
        print("wrote",
              wants_table(options) ? options.text("output") : cell_file_names(options).back());
    }
  } // namespace

  void
  run_upscale(const Options &options)
  {
    AssertThrow(
      !options.has("output") || options.has("agglomerate"),
      ExcInput("upscale has an --output only with --agglomerate; --report holds the bounds."));
    check_outputs(options,
                  wants_table(options) ? std::vector{options.text("output")} :
                                         cell_file_names(options));
    MeshSource source = load_single_source(options, false);
    (source.file.dimension == 2 ? upscale_and_report<2> : upscale_and_report<3>)(std::move(source),
                                                                                 options);
  }
} // namespace MFD::CLI
