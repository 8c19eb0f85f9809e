#include "partition.h"

#include <mfdeal/base/exceptions.h>

#include <metis.h>

#include "base/disjoint_sets.h"
#include "traversal.h"

namespace MFD::internal
{
  namespace
  {
    /// Whether the cells at a @p face are thin, and lie on each other there.
    template <int dim>
    bool
    is_lid(const Mesh<dim> &mesh, const Index face)
    {
      // A cube's face has the area |P|^((dim - 1) / dim). This is an aspect ratio of about 5.
      constexpr double least_excess = dim == 2 ? 2.2 : 1.7;
      const auto [a, b]             = mesh.face_cells(face);
      return a < mesh.n_cells() && b < mesh.n_cells() &&
             mesh.face_area_vector(face).norm() >
               least_excess *
                 std::pow(std::max(mesh.measure(a), mesh.measure(b)), (dim - 1.) / dim);
    }

    /// What METIS divides: cells, or stacks of them.
    struct Graph
    {
      /// The node of each cell.
      std::vector<Index> nodes;

      /// The sizes and the costs of cutting are empty if they are all alike.
      std::vector<idx_t> offsets      = {0}, adjacency, sizes, costs;
      bool               is_connected = false;
    };

    /// Labels the stacks, in which each cell joins those at its two widest @p lids, if they join it
    /// too. They are short enough for @p n parts of equal size.
    template <int dim>
    std::vector<Index>
    label_stacks(const Mesh<dim> &mesh, const std::vector<Index> &lids, const Index n)
    {
      std::vector<std::array<std::pair<double, Index>, 2>> widest(mesh.n_cells());
      for (const Index f : lids)
        for (const Index c : mesh.face_cells(f))
          if (std::pair lid(mesh.face_area_vector(f).norm(), f); lid > widest[c][1])
            widest[c] = {std::max(lid, widest[c][0]), std::min(lid, widest[c][0])};
      DisjointSets stacks(mesh.n_cells());
      for (const Index f : lids)
        if (const auto [a, b] = mesh.face_cells(f);
            std::pair(mesh.face_area_vector(f).norm(), f) >= std::max(widest[a][1], widest[b][1]))
          stacks.join(a, b);
      std::vector<Index> labels = stacks.labels(), sizes(mesh.n_cells());
      for (const Index label : labels)
        ++sizes[label];
      constexpr Index fewest_in_part = 16;
      if (*std::max_element(sizes.begin(), sizes.end()) > mesh.n_cells() / n / fewest_in_part)
        std::iota(labels.begin(), labels.end(), 0);
      return labels;
    }

    template <int dim>
    Graph
    make_graph(const Mesh<dim> &mesh, const Index n, const bool keeps_stacks)
    {
      constexpr idx_t    lid_cost = 30;
      std::vector<Index> lids;
      for (Index f = 0;
           keeps_stacks && mesh.n_faces() < std::numeric_limits<idx_t>::max() / (2 * lid_cost) &&
           f < mesh.n_faces();
           ++f)
        if (is_lid(mesh, f))
          lids.push_back(f);
      Graph graph;
      graph.nodes         = label_stacks(mesh, lids, n);
      const Index n_nodes = count_labels(graph.nodes);

      DisjointSets  pieces(n_nodes);
      const Lists<> neighbors = group(n_nodes, [&](const auto &add) {
        for_each_neighbor_pair(mesh, [&](const Index a, const Index b) {
          add(graph.nodes[a], graph.nodes[b]);
          add(graph.nodes[b], graph.nodes[a]);
          pieces.join(graph.nodes[a], graph.nodes[b]);
        });
      });
      graph.is_connected      = count_labels(pieces.labels()) == 1;
      std::vector<idx_t> list;
      for (Index node = 0; node < n_nodes; ++node)
        {
          list.assign(neighbors[node].begin(), neighbors[node].end());
          sort_unique(list);
          std::remove_copy(
            list.begin(), list.end(), std::back_inserter(graph.adjacency), idx_t(node));
          graph.offsets.push_back(idx_t(graph.adjacency.size()));
        }
      if (lids.empty())
        return graph;

      graph.sizes.resize(n_nodes);
      for (const Index node : graph.nodes)
        ++graph.sizes[node];
      graph.costs.resize(graph.adjacency.size());
      const auto add_cost = [&](const Index a, const Index b, const idx_t cost) {
        for (const auto &[from, to] :
             {std::pair(graph.nodes[a], graph.nodes[b]), {graph.nodes[b], graph.nodes[a]}})
          if (const auto start = graph.adjacency.begin(); from != to)
            graph.costs[std::lower_bound(
                          start + graph.offsets[from], start + graph.offsets[from + 1], idx_t(to)) -
                        start] += cost;
      };
      for_each_neighbor_pair(mesh, [&](const Index a, const Index b) { add_cost(a, b, 1); });
      for (const Index f : lids)
        add_cost(mesh.face_cells(f)[0], mesh.face_cells(f)[1], lid_cost - 1);
      return graph;
    }
  } // namespace

  template <int dim>
  std::vector<Index>
  partition(const Mesh<dim> &mesh, const Index n, const bool keeps_stacks)
  {
    if (n == 1 || n >= mesh.n_cells())
      {
        std::vector<Index> parts(mesh.n_cells());
        if (n > 1)
          std::iota(parts.begin(), parts.end(), 0);
        return parts;
      }

    Graph              graph = make_graph(mesh, n, keeps_stacks);
    std::vector<idx_t> parts(graph.offsets.size() - 1);

    // deal.II's wrapper cannot ask for connected parts. The k-way method leaves tiny parts empty.
    std::array<idx_t, METIS_NOPTIONS> options{};
    AssertThrow(METIS_SetDefaultOptions(options.data()) == METIS_OK,
                ExcFailure("METIS did not start."));
    const bool use_k_way         = mesh.n_cells() / n >= 16;
    options[METIS_OPTION_CONTIG] = use_k_way && graph.is_connected;
    auto n_nodes = idx_t(parts.size()), n_parts = idx_t(n), n_weights = idx_t(1), cut = idx_t(0);
    const auto method = use_k_way ? METIS_PartGraphKway : METIS_PartGraphRecursive;
    const int  status = method(&n_nodes,
                              &n_weights,
                              graph.offsets.data(),
                              graph.adjacency.data(),
                              graph.sizes.empty() ? nullptr : graph.sizes.data(),
                              nullptr,
                              graph.costs.empty() ? nullptr : graph.costs.data(),
                              &n_parts,
                              nullptr,
                              nullptr,
                              options.data(),
                              &cut,
                              parts.data());
    AssertThrow(status == METIS_OK,
                ExcFailure("METIS could not partition the mesh (status ", status, ")."));
    for (Index &node : graph.nodes)
      node = parts[node];
    return std::move(graph.nodes);
  }

  template std::vector<Index>
  partition(const Mesh<2> &, Index, bool);
  template std::vector<Index>
  partition(const Mesh<3> &, Index, bool);
} // namespace MFD::internal
