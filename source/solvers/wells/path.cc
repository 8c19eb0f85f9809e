#include "path.h"

namespace MFD::internal
{
  namespace
  {
    /// A well is traced as a thin ring of lines. So no line meets an edge, and the cells at a face
    /// or an edge share the well by their angles.
    constexpr unsigned int n_lines     = 24;
    constexpr double       ring_radius = 1e-3; // in radii of the well

    /// Turns the ring by this share of its spacing, so that no line lies on an axis or a diagonal.
    constexpr double ring_phase = 0.37;

    /// The part of a line, or the mean part of the ring, that lies within a cell.
    struct Passage
    {
      void
      add(const Passage &other, const double weight)
      {
        length += weight * other.length;
        moment += weight * other.moment;
        for (unsigned int end = 0; end < 2; ++end)
          beyond[end] += weight * other.beyond[end];
      }

      /// The integrals of 1 and of the distance from the start.
      double length = 0, moment = 0;

      /// Whether the points just beyond the two ends lie within.
      std::array<double, 2> beyond{};
    };

    template <int dim>
    class Tracer
    {
    public:
      Tracer(const Mesh<dim> &fine, const WellInterval<dim> &well)
        : frame(frame_along<dim>(well.to - well.from))
        , fine(fine)
        , well(well)
        , length(well.from.distance(well.to))
      {
      }

      /// The fine cells that do not have all their vertices on one side of the well.
      std::vector<Index>
      candidates() const
      {
        // For each vertex, two bits for each direction: whether it lies below the well, or above.
        std::vector<std::uint8_t> sides(fine.n_vertices());

        parallel_for(fine.n_vertices(), [&](const Index v) {
          const Tensor<1, dim> x = frame * (fine.vertices()[v] - well.from);
          for (unsigned int d = 0; d < dim; ++d)
            sides[v] |= (x[d] < -well.radius                        ? 1U :
                         x[d] > well.radius + (d == 2 ? length : 0) ? 2U :
                                                                      0U)
                        << (2 * d);
        });
        std::vector<Index> cells;
        for (Index c = 0; c < fine.n_cells(); ++c)
          {
            unsigned int common = ~0U;
            for (const Index v : fine.cell_vertices(c))
              common &= sides[v];
            if (common == 0)
              cells.push_back(c);
          }
        return cells;
      }

      /// Adds the passage of each line through a fine @p cell. Its exits count as positive and its
      /// entries as negative, so it need not be convex.
      void
      add_passages(const Index cell, std::array<Passage, n_lines> &passages) const
      {
        for (const Index face : fine.cell_faces(cell))
          for_each_facet(
            fine.vertices(), fine.face_vertices(face), well.from, [&](const Facet<dim> &facet) {
              for (unsigned int line = 0; line < n_lines; ++line)
                {
                  const double angle = 2 * dealii::numbers::PI * (line + ring_phase) / n_lines;
                  auto         x     = facet.corners;
                  for (Tensor<1, dim> &corner : x)
                    {
                      corner = frame * corner;
                      corner[0] -= ring_radius * well.radius * std::cos(angle);
                      corner[1] -= ring_radius * well.radius * std::sin(angle);
                    }
                  passages[line].add(crossing(x), fine.face_sign(cell, face));
                }
            });
      }

      const Tensor<2, dim> frame;

    private:
      /// What the crossing of the last axis with the facet that has the corners @p x adds to a
      /// Passage. In 2D a ray from the origin takes the place of the axis.
      Passage
      crossing(const std::array<Tensor<1, dim>, dim> &x) const
      {
        const auto turn = [&](const int a, const int b) {
          return x[a][0] * x[b][1] - x[a][1] * x[b][0];
        };
        Passage passage;
        if constexpr (dim == 2)
          {
            if ((x[0][1] > 0) != (x[1][1] > 0) && (turn(0, 1) > 0) == (x[1][1] > 0))
              passage.length = x[1][1] > 0 ? 1 : -1;
          }
        else if (const Tensor<1, 3> weights({turn(1, 2), turn(2, 0), turn(0, 1)});
                 (weights[0] > 0) == (weights[1] > 0) && (weights[1] > 0) == (weights[2] > 0) &&
                 weights.norm_square() > 0)
          {
            const double t = (weights[0] * x[0][2] + weights[1] * x[1][2] + weights[2] * x[2][2]) /
                             (weights[0] + weights[1] + weights[2]),
                         within = std::clamp(t, 0., length);
            passage.add(
              {within,
               0.5 * within * within,
               {t > -0.5 * well.radius ? 1. : 0., t > length + 0.5 * well.radius ? 1. : 0.}},
              weights[0] > 0 ? 1 : -1);
          }
        return passage;
      }

      const Mesh<dim>         &fine;
      const WellInterval<dim> &well;
      double                   length;
    };

