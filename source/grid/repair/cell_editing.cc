#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/repair.h>

#include "repair_steps.h"

namespace MFD
{
  namespace internal
  {
    template <int dim>
    void
    replace_cells(CellList<dim> &cells, const Replacements &replacements)
    {
      if (replacements.empty())
        return;
      CellList<dim> result;
      for (Index c = 0; c < cells.n_cells(); ++c)
        if (const auto found = replacements.find(c); found == replacements.end())
          result.add_cell(cells.shapes[c],
                          {cells.connectivity[c].begin(), cells.connectivity[c].end()});
        else if (dim == 3)
          result.add_polyhedron(found->second);
        else
          {
            Loop outline;
            for (const Loop &segment : found->second)
              outline.push_back(segment[0]);
            result.add_cell(Shape::polygon, outline);
          }
      cells.shapes       = std::move(result.shapes);
      cells.connectivity = std::move(result.connectivity);
    }

    template <int dim>
    void
    find_splits(const std::vector<Point<dim>> &vertices,
                const Index                    a,
                const Index                    b,
                const Loop                    &candidates,
                EdgeSplits                    &splits)
    {
      const std::pair<Index, Index> edge      = std::minmax(a, b);
      const Tensor<1, dim>          direction = vertices[edge.second] - vertices[edge.first];
      std::map<double, Index>       inside;
      for (const Index v : candidates)
        {
          const Tensor<1, dim> offset = vertices[v] - vertices[edge.first];
          const double         t      = share_along(vertices, edge, v);
          if (v != a && v != b && t > 0 && t < 1 &&
              (offset - t * direction).norm() < 1e-3 * std::min(t, 1 - t) * direction.norm())
            inside[t] = v;
        }
      if (inside.empty())
        return;
      Loop &known = splits[edge];
      for (const Index v : known)
        inside[share_along(vertices, edge, v)] = v;
      known.clear();
      for (const auto &[t, v] : inside)
        known.push_back(v);
    }

    namespace
    {
      /// Appends @p a and the vertices between it and @p b.
      void
      append_split_edge(const Index        a,
                        const Index        b,
                        const EdgeSplits  &splits,
                        Loop              &loop,
                        const unsigned int depth = 0)
      {
        constexpr unsigned int max_depth = 8; // only overlapping edges would split without end
        const auto             found     = splits.find(std::minmax(a, b));
        if (found == splits.end() || depth == max_depth)
          return loop.push_back(a);
        Loop chain = found->second;
        if (a > b)
          std::reverse(chain.begin(), chain.end());
        chain.push_back(b);
        Index from = a;
        for (const Index to : chain)
          append_split_edge(std::exchange(from, to), to, splits, loop, depth + 1);
      }

      /// @p loop without the vertices that equal the one before, and without spikes a-b-a.
      Loop
      without_repeats(Loop loop)
      {
        for (Index i = 0; i < loop.size() && loop.size() > 1;)
          if (loop[i] == loop[(i + 1) % loop.size()] ||
              (loop.size() > 2 && loop[i] == loop[(i + 2) % loop.size()]))
            {
              loop.erase(loop.begin() + (i + 1) % loop.size());
              i = 0;
            }
          else
            ++i;
        return loop;
      }

      /// Applies @p edit to each tagged face.
      template <int dim, typename Edit>
      void
      edit_tags(CellList<dim> &cells, const Edit &edit)
      {
        const Lists<> tagged = std::exchange(cells.tagged_faces, {});
        for (Index t = 0; t < tagged.size(); ++t)
          cells.tagged_faces.push_back(edit(tagged[t]));
      }

