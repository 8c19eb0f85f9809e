#include "node_selection.h"

#include "base/sharing.h"
#include "linear_fit.h"

namespace MFD::internal
{
  namespace
  {
    /// A face gets more nodes until none of its fine vertices has a larger leverage than this.
    constexpr double max_leverage = 1.5;

    /// The fine vertices of each merged face, by global index.
    template <int dim>
    Lists<>
    fine_vertices(const Mesh<dim> &mesh)
    {
      Lists<>                                    result;
      std::vector<std::pair<GlobalIndex, Index>> list;
      for (Index f = 0; f < mesh.n_faces(); ++f)
        {
          list.clear();
          for (const Index part : mesh.fine_faces(f))
            for (const Index v : mesh.finest().face_vertices(part))
              list.emplace_back(mesh.global_vertex_index(v), v);
          sort_unique(list);
          for (const auto &[global, v] : list)
            result.entries.push_back(v);
          result.close_list();
        }
      return result;
    }

    /// Marks one vertex wherever a largest set of at least dim faces of @p cell meets.
    template <int dim>
    void
    mark_corners(const Mesh<dim>   &mesh,
                 const Index        cell,
                 const Lists<>     &face_vertices,
                 std::vector<char> &is_node)
    {
      std::map<std::pair<GlobalIndex, Index>, std::vector<Index>> faces_at_vertex;
      for (const Index f : mesh.cell_faces(cell))
        for (const Index v : face_vertices[f])
          faces_at_vertex[{mesh.global_vertex_index(v), v}].push_back(f);

      std::map<std::vector<Index>, Index> junctions;
      for (auto &[vertex, faces] : faces_at_vertex)
        if (faces.size() >= dim)
          {
            std::sort(faces.begin(), faces.end());
            junctions.emplace(faces, vertex.second);
          }
      for (const auto &junction : junctions)
        {
          const std::vector<Index> &faces     = junction.first;
          const auto                is_larger = [&](const auto &other) {
            return other.first.size() > faces.size() &&
                   std::includes(
                     other.first.begin(), other.first.end(), faces.begin(), faces.end());
          };
          if (std::none_of(junctions.begin(), junctions.end(), is_larger))
            is_node[junction.second] = 1;
        }
    }

    std::vector<Index>
    nodes_among(const ArrayView<const Index> &vertices, const std::vector<char> &is_node)
    {
      std::vector<Index> nodes;
      std::copy_if(vertices.begin(), vertices.end(), std::back_inserter(nodes), [&](const Index v) {
        return is_node[v];
      });
      return nodes;
    }

    /// The candidate that the @p nodes represent worst, or invalid_index if they represent all
    /// well.
    template <int dim>
    Index
    missing_node(const std::vector<Point<dim>> &vertices,
                 const std::vector<Index>      &nodes,
                 const ArrayView<const Index>  &candidates)
    {
      if (nodes.empty())
        return candidates[0];
      const LinearFit<dim> fit(vertices, nodes);
      Index                farthest = invalid_index, steepest = invalid_index;
      double               distance = 0, leverage = max_leverage;
      constexpr double     margin = 1 + 1e-6; // so that rounding does not break ties
      for (const Index v : candidates)
        {
          if (const double d = fit.distance(vertices[v]); d > distance * margin)
            std::tie(farthest, distance) = std::pair(v, d);
          if (const double l = fit.leverage(vertices[v]); l > leverage * margin)
            std::tie(steepest, leverage) = std::pair(v, l);
        }
      return farthest != invalid_index ? farthest : steepest;
    }
  } // namespace

  template <int dim>
  Lists<>
  select_nodes(const Mesh<dim> &mesh)
  {
    const Lists<>     candidates = fine_vertices(mesh);
    std::vector<char> is_node(mesh.n_vertices(), 0);

    for (Index c = 0; c < mesh.n_cells(); ++c)
      mark_corners(mesh, c, candidates, is_node);

    // In each round every face may add one node, which the faces beside it then use as well.
    for (bool has_grown = true; has_grown;)
      {
        mesh.shared_vertices().reduce(is_node, std::logical_or<>());
        std::vector<Index> added;
        for (Index f = 0; f < mesh.n_faces(); ++f)
          if (const Index v =
                missing_node(mesh.vertices(), nodes_among(candidates[f], is_node), candidates[f]);
              v != invalid_index && !is_node[v])
            added.push_back(v);
        for (const Index v : added)
          is_node[v] = 1;
        has_grown = on_any_rank(!added.empty(), mesh.communicator());
      }

    Lists<> result;
    for (Index f = 0; f < mesh.n_faces(); ++f)
      result.push_back(nodes_among(candidates[f], is_node));
    return result;
  }

  template Lists<>
  select_nodes(const Mesh<2> &);
  template Lists<>
  select_nodes(const Mesh<3> &);
} // namespace MFD::internal
