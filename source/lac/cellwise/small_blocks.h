#pragma once

#include <array>

#include "base/vectorize.h"

// The 4 x 4 blocks of a system on the cells. The first unknown of a cell is its value, and the
// others are its slope.
namespace MFD::internal
{
  using Quadruple = std::array<double, 4>;

  /// By columns.
  struct SmallBlock
  {
    [[gnu::always_inline]] Lanes
    column(const unsigned int j) const
    {
      return load_lanes(columns[j].data());
    }

    /// The product with @p x.
    [[gnu::always_inline]] Lanes
    times(const Lanes &x) const
    {
      return (column(0) * x[0] + column(1) * x[1]) + (column(2) * x[2] + column(3) * x[3]);
    }

    /// That of the transpose.
    [[gnu::always_inline]] Lanes
    transposed_times(const Lanes &x) const
    {
      const Lanes a = column(0) * x, b = column(1) * x, c = column(2) * x, d = column(3) * x;
      const Lanes first  = Lanes{a[0], b[0], a[2], b[2]} + Lanes{a[1], b[1], a[3], b[3]},
                  second = Lanes{c[0], d[0], c[2], d[2]} + Lanes{c[1], d[1], c[3], d[3]};
      return Lanes{first[0], first[1], second[0], second[1]} +
             Lanes{first[2], first[3], second[2], second[3]};
    }

    /// Adds @p a times the transpose of @p b.
    [[gnu::always_inline]] void
    add_product(const Lanes &a, const Lanes &b)
    {
      for (unsigned int j = 0; j < 4; ++j)
        store_lanes(column(j) + a * b[j], columns[j].data());
    }

    std::array<Quadruple, 4> columns;
  };

  /// L D L^T of a symmetric SmallBlock that is definite, or would be without rounding.
  class SmallFactors
  {
  public:
    SmallFactors() = default;

    /// Pivots below the rounding of the @p sizes of the diagonal entries are raised to that.
    SmallFactors(SmallBlock block, const Quadruple &sizes)
    {
      constexpr double rounding = 1e-15;
      auto            &a        = block.columns;
      for (unsigned int k = 0, place = 0; k < 4; ++k)
        {
          reciprocals[k] = sizes[k] > 0 ? 1 / std::max(a[k][k], rounding * sizes[k]) : 0;
          for (unsigned int i = k + 1; i < 4; ++i, ++place)
            {
              lower[place] = a[k][i] * reciprocals[k];
              for (unsigned int j = i; j < 4; ++j)
                a[i][j] -= lower[place] * a[k][j];
            }
        }
    }

    explicit SmallFactors(const SmallBlock &block)
      : SmallFactors(
          block,
          {block.columns[0][0], block.columns[1][1], block.columns[2][2], block.columns[3][3]})
    {
    }

    [[gnu::always_inline]] Quadruple
    solve(const Quadruple &b) const
    {
      Quadruple x = forward(b);
      x[3] *= reciprocals[3];
      x[2] = x[2] * reciprocals[2] - lower[5] * x[3];
      x[1] = (x[1] * reciprocals[1] - lower[4] * x[3]) - lower[3] * x[2];
      x[0] = ((x[0] * reciprocals[0] - lower[2] * x[3]) - lower[1] * x[2]) - lower[0] * x[1];
      return x;
    }

    /// b . solve(b).
    [[gnu::always_inline]] double
    inverse_energy(const Quadruple &b) const
    {
      const Quadruple y = forward(b);
      return (y[0] * y[0] * reciprocals[0] + y[1] * y[1] * reciprocals[1]) +
             (y[2] * y[2] * reciprocals[2] + y[3] * y[3] * reciprocals[3]);
    }

    SmallBlock
    inverse() const
    {
      return {{solve({1, 0, 0, 0}), solve({0, 1, 0, 0}), solve({0, 0, 1, 0}), solve({0, 0, 0, 1})}};
    }

  private:
    [[gnu::always_inline]] Quadruple
    forward(Quadruple y) const
    {
      y[1] -= lower[0] * y[0];
      y[2] = (y[2] - lower[1] * y[0]) - lower[3] * y[1];
      y[3] = ((y[3] - lower[2] * y[0]) - lower[4] * y[1]) - lower[5] * y[2];
      return y;
    }

    /// By columns.
    std::array<double, 6> lower;
    Quadruple             reciprocals;
  };
} // namespace MFD::internal
