#include <mfdeal/grid/periodicity.h>

#include "cli/console.h"
#include "cli/reports/upscale_output.h"
#include "cli/setup/problem_setup.h"
#include "commands.h"
#include "estimates/upscaling/sample.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    template <int dim>
    std::string
    in_brackets(const EffectiveDiffusion<dim> &result, const unsigned int axis)
    {
      return concatenate(
        '[', rounded(result.lower[axis], 6), ", ", rounded(result.upper[axis], 6), ']');
    }

    template <int dim>
    UpscalingTask<dim>
    make_task(const Options &options)
    {
      UpscalingTask<dim> task;
      const std::string  conditions = options.text("conditions");
      task.conditions               = conditions == "fixed"  ? Conditions::fixed :
                                      conditions == "linear" ? Conditions::linear :
                                                               Conditions::periodic;
      task.with_bounds              = !options.has("no-bounds");
      if (options.has("bracket"))
        task.bracket = options.number("bracket");
      task.max_simplices           = options.count("max-simplices");
      const Settings<dim> settings = make_settings<dim>(options);
      task.flatness                = settings.flatness;
      task.solver                  = settings.solver;
      if (options.text("stabilization") != "default")
        task.stabilization = settings.stabilization;
      task.progress = [](const EffectiveDiffusion<dim> &result) {
        std::array<std::string, dim> brackets;
        for (unsigned int d = 0; d < dim; ++d)
          brackets[d] = in_brackets(result, d);
        print("refining",
              join(brackets),
              result.n_simplices > 0 ? concatenate(" on ", result.n_simplices, " simplices") : "");
      };
      return task;
    }

    /// Clips the deck in @p file if the @p conditions need that, and returns its shape on all
    /// ranks.
    SampleShape<3>
    shape_of_deck(MeshFile &file, const Conditions conditions, Json &report)
    {
      std::vector<SampleShape<3>> shape;
      on_root([&] {
        if (const auto depths =
              conditions == Conditions::fixed ? std::nullopt : clip_to_slab(file.reservoir->grid))
          {
            note(
              concatenate("The top or bottom is uneven, so the grid is clipped to the depths from ",
                          (*depths)[0],
                          " to ",
                          (*depths)[1],
                          "."));
            report["clipped_to"] = *depths;
          }
        shape = {sample_shape(file.reservoir->grid)};
      });
      return broadcast(shape, MPI_COMM_WORLD)[0];
    }

    /// Periodic sides can only be cut alike while one rank has them all.
    template <int dim>
    typename Domain<dim>::SideJoiner
    side_cutter(const UpscalingTask<dim> &task)
    {
      if (task.conditions != Conditions::periodic || !is_parallel())
        return {};
      return [shape = task.shape](CellList<dim> &cells) {
        for (BoundaryId d = 0; d < dim; ++d)
          make_periodic(cells, shape ? period_of(*shape, d) : box_period(cells, d));
        cells.periods.clear();
        return std::vector<std::string>();
      };
    }

    template <int dim>
    std::array<double, dim>
    as_array(const Tensor<1, dim> &vector)
    {
      std::array<double, dim> entries{};
      std::copy_n(&vector[0], dim, entries.begin());
      return entries;
    }

    /// The @p numbers in columns, with those that are rounding beside the @p scale as 0.
    template <std::size_t n>
    std::string
    in_columns(const std::array<double, n> &numbers, const double scale = 0)
    {
      std::string text;
      for (const double number : numbers)
        text +=
          concatenate(std::setw(13), rounded(std::abs(number) <= 1e-9 * scale ? 0 : number, 6));
      return text;
    }

    template <int dim>
    void
    report_tensor(const char *label, const char *key, const Tensor<2, dim> &tensor, Json &report)
    {
      for (unsigned int i = 0; i < dim; ++i)
        {
          std::array<double, dim> row = as_array(tensor[i]);
          report[key].push_back(row);
          for (unsigned int j = 0; j < dim; ++j)
            row[j] = std::abs(row[j]) < 1e-8 * std::sqrt(std::abs(tensor[i][i] * tensor[j][j])) ?
                       0 :
                       row[j];
          print(i == 0 ? label : "", in_columns(row));
        }
    }

    template <int dim>
    void
    report_bounds(const EffectiveDiffusion<dim> &result,
                  const UpscalingTask<dim>      &task,
                  Json                          &report)
    {
      for (unsigned int d = 0; d < dim; ++d)
        print(concatenate("K along ", "xyz"[d]),
              rounded(result.effective[d], 6),
              " in ",
              in_brackets(result, d));
      print("bounds",
            result.caveats.empty() ? "guaranteed" : "not guaranteed",
            task.conditions == Conditions::linear ? ", for the volume average" : "",
            result.caveats.empty() ? "" : ": " + join(result.caveats, "; "));
      report.update({{"lower", result.lower}, {"upper", result.upper}, {"nodal", result.nodal}});
      if (!task.bracket)
        return;
      print("bracket",
            result.shortfall.empty() ? "reached" : "NOT reached",
            result.n_simplices > 0 ? concatenate(" on ", result.n_simplices, " simplices") : "",
            result.shortfall.empty() ? "" : ": " + result.shortfall);
      report["bracket"] = {{"goal", *task.bracket},
                           {"reached", result.shortfall.empty()},
                           {"simplices", result.n_simplices},
                           {"shortfall", result.shortfall}};
    }

    template <int dim>
    void
    report_result(const EffectiveDiffusion<dim> &result,
                  const UpscalingTask<dim>      &task,
                  Json                          &report)
    {
      report_tensor("tensor", "tensor", result.tensor, report);
      if (task.conditions == Conditions::linear)
        report_tensor<dim>("volume average", "volume_average", result.volume_average, report);
      const char *label = "principal values";
      for (auto [value, direction] : dealii::eigenvectors(
             dealii::symmetrize(result.tensor), dealii::SymmetricTensorEigenvectorMethod::jacobi))
        {
          const auto [least, greatest] = std::minmax_element(&direction[0], &direction[0] + dim);
          direction *= *greatest < -*least ? -1 : 1;
          print(std::exchange(label, ""),
                in_columns(std::array{value}),
                "  along",
                in_columns(as_array(direction), 1e3));
          report["principal_values"].push_back(value);
          report["principal_directions"].push_back(as_array(direction));
        }
      print("arithmetic mean", in_columns(result.arithmetic_mean));
      print("harmonic mean", in_columns(result.harmonic_mean));
      report.update({{"arithmetic_mean", result.arithmetic_mean},
                     {"harmonic_mean", result.harmonic_mean},
                     {"effective", result.effective},
                     {"mixed", result.mixed},
                     {"guaranteed", result.has_bounds && result.caveats.empty()},
                     {"caveats", result.caveats}});
      if (result.has_bounds)
        report_bounds(result, task, report);
      else if (task.with_bounds)
        print("bounds", "none: ", join(result.caveats, "; "));
    }

    /// Says how the sample differs from a full box along the axes.
    template <int dim>
    void
    note_shape(const Mesh<dim> &mesh, const UpscalingTask<dim> &task)
    {
      if (task.shape ? mesh.volume() < (1 - single_precision) * task.shape->volume : !is_box(mesh))
        note("The cells do not fill their box. The rest counts as rock with K = 0.");
      if (!task.shape || task.conditions != Conditions::fixed)
        return;
      std::array<std::string, dim> normals;
      double                       tilt = 0;
      for (unsigned int d = 0; d < dim; ++d)
        {
          const Tensor<1, dim> normal  = task.shape->areas[d] / task.shape->areas[d].norm();
          normals[d]                   = concatenate('(', std::setprecision(3), normal, ')');
          const auto [least, greatest] = std::minmax_element(&normal[0], &normal[0] + dim);
          tilt                         = std::max(tilt, 1 - std::max(-*least, *greatest));
        }
      // One less the cosine of 2.5 degrees.
      constexpr double notable_tilt = 1e-3;
      if (tilt > notable_tilt)
        note("K is measured across the logical sides, whose normals are " + join(normals) +
             ". Each value is listed under the nearest axis.");
    }

    template <int dim>
    void
    upscale_and_report(MeshSource source, const Options &options)
    {
      UpscalingTask<dim> task   = make_task<dim>(options);
      Json               report = new_report("upscale");
      const GridModel    model  = wants_deck(options) ? grid_model(source, options) : GridModel();
      const bool         upscales_whole = !options.has("blocks");
      AssertThrow(!options.has("agglomerate") || task.conditions == Conditions::fixed ||
                    !source.file.reservoir,
                  ExcInput("Linear and periodic conditions clip a deck, so they do not go with "
                           "--agglomerate. Use --blocks, or two runs."));
      if constexpr (dim == 3)
        if (source.file.reservoir && upscales_whole)
          task.shape = shape_of_deck(source.file, task.conditions, report);
      Domain<dim> domain(
        std::move(source), options, false, upscales_whole ? side_cutter(task) : nullptr);
      const Problem<dim> problem = ProblemSetup<dim>(options).on(domain);
      task.diffusion             = problem.diffusion;
      task.barriers              = problem.barriers;
      task.connections           = problem.connections;
      domain.split_agglomerates(problem);
      const Mesh<dim> &mesh = domain.mesh();
      print("mesh", domain.source.name(), ", ", mesh.finest().n_global_cells(), " cells");
      print("conditions", options.text("conditions"));
      report.update({{"mesh", domain.source.name()},
                     {"dimension", dim},
                     {"cells", mesh.n_global_cells()},
                     {"volume", mesh.volume()},
                     {"conditions", options.text("conditions")}});

      Stopwatch   stopwatch;
      OutputFiles files(MPI_COMM_WORLD);
      if (mesh.is_agglomerated())
        output_agglomerates(options, domain, task, model, report, files);
      if constexpr (dim == 3)
        if (!upscales_whole)
          output_blocks(options, domain, task, model, report, files);
      if (mesh.is_agglomerated() && !is_box(mesh))
        note("The domain is no box, so only the agglomerates are upscaled.");
      else if (upscales_whole)
        {
          const EffectiveDiffusion<dim> result = upscale(mesh, task);
          note_shape(mesh, task);
          for (const std::string &text : result.notes)
            note(text);
          report_result(result, task, report);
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
        print("wrote", upscale_file_names(options).back());
    }
  } // namespace

  void
  run_upscale(const Options &options)
  {
    AssertThrow(
      !options.has("output") || options.has("agglomerate") || options.has("blocks"),
      ExcInput(
        "upscale has an --output only with --agglomerate or --blocks; --report holds the bounds."));
    AssertThrow(
      !options.has("blocks") ||
        (wants_deck(options) && !options.has("agglomerate") && !options.has("bracket")),
      ExcInput(
        "--blocks needs --output FILE.grdecl, and goes with neither --agglomerate nor --bracket."));
    MeshSource source = load_single_source(
      options, check_outputs(options, upscale_file_names(options)), wants_deck(options));
    (source.file.dimension == 2 ? upscale_and_report<2> : upscale_and_report<3>)(std::move(source),
                                                                                 options);
  }
} // namespace MFD::CLI
