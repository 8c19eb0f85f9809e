#include "cell_network.h"

#include "base/huge_pages.h"
#include "base/sharing.h"

namespace MFD::internal
{
  template <int dim>
  CellNetwork::CellNetwork(const Mesh<dim>        &mesh,
                           const CellwiseOperator &faces,
                           const CellwiseTerms    &terms)
    : layout(make_layout(faces.n_cells(), {}, mesh.communicator()))
    , faces(faces)
  {
    resize_large(ends, mesh.n_faces());
    parallel_for(n_cells(), [&](const Index c) {
      faces.for_each_side(c, [&](const CellwiseOperator::Side &side, const double *arms) {
        ends[side.face][side.half != side.dof] = {c, side.conductance, arms};
      });
    });

    const DoFIndex first = layout->local_range().first;
    mesh.shared_faces().exchange(
      [&](const Index f) {
        FarEnd end{invalid_dof, 0, {}};
        faces.for_each_side(
          std::min(mesh.face_cells(f)[0], mesh.face_cells(f)[1]),
          [&](const CellwiseOperator::Side &side, const double *arms) {
            if (side.face != f)
              return;
            end = {first + ends[f][side.half != side.dof].cell, side.conductance, {}};
            std::copy_n(arms, 3 * side.n_modes, end.arms.begin());
          });
        return end;
      },
      [&](const Index f, const FarEnd &end, int) {
        if (end.cell != invalid_dof)
          far_ends.emplace_back(f, end);
      });
    const std::vector<FarLink> far_links = find_links(mesh, terms);

    std::vector<DoFIndex> ghosts;
    for (const auto &[f, end] : far_ends)
      ghosts.push_back(end.cell);
    for (const FarLink &link : far_links)
      ghosts.push_back(link.other);
    ghosts.erase(std::remove_if(ghosts.begin(),
                                ghosts.end(),
                                [&](const DoFIndex cell) {
                                  return cell == invalid_dof || layout->in_local_range(cell);
                                }),
                 ghosts.end());
    sort_unique(ghosts);
    layout = make_layout(n_cells(), ghosts, mesh.communicator());

    for (const auto &[f, end] : far_ends)
      ends[f][ends[f][0].arms != nullptr] = {
        layout->global_to_local(end.cell), end.conductance, end.arms.data()};
    links_of = group(n_cells(), [&](const auto &add) {
      for (Index k = 0; k < far_links.size(); ++k)
        add(far_links[k].cell, k);
    });
    for (const auto &[cell, other, conductance] : far_links)
      links.emplace_back(other == invalid_dof ? invalid_index : layout->global_to_local(other),
                         conductance);
    for (const auto &[dof, conductance] : terms.on_faces)
      {
        face_grounds.resize(faces.is_fixed.size());
        face_grounds[dof] += conductance;
      }
    if (on_any_rank(!terms.on_faces.empty(), mesh.communicator()) &&
        n_ranks(mesh.communicator()) > 1)
      {
        Vector sums(faces.layout);
        std::copy(face_grounds.begin(), face_grounds.end(), sums.begin());
        add_ghosts(sums);
        update_ghosts(sums);
        face_grounds.assign(sums.begin(), sums.begin() + faces.is_fixed.size());
      }
    find_weights();
  }

  /// Takes the cells' own resistances out of the conductances of the @p terms.
  template <int dim>
  std::vector<CellNetwork::FarLink>
  CellNetwork::find_links(const Mesh<dim> &mesh, const CellwiseTerms &terms)
  {
    struct Port
    {
      GlobalIndex name;
      DoFIndex    number;
      double      resistance;
    };
    std::vector<Port> own;
    for (const auto &[cell, other, value] : terms.on_cells)
      if (other)
        own.push_back(
          {mesh.global_index(cell), layout->local_to_global(cell), 1 / faces.conductance_of(cell)});
    std::map<GlobalIndex, Port> ports;
    for (const Port &port : all_gather(own, mesh.communicator()))
      ports[port.name] = port;

    // A stiffer spring than this share of the resistance allows would only cost digits.
    constexpr double     least_share = 1e-3;
    std::vector<FarLink> result;
    for (const auto &[cell, other, value] : terms.on_cells)
      if (const auto port = other ? ports.find(*other) : ports.end();
          value > 0 && (!other || port != ports.end()))
        {
          const double within =
            1 / faces.conductance_of(cell) + (other ? port->second.resistance : 0);
          has_softened_springs = has_softened_springs || 1 - value * within < least_share;
          result.push_back({cell,
                            other ? port->second.number : invalid_dof,
                            value / std::max(1 - value * within, least_share)});
        }

    return result;
  }

  std::vector<std::pair<Index, CellNetwork::Spring>>
  CellNetwork::term_springs() const
  {
    std::vector<std::pair<Index, Spring>> springs;
    for (Index c = 0; c < n_cells(); ++c)
      for (const Index k : links_of[c])
        springs.emplace_back(
          c, Spring{links[k].first, links[k].second, 1, no_arm.data(), no_arm.data()});
    return springs;
  }

  void
  CellNetwork::find_weights()
  {
    resize_large(weights, faces.is_fixed.size());
    parallel_for(n_cells(), [&](const Index c) {
      faces.for_each_side(c, [&](const CellwiseOperator::Side &side, const double *) {
        if (side.half != side.dof || faces.is_fixed[side.dof])
          return;
        const double sum = (ends[side.face][0].conductance + ends[side.face][1].conductance) +
                           (face_grounds.empty() ? 0 : face_grounds[side.dof]);
        std::fill_n(&weights[side.dof], side.n_modes, sum > 0 ? 1 / sum : 0);
      });
    });
  }

  template CellNetwork::CellNetwork(const Mesh<2> &,
                                    const CellwiseOperator &,
                                    const CellwiseTerms &);
  template CellNetwork::CellNetwork(const Mesh<3> &,
                                    const CellwiseOperator &,
                                    const CellwiseTerms &);
} // namespace MFD::internal
