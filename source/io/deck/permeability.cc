#include "permeability.h"

#include "grid/corner_point/cell_axes.h"
#include "solvers/pieces/seals.h"

namespace MFD::internal
{
  namespace
  {
    /// Whether a zero of K along @p axis closes both sides of a cell across its logical direction
    /// @p d without a seal. They must be normal to a coordinate for that.
    bool
    closes_by_itself(const std::array<Tensor<1, 3>, 8> &corners,
                     const unsigned int                 d,
                     const Tensor<1, 3>                &axis)
    {
      for (unsigned int corner = 0; corner < 8; ++corner)
        if (corners[corner] * axis != corners[corner & (1U << d)] * axis)
          return false;
      return is_coordinate_axis(axis);
    }

    /// Whether the K along the layer of a cell can carry far more across its uneven top and bottom
    /// than the K across it, which holds along their mean @p normal.
    bool
    may_leak(const std::array<Tensor<1, 3>, 8> &corners,
             const Tensor<1, 3>                &normal,
             const std::array<double, 3>       &values)
    {
      // On Reek this share of the K along the layer, times the mean squared tilt, passed. On
      // smoothly folded layers it was less.
      constexpr double leaking_share = 0.1;
      double           squared_tilt  = 0;
      for (unsigned int corner = 0; corner < 8; ++corner)
        if (const Tensor<1, 3> area = dealii::cross_product_3d(
              corners[corner ^ 1U] - corners[corner], corners[corner ^ 2U] - corners[corner]);
            area.norm_square() > 0)
          squared_tilt +=
            dealii::cross_product_3d(area, normal).norm_square() / area.norm_square() / 8;
      return values[2] > 0 &&
             leaking_share * squared_tilt * std::max(values[0], values[1]) > values[2];
    }

    /// Whether @p K differs notably from the diagonal tensor of these @p values.
    bool
    is_turned(const SymmetricTensor<2, 3> &K, const std::array<double, 3> &values)
    {
      constexpr double notable_share = 0.01;
      for (unsigned int d = 0; d < 3; ++d)
        if (std::abs(K[d][d] - values[d]) > notable_share * values[d])
          return true;
      return false;
    }
  } // namespace

  SymmetricTensor<2, 3>
  tensor_along(const Tensor<2, 3> &axes, std::array<double, 3> values)
  {
    const double trace = values[0] + values[1] + values[2];
    for (unsigned int d = 0; d < 3; ++d)
      if (!is_coordinate_axis(axes[d]))
        values[d] = std::max(values[d], stand_in_for_zero * trace);
    if (values[0] == values[1] && values[1] == values[2])
      return values[0] * dealii::unit_symmetric_tensor<3>();
    SymmetricTensor<2, 3> K;
    for (unsigned int d = 0; d < 3; ++d)
      K += values[d] * dealii::symmetrize(dealii::outer_product(axes[d], axes[d]));
    return K;
  }

  std::function<std::array<double, 3>(Index)>
  principal_values(const Deck &deck)
  {
    if (!deck.has("PERMX"))
      return [](Index) { return std::array{1., 1., 1.}; };
    return [x   = deck.values("PERMX"),
            y   = deck.values("PERMY"),
            z   = deck.values("PERMZ"),
            net = deck.values("NTG")](const Index c) {
      return std::array{x(c) * net(c), y(c) * net(c), z(c)};
    };
  }

  void
  orient_rock(Deck &deck, const std::vector<Index> &cells, Reservoir &reservoir)
  {
    const CornerPointGrid &grid      = reservoir.grid;
    const auto             values_of = principal_values(deck);
    const Tensor<2, 3>     upright   = dealii::unit_symmetric_tensor<3>();
    Index                  n_leaking = 0;
    for (const Index c : cells)
      {
        const auto                  corners = corners_of(grid, c);
        const Tensor<2, 3>          axes    = layer_axes(corners);
        const std::array<double, 3> values  = values_of(c);
        n_leaking += may_leak(corners, axes[2], values);
        if (axes[0][1] != 0 || axes[2][0] != 0 || axes[2][1] != 0)
          {
            reservoir.layer_directions.resize(grid.n_cells(), {upright[0], upright[2]});
            reservoir.layer_directions[c] = {axes[0], axes[2]};
            reservoir.n_turned_cells += is_turned(tensor_along(axes, values), values);
          }
        for (unsigned int d = 0; d < 3 && values != std::array{0., 0., 0.}; ++d)
          if (values[d] == 0 && !closes_by_itself(corners, d, axes[d]))
            {
              reservoir.links.is_closed[d].resize(grid.n_cells());
              reservoir.links.is_closed[d][c] = true;
            }
      }
    if (n_leaking > 0)
      deck.notes.push_back(
        concatenate("Warning: ",
                    n_leaking,
                    " cells are too uneven for their small PERMZ, so PERMX may carry flow across "
                    "them. PERMZ 0 or MULTZ makes a tight barrier."));
  }
} // namespace MFD::internal
