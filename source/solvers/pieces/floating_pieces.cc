#include "floating_pieces.h"

#include <mfdeal/grid/distribution.h>

#include "grid/connected_labels.h"

namespace MFD::internal
{
  namespace
  {
    /// The sources of a cell less its given outflow, by one quadrature.
    template <int dim>
    class Inflow
    {
    public:
      explicit Inflow(const Accuracy accuracy)
        : in_cell(accuracy)
        , on_face(accuracy)
      {
      }

      /// The net inflow, and the sum of the absolute values of its parts.
      std::pair<double, double>
      operator()(const Problem<dim>      &problem,
                 const CellAccessor<dim> &cell,
                 const ClosedFaces       &closed)
      {
        double net = cell.measure() * problem.source.average(cell, in_cell), gross = std::abs(net);
        check_finite(net, "source", cell);
        for_each_flux_face(
          cell.mesh(),
          problem,
          cell.index(),
          [&](const Index f, const auto &condition) {
            for (const auto &[point, weight] : on_face.reinit(cell.mesh(), f))
              {
                const double outflow =
                  weight * Outflow(condition, fine_cell_at(cell.mesh(), f), point).given;
                net -= outflow;
                gross += std::abs(outflow);
              }
          },
          closed);
        return {net, gross};
      }

    private:
      CellQuadrature<dim> in_cell;
      FaceQuadrature<dim> on_face;
    };
  } // namespace

  template <int dim>
  void
  FloatingPieces<dim>::update(const Problem<dim> &problem, Seals<dim> &seals)
  {
    shifts.clear();
    volumes.clear();
    const bool may_cut_off = problem.allows_cut_off_pieces || seals.exist();
    if (may_cut_off)
      seals.cut_off([](Index) { return false; });
    exclusions         = {};
    bool all_are_fixed = problem.condition(dealii::numbers::invalid_boundary_id).is_dirichlet;
    for (const auto &[id, condition] : problem.boundary_conditions)
      all_are_fixed = all_are_fixed && condition.is_dirichlet;
    const bool is_driven = problem.mean_gradient != Tensor<1, dim>();
    AssertThrow(!is_driven ||
                  (!mesh.periods().empty() && std::isfinite(problem.mean_gradient.norm())),
                ExcInput("A mean gradient must be finite, and needs a periodic mesh."));
    if (all_are_fixed && !seals.exist() && mesh.periods().empty())
      return;

    if (!std::exchange(has_pieces, true))
      {
        find_pieces(seals);
        join_along_wells(problem.wells.size());
      }
    const bool is_any_tied = find_floating(problem, seals);
    AssertThrow(!is_driven || !is_any_tied,
                ExcInput("With a mean gradient u is not periodic, so nothing may fix its level: no "
                         "reaction, storage or well's u, and no Dirichlet or Robin condition. Give "
                         "the other sides a Neumann condition."));
    if (may_cut_off)
      cut_off(problem, is_any_tied, seals);
    if (volumes.empty())
      return;
    AssertThrow(problem.advection.is_zero(),
                ExcInput("With advection, each piece of the mesh needs a Dirichlet or Robin "
                         "condition or a reaction; that of cell ",
                         volumes.begin()->first,
                         " has none."));
    balance(problem, seals.closed_faces());
  }

  template <int dim>
  void
  FloatingPieces<dim>::find_pieces(const Seals<dim> &seals)
  {
    if (!seals.exist())
      {
        pieces = MFD::find_pieces(mesh, through_vertices);
        return;
      }
    for (Index c = 0; c < mesh.n_cells(); ++c)
      pieces.push_back(mesh.global_index(c));
    pieces = spread_least_labels(
      mesh,
      false,
      [&](const Index f) { return !seals.is_closed(f) && !is_degenerate(mesh, f); },
      std::move(pieces));
  }

