#include "upscale_output.h"

#include <boost/algorithm/string/case_conv.hpp>

#include <filesystem>

#include "cell_files.h"
#include "cli/console.h"
#include "cli/setup/problem_setup.h"
#include "io/text.h"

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

    /// For each input cell, on all ranks, value_of(its fine cell on this rank).
    template <int dim, typename Function>
    std::vector<SymmetricTensor<2, dim>>
    by_input_cell(const Domain<dim> &domain, const Function &value_of)
    {
      AssertThrow(
        domain.mesh().finest().n_global_cells() == domain.n_input_cells,
        ExcInput("A table cannot hold the tensors of a refined mesh: write VTU instead."));
      std::vector<std::pair<GlobalIndex, SymmetricTensor<2, dim>>> own(domain.input_cells.size());
      collectively(MPI_COMM_WORLD, [&] {
        for (Index c = 0; c < own.size(); ++c)
          own[c] = {domain.input_cells[c], value_of(c)};
      });
      std::vector<SymmetricTensor<2, dim>> rows(domain.n_input_cells);
      for (const auto &[row, tensor] : all_gather(own, MPI_COMM_WORLD))
        rows[row] = tensor;
      return rows;
    }

    /// What --diffusion-file reads.
    template <int dim>
    void
    write_table(const std::vector<SymmetricTensor<2, dim>> &rows, std::ostream &out)
    {
      const auto columns = tensor_columns<dim>();
      out.precision(17);
      for (const auto &column : columns)
        out << column.first << (&column == &columns.back() ? '\n' : ',');
      for (const auto &tensor : rows)
        for (const auto &column : columns)
          out << tensor[column.second] << (&column == &columns.back() ? '\n' : ',');
    }

    CornerPointGrid
    box_grid(const MeshSource &source)
    {
      CornerPointGrid grid{{source.counts[0], source.counts[1], source.counts[2]}, {}, {}, {}};
      const auto      place = [&](const unsigned int d, const Index n) {
        return source.lengths[d] * n / grid.size[d];
      };
      for (Index j = 0; j <= grid.size[1]; ++j)
        for (Index i = 0; i <= grid.size[0]; ++i)
          grid.pillars.push_back(
            {{{place(0, i), place(1, j), 0}, {place(0, i), place(1, j), source.lengths[2]}}});
      for (Index level = 1; level <= 2 * grid.size[2]; ++level)
        grid.depths.resize(4UL * grid.size[0] * grid.size[1] * level, place(2, level / 2));
      return grid;
    }

    /// Writes the deck of the blocks of this @p size, with K from the @p rows.
    CoarseModel
    write_deck(const Options                            &options,
               const GridModel                          &model,
               const std::array<Index, 3>               &size,
               UpscalingTask<3>                          task,
               const std::vector<SymmetricTensor<2, 3>> &rows,
               OutputFiles                              &files)
    {
      task.diffusion       = TensorCoefficient<3>::by_cell(rows);
      task.solver.progress = {};
      CoarseModel coarse   = upscale_blocks(model, size, task, MPI_COMM_WORLD);
      for (const std::string &text : coarse.notes)
        note(text);
      on_root([&] {
        files.write(options.text("output"), [&](std::ostream &out) { write_grdecl(coarse, out); });
      });
      return coarse;
    }
  } // namespace

  bool
  wants_deck(const Options &options)
  {
    return boost::to_lower_copy(
             std::filesystem::path(options.text("output")).extension().string()) == ".grdecl";
  }

  std::vector<std::string>
  upscale_file_names(const Options &options)
  {
    return wants_table(options) ? std::vector{options.text("output")} : cell_file_names(options);
  }

  GridModel
  grid_model(const MeshSource &source, const Options &options)
  {
    const std::optional<Reservoir> &reservoir = source.file.reservoir;
    AssertThrow((reservoir || (source.family == "box" && source.counts.size() == 3)) &&
                  options.number("distort") == 0 && options.text("contacts") != "keep-apart",
                ExcInput("A coarse deck is made from a deck or from a box in 3D, without --distort "
                         "or --contacts keep-apart."));
    if (!reservoir)
      return {box_grid(source)};
    GridModel model = MFD::grid_model(source.file);
    model.axes      = deck_axes(options);
    for (const char *name : {"PORO", "NTG", "MULTPV"}) // only rank 0 has values
      if (std::vector<double> values = broadcast(std::move(model.arrays[name]), MPI_COMM_WORLD);
          values.empty())
        model.arrays.erase(name);
      else
        model.arrays[name] = std::move(values);
    return model;
  }

  template <int dim>
  void
  output_agglomerates(const Options            &options,
                      const Domain<dim>        &domain,
                      const UpscalingTask<dim> &task,
                      const GridModel          &model,
                      Json                     &report,
                      OutputFiles              &files)
  {
    const Mesh<dim> &mesh = domain.mesh();
    const auto tensors    = upscale_agglomerates(mesh, task.diffusion, make_settings<dim>(options));
    print("agglomerates", mesh.n_global_cells(), ", each with an effective tensor");
    for (const SymmetricTensor<2, dim> &tensor : all_gather(tensors, MPI_COMM_WORLD))
      {
        Json &entry = report["agglomerates"].emplace_back();
        for (const auto &[name, indices] : tensor_columns<dim>())
          entry[name] = tensor[indices];
      }
    if (!options.has("output"))
      return;
    const auto tensor_of = [&](const Index c) { return tensors[mesh.parent(c)]; };
    if (!wants_table(options))
      {
        CellOutput<dim> output(mesh);
        for (const auto &column : tensor_columns<dim>())
          output.add(column.first, [&](const Index c) { return tensor_of(c)[column.second]; });
        return write_cell_files(options, output, files);
      }
    const auto rows = by_input_cell(domain, tensor_of);
    if (!wants_deck(options))
      on_root([&] {
        files.write(options.text("output"), [&](std::ostream &out) { write_table(rows, out); });
      });
    else if constexpr (dim == 3)
      write_deck(options, model, {1, 1, 1}, task, rows, files);
  }

  void
  output_blocks(const Options          &options,
                const Domain<3>        &domain,
                const UpscalingTask<3> &task,
                const GridModel        &model,
                Json                   &report,
                OutputFiles            &files)
  {
    const std::vector<std::string> parts = split(options.text("blocks"), ',');
    AssertThrow(parts.size() == 3,
                ExcInput("--blocks needs NI,NJ,NK, not ", excerpt(options.text("blocks")), "."));
    std::array<Index, 3> size{};
    std::transform(parts.begin(), parts.end(), size.begin(), [](const std::string &text) {
      return parse_count(text, "--blocks");
    });
    CellQuadrature<3>     quadrature;
    const auto            rows     = by_input_cell(domain, [&](const Index c) {
      return task.diffusion.average({domain.mesh(), c}, quadrature);
    });
    const CornerPointGrid grid     = write_deck(options, model, size, task, rows, files).grid;
    const auto            n_active = std::count(grid.is_active.begin(), grid.is_active.end(), true);
    print("blocks", join(grid.size, " x "), ", ", n_active, " of them active");
    report["blocks"] = {{"size", grid.size}, {"active", n_active}};
  }

  template void
  output_agglomerates(const Options &,
                      const Domain<2> &,
                      const UpscalingTask<2> &,
                      const GridModel &,
                      Json &,
                      OutputFiles &);
  template void
  output_agglomerates(const Options &,
                      const Domain<3> &,
                      const UpscalingTask<3> &,
                      const GridModel &,
                      Json &,
                      OutputFiles &);
} // namespace MFD::CLI
