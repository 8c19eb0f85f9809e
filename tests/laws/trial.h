#pragma once

#include "run.h"

namespace Laws
{
  /// The tolerance of a law that holds to rounding, which is large on thin cells in map
  /// coordinates.
  inline constexpr double to_rounding = 1e-5;

  /// Makes a model fit for a law, and tells how far it breaks it; nothing if the law does not
  /// apply.
  template <int dim>
  using Law = std::function<std::optional<Defect>(Model<dim> model, Random &random)>;

  /// The features that a model has, by name.
  using Features = std::set<std::string>;

  /// A fault that the library is known to have. Its failures are counted, but expected.
  struct KnownFault
  {
    std::string description;

    /// A failure is put down to this fault if it needs all of these features.
    Features features = {};
  };

  /// The barriers of a merged face are made from the fine K, and the agglomerate from its mean.
  inline const KnownFault mean_rock = {"the mean of rough rock is wrong, as the run warns",
                                       {"agglomerates", "mean rock"}};

  /// Where it holds a shale, a small change in the energy is a large one in u.
  inline const KnownFault polynomial_rock = {"no polynomial follows rough rock, as the run warns",
                                             {"agglomerates", "heterogeneity", "higher degree"}};

  /// A law, in two and three dimensions.
  struct Trial
  {
    template <typename AnyLaw>
    Trial(const AnyLaw &law, const double tolerance, std::vector<KnownFault> known_faults = {})
      : laws(law, law)
      , tolerance(tolerance)
      , known_faults(std::move(known_faults))
    {
    }

    /**
     * Holds each draw to the law, or to a refusal. A failure is reduced to the features that it
     * needs, and printed with a command that repeats it. The seeds are the first few, or those from
     * the first to the second number after "--" on the command line. Collective.
     */
    void
    run() const;

    std::tuple<Law<2>, Law<3>> laws;

    /// The largest Defect that passes.
    double                  tolerance;
    std::vector<KnownFault> known_faults;
  };

  /// Thrown by a law if a model was solved, and an equivalent one was refused.
  struct UnequalRefusal : std::runtime_error
  {
    using std::runtime_error::runtime_error;
  };

  /// The answer of a @p model that must not be refused.
  template <int dim>
  Answer
  accepted_answer(const Model<dim> &model)
  {
    try
      {
        return answer_of(model);
      }
    catch (const ExcInput &refusal)
      {
        // A well near the width of its cell, which is sampled along a few directions, may fall on
        // either side of that limit. So may flows near the limit of trust.
        for (const char *limit : {"wider than its cells", "not trusted"})
          if (std::string(refusal.what()).find(limit) != std::string::npos)
            throw;
        throw UnequalRefusal(concatenate("only the changed model is refused: ", refusal.what()));
      }
  }
} // namespace Laws
