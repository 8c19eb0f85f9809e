#include <mfdeal/base/exceptions.h>

#include <cstring>

#include "base/huge_pages.h"
#include "base/threads.h"
#include "cell_moments.h"
#include "seams.h"
#include "topology.h"
#include "traversal.h"

namespace MFD
{
  using namespace internal;

  template <int dim>
  Mesh<dim>::Mesh(CellList<dim> cells, MPI_Comm communicator)
    : ranks(communicator)
    , vertex_sharing(std::make_shared<Sharing>(communicator))
    , face_sharing(std::make_shared<Sharing>(communicator))
  {
    const bool is_distributed = n_ranks(communicator) > 1;
    collectively(communicator, [&] {
      AssertThrow(
        !is_distributed || (cells.global_vertex_indices.size() == cells.vertices.size() &&
                            cells.global_cell_indices.size() == cells.n_cells()),
        ExcInput("The cell list of a distributed mesh needs global vertex and cell indices."));
      check_arrays(cells);
      topology = match_faces(cells);
      compute_cell_records(cells);
    });
    take_cell_vertices(cells);
    points          = std::move(cells.vertices);
    global_vertices = std::move(cells.global_vertex_indices);
    shapes          = std::move(cells.shapes);
    if (is_distributed || !cells.periods.empty())
      {
        find_shared_entities(std::move(cells.periods));
        add_ghost_cells();
      }
    total_cells = GlobalIndex(global_sum(n_cells(), communicator));
    AssertThrow(n_global_cells() > 0, ExcInput("The mesh has no cells."));
    compute_fingerprint();
  }

  template <int dim>
  void
  Mesh<dim>::compute_fingerprint()
  {
    const auto bits = [](const double value) {
      std::uint64_t result = 0;
      std::memcpy(&result, &value, sizeof(value));
      return result;
    };
    std::uint64_t sum = scramble(scramble(n_vertices()) + n_faces());
    for (Index c = 0; c < n_cells(); ++c)
      {
        std::uint64_t own = bits(measure(c)) + c;
        for (unsigned int d = 0; d < dim; ++d)
          own = 31 * own + bits(centroid(c)[d]);
        sum += scramble(31 * own + cell_vertices(c)[0]);
      }
    cell_hash = sum | 1U;
  }

  template <int dim>
  void
  Mesh<dim>::compute_cell_records(const CellList<dim> &cells)
  {
    resize_large(
      records, cells.n_cells(), cells.n_cells() + cells.n_cells() / 8); // with room for ghosts
    parallel_for(cells.n_cells(), [&](const Index c) {
      const auto [origin, volume, gross_volume, largest_facet, moment, gap] = moments_of(cells, c);
      const GlobalIndex name = internal::global_index(cells, c);
      AssertThrow(gap.norm_square() <= 1e-12 * largest_facet,
                  ExcInput("Cell ", name, " is open, or its faces are not all oriented outward."));
      AssertThrow(volume > 1e-13 * gross_volume,
                  ExcInput("Cell ", name, " is flat or inverted: its volume is ", volume, "."));
      records[c] = {
        origin + moment * (dim / ((dim + 1) * volume)), volume, name, cells.material_ids[c], c};
    });
  }

  template <int dim>
  void
  Mesh<dim>::take_cell_vertices(CellList<dim> &cells)
  {
    if (!contains(cells.shapes, Shape::polyhedron))
      {
        vertices_of_cells = std::move(cells.connectivity);
        return;
      }
    std::vector<Index> list;
    for (Index c = 0; c < cells.n_cells(); ++c)
      {
        list.clear();
        cells.for_each_vertex(c, [&](const Index v) { list.push_back(v); });
        if (cells.shapes[c] == Shape::polyhedron)
          sort_unique(list);
        vertices_of_cells.push_back(list);
      }
  }

