#include "well_patch.h"

#include <mfdeal/grid/distribution.h>

#include <deal.II/base/utilities.h>

#include <boost/serialization/map.hpp>

#include "grid/box_tree.h"

namespace MFD::internal
{
  namespace
  {
    /// The greatest distance between two of the @p points.
    double
    diameter_of(const std::vector<Tensor<1, 2>> &points)
    {
      double square = 0;
      for (Index i = 0; i < points.size(); ++i)
        for (Index j = 0; j < i; ++j)
          square = std::max(square, (points[i] - points[j]).norm_square());
      return std::sqrt(square);
    }

    /// A patch has the cells with a vertex in this cylinder about the well.
    template <int dim>
    struct Cylinder
    {
      /// In greatest widths of the well's cell. That takes three rings of cells, or six in 2D,
      /// where they are cheap.
      static constexpr double radius_in_widths = dim == 2 ? 4 : 1.8;

      /// Beyond each end of the cell, in its half-lengths: a little more than the next layer.
      static constexpr double further_length = 2.1;

      Cylinder() = default;

      Cylinder(const CellAccessor<dim> &cell,
               const Perforation<dim>  &perforation,
               const LineSource<dim>   &source,
               const Index              number)
        : middle(perforation.middle)
        , map(source.map)

        , rank(this_rank(cell.mesh().communicator()))
        , number(number)
      {
        // An agglomerate's nodes depend on the numbering, so all its fine vertices count.
        const Mesh<dim>   &fine = cell.mesh().finest();
        std::vector<Index> vertices;
        for_each_fine_cell(cell.mesh(), cell.index(), [&](const Index part) {
          vertices.insert(
            vertices.end(), fine.cell_vertices(part).begin(), fine.cell_vertices(part).end());
        });
        sort_unique(vertices);
        std::vector<Tensor<1, 2>> section;
        for (const Index v : vertices)
          {
            const Tensor<1, dim> y = map * (fine.vertices()[v] - middle);
            half_length            = std::max(half_length, std::abs(y[dim - 1]));
            section.push_back(LineSource<dim>::across(y));
          }
        radius = radius_in_widths * diameter_of(section);
        half_length += std::min(further_length * half_length, radius);
      }

      bool
      holds(const Point<dim> &point) const
      {
        const Tensor<1, dim> y = map * (point - middle);
        return LineSource<dim>::across(y).norm() < radius &&
               (dim == 2 || std::abs(y[dim - 1]) < half_length);
      }

      /// Half the diagonal of a box around it.
      Tensor<1, dim>
      extent() const
      {
        const Tensor<2, dim> back = dealii::invert(map);
        Tensor<1, dim>       half;
        for (unsigned int d = 0; d < dim; ++d)
          half[d] = radius * LineSource<dim>::across(back[d]).norm() +
                    (dim == 3 ? half_length * std::abs(back[d][dim - 1]) : 0);
        return half;
      }

      Point<dim>     middle;
      Tensor<2, dim> map;
      double         radius = 0, half_length = 0;

      /// The rank that owns the perforation, and its number there.
      int   rank   = 0;
      Index number = 0;
    };

    /// For each of the @p cylinders, the active owned cells in it.
    template <int dim>
    std::vector<std::vector<Index>>
    cells_within(const Mesh<dim>                  &mesh,
                 const Seals<dim>                 &seals,
                 const std::vector<Cylinder<dim>> &cylinders)
    {
      BoxTree<dim>            tree;
      std::vector<Point<dim>> corners;
      for (const Cylinder<dim> &cylinder : cylinders)
        {
          corners.insert(
            corners.end(),
            {cylinder.middle - cylinder.extent(), cylinder.middle + cylinder.extent()});
          tree.add(corners, std::vector{Index(corners.size() - 2), Index(corners.size() - 1)}, 0);
        }
      const dealii::BoundingBox<dim> around(corners);
      Lists<>                        cylinders_at;
      for (const Point<dim> &vertex : mesh.vertices())
        {
          if (around.point_inside(vertex))
            for (const Index r : tree.boxes_at(vertex))
              if (cylinders[r].holds(vertex))
                cylinders_at.entries.push_back(r);
          cylinders_at.close_list();
        }
      std::vector<std::vector<Index>> cells(cylinders.size());
      for (Index c = 0; c < mesh.finest().n_cells(); ++c)
        for (const Index v : mesh.finest().cell_vertices(c))
          for (const Index r : cylinders_at[v])
            if (seals.is_active(mesh.parent(c)))
              cells[r].push_back(mesh.parent(c));
      for (std::vector<Index> &list : cells)
        sort_unique(list);
      return cells;
    }

