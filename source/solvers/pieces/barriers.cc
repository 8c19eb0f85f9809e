#include "barriers.h"

namespace MFD::internal
{
  namespace
  {
    template <int dim>
    void
    check_agreement(const Barrier &a, const Barrier &b, const Mesh<dim> &mesh, const Index face)
    {
      const auto agree = [](const double x, const double y) {
        return x == y || std::abs(x - y) <= 1e-9 * std::min(x, y);
      };
      AssertThrow(agree(a.resistance, b.resistance) && agree(a.multiplier, b.multiplier),
                  ExcInput("The cells ",
                           mesh.global_index(mesh.face_cells(face)[0]),
                           " and ",
                           mesh.global_index(mesh.face_cells(face)[1]),
                           " give different barriers on their common face."));
    }

    /// The distance from the centroid of @p cell to a @p face, over the @p normal part of @p K.
    template <int dim>
    double
    resistance_to(const Point<dim>              &face,
                  const Tensor<1, dim>          &normal,
                  const Point<dim>              &cell,
                  const SymmetricTensor<2, dim> &K)
    {
      return std::abs((face - cell) * normal) * normal.norm() / (normal * K * normal);
    }

    /// The barrier that lets as much through a merged @p face from @p cell as those of its parts.
    template <int dim>
    Barrier
    merge(const Mesh<dim>            &mesh,
          const Problem<dim>         &problem,
          const std::vector<Barrier> &barriers,
          const Index                 face,
          const Index                 cell)
    {
      const Mesh<dim> &fine = mesh.finest();
      double           area = 0, conductance = 0, open_conductance = 0;
      for (const Index part : mesh.fine_faces(face))
        {
          const auto [a, b] = fine.face_cells(part);
          const CellAccessor<dim> own(fine, mesh.parent(a) == cell ? a : b);
          const auto              K      = problem.diffusion.value(own, own.centroid());
          const Point<dim>        center = fine.face_centroid(part);
          const Tensor<1, dim>    normal = fine.face_area_vector(part);
          const double            near   = resistance_to(center, normal, own.centroid(), K),
                       far = std::max(near, resistance_to(center, normal, mesh.centroid(cell), K));
          area += fine.face_measure(part);
          if (!(std::isfinite(far) && far > 0))
            continue;
          open_conductance += fine.face_measure(part) / far;
          if (const Barrier &barrier = barriers[part]; !barrier.is_seal())
            conductance += fine.face_measure(part) /
                           (far + 0.5 * barrier.resistance + (1 / barrier.multiplier - 1) * near);
        }
      if (conductance == 0)
        return Barrier::seal();
      return conductance > open_conductance ?
               Barrier{0, conductance / open_conductance} :
               Barrier{2 * (area / conductance - area / open_conductance), 1};
    }
  } // namespace

  template <int dim>
  std::vector<Barrier>
  read_barriers(const Mesh<dim> &mesh, const Problem<dim> &problem)
  {
    if (!problem.barriers)
      return {};
    std::vector<Barrier> barriers(mesh.n_faces());
    bool                 exist = false;
    collectively(mesh.communicator(), [&] {
      for (const auto &cell : mesh.active_cell_iterators())
        for (unsigned int f = 0; f < cell.n_faces(); ++f)
          if (const Index face = cell.face_index(f); !cell.at_boundary(f))
            {
              const Barrier barrier = problem.barriers(cell, f);
              AssertThrow(barrier.is_valid(),
                          ExcInput("A barrier at cell ",
                                   mesh.global_index(cell.index()),
                                   " has the resistance ",
                                   barrier.resistance,
                                   " and the multiplier ",
                                   barrier.multiplier,
                                   "."));
              if (cell.neighbor(f).index() < cell.index())
                check_agreement(barriers[face], barrier, mesh, face);
              barriers[face] = barrier;
              exist          = exist || !barrier.is_absent();
            }
    });
    std::vector<std::pair<Index, Barrier>> theirs;
    mesh.shared_faces().exchange(
      [&](const Index f) { return barriers[f]; },
      [&](const Index f, const Barrier &barrier, int) { theirs.emplace_back(f, barrier); });
    collectively(mesh.communicator(), [&] {
      for (const auto &[face, barrier] : theirs)
        check_agreement(barriers[face], barrier, mesh, face);
    });
    // A rank without cells still has to know that there are some.
    barriers.resize(on_any_rank(exist, mesh.communicator()) ? std::max(mesh.n_faces(), 1U) : 0);
    return barriers;
  }

  template <int dim>
  std::vector<std::array<Barrier, 2>>
  barriers_by_side(const Mesh<dim> &mesh, const Problem<dim> &problem)
  {
    const Mesh<dim>           &fine     = mesh.finest();
    const std::vector<Barrier> barriers = read_barriers(fine, problem);
    if (barriers.empty())
      return {};
    std::vector<std::array<Barrier, 2>> sides(std::max(mesh.n_faces(), 1U));
    collectively(mesh.communicator(), [&] {
      for (Index f = 0; f < fine.n_faces(); ++f)
        if (const auto [a, b] = fine.face_cells(f); !mesh.is_agglomerated())
          sides[f] = {barriers[f], barriers[f]};
        else
          AssertThrow(
            barriers[f].is_absent() || mesh.parent(a) != mesh.parent(b) || is_degenerate(fine, f),
            ExcInput("The barrier between the cells ",
                     fine.global_index(a),
                     " and ",
                     fine.global_index(b),
                     " lies within an agglomerate: split those with labels_apart_at_barriers()."));
      for (Index f = 0; f < mesh.n_faces() && mesh.is_agglomerated(); ++f)
        for (unsigned int side = 0; side < 2; ++side)
          if (const auto parts = mesh.fine_faces(f);
              mesh.face_cells(f)[side] < mesh.n_cells() &&
              std::any_of(parts.begin(), parts.end(), [&](const Index part) {
                return !barriers[part].is_absent();
              }))
            sides[f][side] = merge(mesh, problem, barriers, f, mesh.face_cells(f)[side]);
    });
    return sides;
  }

#define INSTANTIATE(dim)                                                                \
  template std::vector<Barrier> read_barriers(const Mesh<dim> &, const Problem<dim> &); \
  template std::vector<std::array<Barrier, 2>> barriers_by_side(const Mesh<dim> &,      \
                                                                const Problem<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
