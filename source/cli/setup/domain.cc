#include "domain.h"

#include <mfdeal/grid/distribution.h>
#include <mfdeal/solvers/agglomerates.h>

#include "agglomerate_labels.h"
#include "cli/console.h"
#include "io/distribution.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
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

  } // namespace

  template <int dim>
  Domain<dim>::Domain(MeshSource        mesh_source,
                      const Options    &options,
                      bool              wants_triangulation,
                      const SideJoiner &join_sides)
    : source(std::move(mesh_source))
    , options(options)
  {
    Stopwatch stopwatch;
    wants_triangulation = wants_triangulation || source.n_refinements > 0;
    read_input(wants_triangulation, join_sides);
    const bool is_spread = is_parallel() && wants_triangulation && input.triangulation;
    if (is_spread)
      input.spread_triangulation();
    collectively(MPI_COMM_WORLD, [&] { input.refine(source); });
    mesh_seconds =
      source.seconds + (!source.family.empty() || input.triangulation ? stopwatch.lap() : 0);

    if (is_spread)
      update();
    else
      make_mesh_on_root();
    input.list = {};
    if (is_parallel() && !is_spread)
      scatter_from_root(stopwatch);
    setup_seconds = stopwatch.lap();
    if (!wants_triangulation)
      input.triangulation.reset();
  }

  /// A Triangulation is needed @p on_all_ranks, and all else on rank 0 only.
  template <int dim>
  void
  Domain<dim>::read_input(const bool on_all_ranks, const SideJoiner &join_sides)
  {
    collectively(MPI_COMM_WORLD, [&] {
      if (is_root() || on_all_ranks)
        input.make(source, options, on_all_ranks, join_sides);
    });
    n_input_cells = GlobalIndex(global_max(double(input.size()), MPI_COMM_WORLD));
    if (source.file.reservoir) // for its multipliers
      source.file.input_rows = broadcast(std::move(source.file.input_rows), MPI_COMM_WORLD);
    for (const std::string &text : source.file.notes)
      note(text);
  }

  template <int dim>
  void
  Domain<dim>::make_mesh_on_root()
  {
    on_root([&] {
      try
        {
          fine = input.triangulation ? std::make_shared<Mesh<dim>>(*input.triangulation) :
                                       std::make_shared<Mesh<dim>>(std::move(input.list));
        }
      catch (const ExcInput &error)
        {
          throw ExcInput(source.name(), ": ", error.what());
        }
      update_agglomerates();
    });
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
    input.triangulation.reset();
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
    fine = std::make_shared<Mesh<dim>>(*input.triangulation);
    update_agglomerates();
    setup_seconds = stopwatch.lap();
  }

  template <int dim>
  void
  Domain<dim>::update_agglomerates()
  {
    input_cells = find_input_cells(*fine);
    if (options.has("agglomerate"))
      agglomerates = std::make_unique<Mesh<dim>>(fine, agglomerate_labels(options, *this, *fine));
  }

  template <int dim>
  void
  Domain<dim>::split_agglomerates(const Problem<dim> &problem, const AgglomerateRock rock)
  {
    if (!agglomerates || rock == AgglomerateRock::multiscale)
      return;
    const auto labels = labels_apart_at_barriers(*agglomerates, problem);
    if (!labels)
      return;
    auto parts = std::make_unique<Mesh<dim>>(fine, *labels);
    if (rock == AgglomerateRock::automatic && needs_multiscale(*parts, problem))
      return;
    agglomerates = std::move(parts);
    note("Split the agglomerates at barriers and at zeros of K.");
  }

  template <int dim>
  dealii::Triangulation<dim> &
  Domain<dim>::triangulation() const
  {
    AssertThrow(input.triangulation, ExcNotApplicable(input.why_no_triangulation));
    return *input.triangulation;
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