  template <int dim>
  void
  FloatingPieces<dim>::join_along_wells(const Index n_wells)
  {
    if (n_wells == 0)
      return;
    std::vector<std::pair<Index, GlobalIndex>> links(well_cells.size());
    std::transform(well_cells.begin(), well_cells.end(), links.begin(), [&](const auto &entry) {
      return std::pair(entry.first, pieces[entry.second]);
    });
    sort_unique(links);
    links = all_gather(links, mesh.communicator());

    std::map<GlobalIndex, GlobalIndex> lowest;
    well_pieces.assign(n_wells, GlobalIndex(-1));
    for (bool has_changed = true; std::exchange(has_changed, false);)
      for (const auto &[well, piece] : links)
        {
          GlobalIndex &own = lowest.emplace(piece, piece).first->second;
          has_changed      = has_changed || own != well_pieces[well];
          own = well_pieces[well] = std::min(own, well_pieces[well]);
        }
    for (GlobalIndex &piece : pieces)
      if (const auto found = lowest.find(piece); found != lowest.end())
        piece = found->second;
  }

  /// Where no piece is tied, those with data remain pure Neumann problems. So do all with a well.
  template <int dim>
  void
  FloatingPieces<dim>::cut_off(const Problem<dim> &problem,
                               const bool          is_any_tied,
                               Seals<dim>         &seals)
  {
    std::map<GlobalIndex, double> flows;
    collectively(mesh.communicator(), [&] {
      Inflow<dim> inflow(Accuracy::fast);
      for (const auto &cell : mesh.active_cell_iterators())
        if (const GlobalIndex piece = pieces[cell.index()]; volumes.count(piece) > 0)
          flows[piece] += inflow(problem, cell, seals.closed_faces()).second;
    });
    sum_by_key(flows, mesh.communicator());
    for (const auto &[piece, flow] : flows)
      if (!contains(well_pieces, piece) &&
          (is_any_tied || (flow == 0 && problem.mean_gradient == Tensor<1, dim>())))
        {
          volumes.erase(piece);
          ++exclusions.n_cut_off_pieces;
          exclusions.ignored_flow += flow;
        }
    seals.cut_off([&](const Index c) { return flows.count(pieces[c]) > volumes.count(pieces[c]); });
    const auto count = [&](const CellStatus status) {
      const auto &all = seals.statuses();
      return GlobalIndex(
        global_sum(std::count(all.begin(), all.end(), status), mesh.communicator()));
    };
    exclusions.n_inactive_cells = count(CellStatus::inactive);
    exclusions.n_cut_off_cells  = count(CellStatus::cut_off);
  }

  /// Returns whether there is also a piece that does not float.
  template <int dim>
  bool
  FloatingPieces<dim>::find_floating(const Problem<dim> &problem, const Seals<dim> &seals)
  {
    std::map<GlobalIndex, double> ties;
    collectively(mesh.communicator(), [&] {
      CellQuadrature<dim> in_cell;
      FaceQuadrature<dim> on_face;
      for_each_dirichlet_face(
        mesh, problem, seals.closed_faces(), [&](const Index f, const auto &) {
          ties[pieces[mesh.face_cells(f)[0]]] = 1;
        });
      for (Index c = 0; c < mesh.n_cells(); ++c)
        if (seals.is_active(c) && ties[pieces[c]] == 0)
          {
            double &tie = ties[pieces[c]];
            volumes[pieces[c]] += mesh.measure(c);
            tie = std::abs(problem.reaction.average({mesh, c}, in_cell));
            if (problem.transient)
              tie += problem.transient->storage.average({mesh, c}, in_cell);
            for_each_flux_face(
              mesh,
              problem,
              c,
              [&](const Index f, const auto &condition) {
                for (const auto &[point, weight] : on_face.reinit(mesh, f))
                  tie += Outflow(condition, fine_cell_at(mesh, f), point).transfer;
              },
              seals.closed_faces());
          }
    });
    auto piece_of_well = well_pieces.begin();
    for (const auto &[name, well] : problem.wells)
      ties[*piece_of_well++] += well.control.is_rate ? 0 : 1;
    sum_by_key(ties, mesh.communicator());
    sum_by_key(volumes, mesh.communicator());
    for (const auto &[piece, tie] : ties)
      if (tie != 0)
        volumes.erase(piece);
    return volumes.size() < ties.size();
  }

