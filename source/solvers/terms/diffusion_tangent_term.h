#pragma once

#include "term.h"

namespace MFD::internal
{
  /// How the flows of an owned cell follow its K, and how that follows u, near one solution.
  struct DiffusionTangent
  {
    Index cell;

    /// Local numbers, and their values in that solution.
    std::vector<Index>  dofs    = {};
    std::vector<double> origins = {};

    /// K grows by the share growth + slopes . (u - origins).
    double              growth = 0;
    std::vector<double> slopes = {};

    /// By unit of that share, what it takes out of each degree of freedom, and out of a condensed
    /// value of the cell.
    std::vector<double> outflows = {};
    double              sink     = 0;
  };

  /**
   * The flows that turn a problem with the K of the last iterate into Newton's linearization. They
   * are an advection and may add energy, so a solve with them only proposes the next iterate.
   */
  template <int dim>
  class DiffusionTangentTerm : public Term<dim>
  {
  public:
    /// The @p tangents are in the order of their cells, and may change before each update.
    explicit DiffusionTangentTerm(const std::vector<DiffusionTangent> &tangents)
      : tangents(tangents)
    {
    }

    void
    update(const Discretization<dim> &method, const FixedValues &) override
    {
      n_cells = method.mesh.n_cells();
      exist   = on_any_rank(!tangents.empty(), method.mesh.communicator());
      growths.clear();
    }

    void
    add_to_matrix(TermMatrix &matrix) const override
    {
      matrix.is_advective = matrix.is_advective || exist;
      for (const DiffusionTangent &at : tangents)
        {
          matrix.blocks.push_back({at.cell, at.dofs, FullMatrix<double>(at.dofs.size())});
          for (Index i = 0; i < at.dofs.size(); ++i)
            for (Index j = 0; j < at.dofs.size(); ++j)
              matrix.blocks.back().entries(i, j) = at.outflows[i] * at.slopes[j];
        }
    }

    void
    add_outflows(const Potential &u, std::vector<TermOutflow> &outflows) override
    {
      growths.clear();
      for (const DiffusionTangent &at : tangents)
        {
          double growth = at.growth, size = std::abs(growth);
          for (Index j = 0; j < at.dofs.size(); ++j)
            {
              const double part = at.slopes[j] * u.above(at.dofs[j], at.origins[j]);
              growth += part;
              size += std::abs(part);
            }
          for (Index i = 0; i < at.dofs.size(); ++i)
            outflows.push_back(
              {at.cell, at.dofs[i], at.outflows[i] * growth, std::abs(at.outflows[i]) * size});
          growths.push_back(growth);
        }
    }

    void
    count_flows(const std::function<double(Index)> &, Flows &flows) const override
    {
      if (!growths.empty())
        flows.into_cells.resize(n_cells);
      for (std::size_t k = 0; k < growths.size(); ++k)
        flows.into_cells[tangents[k].cell] -= tangents[k].sink * growths[k];
    }

  private:
    const std::vector<DiffusionTangent> &tangents;
    Index                                n_cells = 0;
    bool                                 exist   = false;

    /// By tangent, at the last u.
    std::vector<double> growths;
  };
} // namespace MFD::internal
