#include "slopes.h"

#include "base/threads.h"
#include "grid/traversal.h"

namespace MFD::internal
{
  template <int dim>
  Slopes<dim>::Slopes(const FlowGraph<dim> &graph, const std::vector<char> &closed)
    : gradients(graph.mesh.n_cells())
    , bounds(graph.mesh.n_cells())
    , mesh(graph.mesh)
    , lows(graph.layout)
    , highs(graph.layout)
  {
    // Each vertex also asks with this weight for no slope toward it. That decides the slope where
    // no neighbor does, as across a single layer.
    constexpr double weight_of_walls = 1e-4;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        // A way counts by the volume that its face sweeps along it, so that stretching the mesh
        // changes nothing, and a sliver of a face little.
        SymmetricTensor<2, dim> moments;
        for (const auto &link : graph.links[c])
          if (link.face != invalid_index && !closed[link.face])
            {
              const Tensor<1, dim> way =
                mesh.centroid(mesh.neighbor(c, link.face)) - mesh.centroid(c);
              const double share = std::abs(way * mesh.face_area_vector(link.face));
              neighbors.entries.push_back({link.node, share * way});
              moments += share * dealii::symmetrize(dealii::outer_product(way, way));
            }
        neighbors.close_list();
        for_each_fine_cell(mesh, c, [&](const Index part) {
          for (const Index v : mesh.finest().cell_vertices(part))
            {
              const Tensor<1, dim> way = mesh.vertices()[v] - mesh.centroid(c);
              moments += weight_of_walls * mesh.finest().measure(part) /
                         mesh.finest().cell_vertices(part).size() *
                         dealii::symmetrize(dealii::outer_product(way, way));
            }
        });
        const SymmetricTensor<2, dim> inverse = dealii::invert(moments / dealii::trace(moments));
        for (Index k = neighbors.offsets[c]; k < neighbors.offsets[c + 1]; ++k)
          neighbors.entries[k].weight =
            inverse * neighbors.entries[k].weight / dealii::trace(moments);
      }
  }

  template <int dim>
  void
  Slopes<dim>::update(const Vector &values)
  {
    parallel_for(mesh.n_cells(), [&](const Index c) {
      const double   own = values.local_element(c);
      AllowedRange   near{own, own};
      Tensor<1, dim> gradient;
      for (const auto &[node, weight] : neighbors[c])
        {
          near.include(values.local_element(node));
          gradient += (values.local_element(node) - own) * weight;
        }
      gradients[c]           = gradient;
      lows.local_element(c)  = near.low;
      highs.local_element(c) = near.high;
    });
    update_ghosts(lows);
    update_ghosts(highs);
    parallel_for(mesh.n_cells(), [&](const Index c) {
      bounds[c] = {lows.local_element(c), highs.local_element(c)};
      for (const Neighbor &neighbor : neighbors[c])
        bounds[c].include({lows.local_element(neighbor.node), highs.local_element(neighbor.node)});
    });
  }

  template <int dim>
  Tensor<1, dim>
  Slopes<dim>::limited_gradient(const Index         cell,
                                const double        value,
                                const AllowedRange &range) const
  {
    AllowedRange limits = bounds[cell];
    for (const Index f : mesh.cell_faces(cell))
      if (mesh.at_boundary(f))
        limits.include(range);
    double factor = 1;
    for_each_fine_cell(mesh, cell, [&](const Index part) {
      for (const Index v : mesh.finest().cell_vertices(part))
        if (const double rise = gradients[cell] * (mesh.vertices()[v] - mesh.centroid(cell));
            rise != 0)
          factor = std::min(factor, ((rise > 0 ? limits.high : limits.low) - value) / rise);
    });
    return factor * gradients[cell];
  }

  template class Slopes<2>;
  template class Slopes<3>;
} // namespace MFD::internal
