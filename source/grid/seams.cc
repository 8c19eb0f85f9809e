#include "seams.h"

#include <mfdeal/base/exceptions.h>

#include "box_tree.h"
#include "facet.h"

// Every rank gathers the sides of all, and so finds the same pairs.
namespace MFD::internal
{
  namespace
  {
    /// The faces of all ranks that could lie on one side of a period.
    template <int dim>
    struct Side
    {
      /// @p sign is -1 for the first side, which is moved onto the second.
      Side(const Mesh<dim>          &mesh,
           const Period<dim>        &period,
           const std::vector<Index> &candidates,
           const double              sign)
      {
        struct Corner
        {
          Point<dim>  point;
          GlobalIndex name;
          Index       face;
          int         rank;
        };
        const int           self = this_rank(mesh.communicator());
        std::vector<Corner> own;
        for (const Index f : candidates)
          if (const Tensor<1, dim> area = mesh.face_area_vector(f);
              sign * (area * period.shift) > 1e-3 * area.norm() * period.shift.norm() &&
              (period.ids.empty() || contains(period.ids, mesh.boundary_id(f))))
            for (const Index v : mesh.face_vertices(f))
              own.push_back({mesh.vertices()[v] + 0.5 * (1 - sign) * period.shift,
                             mesh.global_vertex_index(v),
                             f,
                             self});
        const std::vector<Corner> all = all_gather(own, mesh.communicator());
        for (Index i = 0; i < all.size(); ++i)
          {
            points.push_back(all[i].point);
            names.push_back(all[i].name);
            loops.entries.push_back(i);
            if (i + 1 < all.size() && all[i + 1].face == all[i].face &&
                all[i + 1].rank == all[i].rank)
              continue;
            loops.close_list();
            own_faces.push_back(all[i].rank == self ? all[i].face : invalid_index);
          }
        is_joined.resize(loops.size());
      }

      Point<dim>
      center(const Index face) const
      {
        const Point<dim> &first = points[loops[face][0]];
        return first + vertex_mean(points, loops[face], first);
      }

      double
      area(const Index face) const
      {
        return area_vector(points, loops[face]).norm();
      }

      /// Whether @p point lies on @p face, up to its warp.
      bool
      holds(const Index face, const Point<dim> &point) const
      {
        bool is_held = false;
        for_each_facet(points, loops[face], point, [&](const Facet<dim> &facet) {
          const auto &x = facet.corners;
          if constexpr (dim == 2)
            is_held = x[0] * x[1] <= 0;
          else
            {
              const auto turn = [&](const int a, const int b) {
                return dealii::cross_product_3d(x[a], x[b]) * facet.area_vector /
                       facet.area_vector.norm_square();
              };
              is_held = is_held || std::min({turn(0, 1), turn(1, 2), turn(2, 0)}) > -1e-9;
            }
        });
        return is_held;
      }

      std::vector<Point<dim>>  points;
      std::vector<GlobalIndex> names;
      Lists<>                  loops;
      std::vector<Index>       own_faces;
      std::vector<bool>        is_joined;
    };

    /// How far face @p a is from face @p b, which runs the other way, and the corner of b at the
    /// first of a.
    template <int dim>
    std::pair<double, Index>
    mismatch(const Side<dim> &first, const Index a, const Side<dim> &second, const Index b)
    {
      const auto               from = first.loops[a], to = second.loops[b];
      const Index              n    = from.size();
      std::pair<double, Index> best = {HUGE_VAL, 0};
      for (Index start = 0; start < n && to.size() == n; ++start)
        {
          double distance = 0;
          for (Index i = 0; i < n; ++i)
            distance = std::max(
              distance, first.points[from[i]].distance(second.points[to[(start + n - i) % n]]));
          best = std::min(best, {distance, start});
        }
      return best;
    }

