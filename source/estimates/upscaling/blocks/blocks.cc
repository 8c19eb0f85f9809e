#include "blocks.h"

#include "grid/corner_point/cell_axes.h"
#include "grid/corner_point/layering.h"
#include "solvers/pieces/barriers.h"

namespace MFD::internal
{
  namespace
  {
    /// A grid of this @p size, whose cell at each place takes its corners from source(place,
    /// corner) of @p grid.
    template <typename Source>
    CornerPointGrid
    resample(const CornerPointGrid &grid, const Blocks::Place &size, const Source &source)
    {
      CornerPointGrid result{size, {}, {}, {}};
      result.pillars.resize(std::size_t(size[0] + 1) * (size[1] + 1));
      result.depths.resize(8UL * result.n_cells());
      result.is_active.resize(result.n_cells());
      for (Index c = 0; c < result.n_cells(); ++c)
        for (unsigned int corner = 0; corner < 8; ++corner)
          {
            const Index from = source(result.position(c), corner);
            result.pillars[result.pillar_index(c, corner)] =
              grid.pillars[grid.pillar_index(from, corner)];
            result.depths[result.depth_index(c, corner)] =
              grid.depths[grid.depth_index(from, corner)];
          }
      return result;
    }

  } // namespace

  Blocks::Blocks(const GridModel &fine, const Place &size, const UpscalingTask<3> &task)
    : fine(fine)
    , task(task)
    , listed(to_cell_list(fine.grid))
    , mesh(std::move(listed.cells))
    , size(size)
    , mesh_cells(fine.grid.n_cells(), invalid_index)
  {
    Place counts{};
    for (unsigned int d = 0; d < 3; ++d)
      counts[d] = 1 + (fine.grid.size[d] - 1) / size[d];
    coarse = resample(fine.grid, counts, [&](const Place &block, const unsigned int corner) {
      Place place = first_in(block);
      for (unsigned int d = 0; d < 3; ++d)
        place[d] += ((corner >> d) & 1U) * (extent_of(block)[d] - 1);
      return fine.grid.cell_at(place);
    });
    CellQuadrature<3> quadrature;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        mesh_cells[listed.grid_indices[c]] = c;
        diffusion.push_back(task.diffusion.average({mesh, c}, quadrature, check_semidefinite<3>));
      }
    members = group(coarse.n_cells(), [&](const auto &add) {
      for (Index c = 0; c < mesh.n_cells(); ++c)
        add(block_of(c), c);
    });
    for (Index b = 0; b < coarse.n_cells(); ++b)
      coarse.is_active[b] = members[b].size() > 0 && signed_volume(coarse, b) != 0;
    for (const auto &[cells, conductance] : task.connections)
      AssertThrow(std::max(cells[0], cells[1]) < mesh.n_cells(),
                  ExcInput("A connection needs two cells below ",
                           mesh.n_cells(),
                           ", not ",
                           join(cells, " and "),
                           "."));
    connections = group(coarse.n_cells(), [&](const auto &add) {
      for (Index k = 0; k < task.connections.size(); ++k)
        {
          const Index first  = block_of(task.connections[k].cells[0]),
                      second = block_of(task.connections[k].cells[1]);
          add(first, k);
          if (second != first)
            add(second, k);
        }
    });
    Problem<3> problem;
    problem.barriers = task.barriers;
    barriers         = read_barriers(mesh, problem);
  }

  Blocks::Place
  Blocks::first_in(const Place &block) const
  {
    return {block[0] * size[0], block[1] * size[1], block[2] * size[2]};
  }

  Blocks::Place
  Blocks::extent_of(const Place &block) const
  {
    Place extent = first_in(block);
    for (unsigned int d = 0; d < 3; ++d)
      extent[d] = std::min(size[d], fine.grid.size[d] - extent[d]);
    return extent;
  }

  Index
  Blocks::block_of(const Index cell) const
  {
    const auto [i, j, k] = fine.grid.position(listed.grid_indices[cell]);
    return coarse.cell_at({i / size[0], j / size[1], k / size[2]});
  }

  std::pair<CornerPointGrid, std::vector<Index>>
  Blocks::part(const Index block) const
  {
    const Place first  = first_in(coarse.position(block));
    const auto  source = [&](const Place &place, unsigned int = 0) {
      return fine.grid.cell_at({first[0] + place[0], first[1] + place[1], first[2] + place[2]});
    };
    CornerPointGrid    grid = resample(fine.grid, extent_of(coarse.position(block)), source);
    std::vector<Index> cells(grid.n_cells());
    for (Index c = 0; c < cells.size(); ++c)
      {
        cells[c]          = mesh_cells[source(grid.position(c))];
        grid.is_active[c] = cells[c] != invalid_index;
      }
    return {std::move(grid), std::move(cells)};
  }

  Tensor<2, 3>
  Blocks::axes_of(const Index block) const
  {
    return fine.axes == DeckAxes::ijk ? layer_axes(corners_of(coarse, block)) :
                                        Tensor<2, 3>(dealii::unit_symmetric_tensor<3>());
  }

  bool
  Blocks::is_upright(const Connection &connection) const
  {
    const Index layer         = fine.grid.size[0] * fine.grid.size[1];
    const auto [upper, lower] = std::minmax(connection.cells[0], connection.cells[1]);
    Index next                = listed.grid_indices[upper] + layer;
    while (next < mesh_cells.size() && mesh_cells[next] == invalid_index)
      next += layer;
    return next == listed.grid_indices[lower];
  }
} // namespace MFD::internal
