#include "input_cells.h"

#include <mfdeal/grid/generators.h>
#include <mfdeal/grid/triangulation.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    template <int dim>
    std::pair<Generators::Counts<dim>, Point<dim>>
    size_of(const MeshSource &source)
    {
      std::pair<Generators::Counts<dim>, Point<dim>> size;
      for (unsigned int d = 0; d < dim; ++d)
        std::tie(size.first[d], size.second[d]) = std::pair(source.counts[d], source.lengths[d]);
      return size;
    }

    double
    distortion(const Options &options)
    {
      AssertThrow(options.number("distort") < 0.5,
                  ExcInput("--distort must be below 0.5, or vertices could cross."));
      return options.number("distort");
    }

    template <int dim>
    void
    generate(const MeshSource           &source,
             const double                factor,
             dealii::Triangulation<dim> &triangulation)
    {
      const auto [counts, extent] = size_of<dim>(source);
      const auto generator        = source.family == "kershaw"   ? Generators::kershaw<dim> :
                                    source.family == "simplices" ? Generators::simplices<dim> :
                                    source.family == "corner"    ? Generators::corner<dim> :
                                                                   Generators::box<dim>;
      generator(triangulation, counts, extent);
      if (factor > 0 && source.family != "simplices")
        dealii::GridTools::distort_random(factor, triangulation);
      else if (factor > 0)
        {
          CellList<dim> cells = to_cell_list(triangulation);
          Generators::distort(cells, factor);
          triangulation.clear();
          to_triangulation(cells, triangulation);
        }
    }

    /// The cells of a file or of a Voronoi mesh, with the ids and the distortion that the options
    /// ask for.
    template <int dim>
    CellList<dim>
    list_cells(MeshSource &source, const Options &options)
    {
      const std::string mode = options.text("contacts");
      CellList<dim>     cells;
      if (source.family.empty())
        cells = source.file.take_cells<dim>(mode == "join"     ? Contacts::join :
                                            mode == "join-all" ? Contacts::join_all :
                                                                 Contacts::keep_apart);
      else
        cells = Generators::voronoi<dim>(size_of<dim>(source).first, size_of<dim>(source).second);
      if (options.has("box-ids"))
        {
          Generators::set_box_boundary_ids(cells);
          if (const auto n = std::count(cells.tags.begin(), cells.tags.end(), 2 * dim); n > 0)
            source.file.notes.push_back(
              concatenate(n,
                          " boundary faces lie on no side of the bounding box, and get the id ",
                          2 * dim,
                          "."));
        }
      if (distortion(options) > 0)
        Generators::distort(cells, distortion(options));
      return cells;
    }
  } // namespace

  template <int dim>
  void
  InputCells<dim>::make(MeshSource       &source,
                        const Options    &options,
                        const bool        wants_triangulation,
                        const SideJoiner &join_sides)
  {
    const bool is_generated_grid = !source.family.empty() && source.family != "voronoi";
    if (source.family == "box" && !wants_triangulation)
      list = Generators::box_cells<dim>(
        size_of<dim>(source).first, size_of<dim>(source).second, distortion(options));
    else if (is_generated_grid)
      generate(source,
               distortion(options),
               *(triangulation = std::make_unique<dealii::Triangulation<dim>>()));
    else
      list = list_cells<dim>(source, options);
    if (!is_generated_grid && wants_triangulation)
      try
        {
          to_triangulation(list, *(triangulation = std::make_unique<dealii::Triangulation<dim>>()));
        }
      catch (const ExcNotApplicable &reason)
        {
          triangulation.reset();
          why_no_triangulation = reason.what();
        }
    if (!join_sides)
      return;
    if (triangulation)
      list = to_cell_list(*std::exchange(triangulation, {}));
    for (const std::string &text : join_sides(list))
      source.file.notes.push_back(text);
  }

  template <int dim>
  void
  InputCells<dim>::spread_triangulation()
  {
    using Shared      = dealii::parallel::shared::Triangulation<dim>;
    const auto serial = std::move(triangulation);
    if (serial->all_reference_cells_are_hyper_cube())
      triangulation =
        std::make_unique<dealii::parallel::distributed::Triangulation<dim>>(MPI_COMM_WORLD);
    else
      triangulation =
        std::make_unique<Shared>(MPI_COMM_WORLD, Shared::none, false, Shared::partition_metis);
    triangulation->copy_triangulation(*serial);
  }

  template <int dim>
  void
  InputCells<dim>::refine(const MeshSource &source)
  {
    AssertThrow(triangulation || source.n_refinements == 0,
                ExcInput(source.file.path, ": it cannot be refined. ", why_no_triangulation));
    if (!triangulation)
      return;
    if (source.family == "checkerboard")
      Generators::refine_checkerboard(*triangulation, size_of<dim>(source).first);
    AssertThrow(source.n_refinements == 0 || triangulation->all_reference_cells_are_hyper_cube() ||
                  (dim == 2 && triangulation->all_reference_cells_are_simplex()),
                ExcInput(source.file.path,
                         ": only triangles, quadrilaterals and hexahedra keep their shape under "
                         "refinement. List finer meshes instead."));
    triangulation->refine_global(source.n_refinements);
  }

  template struct InputCells<2>;
  template struct InputCells<3>;
} // namespace MFD::CLI
