#include "domain.h"

#include <mfdeal/grid/agglomeration.h>
#include <mfdeal/grid/distribution.h>
#include <mfdeal/grid/generators.h>
#include <mfdeal/grid/triangulation.h>
#include <mfdeal/solvers/agglomerates.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>

#include "base/stopwatch.h"
#include "cli/console.h"
#include "io/distribution.h"
#include "io/text.h"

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

    template <int dim>
    void
    refine(const MeshSource &source, dealii::Triangulation<dim> &triangulation)
    {
      if (source.family == "checkerboard")
        Generators::refine_checkerboard(triangulation, size_of<dim>(source).first);
      AssertThrow(source.n_refinements == 0 || triangulation.all_reference_cells_are_hyper_cube() ||
                    (dim == 2 && triangulation.all_reference_cells_are_simplex()),
                  ExcInput(source.file.path,
                           ": only triangles, quadrilaterals and hexahedra keep their shape under "
                           "refinement. List finer meshes instead."));
      triangulation.refine_global(source.n_refinements);
    }

    template <int dim>
    std::vector<GlobalIndex>
    find_input_cells(const Mesh<dim> &mesh)
    {
      std::vector<GlobalIndex> cells;
      if (mesh.triangulation() == nullptr ||
          (mesh.triangulation()->n_levels() == 1 && mesh.communicator() == MPI_COMM_SELF))
        for (Index c = 0; c < mesh.n_cells(); ++c)
          cells.push_back(mesh.global_index(c));
      else
        for (const auto &cell : mesh.triangulation()->active_cell_iterators())
          if (cell->is_locally_owned())
            {
              // Not the coarse cell's id, which p4est permutes.
              typename dealii::Triangulation<dim>::cell_iterator ancestor = cell;
              while (ancestor->level() > 0)
                ancestor = ancestor->parent();
              cells.push_back(ancestor->index());
            }
      return cells;
    }

    /// The name of the array that --agglomerate refers to, or empty.
    std::string
    label_array(const Options &options)
    {
      return options.text("agglomerate")[0] == '@' ? options.text("agglomerate").substr(1) : "";
    }
  } // namespace

  template <int dim>
  Domain<dim>::Domain(MeshSource        input,
                      const Options    &options,
                      bool              wants_triangulation,
                      const SideJoiner &join_sides)
    : source(std::move(input))
    , options(options)
  {
    Stopwatch stopwatch;
    wants_triangulation             = wants_triangulation || source.n_refinements > 0;
    const bool    is_generated_grid = !source.family.empty() && source.family != "voronoi";
    CellList<dim> cells;
    collectively(MPI_COMM_WORLD, [&] {
      if (!is_root() && !wants_triangulation)
        return;
      if (is_generated_grid)
        generate(
          source, distortion(options), *(grid = std::make_unique<dealii::Triangulation<dim>>()));
      else
        cells = make_cells();
      if (!is_generated_grid && wants_triangulation)
        make_triangulation(cells);
      if (join_sides)
        {
          if (grid)
            cells = to_cell_list(*std::exchange(grid, {}));
          for (const std::string &text : join_sides(cells))
            source.file.notes.push_back(text);
        }
      n_input_cells = grid ? grid->n_active_cells() : cells.n_cells();
    });
    n_input_cells = GlobalIndex(global_max(double(n_input_cells), MPI_COMM_WORLD));
    if (source.file.reservoir && is_parallel()) // for its multipliers
      source.file.input_rows = broadcast(std::move(source.file.input_rows), MPI_COMM_WORLD);
    for (const std::string &text : source.file.notes)
      note(text);
    AssertThrow(grid || source.n_refinements == 0,
                ExcInput(source.file.path, ": it cannot be refined. ", why_no_triangulation));

    const bool is_spread = is_parallel() && wants_triangulation && grid;
    if (is_spread)
      spread_triangulation();
    collectively(MPI_COMM_WORLD, [&] {
      if (grid)
        refine(source, *grid);
    });
    mesh_seconds = source.seconds + (!source.family.empty() || grid ? stopwatch.lap() : 0);

    if (is_spread)
      update();
    else
      {
        on_root([&] {
          try
            {
              fine = grid ? std::make_shared<Mesh<dim>>(*grid) :
                            std::make_shared<Mesh<dim>>(std::move(cells));
            }
          catch (const ExcInput &error)
            {
              throw ExcInput(source.name(), ": ", error.what());
            }
          update_agglomerates();
        });
        cells = {};
        if (is_parallel())
          scatter_from_root(stopwatch);
      }
    setup_seconds = stopwatch.lap();
    if (!wants_triangulation)
      grid.reset();
  }

  template <int dim>
  Domain<dim>::~Domain() = default;

  template <int dim>
  CellList<dim>
  Domain<dim>::make_cells()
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

  template <int dim>
  void
  Domain<dim>::make_triangulation(const CellList<dim> &cells)
  {
    try
      {
        to_triangulation(cells, *(grid = std::make_unique<dealii::Triangulation<dim>>()));
      }
    catch (const ExcNotApplicable &reason)
      {
        grid.reset();
        why_no_triangulation = reason.what();
      }
  }

  template <int dim>
  void
  Domain<dim>::spread_triangulation()
  {
    using Shared      = dealii::parallel::shared::Triangulation<dim>;
    const auto serial = std::move(grid);
    if (serial->all_reference_cells_are_hyper_cube())
      grid = std::make_unique<dealii::parallel::distributed::Triangulation<dim>>(MPI_COMM_WORLD);
    else
      grid = std::make_unique<Shared>(MPI_COMM_WORLD, Shared::none, false, Shared::partition_metis);
    grid->copy_triangulation(*serial);
  }

  template <int dim>
  void
  Domain<dim>::scatter_from_root(Stopwatch &stopwatch)
  {
    // Each cell takes along the input cell that it comes from, and its agglomerate.
    std::vector<double> table;
    for (Index c = 0; is_root() && c < fine->n_cells(); ++c)
      table.insert(table.end(), {double(input_cells[c]), double(mesh().parent(c))});
    CellList<dim>             part = scatter(is_root() ? &mesh() : nullptr, MPI_COMM_WORLD);
    const std::vector<double> rows = fetch_rows(table, 2, part.global_cell_indices, MPI_COMM_WORLD);
    agglomerates.reset();
    fine.reset();
    grid.reset();
    mesh_seconds += stopwatch.lap();

    fine = std::make_shared<Mesh<dim>>(std::move(part), MPI_COMM_WORLD);
    std::vector<Index> labels(fine->n_cells());
    input_cells.resize(fine->n_cells());
    for (std::size_t c = 0; c < labels.size(); ++c)
      std::tie(input_cells[c], labels[c]) =
        std::pair(GlobalIndex(rows[2 * c]), Index(rows[2 * c + 1]));
    if (options.has("agglomerate"))
      agglomerates = std::make_unique<Mesh<dim>>(fine, labels);
  }

  template <int dim>
  void
  Domain<dim>::update()
  {
    Stopwatch stopwatch;
    agglomerates.reset();
    fine = std::make_shared<Mesh<dim>>(*grid);
    update_agglomerates();
    setup_seconds = stopwatch.lap();
  }

  template <int dim>
  void
  Domain<dim>::update_agglomerates()
  {
    input_cells = find_input_cells(*fine);
    if (!options.has("agglomerate"))
      return;
    std::vector<Index> labels;
    if (const std::string name = label_array(options); !name.empty())
      {
        const CellArray array = this->array(name);
        AssertThrow(array.n_components == 1,
                    ExcInput("--agglomerate needs an array with one component, but '",
                             name,
                             "' has ",
                             array.n_components,
                             "."));
        std::map<double, Index> numbers;
        collectively(fine->communicator(), [&] {
          for (const double label : array.values)
            {
              AssertThrow(
                label == std::floor(label),
                ExcInput("--agglomerate needs whole numbers, but '", name, "' holds ", label, "."));
              labels.push_back(numbers.emplace(label, numbers.size()).first->second);
            }
        });
      }
    else
      {
        const std::vector<std::string> parts = split(options.text("agglomerate"), ':');
        AssertThrow(parts.size() == 2 && (parts[0] == "metis" || parts[0] == "rtree"),
                    ExcInput("--agglomerate needs metis:N, rtree:N or @ARRAY, not ",
                             excerpt(options.text("agglomerate")),
                             "."));
        const double total =
          std::ldexp(parse_count(parts[1], "--agglomerate"), int(dim * source.level));
        AssertThrow(total > 0, ExcInput("--agglomerate needs at least one agglomerate."));
        const auto n = Index(std::clamp(
          std::round(total * fine->n_cells() / double(fine->n_global_cells())), 1., 2e9));
        labels =
          parts[0] == "metis" ? Agglomeration::metis(*fine, n) : Agglomeration::rtree(*fine, n);
      }
    agglomerates = std::make_unique<Mesh<dim>>(
      fine,
      options.has("within-materials") ? Agglomeration::within_materials(*fine, labels) : labels);
  }

  template <int dim>
  void
  Domain<dim>::split_agglomerates(const Problem<dim> &problem)
  {
    if (const auto labels =
          agglomerates ? labels_apart_at_barriers(*agglomerates, problem) : std::nullopt)
      {
        agglomerates = std::make_unique<Mesh<dim>>(fine, *labels);
        note("Split the agglomerates at barriers and at zeros of K.");
      }
  }

  template <int dim>
  dealii::Triangulation<dim> &
  Domain<dim>::triangulation() const
  {
    AssertThrow(grid, ExcNotApplicable(why_no_triangulation));
    return *grid;
  }

  template <int dim>
  CellArray
  Domain<dim>::distribute(const CellArray &table, const std::string &name) const
  {
    return distribute_table(table, name, source.file, n_input_cells, input_cells, *fine);
  }

  template <int dim>
  std::map<BoundaryId, BoundaryGroup>
  Domain<dim>::boundary_groups() const
  {
    const bool has_own_groups = source.family.empty() && !options.has("box-ids");
    std::map<BoundaryId, BoundaryGroup> groups;
    for (const BoundaryId id : fine->boundary_ids())
      if (!has_own_groups)
        groups[id].ids = {id};
      else
        for (const auto &[number, group] : source.file.boundary_groups)
          if (group.ids.count(id) > 0)
            {
              groups[number].name = group.name;
              groups[number].ids.insert(id);
            }
    return groups;
  }

  template class Domain<2>;
  template class Domain<3>;
} // namespace MFD::CLI
