#include "base/communication.h"
#include "blocks.h"
#include "estimates/upscaling/sample.h"
#include "grid/corner_point/cell_axes.h"
#include "grid/corner_point/layering.h"
#include "grid/corner_point/outer_shape.h"
#include "solvers/pieces/seals.h"

namespace MFD::internal
{
  namespace
  {
    /// Finds the K of one block: that of the box around its active cells, times their share of it.
    class BlockRock
    {
    public:
      BlockRock(const Blocks &blocks, const Index block)
        : blocks(blocks)
        , block(block)
        , axes(blocks.axes_of(block))
      {
        std::tie(part, originals) = blocks.part(block);
        const auto cells          = blocks.members[block];
        if (part.n_cells() == 1)
          tensor = in_own_axes(Tensor<2, 3>(blocks.diffusion[cells[0]]));
        else if (std::any_of(cells.begin(), cells.end(), [&](const Index c) {
                   return blocks.diffusion[c].norm() > 0;
                 }))
          {
            if (blocks.task.conditions == Conditions::fixed || !try_own_conditions())
              measure_between_sides();
            spread_over_block();
          }
      }

      /// Along the axes of the block's permeabilities.
      Tensor<2, 3> tensor;

      bool has_other_conditions = false, pinches_out = false;

    private:
      Tensor<2, 3>
      in_own_axes(const Tensor<2, 3> &K) const
      {
        Tensor<2, 3> turned = axes * K * dealii::transpose(axes);
        for (unsigned int d = 0; d < 3; ++d)
          if (!is_coordinate_axis(axes[d]) && stands_for_zero(turned[d][d], dealii::symmetrize(K)))
            turned[d][d] = 0;
        return turned;
      }

      /// Linear and periodic conditions need a slab, and the latter sides that meet.
      bool
      try_own_conditions()
      {
        try
          {
            CornerPointGrid slab = part;
            clip_to_slab(slab);
            tensor = in_own_axes(solve(slab, sample_shape(slab), blocks.task.conditions).first);
          }
        catch (const ExcInput &)
          {
            has_other_conditions = true;
          }
        return !has_other_conditions;
      }

      void
      measure_between_sides()
      {
        const SampleShape<3> shape = outer_shape(part).shape;
        const auto [K, ids]        = solve(part, shape, Conditions::fixed);
        const auto sides           = nearest_sides<3>(shape);
        for (unsigned int d = 0; d < 3; ++d)
          {
            const unsigned int side = sides[d], own = blocks.fine.axes == DeckAxes::ijk ? side : d;
            const bool         is_open = ids.count(2 * side) + ids.count(2 * side + 1) == 2;
            tensor[own][own]           = is_open ? K[d][d] : mean_by_slices(side, axes[own]);
            pinches_out                = pinches_out || !is_open;
          }
      }

      /// K in a @p direction, with the cells of each slice across a logical @p axis side by side,
      /// and the slices in series.
      double
      mean_by_slices(const unsigned int axis, const Tensor<1, 3> &direction) const
      {
        std::vector<double> volumes(part.size[axis]), sums(part.size[axis]);
        for (Index c = 0; c < part.n_cells(); ++c)
          if (const Index cell = originals[c], slice = part.position(c)[axis];
              cell != invalid_index)
            {
              volumes[slice] += blocks.mesh.measure(cell);
              sums[slice] +=
                blocks.mesh.measure(cell) * (direction * blocks.diffusion[cell] * direction);
            }
        double volume = 0, resistance = 0;
        for (Index slice = 0; slice < sums.size(); ++slice)
          if (volumes[slice] > 0)
            {
              volume += volumes[slice];
              resistance += volumes[slice] * (volumes[slice] / sums[slice]);
            }
        return volume / resistance;
      }

