#include "cellwise_operator.h"

#include "base/communication.h"
#include "base/huge_pages.h"
#include "dofs/local_dofs.h"

namespace MFD::internal
{
  template <int dim>
  CellwiseOperator::CellwiseOperator(const DoFHandler<dim> &dof_handler,
                                     const FormWorker<dim> &worker,
                                     std::vector<char>      fixed)
    : layout(dof_handler.partitioner())
    , is_fixed(std::move(fixed))
    , absorptions(dof_handler.mesh().n_cells())
    , references(n_cells())
    , split(n_cells(), 8 * is_fixed.size())
  {
    list_sides(dof_handler);
    arms    = allocate_large<double>(3 * std::size_t(first_modes.back()));
    factors = allocate_large<SmallFactors>(n_cells());
    resize_large(halves, 2 * is_fixed.size());
    if (layout->n_mpi_processes() > 1)
      buffer.reinit(layout);
    for (Index i = 0; i < layout->locally_owned_size(); ++i)
      if (is_fixed[i])
        fixed_rows.push_back(i);

    collectively(layout->get_mpi_communicator(), [&] {
      for_each_range(n_cells(), [&](const Index begin, const Index end) {
        const FormWorker<dim> own = worker;
        CellwiseForm          form;
        for (Index c = begin; c < end; ++c)
          {
            own({dof_handler, c}, form);
            store(c, form);
          }
      });
    });
    resize_large(diagonal, layout->locally_owned_size());
    join_halves([to = diagonal.data()](const Index i, const double sum) { to[i] = sum; });
  }

  template <int dim>
  void
  CellwiseOperator::list_sides(const DoFHandler<dim> &dof_handler)
  {
    const Mesh<dim> &mesh = dof_handler.mesh();
    first_sides = first_modes = {0};
    std::size_t n_sides       = 0;
    for (Index c = 0; c < n_cells(); ++c)
      n_sides += mesh.cell_faces(c).size();
    sides = allocate_large<Side>(n_sides);
    std::vector<bool> is_met(is_fixed.size());
    Index             side = 0, mode = 0;
    for (Index c = 0; c < n_cells(); ++c)
      {
        for (const Index f : mesh.cell_faces(c))
          if (const Index n = dof_handler.n_dofs_on(f); n > 0)
            {
              const Index dof = layout->global_to_local(dof_handler.dof_index(f));
              sides[side++]   = {dof, is_met[dof] ? Index(is_fixed.size()) + dof : dof, f, n, 0};
              is_met[dof]     = true;
              mode += n;
            }
        first_sides.push_back(side);
        first_modes.push_back(mode);
      }
  }

