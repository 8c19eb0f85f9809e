#include "unassembled_matrix.h"

#include "dofs/local_dofs.h"

namespace MFD::internal
{
  namespace
  {
    /// Whether a @p block is one conductance from all modes of a face, with the @p ones of the
    /// constant mode.
    bool
    holds_whole_face(const MatrixBlock &block, const std::vector<char> &ones)
    {
      const Index first = block.dofs[0], n = block.dofs.size();
      bool        is_so =
        ones[first] && (first + n == ones.size() || ones[first + n]) && block.far_columns.empty();
      for (Index i = 0; i < n; ++i)
        for (Index j = 0; j < n; ++j)
          is_so = is_so && block.dofs[i] == first + i &&
                  block.entries(i, j) == (i == j ? block.entries(0, 0) : 0);
      return is_so;
    }
  } // namespace

  template <int dim>
  UnassembledMatrix<dim>::UnassembledMatrix(const Model<dim> &model)
    : ConservativeMatrix({})
    , model(model)
  {
    std::vector<char> is_regular(model.method().mesh.n_cells());
    faces = std::make_shared<CellwiseOperator>(
      model.method().dof_handler,
      FormWorker<dim>(
        [&is_regular, worker = model.method().form_worker()](const auto &cell, CellwiseForm &form) {
          is_regular[cell.index()] = worker(cell.index(), form);
        }),
      model.fixed().is_fixed);
    for (Index c = 0; c < is_regular.size(); ++c)
      if (!is_regular[c])
        irregular.push_back(c);
    std::vector<MatrixBlock> all = corrections();
    all.insert(all.end(), model.term_matrix().blocks.begin(), model.term_matrix().blocks.end());
    if (on_any_rank(!all.empty(), model.method().mesh.communicator()))
      keep(all);
  }

  template <int dim>
  std::vector<MatrixBlock>
  UnassembledMatrix<dim>::corrections() const
  {
    const Discretization<dim> &method = model.method();
    std::vector<MatrixBlock>   result(irregular.size());
    collectively(method.mesh.communicator(), [&] {
      for_each_range(irregular.size(), [&](const Index begin, const Index end) {
        const auto             form_worker = method.form_worker();
        const CellWorker<dim>  worker      = method.worker(Discretization<dim>::Part::system);
        CellwiseForm           form;
        FullMatrix<double>     W;
        dealii::Vector<double> load;
        for (Index k = begin; k < end; ++k)
          {
            MatrixBlock &block = result[k];
            get_local_dofs(method.dof_handler, block.cell = irregular[k], block.dofs);
            const Index n = block.dofs.size();
            block.entries.reinit(n, n);
            worker({method.dof_handler, block.cell}, block.entries, load);
            form_worker(block.cell, form);
            form.inverse_mass_matrix(W);
            std::vector<double> a(n);
            double              d = form.absorption;
            for (Index i = 0; i < n; ++i)
              {
                for (Index j = 0; j < n; ++j)
                  a[i] += W(i, j) * form.modes[j].one;
                d += form.modes[i].one * a[i];
              }
            for (Index i = 0; i < n; ++i)
              for (Index j = 0; j < n; ++j)
                block.entries(i, j) -= W(i, j) - a[i] * a[j] / d;
          }
      });
    });
    return result;
  }

  template <int dim>
  void
  UnassembledMatrix<dim>::keep(const std::vector<MatrixBlock> &given)
  {
    const Layout         &layout = faces->layout;
    std::vector<DoFIndex> ghosts;
    const auto            meet = [&](const DoFIndex dof) {
      if (layout->in_local_range(dof))
        touched.push_back(layout->global_to_local(dof));
      else
        ghosts.push_back(dof);
    };
    for (const MatrixBlock &block : given)
      {
        for (const Index dof : block.dofs)
          meet(layout->local_to_global(dof));
        for (const FarWeight &column : block.far_columns)
          meet(column.dof);
      }
    sort_unique(ghosts);
    const Layout own =
      make_layout(layout->locally_owned_size(), ghosts, layout->get_mpi_communicator());
    for (const auto &[begin, end] : own->import_indices())
      for (Index row = begin; row < end; ++row)
        touched.push_back(row);
    sort_unique(touched);
    set_to_zero(values, own);
    set_to_zero(products, own);

    for (const MatrixBlock &block : given)
      {
        Block              kept;
        std::vector<Index> free;
        for (Index i = 0; i < block.dofs.size(); ++i)
          if (!faces->is_fixed[block.dofs[i]])
            {
              free.push_back(i);
              kept.rows.push_back(own->global_to_local(layout->local_to_global(block.dofs[i])));
              kept.ones.push_back(model.method().constant_mode[block.dofs[i]]);
            }
        kept.columns = kept.rows;
        for (const FarWeight &column : block.far_columns)
          {
            kept.columns.push_back(own->global_to_local(column.dof));
            kept.ones.push_back(column.is_constant_mode);
          }
        for (const Index i : free)
          {
            for (const Index j : free)
              kept.entries.push_back(block.entries(i, j));
            for (const FarWeight &column : block.far_columns)
              kept.entries.push_back(block.far_factors[i] * column.weight);
            kept.entries.push_back(std::inner_product(
              kept.ones.begin(), kept.ones.end(), kept.entries.end() - kept.ones.size(), 0.));
          }
        if (!free.empty())
          blocks.push_back(std::move(kept));
      }
  }