      /// The vertices of the polyhedron with these @p faces in the order of @p shape, if it has
      /// that shape.
      Loop
      standard_order(const std::vector<Loop> &faces, const ShapeInfo &shape)
      {
        if (faces.size() != shape.n_faces)
          return {};
        // Lay down one face; each further one is then found by an edge that is already known.
        Loop       order(shape.n_vertices, invalid_index);
        const auto base = std::find_if(faces.begin(), faces.end(), [&](const Loop &face) {
          return face.size() == shape.face_sizes[0];
        });
        if (base == faces.end())
          return {};
        for (Index i = 0; i < base->size(); ++i)
          order[shape.faces[0][i]] = (*base)[i];

        Index n_matched = 0;
        for (unsigned int pass = 0; pass < 2; ++pass)
          for (Index f = 0; f < shape.n_faces; ++f)
            {
              const Index n = shape.face_sizes[f];
              for (const Loop &face : faces)
                for (Index shift = 0; shift < n && face.size() == n; ++shift)
                  {
                    Index n_equal = 0, n_unknown = 0;
                    for (Index i = 0; i < n; ++i)
                      {
                        n_equal += order[shape.faces[f][i]] == face[(i + shift) % n];
                        n_unknown += order[shape.faces[f][i]] == invalid_index;
                      }
                    if (n_equal < 2 || n_equal + n_unknown < n)
                      continue;
                    for (Index i = 0; i < n; ++i)
                      order[shape.faces[f][i]] = face[(i + shift) % n];
                    n_matched += pass;
                  }
            }
        return n_matched == shape.n_faces ? order : Loop();
      }
    } // namespace

    Loop
    with_split_edges(const ArrayView<const Index> &face, const EdgeSplits &splits)
    {
      Loop loop;
      for (Index i = 0; i < face.size(); ++i)
        append_split_edge(face[i], face[(i + 1) % face.size()], splits, loop);
      return loop;
    }

    template <int dim>
    void
    split_edges(CellList<dim> &cells, const EdgeSplits &splits)
    {
      if (splits.empty())
        return;
      Replacements replacements;
      for (Index c = 0; c < cells.n_cells(); ++c)
        {
          std::vector<Loop> faces;
          cells.for_each_face(
            c, [&](const auto &face) { faces.push_back(with_split_edges(face, splits)); });
          if (faces != cells.faces(c))
            replacements[c] = faces;
        }
      replace_cells(cells, replacements);
      edit_tags(cells, [&](const auto &face) { return with_split_edges(face, splits); });
    }

    template <int dim>
    Index
    remove_repeated_vertices(CellList<dim> &cells)
    {
      Replacements replacements;
      for (Index c = 0; c < cells.n_cells(); ++c)
        {
          bool has_repeats = false;
          cells.for_each_face(c, [&](const auto &face) {
            has_repeats = has_repeats || face.size() < dim;
            for (Index i = 0; i < face.size(); ++i)
              has_repeats = has_repeats || position(face, face[i]) < i;
          });
          if (!has_repeats)
            continue;
          auto &faces = replacements[c];
          for (const Loop &face : cells.faces(c))
            if (Loop loop = without_repeats(face); loop.size() >= dim)
              faces.push_back(std::move(loop));
          AssertThrow(
            faces.size() > dim,
            ExcInput("Cell ", c, " has collapsed: too few of its faces have distinct points."));
        }
      replace_cells(cells, replacements);
      edit_tags(cells, [](const auto &face) {
        return without_repeats({face.begin(), face.end()});
      });
      return replacements.size();
    }

    template void
    replace_cells(CellList<2> &, const Replacements &);
    template void
    replace_cells(CellList<3> &, const Replacements &);
    template void
    find_splits(const std::vector<Point<3>> &, Index, Index, const Loop &, EdgeSplits &);
    template void
    split_edges(CellList<3> &, const EdgeSplits &);
    template Index
    remove_repeated_vertices(CellList<2> &);
    template Index
    remove_repeated_vertices(CellList<3> &);
  } // namespace internal

  template <int dim>
  void
  recognize_shapes(CellList<dim> &cells)
  {
    using namespace internal;
    Lists<> connectivity;
    for (Index c = 0; c < cells.n_cells(); ++c)
      {
        Loop list(cells.connectivity[c].begin(), cells.connectivity[c].end());
        if (cells.shapes[c] == Shape::polygon)
          cells.shapes[c] = shape_with(2, list.size());
        else if (cells.shapes[c] == Shape::polyhedron)
          {
            Loop distinct;
            cells.for_each_vertex(c, [&](const Index v) { distinct.push_back(v); });
            sort_unique(distinct);
            const Shape shape = shape_with(3, distinct.size());
            if (Loop order = standard_order(cells.faces(c), info(shape)); !order.empty())
              {
                cells.shapes[c] = shape;
                list            = std::move(order);
              }
          }
        connectivity.push_back(list);
      }
    cells.connectivity = std::move(connectivity);
  }

  template void
  recognize_shapes(CellList<2> &);
  template void
  recognize_shapes(CellList<3> &);
} // namespace MFD
