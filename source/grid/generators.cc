#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/generators.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>

#include <boost/random/mersenne_twister.hpp>
#include <boost/random/uniform_on_sphere.hpp>

#include "base/disjoint_sets.h"
#include "topology.h"
#include "traversal.h"

namespace MFD::Generators
{
  using namespace internal;

  namespace
  {
    /// The side of the box that holds the face with this center and outward normal, or 2 dim.
    template <int dim>
    BoundaryId
    side(const std::pair<Point<dim>, Point<dim>> &box,
         const Point<dim>                        &center,
         const Tensor<1, dim>                    &normal)
    {
      const auto &[low, high] = box;
      for (unsigned int d = 0; d < dim; ++d)
        if (std::abs(normal[d]) > 0.9 * normal.norm() &&
            std::abs(center[d] - (normal[d] > 0 ? high : low)[d]) <= 1e-6 * (high[d] - low[d]))
          return 2 * d + (normal[d] > 0 ? 1 : 0);
      return 2 * dim;
    }

    /// Gives the side @p id, the top or the bottom of a box, also to the faces that look its way
    /// and hang together with a vertex at its @p level.
    template <int dim>
    void
    extend_side(Mesh<dim> &mesh, const BoundaryId id, const double level, const double tolerance)
    {
      std::vector<Index> faces;
      DisjointSets       sets(mesh.n_vertices());
      std::vector<char>  is_reached(mesh.n_vertices());
      for_each_boundary_face(mesh, [&](const Index f) {
        const Tensor<1, dim> area = mesh.face_area_vector(f);
        if ((id % 2 == 0 ? -1 : 1) * area[dim - 1] < 0.05 * area.norm())
          return;
        faces.push_back(f);
        for (const Index v : mesh.face_vertices(f))
          {
            sets.join(v, mesh.face_vertices(f)[0]);
            is_reached[v] = std::abs(mesh.vertices()[v][dim - 1] - level) <= tolerance;
          }
      });
      const std::vector<Index> first = sets.first_members();
      for (bool has_grown = true;
           on_any_rank(std::exchange(has_grown, false), mesh.communicator());)
        {
          mesh.shared_vertices().reduce(is_reached, std::logical_or<>());
          for (Index v = 0; v < first.size(); ++v)
            if (is_reached[v] != is_reached[first[v]])
              {
                is_reached[v] = is_reached[first[v]] = 1;
                has_grown                            = true;
              }
        }
      for (const Index f : faces)
        if (is_reached[mesh.face_vertices(f)[0]] && mesh.boundary_id(f) == 2 * dim)
          mesh.set_boundary_id(f, id);
    }

    template <int dim>
    void
    label(dealii::Triangulation<dim> &triangulation, const Point<dim> &extent)
    {
      for (const auto &cell : triangulation.active_cell_iterators())
        for (const auto &face : cell->face_iterators())
          if (face->at_boundary())
            {
              const std::array<Index, 3> corners = {
                face->vertex_index(0), face->vertex_index(1), face->vertex_index(dim - 1)};
              const Tensor<1, dim> normal =
                area_vector<dim>(triangulation.get_vertices(), {corners.data(), dim});
              const double sign = std::copysign(1., normal * (face->center() - cell->center()));
              face->set_boundary_id(side<dim>({{}, extent}, face->center(), sign * normal));
            }
    }

    template <int dim>
    std::vector<unsigned int>
    checked(const Counts<dim> &counts, const Point<dim> &extent)
    {
      for (unsigned int d = 0; d < dim; ++d)
        AssertThrow(counts[d] > 0 && extent[d] > 0,
                    ExcInput("A generated mesh needs positive cell counts and lengths."));
      return {counts.begin(), counts.end()};
    }

    /// Where Kershaw's map takes the height @p y in [0, 1] at the place @p x in [0, 1].
    double
    sheared(const double x, const double y)
    {
      constexpr std::array<double, 5> middle = {0.2, 0.2, 0.8, 0.2, 0.8};
      const auto                      layer  = std::min(static_cast<unsigned int>(4 * x), 3U);
      const double height = middle[layer] + (4 * x - layer) * (middle[layer + 1] - middle[layer]);
      return y <= 0.5 ? 2 * y * height : 1 - 2 * (1 - y) * (1 - height);
    }
  } // namespace

  template <int dim>
  void
  box(dealii::Triangulation<dim> &triangulation,
      const Counts<dim>          &counts,
      const Point<dim>           &extent)
  {
    dealii::GridGenerator::subdivided_hyper_rectangle(
      triangulation, checked(counts, extent), Point<dim>(), extent);
    label(triangulation, extent);
  }

  template <int dim>
  void
  kershaw(dealii::Triangulation<dim> &triangulation,
          const Counts<dim>          &counts,
          const Point<dim>           &extent)
  {
    box(triangulation, counts, extent);
    dealii::GridTools::transform(
      [&](Point<dim> p) {
        for (unsigned int d = 1; d < dim; ++d)
          p[d] = extent[d] * sheared(p[0] / extent[0], p[d] / extent[d]);
        return p;
      },
      triangulation);
  }

