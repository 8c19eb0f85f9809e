#include "block_rows.h"

#include "base/huge_pages.h"

namespace MFD::internal
{
  namespace
  {
    /// On hexahedra a face keeps 6 blocks of 9 entries.
    constexpr std::size_t entries_per_face = 54;

    /// The padded vector @p sums collects the transposed blocks' terms, and needs no start.
    MFDEAL_WIDE_VECTORS void
    multiply_part(const BlockRows    &A,
                  const Index         begin,
                  const Index         end,
                  const double *const x,
                  const double *const row_sums,
                  double *const       sums,
                  double *const       result)
    {
      const Block *const blocks  = A.blocks.get();
      const Index *const columns = A.columns.get();
      const Lanes        level   = {row_sums != nullptr ? 1. : 0., 0, 0, 0};
      for (Index i = begin, cleared = begin; i < end; ++i)
        {
          for (const Index reach = columns[A.outer_starts[i] - 1]; cleared <= reach; ++cleared)
            set_modes(sums, cleared, Lanes{});
          const Lanes   own = modes_at(x, i), own_level = level * own;
          BlockProducts products;
          for (Index place    = A.offsets[i],
                     diagonal = place,
                     outer    = A.outer_starts[i],
                     last     = A.offsets[i + 1];
               place < last;
               ++place)
            {
              const Index j     = columns[place];
              const Lanes other = modes_at(x, j);
              prefetch(blocks + place, block_lookahead);
              products.add(blocks[place], other - own_level);
              if (place > diagonal && place < outer)
                set_modes(sums,
                          j,
                          modes_at(sums, j) +
                            blocks[place].transposed_product(own - level * other));
            }
          const Lanes sum = modes_at(sums, i) + products.sum();
#pragma GCC unroll 3
          for (Index k = 0; k < 3; ++k)
            if (const Index dof = A.starts[i] + k; dof < A.starts[i + 1])
              result[dof] = row_sums != nullptr ? sum[k] + row_sums[dof] * own[0] : sum[k];
        }
    }
  } // namespace

  BlockRows::BlockRows(Layout dof_layout, std::vector<Index> first_dofs, const Assembler &assembler)
    : dofs(std::move(dof_layout))
    , starts(std::move(first_dofs))
    , split(n_faces(), entries_per_face * n_faces())
    , offsets(n_faces() + 1)
    , outer_starts(n_faces())
  {
    std::vector<DoFIndex> ghost_modes;
    for (const DoFIndex face : assembler.ghost_columns())
      ghost_modes.insert(ghost_modes.end(), {4 * face, 4 * face + 1, 4 * face + 2, 4 * face + 3});
    faces  = make_layout(n_faces(), assembler.ghost_columns(), dofs->get_mpi_communicator());
    padded = make_layout(4 * n_faces(), ghost_modes, dofs->get_mpi_communicator());

    std::vector<int> lengths(n_faces());
    const auto       lists = split.collect([&](const Index begin, const Index end) {
      // Each sorted row is: other parts, lower, diagonal, upper, other parts.
      std::vector<int> list = assembler.list_columns(begin, end, lengths);
      auto             row = list.begin(), kept = row;
      for (Index i = begin; i < end; row += lengths[i++])
        {
          const auto last = row + lengths[i], lower = std::lower_bound(row, last, int(begin)),
                     middle = std::find(lower, last, int(i));
          outer_starts[i]   = std::lower_bound(middle, last, int(end)) - middle;
          offsets[i + 1]    = (last - middle) + (lower - row);
          std::rotate(row, middle, last);
          kept = kept == row ? row + offsets[i + 1] : std::copy_n(row, offsets[i + 1], kept);
        }
      list.erase(kept, list.end());
      return list;
    });
    std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
    columns                = allocate_large<Index>(offsets.back());
    blocks                 = allocate_large<Block>(offsets.back() + 1);
    blocks[offsets.back()] = {}; // for the last lane of the last row
    split.run([&](const Index part, const Index begin, const Index end) {
      std::copy(lists[part].begin(), lists[part].end(), columns.get() + offsets[begin]);
      for (Index i = begin; i < end; ++i)
        outer_starts[i] += offsets[i];
    });
  }

  void
  BlockRows::fill(const Assembler &assembler, const Assembler::Worker &worker, double *const rhs)
  {
    assembler.sum(worker, [&](const Index begin, const Index end) -> Assembler::Adder {
      std::fill(rhs + starts[begin], rhs + starts[end], 0.);
      return [this, rhs, begin, end, cleared = begin](const ArrayView<const Index> &cell_faces,
                                                      const double                 *local_rhs,
                                                      const double                 *local) mutable {
        const Index n = cell_faces.size();
        for (Index a = 0; a < n; ++a)
          if (const Index i = cell_faces[a]; i >= begin && i < end)
            {
              // Each face has a cell, and rows are zeroed only just before they are needed.
              for (; cleared <= i; ++cleared)
                std::fill(&blocks[offsets[cleared]],
                          &blocks[offsets[cleared]] + (offsets[cleared + 1] - offsets[cleared]),
                          Block{});
              for (Index k = 0; k < starts[i + 1] - starts[i]; ++k)
                rhs[starts[i] + k] += local_rhs[3 * a + k];
              for (Index place = offsets[i]; place < offsets[i + 1]; ++place)
                for (Index b = 0; b < n; ++b)
                  if (cell_faces[b] == columns[place])
                    for (Index k = 0; k < 3; ++k)
                      for (Index l = 0; l < 3; ++l)
                        blocks[place].rows[k][l] += local[(3 * a + k) * 3 * n + 3 * b + l];
            }
      };
    });
  }

