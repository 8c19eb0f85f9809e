#pragma once

#include "solvers/terms/terms.h"

namespace MFD::internal
{
  /**
   * A Problem, and what a mimetic method has read of it. It is changed at once, and read by the
   * next update(). Whoever builds on it compares the versions to learn what is out of date.
   */
  template <int dim>
  class Model
  {
  public:
    /// The parts of the problem that can change. Reading one again means reading those before it.
    enum class Part
    {
      none,

      /// The boundary conditions, the wells' controls and the mean gradient.
      conditions,
      source,
      diffusion
    };

    /// Who decides the constant in u on a piece where no data do.
    enum class FreeLevels
    {
      /// The piece is checked and gets zero mean, or it is cut off.
      found,

      /// The caller, who brings a solution.
      given
    };

    /// Reads the coefficients and the wells. Collective.
    Model(const DoFHandler<dim> &dof_handler,
          Problem<dim>           problem,
          Settings<dim>          settings,
          FreeLevels             levels = FreeLevels::found);
    Model(const Model &) = delete;

    const Problem<dim> &
    problem() const
    {
      return nonlinear ? *nonlinear : given;
    }

    /// The problem, of which this @p part is about to be changed. It does not communicate.
    Problem<dim> &
    change(const Part part)
    {
      is_rock_new = is_rock_new || part == Part::diffusion;
      mark(part);
      return nonlinear ? *nonlinear : given;
    }

    /// A linear problem that the method reads in place of one whose data depend on u.
    struct StandIn
    {
      Problem<dim> problem;

      /// By cell, the part of its reaction that is the tangent of the source; empty means 0.
      std::vector<double> source_slopes = {};

      /// The same tangent for the nodal method.
      std::vector<PointTangent<dim>> tangents = {};

      /// KeptWells::factors and KeptWells::errors.
      std::vector<double> well_factors = {}, well_errors = {};

      TangentSides<dim> tangent_sides = {};
    };

    /// Whether the problem is solved through stand-ins. It stays so if it becomes linear again.
    /// Collective.
    bool
    needs_stand_in() const
    {
      return on_any_rank(nonlinear || given.is_nonlinear(), dof_handler.mesh().communicator());
    }

    /// Lets the next update() read a @p stand_in. The cells and the wells' indices stay.
    void
    set_stand_in(StandIn stand_in);

    /// Adds the tangents of its K to the stand-in, until the next one.
    void
    add_tangents(std::vector<DiffusionTangent> &&of_diffusion)
    {
      tangents.of_diffusion = std::move(of_diffusion);
      mark(Part::conditions);
    }

    /// Whether change() has had K since it was last read. Collective.
    bool
    has_new_rock() const
    {
      return on_any_rank(is_rock_new, dof_handler.mesh().communicator());
    }

    /// Reads such a K from a @p typical stand-in, which decides the cells and the wells' indices.
    /// Collective.
    void
    read_rock(Problem<dim> typical);

    const KeptWells<dim> &
    kept_wells() const
    {
      return *rock->wells;
    }

    /// By how much the stand-in's source exceeds the true one in a @p solution, on this rank.
    double
    flow_of_tangents(const Solution<dim> &solution) const;

    /// The last part that has changed on any rank since the last update(). Collective.
    Part
    unread_part() const
    {
      // A callback that threw on one rank may have left its changes on the others only.
      return Part(int(global_max(int(unread), dof_handler.mesh().communicator())));
    }

    /// Makes the problem that of one time @p step, and gives that its reference value. Collective.
    void
    set_step(TimeStep step);

    /// Reads what has changed on any rank. After an exception, the next call starts over.
    /// Collective.
    void
    update();

    /// Rises whenever the matrix changes; the same on all ranks.
    unsigned int
    matrix_version() const
    {
      return matrix_changes;
    }

    /// The same for the load of the cells.
    unsigned int
    load_version() const
    {
      return load_changes;
    }

    /// Rises whenever the method is made anew, which may change its unknowns.
    unsigned int
    method_version() const
    {
      return method_changes;
    }

    /// Computes the system of each element, with the blocks of the terms.
    CellWorker<dim>
    worker() const;

    const Discretization<dim> &
    method() const
    {
      return *rock->method;
    }

    const Terms<dim> &
    terms() const
    {
      return rock->terms;
    }

    /// Its blocks name their elements, and are in the order of these.
    const TermMatrix &
    term_matrix() const
    {
      return matrix_of_terms;
    }

    const FixedValues &
    fixed() const
    {
      return fixed_values;
    }

    const FloatingPieces<dim> &
    pieces() const
    {
      return rock->pieces;
    }

    /// The Solution with the values @p u, at which the terms were evaluated last and gave the @p
    /// flows. It still needs conclude(). Collective.
    Solution<dim>
    recover(const Potential &u, const Flows &flows) const;

    /// The method's part of that, whatever TimeStep::needs_only_values says. Collective.
    Solution<dim>
    recover_wholly(const Potential &u, const Flows &flows)
    {
      rock->data.step.needs_only_values = false;
      return method().recover(u, flows);
    }

    /// Whether the terms need another solve after this @p solution; see Term::revise().
    bool
    revise(const Solution<dim> &solution);

    /// The values that the data allow u, on all ranks. Collective.
    AllowedRange
    allowed_range() const;

    /// Completes a recovered @p solution, and returns the flow through the model. Collective.
    double
    conclude(const Flows &flows, Solution<dim> &solution) const;

  private:
    /// What depends on K.
    struct Rock
    {
      /// With the data on these @p cells, and with these @p wells unless that is null.
      Rock(const Model &model, const Mesh<dim> &cells, std::shared_ptr<KeptWells<dim>> wells = {});

      std::shared_ptr<KeptWells<dim>>      wells;
      CellData<dim>                        data;
      std::unique_ptr<Discretization<dim>> method;
      FloatingPieces<dim>                  pieces;
      Terms<dim>                           terms;
    };

    void
    mark(const Part part)
    {
      unread = std::max(unread, part);
    }

    void
    update_rock();
    void
    update_pieces();
    void
    update_terms();

    const DoFHandler<dim> &dof_handler;

    /// What the user has given, once it has depended on u; and what the method reads.
    std::optional<Problem<dim>> nonlinear;
    Problem<dim>                given;

    /// Of the last stand-in, and whether that had a K or a source of its own.
    std::vector<double> source_slopes;
    Tangents<dim>       tangents;
    TangentSides<dim>   tangent_sides;
    bool                has_own_cell_data = true;

    const Settings<dim>   settings;
    const FreeLevels      levels;
    std::unique_ptr<Rock> rock;
    FixedValues           fixed_values;
    TermMatrix            matrix_of_terms;

    /// What the last version of the matrix was made with, besides the two above.
    std::vector<CellStatus> statuses;
    bool                    has_jumps = false;

    bool         is_rock_new    = false;
    Part         unread         = Part::source;
    unsigned int matrix_changes = 1, load_changes = 1, method_changes = 1;
  };
} // namespace MFD::internal