  template <int dim>
  void
  FloatingPieces<dim>::balance(const Problem<dim> &problem, const ClosedFaces &closed)
  {
    // Two quadratures tell how much of an imbalance may be the quadrature's own.
    std::map<GlobalIndex, double> imbalances, allowances;
    inflows.resize(mesh.n_cells());
    collectively(mesh.communicator(), [&] {
      Inflow<dim> fast(Accuracy::fast), accurate(Accuracy::accurate);
      for (const auto &cell : mesh.active_cell_iterators())
        if (const GlobalIndex piece = pieces[cell.index()]; volumes.count(piece) > 0)
          {
            const double rough = inflows[cell.index()] = fast(problem, cell, closed).first;
            const auto [net, gross]                    = accurate(problem, cell, closed);
            shifts[piece] -= rough / volumes[piece];
            imbalances[piece] += net;
            allowances[piece] += std::abs(net - rough) + 1e-6 * gross;
          }
    });
    for (auto *sums : {&shifts, &imbalances, &allowances})
      sum_by_key(*sums, mesh.communicator());
    std::map<GlobalIndex, std::vector<std::string>> names;
    auto                                            piece_of_well = well_pieces.begin();
    for (const auto &[name, well] : problem.wells)
      if (const GlobalIndex piece = *piece_of_well++; volumes.count(piece) > 0)
        {
          names[piece].push_back(name);
          shifts[piece] -= well.control.value / volumes[piece];
          imbalances[piece] += well.control.value;
          allowances[piece] += 1e-6 * std::abs(well.control.value);
        }
    for (const auto &[piece, wells] : names)
      AssertThrow(
        std::abs(imbalances[piece]) <= allowances[piece],
        ExcInput(
          "The rates of the wells (",
          join(wells),
          ") cannot balance: their part of the model is closed, and all that enters it sums to ",
          imbalances[piece],
          ". Give u in a well or on a side, or solve in time."));
    for (const auto &[piece, imbalance] : imbalances)
      AssertThrow(std::abs(imbalance) <= allowances[piece],
                  ExcInput("The pure Neumann problem on the piece with cell ",
                           piece,
                           " has no solution: the sources less the outflow leave an imbalance of ",
                           imbalance,
                           "."));
  }

  template <int dim>
  void
  FloatingPieces<dim>::remove_means(Solution<dim>              &solution,
                                    const FaceModes<dim> *const modes) const
  {
    if (volumes.empty())
      return;
    std::map<GlobalIndex, double> means;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      if (const auto volume = volumes.find(pieces[c]); volume != volumes.end())
        means[pieces[c]] += solution.values[c] * mesh.measure(c) / volume->second;
    sum_by_key(means, mesh.communicator());

    auto piece_of_well = well_pieces.begin();
    for (auto &[name, state] : solution.wells)
      if (const auto mean = means.find(*piece_of_well++); mean != means.end())
        state.u -= mean->second;

    const std::vector<double> unshifted = solution.vertex_values;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      if (const auto mean = means.find(pieces[c]); mean != means.end())
        {
          solution.values[c] -= mean->second;
          for (const Index f : mesh.cell_faces(c))
            if (modes != nullptr && modes->n_modes(f) > 0 && c <= mesh.neighbor(c, f))
              solution.face_values[modes->first(f)] -= mean->second;
          if (!unshifted.empty())
            for_each_fine_cell(mesh, c, [&](const Index part) {
              for (const Index v : mesh.finest().cell_vertices(part))
                solution.vertex_values[v] = unshifted[v] - mean->second;
            });
        }
  }

  template class FloatingPieces<2>;
  template class FloatingPieces<3>;
} // namespace MFD::internal