  void
  BlockRows::pad(const double *values, Vector &vector) const
  {
    if (vector.get_partitioner() != padded)
      set_to_zero(vector, padded);
    split.for_each([values, first = starts.data(), to = vector.begin()](const std::size_t i) {
      const Index         n    = first[i + 1] - first[i];
      const double *const from = values + first[i];
      to[4 * i]                = from[0];
      to[4 * i + 1]            = n > 1 ? from[1] : 0;
      to[4 * i + 2]            = n > 2 ? from[2] : 0;
      to[4 * i + 3]            = 0;
    });
  }

  void
  BlockRows::unpad(const Vector &vector, double *values) const
  {
    split.for_each([values, first = starts.data(), from = vector.begin()](const std::size_t i) {
      for (Index k = 0; k < 3; ++k)
        if (first[i] + k < first[i + 1])
          values[first[i] + k] = from[4 * i + k];
    });
  }

  void
  BlockRows::multiply(const double *argument, const double *row_sums, double *result) const
  {
    pad(argument, scratch[0]);
    update_ghosts(scratch[0]);
    if (scratch[1].get_partitioner() != padded)
      set_to_zero(scratch[1], padded);
    split.run([&](Index, const Index begin, const Index end) {
      multiply_part(*this, begin, end, scratch[0].begin(), row_sums, scratch[1].begin(), result);
    });
  }

  std::vector<double>
  BlockRows::diagonal() const
  {
    std::vector<double> result;
    resize_large(result, n_dofs());
    split.for_each([&](const Index i) {
      for (Index k = 0; k < starts[i + 1] - starts[i]; ++k)
        result[starts[i] + k] = blocks[offsets[i]].rows[k][k];
    });
    return result;
  }

  /// The scalar rows in which face i, owned or not, has those from first_of(i) to first_of(i + 1).
  template <typename FirstOf>
  SparseRows
  BlockRows::expand(Layout layout, const FirstOf &first_of) const
  {
    const auto for_each_entry = [&](const auto &visit) {
      split.run([&](Index, const Index begin, const Index end) {
        for_each_block(begin, end, [&](const Index i, const Index j, const auto &entry) {
          for (Index k = 0; k < first_of(i + 1) - first_of(i); ++k)
            for (Index l = 0; l < first_of(j + 1) - first_of(j); ++l)
              if (entry(k, l) != 0 || (i == j && k == l))
                visit(first_of(i) + k, int(first_of(j) + l), entry(k, l));
        });
      });
    };
    SparseRows::Arrays rows;
    rows.offsets.resize(first_of(n_faces()) + 1);
    for_each_entry([&](const Index row, int, double) { ++rows.offsets[row + 1]; });
    AssertThrow(!on_any_rank(std::accumulate(rows.offsets.begin(), rows.offsets.end(), 0.) >
                               std::numeric_limits<int>::max(),
                             dofs->get_mpi_communicator()),
                ExcInput("A rank can hold at most 2^31 matrix entries: use more ranks."));
    std::partial_sum(rows.offsets.begin(), rows.offsets.end(), rows.offsets.begin());
    resize_large(rows.columns, rows.offsets.back());
    resize_large(rows.entries, rows.offsets.back());
    std::vector<int> next = rows.offsets;
    for_each_entry([&](const Index row, const int column, const double value) {
      int place = next[row]++; // only the outer blocks come out of order
      for (; place > rows.offsets[row] && rows.columns[place - 1] > column; --place)
        std::tie(rows.columns[place], rows.entries[place]) =
          std::pair(rows.columns[place - 1], rows.entries[place - 1]);
      std::tie(rows.columns[place], rows.entries[place]) = std::pair(column, value);
    });
    return {std::move(layout), std::move(rows)};
  }

  SparseRows
  BlockRows::first_modes() const
  {
    return expand(faces, [](const Index face) { return face; });
  }

  SparseRows
  BlockRows::all_modes() const
  {
    std::vector<DoFIndex> begins, ends, ghosts;
    for (Index i = 0; i < n_faces(); ++i)
      {
        begins.push_back(dofs->local_range().first + starts[i]);
        ends.push_back(dofs->local_range().first + starts[i + 1]);
      }
    begins                    = with_ghosts(faces, std::move(begins));
    ends                      = with_ghosts(faces, std::move(ends));
    std::vector<Index> firsts = starts;
    for (Index i = n_faces(); i < begins.size(); ++i)
      {
        for (DoFIndex dof = begins[i]; dof < ends[i]; ++dof)
          ghosts.push_back(dof);
        firsts.push_back(n_dofs() + ghosts.size());
      }
    return expand(make_layout(n_dofs(), ghosts, dofs->get_mpi_communicator()),
                  [&](const Index face) { return firsts[face]; });
  }

  std::size_t
  BlockRows::memory_consumption() const
  {
    return offsets.back() * (sizeof(Block) + sizeof(Index)) + 3 * sizeof(Index) * n_faces();
  }
} // namespace MFD::internal
