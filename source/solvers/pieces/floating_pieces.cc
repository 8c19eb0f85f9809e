#include "floating_pieces.h"

#include <mfdeal/grid/distribution.h>

#include "base/disjoint_sets.h"
#include "grid/connected_labels.h"

namespace MFD::internal
{
  namespace
  {
    /// The share of the given flows by which they may fail to balance, beyond the error of the
    /// quadrature. It lets rates with seven digits pass.
    constexpr double imbalance_tolerance = 1e-6;

    /// The sum of what the @p terms feed into a @p cell.
    template <int dim>
    typename Connectivity<dim>::GivenFlow
    given_flow(const Connectivity<dim>                 &terms,
               const Index                              cell,
               typename Connectivity<dim>::Quadratures &quadratures)
    {
      typename Connectivity<dim>::GivenFlow sum;
      for (const auto &flow_into : terms.given_flows)
        {
          const auto [net, gross] = flow_into(cell, quadratures);
          sum                     = {sum.net + net, sum.gross + gross};
        }
      return sum;
    }
  } // namespace

  template <int dim>
  void
  FloatingPieces<dim>::update(const Problem<dim>      &problem,
                              const Connectivity<dim> &terms,
                              Seals<dim>              &seals)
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

    std::vector<std::string> names_now;
    for (const auto &junction : terms.junctions)
      names_now.push_back(junction.name);
    if (std::exchange(junction_names, names_now) != names_now)
      {
        pieces.clear();
        junction_pieces.clear();
        find_pieces(seals);
        join_pieces(terms.junctions);
      }
    const bool is_any_fixed = find_floating(problem, terms, seals);
    AssertThrow(!is_driven || !is_any_fixed,
                ExcInput("With a mean gradient u is not periodic, so nothing may fix its level: no "
                         "reaction, storage or well's u, and no Dirichlet or Robin condition. Give "
                         "the other sides a Neumann condition."));
    if (may_cut_off)
      cut_off(terms, is_driven, is_any_fixed, seals);
    if (volumes.empty())
      return;
    AssertThrow(problem.advection.is_zero(),
                ExcInput("With advection, each piece of the mesh needs a Dirichlet or Robin "
                         "condition or a reaction; that of cell ",
                         volumes.begin()->first,
                         " has none."));
    balance(terms);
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
  FloatingPieces<dim>::join_pieces(const Junctions &junctions)
  {
    if (junctions.empty())
      return;
    std::vector<std::pair<GlobalIndex, Index>> links;
    for (Index j = 0; j < junctions.size(); ++j)
      for (const Index c : junctions[j].cells)
        links.emplace_back(pieces[c], j);
    sort_unique(links);
    links = all_gather(links, mesh.communicator());
    sort_unique(links);

    // The links are sorted by piece, so the first that a group of junctions has names its least.
    DisjointSets sets(junctions.size());
    for (Index k = 1; k < links.size(); ++k)
      if (links[k].first == links[k - 1].first)
        sets.join(links[k].second, links[k - 1].second);
    const std::vector<Index>           groups = sets.labels();
    std::map<Index, GlobalIndex>       least;
    std::map<GlobalIndex, GlobalIndex> new_labels;
    junction_pieces.resize(junctions.size());
    for (const auto &[piece, j] : links)
      new_labels[piece] = junction_pieces[j] = least.emplace(groups[j], piece).first->second;
    for (GlobalIndex &piece : pieces)
      if (const auto found = new_labels.find(piece); found != new_labels.end())
        piece = found->second;
  }

  /// Cuts off the floating pieces. Two kinds stay: a piece with a well; and, if no piece has a
  /// fixed level, one with a source, a given flux or a mean gradient.
  template <int dim>
  void
  FloatingPieces<dim>::cut_off(const Connectivity<dim> &terms,
                               const bool               is_driven,
                               const bool               is_any_fixed,
                               Seals<dim>              &seals)
  {
    std::map<GlobalIndex, double> flows;
    collectively(mesh.communicator(), [&] {
      typename Connectivity<dim>::Quadratures fast;
      for (Index c = 0; c < mesh.n_cells(); ++c)
        if (volumes.count(pieces[c]) > 0)
          flows[pieces[c]] += given_flow(terms, c, fast).gross;
    });
    sum_by_key(flows, mesh.communicator());
    for (Index j = 0; j < junction_pieces.size(); ++j)
      if (terms.junctions[j].inflow)
        flows.erase(junction_pieces[j]);
    for (const auto &[piece, flow] : flows)
      if (is_any_fixed || (flow == 0 && !is_driven))
        {
          volumes.erase(piece);
          ++exclusions.n_cut_off_pieces;
          exclusions.ignored_flow += flow;
        }
    seals.cut_off([&](const Index c) { return flows.count(pieces[c]) > volumes.count(pieces[c]); });
  }

