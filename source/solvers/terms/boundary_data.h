#pragma once

#include <mfdeal/local/dense.h>

#include <vector>

namespace MFD::internal
{
  /// What leaves the degrees of freedom of a Neumann or Robin face: given + transfer (u - level
  /// one).
  struct FaceTerm
  {
    /// The face is invalid_index for a well, and for the spring that holds a floating piece in
    /// place.
    Index cell, face;

    /// Local numbers.
    std::vector<Index>  dofs;
    std::vector<double> given;

    /// Empty on a Neumann face.
    FullMatrix<double> transfer;

    /// An outside value, so that nothing cancels where u is near it.
    double level = 0;

    /// Of a well, its WellContact. Then #given is the whole outflow, and #transfer only its part in
    /// the matrix.
    Index contact = invalid_index;

    /// Of a well, the size of the flows that cancel in #given.
    double cancelled = 0;

    /// False for a well with a given rate.
    bool holds_level = true;

    bool
    is_well() const
    {
      return contact != invalid_index;
    }
  };

  /// The boundary conditions of a problem, on the local numbers of a DoFHandler.
  struct BoundaryData
  {
    /// Whether the @p other data have the same matrix.
    bool
    has_matrix_of(const BoundaryData &other) const
    {
      const auto robin_terms = [](const BoundaryData &data) {
        std::vector<const FaceTerm *> list;
        for (const FaceTerm &term : data.terms)
          if (!term.transfer.empty())
            list.push_back(&term);
        return list;
      };
      const auto mine = robin_terms(*this), theirs = robin_terms(other);
      return is_fixed == other.is_fixed && std::equal(mine.begin(),
                                                      mine.end(),
                                                      theirs.begin(),
                                                      theirs.end(),
                                                      [](const FaceTerm *a, const FaceTerm *b) {
                                                        return a->dofs == b->dofs &&
                                                               a->transfer == b->transfer;
                                                      });
    }

    void
    sort_terms()
    {
      std::stable_sort(terms.begin(), terms.end(), [](const FaceTerm &a, const FaceTerm &b) {
        return a.cell < b.cell;
      });
    }

    std::vector<char> is_fixed;

    /// The Dirichlet values, and then a zero for each idle degree of freedom: one that no flow
    /// reaches.
    std::vector<std::pair<Index, double>> fixed_values;
    std::size_t                           n_dirichlet_values = 0;

    /// In the order of their cells.
    std::vector<FaceTerm> terms;
  };
} // namespace MFD::internal
