#include "local_problem.h"

#include <numeric>
#include <unordered_map>

namespace MFD::internal
{
  namespace
  {
    /// Unlike std::inner_product it may reorder its sum, and so need not wait for each addition.
    double
    dot(const std::vector<double> &a, const double *b)
    {
      return std::transform_reduce(a.begin(), a.end(), b, 0.);
    }

    /// Inverts @p matrix in place. A sliver can leave a pattern of fluxes less resistance than the
    /// rounding of the others, so if need be all get a little more.
    bool
    invert_resistances(FullMatrix<double> &matrix)
    {
      const FullMatrix<double> given = matrix;
      for (const double share : {0., 1e-13, 1e-10, 1e-7})
        {
          matrix = given;
          for (Index k = 0; k < matrix.m(); ++k)
            matrix(k, k) *= 1 + share;
          if (invert_definite(matrix))
            return true;
        }
      return false;
    }
  } // namespace

  template <int dim>
  LocalProblem<dim>::LocalProblem(const MultiscaleSpace<dim> &space,
                                  const CellData<dim>        &data,
                                  const Index                 element)
    : space(&space)
    , element(element)
  {
    for (const Index c : space.elements.fine_cells(element))
      absorptions.push_back(data.mesh.measure(c) * data.absorption(c));
    number_unknowns();
    factorize_cells();
    condense_modes();
  }

  template <int dim>
  void
  LocalProblem<dim>::number_unknowns()
  {
    const auto                       parts = space->elements.fine_cells(element);
    std::unordered_map<Index, Index> by_place;
    double                           best = 0;
    for (Index j = 0; j < parts.size(); ++j)
      for (const auto &mode : space->cells.modes(parts[j]))
        {
          const double conductance = space->cells.conductances[mode.face];
          unknowns.push_back(
            conductance == 0 ?
              invalid_index :
              by_place.emplace(mode.place, parts.size() + by_place.size()).first->second);
          if (conductance > best) // a cell of shale would hold the others only weakly
            std::tie(best, held) = std::pair(conductance, j);
        }
    n_unknowns = parts.size() + by_place.size();
    for (const Index f : space->elements.cell_faces(element))
      for (const FaceBasis::Row &row : space->bases[f].rows)
        outer_unknowns.push_back(by_place.at(space->place_of(row)));
  }

  /// A cell adds (1 p - lambda) . W (1 p - lambda) + m p^2 to the energy.
  template <int dim>
  void
  LocalProblem<dim>::factorize_cells()
  {

    std::vector<SparseCholesky::Entry> entries;
    const Index                       *own = unknowns.data();
    for (Index j = 0; j < absorptions.size(); ++j)
      {
        const Index         c        = space->elements.fine_cells(element)[j];
        const auto          modes    = space->cells.modes(c);
        const double *const matrix   = space->cells.matrix(c);
        double              diagonal = absorptions[j];
        for (Index i = 0; i < modes.size(); ++i)
          if (own[i] != invalid_index)
            {
              double sum = 0;
              for (Index k = 0; k < modes.size(); ++k)
                if (const double entry = matrix[i * modes.size() + k]; own[k] != invalid_index)
                  {
                    sum += modes[k].one * entry;
                    if (own[i] >= own[k])
                      entries.push_back({own[i], own[k], entry});
                  }
              diagonal += modes[i].one * sum;
              if (j != held)
                entries.push_back({own[i], j, -sum});
            }
        entries.push_back({j, j, j == held ? 1 : diagonal});
        own += modes.size();
      }
    factors = SparseCholesky(n_unknowns, entries);
  }

  template <int dim>
  void
  LocalProblem<dim>::subtract_outflows(const std::vector<double> &Q, std::vector<double> &rhs) const
  {
    const Index *rows = outer_unknowns.data();
    Index        dof  = 0;
    for (const Index f : space->elements.cell_faces(element))
      {
        const FaceBasis &basis = space->bases[f];
        for (Index k = 0; k < basis.modes.size(); ++k)
          for (Index i = 0; i < basis.rows.size(); ++i)
            rhs[rows[i]] -= Q[dof + k] * basis.modes[k][i];
        rows += basis.rows.size();
        dof += space->dof_handler.n_dofs_on(f);
      }
  }

