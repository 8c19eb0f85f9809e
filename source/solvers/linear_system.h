#pragma once

#include "lac/assembly/extra_elements.h"
#include "lac/krylov/linear_solver.h"
#include "lac/krylov/recycled_space.h"
#include "lac/multigrid/thin_cells/anisotropy.h"
#include "lac/trilinos.h"
#include "solvers/model/model.h"
#include "solvers/residual/cell_balance.h"

namespace MFD::internal
{
  /// The matrix, the load and the preconditioner of a Model, rebuilt when their version is old.
  /// Everything is collective.
  template <int dim>
  class LinearSystem
  {
  public:
    /// Builds nothing yet. The @p model must outlive it.
    explicit LinearSystem(const Model<dim> &model)
      : model(model)
    {
    }

    /// Catches up with the model, which is up to date, and adds the time to the @p statistics.
    void
    update(Statistics &statistics);

    /// What a solve leaves.
    struct Result
    {
      Potential u;
      Flows     flows  = {};
      Defect    defect = {};
    };

    /// Solves from the owned values in @p start, unless that is null, and fills in the @p
    /// statistics.
    Result
    solve(const std::vector<double> *start, Statistics &statistics);

    /// Frees the matrix and the preconditioner.
    void
    clear();

    /// The matrix in Trilinos's format, which from now on is kept up to date. Solves use the format
    /// that suits them, as before.
    const Matrix &
    trilinos_matrix();

    /// The fixed values.
    dealii::AffineConstraints<double> constraints;

  private:
    /// What stays as long as the matrix does.
    struct Solvable
    {
      CellBalance<dim>                    cells;
      std::unique_ptr<ConservativeMatrix> matrix;
      LinearSolver                        linear_solver;
      GlobalIndex                         n_fixed, n_entries;
    };

    void
    build(Statistics &statistics);
    void
    build_on_cells(const Anisotropy &anisotropy, Statistics &statistics);
    void
    set_constraints();
    GlobalIndex
    count_fixed() const;

    /// Assembles the scalar matrix unless that has been done.
    SparseRows
    scalar_rows();

    std::vector<double>
    assemble_matrix(bool in_blocks, const std::vector<ExtraElement> &extra);

    LinearSolver::Choices
    preconditioners(const Anisotropy &anisotropy);
    std::vector<GlobalIndex>
    pieces_of_dofs() const;

    const Model<dim> &model;

    /// Solves use the blocks, unless they are empty.
    Matrix     scalar_matrix;
    FaceMatrix block_matrix;
    bool       is_shown = false, has_scalar_matrix = false;

    std::optional<Solvable> solvable;
    unsigned int            matrix_version = 0, load_version = 0;

    /// In time, it outlives the matrices, but not the Model::method_version() and the fixed values
    /// that it was made with.
    RecycledSpace                              recycled;
    std::pair<unsigned int, std::vector<char>> recycled_unknowns;
  };
} // namespace MFD::internal
