#include <mfdeal/io/mesh_file.h>

#include "base/communication.h"
#include "grid/corner_point/cell_axes.h"
#include "permeability.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    const Reservoir &
    reservoir_of(const MeshFile &file)
    {
      AssertThrow(file.reservoir, ExcInput(file.path, ": this is no corner-point model."));
      AssertThrow(!file.input_rows.empty(), ExcInput(file.path, ": call take_cells() first."));
      return *file.reservoir;
    }

    /// The barrier between two cells, by their numbers in the @p grid.
    Barrier
    barrier_between(
      const DeckLinks &links, const CornerPointGrid &grid, const DeckAxes axes, Index a, Index b)
    {
      const DeckLinks::Pair cells = {std::min(a, b), std::max(a, b)};
      const auto            from = grid.position(a), to = grid.position(b);
      const auto axis = std::mismatch(from.begin(), from.end(), to.begin()).first - from.begin();
      if (from[axis] > to[axis])
        std::swap(a, b);
      if (const std::vector<bool> &is_closed = links.is_closed[axis];
          axes == DeckAxes::ijk && !is_closed.empty() && (is_closed[a] || is_closed[b]))
        return Barrier::seal();
      const auto sheet =
        std::partition_point(links.sheets.begin(),
                             links.sheets.end(),
                             [&](const DeckLinks::Sheet &other) { return other.cells < cells; });
      return sheet != links.sheets.end() && sheet->cells == cells ?
               sheet->barrier :
               Barrier{0, links.multiplier(a, b, axis)};
    }

    void
    check_numbering(const Mesh<3> &mesh, const std::vector<Index> &rows)
    {
      AssertThrow(mesh.n_global_cells() == rows.size() &&
                    (mesh.triangulation() == nullptr || mesh.n_cells() == rows.size()),
                  ExcNotApplicable("A deck's multipliers and connections need its own cells in "
                                   "their order, which a refined or "
                                   "distributed Triangulation does not keep."));
    }

    /// The conduits whose cells were both taken, with the places of these among the taken ones.
    std::vector<DeckLinks::Conduit>
    taken_conduits(const MeshFile &file)
    {
      const std::vector<Index>       &rows = file.input_rows;
      std::vector<DeckLinks::Conduit> taken;
      for (DeckLinks::Conduit conduit : reservoir_of(file).links.conduits)
        {
          bool is_taken = true;
          for (Index &cell : conduit.cells)
            {
              const auto row = std::lower_bound(rows.begin(), rows.end(), cell);
              is_taken       = is_taken && row != rows.end() && *row == cell;
              cell           = row - rows.begin();
            }
          if (is_taken)
            taken.push_back(conduit);
        }
      return taken;
    }
  } // namespace

  std::vector<SymmetricTensor<2, 3>>
  reservoir_diffusion(const MeshFile &file, const DeckAxes axes)
  {
    const auto                      &directions = reservoir_of(file).layer_directions;
    const std::vector<double> *const net =
      file.arrays.count("NTG") > 0 ? &file.array("NTG").values : nullptr;
    std::vector<SymmetricTensor<2, 3>> tensors(file.array("PERMX").values.size());
    for (unsigned int d = 0; d < 3; ++d)
      {
        const std::vector<double> &values = file.array(concatenate("PERM", "XYZ"[d])).values;
        for (Index c = 0; c < tensors.size(); ++c)
          tensors[c][d][d] = values[c] * (d < 2 && net != nullptr ? (*net)[c] : 1);
      }
    for (Index c = 0; c < tensors.size() && axes == DeckAxes::ijk && !directions.empty(); ++c)
      {
        const auto &[along, normal] = directions[file.input_rows[c]];
        tensors[c]                  = tensor_along(layer_axes(along, normal),
                                  {tensors[c][0][0], tensors[c][1][1], tensors[c][2][2]});
      }
    return tensors;
  }

  Barriers<3>
  reservoir_barriers(const MeshFile &file, const DeckAxes axes)
  {
    const Reservoir &reservoir = reservoir_of(file);
    const DeckLinks &links     = reservoir.links;
    const auto       are_empty = [](const auto &lists) {
      return std::all_of(lists.begin(), lists.end(), [](const auto &list) { return list.empty(); });
    };
    if (links.sheets.empty() && are_empty(links.multipliers) &&
        (axes == DeckAxes::xyz || are_empty(links.is_closed)))
      return {};
    const auto data =
      std::make_shared<const std::pair<DeckLinks, std::vector<Index>>>(links, file.input_rows);
    return [data, axes, grid = CornerPointGrid{reservoir.grid.size, {}, {}, {}}](
             const CellAccessor<3> &cell, const unsigned int f) {
      const Mesh<3> &mesh = cell.mesh();
      const auto    &rows = data->second;
      check_numbering(mesh, rows);
      if (mesh.is_periodic_face(cell.face_index(f)))
        return Barrier();
      return barrier_between(data->first,
                             grid,
                             axes,
                             rows[mesh.global_index(cell.index())],
                             rows[mesh.global_index(cell.neighbor(f).index())]);
    };
  }

  std::vector<Connection>
  reservoir_connections(const MeshFile &file)
  {
    std::vector<Connection> connections;
    for (const auto &[cells, conductance, halves] : taken_conduits(file))
      connections.push_back({{cells[0], cells[1]}, conductance});
    return connections;
  }

  std::vector<Connection>
  reservoir_connections(const MeshFile             &file,
                        const Mesh<3>              &mesh,
                        const TensorCoefficient<3> &diffusion)
  {
    std::vector<Connection>                                    connections;
    std::multimap<GlobalIndex, std::pair<Index, Tensor<1, 3>>> halves_at;
    for (const auto &[cells, conductance, halves] : taken_conduits(file))
      if (halves[0].norm_square() > 0)
        {
          for (unsigned int end = 0; end < 2; ++end)
            halves_at.insert({cells[end], {2 * connections.size() + end, halves[end]}});
          connections.push_back({{cells[0], cells[1]}});
        }
    if (connections.empty())
      return {};
    AssertThrow(
      !diffusion.depends_on_u(),
      ExcNotApplicable(
        "The deck has connections across pinch-outs, which cannot follow a K that depends on u."));
    const Mesh<3>      &fine = mesh.finest();
    std::vector<double> conductances(halves_at.size());
    collectively(fine.communicator(), [&] {
      check_numbering(fine, file.input_rows);
      CellQuadrature<3> quadrature;
      for (Index c = 0; c < fine.n_cells(); ++c)
        for (auto [entry, last] = halves_at.equal_range(fine.global_index(c)); entry != last;
             ++entry)
          {
            const auto &[end, half] = entry->second;
            conductances[end] =
              half * diffusion.average({fine, c}, quadrature, check_semidefinite<3>) * half;
          }
    });
    all_reduce(conductances, MPI_SUM, fine.communicator());
    for (Index k = 0; k < connections.size(); ++k)
      connections[k].conductance = 1 / (1 / conductances[2 * k] + 1 / conductances[2 * k + 1]);
    return connections;
  }

  Problem<3>
  reservoir_problem(const MeshFile &file, const DeckAxes axes)
  {
    Problem<3> problem;
    problem.diffusion             = TensorCoefficient<3>::by_cell(reservoir_diffusion(file, axes));
    problem.barriers              = reservoir_barriers(file, axes);
    problem.connections           = reservoir_connections(file);
    problem.allows_cut_off_pieces = true;
    return problem;
  }
} // namespace MFD
