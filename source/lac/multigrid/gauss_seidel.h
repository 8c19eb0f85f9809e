#pragma once

#include <mfdeal/base/lists.h>

#include "smoother.h"

namespace MFD::internal
{
  /**
   * Two forward sweeps before, and two backward sweeps after. Threads and ranks sweep their parts
   * side by side, and exchange values after each sweep.
   *
   * The time goes into reading the matrix. So the sweeps read a copy of each triangle in single
   * precision, and each pass follows the one before it by the bandwidth, where its rows are still
   * in the cache. The vectors stay in double precision, and the copy has the row sums of the
   * matrix, so that rounding does not swamp the small eigenvalue of a region that is nearly sealed
   * off.
   */
  class GaussSeidel : public Smoother
  {
  public:
    /// Each step is the plain one times the @p relaxation, which is below 2. The row sums are the
    /// product with the @p constant_mode. Collective.
    GaussSeidel(const SparseRows &matrix, std::vector<char> constant_mode, double relaxation);

    void
    begin(const double *b, Vector &u, double *residual) override;
    void
    finish(const double *b, Vector &u) override;

    /// Two entries of a row.
    struct Pair
    {
      std::array<int, 2>   columns;
      std::array<float, 2> values;
    };

    /// A row is kept times a power of 2, which changes no digit, and brings it into the range of
    /// single precision.
    struct Row
    {
      double scale, diagonal, weight;
    };

  private:
    /// The rows of one thread.
    struct Part
    {
      Part() = default;
      Part(const SparseRows        &A,
           int                      begin,
           int                      end,
           const std::vector<char> &constant_mode,
           double                   relaxation);

      /// The entries on one side of the diagonal.
      struct Triangle
      {
        std::unique_ptr<int[]>  offsets;
        std::unique_ptr<Pair[]> pairs;
      };

      int                    first = 0, size = 0;
      std::unique_ptr<Row[]> rows;
      Triangle               lower, upper;

      /// More than the distance between any row and its columns in the part.
      int lag = 1;

      /// The rows with columns in other parts, between two sentinels of -1; their entries in those
      /// columns; and the products of these with u.
      std::vector<int>    interface_rows;
      Lists<Pair>         outer;
      std::vector<double> interface_sums;
    };

    enum class Sweeps
    {
      first,
      second,
      both
    };

    static void
    sweep_forward(const Part &part, Sweeps sweeps, const double *b, double *u, double *residual);
    static void
    sweep_backward(const Part &part, Sweeps sweeps, const double *b, double *u);
    void
    find_interface_sums(const Vector &u);
    void
    add_interface_sums(double factor, double *residual) const;

    Split             split;
    std::vector<Part> parts;

    /// What the parts do between two exchanges.
    std::vector<Sweeps> stages = {Sweeps::both};
  };
} // namespace MFD::internal
