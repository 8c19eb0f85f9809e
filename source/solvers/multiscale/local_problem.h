#pragma once

#include "base/eigen.h"
#include "multiscale_space.h"

namespace MFD::internal
{
  /**
   * The fine mixed system A of one element, whose outflows are Psi Q: the modes of its faces with
   * the strengths Q. Their values are Lambda = Psi^T lambda.
   *
   * One cell is held at p, and u = p + mu. With the cells' loads b and absorptions m,
   *
   *     A mu = b - p m - Psi Q,   Q = W (p h + Psi^T A^-1 b - Lambda),
   *     W = (Psi^T A^-1 Psi)^-1,  h = 1 - Psi^T A^-1 m.
   *
   * So W^-1 is the exact energy of the modes' extensions. The element's mass balance gives p, which
   * leaves W - a a^T / d with a = W h, as in StaticCondensation. Vectors by cell are in the order
   * of Mesh::fine_cells().
   */
  template <int dim>
  class LocalProblem
  {
  public:
    /// That of an element that takes no part.
    LocalProblem() = default;

    /// Factorizes with the present absorption of the @p data.
    LocalProblem(const MultiscaleSpace<dim> &space, const CellData<dim> &data, Index element);

    /// Sets the @p matrix, which has its size, to W - a a^T / d.
    void
    get_matrix(FullMatrix<double> &matrix) const;

    /// The outflows Q that the cells' @p loads give at Lambda = 0.
    std::vector<double>
    condense(const std::vector<double> &loads) const;

    /// u = p + mu.
    struct Values
    {
      double p;

      /// First by cell, and then at the #unknowns.
      std::vector<double> mu;
    };

    /// The solution with these @p loads and values @p Lambda.
    Values
    solve(const std::vector<double> &loads, const std::vector<double> &Lambda) const;

    /// m.
    std::vector<double> absorptions;

    /// For each mode of each cell in turn, its place in Values::mu, or invalid_index if it is
    /// closed.
    std::vector<Index> unknowns;

  private:
    void
    number_unknowns();
    void
    factorize_cells();
    void
    condense_modes();

    /// Subtracts Psi Q from @p rhs.
    void
    subtract_outflows(const std::vector<double> &Q, std::vector<double> &rhs) const;

    /// Q, and the @p p that goes with it.
    std::vector<double>
    outflows(const std::vector<double> &loads, std::vector<double> Lambda, double &p) const;

    const MultiscaleSpace<dim> *space   = nullptr;
    Index                       element = 0, n_unknowns = 0;

    /// The cell that is held at p. Its row of A is that of the identity.
    Index held = 0;

    /// For each row of each face's basis in turn, its place in Values::mu.
    std::vector<Index> outer_unknowns;
    SparseCholesky     factors;

    /// The cells' rows of A^-1 Psi, transposed, and of A^-1 m.
    FullMatrix<double>  extensions;
    std::vector<double> absorbed;

    FullMatrix<double>  W;
    std::vector<double> a;
    double              d = 0;
  };
} // namespace MFD::internal
