#include "mutual_resistances.h"

#include "base/disjoint_sets.h"

namespace MFD::internal
{
  namespace
  {
    /// The largest factor up to 1 on the @p entries with which a matrix that has ones on its
    /// diagonal stays definite.
    double
    safe_factor(const FullMatrix<double> &entries)
    {
      // Two wells in one place come near this, and then have almost one u.
      constexpr double least_eigenvalue = 1e-3;
      const double     lowest           = Eigenpairs(entries).values.back();
      return 1 + lowest >= least_eigenvalue ? 1 : (least_eigenvalue - 1) / lowest;
    }
  } // namespace

  template <int dim>
  std::vector<SparseCholesky::Entry>
  mutual_resistances(const Completions<dim>                        &completions,
                     std::vector<typename Completions<dim>::Doubt> &doubts)
  {
    const auto   &contacts   = completions.contacts;
    const Lists<> of_opening = group(completions.openings.size(), [&](const auto &add) {
      for (Index k = 0; k < contacts.size(); ++k)
        add(contacts[k].opening, k);
    });
    std::vector<SparseCholesky::Entry> entries;
    DisjointSets                       sets(contacts.size());
    for (const auto &[source, target, resistance] : completions.couplings)
      for (const Index i : of_opening[source])
        for (const Index j : of_opening[target])
          {
            entries.insert(entries.end(), {{i, j, 0.5 * resistance}, {j, i, 0.5 * resistance}});
            sets.join(i, j);
          }

    const std::vector<Index> labels = sets.labels();
    std::vector<Index>       places(contacts.size()), sizes(contacts.size());
    for (Index k = 0; k < contacts.size(); ++k)
      places[k] = sizes[labels[k]]++;
    std::map<Index, FullMatrix<double>> blocks;
    for (const auto &[i, j, value] : entries)
      blocks.try_emplace(labels[i], sizes[labels[i]]).first->second(places[i], places[j]) +=
        value / std::sqrt(contacts[i].resistance) / std::sqrt(contacts[j].resistance);
    std::map<Index, double> factors;
    for (const auto &[label, block] : blocks)
      factors[label] = safe_factor(block);
    for (auto &[i, j, value] : entries)
      value *= factors[labels[i]];
    for (const auto &[source, target, resistance] : completions.couplings)
      if (const double lost = 1 - factors[labels[of_opening[source][0]]]; lost > 0)
        doubts.push_back(
          {target,
           WellDoubt::too_wide,
           lost * std::abs(resistance) / completions.openings[source].resistance_per_skin});
    return entries;
  }

  template std::vector<SparseCholesky::Entry>
  mutual_resistances(const Completions<2> &, std::vector<Completions<2>::Doubt> &);
  template std::vector<SparseCholesky::Entry>
  mutual_resistances(const Completions<3> &, std::vector<Completions<3>::Doubt> &);
} // namespace MFD::internal
