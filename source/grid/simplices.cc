#include "simplices.h"

#include "cell_split.h"

namespace MFD::internal
{
  namespace
  {
    /// Collects simplices. A new vertex is named after those around it, on which all ranks agree.
    template <int dim>
    class SimplexList
    {
    public:
      SimplexList(const Mesh<dim> &mesh, const Point<dim> &origin)
        : mesh(mesh)
      {
        cells.periods = mesh.periods();
        for (Index v = 0; v < mesh.n_vertices(); ++v)
          add_vertex(Point<dim>(mesh.vertices()[v] - origin), mesh.global_vertex_index(v));
      }

      Index
      add_vertex(const Point<dim> &point, const GlobalIndex name)
      {
        cells.vertices.push_back(point);
        cells.global_vertex_indices.push_back(name);
        return cells.vertices.size() - 1;
      }

      Index
      add_mean(const ArrayView<const Index> &vertices)
      {
        GlobalIndex name = 0;
        for (const Index v : vertices)
          name += scramble(mesh.global_vertex_index(v));
        const Point<dim> first = cells.vertices[vertices[0]];
        return add_vertex(first + vertex_mean(cells.vertices, vertices, first), scramble(name));
      }

      void
      add_simplex(const ArrayView<const Index> &vertices, const Index parent)
      {
        cells.shapes.push_back(dim == 2 ? Shape::triangle : Shape::tetrahedron);
        cells.connectivity.push_back(vertices);
        cells.material_ids.push_back(0);
        parents.push_back(parent);
      }

      void
      tag(const ArrayView<const Index> &facet, const Index face)
      {
        if (const auto id = mesh.tag(face))
          cells.tag_face({facet.begin(), facet.end()}, *id);
      }

      Subdivision<dim>
      finish() &&
      {
        const auto counts = gather_sizes(cells.n_cells(), mesh.communicator());
        cells.global_cell_indices.resize(cells.n_cells());
        std::iota(cells.global_cell_indices.begin(),
                  cells.global_cell_indices.end(),
                  std::accumulate(counts.begin(),
                                  counts.begin() + this_rank(mesh.communicator()),
                                  GlobalIndex(0)));
        return {std::move(cells), std::move(parents)};
      }

    private:
      const Mesh<dim>   &mesh;
      CellList<dim>      cells;
      std::vector<Index> parents;
    };

    /// Halves the chosen edges of a mesh, the longest first. That order is the same for all
    /// simplices at a face, so they split it alike.
    template <int dim>
    class Bisector
    {
    public:
      Bisector(const Mesh<dim> &mesh, const Edges<dim> &edges)
        : mesh(mesh)
        , edges(edges)
        , lengths(edges.size())
        , middles(edges.size(), invalid_index)
      {
        for (Index e = 0; e < edges.size(); ++e)
          {
            const auto [a, b] = edges.vertices(e);
            lengths[e]        = {
                     mesh.vertices()[a].distance_square(mesh.vertices()[b]),
                     scramble(scramble(mesh.global_vertex_index(a)) + mesh.global_vertex_index(b))};
          }
        edges.shared().minimize(lengths);
      }

      Subdivision<dim>
      refine(const std::vector<char> &is_marked)
      {
        SimplexList<dim>        list(mesh, {});
        const std::vector<char> is_halved = choose_edges(is_marked);
        for (Index e = 0; e < edges.size(); ++e)
          if (is_halved[e])
            middles[e] = list.add_mean({edges.vertices(e).data(), 2});
        for (Index c = 0; c < mesh.n_cells(); ++c)
          halve<dim + 1>(mesh.cell_vertices(c),
                         [&](const auto &part) { list.add_simplex(part, c); });
        for (Index f = 0; f < mesh.n_faces(); ++f)
          if (mesh.tag(f))
            halve<dim>(mesh.face_vertices(f), [&](const auto &part) { list.tag(part, f); });
        return std::move(list).finish();
      }

    private:
      /// A simplex with a halved edge has its longest one halved too.
      std::vector<char>
      choose_edges(const std::vector<char> &is_marked) const
      {
        std::vector<char> is_halved(edges.size());
        for (Index c = 0; c < mesh.n_cells(); ++c)
          for (const Index e : edges.cell_edges(c))
            is_halved[e] = is_halved[e] || is_marked[c];
        for (bool has_grown = true;
             on_any_rank(std::exchange(has_grown, false), mesh.communicator());)
          {
            edges.shared().reduce(is_halved, std::logical_or<>());
            for (Index c = 0; c < mesh.n_cells(); ++c)
              if (const auto own = edges.cell_edges(c);
                  std::any_of(own.begin(), own.end(), [&](const Index e) { return is_halved[e]; }))
                {
                  const Index longest =
                    *std::max_element(own.begin(), own.end(), [&](const Index a, const Index b) {
                      return lengths[a] < lengths[b];
                    });
                  has_grown = !std::exchange(is_halved[longest], 1) || has_grown;
                }
          }
        return is_halved;
      }