    template <int dim>
    WellPatch<dim>
    cut_out(const Mesh<dim>            &mesh,
            const std::vector<Index>   &cells,
            const std::set<BoundaryId> &real_ids)
    {
      WellPatch<dim>     part;
      std::vector<Index> fine_cells;
      for (const Index c : cells)
        for_each_fine_cell(mesh, c, [&](const Index fine) {
          fine_cells.push_back(fine);
          part.labels.push_back(mesh.global_index(c));
        });
      part.cells = extract_cells(mesh.finest(), fine_cells);
      for (BoundaryId &id : part.cells.tags)
        id = real_ids.count(id) > 0 ? id : WellPatch<dim>::cut;
      return part;
    }

    /// @p vertices has the number in the @p whole of each global vertex so far.
    template <int dim>
    void
    append_part(WellPatch<dim> part, std::map<GlobalIndex, Index> &vertices, WellPatch<dim> &whole)
    {
      CellList<dim>     &from = part.cells, &to = whole.cells;
      std::vector<Index> new_index(from.vertices.size());
      for (Index v = 0; v < new_index.size(); ++v)
        {
          const auto [entry, is_new] =
            vertices.emplace(from.global_vertex_indices[v], to.vertices.size());
          if (is_new)
            {
              to.vertices.push_back(from.vertices[v]);
              to.global_vertex_indices.push_back(entry->first);
            }
          new_index[v] = entry->second;
        }
      renumber_vertices(from, new_index);
      for (Index c = 0; c < from.n_cells(); ++c)
        to.add_cell(from.shapes[c], {from.connectivity[c].begin(), from.connectivity[c].end()});
      for (Index t = 0; t < from.tags.size(); ++t)
        to.tag_face({from.tagged_faces[t].begin(), from.tagged_faces[t].end()}, from.tags[t]);
      to.default_boundary_id = WellPatch<dim>::cut;
      whole.labels.insert(whole.labels.end(), part.labels.begin(), part.labels.end());
    }
  } // namespace

  template <int dim>
  std::vector<WellPatch<dim>>
  gather_patches(const Mesh<dim>                     &mesh,
                 const Seals<dim>                    &seals,
                 const std::vector<Perforation<dim>> &perforations,
                 const std::vector<LineSource<dim>>  &sources)
  {
    std::vector<WellPatch<dim>> patches(perforations.size());
    std::vector<Cylinder<dim>>  cylinders(perforations.size());
    for (Index p = 0; p < perforations.size(); ++p)
      {
        cylinders[p]      = {{mesh, perforations[p].cell}, perforations[p], sources[p], p};
        patches[p].radius = cylinders[p].radius;
      }
    cylinders = all_gather(cylinders, mesh.communicator());

    using Parts                         = std::map<Index, WellPatch<dim>>;
    const std::set<BoundaryId> real_ids = mesh.boundary_ids();
    const auto                 cells    = cells_within(mesh, seals, cylinders);
    std::map<int, Parts>       parts;
    for (Index r = 0; r < cylinders.size(); ++r)
      if (!cells[r].empty())
        parts[cylinders[r].rank][cylinders[r].number] = cut_out(mesh, cells[r], real_ids);
    Messages<char> outgoing;
    for (const auto &[rank, own] : parts)
      outgoing[rank] = dealii::Utilities::pack(own, false);

    std::vector<std::map<GlobalIndex, Index>> vertices(patches.size());
    for (const auto &[rank, bytes] : deliver(outgoing, mesh.communicator()))
      for (auto &[p, part] : dealii::Utilities::unpack<Parts>(bytes, false))
        append_part(std::move(part), vertices[p], patches[p]);
    return patches;
  }

#define INSTANTIATE(dim)                                                                         \
  template std::vector<WellPatch<(dim)>> gather_patches(const Mesh<dim> &,                       \
                                                        const Seals<dim> &,                      \
                                                        const std::vector<Perforation<(dim)>> &, \
                                                        const std::vector<LineSource<(dim)>> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