    /// The width of a @p cell across a well with this @p frame: in its narrowest direction, or in
    /// the one perpendicular to that if it is wider there, as a thin layer is.
    template <int dim>
    double
    width_across(const CellAccessor<dim> &cell, const Tensor<2, dim> &frame)
    {
      constexpr unsigned int           n_directions = 16;
      std::array<double, n_directions> widths{};
      for (unsigned int i = 0; i < n_directions; ++i)
        {
          const double         angle     = dealii::numbers::PI * i / n_directions;
          const Tensor<1, dim> direction = std::cos(angle) * frame[0] + std::sin(angle) * frame[1];
          double               low = 0, high = 0;
          for (unsigned int v = 0; v < cell.n_vertices(); ++v)
            {
              const double place = direction * (cell.vertex(v) - cell.centroid());
              low                = std::min(low, place);
              high               = std::max(high, place);
            }
          widths[i] = high - low;
        }
      const auto narrowest = std::min_element(widths.begin(), widths.end()) - widths.begin();
      return widths[(narrowest + n_directions / 2) % n_directions];
    }

    /// The mean passage of an interval through a cell, and the longest of its lines.
    struct RingPassage : Passage
    {
      Index  cell = invalid_index;
      double span = 0;
    };

    /// The owned fine cell with this global index, if there is one.
    template <int dim>
    std::vector<Index>
    cell_named(const Mesh<dim> &fine, const GlobalIndex name)
    {
      for (Index c = 0; c < fine.n_cells(); ++c)
        if (fine.global_index(c) == name)
          return {c};
      return {};
    }

    template <int dim>
    std::vector<RingPassage>
    trace_rings(const Mesh<dim> &mesh, const WellInterval<dim> &interval)
    {
      const Tracer<dim>                             tracer(mesh.finest(), interval);
      std::map<Index, std::array<Passage, n_lines>> passages;
      for (const Index c :
           interval.cell ? cell_named(mesh.finest(), *interval.cell) : tracer.candidates())
        tracer.add_passages(c, passages[mesh.parent(c)]);

      std::vector<RingPassage> rings;
      for (const auto &[cell, lines] : passages)
        {
          RingPassage &ring = rings.emplace_back();
          ring.cell         = cell;
          for (const Passage &line : lines)
            {
              ring.add(line, 1. / n_lines);
              ring.span = std::max(ring.span, line.length);
            }
        }
      return rings;
    }

    /// Nothing if the @p ring only grazes its cell, because it has a width.
    template <int dim>
    std::optional<Perforation<dim>>
    perforation_of(const Mesh<dim>         &mesh,
                   const WellInterval<dim> &interval,
                   const RingPassage       &ring)
    {
      if (interval.cell && (ring.span > 0 || interval.index))
        {
          const double length = dim == 2 ? 1 : interval.from.distance(interval.to);
          return Perforation<dim>{ring.cell,
                                  mesh.global_index(ring.cell),
                                  dim == 2 ? interval.from : (interval.from + interval.to) / 2,
                                  length,
                                  length};
        }
      if (ring.span <= (dim == 2 ? 0.5 : 10 * ring_radius * interval.radius))
        return {};
      const Tensor<1, dim> along = frame_along<dim>(interval.to - interval.from)[dim - 1];
      return Perforation<dim>{ring.cell,
                              mesh.global_index(ring.cell),
                              interval.from + ring.moment / ring.length * along,
                              ring.span,
                              ring.length};
    }

    /// Whether two intervals lie in one bore for more than its radius.
    template <int dim>
    bool
    overlap(const OpenInterval<dim> &a, const OpenInterval<dim> &b)
    {
      const Tensor<1, dim> along = a.direction(), first = b.from - a.from, second = b.to - a.from;
      if constexpr (dim == 2)
        return first.norm() < a.radius;
      const double start = first * along, end = second * along;
      return (first - start * along).norm() < a.radius &&
             (second - end * along).norm() < a.radius &&
             std::min(std::max(start, end), a.from.distance(a.to)) -
                 std::max(std::min(start, end), 0.) >
               a.radius;
    }

    /// Whether @p next only makes the @p last interval longer.
    template <int dim>
    bool
    continues(const OpenInterval<dim> &last, const OpenInterval<dim> &next)
    {
      const double         tolerance = ring_radius * last.radius;
      const Tensor<1, dim> straight  = next.from.distance(next.to) * last.direction();
      return dim == 3 && last.radius == next.radius && last.skin == next.skin && !last.index &&
             !next.index && !last.cell && !next.cell && last.to.distance(next.from) < tolerance &&
             next.to.distance(last.to + straight) < tolerance;
    }