      /// The tensor of a @p grid of the block's cells, and the ids of its sides.
      std::pair<Tensor<2, 3>, std::set<BoundaryId>>
      solve(const CornerPointGrid &grid,
            const SampleShape<3>  &shape,
            const Conditions       conditions) const
      {
        CornerPointCells                   listed = to_cell_list(grid);
        std::vector<Index>                &cells  = listed.grid_indices;
        std::vector<SymmetricTensor<2, 3>> K;
        for (Index &c : cells)
          {
            c = originals[c];
            K.push_back(blocks.diffusion[c]);
          }
        const UpscalingTask<3> &whole = blocks.task;
        UpscalingTask<3> task{TensorCoefficient<3>::by_cell(K), {}, conditions, shape, false};
        std::tie(task.stabilization, task.flatness, task.solver) =
          std::tie(whole.stabilization, whole.flatness, whole.solver);
        task.barriers = [&](const CellAccessor<3> &cell, const unsigned int f) {
          const Index a = cells[cell.index()];
          if (!blocks.barriers.empty() && !cell.neighbor(f).is_ghost())
            for (const Index face : blocks.mesh.cell_faces(a))
              if (blocks.mesh.neighbor(a, face) == cells[cell.neighbor(f).index()])
                return blocks.barriers[face];
          return Barrier();
        };
        for (const Index k : blocks.connections[block])
          if (const Index a = position(cells, whole.connections[k].cells[0]),
              b             = position(cells, whole.connections[k].cells[1]);
              std::max(a, b) < cells.size())
            task.connections.push_back({{a, b}, whole.connections[k].conductance});
        const Mesh<3> mesh(std::move(listed.cells));
        return {upscale(mesh, task).tensor, mesh.boundary_ids()};
      }

      void
      spread_over_block()
      {
        const Layering layering(part);
        double         in_block = 0, in_columns = 0, in_box = 0;
        for (Index c = 0; c < part.n_cells(); ++c)
          if (const double volume = std::abs(signed_volume(part, c)); std::isfinite(volume))
            {
              const auto [i, j, k] = part.position(c);
              in_block += volume;
              in_columns += layering.is_in_box({i, j, layering.box[0][2]}) ? volume : 0;
              in_box += layering.is_in_box({i, j, k}) ? volume : 0;
            }
        tensor *= in_box / in_block;
        // Where a connection passes the layers outside the box, they add height but no resistance.
        const auto own = blocks.connections[block];
        if (std::any_of(own.begin(), own.end(), [&](const Index k) {
              const Connection &connection = blocks.task.connections[k];
              return blocks.is_upright(connection) &&
                     blocks.block_of(connection.cells[0]) != blocks.block_of(connection.cells[1]);
            }))
          tensor[2][2] *= std::pow(in_columns / in_box, 2);
      }

      const Blocks   &blocks;
      Index           block;
      Tensor<2, 3>    axes;
      CornerPointGrid part;

      /// For each cell of the part, that of the whole mesh or invalid_index.
      std::vector<Index> originals;
    };
  } // namespace

  void
  add_permeabilities(const Blocks &blocks, CoarseModel &model, MPI_Comm communicator)
  {
    const Index                        n = blocks.coarse.n_cells();
    std::array<std::vector<double>, 3> values;
    values.fill(std::vector<double>(n));
    double skew = 0, n_other_conditions = 0, n_pinched = 0;
    collectively(communicator, [&] {
      for (Index b = this_rank(communicator); b < n; b += n_ranks(communicator))
        if (blocks.coarse.is_active[b])
          try
            {
              const BlockRock     rock(blocks, b);
              const Tensor<2, 3> &K = rock.tensor;
              for (unsigned int d = 0, e = 2; d < 3; e = d++)
                {
                  values[d][b] = std::max(K[d][d], 0.);
                  skew         = std::max(skew, K.norm() > 0 ? std::abs(K[d][e]) / K.norm() : 0);
                }
              n_other_conditions += rock.has_other_conditions;
              n_pinched += rock.pinches_out;
            }
          catch (const ExcInput &error)
            {
              throw ExcInput("Block ", cell_name(blocks.coarse, b), ": ", error.what());
            }
    });
    for (unsigned int d = 0; d < 3; ++d)
      {
        all_reduce(values[d], MPI_SUM, communicator);
        model.arrays[concatenate("PERM", "XYZ"[d])] = std::move(values[d]);
      }
    // Smaller entries off the diagonal are within the error of the method.
    constexpr double notable_skew = 0.01;
    if (skew = global_max(skew, communicator); skew > notable_skew)
      model.notes.push_back(
        concatenate("A deck holds only the diagonal of K. The other entries reach ",
                    std::round(100 * skew),
                    "% of a block's tensor."));
    if (const auto count = Index(global_sum(n_other_conditions, communicator)); count > 0)
      model.notes.push_back(concatenate(
        "Warning: ",
        count,
        " blocks hold no flat slab, or have sides that do not meet. They take fixed conditions."));
    if (const auto count = Index(global_sum(n_pinched, communicator)); count > 0)
      model.notes.push_back(concatenate(
        count, " blocks pinch out on a side. Across it they take the mean of their cells."));
  }
} // namespace MFD::internal
