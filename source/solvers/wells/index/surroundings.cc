#include "surroundings.h"

#include <mfdeal/grid/distribution.h>

#include <deal.II/base/utilities.h>

#include <boost/serialization/map.hpp>

#include "grid/box_tree.h"

namespace MFD::internal
{
  namespace
  {
    /// Cells on their way to another mesh.
    template <int dim>
    struct Clipping
    {
      Clipping() = default;

      Clipping(const Mesh<dim> &mesh, const std::vector<Index> &chosen)
      {
        std::vector<Index> fine_cells;
        for (const Index c : chosen)
          for_each_fine_cell(mesh, c, [&](const Index fine) {
            fine_cells.push_back(fine);
            labels.push_back(mesh.global_index(c));
          });
        cells = extract_cells(mesh.finest(), fine_cells);
        cells.global_cell_indices.clear();
        cells.periods.clear();
      }

      /// The mesh, and the label of each of its cells.
      std::pair<std::shared_ptr<const Mesh<dim>>, std::vector<GlobalIndex>>
      make_mesh(const bool is_agglomerated)
      {
        cells.default_boundary_id = Surroundings<dim>::cut;
        auto mesh                 = std::make_shared<const Mesh<dim>>(std::move(cells));
        if (!is_agglomerated)
          return {mesh, labels};
        std::map<GlobalIndex, Index> numbers;
        std::vector<Index>           parents;
        parents.reserve(labels.size());
        for (const GlobalIndex label : labels)
          parents.push_back(numbers.emplace(label, parents.size()).first->second);
        mesh = std::make_shared<const Mesh<dim>>(mesh, parents);
        std::vector<GlobalIndex> names(mesh->n_cells());
        for (Index c = 0; c < labels.size(); ++c)
          names[mesh->parent(c)] = labels[c];
        return {mesh, names};
      }

      template <typename Archive>
      void
      serialize(Archive &archive, unsigned int /*version*/)
      {
        archive &cells &labels &diffusion &barriers;
      }

      /// The fine cells, and for each the global index of its cell or agglomerate.
      CellList<dim>            cells;
      std::vector<GlobalIndex> labels;

      /// By such indices: K, and the resistance and the multiplier of a barrier.
      std::map<GlobalIndex, SymmetricTensor<2, dim>>                           diffusion;
      std::map<std::pair<GlobalIndex, GlobalIndex>, std::pair<double, double>> barriers;
    };

    /// By rank, the owned cells around its sites.
    template <int dim>
    std::map<int, std::vector<Index>>
    cells_wanted(const Mesh<dim> &mesh, const std::vector<std::pair<int, Site<dim>>> &sites)
    {
      BoxTree<dim>            tree;
      std::vector<Point<dim>> corners;
      for (const auto &[rank, site] : sites)
        {
          const Tensor<2, dim> back = dealii::invert(site.map);
          Tensor<1, dim>       half;
          for (unsigned int d = 0; d < dim; ++d)
            half[d] = site.radius * LineSource<dim>::across(back[d]).norm() +
                      (dim == 3 ? site.column_half_length * std::abs(back[d][dim - 1]) : 0);
          corners.insert(corners.end(), {site.middle - half, site.middle + half});
          tree.add(corners, std::vector{Index(corners.size() - 2), Index(corners.size() - 1)}, 0);
        }
      const dealii::BoundingBox<dim> around(corners);
      Lists<int>                     ranks_at;
      std::vector<int>               ranks;
      for (const Point<dim> &vertex : mesh.vertices())
        {
          ranks.clear();
          if (around.point_inside(vertex))
            for (const Index s : tree.boxes_at(vertex))
              if (const auto &[rank, site] = sites[s];
                  !contains(ranks, rank) && site.is_within(vertex, site.column_half_length))
                ranks.push_back(rank);
          ranks_at.push_back(ranks);
        }
      std::map<int, std::vector<Index>> cells;
      for (Index c = 0; c < mesh.finest().n_cells(); ++c)
        for (const Index v : mesh.finest().cell_vertices(c))
          for (const int rank : ranks_at[v])
            cells[rank].push_back(mesh.parent(c));
      for (auto &[rank, list] : cells)
        sort_unique(list);
      return cells;
    }

