#include "coarsening.h"

#include "accumulator.h"
#include "base/communication.h"
#include "base/huge_pages.h"

namespace MFD::internal
{
  namespace
  {
    constexpr int none = -1;

    /// Which couplings are strong. With s_ij = -a_ij / sqrt(a_ii a_jj), and m_i the largest in row
    /// i, they have s_ij > threshold sqrt(m_i m_j).
    class Strength
    {
    public:
      Strength(const SparseRows          &A,
               const std::vector<double> &diagonal,
               const std::vector<char>   &is_active)
        : A(A)
      {
        // Ruge and Stueben's usual threshold is 0.25 to 0.5. A row whose couplings are all below
        // the least is ruled by its diagonal, and has no strong one.
        constexpr double threshold = 0.35, least_coupling = 1e-3;
        resize_large(scales, A.n_rows, A.n_columns);
        resize_large(floors, A.n_rows, A.n_columns);
        split_vector(A.n_rows).for_each(
          [&](const Index i) { scales[i] = is_active[i] ? 1 / std::sqrt(diagonal[i]) : 0; });
        scales = with_ghosts(A.layout, std::move(scales));
        A.split().for_each([&](const Index i) {
          double least = 0;
          for (int k = A.offsets[i]; k < A.offsets[i + 1]; ++k)
            least = std::min(least, A.entries[k] * scales[A.columns[k]]);
          floors[i] = std::sqrt(threshold * std::max(least_coupling, -least * scales[i]));
        });
        floors = with_ghosts(A.layout, std::move(floors));
      }

      /// Sets the start of @p places to those of the strong entries of row @p i, and returns them.
      ArrayView<const int>
      find(const int i, std::vector<int> &places) const
      {
        const int begin = A.offsets[i], end = A.offsets[i + 1];
        places.resize(std::max<std::size_t>(places.size(), end - begin));
        const double scale = -scales[i], floor = floors[i];
        std::size_t  n = 0;
        for (int k = begin; k < end; ++k) // without a branch, which could not be predicted
          {
            places[n] = k;
            n += A.entries[k] * scale * scales[A.columns[k]] > floor * floors[A.columns[k]];
          }
        return {places.data(), n};
      }

    private:
      const SparseRows   &A;
      std::vector<double> scales, floors;
    };

    /// The aggregation of Vanek, Mandel and Brezina (1996). A row whose strong neighbors are all
    /// free becomes the root of an aggregate with them. The other rows join a neighboring
    /// aggregate.
    class Aggregation
    {
    public:
      Aggregation(const SparseRows &A, const Strength &strength, const std::vector<char> &is_active)
        : of_row(A.n_rows, none)
        , A(A)
      {
        const Split             split = A.split();
        const std::vector<Part> parts = split.collect([&](const int begin, const int end) {
          Part part{begin, end};
          for (int i = begin; i < end; ++i)
            if (of_row[i] == none)
              try_as_root(i, strength, part);
          return part;
        });
        std::vector<int>        firsts, of_root_pass;
        for (const Part &part : parts)
          {
            firsts.push_back(std::exchange(n_owned, n_owned + part.n_roots));
            partners.insert(partners.end(), part.partners.begin(), part.partners.end());
          }
        resize_large(of_root_pass, A.n_rows);
        split.run([&](const Index p, const int begin, const int end) {
          for (int i = begin; i < end; ++i)
            of_root_pass[i] = of_row[i] += of_row[i] == none ? 0 : firsts[p];
        });
        std::vector<std::vector<int>> singles(parts.size());
        split.run([&](const Index p, const int begin, const int end) {
          auto waiting = parts[p].partners.begin();
          for (int i = begin; i < end; ++i)
            if (waiting != parts[p].partners.end() && waiting->first == i)
              ++waiting;
            else if (of_root_pass[i] == none && is_active[i] && !join(i, of_root_pass))
              singles[p].push_back(i);
        });
        for (const std::vector<int> &rows : singles)
          for (const int i : rows)
            of_row[i] = n_owned++;
        number_across_ranks();
      }

