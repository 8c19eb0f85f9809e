#pragma once

#include <mfdeal/local/dense.h>

#include <vector>

namespace MFD::internal
{
  /// What leaves the degrees of freedom of a Neumann or Robin face: given + transfer (u - level
  /// one).
  struct FaceTerm
  {
    /// The face is invalid_index for the spring that holds a floating piece in place.
    Index cell, face;

    /// Local numbers.
    std::vector<Index>  dofs;
    std::vector<double> given;

    /// Empty on a Neumann face.
    FullMatrix<double> transfer;

    /// An outside value, so that nothing cancels where u is near it.
    double level = 0;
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

    std::vector<char> is_fixed;

    /// The Dirichlet values, and then a zero for each idle degree of freedom: one that no flow
    /// reaches.
    std::vector<std::pair<Index, double>> fixed_values;
    std::size_t                           n_dirichlet_values = 0;

    /// In the order of their cells.
    std::vector<FaceTerm> terms;
  };
} // namespace MFD::internal
