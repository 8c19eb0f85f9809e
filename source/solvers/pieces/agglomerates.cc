#include <mfdeal/solvers/agglomerates.h>

#include "barriers.h"
#include "solvers/nonlinear/laws.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// For each face between two owned cells of an agglomerate, whether it should part them.
    template <int dim>
    std::vector<bool>
    find_walls(const Mesh<dim> &mesh, const Problem<dim> &problem)
    {
      const Mesh<dim>                         &fine     = mesh.finest();
      const std::vector<Barrier>               barriers = read_barriers(fine, problem);
      const CellMeans<SymmetricTensor<2, dim>> K(fine, problem.diffusion, check_semidefinite<dim>);
      std::vector<bool>                        is_wall(fine.n_faces());
      for (Index f = 0; f < fine.n_faces(); ++f)
        if (const auto [a, b] = fine.face_cells(f);
            std::max(a, b) < fine.n_cells() && mesh.parent(a) == mesh.parent(b))
          is_wall[f] = (!barriers.empty() && !barriers[f].is_absent()) ||
                       sealed_axes(K[a]) != sealed_axes(K[b]);
      return is_wall;
    }
  } // namespace

  template <int dim>
  std::optional<std::vector<Index>>
  labels_apart_at_barriers(const Mesh<dim> &mesh, const Problem<dim> &problem)
  {
    if (problem.diffusion.depends_on_u())
      return labels_apart_at_barriers(mesh, typical_problem(mesh, problem));
    const Mesh<dim>        &fine    = mesh.finest();
    const std::vector<bool> is_wall = find_walls(mesh, problem);
    if (!on_any_rank(contains(is_wall, true), mesh.communicator()))
      return {};

    // Each part grows from a seed, and so stops short of going around the tip of a fault.
    std::vector<Index> seeds(fine.n_cells(), invalid_index), labels(fine.n_input_indices());
    for (Index seed = 0; seed < fine.n_cells(); ++seed)
      {
        std::vector<Index> queue = {seed};
        for (Index next = 0; next < queue.size(); ++next)
          {
            const Index c     = queue[next];
            const auto  faces = fine.cell_faces(c);
            if (seeds[c] != invalid_index ||
                std::any_of(faces.begin(), faces.end(), [&](const Index f) {
                  return is_wall[f] && seeds[fine.neighbor(c, f)] == seed;
                }))
              continue;
            seeds[c] = labels[fine.input_index(c)] = seed;
            for (const Index f : faces)
              if (const Index other = fine.neighbor(c, f);
                  other < fine.n_cells() && !is_wall[f] && mesh.parent(other) == mesh.parent(c))
                queue.push_back(other);
          }
      }
    return labels;
  }

  template std::optional<std::vector<Index>>
  labels_apart_at_barriers(const Mesh<2> &, const Problem<2> &);
  template std::optional<std::vector<Index>>
  labels_apart_at_barriers(const Mesh<3> &, const Problem<3> &);
} // namespace MFD