  template <int dim>
  void
  Mesh<dim>::find_shared_entities(std::vector<Period<dim>> periods)
  {
    std::vector<std::pair<Sharing::Key, Index>> faces, nodes;
    for (Index f = 0; f < n_faces(); ++f)
      if (at_boundary(f))
        {
          Sharing::Key key = {GlobalIndex(-1), 0};
          for (const Index v : face_vertices(f))
            key = {std::min(key[0], global_vertex_index(v)),
                   key[1] + scramble(global_vertex_index(v))};
          faces.emplace_back(key, f);
        }
    *face_sharing = Sharing::discover(faces, communicator());
    if (!periods.empty())
      {
        std::vector<char> is_shared(n_faces());
        face_sharing->exchange([](Index) { return 0; },
                               [&](const Index f, int, int) { is_shared[f] = 1; });
        std::vector<Index> candidates;
        for_each_boundary_face(*this, [&](const Index f) {
          if (!is_shared[f])
            candidates.push_back(f);
        });
        joined_sides = std::make_shared<const Seams<dim>>(*this, std::move(periods), candidates);
        for (auto &[key, f] : faces)
          if (is_periodic_face(f))
            key = {seams()->faces.at(f).pair, 0};
        *face_sharing = Sharing::discover(faces, communicator());
      }
    for (const auto &[key, f] : faces)
      for (const Index v : face_vertices(f))
        nodes.push_back({{image_of(*this, v).original, 0}, v});
    sort_unique(nodes);
    *vertex_sharing = Sharing::discover(nodes, communicator());

    // Both ranks list a common face alike, so that they compute the same bits from it.
    const std::vector<bool> is_owned = face_sharing->ownership(n_faces());
    for (const auto &[rank, shared] : face_sharing->entities)
      for (const Index f : shared)
        {
          Index *const begin = &topology.face_vertices.entries[topology.face_vertices.offsets[f]];
          Index *const end   = begin + face_vertices(f).size();
          if (!is_owned[f])
            std::reverse(begin, end);
          const auto is_lower = [&](const Index a, const Index b) {
            return global_vertex_index(a) < global_vertex_index(b);
          };
          if (dim == 3)
            std::rotate(begin, std::min_element(begin, end, is_lower), end);
        }
  }

  template <int dim>
  void
  Mesh<dim>::add_ghost_cells()
  {
    // By global index, and by the periodic side that the ghost lies behind.
    std::map<std::pair<GlobalIndex, Index>, Index> ghosts;
    const std::vector<bool>                        is_owned = face_sharing->ownership(n_faces());
    face_sharing->exchange([&](const Index f) { return records[face_cells(f)[0]]; },
                           [&](const Index f, CellRecord record, const int rank) {
                             Index side = invalid_index;
                             if (is_periodic_face(f))
                               {
                                 const auto &seam = seams()->faces.at(f);
                                 side             = 2 * seam.period + seam.is_shifted;
                                 record.centroid +=
                                   (seam.is_shifted ? 1 : -1) * seams()->periods[seam.period].shift;
                               }
                             const auto [ghost, is_new] =
                               ghosts.insert({{record.global_index, side}, Index(records.size())});
                             if (is_new)
                               {
                                 records.push_back(record);
                                 ghost_owners.push_back(rank);
                               }
                             // The normal leaves the cell of the face's owner.
                             auto &cells = topology.face_cells[f];
                             cells[1]    = ghost->second;
                             if (!is_owned[f])
                               std::swap(cells[0], cells[1]);
                           });
  }

  template <int dim>
  std::vector<Period<dim>>
  Mesh<dim>::periods() const
  {
    return joined_sides ? joined_sides->periods : std::vector<Period<dim>>();
  }

  template <int dim>
  bool
  Mesh<dim>::is_periodic_face(const Index face) const
  {
    return joined_sides && joined_sides->faces.count(face) > 0;
  }

  template <int dim>
  int
  Mesh<dim>::owner(const Index cell) const
  {
    AssertIndexRange(cell, records.size());
    return cell < n_cells() ? this_rank(communicator()) : ghost_owners[cell - n_cells()];
  }

