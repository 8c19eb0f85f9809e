#pragma once

#include "connectivity.h"
#include "seals.h"

namespace MFD::internal
{
  /**
   * The connected pieces on which no Dirichlet condition and no term fixes the level of u, so that
   * it is only defined up to a constant. A method grounds one unknown of each such piece; as the
   * data balance, nothing flows there.
   */
  template <int dim>
  class FloatingPieces
  {
  public:
    /// None so far. Cells connect through faces, or if asked through vertices. The method reads its
    /// data as one of this @p degree does.
    FloatingPieces(const Mesh<dim> &mesh, const bool through_vertices, const unsigned int degree)
      : mesh(mesh)
      , through_vertices(through_vertices)
      , degree(degree)
    {
    }

    /// Finds those of @p problem with these @p terms, whose junctions must keep their cells. Throws
    /// if the data of one do not balance. Those that the problem allows to be cut off go to the @p
    /// seals instead. Collective.
    void
    update(const Problem<dim> &problem, const Connectivity<dim> &terms, Seals<dim> &seals);

    /// What is cut off, without the counts of cells, which the Seals know.
    Exclusions exclusions;

    /// Whether there are any, on any rank.
    bool
    exist() const
    {
      return !volumes.empty();
    }

    /// The piece of each cell, floating or not; empty as long as the whole boundary was fixed.
    const std::vector<GlobalIndex> &
    labels() const
    {
      return pieces;
    }

    bool
    is_floating(const Index cell) const
    {
      return !shifts.empty() && shifts.count(pieces[cell]) > 0;
    }

    /// Whether @p cell is the one cell at which its floating piece is grounded.
    bool
    is_grounded(const Index cell) const
    {
      return is_floating(cell) && pieces[cell] == mesh.global_index(cell);
    }

    /// What to add to the source in @p cell, to cancel the imbalance that the method's quadrature
    /// leaves.
    double
    source_shift(const Index cell) const
    {
      return is_floating(cell) ? shifts.at(pieces[cell]) : 0;
    }

    /// source_shift() as a function, which is empty if no piece floats.
    std::function<double(Index)>
    source_shifts() const
    {
      if (!exist())
        return {};
      return [this](const Index cell) { return source_shift(cell); };
    }

    /// The shifted source of a floating @p cell less its given outflow. On each piece these sum to
    /// zero.
    double
    inflow(const Index cell) const
    {
      return inflows[cell] + source_shift(cell) * mesh.measure(cell);
    }

    /// For each cell, what to add to the @p values of u there to give each floating piece zero
    /// mean. Empty if none floats. Collective.
    std::vector<double>
    shifts_to_zero_mean(const std::vector<double> &values) const;

  private:
    using Junctions = std::vector<typename Connectivity<dim>::Junction>;

    void
    find_pieces(const Seals<dim> &seals);
    void
    join_pieces(const Junctions &junctions);
    bool
    find_floating(const Problem<dim>      &problem,
                  const Connectivity<dim> &terms,
                  const Seals<dim>        &seals);
    void
    cut_off(const Connectivity<dim> &terms, bool is_driven, bool is_any_fixed, Seals<dim> &seals);
    void
    balance(const Connectivity<dim> &terms);

    const Mesh<dim> &mesh;
    bool             through_vertices;
    unsigned int     degree;

    /// The names of the junctions that the #pieces were found with.
    std::optional<std::vector<std::string>> junction_names;

    std::vector<GlobalIndex> pieces;
    std::vector<double>      inflows;

    /// The piece of each junction.
    std::vector<GlobalIndex> junction_pieces;

    /// By floating piece.
    std::map<GlobalIndex, double> shifts, volumes;
  };

  /// Adds @p shifts[cell], if there are any, to the cell and vertex values of @p solution.
  template <int dim>
  void
  shift_values(const Mesh<dim> &mesh, const std::vector<double> &shifts, Solution<dim> &solution);
} // namespace MFD::internal
