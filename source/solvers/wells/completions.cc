#include "completions.h"

namespace MFD::internal
{
  template <int dim>
  Completions<dim>::Completions(const Discretization<dim> &method)
  {
    MPI_Comm communicator = method.mesh.communicator();
    for (const auto &[name, well] : method.problem.wells)
      open_well(method, name, well);
    Findings findings;
    collectively(communicator, [&] {
      for (Index o = 0; o < openings.size(); ++o)
        if (openings[o].rank == this_rank(communicator))
          complete(o, findings);
    });
    contacts = all_gather(findings.contacts, communicator);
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
        own.push_back({sites.back(), Index(surroundings.size()), this_rank(mesh.communicator())});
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
  void
  Completions<dim>::complete(const Index number, Findings &findings) const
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
      findings.contacts.push_back({number,
                                   rock.names[cell],
                                   point,
                                   std::max(drop, floor) / share * opening.resistance_per_skin});
  }

  template class Completions<2>;
  template class Completions<3>;
} // namespace MFD::internal
