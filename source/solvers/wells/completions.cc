#include "completions.h"

#include <deal.II/base/bounding_box.h>

namespace MFD::internal
{
  template <int dim>
  Completions<dim>::Completions(const Discretization<dim> &method)
    : own_rank(this_rank(method.mesh.communicator()))
  {
    MPI_Comm communicator = method.mesh.communicator();
    for (const auto &[name, well] : method.problem.wells)
      open_well(method, name, well);
    const auto targets = find_targets();
    Findings   findings;
    collectively(communicator, [&] {
      for (Index o = 0; o < openings.size(); ++o)
        if (openings[o].rank == own_rank)
          complete(o, targets[o], findings);
    });
    contacts  = all_gather(findings.contacts, communicator);
    couplings = all_gather(findings.couplings, communicator);
    doubts    = all_gather(findings.doubts, communicator);
    mirrors   = all_gather(findings.mirrors, communicator);
    find_local_cells(method.mesh);
    for (const Contact &contact : contacts)
      AssertThrow(
        std::isfinite(contact.resistance),
        ExcFailure("The index of the well ",
                   std::next(method.problem.wells.begin(), openings[contact.opening].well)->first,
                   " in cell ",
                   contact.global_cell,
                   " is not finite."));
  }

  template <int dim>
  void
  Completions<dim>::find_local_cells(const Mesh<dim> &mesh)
  {
    for (const Contact &contact : contacts)
      local_cells[contact.global_cell] = invalid_index;
    for (const Mirror &mirror : mirrors)
      local_cells[mirror.global_cell] = invalid_index;
    for (Index c = 0; c < mesh.n_cells() && !local_cells.empty(); ++c)
      if (const auto found = local_cells.find(mesh.global_index(c)); found != local_cells.end())
        found->second = c;
  }

  template <int dim>
  void
  Completions<dim>::open_well(const Discretization<dim> &method,
                              const std::string         &name,
                              const Well<dim>           &well)
  {
    const Mesh<dim>       &mesh = method.mesh;
    const WellPath<dim>    path(mesh, method.data.seals, name, well);
    std::vector<Site<dim>> sites;
    std::vector<Opening>   own;
    for (const Perforation<dim> &perforation : path.perforations)
      {
        sites.emplace_back(mesh,
                           perforation,
                           path.intervals[perforation.interval],
                           method.data.diffusion[perforation.cell]);
        own.push_back({sites.back(),
                       Index(surroundings.size()),
                       own_rank,
                       path.intervals[perforation.interval].index.has_value()});
      }

    for (const Opening &opening : all_gather(own, mesh.communicator()))
      {
        // Beyond this, the patches take long, and the cells resolve the stimulated rock.
        constexpr double most_widths = dim == 2 ? 8 : 4;
        AssertThrow(
          opening.effective_radius <= most_widths * opening.width,
          ExcInput("The well ",
                   name,
                   " is far wider than its cells: with its skin it acts as if its radius were ",
                   std::lround(opening.effective_radius / opening.width),
                   " times the diameter of cell ",
                   opening.global_cell,
                   ". Give the cells around it a higher K instead."));
        openings.push_back(opening);
      }
    first_openings.push_back(openings.size());
    surroundings.push_back(gather_surroundings(method, path.intervals, sites));
  }

  template <int dim>
  std::vector<std::pair<Index, double>>
  Completions<dim>::nearest(const Index                  well,
                            const Point<dim>            &point,
                            const std::array<double, 2> &distances) const
  {
    double least = HUGE_VAL;
    for (Index o = first_openings[well]; o < first_openings[well + 1]; ++o)
      least = std::min(least, openings[o].way_to(point).norm());
    // Openings that share a well on a face lie within this many of its radii.
    constexpr double                      tie = 0.01;
    std::vector<std::pair<Index, double>> found;
    for (Index o = first_openings[well]; o < first_openings[well + 1]; ++o)
      if (const Opening &opening = openings[o];
          opening.way_to(point).norm() <= least + tie * opening.well_radius)
        {
          const double distance = (opening.map * opening.way_to(point)).norm() / opening.width;
          found.emplace_back(
            o, std::clamp((distances[1] - distance) / (distances[1] - distances[0]), 0., 1.));
        }
    std::vector<std::pair<Index, double>> weights;
    for (const auto &[o, weight] : found)
      if (weight > 0)
        weights.emplace_back(o, weight / double(found.size()));
    return weights;
  }