    template <int dim>
    std::vector<OpenInterval<dim>>
    open_intervals(const std::string &name, const Well<dim> &well)
    {
      std::vector<OpenInterval<dim>> intervals;
      for (const WellInterval<dim> &given : well.intervals())
        {
          const OpenInterval<dim> next{given};
          AssertThrow(
            std::isfinite(given.from.norm() + given.to.norm() + given.radius + given.skin) &&
              given.radius > 0,
            ExcInput("The well ", name, " needs finite numbers, and a positive radius."));
          AssertThrow(dim == 2 || given.from.distance(given.to) > (given.cell ? 0 : given.radius),
                      ExcInput("The well ",
                               name,
                               " is no longer than its radius from (",
                               given.from,
                               ") to (",
                               given.to,
                               ")."));
          AssertThrow(std::isfinite(given.index.value_or(0)) && given.index.value_or(0) >= 0,
                      ExcInput("The well ", name, " has the index ", *given.index, "."));
          for (const OpenInterval<dim> &other : intervals)
            AssertThrow((next.cell && other.cell && next.cell != other.cell) ||
                          !overlap(other, next),
                        ExcInput("Two intervals of the well ",
                                 name,
                                 " overlap: those from (",
                                 other.from,
                                 ") and from (",
                                 next.from,
                                 ")."));
          if (!intervals.empty() && continues(intervals.back(), next))
            intervals.back().to = next.to;
          else if (given.index != 0)
            intervals.push_back(next);
        }
      AssertThrow(!intervals.empty(), ExcInput("The well ", name, " has the index 0 everywhere."));
      return intervals;
    }
  } // namespace

  template <int dim>
  Tensor<2, dim>
  frame_along(const Tensor<1, dim> &direction)
  {
    Tensor<2, dim> frame = dealii::unit_symmetric_tensor<dim>();
    if constexpr (dim == 3)
      {
        const Tensor<1, 3> along = direction / direction.norm(),
                           other = frame[std::abs(along[0]) < 0.7 ? 0 : 1];
        frame[0]                 = other - (other * along) * along;
        frame[0] /= frame[0].norm();
        frame[1] = dealii::cross_product_3d(along, frame[0]);
        frame[2] = along;
      }
    return frame;
  }

  template <int dim>
  std::vector<Perforation<dim>>
  perforate(const Mesh<dim> &mesh, const WellInterval<dim> &interval)
  {
    std::vector<Perforation<dim>> perforations;
    for (const RingPassage &ring : trace_rings(mesh, interval))
      if (const auto perforation = perforation_of(mesh, interval, ring))
        perforations.push_back(*perforation);
    return perforations;
  }

  template <int dim>
  WellPath<dim>::WellPath(const Mesh<dim>   &mesh,
                          const Seals<dim>  &seals,
                          const std::string &name,
                          const Well<dim>   &well)
    : intervals(open_intervals(name, well))
  {
    MPI_Comm communicator = mesh.communicator();
    bool     meets_mesh   = false;
    for (Index i = 0; i < intervals.size(); ++i)
      {
        Passage total;
        bool    is_met = false;
        for (const RingPassage &ring : trace_rings<dim>(mesh, intervals[i]))
          {
            const auto perforation = perforation_of<dim>(mesh, intervals[i], ring);
            is_met                 = is_met || perforation;
            if (!seals.is_active(ring.cell))
              continue;
            total.add(ring, 1);
            if (perforation)
              perforations.emplace_back(*perforation).interval = i;
          }
        meets_mesh = meets_mesh || is_met;
        AssertThrow(
          !intervals[i].cell || on_any_rank(is_met, communicator),
          ExcInput("The well ", name, " does not pass through its cell ", *intervals[i].cell, "."));
        for (unsigned int end = 0; end < 2 && !intervals[i].cell; ++end)
          intervals[i].ends_in_rock[end] =
            on_any_rank(total.beyond[end] > 0.5 / n_lines, communicator);
      }
    const auto [low, high] = mesh.bounding_box();
    AssertThrow(on_any_rank(meets_mesh, communicator),
                ExcInput("The well ",
                         name,
                         " misses the mesh, whose active cells lie between (",
                         low,
                         ") and (",
                         high,
                         ")."));
    AssertThrow(on_any_rank(!perforations.empty(), communicator),
                ExcInput("The well ", name, " lies in inactive cells only."));
    collectively(communicator, [&] {
      for (const Perforation<dim> &perforation : perforations)
        {
          const OpenInterval<dim> &interval = intervals[perforation.interval];
          const double             diameter = 2 * interval.radius,
                       width                = width_across<dim>({mesh, perforation.cell},
                                                 frame_along(interval.direction()));
          AssertThrow(diameter <= width || interval.index,
                      ExcInput("The well ",
                               name,
                               " is wider than its cells: its diameter is ",
                               diameter,
                               ", and cell ",
                               perforation.global_cell,
                               " is ",
                               width,
                               " wide. Mesh it as a hole instead."));
        }
    });
  }

#define INSTANTIATE(dim)                                                          \
  template Tensor<2, (dim)>                frame_along(const Tensor<1, (dim)> &); \
  template std::vector<Perforation<(dim)>> perforate(const Mesh<dim> &,           \
                                                     const WellInterval<dim> &);  \
  template struct WellPath<dim>;
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
