#include "partition.h"

#include <mfdeal/base/exceptions.h>

#include <metis.h>

#include "base/disjoint_sets.h"
#include "traversal.h"

namespace MFD::internal
{
  namespace
  {
    /// The cost of cutting each link of the graph, or nothing if no cells are stacked.
    template <int dim>
    std::vector<idx_t>
    weigh_stacks(const Mesh<dim>          &mesh,
                 const std::vector<idx_t> &offsets,
                 const std::vector<idx_t> &adjacency)
    {
      // A cube's face has the area |P|^((dim - 1) / dim). This is an aspect ratio of about 5.
      constexpr double   least_excess = dim == 2 ? 2.2 : 1.7;
      constexpr idx_t    heavy        = 30;
      std::vector<idx_t> weights;
      if (adjacency.size() > std::size_t(std::numeric_limits<idx_t>::max() / heavy))
        return weights;
      for (Index f = 0; f < mesh.n_faces(); ++f)
        if (const auto [a, b] = mesh.face_cells(f);
            a < mesh.n_cells() && b < mesh.n_cells() &&
            mesh.face_area_vector(f).norm() >
              least_excess * std::pow(std::max(mesh.measure(a), mesh.measure(b)), (dim - 1.) / dim))
          {
            weights.resize(adjacency.size(), 1);
            for (const auto &[from, to] : {std::pair(a, b), std::pair(b, a)})
              weights[std::lower_bound(&adjacency[offsets[from]],
                                       &adjacency[offsets[from]] +
                                         (offsets[from + 1] - offsets[from]),
                                       idx_t(to)) -
                      adjacency.data()] = heavy;
          }
      return weights;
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

    DisjointSets       pieces(mesh.n_cells());
    const Lists<>      neighbors = group(mesh.n_cells(), [&](const auto &add) {
      for_each_neighbor_pair(mesh, [&](const Index a, const Index b) {
        add(a, b);
        add(b, a);
        pieces.join(a, b);
      });
    });
    std::vector<idx_t> offsets   = {0}, adjacency, list, parts(mesh.n_cells());
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        list.assign(neighbors[c].begin(), neighbors[c].end());
        sort_unique(list);
        adjacency.insert(adjacency.end(), list.begin(), list.end());
        offsets.push_back(idx_t(adjacency.size()));
      }

    std::vector<idx_t> weights;
    if (keeps_stacks)
      weights = weigh_stacks(mesh, offsets, adjacency);

    // deal.II's wrapper cannot ask for connected parts. The k-way method leaves tiny parts empty.
    std::array<idx_t, METIS_NOPTIONS> options{};
    AssertThrow(METIS_SetDefaultOptions(options.data()) == METIS_OK,
                ExcFailure("METIS did not start."));
    const bool use_k_way         = mesh.n_cells() / n >= 16;
    options[METIS_OPTION_CONTIG] = use_k_way && count_labels(pieces.labels()) == 1;
    auto n_cells = idx_t(mesh.n_cells()), n_parts = idx_t(n), n_weights = idx_t(1), cut = idx_t(0);
    const auto method = use_k_way ? METIS_PartGraphKway : METIS_PartGraphRecursive;
    const int  status = method(&n_cells,
                              &n_weights,
                              offsets.data(),
                              adjacency.data(),
                              nullptr,
                              nullptr,
                              weights.empty() ? nullptr : weights.data(),
                              &n_parts,
                              nullptr,
                              nullptr,
                              options.data(),
                              &cut,
                              parts.data());
    AssertThrow(status == METIS_OK,
                ExcFailure("METIS could not partition the mesh (status ", status, ")."));
    return {parts.begin(), parts.end()};
  }

  template std::vector<Index>
  partition(const Mesh<2> &, Index, bool);
  template std::vector<Index>
  partition(const Mesh<3> &, Index, bool);
} // namespace MFD::internal
