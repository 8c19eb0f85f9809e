#include <mfdeal/base/exceptions.h>

#include "base/disjoint_sets.h"
#include "node_selection.h"
#include "traversal.h"

namespace MFD
{
  namespace internal
  {
    /// Fills a Mesh with the agglomerates of its fine mesh.
    template <int dim>
    class Agglomerator
    {
    public:
      Agglomerator(Mesh<dim> &mesh, const std::vector<Index> &labels)
        : mesh(mesh)
        , fine(*mesh.fine)
      {
        mesh.ranks        = fine.communicator();
        mesh.face_sharing = std::make_shared<Sharing>(mesh.ranks);
        collectively(fine.communicator(), [&] { form_cells(labels); });
        measure_cells();
        merge_faces(find_outer_cells());
        mesh.add_ghost_cells();
        link_ghost_parents();
        mesh.topology.face_vertices = select_nodes(mesh);
        collect_cell_vertices();
        mesh.compute_fingerprint();
      }

    private:
      void
      form_cells(const std::vector<Index> &labels)
      {
        AssertThrow(
          !fine.is_agglomerated(),
          ExcInput("The mesh is agglomerated already: label the cells of its fine mesh."));
        AssertThrow(fine.periods().empty(),
                    ExcNotApplicable("A periodic mesh cannot be agglomerated."));
        std::vector<Index> own_labels(fine.n_cells());
        try
          {
            for (Index c = 0; c < fine.n_cells(); ++c)
              own_labels[c] = labels[fine.array_index(c, labels.size())];
          }
        catch (const ExcInput &)
          {
            throw ExcInput(
              "There are ",
              labels.size(),
              " agglomerate labels for ",
              fine.n_cells(),
              " cells.",
              fine.n_input_indices() > fine.n_cells() ? " Index them by active_cell_index()." : "");
          }
        DisjointSets sets(fine.n_cells());
        for_each_neighbor_pair(fine, [&](const Index a, const Index b) {
          if (own_labels[a] == own_labels[b])
            sets.join(a, b);
        });
        mesh.parents      = sets.labels();
        mesh.cell_members = group(count_labels(mesh.parents), [&](const auto &add) {
          for (Index c = 0; c < fine.n_cells(); ++c)
            add(mesh.parents[c], c);
        });
      }

      void
      measure_cells()
      {
        const Index n_cells = mesh.cell_members.size();
        const auto  counts  = gather_sizes(n_cells, fine.communicator());
        const auto  first   = std::accumulate(
          counts.begin(), counts.begin() + this_rank(fine.communicator()), GlobalIndex(0));
        mesh.total_cells = std::accumulate(counts.begin(), counts.end(), GlobalIndex(0));
        for (Index c = 0; c < n_cells; ++c)
          {
            const Index    seed   = mesh.fine_cells(c)[0];
            double         volume = 0;
            Tensor<1, dim> moment;
            for (const Index part : mesh.fine_cells(c))
              {
                volume += fine.measure(part);
                moment += fine.measure(part) * (fine.centroid(part) - fine.centroid(seed));
              }
            mesh.records.push_back({fine.centroid(seed) + moment / volume,
                                    volume,
                                    first + c,
                                    fine.material_id(seed),
                                    c});
          }
        mesh.shapes.assign(n_cells, dim == 2 ? Shape::polygon : Shape::polyhedron);
      }

      /// The owned one of the cells of a fine face; the first if both are.
      Index
      owned_cell(const Index fine_face) const
      {
        const auto [a, b] = fine.face_cells(fine_face);
        return a < fine.n_cells() ? a : b;
      }

      /// The global index of the agglomerate of each fine ghost cell.
      std::vector<GlobalIndex>
      find_outer_cells() const
      {
        std::vector<GlobalIndex> outer(fine.n_ghost_cells());
        fine.shared_faces().exchange(
          [&](const Index f) { return mesh.global_index(mesh.parents[owned_cell(f)]); },
          [&](const Index f, const GlobalIndex cell, int) {
            outer[fine.neighbor(owned_cell(f), f) - fine.n_cells()] = cell;
          });
        return outer;
      }

      void
      merge_faces(const std::vector<GlobalIndex> &outer_cells)
      {
        const auto agglomerate = [&](const Index c) {
          return c < fine.n_cells() ? mesh.global_index(mesh.parents[c]) :
                                      outer_cells[c - fine.n_cells()];
        };
        // Keyed by two agglomerates, or by one and a boundary id. Both ranks see the same order.
        std::map<std::tuple<GlobalIndex, bool, GlobalIndex>, std::vector<Index>> interfaces;
        for (Index f = 0; f < fine.n_faces(); ++f)
          if (const auto [a, b] = fine.face_cells(f); is_degenerate(fine, f))
            continue;
          else if (b == invalid_index)
            interfaces[{agglomerate(a), true, fine.boundary_id(f)}].push_back(f);
          else if (const GlobalIndex first = agglomerate(a), second = agglomerate(b);
                   first != second)
            interfaces[{std::min(first, second), false, std::max(first, second)}].push_back(f);

        for (auto &[key, faces] : interfaces)
          {
            std::sort(faces.begin(), faces.end(), [&](const Index a, const Index b) {
              return sort_key(a) < sort_key(b);
            });
            std::vector<Tensor<1, dim>> areas;
            for (const Index f : faces)
              areas.push_back(fine.face_area_vector(f) *
                              (agglomerate(fine.face_cells(f)[0]) == std::get<0>(key) ? 1. : -1.));
            for (const auto &patch : split(faces, areas, std::get<1>(key)))
              add_face(patch);
          }

        mesh.topology.cell_faces = group(mesh.cell_members.size(), [&](const auto &add) {
          for (Index f = 0; f < mesh.n_faces(); ++f)
            for (const Index c : mesh.face_cells(f))
              if (c != invalid_index)
                add(c, f);
        });
      }

