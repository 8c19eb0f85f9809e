#include "gauss_seidel.h"

#include <cstring>

#include "base/huge_pages.h"
#include "base/vectorize.h"
#include "wavefront.h"

namespace MFD::internal
{
  namespace
  {
    using Pair = GaussSeidel::Pair;

    /// Sums in the @p direction of the sweep, so that the value that it has just set comes last.
    template <int direction = 1>
    double
    pair_product(const Pair *const begin, const Pair *const end, const double *u)
    {
      using Two = double __attribute__((vector_size(16)));
      Two sums  = {0, 0};
      for (const Pair *left = begin, *right = end; left != right;)
        {
          const Pair &pair = direction > 0 ? *left++ : *--right;
          sums += Two{pair.values[0], pair.values[1]} * Two{u[pair.columns[0]], u[pair.columns[1]]};
        }
      return sums[0] + sums[1];
    }

    /// The products of a triangle's rows, with its arrays at hand, for a pass in the @p direction 1
    /// or -1.
    template <int direction>
    struct Products
    {
      template <typename Triangle>
      explicit Products(const Triangle &triangle)
        : offsets(triangle.offsets.get())
        , pairs(triangle.pairs.get())
      {
      }

      double
      operator()(const long row, const double *u) const
      {
        // A row fills up to two cache lines. Asking some ten rows ahead hides the latency of the
        // memory.
        constexpr long lookahead = 1024, cache_line = 64;
        prefetch(pairs + offsets[row], direction * lookahead);
        prefetch(pairs + offsets[row], direction * (lookahead + cache_line));
        return pair_product<direction>(pairs + offsets[row], pairs + offsets[row + 1], u);
      }

      const int  *offsets;
      const Pair *pairs;
    };

    /// The power of 2 that brings a positive @p value into [1, 2).
    double
    binary_scale(const double value)
    {
      std::uint64_t bits = 0;
      std::memcpy(&bits, &value, sizeof(value));
      bits         = (2046 - std::clamp<std::uint64_t>(bits >> 52U & 2047U, 1, 2045)) << 52U;
      double scale = 0;
      std::memcpy(&scale, &bits, sizeof(scale));
      return scale;
    }
  } // namespace

  GaussSeidel::Part::Part(const SparseRows        &A,
                          const int                begin,
                          const int                end,
                          const std::vector<char> &constant_mode,
                          const double             relaxation)
    : first(begin)
    , size(end - begin)
    , rows(allocate_large<Row>(size))
  {
    for (Triangle *triangle : {&lower, &upper})
      {
        triangle->offsets    = allocate_large<int>(size + 1);
        triangle->pairs      = allocate_large<Pair>((A.offsets[end] - A.offsets[begin]) /
                                               2); // untouched pages cost nothing
        triangle->offsets[0] = 0;
      }
    for (int i = begin; i < end; ++i)
      {
        // The row is: other parts, lower, diagonal, upper, other parts.
        const int start = A.offsets[i], stop = A.offsets[i + 1], middle = A.diagonal_place(i);
        int       low = start, high = stop;
        while (A.columns[low] < begin)
          ++low;
        while (A.columns[high - 1] >= end)
          --high;
        lag = std::max({lag, A.columns[high - 1] - i + 1, i - A.columns[low] + 1});

        const double scale         = binary_scale(A.entries[middle]);
        double       rounding_loss = 0, outside = 0;
        const auto   rounded = [&](const int k) {
          const auto value = float(scale * A.entries[k]);
          rounding_loss += constant_mode[A.columns[k]] * (scale * A.entries[k] - value);
          return value;
        };
        const auto pack = [&](int k, const int last, const int origin, Pair *next) {
          for (; k + 1 < last; k += 2)
            *next++ = {{A.columns[k] - origin, A.columns[k + 1] - origin},
                       {rounded(k), rounded(k + 1)}};
          if (k < last)
            *next = {{A.columns[k] - origin, A.columns[k] - origin}, {rounded(k), 0}};
        };
        const auto append = [&](const int from, const int to, Triangle &triangle) {
          pack(from, to, first, triangle.pairs.get() + triangle.offsets[i - first]);
          triangle.offsets[i - first + 1] = triangle.offsets[i - first] + (to - from + 1) / 2;
        };
        append(low, middle, lower);
        append(middle + 1, high, upper);
        if (low > start || high < stop)
          {
            for (const auto &[from, to] : {std::pair(start, low), {high, stop}})
              {
                const std::size_t before = outer.entries.size();
                outer.entries.resize(before + (to - from + 1) / 2);
                pack(from, to, 0, outer.entries.data() + before);
                for (int k = from; k < to; ++k)
                  outside += scale * std::abs(A.entries[k]);
              }
            outer.close_list();
            interface_rows.push_back(i - first);
          }
        const double diagonal = scale * A.entries[middle] + constant_mode[i] * rounding_loss;
        rows[i - first]       = {
                scale, diagonal, std::min(relaxation, largest_relaxation(outside / diagonal)) / diagonal};
      }
    interface_sums.resize(interface_rows.size());
    interface_rows.insert(interface_rows.begin(), -1);
    interface_rows.push_back(-1);
  }