  template <int dim>
  std::size_t
  Mesh<dim>::array_index(const Index cell, const std::size_t length) const
  {
    if (length == n_input_indices() || (source && length == n_triangulation_cells))
      return input_index(cell);
    if (!source && length == n_global_cells() && global_index(cell) < length)
      return global_index(cell);
    if (!source && length == n_cells() + n_ghost_cells())
      return cell;
    const std::string start = concatenate("An array by cell has ", length, " values for ");
    AssertThrow(n_ranks(ranks) > 1, ExcInput(start, n_cells(), " cells."));
    AssertThrow(!source,
                ExcInput(start,
                         n_triangulation_cells,
                         " active cells on this rank: index it by active_cell_index()."));
    throw ExcInput(start, n_cells(), " cells on this rank, and ", n_global_cells(), " in all.");
  }

  template <int dim>
  double
  Mesh<dim>::volume() const
  {
    long double sum = 0;
    for (Index c = 0; c < n_cells(); ++c)
      sum += measure(c);
    return global_sum(double(sum), communicator());
  }

  template <int dim>
  std::pair<Point<dim>, Point<dim>>
  Mesh<dim>::bounding_box() const
  {
    Point<dim> low, high;
    for (unsigned int d = 0; d < dim; ++d)
      {
        double least = HUGE_VAL, most = -HUGE_VAL;
        for (const Index v : finest().vertices_of_cells.entries)
          {
            least = std::min(least, vertices()[v][d]);
            most  = std::max(most, vertices()[v][d]);
          }
        low[d]  = -global_max(-least, communicator());
        high[d] = global_max(most, communicator());
      }
    return {low, high};
  }

  template <int dim>
  Tensor<1, dim>
  Mesh<dim>::face_area_vector(const Index face) const
  {
    Tensor<1, dim> sum;
    for_each_fine_face(*this, face, [&](const Index part, const double sign) {
      sum += sign * area_vector(vertices(), finest().face_vertices(part));
    });
    return sum;
  }

  template <int dim>
  double
  Mesh<dim>::face_measure(const Index face) const
  {
    double sum = 0;
    for_each_facet(*this,
                   face,
                   centroid(face_cells(face)[0]),
                   [&](const auto &, const double area) { sum += area; });
    return sum;
  }

  template <int dim>
  Point<dim>
  Mesh<dim>::face_centroid(const Index face) const
  {
    const Point<dim> &origin = vertices()[face_vertices(face)[0]];
    double            sum    = 0;
    Tensor<1, dim>    moment;
    for_each_facet(*this, face, origin, [&](const Facet<dim> &facet, const double area) {
      sum += area;
      moment += area * facet.center();
    });
    return sum > 0 ? origin + moment / sum : origin;
  }

  template <int dim>
  std::set<BoundaryId>
  Mesh<dim>::boundary_ids() const
  {
    std::set<BoundaryId> ids;
    for_each_boundary_face(*this, [&](const Index f) { ids.insert(boundary_id(f)); });
    const auto all = all_gather(std::vector<BoundaryId>(ids.begin(), ids.end()), communicator());
    return {all.begin(), all.end()};
  }

  template <int dim>
  std::size_t
  Mesh<dim>::memory_consumption() const
  {
    const auto bytes = [](const auto &...arrays) {
      return ((arrays.size() * sizeof(arrays[0])) + ...);
    };
    std::size_t sum = bytes(points,
                            global_vertices,
                            shapes,
                            records,
                            parents,
                            topology.face_cells,
                            topology.boundary_ids);
    for (const Lists<> *lists : {&vertices_of_cells,
                                 &topology.cell_faces,
                                 &topology.face_vertices,
                                 &cell_members,
                                 &face_members})
      sum += lists->memory_consumption();
    return sum;
  }

  template class Mesh<2>;
  template class Mesh<3>;
} // namespace MFD
