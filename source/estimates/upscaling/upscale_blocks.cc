#include <mfdeal/io/coarse_deck.h>

#include "base/communication.h"
#include "grid/corner_point/layering.h"
#include "solvers/pieces/barriers.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    using Place = std::array<Index, 3>;

    /// A grid of this @p size, whose cell at each place takes its corners from source(place,
    /// corner) of @p grid.
    template <typename Source>
    CornerPointGrid
    resample(const CornerPointGrid &grid, const Place &size, const Source &source)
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

    class BlockUpscaler
    {
    public:
      BlockUpscaler(const GridModel &fine, const Place &size, const UpscalingTask<3> &task)
        : fine(fine)
        , size(size)
        , task(task)
        , listed(to_cell_list(fine.grid))
        , mesh(std::move(listed.cells))
        , mesh_cells(fine.grid.n_cells(), invalid_index)
      {
        Place counts{};
        for (unsigned int d = 0; d < 3; ++d)
          counts[d] = 1 + (fine.grid.size[d] - 1) / size[d];
        coarse = {{resample(fine.grid,
                            counts,
                            [&](const Place &block, const unsigned int corner) {
                              Place place = first_in(block);
                              for (unsigned int d = 0; d < 3; ++d)
                                place[d] += ((corner >> d) & 1U) * (extent_of(block)[d] - 1);
                              return fine.grid.cell_at(place);
                            }),
                   {},
                   fine.length_unit,
                   fine.map_axes,
                   fine.map_unit}};
        CellQuadrature<3> quadrature;
        for (Index c = 0; c < mesh.n_cells(); ++c)
          {
            mesh_cells[listed.grid_indices[c]] = c;
            diffusion.push_back(
              task.diffusion.average({mesh, c}, quadrature, check_semidefinite<3>));
          }
        members = group(coarse.grid.n_cells(), [&](const auto &add) {
          for (Index c = 0; c < mesh.n_cells(); ++c)
            add(block_of(c), c);
        });
        Problem<3> problem;
        problem.barriers = task.barriers;
        barriers         = read_barriers(mesh, problem);
      }

      CoarseModel
      run(MPI_Comm communicator) &&
      {
        const Index n      = coarse.grid.n_cells();
        Index       n_lost = 0;
        for (Index b = 0; b < n; ++b)
          {
            coarse.grid.is_active[b] = members[b].size() > 0 && signed_volume(coarse.grid, b) != 0;
            n_lost += members[b].size() > 0 && !coarse.grid.is_active[b];
          }
        if (n_lost > 0)
          coarse.notes.push_back(
            concatenate("Warning: ",
                        n_lost,
                        " blocks hold rock but pinch out at all their corners, and are left out."));

        for (const char *name : {"PERMX", "PERMY", "PERMZ"})
          coarse.arrays[name].resize(n);
        double skew = 0;
        collectively(communicator, [&] {
          for (Index b = this_rank(communicator); b < n; b += n_ranks(communicator))
            if (coarse.grid.is_active[b])
              {
                const Tensor<2, 3> K = tensor_of(b);
                for (unsigned int d = 0, e = 2; d < 3; e = d++)
                  {
                    permeability(d)[b] = std::max(K[d][d], 0.);
                    skew = std::max(skew, K.norm() > 0 ? std::abs(K[d][e]) / K.norm() : 0);
                  }
              }
        });
        for (unsigned int d = 0; d < 3; ++d)
          all_reduce(permeability(d), MPI_SUM, communicator);
        // Smaller entries off the diagonal are within the error of the method.
        constexpr double notable_skew = 0.01;
        if (skew = global_max(skew, communicator); skew > notable_skew)
          coarse.notes.push_back(
            concatenate("A deck holds only the diagonal of K. The other entries reach ",
                        std::round(100 * skew),
                        "% of a block's tensor."));
        if (fine.arrays.count("PORO") > 0)
          add_porosity();
        add_multipliers();
        collectively(communicator, [&] { const Layering is_in_order(coarse.grid); });
        return std::move(coarse);
      }

    private:
      Place
      first_in(const Place &block) const
      {
        return {block[0] * size[0], block[1] * size[1], block[2] * size[2]};
      }

      Place
      extent_of(const Place &block) const
      {
        Place extent = first_in(block);
        for (unsigned int d = 0; d < 3; ++d)
          extent[d] = std::min(size[d], fine.grid.size[d] - extent[d]);
        return extent;
      }

      Index
      block_of(const Index cell) const
      {
        const auto [i, j, k] = fine.grid.position(listed.grid_indices[cell]);
        return coarse.grid.cell_at({i / size[0], j / size[1], k / size[2]});
      }

      std::vector<double> &
      permeability(const unsigned int axis)
      {
        return coarse.arrays.at(concatenate("PERM", "XYZ"[axis]));
      }

      /// The effective K of block @p b: that of the box around its active cells, times their share
      /// of the block.
      Tensor<2, 3>
      tensor_of(const Index b) const
      {
        const Place block = coarse.grid.position(b), first = first_in(block);
        const auto  source = [&](const Place &place, unsigned int = 0) {
          return fine.grid.cell_at({first[0] + place[0], first[1] + place[1], first[2] + place[2]});
        };
        CornerPointGrid part = resample(fine.grid, extent_of(block), source);
        if (part.n_cells() == 1)
          return diffusion[members[b][0]];
        double volume = 0;
        for (Index c = 0; c < part.n_cells(); ++c)
          {
            part.is_active[c] = mesh_cells[source(part.position(c))] != invalid_index;
            volume += std::abs(signed_volume(part, c));
          }
        try
          {
            UpscalingTask<3> own = task;
            own.with_bounds      = false;
            own.bracket.reset();
            own.shape          = sample_shape(part);
            const double share = volume > 0 ? own.shape->volume / volume : 1;
            if (task.conditions != Conditions::fixed && clip_to_slab(part))
              own.shape = sample_shape(part);
            CornerPointCells cells = to_cell_list(part);
            for (Index &c : cells.grid_indices)
              c = mesh_cells[source(part.position(c))];
            return share *
                   solve_block(Mesh<3>(std::move(cells.cells)), cells.grid_indices, std::move(own));
          }
        catch (const ExcInput &error)
          {
            throw ExcInput("Block ", cell_name(coarse.grid, b), ": ", error.what());
          }
      }

      /// @p originals has the cell of the whole mesh for each of the @p block.
      Tensor<2, 3>
      solve_block(const Mesh<3>            &block,
                  const std::vector<Index> &originals,
                  UpscalingTask<3>          own) const
      {
        std::vector<SymmetricTensor<2, 3>> K(originals.size());
        std::transform(originals.begin(), originals.end(), K.begin(), [&](const Index c) {
          return diffusion[c];
        });
        if (std::all_of(K.begin(), K.end(), [](const auto &tensor) { return tensor.norm() == 0; }))
          return {};
        own.diffusion = TensorCoefficient<3>::by_cell(K);
        own.barriers  = [&](const CellAccessor<3> &cell, const unsigned int f) {
          const Index a = originals[cell.index()];
          if (!barriers.empty() && !cell.neighbor(f).is_ghost())
            for (const Index face : mesh.cell_faces(a))
              if (mesh.neighbor(a, face) == originals[cell.neighbor(f).index()])
                return barriers[face];
          return Barrier();
        };
        return upscale(block, own).tensor;
      }

      void
      add_porosity()
      {
        const auto           net      = fine.arrays.find("NTG");
        std::vector<double> &porosity = coarse.arrays["PORO"];
        porosity.resize(coarse.grid.n_cells());
        for (Index c = 0; c < mesh.n_cells(); ++c)
          if (const Index b = block_of(c), row = listed.grid_indices[c]; coarse.grid.is_active[b])
            porosity[b] += mesh.measure(c) * fine.arrays.at("PORO").at(row) *
                           (net == fine.arrays.end() ? 1 : net->second.at(row)) /
                           std::abs(signed_volume(coarse.grid, b));
      }

      /// The multiplier between two blocks that stands for the barrier on one @p face between them;
      /// nothing if K closes the face anyway.
      std::optional<double>
      multiplier_at(const Index face, const std::vector<Point<3>> &centers)
      {
        const Tensor<1, 3> area = mesh.face_area_vector(face), normal = area / area.norm();
        double near = 0, far = 0; // the resistances from the cells' and the blocks' centers
        for (const Index c : mesh.face_cells(face))
          {
            double block_k = 0;
            for (unsigned int d = 0; d < 3; ++d)
              block_k += permeability(d)[block_of(c)] * normal[d] * normal[d];
            near += std::abs((mesh.face_centroid(face) - mesh.centroid(c)) * normal) /
                    (normal * diffusion[c] * normal);
            far += std::abs((mesh.face_centroid(face) - centers[block_of(c)]) * normal) / block_k;
          }
        if (!std::isfinite(near))
          return {};
        const Barrier barrier = barriers.empty() ? Barrier() : barriers[face];
        if (barrier.is_seal() || barrier.is_absent() || !std::isfinite(far))
          return barrier.is_seal() ? 0 : 1;
        return far / std::max(far + barrier.resistance + (1 / barrier.multiplier - 1) * near,
                              far / std::max(barrier.multiplier, 1.));
      }

      /// Each block's multiplier is the mean over the faces that lead on from it.
      void
      add_multipliers()
      {
        const CornerPointGrid &grid = coarse.grid;
        std::vector<Point<3>>  centers(grid.n_cells());
        for (Index b = 0; b < grid.n_cells(); ++b)
          {
            double volume = 0;
            for (const Index c : members[b])
              {
                volume += mesh.measure(c);
                centers[b] += mesh.measure(c) / volume * (mesh.centroid(c) - centers[b]);
              }
          }
        // For each block and axis: the area, and the same weighted by the multipliers.
        std::vector<std::array<std::array<double, 2>, 3>> areas(grid.n_cells());
        for (Index f = 0; f < mesh.n_faces(); ++f)
          if (!mesh.at_boundary(f) && !is_degenerate(mesh, f))
            {
              const Index a = block_of(mesh.face_cells(f)[0]), b = block_of(mesh.face_cells(f)[1]);
              const Place from = grid.position(a), to = grid.position(b);
              const auto  axis =
                std::mismatch(from.begin(), from.end(), to.begin()).first - from.begin();
              if (const auto multiplier = a == b ? std::nullopt : multiplier_at(f, centers))
                {
                  auto &[whole, open] = areas[from[axis] < to[axis] ? a : b][axis];
                  whole += mesh.face_measure(f);
                  open += *multiplier * mesh.face_measure(f);
                }
            }
        for (unsigned int d = 0; d < 3; ++d)
          {
            std::vector<double> multipliers(grid.n_cells(), 1.);
            for (Index b = 0; b < grid.n_cells(); ++b)
              if (Place next = grid.position(b); areas[b][d][0] > 0)
                multipliers[b] = areas[b][d][1] / areas[b][d][0];
              else if (++next[d] < grid.size[d] && grid.is_active[b] &&
                       grid.is_active[grid.cell_at(next)])
                multipliers[b] = 0;
            if (std::any_of(
                  multipliers.begin(), multipliers.end(), [](const double m) { return m != 1; }))
              coarse.arrays[concatenate("MULT", "XYZ"[d])] = std::move(multipliers);
          }
      }

      const GridModel        &fine;
      Place                   size;
      const UpscalingTask<3> &task;
      CornerPointCells        listed;
      Mesh<3>                 mesh;

      /// For each cell of the fine grid, that of the mesh or invalid_index.
      std::vector<Index>                 mesh_cells;
      std::vector<SymmetricTensor<2, 3>> diffusion;
      std::vector<Barrier>               barriers;
      CoarseModel                        coarse;

      /// The cells of the mesh in each block.
      Lists<> members;
    };
  } // namespace

  CoarseModel
  upscale_blocks(const GridModel            &fine,
                 const std::array<Index, 3> &size,
                 const UpscalingTask<3>     &task,
                 MPI_Comm                    communicator)
  {
    AssertThrow(!contains(size, 0), ExcInput("A block needs at least one cell along each axis."));
    return BlockUpscaler(fine, size, task).run(communicator);
  }
} // namespace MFD