  GaussSeidel::GaussSeidel(const SparseRows &matrix,
                           std::vector<char> constant_mode,
                           const double      relaxation)
    : split(matrix.split())
  {
    if (split.n_parts() > 1 || matrix.layout->n_mpi_processes() > 1)
      stages = {Sweeps::first, Sweeps::second};
    constant_mode = with_ghosts(matrix.layout, std::move(constant_mode));
    parts         = split.collect([&](const int begin, const int end) {
      return Part(matrix, begin, end, constant_mode, relaxation);
    });
  }

  void
  GaussSeidel::sweep_forward(const Part         &part,
                             const Sweeps        sweeps,
                             const double *const b,
                             double *const       u,
                             double *const       residual)
  {
    const Products<1> lower(part.lower), upper(part.upper);
    const Row *const  rows           = part.rows.get();
    const int *const  interface_rows = part.interface_rows.data() + 1;
    double *const     changes        = residual;
    std::size_t       next           = 0;
    // The first sweep starts from zero, and only the later rows' changes leave a residual.
    const auto first = [&](const long i) {
      u[i] = rows[i].weight * (rows[i].scale * b[i] - lower(i, u));
    };
    const auto second = [&](const long i) {
      double rest = rows[i].scale * b[i] - rows[i].diagonal * u[i];
      if (interface_rows[next] == i)
        rest -= part.interface_sums[next++];
      u[i] += changes[i] = rows[i].weight * (rest - upper(i, u) - lower(i, u));
    };
    const auto last = [&](const long i) {
      residual[i] =
        (changes[i] * (1 / rows[i].weight - rows[i].diagonal) - upper(i, changes)) / rows[i].scale;
    };
    const Wavefront front{0, part.size, part.lag};
    if (sweeps == Sweeps::both)
      front.run<1>(first, second, last);
    else if (sweeps == Sweeps::first)
      front.run<1>(first);
    else
      front.run<1>(second, last);
  }

  void
  GaussSeidel::sweep_backward(const Part         &part,
                              const Sweeps        sweeps,
                              const double *const b,
                              double *const       u)
  {
    const Products<-1> lower(part.lower), upper(part.upper);
    const Row *const   rows           = part.rows.get();
    const int *const   interface_rows = part.interface_rows.data();
    const auto         relax          = [&](const long i, std::size_t &n_left) {
      double rest = rows[i].scale * b[i] - rows[i].diagonal * u[i];
      if (interface_rows[n_left] == i)
        rest -= part.interface_sums[--n_left];
      u[i] += rows[i].weight * (rest - lower(i, u) - upper(i, u));
    };
    std::size_t     first_left = part.interface_sums.size(), second_left = first_left;
    const auto      first = [&](const long i) { relax(i, first_left); };
    const Wavefront front{0, part.size, part.lag};
    if (sweeps == Sweeps::both)
      front.run<-1>(first, [&](const long i) { relax(i, second_left); });
    else
      front.run<-1>(first);
  }

  void
  GaussSeidel::find_interface_sums(const Vector &u)
  {
    update_ghosts(u);
    split.run([&](const Index p, Index, Index) {
      for (Index r = 0; r < parts[p].outer.size(); ++r)
        parts[p].interface_sums[r] =
          pair_product(parts[p].outer[r].begin(), parts[p].outer[r].end(), u.begin());
    });
  }

  void
  GaussSeidel::add_interface_sums(const double factor, double *residual) const
  {
    for (const Part &part : parts)
      for (Index r = 0; r < part.outer.size(); ++r)
        residual[part.first + part.interface_rows[r + 1]] +=
          factor * part.interface_sums[r] / part.rows[part.interface_rows[r + 1]].scale;
  }

  void
  GaussSeidel::begin(const double *b, Vector &u, double *residual)
  {
    for (const Sweeps sweeps : stages)
      {
        split.run([&](const Index p, const Index first, Index) {
          sweep_forward(parts[p], sweeps, b + first, u.begin() + first, residual + first);
        });
        if (sweeps ==
            Sweeps::second) // that sweep used the sums of the first, which are now replaced
          add_interface_sums(1, residual);
        find_interface_sums(u);
      }
    add_interface_sums(-1, residual);
  }

  void
  GaussSeidel::finish(const double *b, Vector &u)
  {
    for (const Sweeps sweeps : stages)
      {
        find_interface_sums(u);
        split.run([&](const Index p, const Index first, Index) {
          sweep_backward(parts[p], sweeps, b + first, u.begin() + first);
        });
      }
  }
} // namespace MFD::internal
