#include "face_basis.h"

#include "base/eigen.h"

namespace MFD::internal
{
  FaceBasis::FaceBasis(std::vector<Row> open_rows)
    : rows(std::move(open_rows))
  {
    if (rows.empty())
      return;
    Pattern &first = modes.emplace_back();
    for (const Row &row : rows)
      total_conductance += first.emplace_back(row.mode == 0 ? row.conductance : 0);
    for (double &flux : first)
      flux /= total_conductance;
  }

  double
  FaceBasis::product(const Pattern &a, const Pattern &b) const
  {
    double sum = 0;
    for (Index i = 0; i < rows.size(); ++i)
      sum += a[i] * b[i] * (total_conductance / rows[i].conductance);
    return sum;
  }

  void
  FaceBasis::orthogonalize(Pattern &pattern) const
  {
    for (const Pattern &mode : modes)
      {
        const double part = product(mode, pattern);
        for (Index i = 0; i < rows.size(); ++i)
          pattern[i] -= part * mode[i];
      }
  }

  /// Divided by sqrt(T_i / sum T), the modes are orthonormal. A reflection takes the first unit
  /// vector to the first mode, and the other unit vectors to the other modes.
  void
  FaceBasis::complete()
  {
    AssertDimension(modes.size(), 1);
    std::vector<double> roots, mirror;
    for (const Row &row : rows)
      {
        roots.push_back(std::sqrt(row.conductance / total_conductance));
        mirror.push_back(row.mode == 0 ? roots.back() : 0);
      }
    mirror[0] += 1;
    for (Index k = 1; k < rows.size(); ++k)
      {
        Pattern &mode = modes.emplace_back();
        for (Index i = 0; i < rows.size(); ++i)
          mode.push_back(roots[i] * ((i == k ? 1 : 0) - mirror[i] * mirror[k] / mirror[0]));
      }
  }

  unsigned int
  FaceBasis::extend(std::vector<Pattern> candidates,
                    const double         least_share,
                    const unsigned int   n_wanted)
  {
    double norm_square = 0;
    for (const Pattern &candidate : candidates)
      norm_square += product(candidate, candidate);
    // Only the greatest eigenvalue of a Gram matrix is accurate, so each mode gets a new one.
    unsigned int n_added = 0;
    for (;
         n_added < std::min<std::size_t>(n_wanted, candidates.size()) && modes.size() < rows.size();
         ++n_added)
      {
        dealii::FullMatrix<double> gram(candidates.size());
        for (Index j = 0; j < candidates.size(); ++j)
          {
            orthogonalize(candidates[j]);
            for (Index k = 0; k <= j; ++k)
              gram(j, k) = gram(k, j) = product(candidates[j], candidates[k]);
          }
        const Eigenpairs pairs(gram);
        if (!(pairs.values[0] > least_share * least_share * norm_square))
          break;
        Pattern mode(rows.size());
        for (Index j = 0; j < candidates.size(); ++j)
          for (Index i = 0; i < rows.size(); ++i)
            mode[i] += pairs.vectors(0, j) * candidates[j][i];
        orthogonalize(mode); // again, since the first time may have cancelled most digits
        const double norm = std::sqrt(product(mode, mode));
        for (double &flux : mode)
          flux /= norm;
        modes.push_back(std::move(mode));
      }
    return n_added;
  }
} // namespace MFD::internal