      /// Orders fine faces in the same way on any number of ranks.
      GlobalIndex
      sort_key(const Index fine_face) const
      {
        GlobalIndex key = 0;
        for (const Index v : fine.face_vertices(fine_face))
          key += scramble(fine.global_vertex_index(v));
        return key;
      }

      /**
       * Splits an interface by the direction of its normals if it lies on the boundary, whose edges
       * should stay, or if it nearly closes on itself, since its modes would then miss the
       * constants.
       */
      static std::vector<std::vector<Index>>
      split(const std::vector<Index>          &faces,
            const std::vector<Tensor<1, dim>> &areas,
            const bool                         at_boundary)
      {
        constexpr double least_net_area = 0.2, least_cosine = 0.6;
        Tensor<1, dim>   net;
        double           gross = 0;
        for (const auto &area : areas)
          {
            net += area;
            gross += area.norm();
          }
        if (!at_boundary && net.norm() > least_net_area * gross)
          return {faces};

        std::vector<std::vector<Index>> patches;
        std::vector<Tensor<1, dim>>     directions;
        for (Index i = 0; i < faces.size(); ++i)
          {
            const Tensor<1, dim> normal = areas[i] / areas[i].norm();
            Index                p      = 0;
            while (p < patches.size() && directions[p] * normal < least_cosine)
              ++p;
            if (p == patches.size())
              {
                patches.emplace_back();
                directions.push_back(normal);
              }
            patches[p].push_back(faces[i]);
          }
        return patches;
      }

      void
      add_face(const std::vector<Index> &parts)
      {
        const Index inner = owned_cell(parts[0]), outer = fine.neighbor(inner, parts[0]);
        if (outer != invalid_index && outer >= fine.n_cells())
          mesh.face_sharing->entities[fine.owner(outer)].push_back(mesh.n_faces());
        mesh.topology.face_cells.push_back(
          {mesh.parents[inner], outer < fine.n_cells() ? mesh.parents[outer] : invalid_index});
        mesh.topology.boundary_ids.push_back(fine.topology.boundary_ids[parts[0]]);
        mesh.face_members.push_back(parts);
      }

      void
      link_ghost_parents()
      {
        mesh.parents.resize(fine.n_cells() + fine.n_ghost_cells(), invalid_index);
        for (const auto &[rank, shared] : mesh.face_sharing->entities)
          for (const Index f : shared)
            for (const Index part : mesh.fine_faces(f))
              mesh.parents[fine.neighbor(owned_cell(part), part)] =
                mesh.neighbor(mesh.parents[owned_cell(part)], f);
      }

      void
      collect_cell_vertices()
      {
        for (Index c = 0; c < mesh.n_cells(); ++c)
          {
            std::vector<Index> list;
            for (const Index f : mesh.cell_faces(c))
              list.insert(list.end(), mesh.face_vertices(f).begin(), mesh.face_vertices(f).end());
            sort_unique(list);
            mesh.vertices_of_cells.push_back(list);
          }
      }

      Mesh<dim>       &mesh;
      const Mesh<dim> &fine;
    };
  } // namespace internal

  template <int dim>
  Mesh<dim>::Mesh(std::shared_ptr<const Mesh> fine, const std::vector<Index> &agglomerate_of_cell)
    : fine(std::move(fine))
  {
    const internal::Agglomerator<dim> agglomerator(*this, agglomerate_of_cell);
  }

  template <int dim>
  Mesh<dim>::Mesh(const dealii::Triangulation<dim, dim> &triangulation,
                  const std::vector<Index>              &agglomerate_of_cell)
    : Mesh(std::make_shared<const Mesh>(triangulation), agglomerate_of_cell)
  {
  }

  template Mesh<2>::Mesh(std::shared_ptr<const Mesh>, const std::vector<Index> &);
  template Mesh<3>::Mesh(std::shared_ptr<const Mesh>, const std::vector<Index> &);
  template Mesh<2>::Mesh(const dealii::Triangulation<2, 2> &, const std::vector<Index> &);
  template Mesh<3>::Mesh(const dealii::Triangulation<3, 3> &, const std::vector<Index> &);
} // namespace MFD
