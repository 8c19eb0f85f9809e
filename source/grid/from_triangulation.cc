#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/mesh.h>
#include <mfdeal/grid/periodicity.h>
#include <mfdeal/grid/triangulation.h>

#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include "base/communication.h"
#include "base/huge_pages.h"
#include "base/threads.h"
#include "facet.h"
#include "owned_cells.h"
#include "vertex_numbers.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    using Loop = std::vector<Index>;

    /// Appends the vertices along @p line, starting at its end @p from and leaving out the other.
    template <typename Line>
    void
    walk(const Line &line, const Index from, Loop &loop)
    {
      if (!line->has_children())
        return loop.push_back(from);
      const unsigned int first = line->vertex_index(0) == from ? 0 : 1;
      walk(line->child(first), from, loop);
      walk(line->child(1 - first), line->child(0)->vertex_index(1), loop);
    }

    /// The corners of @p object in the order of @p shape.
    template <typename Object>
    Loop
    corners(const Object &object, const Shape shape)
    {
      Loop result(info(shape).n_vertices);
      for (Index i = 0; i < result.size(); ++i)
        result[i] = object->vertex_index(info(shape).deal_ii_vertex[i]);
      return result;
    }

    /// The outline of a two-dimensional cell or face, with the hanging nodes on its sides.
    template <typename Object>
    Loop
    outline(const Object &object)
    {
      const Loop ends = corners(object, shape_with(2, object->n_vertices()));
      Loop       loop;
      for (Index i = 0; i < ends.size(); ++i)
        for (const unsigned int l : object->line_indices())
          {
            const auto                 line      = object->line(l);
            const std::array<Index, 2> line_ends = {line->vertex_index(0), line->vertex_index(1)};
            if (contains(line_ends, ends[i]) && contains(line_ends, ends[(i + 1) % ends.size()]))
              walk(line, ends[i], loop);
          }
      return loop;
    }

    /// Appends the outlines of the finest parts of @p face. They run in the direction of its own.
    template <typename Face>
    void
    collect_subfaces(const Face &face, std::vector<Loop> &loops)
    {
      if (!face->has_children())
        return loops.push_back(outline(face));
      for (unsigned int i = 0; i < face->n_children(); ++i)
        collect_subfaces(face->child(i), loops);
    }

    template <typename Cell>
    bool
    has_hanging_nodes(const Cell &cell)
    {
      for (const unsigned int l : cell->line_indices())
        if (cell->line(l)->has_children())
          return true;
      return false;
    }

    template <int dim, typename Cell>
    void
    add_cell_with_hanging_nodes(const Cell &cell, CellList<dim> &cells)
    {
      if constexpr (dim == 2)
        cells.add_cell(Shape::polygon, outline(cell), cell->material_id());
      else
        {
          const Shape shape = shape_with(3, cell->n_vertices());
          CellList<3> plain;
          plain.add_cell(shape, corners(cell, shape));
          std::vector<Loop> loops;
          for (const Loop &outward : plain.faces(0))
            for (const auto &face : cell->face_iterators())
              {
                const Loop own = corners(face, shape_with(2, face->n_vertices()));
                if (!std::is_permutation(own.begin(), own.end(), outward.begin(), outward.end()))
                  continue;
                const Index first = loops.size();
                collect_subfaces(face, loops);
                const Tensor<1, 3> normal = area_vector<3>(cells.vertices, outward);
                for (Index i = first; i < loops.size(); ++i)
                  if (area_vector<3>(cells.vertices, loops[i]) * normal < 0)
                    std::reverse(loops[i].begin(), loops[i].end());
              }
          cells.add_polyhedron(loops, cell->material_id());
        }
    }

    template <int dim, typename Cell>
    void
    tag_boundary_faces(const Cell &cell, const bool is_hanging, CellList<dim> &cells)
    {
      for (const unsigned int f : cell->face_indices())
        if (const auto face = cell->face(f);
            face->at_boundary() && face->boundary_id() != cells.default_boundary_id)
          {
            if constexpr (dim == 2)
              cells.tag_face({face->vertex_index(0), face->vertex_index(1)}, face->boundary_id());
            else
              cells.tag_face(is_hanging ? outline(face) :
                                          corners(face, shape_with(2, face->n_vertices())),
                             face->boundary_id());
          }
    }

    /// The translations between the periodic faces of the coarse cells, which all ranks know.
    template <int dim>
    std::vector<Period<dim>>
    periods_of(const dealii::Triangulation<dim> &triangulation)
    {
      std::vector<Period<dim>> periods;
      for (const auto &[own, other] : triangulation.get_periodic_face_map())
        if (own.first->level() == 0 && other.first.first->level() == 0)
          {
            const auto from                = own.first->face(own.second),
                       to                  = other.first.first->face(other.first.second);
            const Tensor<1, dim> shift     = to->center() - from->center();
            const double         tolerance = 1e-6 * from->diameter();
            for (const unsigned int v : from->vertex_indices())
              {
                double distance = HUGE_VAL;
                for (const unsigned int w : to->vertex_indices())
                  distance = std::min(distance, to->vertex(w).distance(from->vertex(v) + shift));
                AssertThrow(distance < tolerance,
                            ExcNotApplicable(
                              "Periodic faces must be translates of each other, but those at (",
                              from->center(),
                              ") and (",
                              to->center(),
                              ") are turned."));
              }
            auto period =
              std::find_if(periods.begin(), periods.end(), [&](const Period<dim> &known) {
                return std::min((known.shift - shift).norm(), (known.shift + shift).norm()) <
                       tolerance;
              });
            if (period == periods.end())
              period = periods.insert(period, {shift});
            period->ids.insert(period->ids.end(), {from->boundary_id(), to->boundary_id()});
            sort_unique(period->ids);
          }
      return periods;
    }
  } // namespace

  template <int dim>
  CellList<dim>
  to_cell_list(const dealii::Triangulation<dim> &triangulation)
  {
    const auto owned = owned_cells(triangulation);

    // Going through deal.II's accessors is the costly part, so all threads do that first.
    struct Summary
    {
      std::array<Index, 8> vertices;
      MaterialId           material;
      Shape                shape;
      bool                 is_hanging, at_boundary;
    };
    const auto summaries  = allocate_large<Summary>(owned.size());
    const bool is_refined = triangulation.n_levels() > 1;
    parallel_for(owned.size(), [&](const Index c) {
      const auto &cell    = owned[c];
      Summary    &summary = summaries[c];
      summary.shape       = shape_with(dim, cell->n_vertices());
      for (Index i = 0; i < info(summary.shape).n_vertices; ++i)
        summary.vertices[i] = cell->vertex_index(info(summary.shape).deal_ii_vertex[i]);
      summary.material    = cell->material_id();
      summary.is_hanging  = is_refined && has_hanging_nodes(cell);
      summary.at_boundary = cell->at_boundary();
    });

    CellList<dim> cells;
    cells.vertices = triangulation.get_vertices();
    reserve_large(cells.connectivity.entries, owned.size() << unsigned(dim));
    Loop list;
    for (Index c = 0; c < owned.size(); ++c)
      {
        const Summary &summary = summaries[c];
        list.assign(summary.vertices.begin(),
                    summary.vertices.begin() + info(summary.shape).n_vertices);
        if (summary.is_hanging)
          add_cell_with_hanging_nodes(owned[c], cells);
        else
          cells.add_cell(summary.shape, list, summary.material);
        if (summary.at_boundary)
          tag_boundary_faces(owned[c], summary.is_hanging, cells);
      }

    if (n_ranks(communicator_of(triangulation)) > 1)
      {
        cells.global_vertex_indices = number_vertices(triangulation);
        for (const auto &cell : owned)
          cells.global_cell_indices.push_back(cell->global_active_cell_index());
        cells.periods = periods_of(triangulation);
      }
    else
      for (const Period<dim> &period : periods_of(triangulation))
        make_periodic(cells, period);
    return cells;
  }

  /// Watches the Triangulation that a Mesh was made from.
  template <int dim>
  struct internal::TriangulationLink
  {
    explicit TriangulationLink(const dealii::Triangulation<dim> &triangulation)
      : observer(triangulation)
      , on_change(triangulation.signals.any_change.connect([this] { has_changed = true; }))
      , on_repartition(triangulation.signals.post_distributed_repartition.connect(
          [this] { has_changed = true; }))
    {
    }

    Observer<dealii::Triangulation<dim>> observer;
    bool                                 has_changed = false;
    boost::signals2::scoped_connection   on_change, on_repartition;
  };

  template <int dim>
  const dealii::Triangulation<dim, dim> *
  Mesh<dim>::triangulation() const
  {
    return finest().source ? finest().source->observer.get() : nullptr;
  }

  template <int dim>
  const dealii::Triangulation<dim, dim> &
  Mesh<dim>::unchanged_triangulation(const std::string &user) const
  {
    AssertThrow(finest().source,
                ExcNotApplicable(user, " needs a mesh that was made from a Triangulation."));
    AssertThrow(
      triangulation() != nullptr,
      ExcInput(user, " needs the Triangulation of the Mesh, which was destroyed or moved."));
    AssertThrow(
      !finest().source->has_changed,
      ExcInput(user,
               " needs the Triangulation of the Mesh, which has changed since: make a new Mesh."));
    return *triangulation();
  }

  template <int dim>
  Mesh<dim>::Mesh(const dealii::Triangulation<dim, dim> &triangulation)
    : Mesh(to_cell_list(triangulation), communicator_of(triangulation))
  {
    source                = std::make_shared<TriangulationLink<dim>>(triangulation);
    n_triangulation_cells = triangulation.n_active_cells();
    if (n_cells() < n_triangulation_cells)
      {
        Index c = 0;
        for (const auto &cell : owned_cells(triangulation))
          records[c++].input_index = cell->active_cell_index();
      }
  }

#define INSTANTIATE(dim)                                                         \
  template CellList<dim> to_cell_list(const dealii::Triangulation<dim> &);       \
  template Mesh<dim>::Mesh(const dealii::Triangulation<dim> &);                  \
  template const dealii::Triangulation<dim> *Mesh<dim>::triangulation() const;   \
  template const dealii::Triangulation<dim> &Mesh<dim>::unchanged_triangulation( \
    const std::string &) const;
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
