#pragma once

#include <mfdeal/numerics/solution.h>
#include <mfdeal/solvers/problem.h>

#include "lac/matrices/sparse_rows.h"

namespace MFD::internal
{
  /**
   * The flow of a mixed solution as a directed graph. Its nodes are the cells, numbered as
   * Space::cells, and the bores of the wells, which hold no water and follow the cells of the last
   * rank. Links join them through faces, perforations and connections. Everything is collective.
   */
  template <int dim>
  class FlowGraph
  {
  public:
    /// A flow between an owned node and another.
    struct Link
    {
      /// The other's local number, and the face between them or invalid_index.
      Index node, face;

      /// From the other; negative if it goes there.
      double inflow;
    };

    /// A flow between an owned node and the outside.
    struct Opening
    {
      /// Its number as an end, and the boundary face or invalid_index.
      Index  end, face;
      double inflow;
    };

    /// On the cells that carry the face fluxes of the @p flow, which are the fine ones if it has a
    /// fine solution. It still needs balance().
    FlowGraph(const Mesh<dim>              &mesh,
              const Problem<dim>           &problem,
              const Solution<dim>          &flow,
              const ScalarCoefficient<dim> &porosity);

    /// Scales the outflows of each node so that they equal its inflows, which the flow's solver
    /// ensures only to its tolerance.
    void
    balance();

    /// Cuts all flows of the nodes that lie on no way from an inlet to an outlet, or whose flows
    /// are the solver's error.
    void
    isolate_stagnant_nodes();

    /// The sum of the flows into an owned @p node, or with the @p direction -1 of those out of it.
    double
    flow_through(Index node, double direction = 1) const;

    /// The owned nodes. The cells come first.
    Index
    n_nodes() const
    {
      return layout->locally_owned_size();
    }

    /// Whether an owned or ghost @p node is no cell.
    bool
    is_bore(const Index node) const
    {
      return layout->local_to_global(node) >= mesh.n_global_cells();
    }

    /// The end that stands for the sources. Those of the #sides and then the #wells precede it.
    Index
    end_of_sources() const
    {
      return sides.size() + wells.size();
    }

    const Mesh<dim>         &mesh;
    Layout                   layout;
    std::vector<BoundaryId>  sides;
    std::vector<std::string> wells;

    /// By owned node. Each inner face has a link, with or without a flow.
    Lists<Link>    links;
    Lists<Opening> openings;

    /// By owned node; zero in bores and in cells that took no part in the flow.
    std::vector<double> pore_volumes;

  private:
    /// A flow between any two nodes, by their global numbers, which all ranks know.
    struct FarLink
    {
      DoFIndex from, to;
      double   flow;
    };

    std::vector<FarLink>
    list_far_links(const Problem<dim>  &problem,
                   const Solution<dim> &flow,
                   DoFIndex             first_cell,
                   DoFIndex             first_bore) const;
    void
    read_pore_volumes(const Solution<dim> &flow, const ScalarCoefficient<dim> &porosity);
    void
    find_noise();

    /// Marks the nodes that the water of the inlets reaches, or with the @p direction -1 those
    /// from which it reaches an outlet.
    Vector
    reached_nodes(double direction) const;

    /// By owned node, whether all its flows are as small as the solver's error.
    std::vector<char> is_still;
  };
} // namespace MFD::internal