      /// For the owned and ghost rows, local numbers of #layout, or none.
      std::vector<int> of_row;
      Layout           layout;

    private:
      /// The rows of one thread, which finds their roots as a rank does.
      struct Part
      {
        int                              begin, end, n_roots = 0;
        std::vector<int>                 places   = {};
        std::vector<std::pair<int, int>> partners = {};
      };

      void
      try_as_root(const int i, const Strength &strength, Part &part)
      {
        const auto is_own = [&](const int j) { return part.begin <= j && j < part.end; };
        int        n_free = 0, n_taken = 0, partner = none;
        double     strongest = 0;
        const auto strong    = strength.find(i, part.places);
        for (const int k : strong)
          if (const int j = A.columns[k]; is_own(j))
            ++(of_row[j] == none ? n_free : n_taken);
          else if (j >= A.n_rows && -A.entries[k] > strongest)
            std::tie(strongest, partner) = std::pair(-A.entries[k], j);
        if (n_free + n_taken == 0 && partner != none)
          part.partners.emplace_back(i, partner);
        if (n_free == 0 || n_taken > 0)
          return;
        for (const int k : strong)
          if (is_own(A.columns[k]))
            of_row[A.columns[k]] = part.n_roots;
        of_row[i] = part.n_roots++;
      }

      /// Returns whether a neighbor has an aggregate.
      bool
      join(const int i, const std::vector<int> &of_root_pass)
      {
        double strongest = 0;
        for (int k = A.offsets[i]; k < A.offsets[i + 1]; ++k)
          if (const int j = A.columns[k];
              j < A.n_rows && of_root_pass[j] != none && -A.entries[k] > strongest)
            std::tie(strongest, of_row[i]) = std::pair(-A.entries[k], of_root_pass[j]);
        return of_row[i] != none;
      }

      /// Lets each row whose strong neighbors are all on other ranks join one of them.
      void
      number_across_ranks()
      {
        MPI_Comm communicator = A.communicator();
        if (n_ranks(communicator) == 1)
          {
            layout = make_layout(n_owned, {}, communicator);
            return;
          }
        // A row becomes a root if its strongest neighbor has no aggregate: first the lower of two
        // such rows, and then any.
        for (const bool only_lower : {true, false})
          {
            of_row = with_ghosts(A.layout, std::move(of_row));
            for (const auto &[i, partner] : partners)
              if (of_row[i] == none && of_row[partner] == none &&
                  (!only_lower ||
                   A.layout->local_to_global(i) < A.layout->local_to_global(partner)))
                of_row[i] = n_owned++;
          }
        const DoFIndex        first = make_layout(n_owned, {}, communicator)->local_range().first;
        std::vector<DoFIndex> numbers(A.n_rows), ghosts;
        for (int i = 0; i < A.n_rows; ++i)
          numbers[i] = of_row[i] == none ? 0 : first + of_row[i] + 1;
        numbers = with_ghosts(A.layout, std::move(numbers));
        for (const auto &[i, partner] : partners)
          if (numbers[i] == 0)
            numbers[i] = numbers[partner];
        numbers = with_ghosts(A.layout, std::move(numbers));

        for (const DoFIndex number : numbers)
          if (number > 0 && (number <= first || number > first + n_owned))
            ghosts.push_back(number - 1);
        sort_unique(ghosts);
        layout = make_layout(n_owned, ghosts, communicator);
        for (int j = 0; j < A.n_columns; ++j)
          of_row[j] = numbers[j] == 0 ? none : int(layout->global_to_local(numbers[j] - 1));
      }

      const SparseRows &A;
      int               n_owned = 0;

      /// The rows that wait for another rank, each with its strongest neighbor.
      std::vector<std::pair<int, int>> partners;
    };