  template <int dim>
  void
  simplices(dealii::Triangulation<dim> &triangulation,
            const Counts<dim>          &counts,
            const Point<dim>           &extent)
  {
    dealii::GridGenerator::subdivided_hyper_rectangle_with_simplices(
      triangulation, checked(counts, extent), Point<dim>(), extent);
    label(triangulation, extent);
  }

  template <int dim>
  void
  corner(dealii::Triangulation<dim> &triangulation,
         const Counts<dim>          &counts,
         const Point<dim>           &extent)
  {
    std::vector<int> removed;
    for (const unsigned int n : counts)
      {
        AssertThrow(n % 2 == 0, ExcInput("A corner mesh needs even cell counts."));
        removed.push_back(-int(n / 2));
      }
    dealii::GridGenerator::subdivided_hyper_L(
      triangulation, checked(counts, extent), Point<dim>(), extent, removed);
    label(triangulation, extent);
  }

  template <int dim>
  void
  refine_checkerboard(dealii::Triangulation<dim> &triangulation, const Counts<dim> &counts)
  {
    for (const auto &cell : triangulation.active_cell_iterators())
      {
        Index        rest = cell->index();
        unsigned int sum  = 0;
        for (const unsigned int n : counts)
          sum += std::exchange(rest, rest / n) % n;
        if (sum % 2 == 0 && cell->is_locally_owned())
          cell->set_refine_flag();
      }
    triangulation.execute_coarsening_and_refinement();
  }

  template <int dim>
  void
  distort(CellList<dim> &cells, const double factor, const unsigned int seed)
  {
    const Topology      topology = match_faces(cells);
    std::vector<double> reach(cells.vertices.size(), HUGE_VAL);
    for (Index f = 0; f < topology.face_cells.size(); ++f)
      {
        const auto loop = topology.face_vertices[f];
        for (Index i = 0; i < loop.size(); ++i)
          {
            const Index  a = loop[i], b = loop[(i + 1) % loop.size()];
            const double length = topology.face_cells[f][1] == invalid_index ?
                                    0 :
                                    cells.vertices[a].distance(cells.vertices[b]);
            for (const Index v : {a, b})
              reach[v] = std::min(reach[v], length);
          }
      }

    boost::random::mt19937                   generator(seed);
    boost::random::uniform_on_sphere<double> directions(dim);
    for (Index v = 0; v < reach.size(); ++v)
      {
        const std::vector<double> &direction = directions(generator);
        for (unsigned int d = 0; d < dim && std::isfinite(reach[v]); ++d)
          cells.vertices[v][d] += factor * reach[v] * direction[d];
      }
  }

  template <int dim>
  void
  set_box_boundary_ids(Mesh<dim> &mesh)
  {
    const auto box = mesh.bounding_box();
    for_each_boundary_face(mesh, [&](const Index f) {
      mesh.set_boundary_id(f, side(box, mesh.face_centroid(f), mesh.face_area_vector(f)));
    });
    // A body whose walls are mostly on the box is a block of ground, and no ball or wedge.
    std::array<double, 2> areas{};
    for_each_boundary_face(mesh, [&](const Index f) {
      const Tensor<1, dim> area = mesh.face_area_vector(f);
      if (std::abs(area[dim - 1]) < 0.5 * area.norm())
        areas[mesh.boundary_id(f) == 2 * dim] += area.norm();
    });
    all_reduce({areas.data(), areas.size()}, MPI_SUM, mesh.communicator());
    if (areas[0] > areas[1])
      for (const BoundaryId id : {2 * dim - 2, 2 * dim - 1})
        extend_side(mesh,
                    id,
                    (id % 2 == 0 ? box.first : box.second)[dim - 1],
                    1e-6 * (box.second - box.first)[dim - 1]);
  }

  template <int dim>
  void
  set_box_boundary_ids(CellList<dim> &cells)
  {
    Mesh<dim> mesh(cells);
    set_box_boundary_ids(mesh);
    cells.tagged_faces = {};
    cells.tags.clear();
    for_each_boundary_face(mesh, [&](const Index f) {
      cells.tag_face({mesh.face_vertices(f).begin(), mesh.face_vertices(f).end()},
                     mesh.boundary_id(f));
    });
  }

#define INSTANTIATE(dim)                                                                          \
  template void box(dealii::Triangulation<dim> &, const Counts<dim> &, const Point<dim> &);       \
  template void kershaw(dealii::Triangulation<dim> &, const Counts<dim> &, const Point<dim> &);   \
  template void simplices(dealii::Triangulation<dim> &, const Counts<dim> &, const Point<dim> &); \
  template void corner(dealii::Triangulation<dim> &, const Counts<dim> &, const Point<dim> &);    \
  template void refine_checkerboard(dealii::Triangulation<dim> &, const Counts<dim> &);           \
  template void distort(CellList<dim> &, double, unsigned int);                                   \
  template void set_box_boundary_ids(Mesh<dim> &);                                                \
  template void set_box_boundary_ids(CellList<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::Generators