    /// A step from a vertex to an image of it: along a period, or back.
    struct Step
    {
      GlobalIndex  to;
      unsigned int period;
      int          sign;
    };
    using Steps = std::map<GlobalIndex, std::vector<Step>>;

    /// Follows the @p steps from the lowest image of each vertex to the others.
    template <int dim>
    auto
    trace_images(const Steps &steps, const std::vector<Period<dim>> &periods)
    {
      std::unordered_map<GlobalIndex, typename Seams<dim>::Image> images;
      for (const auto &[original, unused] : steps)
        if (images.insert({original, {original}}).second)
          for (std::vector<GlobalIndex> open = {original}; !open.empty();)
            {
              const GlobalIndex from = open.back();
              open.pop_back();
              const auto here = images.at(from);
              for (const auto &[to, period, sign] : steps.at(from))
                if (images
                      .insert({to,
                               {original,
                                here.shift + sign * periods[period].shift,
                                here.code + sign * scramble(period)}})
                      .second)
                  open.push_back(to);
            }
      return images;
    }
  } // namespace

  template <int dim>
  Seams<dim>::Seams(const Mesh<dim>          &mesh,
                    std::vector<Period<dim>>  given,
                    const std::vector<Index> &candidates)
    : periods(std::move(given))
  {
    const auto [low, high] = mesh.bounding_box();
    Steps       steps;
    GlobalIndex n_pairs = 0;
    for (unsigned int p = 0; p < periods.size(); ++p)
      {
        std::vector<Index> open;
        std::copy_if(candidates.begin(),
                     candidates.end(),
                     std::back_inserter(open),
                     [&](const Index f) { return faces.count(f) == 0; });
        Side<dim>    first(mesh, periods[p], open, -1), second(mesh, periods[p], open, 1);
        const double tolerance =
          1e-9 * periods[p].shift.norm() + 1e-14 * (low.norm() + high.norm());
        BoxTree<dim> tree;
        for (Index b = 0; b < second.loops.size(); ++b)
          tree.add(second.points, second.loops[b], tolerance);

        double joined_area = 0, missed_area = 0;
        for (Index a = 0; a < first.loops.size(); ++a)
          {
            std::pair<std::pair<double, Index>, Index> best       = {{HUGE_VAL, 0}, 0};
            bool                                       is_covered = false;
            for (const Index b : tree.boxes_at(first.center(a)))
              if (!second.is_joined[b])
                {
                  best       = std::min(best, {mismatch(first, a, second, b), b});
                  is_covered = is_covered || second.holds(b, first.center(a));
                }
            const auto [distance, start] = best.first;
            if (distance > tolerance)
              {
                missed_area += is_covered ? first.area(a) : 0;
                continue;
              }
            const Index b = best.second, n = first.loops[a].size();
            second.is_joined[b] = true;
            joined_area += first.area(a);
            for (const auto &[face, is_shifted] :
                 {std::pair(first.own_faces[a], false), std::pair(second.own_faces[b], true)})
              if (face != invalid_index)
                faces[face] = {n_pairs, p, is_shifted};
            ++n_pairs;
            for (Index i = 0; i < n; ++i)
              {
                const GlobalIndex from = first.names[first.loops[a][i]],
                                  to   = second.names[second.loops[b][(start + n - i) % n]];
                steps[from].push_back({to, p, 1});
                steps[to].push_back({from, p, -1});
              }
          }
        AssertThrow(missed_area <= 1e-6 * joined_area,
                    ExcInput("The periodic sides that lie (",
                             periods[p].shift,
                             ") apart overlap without matching, on an area of ",
                             missed_area,
                             ". make_periodic() cuts them alike, before the mesh is distributed."));
      }

    const auto images = trace_images(steps, periods);
    for (Index v = 0; v < mesh.n_vertices(); ++v)
      if (const auto found = images.find(mesh.global_vertex_index(v)); found != images.end())
        vertices.emplace(v, found->second);
  }

  template struct Seams<2>;
  template struct Seams<3>;
} // namespace MFD::internal
