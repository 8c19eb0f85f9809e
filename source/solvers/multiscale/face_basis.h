#pragma once

#include <mfdeal/base/types.h>

#include <vector>

namespace MFD::internal
{
  /**
   * The modes of one merged face. Each is a pattern psi of fluxes through the open modes of its
   * fine faces, the rows, and takes the value psi . lambda from their values. They are orthogonal
   * and of equal norm in the two-point energy, the sum of psi_i^2 / T_i. The first follows the
   * conductances T and has the total 1, so that the others have none, and vanish for a constant u.
   */
  class FaceBasis
  {
  public:
    using Pattern = std::vector<double>;

    struct Row
    {
      /// The fine face, and the mode's number on it.
      Index face, mode;

      double conductance;
    };

    /// No row and no mode.
    FaceBasis() = default;

    /// Has the first mode, unless there is no row.
    explicit FaceBasis(std::vector<Row> rows);

    /// Adds the principal components of what the modes miss of the @p candidates: at most
    /// @p n_wanted, and none below @p least_share of the candidates' norm. Returns how many.
    unsigned int
    extend(std::vector<Pattern> candidates, double least_share, unsigned int n_wanted);

    /// Adds all other modes to the first, so that the face holds the flux to no pattern.
    void
    complete();

    /// The value at a @p row of the u that has 1 in this @p mode and 0 in the others.
    double
    dual(const Index mode, const Index row) const
    {
      return mode == 0 ? rows[row].mode == 0 :
                         modes[mode][row] * total_conductance / rows[row].conductance;
    }

    std::vector<Row>     rows;
    std::vector<Pattern> modes;

  private:
    /// The energy product, scaled so that the modes have the norm 1.
    double
    product(const Pattern &a, const Pattern &b) const;

    /// Takes the modes out of a @p pattern.
    void
    orthogonalize(Pattern &pattern) const;

    /// Of the first modes of the fine faces.
    double total_conductance = 0;
  };
} // namespace MFD::internal
