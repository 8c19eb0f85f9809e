#pragma once

#include "cellwise_operator.h"

namespace MFD::internal
{
  /// What joins the cells of a CellwiseOperator, and what holds them, apart from its own faces.
  struct CellwiseTerms
  {
    /// From the value of an owned cell to zero, or to that of any cell.
    struct Conductance
    {
      Index                      cell;
      std::optional<GlobalIndex> other;

      /// As the faces see it, with the cells' own resistances in series.
      double value;
    };

    /// From all modes of a face to zero, by the local number of its first.
    std::vector<std::pair<Index, double>> on_faces;

    /// One between two cells stands here for each.
    std::vector<Conductance> on_cells;
  };

  /**
   * The system for the cells' values and slopes that is left when the faces are eliminated. Each
   * mode becomes a spring between what its two cells expect there. Its cells are numbered as the
   * mesh's, and those of other ranks follow.
   */
  class CellNetwork
  {
  public:
    /// A spring as one of its cells sees it.
    struct Spring
    {
      /// The other cell, or invalid_index if it ends at zero.
      Index  other;
      double conductance;

      /// CellwiseOperator::coefficients() takes these, for each end.
      Index         n_modes;
      const double *own_arms, *other_arms;

      /// Whether it acts on the cells' slopes too, as one on a face does.
      bool
      has_arms() const
      {
        return own_arms != no_arm.data();
      }
    };

    /// Collective.
    template <int dim>
    CellNetwork(const Mesh<dim> &mesh, const CellwiseOperator &faces, const CellwiseTerms &terms);

    /// Calls visit(spring) for those of an owned @p cell that conduct.
    template <typename Visitor>
    [[gnu::always_inline]] void
    for_each_spring(const Index cell, const Visitor &visit) const
    {
      faces.for_each_side(cell, [&](const CellwiseOperator::Side &side, const double *arms) {
        if (side.conductance == 0)
          return;
        const double weight = weights[side.dof];
        if (weight == 0)
          return visit(Spring{invalid_index, side.conductance, side.n_modes, arms, nullptr});
        if (const End &end = ends[side.face][side.half == side.dof]; end.conductance > 0)
          visit(Spring{
            end.cell, (side.conductance * end.conductance) * weight, side.n_modes, arms, end.arms});
        if (!face_grounds.empty() && face_grounds[side.dof] > 0)
          visit(Spring{invalid_index,
                       side.conductance * face_grounds[side.dof] * weight,
                       side.n_modes,
                       arms,
                       nullptr});
      });
      for (const Index k : links_of[cell])
        visit(Spring{links[k].first, links[k].second, 1, no_arm.data(), no_arm.data()});
      if (faces.absorptions[cell] > 0)
        visit(Spring{invalid_index, faces.absorptions[cell], 1, no_arm.data(), nullptr});
    }

    Index
    most_springs(const Index cell) const
    {
      return faces.n_sides(cell) + links_of[cell].size();
    }

    Index
    n_cells() const
    {
      return faces.n_cells();
    }

    /// The layout of the cells, whose ghosts are those of other ranks.
    Layout layout;

    /// By local number, one over all that conducts to a face's mode, or zero if it is fixed.
    std::vector<double> weights;

    /// The springs that stand for CellwiseTerms::on_cells, by their owned cells.
    std::vector<std::pair<Index, Spring>>
    term_springs() const;

    /// Whether one of those on this rank is softer than its term.
    bool has_softened_springs = false;

  private:
    struct End
    {
      Index         cell        = invalid_index;
      double        conductance = 0;
      const double *arms        = nullptr;
    };

    /// What the holder of the other side of a shared face tells.
    struct FarEnd
    {
      DoFIndex              cell;
      double                conductance;
      std::array<double, 9> arms;
    };

    /// A link with the global number of its other cell, or invalid_dof.
    struct FarLink
    {
      Index    cell;
      DoFIndex other;
      double   conductance;
    };

    template <int dim>
    std::vector<FarLink>
    find_links(const Mesh<dim> &mesh, const CellwiseTerms &terms);
    void
    find_weights();

    static constexpr std::array<double, 3> no_arm{};

    const CellwiseOperator &faces;

    /// For each face, the side that comes first among the halves, and the other.
    std::vector<std::array<End, 2>>       ends;
    std::vector<std::pair<Index, FarEnd>> far_ends;
    std::vector<double>                   face_grounds;
    std::vector<std::pair<Index, double>> links;
    Lists<>                               links_of;
  };
} // namespace MFD::internal
