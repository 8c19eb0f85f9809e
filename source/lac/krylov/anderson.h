#pragma once

#include <mpi.h>

#include <cmath>
#include <deque>
#include <vector>

namespace MFD::internal
{
  /**
   * Finds a fixed point of a map G by Anderson's method: the next x is the combination of the last
   * few that has the least G(x) - x, moved on by that (Walker and Ni, 2011).
   *
   * It has two safeguards that deal.II's SUNDIALS::KINSOL lacks. No entry moves farther than a
   * given reach, since a cell that dries can send G(x) anywhere. And the steps are damped while
   * they make no progress.
   */
  class AndersonMixing
  {
  public:
    struct Tuning
    {
      /// The largest factor on the residual.
      double damping;

      /// The differences that are kept. Older ones belong to a G that has changed since.
      std::size_t depth;

      /// The iterations without progress after which the damping changes.
      unsigned int most_idle;
    };

    /// The first takes the fewest steps on a smooth G. The second also copes with the kinks of
    /// cells that dry.
    static constexpr Tuning bold = {1, 6, 10}, careful = {0.3, 12, 25};

    /// Each rank of the @p communicator has a part of x.
    AndersonMixing(MPI_Comm communicator, const Tuning &tuning)
      : communicator(communicator)
      , tuning(tuning)
    {
    }

    /// Moves @p x on, given its @p image under G. Collective.
    void
    improve(std::vector<double> &x, const std::vector<double> &image, double reach);

    /// Takes back half of the last step to @p x, where G has no value.
    void
    retreat(std::vector<double> &x);

    /// Drops the earlier iterates, as when G has changed.
    void
    forget();

  private:
    using Entries = std::vector<double>;

    double
    dot(const Entries &a, const Entries &b) const;
    void
    watch_progress(double size);

    /// The step that the kept differences suggest for this @p residual.
    Entries
    combine(const Entries &residual) const;

    MPI_Comm communicator;
    Tuning   tuning;

    /// The last differences of x, and those of G(x) - x that they caused.
    std::deque<Entries> steps, responses;
    Entries             last_step, last_residual;
    bool                has_last_residual = false;

    /// The factors on the residual, and on the reach.
    double damping = tuning.damping, share_of_reach = 1;

    /// The least size of the residual so far, and the iterations since.
    double       least_size = HUGE_VAL;
    unsigned int n_idle     = 0;
  };
} // namespace MFD::internal
