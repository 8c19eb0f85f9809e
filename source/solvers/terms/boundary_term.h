#pragma once

#include "term.h"

namespace MFD::internal
{
  /// The Neumann and Robin conditions: a face gives off flux + transfer (u - value).
  template <int dim>
  class BoundaryTerm : public Term<dim>
  {
  public:
    BoundaryTerm(const Mesh<dim> &mesh, const Problem<dim> &problem, const Seals<dim> &seals)
      : mesh(mesh)
      , problem(problem)
      , seals(seals)
    {
    }

    void
    connect(Connectivity<dim> &pieces) const override;
    void
    update(const Discretization<dim> &method, const FixedValues &) override;
    void
    add_to_matrix(TermMatrix &matrix) const override;
    void
    add_to_guess(InitialGuess &guess) const override;
    void
    add_outflows(const Potential &u, std::vector<TermOutflow> &outflows) override;
    void
    count_flows(const std::function<double(Index)> &jacobi_step, Flows &flows) const override;
    void
    widen(AllowedRange &range) const override;

  private:
    struct Face : FaceOutflow
    {
      Index index = 0, cell = 0;

      /// The outflow by the condition's formula, at the last iterate.
      double total = 0;

      /// What the condition allows, point by point.
      AllowedRange range = {};
    };

    const Mesh<dim>    &mesh;
    const Problem<dim> &problem;
    const Seals<dim>   &seals;
    const char         *constant_mode = nullptr;
    std::vector<Face>   faces;
  };
} // namespace MFD::internal
