#include "rock.h"

#include <mfdeal/io/frame.h>

#include "cli/options/coefficients.h"
#include "io/distribution.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    bool
    has_own_diffusion(const Options &options)
    {
      return options.has("diffusion") || options.has("diffusion-file") || options.has("material") ||
             options.has("case");
    }

    /// Gives @p problem the K and the multipliers of the domain's deck.
    void
    set_rock(const DeckAxes axes, const Domain<3> &domain, Problem<3> &problem)
    {
      if (const Index n = domain.source.file.reservoir->n_turned_cells;
          n > 0 && axes == DeckAxes::ijk)
        note(concatenate("PERMX, PERMY and PERMZ hold along I, J and K, which turns K in ",
                         n,
                         " cells. --deck-axes xyz takes them along x, y and z."));
      problem.diffusion = distribute_diffusion(
        domain.source.file,
        axes,
        [&](const CellArray &table) { return domain.distribute(table, "PERMX"); },
        MPI_COMM_WORLD);
      problem.barriers    = reservoir_barriers(domain.source.file, axes);
      problem.connections = reservoir_connections(domain.source.file);
    }

    /// Completes a @p problem on a deck.
    void
    apply_deck(const Options &options, const Domain<3> &domain, Problem<3> &problem)
    {
      const MeshFile &file          = domain.source.file;
      const bool      has_own_rock  = file.arrays.count("PERMX") > 0;
      problem.allows_cut_off_pieces = true;
      if (has_own_diffusion(options))
        {
          note("The given K replaces the deck's PERMX, PERMY and PERMZ, with its NTG, multipliers "
               "and NNC.");
          problem.connections = reservoir_connections(file, domain.mesh(), problem.diffusion);
        }
      else if (has_own_rock)
        set_rock(deck_axes(options), domain, problem);
      else
        {
          note("The deck has no PERMX, so K is 1, without NTG.");
          problem.barriers    = reservoir_barriers(file);
          problem.connections = reservoir_connections(file);
        }
      AssertThrow(problem.connections.empty() ||
                    domain.mesh().finest().triangulation() == nullptr ||
                    (!is_parallel() && domain.mesh().finest().n_cells() == domain.n_input_cells),
                  ExcNotApplicable(
                    "A deck's connections need its own cells in their order, which a refined or "
                    "distributed Triangulation does not keep."));
    }

    template <int dim>
    CellArray
    as_rows(const std::vector<SymmetricTensor<2, dim>> &tensors)
    {
      CellArray rows{dim * dim, {}};
      for (const auto &K : tensors)
        for (unsigned int i = 0; i < dim * dim; ++i)
          rows.values.push_back(K[i / dim][i % dim]);
      return rows;
    }

    /// The centroid of each input cell.
    template <int dim>
    std::vector<Point<dim>>
    input_centers(const Domain<dim> &domain)
    {
      const Mesh<dim>    &fine = domain.mesh().finest();
      std::vector<double> sums((dim + 1) * domain.n_input_cells);
      for (Index c = 0; c < fine.n_cells(); ++c)
        for (unsigned int d = 0; d <= dim; ++d)
          sums[(dim + 1) * domain.input_cells[c] + d] +=
            fine.measure(c) * (d < dim ? fine.centroid(c)[d] : 1);
      all_reduce(sums, MPI_SUM, MPI_COMM_WORLD);
      std::vector<Point<dim>> centers(domain.n_input_cells);
      for (std::size_t c = 0; c < centers.size(); ++c)
        for (unsigned int d = 0; d < dim; ++d)
          centers[c][d] = sums[(dim + 1) * c + d] / sums[(dim + 1) * c + dim];
      return centers;
    }

    /// Throws if the @p counts of a table's i, j and k are not those of a generated box.
    void
    check_indices(const std::vector<Index> &counts,
                  const MeshSource         &source,
                  const std::string        &path)
    {
      const auto without_ones = [](std::vector<Index> list) {
        list.erase(std::remove(list.begin(), list.end(), 1), list.end());
        return list;
      };
      if (counts.empty() || source.file.reservoir)
        return;
      if (source.family.empty())
        note(path + ": Sorted the rows by their indices. The mesh must list its cells in that "
                    "order, with i fastest.");
      else
        AssertThrow(without_ones(counts) == without_ones(source.counts),
                    ExcInput(path,
                             ": the columns of indices span ",
                             join(counts, " x "),
                             " cells, but the mesh has ",
                             join(source.counts, " x "),
                             "."));
    }

    template <int dim>
    TensorCoefficient<dim>
    from_materials(const Options &options, const Domain<dim> &domain)
    {
      const Mesh<dim>        &fine = domain.mesh().finest();
      const MeshFile         &file = domain.source.file;
      std::vector<MaterialId> ids  = file.cell_groups.entries;
      for (const auto &cell : fine.active_cell_iterators())
        ids.push_back(cell->material_id());
      sort_unique(ids);
      std::map<MaterialId, std::string> names;
      for (const MaterialId id : all_gather(ids, MPI_COMM_WORLD))
        names[id] = domain.source.file.material_names.count(id) > 0 ?
                      domain.source.file.material_names.at(id) :
                      "";

      std::map<MaterialId, SymmetricTensor<2, dim>> tensors;
      for (const std::string &entry : options.list("material"))
        {
          const auto [id, text] = split_id(entry);
          std::vector<double> components;
          for (const std::string &part : split(text, ','))
            {
              const std::optional<double> value = Expression(part, "material").constant;
              AssertThrow(value, ExcInput("--material needs constants, not ", excerpt(part), "."));
              components.push_back(*value);
            }
          for (const MaterialId number : resolve(id, names, "material", domain.source.name()))
            tensors[number] = tensor_in_section<dim>(components, file.section);
        }
      if (file.cell_groups.size() == 0)
        return TensorCoefficient<dim>::by_material(tensors);
      CellArray rows{dim * dim, {}};
      on_root([&] { rows = as_rows(diffusion_by_group(file, tensors)); });
      return from_array<dim, SymmetricTensor<2, dim>>(domain.distribute(rows, "--material"),
                                                      tensor_from_components<dim>);
    }

  } // namespace

  DeckAxes
  deck_axes(const Options &options)
  {
    return options.text("deck-axes") == "xyz" ? DeckAxes::xyz : DeckAxes::ijk;
  }

  template <int dim>
  Rock<dim>::Rock(const Options &options)
    : options(options)
  {
    AssertThrow(
      options.has("diffusion") + options.has("diffusion-file") + options.has("material") <= 1,
      ExcInput("Give only one of --diffusion, --diffusion-file and --material."));
    if (dim == 2 && split(options.text("diffusion"), ';').size() == 3)
      note("Three components of K mean xx, yy and zz, also in 2D. A full tensor has four.");
  }

  template <int dim>
  CellArray
  Rock<dim>::table_on(const Domain<dim> &domain)
  {
    const std::string path = options.text("diffusion-file");
    const MeshFile   &file = domain.source.file;
    if (!table)
      {
        table.emplace();
        on_root([&] {
          table = read_diffusion_table<dim>(
            path, std::max<std::size_t>(domain.n_input_cells, file.n_input_rows), file.section);
        });
      }
    const std::vector<Point<dim>> centers = on_any_rank(!table->places.empty(), MPI_COMM_WORLD) ?
                                              input_centers(domain) :
                                              std::vector<Point<dim>>();
    on_root([&] {
      CellArray labels{1, file.cell_labels};
      if (table->tensors.size() < labels.values.size())
        file.keep_rows_of_cells(labels);
      try
        {
          if (table->places.empty())
            place_rows_by_label(*table, labels.values);
        }
      catch (const ExcInput &error)
        {
          throw ExcInput(path, ": ", error.what());
        }
      place_rows(*table, centers);
      if (table->places.empty())
        check_indices(table->index_counts, domain.source, path);
      for (const std::string &text : std::exchange(table->notes, {}))
        note(concatenate(path, ": ", text));
    });
    return domain.distribute(as_rows(table->tensors), path);
  }

  template <int dim>
  void
  Rock<dim>::apply(const Domain<dim> &domain, Problem<dim> &problem)
  {
    if (options.has("restart") && read_rock(domain.source.file, domain.mesh(), problem) &&
        has_own_diffusion(options))
      {
        problem.barriers = {}; // as on the deck itself
        if (!problem.connections.empty())
          note("The frame's connections keep their conductances, whatever K is given.");
      }
    read_coefficient(
      options,
      "diffusion",
      domain,
      [section = domain.source.file.section](const ArrayView<const double> &components) {
        return tensor_in_section<dim>(components, section);
      },
      problem.diffusion);
    if (options.has("diffusion-file"))
      problem.diffusion =
        from_array<dim, SymmetricTensor<2, dim>>(table_on(domain), tensor_from_components<dim>);
    if (options.has("material"))
      problem.diffusion = from_materials(options, domain);
    if constexpr (dim == 3)
      if (domain.source.file.reservoir)
        apply_deck(options, domain, problem);
  }

  template class Rock<2>;
  template class Rock<3>;
} // namespace MFD::CLI
