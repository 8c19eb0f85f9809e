#include "terms.h"

#include "boundary_term.h"
#include "conduit_term.h"
#include "grounding_term.h"
#include "volume_term.h"

namespace MFD::internal
{
  template <int dim>
  Terms<dim>
  terms_within_cells(const Mesh<dim> &mesh, const Problem<dim> &problem, const Seals<dim> &seals)
  {
    Terms<dim> terms;
    terms.push_back(std::make_unique<VolumeTerm<dim>>(mesh, problem));
    terms.push_back(std::make_unique<BoundaryTerm<dim>>(mesh, problem, seals));
    return terms;
  }

  template <int dim>
  Terms<dim>
  all_terms(const Discretization<dim> &method,
            const FloatingPieces<dim> &pieces,
            KeptWells<dim>            &wells,
            const Tangents<dim>       &tangents)
  {
    Terms<dim> terms = terms_within_cells(method.mesh, method.problem, method.data.seals);
    terms.push_back(std::make_unique<GroundingTerm<dim>>(pieces));
    terms.push_back(std::make_unique<TangentTerm<dim>>(tangents.of_source));
    terms.push_back(std::make_unique<DiffusionTangentTerm<dim>>(tangents.of_diffusion));
    if (!method.problem.wells.empty() ||
        on_any_rank(!method.problem.connections.empty(), method.mesh.communicator()))
      terms.push_back(std::make_unique<ConduitTerm<dim>>(method, wells));
    return terms;
  }

#define INSTANTIATE(dim)                                          \
  template Terms<dim> terms_within_cells(                         \
    const Mesh<dim> &, const Problem<dim> &, const Seals<dim> &); \
  template Terms<dim> all_terms(const Discretization<dim> &,      \
                                const FloatingPieces<dim> &,      \
                                KeptWells<dim> &,                 \
                                const Tangents<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
