#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/agglomeration.h>

#include <deal.II/numerics/rtree.h>

#include "partition.h"

namespace MFD::Agglomeration
{
  using namespace internal;

  namespace
  {
    /// Stores label_of(cell) at each cell's input index.
    template <int dim, typename Function>
    std::vector<Index>
    by_input_index(const Mesh<dim> &mesh, const Function &label_of)
    {
      std::vector<Index> labels(mesh.n_input_indices());
      for (Index c = 0; c < mesh.n_cells(); ++c)
        labels[mesh.input_index(c)] = label_of(c);
      return labels;
    }

    void
    check_count(const Index n)
    {
      AssertThrow(n > 0, ExcInput("The number of agglomerates must be at least 1."));
    }
  } // namespace

  template <int dim>
  std::vector<Index>
  metis(const Mesh<dim> &mesh, const Index n)
  {
    check_count(n);
    const std::vector<Index> parts = partition(mesh, n, false);
    return by_input_index(mesh, [&](const Index c) { return parts[c]; });
  }

  template <int dim>
  std::vector<Index>
  rtree(const Mesh<dim> &mesh, const Index n)
  {
    check_count(n);
    namespace index = boost::geometry::index;
    using Leaf      = std::pair<Point<dim>, Index>;
    std::vector<Leaf> centroids;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      centroids.emplace_back(mesh.centroid(c), c);

    // Packing fills the leaves, and iteration visits one leaf after the other.
    const Index leaf_size = std::max<Index>(1, std::lround(double(mesh.n_cells()) / n));
    const index::rtree<Leaf, index::dynamic_linear> tree(
      centroids, index::dynamic_linear(std::max(leaf_size, 2U), 1));
    std::vector<Index> labels(mesh.n_cells());
    Index              visited = 0;
    for (const Leaf &leaf : tree)
      labels[leaf.second] = visited++ / leaf_size;
    return by_input_index(mesh, [&](const Index c) { return labels[c]; });
  }

  template <int dim>
  std::vector<Index>
  within_materials(const Mesh<dim> &mesh, const std::vector<Index> &labels)
  {
    std::map<std::pair<Index, MaterialId>, Index> numbers;
    return by_input_index(mesh, [&](const Index c) {
      return numbers
        .emplace(std::pair(labels[mesh.array_index(c, labels.size())], mesh.material_id(c)),
                 numbers.size())
        .first->second;
    });
  }

  template std::vector<Index>
  metis(const Mesh<2> &, Index);
  template std::vector<Index>
  metis(const Mesh<3> &, Index);
  template std::vector<Index>
  rtree(const Mesh<2> &, Index);
  template std::vector<Index>
  rtree(const Mesh<3> &, Index);
  template std::vector<Index>
  within_materials(const Mesh<2> &, const std::vector<Index> &);
  template std::vector<Index>
  within_materials(const Mesh<3> &, const std::vector<Index> &);
} // namespace MFD::Agglomeration
