#pragma once

#include <mfdeal/io/distributed_file.h>
#include <mfdeal/numerics/solution.h>
#include <mfdeal/simulation/deck_units.h>
#include <mfdeal/solvers/settings.h>

namespace MFD
{
  namespace internal
  {
    struct DeckContents;
  }

  /**
   * A whole deck of one slightly compressible liquid, as a Problem with a schedule.
   *
   *     const MFD::DeckModel model("FIELD.DATA", MPI_COMM_WORLD);
   *     MFD::Solver<3> solver(model.mesh(), model.problem(), MFD::Method::mixed, model.settings());
   *     const std::vector<double> pressures = model.pressures(solver.advance(model.times()[0]));
   *
   * A DeckRun goes through all its steps. The Problem is in the deck's units, and its rates are
   * volumes at the surface. Its u is the potential: the pressure less the head of the liquid at
   * rest.
   */
  class DeckModel
  {
  public:
    /**
     * Reads the deck at @p path on rank 0, and gives each rank its part. A fault in it is an
     * ExcInput with the file, the line and the keyword. Collective.
     *
     * The wells are made for the @p stabilization, a name for make_stabilization(). Without one it
     * is "two-point" if all cells are rectangular boxes, "cellwise" if they are thin and warped,
     * and otherwise "default".
     */
    DeckModel(const std::string &path,
              MPI_Comm           communicator,
              const std::string &stabilization = "");

    /// This rank's cells.
    const Mesh<3> &
    mesh() const
    {
      return deck().mesh();
    }

    /// The grid with its arrays.
    const DistributedFile<3> &
    deck() const;

    /// The deck's units.
    const DeckUnits &
    units() const;

    /// The end of each step of TSTEP and DATES.
    const std::vector<double> &
    times() const;

    /// The problem from the start of a @p step on, with the wells' controls as its
    /// Transient::schedule. It holds until changes_completions(). It lacks the wells that are never
    /// open to the rock.
    Problem<3>
    problem(std::size_t step = 0) const;

    /// Whether the completions of a well change as a @p step begins, so that a new Solver must
    /// resume() from there.
    bool
    changes_completions(std::size_t step) const;

    /// The name of the stabilization.
    const std::string &
    stabilization() const;

    /// That stabilization, and a tolerance that suits the error of the time steps.
    Settings<3>
    settings() const;

    /// The pressure in each owned cell, from a @p solution of the problem.
    std::vector<double>
    pressures(const Solution<3> &solution) const;

    /// The pressure at the reference depth of the well with this @p name, if it has this @p u in a
    /// @p step.
    double
    well_pressure(const std::string &name, std::size_t step, double u) const;

    /// What was assumed, or left out without harm.
    const std::vector<std::string> &
    notes() const;

    /// What may make the results wrong, such as the keywords that are not applied.
    const std::vector<std::string> &
    warnings() const;

    /// Those keywords, or parts of them.
    std::vector<std::string>
    unapplied_keywords() const;

  private:
    friend class DeckRun;
    std::shared_ptr<const internal::DeckContents> contents;
  };
} // namespace MFD