  /// Leaves the cell's part of the diagonal in the halves.
  MFDEAL_WIDE_VECTORS void
  CellwiseOperator::store(const Index cell, const CellwiseForm &form)
  {
    absorptions[cell] = form.absorption;
    double *to        = &arms[3 * std::size_t(first_modes[cell])];
    for (const CellwiseForm::Mode &mode : form.modes)
      to = std::copy_n(&mode.arm[0], 3, to);
    double best = -1;
    for (Index k = first_sides[cell], mode = 0; k < first_sides[cell + 1];
         mode += sides[k++].n_modes)
      if (sides[k].conductance = form.modes[mode].conductance; sides[k].conductance > best)
        std::tie(best, references[cell]) = std::pair(sides[k].conductance, sides[k].dof);

    SmallBlock block{{{{form.absorption, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}}};
    for_each_side(cell, [&](const Side &side, const double *own) {
      for (Index k = 0; k < side.n_modes; ++k)
        block.add_product(side.conductance * coefficients(own, k), coefficients(own, k));
    });
    factors[cell] = SmallFactors(block);
    for_each_side(cell, [&](const Side &side, const double *own) {
      for (Index k = 0; k < side.n_modes; ++k)
        {
          const Lanes b = coefficients(own, k);
          halves[side.half + k] =
            side.conductance *
            std::abs(1 - side.conductance * factors[cell].inverse_energy({b[0], b[1], b[2], b[3]}));
        }
    });
  }

  const double *
  CellwiseOperator::read(const double *const owned)
  {
    if (layout->n_mpi_processes() == 1)
      return owned;
    copy_entries(owned, layout->locally_owned_size(), buffer.begin());
    update_ghosts(buffer);
    return buffer.begin();
  }

  template <typename Finish>
  void
  CellwiseOperator::join_halves(const Finish &finish)
  {
    const Index         n_owned = layout->locally_owned_size();
    const double *const first = halves.data(), *const second = first + is_fixed.size();
    if (layout->n_mpi_processes() == 1)
      return split_vector(n_owned).for_each(
        [=](const Index i) { finish(i, first[i] + second[i]); });
    buffer.zero_out_ghost_values();
    split_vector(is_fixed.size()).for_each([=, sums = buffer.begin()](const Index i) {
      sums[i] = first[i] + second[i];
    });
    add_ghosts(buffer);
    split_vector(n_owned).for_each(
      [=, sums = buffer.begin()](const Index i) { finish(i, sums[i]); });
  }

  /// B^T times value(side, k), which has the conductances in it.
  template <typename Value>
  [[gnu::always_inline]] inline Quadruple
  CellwiseOperator::sum_over_modes(const Index cell, const Value &value) const
  {
    Quadruple b{};
    for_each_side(cell, [&](const Side &side, const double *own) {
      b[0] += value(side, 0);
      for (Index k = 0; k < side.n_modes; ++k, own += 3)
        {
          const double flow = value(side, k);
          b[1] += flow * own[0];
          b[2] += flow * own[1];
          b[3] += flow * own[2];
        }
    });
    return b;
  }

  /// Calls visit(side, k, what the value and the slope @p x give at that mode).
  template <typename Visitor>
  [[gnu::always_inline]] inline void
  CellwiseOperator::for_each_mode(const Index cell, const Quadruple &x, const Visitor &visit) const
  {
    for_each_side(cell, [&](const Side &side, const double *own) {
      visit(side, 0, (x[0] + own[0] * x[1]) + (own[1] * x[2] + own[2] * x[3]));
      for (Index k = 1; k < side.n_modes; ++k)
        visit(side, k, own[3 * k] * x[1] + (own[3 * k + 1] * x[2] + own[3 * k + 2] * x[3]));
    });
  }

  /// Sets the cell's part of the @p flows, which are laid out as the halves, to what enters it
  /// where the modes have the values rise(side, k) above a @p level. Returns its value above that,
  /// and its slope.
  template <typename Rise>
  [[gnu::always_inline]] inline Quadruple
  CellwiseOperator::find_inflows(const Index   cell,
                                 const double  level,
                                 const Rise   &rise,
                                 double *const flows) const
  {
    Quadruple b = sum_over_modes(
      cell, [&](const Side &side, const Index k) { return side.conductance * rise(side, k); });
    b[0] -= absorptions[cell] * level;
    const Quadruple x = factors[cell].solve(b);
    for_each_mode(cell, x, [&](const Side &side, const Index k, const double inner) {
      flows[side.half + k] = side.conductance * (rise(side, k) - inner);
    });
    return x;
  }

  /// The same with one step of refinement, without which a thin skewed cell loses several digits.
  template <typename Rise>
  [[gnu::always_inline]] inline Quadruple
  CellwiseOperator::find_accurate_inflows(const Index   cell,
                                          const double  level,
                                          const Rise   &rise,
                                          double *const flows) const
  {
    const Quadruple x = find_inflows(cell, level, rise, flows);
    const Quadruple b =
      sum_over_modes(cell, [&](const Side &side, const Index k) { return flows[side.half + k]; });
    const Quadruple correction = factors[cell].solve(
      {b[0] - absorptions[cell] * (level + x[0]), b[1] - x[1], b[2] - x[2], b[3] - x[3]});
    for_each_mode(cell, correction, [&](const Side &side, const Index k, const double inner) {
      flows[side.half + k] -= side.conductance * inner;
    });
    return x;
  }

  void
  CellwiseOperator::multiply(const double *const argument, double *const result)
  {
    split.for_each([this, x = read(argument), to = halves.data()](const Index c) {
      const double level = x[references[c]];
      find_inflows(
        c,
        level,
        [&](const Side &side, const Index k) {
          return k == 0 ? x[side.dof] - level : x[side.dof + k];
        },
        to);
    });
    join_halves([result](const Index i, const double sum) { result[i] = sum; });
    for (const Index row : fixed_rows)
      result[row] = 0;
  }

  /// Whether a constant on the free faces of a @p cell drives no flow.
  bool
  CellwiseOperator::is_plain(const Index cell) const
  {
    return absorptions[cell] == 0 &&
           std::none_of(
             &sides[first_sides[cell]], &sides[first_sides[cell + 1]], [&](const Side &side) {
               return is_fixed[side.dof] && side.conductance > 0;
             });
  }

  /// What enters the cell through each mode if u is 1 on its free faces and 0 on the others.
  void
  CellwiseOperator::find_constant_inflows(const Index cell, double *const flows) const
  {
    find_accurate_inflows(
      cell,
      1,
      [&](const Side &side, const Index k) { return k == 0 && is_fixed[side.dof] ? -1. : 0.; },
      flows);
  }

  /// A row's flows refer to u on its own face, and leave out the fixed columns and the absorption.
  /// So where a cell has these, what a constant on its free faces gives is taken off.
  MFDEAL_WIDE_VECTORS void
  CellwiseOperator::measure_cell(const Index cell, const Potential &u, double *const sizes)
  {
    const double *const high = u.high.begin(), *const low = u.low.begin();
    const Index r         = references[cell];
    const bool  has_extra = !is_plain(cell);
    // The sizes hold the rises at first.
    for_each_side(cell, [&](const Side &side, const double *) {
      const Index i = side.dof;

      sizes[side.half] = is_fixed[i] ? 0 : (high[i] - high[r]) + (low[i] - low[r]);
      for (Index k = 1; k < side.n_modes; ++k)
        sizes[side.half + k] = is_fixed[i + k] ? 0 : high[i + k] + low[i + k];
    });
    const auto rise   = [sizes](const Side &side, const Index k) { return sizes[side.half + k]; };
    const Quadruple x = find_accurate_inflows(cell, 0, rise, halves.data());
    for_each_side(cell, [&](const Side &side, const double *own) {
      const double first_rise = rise(side, 0);
      for (Index k = 0; k < side.n_modes; ++k)
        {
          const Lanes  b     = coefficients(own, k);
          const double extra = has_extra ? constant_inflows[side.half + k] * first_rise : 0,
                       inner = (std::abs(b[0] * x[0]) + std::abs(b[1] * x[1])) +
                               (std::abs(b[2] * x[2]) + std::abs(b[3] * x[3]));
          halves[side.half + k] -= extra;
          sizes[side.half + k] =
            side.conductance * (std::abs(rise(side, k)) + inner) + std::abs(extra);
        }
    });
  }

  void
  CellwiseOperator::subtract_flows(const Potential         &u,
                                   const std::vector<char> &is_skipped,
                                   double *const            residual,
                                   double *const            gross)
  {
    if (!constant_inflows)
      {
        // Most cells leave their part untouched, and such pages cost nothing.
        constant_inflows = std::unique_ptr<double[]>(new double[halves.size()]);
        split.for_each([this](const Index c) {
          if (!is_plain(c))
            find_constant_inflows(c, constant_inflows.get());
        });
      }
    std::vector<double> sizes;
    resize_large(sizes, halves.size());
    split.for_each([&](const Index c) { measure_cell(c, u, sizes.data()); });
    join_halves([residual, skips = is_skipped.data()](const Index i, const double sum) {
      residual[i] -= skips[i] ? 0 : sum;
    });
    halves.swap(sizes);
    join_halves([gross, skips = is_skipped.data()](const Index i, const double sum) {
      gross[i] += skips[i] ? 0 : sum;
    });
  }

  void
  CellwiseOperator::gather(const std::vector<double> &weights,
                           const double *const        values,
                           const std::vector<Index>  &places,
                           Quadruple *const           loads)
  {
    split.for_each([&, x = read(values)](const Index c) {
      loads[places[c]] = sum_over_modes(c, [&](const Side &side, const Index k) {
        return side.conductance * weights[side.dof] * x[side.dof + k];
      });
    });
  }

  template <typename Unknowns>
  void
  CellwiseOperator::pull(const Unknowns &x_of)
  {
    split.for_each([this, x_of, to = halves.data()](const Index c) {
      const Quadruple x = x_of(c);
      for_each_mode(c, x, [&](const Side &side, const Index k, const double inner) {
        to[side.half + k] = side.conductance * inner;
      });
    });
  }

  void
  CellwiseOperator::face_residual(const std::vector<Index> &places,
                                  const Quadruple *const    residuals,
                                  double *const             result)
  {
    pull([&](const Index c) { return factors[c].solve(residuals[places[c]]); });
    join_halves([result](const Index i, const double sum) { result[i] = sum; });
    for (const Index row : fixed_rows)
      result[row] = 0;
  }

  void
  CellwiseOperator::spread(const std::vector<double> &weights,
                           const double *const        values,
                           const std::vector<Index>  &places,
                           const Quadruple *const     cells,
                           double *const              result)
  {
    pull([&](const Index c) { return cells[places[c]]; });
    join_halves([=, weight = weights.data()](const Index i, const double sum) {
      result[i] = weight[i] * (values[i] + sum);
    });
  }

  template CellwiseOperator::CellwiseOperator(const DoFHandler<2> &,
                                              const FormWorker<2> &,
                                              std::vector<char>);
  template CellwiseOperator::CellwiseOperator(const DoFHandler<3> &,
                                              const FormWorker<3> &,
                                              std::vector<char>);
} // namespace MFD::internal
