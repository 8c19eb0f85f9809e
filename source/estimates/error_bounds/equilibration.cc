#include "equilibration.h"

#include <queue>

#include "grid/traversal.h"

namespace MFD::internal
{
  namespace
  {
    /// A cell and the face through which it passes on its imbalance, or invalid_index.
    struct Link
    {
      Index cell, face;
    };

    /// Reaches all cells that connect to the @p roots on this rank, by Dijkstra's method.
    template <int dim>
    std::vector<Link>
    grow(const Mesh<dim>           &mesh,
         const Seals<dim>          &seals,
         const std::vector<double> &resistances,
         const std::vector<Link>   &roots,
         std::vector<char>         &is_reached)
    {
      using Entry = std::tuple<double, Index, Index>;
      std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
      const auto length = [&](const Index f) { return f == invalid_index ? 0 : resistances[f]; };
      for (const Link &root : roots)
        queue.emplace(length(root.face), root.cell, root.face);

      std::vector<Link> links;
      while (!queue.empty())
        {
          const auto [distance, cell, face] = queue.top();
          queue.pop();
          if (std::exchange(is_reached[cell], 1))
            continue;
          links.push_back({cell, face});
          for (const Index f : mesh.cell_faces(cell))
            if (const Index next = mesh.neighbor(cell, f);
                next < mesh.n_cells() && !is_reached[next] && !seals.is_closed(f) &&
                !is_degenerate(mesh, f))
              queue.emplace(distance + length(f), next, f);
        }
      return links;
    }

    /// A spanning forest of the cells, built in rounds. The roots of the first round have an
    /// outlet, and those of a later one lie beside a cell of an earlier round on another rank.
    template <int dim>
    std::vector<std::vector<Link>>
    plant_forest(const Mesh<dim>           &mesh,
                 const Seals<dim>          &seals,
                 const std::vector<char>   &is_outlet,
                 const std::vector<double> &resistances)
    {
      std::vector<Link> roots;
      for (Index f = 0; f < mesh.n_faces(); ++f)
        if (is_outlet[f])
          roots.push_back({mesh.face_cells(f)[0], f});

      const auto own_cell = [&](const Index f) {
        return std::min(mesh.face_cells(f)[0], mesh.face_cells(f)[1]);
      };
      const int                      rank = this_rank(mesh.communicator());
      std::vector<std::vector<Link>> rounds;
      std::vector<char>              is_reached(mesh.n_cells(), 0);
      for (Index c = 0; c < mesh.n_cells(); ++c)
        is_reached[c] = !seals.is_active(c);
      while (true)
        {
          if (!on_any_rank(!roots.empty(), mesh.communicator()))
            {
              const Index  stranded = position(is_reached, 0);
              const double last_rank =
                global_max(stranded < mesh.n_cells() ? rank : -1, mesh.communicator());
              if (last_rank < 0)
                return rounds;
              if (last_rank == rank)
                roots.push_back({stranded, invalid_index});
            }
          rounds.push_back(grow(mesh, seals, resistances, std::exchange(roots, {}), is_reached));
          mesh.shared_faces().exchange([&](const Index f) { return is_reached[own_cell(f)]; },
                                       [&](const Index f, const char is_other_reached, int) {
                                         if (is_other_reached && !is_reached[own_cell(f)] &&
                                             !seals.is_closed(f) && !is_degenerate(mesh, f))
                                           roots.push_back({own_cell(f), f});
                                       });
        }
    }
  } // namespace

  template <int dim>
  double
  equilibrate(const Mesh<dim>           &mesh,
              const Seals<dim>          &seals,
              const std::vector<double> &sources,
              const std::vector<char>   &is_outlet,
              const std::vector<double> &resistances,
              std::vector<double>       &face_fluxes)
  {
    const auto          rounds = plant_forest(mesh, seals, is_outlet, resistances);
    std::vector<double> changes(mesh.n_faces());
    double              leftover = 0;
    for (auto round = rounds.rbegin(); round != rounds.rend(); ++round)
      {
        for (auto link = round->rbegin(); link != round->rend(); ++link)
          {
            double excess = sources[link->cell];
            for (const Index f : mesh.cell_faces(link->cell))
              excess -= mesh.face_sign(link->cell, f) * face_fluxes[f];
            if (link->face == invalid_index)
              leftover += std::abs(excess);
            else
              face_fluxes[link->face] += changes[link->face] =
                mesh.face_sign(link->cell, link->face) * excess;
          }
        mesh.shared_faces().exchange(
          [&](const Index f) { return std::exchange(changes[f], 0); },
          [&](const Index f, const double change, int) { face_fluxes[f] += change; });
      }
    return global_sum(leftover, mesh.communicator());
  }

  template double
  equilibrate(const Mesh<2> &,
              const Seals<2> &,
              const std::vector<double> &,
              const std::vector<char> &,
              const std::vector<double> &,
              std::vector<double> &);
  template double
  equilibrate(const Mesh<3> &,
              const Seals<3> &,
              const std::vector<double> &,
              const std::vector<char> &,
              const std::vector<double> &,
              std::vector<double> &);
} // namespace MFD::internal