      /// Calls visit(part) for the parts of the simplex with these @p n corners.
      template <int n, typename Visitor>
      void
      halve(const ArrayView<const Index> &corners, const Visitor &visit) const
      {
        Index                first = invalid_index;
        std::array<Index, 2> ends{};
        for (Index i = 0; i < n; ++i)
          for (Index j = 0; j < i; ++j)
            if (std::max(corners[i], corners[j]) < mesh.n_vertices())
              if (const Index e = edges.between(corners[i], corners[j]);
                  middles[e] != invalid_index &&
                  (first == invalid_index || lengths[first] < lengths[e]))
                std::tie(first, ends) = std::pair(e, std::array{i, j});
        if (first == invalid_index)
          return visit(corners);
        for (const Index end : ends)
          {
            std::array<Index, n> half{};
            std::copy_n(corners.begin(), n, half.begin());
            half[end] = middles[first];
            halve<n>({half.data(), n}, visit);
          }
      }

      const Mesh<dim>  &mesh;
      const Edges<dim> &edges;

      /// Each edge's squared length, and a number that breaks ties.
      std::vector<std::pair<double, GlobalIndex>> lengths;
      std::vector<Index>                          middles;
    };
  } // namespace

  template <int dim>
  double
  count_simplices(const Mesh<dim> &mesh)
  {
    double count = 0;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      if (is_simplex(mesh, c))
        ++count;
      else
        for (const Index f : mesh.cell_faces(c))
          count += mesh.face_vertices(f).size() == dim ? 1 : double(mesh.face_vertices(f).size());
    return global_sum(count, mesh.communicator());
  }

  template <int dim>
  Subdivision<dim>
  split_into_simplices(const Mesh<dim> &mesh)
  {
    const Point<dim>   origin = mesh.bounding_box().first;
    SimplexList<dim>   list(mesh, origin);
    std::vector<Index> apexes(mesh.n_faces());
    const auto         corners_of = [&](const Facet<dim> &facet, const Index face) {
      std::array<Index, dim + 1> corners{};
      std::replace_copy(
        facet.vertices.begin(), facet.vertices.end(), corners.begin(), invalid_index, apexes[face]);
      return corners;
    };
    for (Index f = 0; f < mesh.n_faces(); ++f)
      {
        if (mesh.face_vertices(f).size() > dim)
          apexes[f] = list.add_mean(mesh.face_vertices(f));
        if (mesh.tag(f))
          for_each_facet(
            mesh.vertices(), mesh.face_vertices(f), origin, [&](const Facet<dim> &facet) {
              list.tag({corners_of(facet, f).data(), dim}, f);
            });
      }

    CellSplit<dim> split;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      if (is_simplex(mesh, c))
        list.add_simplex(mesh.cell_vertices(c), c);
      else
        {
          split.reinit(mesh, c);
          const Index center =
            list.add_vertex(Point<dim>(split.center - origin), scramble(~mesh.global_index(c)));
          for (Index t = 0; t < split.facets.size(); ++t)
            {
              auto corners = corners_of(split.facets[t], split.faces[t]);
              corners[dim] = center;
              if ((mesh.face_sign(c, split.faces[t]) > 0) == (dim == 3))
                std::swap(corners[0], corners[1]);
              list.add_simplex({corners.data(), corners.size()}, c);
            }
        }
    return std::move(list).finish();
  }

  template <int dim>
  Subdivision<dim>
  bisect(const Mesh<dim> &mesh, const Edges<dim> &edges, const std::vector<char> &is_marked)
  {
    return Bisector<dim>(mesh, edges).refine(is_marked);
  }

#define INSTANTIATE(dim)                                             \
  template double           count_simplices(const Mesh<dim> &);      \
  template Subdivision<dim> split_into_simplices(const Mesh<dim> &); \
  template Subdivision<dim> bisect(                                  \
    const Mesh<dim> &, const Edges<dim> &, const std::vector<char> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
