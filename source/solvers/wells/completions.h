#pragma once

#include "index/near_field.h"

namespace MFD::internal
{
  /// How the wells of a problem are joined to its cells. Each resistance makes the method reproduce
  /// the exact flow around the well. The lists are the same on all ranks.
  template <int dim>
  class Completions
  {
  public:
    /// A perforation of the well with this place in Problem::wells.
    struct Opening : Site<dim>
    {
      Index well = 0;

      /// The rank that owns its cell.
      int rank = 0;
    };

    /// u_well - (the method's u at the point) = resistance times flow.
    struct Contact
    {
      Index       opening;
      GlobalIndex global_cell;
      Point<dim>  point;

      /// One over the well index. It is positive, so that no well adds energy.
      double resistance;
    };

    /// Collective.
    explicit Completions(const Discretization<dim> &method);

    std::vector<Opening> openings;
    std::vector<Contact> contacts;

  private:
    /// What one rank finds for its own openings.
    struct Findings
    {
      std::vector<Contact> contacts;
    };

    void
    open_well(const Discretization<dim> &method, const std::string &name, const Well<dim> &well);
    void
    complete(Index number, Findings &findings) const;

    /// By well: its first opening, with one more entry; and its rock, if it has an opening here.
    std::vector<Index>                                    first_openings = {0};
    std::vector<std::shared_ptr<const Surroundings<dim>>> surroundings;
  };
} // namespace MFD::internal
