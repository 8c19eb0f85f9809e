#pragma once

#include <mfdeal/grid/face_modes.h>

#include "seals.h"

namespace MFD::internal
{
  /**
   * The connected pieces on which no boundary condition, reaction, storage or well fixes the level
   * of u. A method ties one unknown of each anchor cell to zero; as the data balance, nothing flows
   * there.
   */
  template <int dim>
  class FloatingPieces
  {
  public:
    /// None so far. Cells connect through faces, or if asked through vertices.
    FloatingPieces(const Mesh<dim> &mesh, const bool through_vertices)
      : mesh(mesh)
      , through_vertices(through_vertices)
    {
    }

    /// Before the first update(): a well, by its place in Problem::wells, passes an owned cell. It
    /// joins the pieces of all such cells.
    void
    add_well_cell(const Index well, const Index cell)
    {
      well_cells.emplace_back(well, cell);
    }

    /// Finds those of @p problem, and throws if the data of one do not balance. Those that the
    /// problem allows to be cut off go to the @p seals instead. Collective.
    void
    update(const Problem<dim> &problem, Seals<dim> &seals);

    /// What is cut off or inactive.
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

    /// Whether @p cell is the one cell that holds its piece in place.
    bool
    is_anchor(const Index cell) const
    {
      return is_floating(cell) && pieces[cell] == mesh.global_index(cell);
    }

    /// What to add to the source in @p cell, to cancel the imbalance that the fast quadrature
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

    /// Shifts @p solution to zero mean on each floating piece; its face values have these @p modes.
    /// Collective.
    void
    remove_means(Solution<dim> &solution, const FaceModes<dim> *modes) const;

  private:
    void
    find_pieces(const Seals<dim> &seals);
    void
    join_along_wells(Index n_wells);
    bool
    find_floating(const Problem<dim> &problem, const Seals<dim> &seals);
    void
    cut_off(const Problem<dim> &problem, bool is_any_tied, Seals<dim> &seals);
    void
    balance(const Problem<dim> &problem, const ClosedFaces &closed);

    const Mesh<dim>         &mesh;
    bool                     through_vertices, has_pieces = false;
    std::vector<GlobalIndex> pieces;
    std::vector<double>      inflows;

    std::vector<std::pair<Index, Index>> well_cells;

    /// The piece of each well.
    std::vector<GlobalIndex> well_pieces;

    /// By floating piece.
    std::map<GlobalIndex, double> shifts, volumes;
  };
} // namespace MFD::internal