  template <int dim>
  void
  LocalProblem<dim>::condense_modes()
  {
    std::vector<double> h;
    std::vector<Index>  idle;
    for (const Index f : space->elements.cell_faces(element))
      {
        if (space->bases[f].modes.empty())
          idle.push_back(h.size());
        h.push_back(space->bases[f].modes.empty() ? 0 : 1);
        h.resize(h.size() + space->dof_handler.n_dofs_on(f) - 1);
      }
    const Index n = h.size(), n_cells = absorptions.size();

    std::vector<std::vector<double>> columns(n, std::vector<double>(n_unknowns)); // of Psi
    extensions.reinit(n, n_cells);
    W.reinit(n, n);
    for (Index k = 0; k < n; ++k)
      {
        std::vector<double> Q(n);
        Q[k] = -1;
        subtract_outflows(Q, columns[k]);
        std::vector<double> response = columns[k];
        factors.solve(response);
        std::copy_n(response.begin(), n_cells, &extensions(k, 0));
        for (Index l = 0; l <= k; ++l)
          W(k, l) = W(l, k) = dot(columns[l], response.data());
        h[k] -= dot(absorptions, response.data());
      }
    for (const Index k : idle)
      W(k, k) = 1;
    AssertThrow(invert_resistances(W),
                ExcFailure("The multiscale inner product at (",
                           space->elements.centroid(element),
                           ") is singular to rounding. Take smaller agglomerates, or none."));
    for (const Index k : idle)
      W(k, k) = 0;

    absorbed = absorptions;
    absorbed.resize(n_unknowns);
    absorbed[held] = 0;
    factors.solve(absorbed);
    absorbed.resize(n_cells);
    for (Index j = 0; j < n_cells; ++j)
      d += absorptions[j] * (1 - absorbed[j]);
    for (Index k = 0; k < n; ++k)
      d += h[k] * a.emplace_back(dot(h, &W(k, 0)));
  }

  template <int dim>
  void
  LocalProblem<dim>::get_matrix(FullMatrix<double> &matrix) const
  {
    for (Index k = 0; k < a.size(); ++k)
      for (Index l = 0; l < a.size(); ++l)
        matrix(k, l) = W(k, l) - a[k] * a[l] / d;
  }

  template <int dim>
  std::vector<double>
  LocalProblem<dim>::outflows(const std::vector<double> &loads,
                              std::vector<double>        Lambda,
                              double                    &p) const
  {
    double surplus = 0;
    for (Index j = 0; j < loads.size(); ++j)
      surplus += loads[j] * (1 - absorbed[j]);
    std::vector<double> &drops = Lambda, Q(a.size());
    for (Index k = 0; k < a.size(); ++k)
      drops[k] = dot(loads, &extensions(k, 0)) - Lambda[k];
    p = (surplus - dot(a, drops.data())) / d;
    for (Index k = 0; k < a.size(); ++k)
      Q[k] = p * a[k] + dot(drops, &W(k, 0));
    return Q;
  }

  template <int dim>
  std::vector<double>
  LocalProblem<dim>::condense(const std::vector<double> &loads) const
  {
    double p = 0;
    return outflows(loads, std::vector<double>(a.size()), p);
  }

  template <int dim>
  typename LocalProblem<dim>::Values
  LocalProblem<dim>::solve(const std::vector<double> &loads,
                           const std::vector<double> &Lambda) const
  {
    Values values{0, std::vector<double>(n_unknowns)};
    subtract_outflows(outflows(loads, Lambda, values.p), values.mu);
    for (Index j = 0; j < loads.size(); ++j)
      values.mu[j] = j == held ? 0 : loads[j] - values.p * absorptions[j];
    factors.solve(values.mu);
    return values;
  }

  template class LocalProblem<2>;
  template class LocalProblem<3>;
} // namespace MFD::internal
