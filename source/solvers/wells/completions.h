#pragma once

#include <mutex>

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

      bool has_given_index = false;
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

    /// The flow from one opening raises u in another, of another well, by this resistance times
    /// more than the cells show.
    struct Coupling
    {
      Index  source, target;
      double resistance;
    };

    /// The error that an opening may have, as a skin.
    struct Doubt
    {
      Index     opening;
      WellDoubt reason;
      double    skin;
    };

    /// A cell whose contrast to that of an opening is in its index: a wall would add this skin.
    struct Mirror
    {
      Index       opening;
      GlobalIndex global_cell;
      double      skin;
    };

    /// Collective.
    explicit Completions(const Discretization<dim> &method);

    /// What the openings of this rank add to the linear reconstruction of u at a @p point, if they
    /// give off these @p flows.
    double
    cone_at(const Point<dim> &point, const std::vector<double> &flows) const;

    std::vector<Opening>  openings;
    std::vector<Contact>  contacts;
    std::vector<Coupling> couplings;
    std::vector<Doubt>    doubts;
    std::vector<Mirror>   mirrors;

    /// For the cells of the contacts and the mirrors, their number on this rank, or invalid_index.
    std::map<GlobalIndex, Index> local_cells;

  private:
    /// What one rank finds for its own openings.
    struct Findings
    {
      std::vector<Contact>  contacts;
      std::vector<Coupling> couplings;
      std::vector<Doubt>    doubts;
      std::vector<Mirror>   mirrors;
    };

    void
    find_local_cells(const Mesh<dim> &mesh);
    void
    open_well(const Discretization<dim> &method, const std::string &name, const Well<dim> &well);
    void
    complete(Index                                        number,
             const std::vector<std::pair<Index, double>> &targets,
             Findings                                    &findings) const;

    /// The openings of a @p well that are nearest to a @p point, each with a weight. Their sum
    /// falls from 1 to 0 between the two @p distances, in widths of the opening's cell.
    std::vector<std::pair<Index, double>>
    nearest(Index well, const Point<dim> &point, const std::array<double, 2> &distances) const;

    /// For each opening, those of other wells that its flow is felt in, with weights.
    std::vector<std::vector<std::pair<Index, double>>>
    find_targets() const;

    /// By well: its first opening, with one more entry; and its rock, if it has an opening here.
    std::vector<Index>                                    first_openings = {0};
    std::vector<std::shared_ptr<const Surroundings<dim>>> surroundings;
    const int                                             own_rank;

    /// Those of the openings near the points that cone_at() has had.
    mutable std::map<Index, NearField<dim>> fields;
    mutable std::mutex                      fields_mutex;
  };
} // namespace MFD::internal
