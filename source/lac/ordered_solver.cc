#include "ordered_solver.h"

#include <mfdeal/base/lists.h>

#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/strong_components.hpp>

#include "base/communication.h"
#include "trilinos.h"

namespace MFD::internal
{
  namespace
  {
    SparseRows
    identity_less_weights(const Layout &layout, const OrderedSolver::RowLister &list_row)
    {
      SparseRows::Arrays                 arrays;
      std::vector<OrderedSolver::Weight> weights;
      for (Index row = 0; row < layout->locally_owned_size(); ++row)
        {
          weights = {{row, -1.}};
          list_row(row, weights);
          std::sort(weights.begin(), weights.end());
          for (Index k = 0; k < weights.size(); ++k)
            if (const auto [column, weight] = weights[k]; k > 0 && column == weights[k - 1].first)
              arrays.entries.back() -= weight;
            else
              {
                arrays.columns.push_back(int(column));
                arrays.entries.push_back(-weight);
              }
          arrays.offsets.push_back(int(arrays.columns.size()));
        }
      return {layout, std::move(arrays)};
    }

    /// The owned rows by strongly connected component. Each reads only from itself and from earlier
    /// ones, as Tarjan's method finds them.
    Lists<>
    components_from_upstream(const SparseRows &matrix)
    {
      std::vector<std::pair<Index, Index>> edges;
      for (int row = 0; row < matrix.n_rows; ++row)
        for (int k = matrix.offsets[row]; k < matrix.offsets[row + 1]; ++k)
          if (matrix.columns[k] < matrix.n_rows && matrix.columns[k] != row)
            edges.emplace_back(row, matrix.columns[k]);
      const boost::compressed_sparse_row_graph<> graph(
        boost::edges_are_sorted, edges.begin(), edges.end(), matrix.n_rows);
      std::vector<Index> labels(matrix.n_rows);
      const auto         label_of =
        boost::make_iterator_property_map(labels.begin(), boost::get(boost::vertex_index, graph));
      return group(labels.empty() ? 0 : boost::strong_components(graph, label_of),
                   [&](const auto &add) {
                     for (Index row = 0; row < labels.size(); ++row)
                       add(labels[row], row);
                   });
    }
  } // namespace

  OrderedSolver::OrderedSolver(const Layout &layout, const RowLister &list_row)
    : matrix(identity_less_weights(layout, list_row))
  {
    collectively(matrix.communicator(), [&] { find_order(); });
  }

  void
  OrderedSolver::find_order()
  {
    Lists<>            components = components_from_upstream(matrix);
    std::vector<Index> places(matrix.n_columns, invalid_index);
    for (Index k = 0; k < components.entries.size(); ++k)
      places[components.entries[k]] = k;
    std::vector<SparseCholesky::Entry> entries;
    for (Index i = 0; i < components.size(); ++i)
      {
        const Index begin = components.offsets[i], end = components.offsets[i + 1];
        entries.clear();
        for (const Index row : components[i])
          for (int k = matrix.offsets[row]; k < matrix.offsets[row + 1]; ++k)
            if (const Index place = places[matrix.columns[k]]; place >= begin && place < end)
              entries.push_back({places[row] - begin, place - begin, matrix.entries[k]});
        if (entries.size() > 1 || entries[0].value != 1)
          cycles.push_back({begin, end, SparseLU(end - begin, entries)});
      }
    order = std::move(components.entries);
  }

  void
  OrderedSolver::sweep(const std::vector<double> &b, double *const x) const
  {
    const auto residual = [&](const Index row) {
      return b[row] - matrix.product(matrix.offsets[row], matrix.offsets[row + 1], x);
    };
    std::fill_n(x, matrix.n_rows, 0.); // so that a residual has only what is upstream
    std::vector<double> values;
    auto                cycle = cycles.begin();
    for (Index k = 0; k < order.size();)
      if (cycle == cycles.end() || k < cycle->begin)
        {
          x[order[k]] = residual(order[k]);
          ++k;
        }
      else
        {
          values.clear();
          for (Index place = k; place < cycle->end; ++place)
            values.push_back(residual(order[place]));
          (cycle++)->factors.solve(values.data());
          for (const double value : values)
            x[order[k++]] = value;
        }
  }

  void
  OrderedSolver::solve(const std::vector<double> &b, Vector &x, const double scale)
  {
    // A path may cross between ranks this often, or a cycle through them must lose a quarter.
    constexpr unsigned int most_sweeps = 128;
    constexpr double       rounding    = 1e-14;
    x.reinit(matrix.layout);
    double *const ghosts = x.begin() + matrix.n_rows;
    for (unsigned int n = 0; n < most_sweeps && !whole_inverse; ++n)
      {
        sweep(b, x.begin());
        const std::vector<double> before(ghosts, x.begin() + matrix.n_columns);
        update_ghosts(x);
        const bool is_settled =
          std::equal(before.begin(), before.end(), ghosts, [&](const double old, const double now) {
            return std::abs(now - old) <= rounding * std::max(std::abs(now), scale);
          });
        if (!on_any_rank(!is_settled, matrix.communicator()))
          return;
      }
    if (!whole_inverse)
      whole_inverse = factorization(matrix);
    whole_inverse(b.data(), x.begin());
    update_ghosts(x);
  }
} // namespace MFD::internal
