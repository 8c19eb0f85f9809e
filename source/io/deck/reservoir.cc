#include <mfdeal/io/mesh_file.h>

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
    barrier_between(const DeckBarriers    &barriers,
                    const CornerPointGrid &grid,
                    const DeckAxes         axes,
                    Index                  a,
                    Index                  b)
    {
      const auto from = grid.position(a), to = grid.position(b);
      const auto axis = std::mismatch(from.begin(), from.end(), to.begin()).first - from.begin();
      if (from[axis] > to[axis])
        std::swap(a, b);
      if (const std::vector<bool> &is_closed = barriers.is_closed[axis];
          axes == DeckAxes::ijk && !is_closed.empty() && (is_closed[a] || is_closed[b]))
        return Barrier::seal();
      const auto &plus  = barriers.multipliers[2 * axis + 1],
                 &minus = barriers.multipliers[2 * axis];
      return {axis == 2 && !barriers.resistances_below.empty() ? barriers.resistances_below[a] : 0,
              (plus.empty() ? 1 : plus[a]) * (minus.empty() ? 1 : minus[b])};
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
    const Reservoir    &reservoir = reservoir_of(file);
    const DeckBarriers &barriers  = reservoir.barriers;
    const auto          are_empty = [](const auto &lists) {
      return std::all_of(lists.begin(), lists.end(), [](const auto &list) { return list.empty(); });
    };
    if (barriers.resistances_below.empty() && are_empty(barriers.multipliers) &&
        (axes == DeckAxes::xyz || are_empty(barriers.is_closed)))
      return {};
    const auto data = std::make_shared<const std::pair<DeckBarriers, std::vector<Index>>>(
      barriers, file.input_rows);
    return [data, axes, grid = CornerPointGrid{reservoir.grid.size, {}, {}, {}}](
             const CellAccessor<3> &cell, const unsigned int f) {
      const Mesh<3> &mesh = cell.mesh();
      const auto    &rows = data->second;
      AssertThrow(mesh.n_global_cells() == rows.size() &&
                    (mesh.triangulation() == nullptr || mesh.n_cells() == rows.size()),
                  ExcNotApplicable(
                    "A deck's multipliers need its own cells in their order, which a refined or "
                    "distributed Triangulation does not keep."));
      if (mesh.is_periodic_face(cell.face_index(f)))
        return Barrier();
      return barrier_between(data->first,
                             grid,
                             axes,
                             rows[mesh.global_index(cell.index())],
                             rows[mesh.global_index(cell.neighbor(f).index())]);
    };
  }

  Problem<3>
  reservoir_problem(const MeshFile &file, const DeckAxes axes)
  {
    Problem<3> problem;
    problem.diffusion             = TensorCoefficient<3>::by_cell(reservoir_diffusion(file, axes));
    problem.barriers              = reservoir_barriers(file, axes);
    problem.allows_cut_off_pieces = true;
    return problem;
  }
} // namespace MFD
