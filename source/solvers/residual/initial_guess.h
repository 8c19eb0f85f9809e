#pragma once

#include <map>

#include "solvers/methods/contributions.h"

namespace MFD::internal
{
  /**
   * The start of an iteration: the fixed values, and elsewhere a constant on each connected piece.
   * That is the mean of its Dirichlet values, or else the level at which its flows balance. So a
   * shift of the data shifts the start alike, and where nothing flows it is the solution, exactly.
   */
  class InitialGuess
  {
  public:
    /// @p pieces has a label for each local number, or is empty for one piece. @p constant_mode is
    /// the constant function.
    InitialGuess(const std::vector<char> &constant_mode,
                 const FixedValues       &fixed,
                 std::vector<GlobalIndex> pieces)
      : constant_mode(constant_mode)
      , fixed(fixed)
      , pieces(std::move(pieces))
    {
    }

    /// A given @p flow enters the row of @p dof.
    void
    add_inflow(Index dof, double flow);

    /// The row of @p dof loses @p conductance (u - @p outside) if u is constant.
    void
    add_conductance(Index dof, double conductance, double outside);

    /// The solution is zero at @p dof, and is otherwise free by a constant on its piece.
    void
    ground(Index dof);

    /// Sets @p u, which is zero, to the start. Collective.
    void
    set_constants(Potential &u);

    /// Moves @p u from there to the @p owned values, with the fixed and the grounded ones put
    /// right. Collective.
    void
    move_to(const std::vector<double> &owned, Potential &u) const;

  private:
    /// A weighted mean that is exact if all values are equal.
    struct Mean
    {
      void
      add(const Mean &other);
      void
      add(double its_weight, double value);
      double
      value() const;

      double weight = 0, sum = 0, least = HUGE_VAL, greatest = -HUGE_VAL;
    };

    /// What decides the constant on one piece.
    struct Piece
    {
      double
      level() const;

      Mean   dirichlet, outside;
      double inflow = 0;
    };

    Piece &
    piece_of(Index dof);
    void
    impose_fixed_values(Potential &u) const;

    const std::vector<char>     &constant_mode;
    const FixedValues           &fixed;
    std::vector<GlobalIndex>     pieces;
    std::map<GlobalIndex, Piece> by_label;
    std::vector<Index>           grounded;
  };
} // namespace MFD::internal