  /// Sets the #volumes. Returns whether there is also a piece that does not float.
  template <int dim>
  bool
  FloatingPieces<dim>::find_floating(const Problem<dim>      &problem,
                                     const Connectivity<dim> &terms,
                                     const Seals<dim>        &seals)
  {
    // An entry for each piece, which is positive if its level is fixed.
    std::map<GlobalIndex, double> fixings;
    for (Index j = 0; j < junction_pieces.size(); ++j)
      fixings[junction_pieces[j]] += terms.junctions[j].fixes_level ? 1 : 0;
    collectively(mesh.communicator(), [&] {
      typename Connectivity<dim>::Quadratures fast;
      for_each_dirichlet_face(
        mesh, problem, seals.closed_faces(), [&](const Index f, const auto &) {
          fixings[pieces[mesh.face_cells(f)[0]]] = 1;
        });
      for (Index c = 0; c < mesh.n_cells(); ++c)
        if (seals.is_active(c) && fixings[pieces[c]] == 0)
          {
            volumes[pieces[c]] += mesh.measure(c);
            for (const auto &fixes_level : terms.level_tests)
              fixings[pieces[c]] += fixes_level(c, fast) ? 1 : 0;
          }
    });
    sum_by_key(fixings, mesh.communicator());
    sum_by_key(volumes, mesh.communicator());
    for (const auto &[piece, count] : fixings)
      if (count > 0)
        volumes.erase(piece);
    return volumes.size() < fixings.size();
  }

  /// Sets the #shifts, and throws if the given flows of a floating piece do not balance.
  template <int dim>
  void
  FloatingPieces<dim>::balance(const Connectivity<dim> &terms)
  {
    // Two quadratures tell how much of an imbalance may be the quadrature's own.
    std::map<GlobalIndex, double> imbalances, allowances;
    inflows.resize(mesh.n_cells());
    collectively(mesh.communicator(), [&] {
      typename Connectivity<dim>::Quadratures own{data_quadrature<CellQuadrature<dim>>(degree),
                                                  data_quadrature<FaceQuadrature<dim>>(degree)},
        accurate{norm_quadrature<CellQuadrature<dim>>(degree),
                 norm_quadrature<FaceQuadrature<dim>>(degree)};
      for (Index c = 0; c < mesh.n_cells(); ++c)
        if (const GlobalIndex piece = pieces[c]; volumes.count(piece) > 0)
          {
            const double rough = inflows[c] = given_flow(terms, c, own).net;
            const auto [net, gross]         = given_flow(terms, c, accurate);
            shifts[piece] -= rough / volumes[piece];
            imbalances[piece] += net;
            allowances[piece] += std::abs(net - rough) + imbalance_tolerance * gross;
          }
    });
    for (auto *sums : {&shifts, &imbalances, &allowances})
      sum_by_key(*sums, mesh.communicator());
    std::map<GlobalIndex, std::vector<std::string>> names;
    for (Index j = 0; j < junction_pieces.size(); ++j)
      if (const GlobalIndex piece = junction_pieces[j];
          volumes.count(piece) > 0 && terms.junctions[j].inflow)
        {
          const double rate = *terms.junctions[j].inflow;
          names[piece].push_back(terms.junctions[j].name);
          shifts[piece] -= rate / volumes[piece];
          imbalances[piece] += rate;
          allowances[piece] += imbalance_tolerance * std::abs(rate);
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
  std::vector<double>
  FloatingPieces<dim>::shifts_to_zero_mean(const std::vector<double> &values) const
  {
    if (volumes.empty())
      return {};
    std::map<GlobalIndex, double> means;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      if (const auto volume = volumes.find(pieces[c]); volume != volumes.end())
        means[pieces[c]] += values[c] * mesh.measure(c) / volume->second;
    sum_by_key(means, mesh.communicator());
    std::vector<double> result(mesh.n_cells());
    for (Index c = 0; c < mesh.n_cells(); ++c)
      if (const auto mean = means.find(pieces[c]); mean != means.end())
        result[c] = -mean->second;
    return result;
  }

  template <int dim>
  void
  shift_values(const Mesh<dim> &mesh, const std::vector<double> &shifts, Solution<dim> &solution)
  {
    const std::vector<double> unshifted =
      shifts.empty() ? std::vector<double>() : solution.vertex_values;
    for (Index c = 0; c < shifts.size(); ++c)
      {
        solution.values[c] += shifts[c];
        if (!unshifted.empty() && shifts[c] != 0)
          for_each_fine_cell(mesh, c, [&](const Index part) {
            for (const Index v : mesh.finest().cell_vertices(part))
              solution.vertex_values[v] = unshifted[v] + shifts[c];
          });
      }
  }

  template void
  shift_values(const Mesh<2> &, const std::vector<double> &, Solution<2> &);
  template void
  shift_values(const Mesh<3> &, const std::vector<double> &, Solution<3> &);
  template class FloatingPieces<2>;
  template class FloatingPieces<3>;
} // namespace MFD::internal