    /// Appends the largest positive entries of @p row to @p rows, scaled so that they keep the sum
    /// of all.
    void
    append_truncated(Accumulator &row, Lists<Prolongation::Weight> &rows)
    {
      // Wider rows make the coarse matrices dense, and narrower ones cost iterations.
      constexpr int                             width = 4;
      std::array<std::pair<int, double>, width> kept{};
      int                                       n     = 0;
      double                                    total = 0, sum = 0;
      row.drain([&](const int column, const double value) {
        total += value;
        int place = n < width ? n++ : width;
        for (; place > 0 && kept[place - 1].second < value; --place)
          if (place < width)
            kept[place] = kept[place - 1];
        if (place < width)
          kept[place] = {column, value};
      });
      for (const auto &[column, value] : kept)
        sum += value;
      for (int k = 0; k < n; ++k)
        rows.entries.push_back({kept[k].first, float(kept[k].second * (total / sum))});
    }
  } // namespace

  Prolongation
  coarsen(const SparseRows &A, const SparseRows &auxiliary, const std::vector<char> &constant_mode)
  {
    // Each row's sum over its diagonal. It is positive at Dirichlet values, Robin faces and
    // reactions.
    const std::vector<char> ghosted_mode = with_ghosts(A.layout, constant_mode);
    std::vector<char>       is_active(A.n_rows);
    std::vector<float>      relative_row_sums(A.n_rows);
    std::vector<double>     diagonal;
    resize_large(diagonal, A.n_rows);
    A.split().for_each([&](const int i) {
      if (!constant_mode[i] || A.is_isolated(i))
        return;
      const double sum =
        A.sum(A.offsets[i], A.offsets[i + 1], [&](const int j) { return double(ghosted_mode[j]); });
      diagonal[i]          = A.entries[A.diagonal_place(i)];
      relative_row_sums[i] = float(std::clamp(sum / diagonal[i], 0., 1.));
      is_active[i]         = 1;
    });
    if (&auxiliary != &A)
      diagonal = auxiliary.diagonal();

    const Strength    strength(auxiliary, diagonal, is_active);
    const Aggregation aggregates(auxiliary, strength, is_active);
    const Layout     &coarse = aggregates.layout;

    // One damped Jacobi step on the aggregates' indicators, along the strong couplings.
    // The classical damping is 2/3. On the filtered stiffness matrix a larger one takes fewer
    // iterations.
    const double damping = &auxiliary == &A ? 0.85 : 0.67;
    // A smaller row sum is rounding, and a smaller weight could leave a column without entries.
    constexpr double least_row_sum = 1e-6, least_weight = 1e-3;
    const auto       smooth_rows = [&](const int begin, const int end) {
      Lists<Prolongation::Weight> rows;
      reserve_large(rows.offsets, A.n_rows - begin + 1);
      reserve_large(rows.entries, 4 * std::size_t(begin == 0 ? A.n_rows : end - begin));
      Accumulator      row(coarse->locally_owned_size() + coarse->n_ghost_indices());
      std::vector<int> places;
      for (int i = begin; i < end; ++i)
        {
          if (is_active[i])
            {
              const auto strong = strength.find(i, places);
              double     total  = 0;
              for (const int k : strong)
                total -= auxiliary.entries[k];
              const double row_sum = relative_row_sums[i] > least_row_sum ?
                                             relative_row_sums[i] * diagonal[i] :
                                             0,
                           factor  = damping / (total + row_sum);
              row.add(aggregates.of_row[i],
                      total > 0 ? 1 - damping : std::max(1. - relative_row_sums[i], least_weight));
              row.add_entries(strong.size(), [&](const std::size_t k) {
                return std::pair(aggregates.of_row[auxiliary.columns[strong[k]]],
                                 -factor * auxiliary.entries[strong[k]]);
              });
              append_truncated(row, rows);
            }
          rows.close_list();
        }
      return rows;
    };
    auto parts = auxiliary.split().collect(smooth_rows);
    for (std::size_t part = 1; part < parts.size(); ++part)
      parts[0].append(parts[part]);
    return {coarse, std::move(parts[0])};
  }
} // namespace MFD::internal
