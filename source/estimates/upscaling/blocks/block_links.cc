#include "blocks.h"
#include "grid/corner_point/touching_sides.h"
#include "grid/traversal.h"

namespace MFD::internal
{
  namespace
  {
    /// Each block's multiplier is the mean over the faces that lead on from it.
    class BlockLinker
    {
    public:
      BlockLinker(const Blocks &blocks, CoarseModel &model)
        : blocks(blocks)
        , mesh(blocks.mesh)
        , grid(blocks.coarse)
        , model(model)
        , centers(grid.n_cells())
        , diffusion(grid.n_cells())
        , areas(grid.n_cells())
      {
        for (Index b = 0; b < grid.n_cells(); ++b)
          {
            double volume = 0;
            for (const Index c : blocks.members[b])
              {
                volume += mesh.measure(c);
                centers[b] += mesh.measure(c) / volume * (mesh.centroid(c) - centers[b]);
              }
            const Tensor<2, 3> axes = blocks.axes_of(b);
            for (unsigned int d = 0; d < 3; ++d)
              diffusion[b] += model.arrays.at(concatenate("PERM", "XYZ"[d]))[b] *
                              dealii::outer_product(axes[d], axes[d]);
          }
      }

      void
      run()
      {
        for (Index f = 0; f < mesh.n_faces(); ++f)
          if (!mesh.at_boundary(f) && !is_degenerate(mesh, f))
            add_face(f);
        for (const Connection &connection : blocks.task.connections)
          add_connection(connection);
        for (const auto &[cells, conductance] : conductances)
          model.connections.push_back({cells, conductance});
        for (unsigned int d = 0; d < 3; ++d)
          add_multipliers(d);
      }

    private:
      void
      add_area(const Index a, const Index b, const double area, const double multiplier)
      {
        const auto from = grid.position(a), to = grid.position(b);
        const auto axis = std::mismatch(from.begin(), from.end(), to.begin()).first - from.begin();
        auto &[whole, open] = areas[from[axis] < to[axis] ? a : b][axis];
        whole += area;
        open += multiplier * area;
      }

      void
      add_face(const Index face)
      {
        const auto [first, second] = mesh.face_cells(face);
        const Index a = blocks.block_of(first), b = blocks.block_of(second);
        if (a == b)
          return;
        const Tensor<1, 3> area = mesh.face_area_vector(face), normal = area / area.norm();
        double near = 0, far = 0; // the resistances from the cells' and the blocks' centers
        for (const Index c : {first, second})
          {
            const Index block = blocks.block_of(c);
            near += std::abs((mesh.face_centroid(face) - mesh.centroid(c)) * normal) /
                    (normal * blocks.diffusion[c] * normal);
            far += std::abs((mesh.face_centroid(face) - centers[block]) * normal) /
                   (normal * diffusion[block] * normal);
          }
        if (!std::isfinite(near)) // K closes the face anyway
          return;
        const Barrier barrier    = blocks.barriers.empty() ? Barrier() : blocks.barriers[face];
        double        multiplier = barrier.is_seal() ? 0 : 1;
        if (!barrier.is_seal() && !barrier.is_absent() && std::isfinite(far))
          multiplier =
            far / std::max(far + barrier.resistance + (1 / barrier.multiplier - 1) * near,
                           far / std::max(barrier.multiplier, 1.));
        add_area(a, b, mesh.face_measure(face), multiplier);
      }

      /// One across a pinch-out starts at the blocks' centers now, and is a face if they touch.
      void
      add_connection(const Connection &connection)
      {
        const auto [upper, lower] = std::minmax(connection.cells[0], connection.cells[1]);
        const Index a = blocks.block_of(upper), b = blocks.block_of(lower);
        if (a == b || !grid.is_active[a] || !grid.is_active[b])
          return;
        double conductance = connection.conductance;
        if (blocks.is_upright(connection))
          {
            const Tensor<1, 3> lid =
              bottom_area(blocks.fine.grid, blocks.listed.grid_indices[upper]);
            const double area = lid.norm();
            double       near = 0, far = 0;
            for (const Index c : {upper, lower})
              {
                const Tensor<1, 3> normal = lid / area;
                const Index        block  = blocks.block_of(c);
                near += mesh.measure(c) / area / 2 / (normal * blocks.diffusion[c] * normal);
                far += std::abs(signed_thickness(grid, block) * normal[2]) / 2 /
                       (normal * diffusion[block] * normal);
              }
            if (!std::isfinite(near + far))
              return;
            const double own        = area / conductance,
                         resistance = std::max(far + own - near, far * std::min(own / near, 1.));
            if (a + grid.size[0] * grid.size[1] == b)
              return add_area(a, b, area, far / resistance);
            conductance = area / resistance;
          }
        conductances[{std::min(a, b), std::max(a, b)}] += conductance;
      }

      void
      add_multipliers(const unsigned int axis)
      {
        std::vector<double> multipliers(grid.n_cells(), 1.);
        for (Index b = 0; b < grid.n_cells(); ++b)
          if (auto next = grid.position(b); areas[b][axis][0] > 0)
            multipliers[b] = areas[b][axis][1] / areas[b][axis][0];
          else if (++next[axis] < grid.size[axis] && grid.is_active[b] &&
                   grid.is_active[grid.cell_at(next)])
            multipliers[b] = 0;
        if (std::any_of(
              multipliers.begin(), multipliers.end(), [](const double m) { return m != 1; }))
          model.arrays[concatenate("MULT", "XYZ"[axis])] = std::move(multipliers);
      }

      const Blocks             &blocks;
      const Mesh<3>            &mesh;
      const CornerPointGrid    &grid;
      CoarseModel              &model;
      std::vector<Point<3>>     centers;
      std::vector<Tensor<2, 3>> diffusion;

      /// For each block and axis: the area, and the same weighted by the multipliers.
      std::vector<std::array<std::array<double, 2>, 3>> areas;
      std::map<std::array<GlobalIndex, 2>, double>      conductances;
    };
  } // namespace

  void
  add_links(const Blocks &blocks, CoarseModel &model)
  {
    BlockLinker(blocks, model).run();
  }
} // namespace MFD::internal
