#include "distribution.h"

#include <mfdeal/grid/distribution.h>
#include <mfdeal/io/distributed_file.h>

#include <deal.II/base/utilities.h>

#include <boost/serialization/map.hpp>
#include <boost/serialization/set.hpp>
#include <boost/serialization/string.hpp>

#include "base/communication.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    MeshFile
    read_on_rank_0(const std::string &path, const std::string &id_array, MPI_Comm communicator)
    {
      MeshFile file;
      on_rank_0(communicator, [&] { file = read_mesh_file(path, id_array); });
      return file;
    }
  } // namespace

  void
  internal::broadcast_file(MeshFile &file, const bool with_cells, MPI_Comm communicator)
  {
    if (n_ranks(communicator) == 1)
      return;
    MeshFile   kept;
    Reservoir  deck;
    const auto swap_bulk = [&] {
      if (file.reservoir)
        std::swap(deck.layer_directions, file.reservoir->layer_directions);
      if (!with_cells)
        std::swap(kept.cells, file.cells);
      if (!with_cells && file.reservoir)
        {
          std::swap(deck.grid.depths, file.reservoir->grid.depths);
          std::swap(deck.grid.pillars, file.reservoir->grid.pillars);
        }
      for (auto &[name, array] : file.arrays)
        std::swap(kept.arrays[name].values, array.values);
    };
    const bool is_root = this_rank(communicator) == 0;
    swap_bulk();
    const std::vector<char> bytes =
      broadcast(is_root ? dealii::Utilities::pack(file, false) : std::vector<char>(), communicator);
    if (!is_root)
      file = dealii::Utilities::unpack<MeshFile>(bytes, false);
    swap_bulk();
  }

  template <int dim>
  CellArray
  internal::distribute_table(const CellArray                &table,
                             const std::string              &name,
                             const MeshFile                 &file,
                             const GlobalIndex               n_cells,
                             const std::vector<GlobalIndex> &origins,
                             const Mesh<dim>                &mesh)
  {
    std::optional<CellArray> kept;
    on_rank_0(mesh.communicator(), [&] {
      AssertThrow(
        table.n_components > 0 && table.values.size() % table.n_components == 0,
        ExcInput(
          name, " has ", table.values.size(), " values for rows of ", table.n_components, "."));
      const std::size_t n_rows   = table.values.size() / table.n_components,
                        n_listed = file.n_input_rows;
      AssertThrow(
        n_rows == n_cells || (n_rows == n_listed && n_listed > 0),
        ExcInput(name,
                 " has ",
                 n_rows,
                 " rows, but the mesh has ",
                 n_cells,
                 " cells",
                 n_listed > n_cells ? concatenate(", and its file lists ", n_listed, ".") : "."));
      if (n_rows != n_cells)
        file.keep_rows_of_cells(kept.emplace(table));
    });
    const unsigned int width = broadcast(std::vector{table.n_components}, mesh.communicator())[0];
    const std::vector<double> values =
      fetch_rows((kept ? *kept : table).values, width, origins, mesh.communicator());
    CellArray result{width, std::vector<double>(std::size_t(mesh.n_input_indices()) * width)};
    for (std::size_t c = 0; c < mesh.n_cells(); ++c)
      std::copy_n(
        &values[c * width], width, &result.values[std::size_t(mesh.input_index(c)) * width]);
    return result;
  }

  TensorCoefficient<3>
  internal::distribute_diffusion(const MeshFile                                    &file,
                                 const DeckAxes                                     axes,
                                 const std::function<CellArray(const CellArray &)> &distribute,
                                 MPI_Comm                                           communicator)
  {
    constexpr unsigned int width = SymmetricTensor<2, 3>::n_independent_components;
    CellArray              rows{width, {}};
    on_rank_0(communicator, [&] {
      for (const SymmetricTensor<2, 3> &K : reservoir_diffusion(file, axes))
        for (unsigned int i = 0; i < width; ++i)
          rows.values.push_back(K.access_raw_entry(i));
    });
    rows = distribute(rows);
    std::vector<SymmetricTensor<2, 3>> tensors(rows.values.size() / width);
    for (std::size_t i = 0; i < rows.values.size(); ++i)
      tensors[i / width].access_raw_entry(i % width) = rows.values[i];
    return TensorCoefficient<3>::by_cell(tensors);
  }

  template <int dim>
  DistributedFile<dim>::DistributedFile(const std::string &path,
                                        MPI_Comm           communicator,
                                        const Contacts     contacts,
                                        const std::string &id_array)
    : DistributedFile(read_on_rank_0(path, id_array, communicator), communicator, contacts)
  {
  }

  template <int dim>
  DistributedFile<dim>::DistributedFile(MeshFile       file,
                                        MPI_Comm       communicator,
                                        const Contacts contacts)
    : contents(std::move(file))
  {
    on_rank_0(communicator, [&] {
      part = std::make_shared<const Mesh<dim>>(contents.take_cells<dim>(contacts));
    });
    if (n_ranks(communicator) == 1)
      return;
    broadcast_file(contents, false, communicator);
    CellList<dim> cells = scatter(part.get(), communicator);
    part.reset();
    part = std::make_shared<const Mesh<dim>>(std::move(cells), communicator);
  }

  template <int dim>
  CellArray
  DistributedFile<dim>::array(const std::string &name) const
  {
    return distribute(contents.array(name));
  }

  template <int dim>
  CellArray
  DistributedFile<dim>::distribute(const CellArray &table) const
  {
    std::vector<GlobalIndex> origins(part->n_cells());
    for (Index c = 0; c < origins.size(); ++c)
      origins[c] = part->global_index(c);
    return distribute_table(table, "The table", contents, part->n_global_cells(), origins, *part);
  }

  Problem<3>
  reservoir_problem(const DistributedFile<3> &deck, const DeckAxes axes)
  {
    Problem<3> problem;
    problem.barriers  = reservoir_barriers(deck.file(), axes);
    problem.diffusion = distribute_diffusion(
      deck.file(),
      axes,
      [&](const CellArray &table) { return deck.distribute(table); },
      deck.mesh().communicator());
    problem.connections           = reservoir_connections(deck.file());
    problem.allows_cut_off_pieces = true;
    return problem;
  }

#define INSTANTIATE(dim)                                                          \
  template class DistributedFile<dim>;                                            \
  template CellArray internal::distribute_table(const CellArray &,                \
                                                const std::string &,              \
                                                const MeshFile &,                 \
                                                GlobalIndex,                      \
                                                const std::vector<GlobalIndex> &, \
                                                const Mesh<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