    /// The @p cells with their rock. Sides that are joined count as cut.
    template <int dim>
    Clipping<dim>
    clip_rock(const CellData<dim>        &data,
              const std::vector<Index>   &cells,
              const std::set<BoundaryId> &real_ids)
    {
      const Mesh<dim> &mesh = data.mesh;
      Clipping<dim>    part(mesh, cells);
      for (BoundaryId &id : part.cells.tags)
        id = real_ids.count(id) > 0 ? id : Surroundings<dim>::cut;
      std::vector<Barrier> barriers;
      for (const Index c : cells)
        {
          const GlobalIndex name = mesh.global_index(c);
          part.diffusion[name]   = (data.seals.is_active(c) ? 1. : 0.) * data.diffusion[c];
          if (!data.seals.get_barriers(c, barriers))
            continue;
          for (Index i = 0; i < barriers.size(); ++i)
            if (const Index f = mesh.cell_faces(c)[i];
                !mesh.at_boundary(f) && !barriers[i].is_absent())
              part.barriers[{name, mesh.global_index(mesh.neighbor(c, f))}] = {
                barriers[i].resistance, barriers[i].multiplier};
        }
      return part;
    }

    /// @p vertices has the number in the @p whole of each global vertex so far.
    template <int dim>
    void
    append_part(Clipping<dim> part, std::map<GlobalIndex, Index> &vertices, Clipping<dim> &whole)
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
      whole.labels.insert(whole.labels.end(), part.labels.begin(), part.labels.end());
      whole.diffusion.merge(part.diffusion);
      whole.barriers.merge(part.barriers);
    }
  } // namespace

  template <int dim>
  std::shared_ptr<const Surroundings<dim>>
  gather_surroundings(const Discretization<dim>            &method,
                      const std::vector<OpenInterval<dim>> &intervals,
                      const std::vector<Site<dim>>         &sites)
  {
    const Mesh<dim>                       &mesh = method.mesh;
    std::vector<std::pair<int, Site<dim>>> own;
    own.reserve(sites.size());
    for (const Site<dim> &site : sites)
      own.emplace_back(this_rank(mesh.communicator()), site);
    const std::set<BoundaryId> real_ids = mesh.boundary_ids();
    Messages<char>             outgoing;
    for (const auto &[rank, cells] : cells_wanted(mesh, all_gather(own, mesh.communicator())))
      outgoing[rank] = dealii::Utilities::pack(clip_rock(method.data, cells, real_ids), false);

    Clipping<dim>                whole;
    std::map<GlobalIndex, Index> vertices;
    for (const auto &[rank, bytes] : deliver(outgoing, mesh.communicator()))
      append_part(dealii::Utilities::unpack<Clipping<dim>>(bytes, false), vertices, whole);
    std::shared_ptr<Surroundings<dim>> result;
    collectively(mesh.communicator(), [&] {
      if (sites.empty())
        return;
      result                                = std::make_shared<Surroundings<dim>>();
      std::tie(result->mesh, result->names) = whole.make_mesh(mesh.is_agglomerated());
      for (const GlobalIndex name : result->names)
        result->diffusion.push_back(whole.diffusion.at(name));
      // The two sides of a merged face have different barriers, and their mean counts.
      for (const auto &[names, numbers] : whole.barriers)
        {
          const auto [entry, is_new] = result->barriers.try_emplace(
            std::minmax(names.first, names.second), Barrier{numbers.first, numbers.second});
          if (Barrier &mean = entry->second; !is_new)
            mean = {0.5 * (mean.resistance + numbers.first),
                    0.5 * (mean.multiplier + numbers.second)};
        }
      for (const BoundaryId id : real_ids)
        if (method.problem.condition(id).is_dirichlet)
          result->dirichlet_ids.insert(id);
      result->method = {
        method.dof_handler.space(), method.settings.stabilization, method.settings.flatness};
      result->intervals = intervals;
    });
    return result;
  }

  template <int dim>
  std::pair<std::shared_ptr<const Mesh<dim>>, std::vector<Index>>
  cut_out(const Mesh<dim> &mesh, const std::vector<Index> &cells)
  {
    const auto [part, names] = Clipping<dim>(mesh, cells).make_mesh(mesh.is_agglomerated());
    return {part, {names.begin(), names.end()}};
  }

#define INSTANTIATE(dim)                                                              \
  template std::shared_ptr<const Surroundings<(dim)>> gather_surroundings(            \
    const Discretization<dim> &,                                                      \
    const std::vector<OpenInterval<(dim)>> &,                                         \
    const std::vector<Site<(dim)>> &);                                                \
  template std::pair<std::shared_ptr<const Mesh<(dim)>>, std::vector<Index>> cut_out( \
    const Mesh<dim> &, const std::vector<Index> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