  template <int dim>
  std::vector<double>
  UnassembledMatrix<dim>::take_inverse_diagonal()
  {
    std::vector<double> diagonal = std::move(faces->diagonal);
    for (const Block &block : blocks)
      for (Index i = 0; i < block.rows.size(); ++i)
        products.local_element(block.rows[i]) += block.entries[i * (block.columns.size() + 1) + i];
    if (products.size() > 0)
      add_ghosts(products);
    for (const Index row : touched)
      diagonal[row] += std::exchange(products.local_element(row), 0);
    return inverse_sizes(std::move(diagonal));
  }

  template <int dim>
  GlobalIndex
  UnassembledMatrix<dim>::n_entries() const
  {
    const Mesh<dim> &mesh     = model.method().mesh;
    double           n_blocks = mesh.n_cells();
    for (Index c = 0; c < mesh.n_cells(); ++c)
      faces->for_each_side(c, [&](const CellwiseOperator::Side &side, const double *) {
        n_blocks += side.conductance > 0 && !mesh.at_boundary(side.face);
      });
    return GlobalIndex(global_sum(n_blocks, mesh.communicator())) * (dim + 1) * (dim + 1);
  }

  template <int dim>
  LinearMap
  UnassembledMatrix<dim>::preconditioner()
  {
    const std::vector<char> &ones = model.method().constant_mode;
    CellwiseTerms            terms;
    bool                     is_exact = irregular.empty();
    for (const MatrixBlock &block : model.term_matrix().blocks)
      if (!block.is_of_cell_flows)
        {
          is_exact = is_exact && holds_whole_face(block, ones);
          for (Index i = 0; i < block.dofs.size(); ++i)
            if (ones[block.dofs[i]])
              terms.on_faces.emplace_back(block.dofs[i], block.entries(i, i));
        }
      else
        {
          double sum = 0;
          for (Index i = 0; i < block.dofs.size(); ++i)
            for (Index j = 0; j < block.dofs.size(); ++j)
              sum += ones[block.dofs[i]] * ones[block.dofs[j]] * block.entries(i, j);
          terms.on_cells.push_back({block.cell, block.far_cell, sum});
        }
    const Mesh<dim> &mesh  = model.method().mesh;
    const auto       cycle = std::make_shared<CellwiseCycle>(mesh, faces, terms);
    if (!on_any_rank(!is_exact, mesh.communicator()) && cycle->can_stay_on_cells)
      cycle_on_cells = cycle;
    return
      [cycle](const double *argument, double *result) { cycle->precondition(argument, result); };
  }

  template <int dim>
  std::optional<Outcome>
  UnassembledMatrix<dim>::iterate_on_cells(const std::vector<double> &inverse_diagonal,
                                           const Goal                &goal,
                                           const Vector              &residual,
                                           Vector                    &correction)
  {
    const std::shared_ptr<CellwiseCycle> cycle = cycle_on_cells.lock();
    if (!cycle)
      return {};
    const auto flows = [this](const auto &value_of, const auto &give) {
      for (const auto &add : model.term_matrix().cell_flows)
        add(value_of, give);
    };
    return cycle->iterate_on_cells(flows, inverse_diagonal, goal, residual, correction);
  }

  template <int dim>
  void
  UnassembledMatrix<dim>::multiply(const double *const argument, double *const result)
  {
    faces->multiply(argument, result);
    if (products.size() == 0)
      return;
    for (const Index row : touched)
      values.local_element(row) = argument[row];
    update_ghosts(values);
    std::vector<double> rises;
    for (const Block &block : blocks)
      {
        const double level = values.local_element(block.columns[0]);
        rises.clear();
        for (Index j = 0; j < block.columns.size(); ++j)
          rises.push_back(values.local_element(block.columns[j]) - block.ones[j] * level);
        rises.push_back(level);
        for (Index i = 0; i < block.rows.size(); ++i)
          products.local_element(block.rows[i]) +=
            std::inner_product(rises.begin(), rises.end(), &block.entries[i * rises.size()], 0.);
      }
    add_ghosts(products);
    for (const Index row : touched)
      result[row] += std::exchange(products.local_element(row), 0);
  }

  template class UnassembledMatrix<2>;
  template class UnassembledMatrix<3>;
} // namespace MFD::internal