  template <int dim>
  std::vector<std::vector<std::pair<Index, double>>>
  Completions<dim>::find_targets() const
  {
    // From two cells on, the method has the effect of one well on another to about 1% of its own.
    constexpr std::array<double, 2>                    distances = {0.8, 1.3};
    std::vector<std::vector<std::pair<Index, double>>> targets(openings.size());
    for (Index well = 0; well < surroundings.size(); ++well)
      {
        std::vector<Point<dim>> middles;
        double                  reach = 0;
        for (Index o = first_openings[well]; o < first_openings[well + 1]; ++o)
          {
            middles.push_back(openings[o].middle);
            reach = std::max(reach,
                             openings[o].span + distances[1] * openings[o].width *
                                                  dealii::invert(openings[o].map).norm());
          }
        dealii::BoundingBox<dim> box(middles);
        box.extend(reach);
        for (Index t = 0; t < openings.size(); ++t)
          if (openings[t].well != well && !openings[t].has_given_index &&
              box.point_inside(openings[t].middle))
            for (const auto &[o, weight] : nearest(well, openings[t].middle, distances))
              targets[o].emplace_back(t, weight);
      }
    return targets;
  }

  template <int dim>
  void
  Completions<dim>::complete(const Index                                  number,
                             const std::vector<std::pair<Index, double>> &targets,
                             Findings                                    &findings) const
  {
    const Opening           &opening  = openings[number];
    const Surroundings<dim> &rock     = *surroundings[opening.well];
    const OpenInterval<dim> &interval = rock.intervals[opening.interval];
    if (interval.index)
      {
        double length = 0;
        for (Index o = first_openings[opening.well]; o < first_openings[opening.well + 1]; ++o)
          length += openings[o].interval == opening.interval ? openings[o].length : 0;
        findings.contacts.push_back({number,
                                     opening.global_cell,
                                     opening.middle,
                                     length / (*interval.index * opening.length)});
        return;
      }
    const NearField<dim> field(rock, opening);
    // A well that reaches a Dirichlet side, or fills its compartment, has no outlets with a
    // positive drop.
    constexpr double floor = 0.1 * least_drop;
    for (const auto &[cell, point, share, drop] : field.outlets)
      {
        findings.contacts.push_back({number,
                                     rock.names[cell],
                                     point,
                                     std::max(drop, floor) / share * opening.resistance_per_skin});
        if (drop < floor)
          findings.doubts.push_back({number, WellDoubt::too_wide, share * (floor - drop)});
      }
    if (field.unresolved > 0)
      findings.doubts.push_back({number, WellDoubt::near_planes, field.unresolved});
    if (!interval.cell)
      for (const auto &[cell, skin] : mirroring_cells(rock, opening))
        findings.mirrors.push_back({number, cell, skin});
    for (const auto &[t, weight] : targets)
      findings.couplings.push_back(
        {number,
         t,
         weight * opening.resistance_per_skin *
           field.missed({openings[t].middle, openings[t].inside, openings[t].half_way, true})});
  }

  template <int dim>
  double
  Completions<dim>::cone_at(const Point<dim> &point, const std::vector<double> &flows) const
  {
    // The linear functions miss more than a well's port does, so this reaches farther than a
    // coupling.
    constexpr std::array<double, 2> distances = {1.1, 1.45};
    const std::lock_guard           lock(fields_mutex);
    double                          sum = 0;
    for (Index well = 0; well < surroundings.size(); ++well)
      for (const auto &[o, weight] : nearest(well, point, distances))
        if (openings[o].rank == own_rank && flows[o] != 0)
          sum += weight * flows[o] * openings[o].resistance_per_skin *
                 fields.try_emplace(o, *surroundings[well], openings[o])
                   .first->second.missed({point, point, {}, false});
    return sum;
  }

  template class Completions<2>;
  template class Completions<3>;
} // namespace MFD::internal
