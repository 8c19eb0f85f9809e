// The mixed method of degree 2, assembled by hand on agglomerates.
#include <mfdeal/grid/agglomeration.h>
#include <mfdeal/grid/generators.h>
#include <mfdeal/io/vtu.h>
#include <mfdeal/lac/assemble.h>
#include <mfdeal/lac/multigrid.h>
#include <mfdeal/numerics/errors.h>
#include <mfdeal/numerics/vector_tools.h>
#include <mfdeal/polynomials/polynomial_values.h>
#include <mfdeal/solve.h>

#include <deal.II/base/mpi.h>
#include <deal.II/lac/solver_cg.h>

#include <cstdio>

using namespace dealii;

// One bump, as step-51 has three. It gives the source and the boundary values.
struct Bump
{
  static constexpr double width = 0.25;

  static Tensor<1, 2>
  offset(const Point<2> &p)
  {
    return (p - Point<2>(0.45, 0.55)) / width;
  }

  static double
  value(const Point<2> &p)
  {
    return std::exp(-offset(p).norm_square());
  }

  static double
  source(const Point<2> &p)
  {
    return 4 * (1 - offset(p).norm_square()) * value(p) / (width * width);
  }
};

class Step13
{
public:
  explicit Step13(unsigned int n_agglomerates);

  MFD::Errors
  run();

private:
  static MFD::Mesh<2>
  make_mesh(unsigned int n_agglomerates);
  void
  setup_system();
  void
  assemble_system();
  void
  solve();
  MFD::Solution<2>
  recover() const;

  static constexpr unsigned int degree = 2;

  const MFD::Mesh<2>              mesh;
  MFD::DoFHandler<2>              dof_handler;
  AffineConstraints<double>       constraints;
  TrilinosWrappers::SparseMatrix  matrix;
  TrilinosWrappers::MPI::Vector   rhs, face_values;
  const MFD::ScalarCoefficient<2> source = &Bump::source;
};

// The `DoFHandler` takes the degree of u in a cell.
Step13::Step13(const unsigned int n_agglomerates)
  : mesh(make_mesh(n_agglomerates))
  , dof_handler(mesh, degree)
{
}

// METIS joins 64 x 64 distorted squares into jagged agglomerates. No element of deal.II lives on
// those.
MFD::Mesh<2>
Step13::make_mesh(const unsigned int n_agglomerates)
{
  const auto fine =
    std::make_shared<const MFD::Mesh<2>>(MFD::Generators::box_cells<2>({64, 64}, {1, 1}, 0.2));
  return {fine, MFD::Agglomeration::metis(*fine, n_agglomerates)};
}

// As in step-51, the global unknowns lie on the faces. A straight face has the two linear functions
// along it, and a jagged one all three of the plane. The boundary values are projected onto them.
void
Step13::setup_system()
{
  dof_handler.distribute_dofs(MFD::Space::faces);
  for (const MFD::BoundaryId id : mesh.boundary_ids())
    MFD::VectorTools::interpolate_boundary_values(
      dof_handler, id, ScalarFunctionFromFunctionObject<2>(&Bump::value), constraints);
  constraints.close();
}

// `PolynomialValues` stands for step-51's `FEValues` and `FEFaceValues`, and `condense` for its
// Schur complement. Each thread gets its own copy of the worker.
void
Step13::assemble_system()
{
  const auto worker = [this, values = MFD::PolynomialValues<2>()](
                        const auto &cell, auto &cell_matrix, auto &cell_rhs) mutable {
    values.reinit(cell);
    const MFD::CondensedCell<2> system = values.condense(1.);
    system.system_matrix(cell_matrix);
    system.system_rhs(values.load(source), cell_rhs);
  };
  MFD::assemble(dof_handler, constraints, worker, matrix, rhs);
}

// The matrix is symmetric and definite, and the multigrid finds the degree in the `DoFHandler`.
void
Step13::solve()
{
  MFD::PreconditionMultigrid preconditioner;
  preconditioner.initialize(dof_handler, matrix);
  face_values.reinit(rhs);
  ReductionControl control(200, 0, 1e-10);
  SolverCG<TrilinosWrappers::MPI::Vector>(control).solve(matrix, face_values, rhs, preconditioner);
  constraints.distribute(face_values);
}

// Step-51 goes over the cells a second time for their unknowns, and a third for a better u.
// `CondensedCell::recover` does both on one cell, and `MFD::make_solution` calls it on all.
MFD::Solution<2>
Step13::recover() const
{
  MFD::Problem<2> problem;
  problem.source            = source;
  problem.default_condition = MFD::BoundaryCondition<2>::dirichlet(&Bump::value);
  return MFD::make_solution(dof_handler, face_values, problem);
}

// The detailed output shows each polynomial within its cell.
MFD::Errors
Step13::run()
{
  setup_system();
  assemble_system();
  solve();
  const MFD::Solution<2> solution = recover();
  const MFD::Errors      errors =
    MFD::compute_errors(mesh, solution, {&Bump::value, {}}, MFD::TensorCoefficient<2>(1.));
  std::printf("%5u  %8u  %.1e  %.1e  %s\n",
              mesh.n_cells(),
              unsigned(dof_handler.n_dofs()),
              errors.l2,
              errors.energy,
              MFD::mass_imbalance(mesh, solution) < 1e-8 ? "yes" : "no");
  if (mesh.n_cells() < 30)
    {
      MFD::write_vtu(MFD::CellOutput<2>(mesh, solution), "step-13.vtu");
      MFD::write_detailed_vtu(mesh, solution, "step-13-detail.vtu");
    }
  return errors;
}

// Sixteen times the cells have a quarter of the width. With the orders 3 and 2, the errors fall by
// about 64 and 16, where those of degree 1 fall by 16 and 4.
int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  std::printf("cells  unknowns  L2       energy   balanced\n");
  std::vector<MFD::Errors> errors;
  for (const unsigned int n_agglomerates : {25, 100, 400})
    errors.push_back(Step13(n_agglomerates).run());
  return errors[0].l2 > 32 * errors[2].l2 && errors[0].energy > 8 * errors[2].energy ? 0 : 1;
}
