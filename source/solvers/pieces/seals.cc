#include "seals.h"

#include "barriers.h"
#include "solvers/nonlinear/laws.h"

namespace MFD::internal
{
  namespace
  {
    /// The square of the angle by which rounding tilts a level face in map coordinates.
    constexpr double squared_tilt = 1e-18;

    /// Whether @p K conducts no more than this @p share of its trace along the normals of @p face.
    template <int dim>
    bool
    is_impermeable(const Mesh<dim>               &mesh,
                   const Index                    face,
                   const SymmetricTensor<2, dim> &K,
                   const double                   share = squared_tilt)
    {
      double through = 0, gross = 0;
      for_each_facet(
        mesh, face, mesh.centroid(mesh.face_cells(face)[0]), [&](const Facet<dim> &facet, double) {
          through += facet.area_vector * K * facet.area_vector;
          gross += facet.area_vector.norm_square();
        });
      return through <= share * gross * dealii::trace(K);
    }
  } // namespace

  template <int dim>
  bool
  has_jumps(const Mesh<dim> &fine, const Problem<dim> &problem)
  {
    if (problem.diffusion.depends_on_u())
      return has_jumps(fine, typical_problem(fine, problem));
    const std::vector<Barrier> barriers = read_barriers(fine, problem);
    if (barriers.empty())
      return false;
    const CellMeans<SymmetricTensor<2, dim>> K(fine, problem.diffusion, check_semidefinite<dim>);
    std::vector<char>                        is_harmless(fine.n_faces());
    for (Index c = 0; c < fine.n_cells(); ++c)
      for (const Index f : fine.cell_faces(c))
        is_harmless[f] =
          is_harmless[f] || barriers[f].is_absent() ||
          (barriers[f].is_seal() && is_impermeable(fine, f, K[c], 2 * stand_in_for_zero));
    fine.shared_faces().reduce(is_harmless, std::logical_or<>());
    return on_any_rank(contains(is_harmless, 0), fine.communicator());
  }

  template <int dim>
  Seals<dim>::Seals(const Mesh<dim>                    &mesh,
                    const Problem<dim>                 &problem,
                    CellMeans<SymmetricTensor<2, dim>> &diffusion)
    : mesh(mesh)
    , barriers(barriers_by_side(mesh, problem))
  {
    bool has_zeros = false;
    for (Index c = 0;
         c < (problem.diffusion.is_uniform() ? std::min(mesh.n_cells(), 1U) : mesh.n_cells());
         ++c)
      for (unsigned int d = 0; d < dim; ++d)
        has_zeros = has_zeros || diffusion[c][d][d] == 0;
    has_zeros = on_any_rank(has_zeros, mesh.communicator());
    if (!has_zeros && barriers.empty())
      return;

    sealed.resize(mesh.n_faces());
    for (Index f = 0; f < mesh.n_faces() && !barriers.empty(); ++f)
      sealed[f] = barriers[f][0].is_seal() || barriers[f][1].is_seal();
    collectively(mesh.communicator(), [&] {
      CellQuadrature<dim> quadrature;
      for (Index c = 0; c < mesh.n_cells() && !problem.advection.is_zero(); ++c)
        AssertThrow(
          (sealed_axes(diffusion[c]) * problem.advection.average({mesh, c}, quadrature)).norm() ==
            0,
          ExcInput(about_diffusion<dim>({mesh, c}),
                   " is not positive definite, and the advection "
                   "runs along its zero, which is a seal. Give it a small K."));
    });
    if (has_zeros)
      close_at_zeros(diffusion);
    mesh.shared_faces().reduce(sealed, std::logical_or<>());
    has_seals = has_zeros || on_any_rank(contains(sealed, 1), mesh.communicator());
    cut_off([](Index) { return false; });
  }

  template <int dim>
  void
  Seals<dim>::close_at_zeros(CellMeans<SymmetricTensor<2, dim>> &diffusion)
  {
    cell_statuses.assign(mesh.n_cells(), CellStatus::active);
    double least = HUGE_VAL;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        const double size = dealii::trace(diffusion[c]);
        if (size == 0)
          cell_statuses[c] = CellStatus::inactive;
        else
          least = std::min(least, size);
        if (dealii::trace(sealed_axes(diffusion[c])) == 0)
          continue;
        has_partial_zeros = has_partial_zeros || size > 0;
        for (const Index f : mesh.cell_faces(c))
          sealed[f] = sealed[f] || is_impermeable(mesh, f, diffusion[c]);
      }
    has_partial_zeros = on_any_rank(has_partial_zeros, mesh.communicator());
    least             = -global_max(-least, mesh.communicator());
    AssertThrow(
      std::isfinite(least),
      ExcInput(
        "The diffusion tensor is zero in every cell, so it is not positive definite anywhere."));

    diffusion.add(mesh.n_cells(), [&](const Index c) {
      return stand_in_for_zero * std::max(dealii::trace(diffusion[c]), least) *
             sealed_axes(diffusion[c]);
    });
  }

  template <int dim>
  void
  Seals<dim>::cut_off(const std::function<bool(Index)> &is_cut_off)
  {
    cell_statuses.resize(mesh.n_cells(), CellStatus::active);
    closed              = sealed;
    bool are_all_active = true;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        if (cell_statuses[c] != CellStatus::inactive)
          cell_statuses[c] = is_cut_off(c) ? CellStatus::cut_off : CellStatus::active;
        if (cell_statuses[c] == CellStatus::active)
          continue;
        are_all_active = false;
        closed.resize(mesh.n_faces());
        for (const Index f : mesh.cell_faces(c))
          closed[f] = 1;
      }
    if (!on_any_rank(!are_all_active, mesh.communicator()))
      cell_statuses.clear();
  }

  template <int dim>
  bool
  Seals<dim>::get_barriers(const Index cell, std::vector<Barrier> &list) const
  {
    if (closed.empty())
      return false;
    list.clear();
    for (const Index f : mesh.cell_faces(cell))
      list.push_back(closed[f]        ? Barrier::seal() :
                     barriers.empty() ? Barrier() :
                                        barriers[f][mesh.face_cells(f)[0] != cell]);
    return !std::all_of(list.begin(), list.end(), std::mem_fn(&Barrier::is_absent));
  }

  template class Seals<2>;
  template class Seals<3>;
  template bool
  has_jumps(const Mesh<2> &, const Problem<2> &);
  template bool
  has_jumps(const Mesh<3> &, const Problem<3> &);
} // namespace MFD::internal
