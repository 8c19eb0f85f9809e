#include <mfdeal/io/mesh_file.h>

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
    barrier_between(const DeckBarriers &barriers, const CornerPointGrid &grid, Index a, Index b)
    {
      const auto from = grid.position(a), to = grid.position(b);
      const auto axis = std::mismatch(from.begin(), from.end(), to.begin()).first - from.begin();
      if (from[axis] > to[axis])
        std::swap(a, b);
      const auto &plus  = barriers.multipliers[2 * axis + 1],
                 &minus = barriers.multipliers[2 * axis];
      return {axis == 2 && !barriers.resistances_below.empty() ? barriers.resistances_below[a] : 0,
              (plus.empty() ? 1 : plus[a]) * (minus.empty() ? 1 : minus[b])};
    }
  } // namespace

  std::vector<SymmetricTensor<2, 3>>
  reservoir_diffusion(const MeshFile &file)
  {
    reservoir_of(file);
    const std::vector<double> *const net =
      file.arrays.count("NTG") > 0 ? &file.array("NTG").values : nullptr;
    std::vector<SymmetricTensor<2, 3>> tensors(file.array("PERMX").values.size());
    for (unsigned int d = 0; d < 3; ++d)
      {
        const std::vector<double> &values = file.array(concatenate("PERM", "XYZ"[d])).values;
        for (Index c = 0; c < tensors.size(); ++c)
          tensors[c][d][d] = values[c] * (d < 2 && net != nullptr ? (*net)[c] : 1);
      }
    return tensors;
  }

  Barriers<3>
  reservoir_barriers(const MeshFile &file)
  {
    const Reservoir    &reservoir = reservoir_of(file);
    const DeckBarriers &barriers  = reservoir.barriers;
    if (barriers.resistances_below.empty() &&
        std::all_of(barriers.multipliers.begin(), barriers.multipliers.end(), [](const auto &side) {
          return side.empty();
        }))
      return {};
    const auto data =
      std::make_shared<const std::pair<Reservoir, std::vector<Index>>>(reservoir, file.input_rows);
    return [data](const CellAccessor<3> &cell, const unsigned int f) {
      const Mesh<3> &mesh = cell.mesh();
      const auto    &rows = data->second;
      AssertThrow(mesh.n_global_cells() == rows.size() &&
                    (mesh.triangulation() == nullptr || mesh.n_cells() == rows.size()),
                  ExcNotApplicable(
                    "A deck's multipliers need its own cells in their order, which a refined or "
                    "distributed Triangulation does not keep."));
      if (mesh.is_periodic_face(cell.face_index(f)))
        return Barrier();
      return barrier_between(data->first.barriers,
                             data->first.grid,
                             rows[mesh.global_index(cell.index())],
                             rows[mesh.global_index(cell.neighbor(f).index())]);
    };
  }

  Problem<3>
  reservoir_problem(const MeshFile &file)
  {
    Problem<3> problem;
    problem.diffusion             = TensorCoefficient<3>::by_cell(reservoir_diffusion(file));
    problem.barriers              = reservoir_barriers(file);
    problem.allows_cut_off_pieces = true;
    return problem;
  }
} // namespace MFD
