#pragma once

#include "lac/assembly/assembler.h"

namespace MFD::internal
{
  /// The coupling of two faces, by rows.
  struct Block
  {
    /// Row @p k, with whatever follows it in the last lane.
    Lanes
    row(const unsigned int k) const
    {
      return load_lanes(rows[k].data());
    }

    /// The transpose times @p x. The last lane means nothing.
    Lanes
    transposed_product(const Lanes &x) const
    {
      return x[0] * row(0) + x[1] * row(1) + x[2] * row(2);
    }

    std::array<std::array<double, 3>, 3> rows;
  };

  /// A sum of blocks times vectors, whose last lane must be zero.
  class BlockProducts
  {
  public:
    void
    add(const Block &block, const Lanes &x)
    {
      first += block.row(0) * x;
      second += block.row(1) * x;
      third += block.row(2) * x;
    }

    Lanes
    sum() const
    {
      return Lanes{sum_lanes(first), sum_lanes(second), sum_lanes(third), 0};
    }

  private:
    Lanes first = {}, second = {}, third = {};
  };

  /// The entries of @p face in a padded vector.
  inline Lanes
  modes_at(const double *vector, const std::size_t face)
  {
    return load_lanes(vector + 4 * face);
  }

  inline void
  set_modes(double *vector, const std::size_t face, const Lanes &values)
  {
    store_lanes(values, vector + 4 * face);
  }

  /// How far a loop over the blocks asks for memory ahead, in bytes. The processor's own guess
  /// stops at each page.
  inline constexpr long block_lookahead = 3072;

  /**
   * The owned rows of a symmetric matrix on the faces, in blocks. The rows are split into parts,
   * one for each thread. A row has its diagonal block, then those with later faces of its part,
   * which stand for their transposes too, and then the outer ones: with all faces of other parts
   * and ranks.
   *
   * A padded vector has four entries for each face, in the layout #padded: its modes, and zeros.
   */
  class BlockRows
  {
  public:
    /// The pattern of an @p assembler on the faces. Each face's modes begin at its entry of @p
    /// starts among the owned @p dofs. Collective, like all that can communicate here.
    BlockRows(Layout dofs, std::vector<Index> starts, const Assembler &assembler);

    /// Sums the padded cell systems of the @p worker, and sets the owned entries of @p rhs.
    void
    fill(const Assembler &assembler, const Assembler::Worker &worker, double *rhs);

    Index
    n_faces() const
    {
      return starts.size() - 1;
    }

    Index
    n_dofs() const
    {
      return starts.back();
    }

    /// Calls visit(i, j, entry) for each block in the rows of the part [@p begin, @p end),
    /// transposed ones included. entry(k, l) couples mode k of face i to mode l of face j.
    template <typename Visitor>
    void
    for_each_block(const Index begin, const Index end, const Visitor &visit) const
    {
      for (Index i = begin; i < end; ++i)
        for (Index place = offsets[i]; place < offsets[i + 1]; ++place)
          {
            const auto &rows = blocks[place].rows;
            visit(i, columns[place], [&](const Index k, const Index l) { return rows[k][l]; });
            if (place > offsets[i] && place < outer_starts[i])
              visit(columns[place], i, [&](const Index k, const Index l) { return rows[l][k]; });
          }
    }

    /// Copies the owned @p values into a padded @p vector, which gets its size if it is new.
    void
    pad(const double *values, Vector &vector) const;

    /// The reverse.
    void
    unpad(const Vector &vector, double *values) const;

    /// Sets @p result to A @p argument. Unless @p row_sums is null, does so as a
    /// ConservativeMatrix.
    void
    multiply(const double *argument, const double *row_sums, double *result) const;

    std::vector<double>
    diagonal() const;

    /// The matrix between the faces' first modes, on the layout #faces, without its zeros.
    SparseRows
    first_modes() const;

    /// The whole matrix, without its zeros.
    SparseRows
    all_modes() const;

    std::size_t
    memory_consumption() const;

    /// Those of the DoFHandler; of the faces, with the ghosts that the rows reach; and four times
    /// that.
    Layout dofs, faces, padded;

    std::vector<Index>       starts;
    Split                    split;
    std::vector<Index>       offsets, outer_starts;
    std::unique_ptr<Index[]> columns;
    std::unique_ptr<Block[]> blocks;

    /// Of the equivalent scalar matrix, on all ranks.
    GlobalIndex n_entries = 0;

    /// Room for two padded vectors.
    mutable std::array<Vector, 2> scratch;

  private:
    template <typename FirstOf>
    SparseRows
    expand(Layout layout, const FirstOf &first_of) const;
  };
} // namespace MFD::internal
