#include <mfdeal/base/exceptions.h>

#include "repair_steps.h"

namespace MFD::internal
{
  namespace
  {
    /// One face's use of an edge.
    struct EdgeUse
    {
      Index face;
      bool  is_ascending;
    };
    using EdgeUses = std::map<std::pair<Index, Index>, std::vector<EdgeUse>>;

    EdgeUses
    edge_uses(const std::vector<Loop> &faces)
    {
      EdgeUses uses;
      for (Index f = 0; f < faces.size(); ++f)
        for (Index i = 0; i < faces[f].size(); ++i)
          {
            const Index a = faces[f][i], b = faces[f][(i + 1) % faces[f].size()];
            uses[std::minmax(a, b)].push_back({f, a < b});
          }
      return uses;
    }

    /// Whether each edge is traversed equally often in both directions.
    bool
    is_closed_and_consistent(const std::vector<Loop> &faces)
    {
      std::vector<std::pair<Index, Index>> forward, backward;
      for (const Loop &face : faces)
        for (Index i = 0; i < face.size(); ++i)
          {
            forward.emplace_back(face[i], face[(i + 1) % face.size()]);
            backward.emplace_back(face[(i + 1) % face.size()], face[i]);
          }
      std::sort(forward.begin(), forward.end());
      std::sort(backward.begin(), backward.end());
      return forward == backward;
    }

    void
    flip(std::vector<Loop> &faces)
    {
      for (Loop &face : faces)
        std::reverse(face.begin(), face.end());
    }

    /// Groups the @p faces into surfaces joined by edges, each turned to agree with its first face.
    std::vector<std::vector<Loop>>
    consistent_shells(const std::vector<Loop> &faces)
    {
      std::vector<std::vector<std::pair<Index, bool>>> neighbors(faces.size());
      for (const auto &[edge, uses] : edge_uses(faces))
        if (uses.size() == 2)
          for (unsigned int side = 0; side < 2; ++side)
            neighbors[uses[side].face].emplace_back(uses[1 - side].face,
                                                    uses[0].is_ascending == uses[1].is_ascending);

      std::vector<std::vector<Loop>> shells;
      std::vector<bool>              is_placed(faces.size());
      for (Index seed = 0; seed < faces.size(); ++seed)
        {
          if (!is_placed[seed])
            shells.emplace_back();
          for (std::vector<std::pair<Index, bool>> stack = {{seed, false}}; !stack.empty();)
            {
              const auto [f, is_flipped] = stack.back();
              stack.pop_back();
              if (is_placed[f])
                continue;
              is_placed[f] = true;
              Loop &loop   = shells.back().emplace_back(faces[f]);
              if (is_flipped)
                std::reverse(loop.begin(), loop.end());
              for (const auto &[other, disagrees] : neighbors[f])
                stack.emplace_back(other, is_flipped != disagrees);
            }
        }
      return shells;
    }

    /// The @p faces oriented outward. The largest shell is the outside and the others are cavities.
    std::vector<Loop>
    outward(const std::vector<Point<3>> &vertices, const std::vector<Loop> &faces, const Index cell)
    {
      auto shells = consistent_shells(faces);
      std::sort(shells.begin(), shells.end(), [&](const auto &a, const auto &b) {
        return std::abs(enclosed_volume(vertices, a)) > std::abs(enclosed_volume(vertices, b));
      });
      std::vector<Loop> result;
      for (auto &shell : shells)
        {
          if ((enclosed_volume(vertices, shell) > 0) != result.empty())
            flip(shell);
          result.insert(result.end(), shell.begin(), shell.end());
        }
      for (const auto &[edge, uses] : edge_uses(result))
        AssertThrow(uses.size() % 2 == 0,
                    ExcInput("Cell ",
                             cell,
                             " is open at the edge between points ",
                             edge.first,
                             " and ",
                             edge.second,
                             "."));
      AssertThrow(is_closed_and_consistent(result),
                  ExcInput("The faces of cell ", cell, " cannot be oriented."));
      return result;
    }

    /// Closes the polyhedra in which one face has an edge that the faces beside it list in parts.
    void
    close_t_junctions(CellList<3> &cells)
    {
      EdgeSplits splits;
      for (Index c = 0; c < cells.n_cells(); ++c)
        if (cells.shapes[c] == Shape::polyhedron && !is_closed_and_consistent(cells.faces(c)))
          {
            Loop candidates;
            cells.for_each_vertex(c, [&](const Index v) { candidates.push_back(v); });
            for (const auto &[edge, uses] : edge_uses(cells.faces(c)))
              if (uses.size() == 1)
                find_splits(cells.vertices, edge.first, edge.second, candidates, splits);
          }
      split_edges(cells, splits);
    }

    template <int dim>
    bool
    is_inverted(const CellList<dim> &cells, const Index cell)
    {
      const Point<dim> &origin = cells.vertices[*(cells.connectivity[cell].end() - 1)];
      double            volume = 0;
      cells.for_each_face(cell, [&](const auto &face) {
        for_each_facet(
          cells.vertices, face, origin, [&](const auto &facet) { volume += facet.cone_volume(); });
      });
      return volume < 0;
    }

    /// Lists a polygon or a standard cell the other way round.
    template <int dim>
    void
    mirror(CellList<dim> &cells, const Index cell)
    {
      const Loop old(cells.connectivity[cell].begin(), cells.connectivity[cell].end());
      Index      i = 0;
      cells.for_each_vertex(cell, [&](Index &v) {
        v = old[dim == 2 ? old.size() - 1 - i : info(cells.shapes[cell]).mirrored[i]];
        ++i;
      });
    }
  } // namespace

  template <int dim>
  Index
  orient_cells(CellList<dim> &cells)
  {
    if constexpr (dim == 3)
      close_t_junctions(cells);
    Index        n_mirrored = 0;
    Replacements replacements;
    for (Index c = 0; c < cells.n_cells(); ++c)
      if (cells.shapes[c] != Shape::polyhedron)
        {
          if (!is_inverted(cells, c))
            continue;
          mirror(cells, c);
          ++n_mirrored;
        }
      else if constexpr (dim == 3)
        if (const auto faces = cells.faces(c);
            !is_closed_and_consistent(faces) || is_inverted(cells, c))
          replacements[c] = outward(cells.vertices, faces, c);
    replace_cells(cells, replacements);
    return n_mirrored + replacements.size();
  }

  template Index
  orient_cells(CellList<2> &);
  template Index
  orient_cells(CellList<3> &);
} // namespace MFD::internal
