#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/generators.h>
#include <mfdeal/grid/repair.h>

#ifdef MFDEAL_WITH_VORO
#  include <boost/random/mersenne_twister.hpp>
#  include <boost/random/uniform_real_distribution.hpp>

#  include <voro++.hh>
#endif

namespace MFD::Generators
{
#ifdef MFDEAL_WITH_VORO
  namespace
  {
    /// Voro++ numbers the walls x-, x+, y-, y+, z-, z+ from -1 down.
    constexpr int top_wall = -6;

    /// Joins the cells that Voro++ computes one by one. A vertex is known by the cells and walls at
    /// it.
    template <int dim>
    class Stitcher
    {
    public:
      explicit Stitcher(const Point<dim> &extent, const Point<3> &box)
        : extent(extent)
        , box(box)
      {
      }

      void
      add(voro::voronoicell_neighbor &cell, const int id, const Point<3> &site)
      {
        std::vector<double> coordinates;
        std::vector<int>    stream, neighbors;
        cell.vertices(site[0], site[1], site[2], coordinates);
        cell.face_vertices(stream);
        cell.neighbors(neighbors);

        std::vector<std::vector<Index>> faces;
        std::vector<std::set<int>>      keys(coordinates.size() / 3, {id});
        for (auto entry = stream.begin(); entry != stream.end(); entry += *entry + 1)
          {
            const int neighbor = neighbors[faces.size()];
            auto     &face     = faces.emplace_back(entry + 1, entry + 1 + *entry);
            std::reverse(face.begin(), face.end());
            for (const Index v : face)
              keys[v].insert(neighbor);
          }
        const auto join = [&](std::vector<Index> &face) {
          for (Index &v : face)
            v = vertex(keys[v], &coordinates[std::size_t(3) * v]);
          return face;
        };
        if constexpr (dim == 2)
          cells.add_cell(Shape::polygon, join(faces[internal::position(neighbors, top_wall)]));
        else
          {
            std::for_each(faces.begin(), faces.end(), join);
            cells.add_polyhedron(faces);
          }
      }

      CellList<dim> cells;

    private:
      Index
      vertex(const std::set<int> &key, const double *coordinates)
      {
        const auto [entry, is_new] = numbers.emplace(key, cells.vertices.size());
        if (is_new)
          {
            Point<dim> &point = cells.vertices.emplace_back();
            for (int d = 0; d < dim; ++d)
              point[d] = key.count(-1 - 2 * d) ? 0 :
                         key.count(-2 - 2 * d) ? extent[d] :
                                                 coordinates[d] * extent[d] / box[d];
          }
        return entry->second;
      }

      Point<dim>                     extent;
      Point<3>                       box;
      std::map<std::set<int>, Index> numbers;
    };
  } // namespace

  template <int dim>
  CellList<dim>
  voronoi(const Counts<dim> &counts, const Point<dim> &extent, const unsigned int seed)
  {
    // Voro++ has absolute tolerances, so it works on boxes of size 1. A 2D mesh is one layer of
    // prisms.
    std::array<int, 3> n = {1, 1, 1};
    for (unsigned int d = 0; d < dim; ++d)
      {
        AssertThrow(counts[d] > 0 && extent[d] > 0,
                    ExcInput("A generated mesh needs positive cell counts and lengths."));
        n[d] = int(counts[d]);
      }
    voro::container container(0, n[0], 0, n[1], 0, n[2], n[0], n[1], n[2], false, false, false, 1);
    boost::random::mt19937                           generator(seed);
    boost::random::uniform_real_distribution<double> jitter(0.1, 0.9);
    for (int id = 0; id < n[0] * n[1] * n[2]; ++id)
      {
        const std::array<int, 3> place = {id % n[0], id / n[0] % n[1], id / n[0] / n[1]};
        Point<3>                 site(0, 0, 0.5);
        for (unsigned int d = 0; d < dim; ++d)
          site[d] = place[d] + jitter(generator);
        container.put(id, site[0], site[1], site[2]);
      }

    Stitcher<dim>              stitcher(extent, Point<3>(n[0], n[1], n[2]));
    voro::c_loop_all           loop(container);
    voro::voronoicell_neighbor cell;
    for (bool has_next = loop.start(); has_next; has_next = loop.inc())
      if (container.compute_cell(cell, loop))
        stitcher.add(cell, loop.pid(), {loop.x(), loop.y(), loop.z()});
    repair(stitcher.cells);
    set_box_boundary_ids(stitcher.cells);
    return std::move(stitcher.cells);
  }
#else
  template <int dim>
  CellList<dim>
  voronoi(const Counts<dim> &, const Point<dim> &, unsigned int)
  {
    throw ExcInput(
      "This build cannot generate Voronoi meshes: configure it with -DMFDEAL_WITH_VORO=ON.");
  }
#endif

  template CellList<2>
  voronoi(const Counts<2> &, const Point<2> &, unsigned int);
  template CellList<3>
  voronoi(const Counts<3> &, const Point<3> &, unsigned int);
} // namespace MFD::Generators
