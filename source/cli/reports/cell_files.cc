#include "cell_files.h"

#include <mfdeal/io/vtu.h>

#include <deal.II/numerics/data_out.h>

#include <filesystem>

#include "cli/console.h"

namespace MFD::CLI
{
  namespace
  {
    std::optional<dealii::DataOutBase::OutputFormat>
    data_out_format(const Options &options)
    {
      using namespace dealii::DataOutBase;
      for (const OutputFormat format : {vtk, gnuplot, ucd, gmv, tecplot, dx})
        if (std::filesystem::path(options.text("output")).extension() == default_suffix(format))
          return format;
      return {};
    }
  } // namespace

  bool
  uses_data_out(const Options &options)
  {
    return data_out_format(options).has_value();
  }

  std::vector<std::string>
  cell_file_names(const Options &options)
  {
    if (!options.has("output"))
      return {};
    AssertThrow(!uses_data_out(options) || !is_parallel(), ExcInput("An MPI run writes VTU only."));
    return vtu_file_names(options.text("output"), internal::n_ranks(MPI_COMM_WORLD));
  }

  std::string
  detail_path(const Options &options)
  {
    std::filesystem::path path = options.text("output");
    return options.count("degree") > 1 && options.has("output") ?
             path.replace_extension(".detail.vtu") :
             "";
  }

  template <int dim>
  void
  write_cell_files(const Options &options, const CellOutput<dim> &output, OutputFiles &files)
  {
    if (!uses_data_out(options))
      {
        write_vtu(output, options.text("output"), files);
        return;
      }
    dealii::DataOut<dim> data_out;
    output.attach_to(data_out);
    data_out.build_patches();
    files.write(options.text("output"),
                [&](std::ostream &out) { data_out.write(out, *data_out_format(options)); });
  }

  template void
  write_cell_files(const Options &, const CellOutput<2> &, OutputFiles &);
  template void
  write_cell_files(const Options &, const CellOutput<3> &, OutputFiles &);
} // namespace MFD::CLI
