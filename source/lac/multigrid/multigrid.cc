#include "multigrid.h"

#include "agglomerate_cycle.h"
#include "base/communication.h"
#include "block_cycle.h"
#include "dofs/local_dofs.h"
#include "lac/multigrid/thin_cells/thin_cell_cycles.h"
#include "lac/trilinos.h"
#include "polynomial_cycle.h"
#include "v_cycle.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// Returns the number of owned rows. Collective.
    template <int dim>
    std::size_t
    check_size(const DoFHandler<dim> &dof_handler, const DoFIndex n_rows, const std::size_t n_owned)
    {
      AssertThrow(!on_any_rank(n_rows != dof_handler.n_dofs() ||
                                 n_owned != dof_handler.partitioner()->locally_owned_size(),
                               dof_handler.mesh().communicator()),
                  ExcInput("The matrix, with ",
                           n_rows,
                           " rows, is not one on the ",
                           dof_handler.n_dofs(),
                           " degrees of freedom of the DoFHandler."));
      return n_owned;
    }

    template <int dim>
    void
    check_diagonal(const DoFHandler<dim>                      &dof_handler,
                   const std::function<std::vector<double>()> &get_diagonal)
    {
      collectively(dof_handler.mesh().communicator(), [&] {
        const std::vector<double> diagonal = get_diagonal();
        for (Index i = 0; i < diagonal.size(); ++i)
          AssertThrow(diagonal[i] > 0,
                      ExcInput("The multigrid needs a positive diagonal, but row ",
                               dof_handler.partitioner()->local_to_global(i),
                               " has ",
                               diagonal[i],
                               "."));
      });
    }

    template <int dim>
    CellDiffusion<dim>
    or_identity(const CellDiffusion<dim> &diffusion)
    {
      return diffusion ? diffusion : [](const CellAccessor<dim> &) {
        return dealii::unit_symmetric_tensor<dim>();
      };
    }
  } // namespace

  template <int dim>
  LinearMap
  internal::multigrid_cycle(const DoFHandler<dim>    &dof_handler,
                            const SparseRows         &matrix,
                            const CellDiffusion<dim> &diffusion,
                            const Anisotropy         &anisotropy)
  {
    check_diagonal(dof_handler, [&] { return matrix.diagonal(); });
    if (dof_handler.degree() > 1)
      return polynomial_cycle(dof_handler, matrix, diffusion, anisotropy);
    if (dof_handler.space() == Space::faces &&
        (!dof_handler.has_face_modes() ||
         (dof_handler.mesh().is_agglomerated() && anisotropy.is_thin)))
      return agglomerate_cycle(dof_handler, matrix);
    std::vector<char> constant_mode = constant_function(dof_handler);
    const bool        is_warped = on_any_rank(contains(constant_mode, 0), matrix.communicator());
    if (anisotropy.is_thin && dof_handler.space() == Space::nodes)
      return thin_nodal_cycle(dof_handler, matrix, diffusion, anisotropy);
    if (anisotropy.is_thin && dof_handler.space() == Space::faces &&
        (is_warped || anisotropy.is_skewed))
      return thin_mixed_cycle(dof_handler, matrix, diffusion, anisotropy);
    return v_cycle(matrix,
                   std::move(constant_mode)); // the matrix itself shows the strong directions
  }

  template <int dim>
  LinearMap
  internal::multigrid_cycle(const DoFHandler<dim>                  &dof_handler,
                            const std::shared_ptr<const BlockRows> &matrix,
                            const CellDiffusion<dim>               &diffusion,
                            const Anisotropy                       &anisotropy)
  {
    check_diagonal(dof_handler, [&] { return matrix->diagonal(); });
    return anisotropy.is_thin ?
             multigrid_cycle(dof_handler, matrix->all_modes(), diffusion, anisotropy) :
             block_cycle(matrix);
  }

  template <int dim>
  void
  PreconditionMultigrid::initialize(const DoFHandler<dim>    &dof_handler,
                                    const Matrix             &matrix,
                                    const CellDiffusion<dim> &given_diffusion)
  {
    cycle  = nullptr;
    n_rows = check_size(dof_handler, matrix.m(), matrix.local_size());
    AssertThrow(dof_handler.space() != Space::edges,
                ExcNotApplicable("The multigrid has no coarse spaces for edges."));
    const CellDiffusion<dim> diffusion = or_identity<dim>(given_diffusion);
    cycle                              = multigrid_cycle(
      dof_handler, rows_of(matrix), diffusion, Anisotropy::of(dof_handler.mesh(), diffusion));
    has_its_matrix =
      [observer = Observer<Matrix>(matrix), arrays = storage_of(matrix), n = n_rows] {
        return observer.get() != nullptr && storage_of(*observer.get()) == arrays &&
               observer.get()->local_size() == n;
      };
  }

  template <int dim>
  void
  PreconditionMultigrid::initialize(const DoFHandler<dim>    &dof_handler,
                                    const FaceMatrix         &matrix,
                                    const CellDiffusion<dim> &given_diffusion)
  {
    cycle = nullptr;
    AssertThrow(dof_handler.space() == Space::faces,
                ExcInput("A FaceMatrix needs a DoFHandler of Space::faces."));
    const std::shared_ptr<const BlockRows> &blocks = matrix.blocks();
    n_rows                             = check_size(dof_handler, matrix.m(), blocks->n_dofs());
    const CellDiffusion<dim> diffusion = or_identity<dim>(given_diffusion);
    cycle                              = multigrid_cycle(
      dof_handler, blocks, diffusion, Anisotropy::of(dof_handler.mesh(), diffusion));
    has_its_matrix = [] { return true; }; // the cycle shares the entries, which never change
  }

  void
  PreconditionMultigrid::apply(const ArrayView<const double> &rhs,
                               const ArrayView<double>       &result) const
  {
    AssertThrow(cycle, ExcInput("The PreconditionMultigrid has no matrix yet: call initialize()."));
    AssertThrow(has_its_matrix(),
                ExcInput("The matrix of the PreconditionMultigrid was destroyed or set up anew: "
                         "call initialize()."));
    AssertThrow(rhs.size() == n_rows && result.size() == n_rows &&
                  (n_rows == 0 || rhs.data() != result.data()),
                ExcInput("The PreconditionMultigrid needs two distinct vectors of the ",
                         n_rows,
                         " locally owned entries."));
    cycle(rhs.data(), result.data());
  }

#define INSTANTIATE(dim)                                                                          \
  template LinearMap internal::multigrid_cycle(                                                   \
    const DoFHandler<dim> &, const SparseRows &, const CellDiffusion<dim> &, const Anisotropy &); \
  template LinearMap internal::multigrid_cycle(const DoFHandler<dim> &,                           \
                                               const std::shared_ptr<const BlockRows> &,          \
                                               const CellDiffusion<dim> &,                        \
                                               const Anisotropy &);                               \
  template void      PreconditionMultigrid::initialize(                                           \
    const DoFHandler<dim> &, const Matrix &, const CellDiffusion<dim> &);                    \
  template void PreconditionMultigrid::initialize(                                                \
    const DoFHandler<dim> &, const FaceMatrix &, const CellDiffusion<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
