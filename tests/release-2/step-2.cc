// The linear algebra is that of step-20: blocks, and a Schur complement from linear operators.
#include <mfdeal/local/mixed_values.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/block_sparse_matrix.h>
#include <deal.II/lac/block_vector.h>
#include <deal.II/lac/linear_operator.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/numerics/data_out.h>

#include <cstdio>
#include <fstream>
#include <optional>

using namespace dealii;

// The exact pressure and flux of step-20.
double
exact_pressure(const Point<2> &p)
{
  return -(0.15 * p[0] * p[1] * p[1] + p[0] - 0.05 * p[0] * p[0] * p[0]);
}

Tensor<1, 2>
exact_flux(const Point<2> &p)
{
  return Point<2>(0.15 * (p[1] * p[1] - p[0] * p[0]) + 1, 0.3 * p[0] * p[1]);
}

// Where step-20 has one `FESystem`, the fluxes have a handler here. The pressures need none: there
// is one in each cell, and they follow the fluxes.
class Step2
{
public:
  std::array<double, 2>
  run(unsigned int n_refinements);

private:
  void
  make_grid(unsigned int n_refinements);
  void
  setup_system();
  void
  assemble_system();
  void
  solve();
  std::array<double, 2>
  output_results() const;

  Triangulation<2>                  triangulation;
  std::optional<MFD::Mesh<2>>       mesh;
  std::optional<MFD::DoFHandler<2>> faces;
  BlockSparsityPattern              sparsity_pattern;
  BlockSparseMatrix<double>         system_matrix;
  BlockVector<double>               solution, system_rhs;
};

// The square is distorted at random, which the method does not mind.
void
Step2::make_grid(const unsigned int n_refinements)
{
  GridGenerator::hyper_cube(triangulation, -1, 1);
  triangulation.refine_global(n_refinements);
  GridTools::distort_random(0.25, triangulation);
  mesh.emplace(triangulation);
}

void
Step2::setup_system()
{
  faces.emplace(*mesh);
  faces->distribute_dofs(MFD::Space::faces);
  const std::vector<types::global_dof_index> sizes = {faces->n_dofs(), mesh->n_cells()};
  BlockDynamicSparsityPattern                dsp(sizes, sizes);
  std::vector<types::global_dof_index>       dofs;
  for (const auto &cell : faces->active_cell_iterators())
    {
      cell->get_dof_indices(dofs);
      dofs.push_back(faces->n_dofs() + cell->index());
      AffineConstraints<double>().add_entries_local_to_global(dofs, dsp);
    }
  sparsity_pattern.copy_from(dsp);
  system_matrix.reinit(sparsity_pattern);
  solution.reinit(sizes);
  system_rhs.reinit(sizes);
}

// `MFD::MixedValues` gives the mass matrix of the fluxes. The divergence needs no quadrature
// either: an unknown times its `outward_area()` is what leaves the cell. Only the first unknown of
// a face carries mass, as `one()` says; warped faces in 3D have two more.
void
Step2::assemble_system()
{
  MFD::MixedValues<2>                  values;
  FullMatrix<double>                   mass;
  std::vector<types::global_dof_index> dofs;
  for (const auto &cell : faces->active_cell_iterators())
    {
      values.reinit(cell);
      values.mass_matrix(unit_symmetric_tensor<2>(), mass);
      cell->get_dof_indices(dofs);
      system_matrix.block(0, 0).add(dofs, mass);
      for (unsigned int i = 0; i < values.n_dofs(); ++i)
        {
          const double outflow = values.one(i) * values.outward_area(i);
          system_matrix.block(0, 1).add(dofs[i], cell->index(), -outflow);
          system_matrix.block(1, 0).add(cell->index(), dofs[i], -outflow);
          if (const MFD::Index face = values.face(i); mesh->at_boundary(face))
            system_rhs(dofs[i]) -= outflow * exact_pressure(mesh->face_centroid(face));
        }
    }
}

// As in step-20: first the pressure from the Schur complement, then the flux.
void
Step2::solve()
{
  const auto              &M = system_matrix.block(0, 0), &B = system_matrix.block(0, 1);
  ReductionControl         inner_control(2000, 1e-18, 1e-12), control(2000, 1e-18, 1e-10);
  SolverCG<Vector<double>> inner_solver(inner_control);
  PreconditionJacobi<>     jacobi;
  jacobi.initialize(M);
  const auto M_inverse = inverse_operator(linear_operator(M), inner_solver, jacobi);
  const auto op_B      = linear_operator(B);

  Vector<double> schur_rhs(mesh->n_cells()), rest(system_rhs.block(0));
  (transpose_operator(op_B) * M_inverse).vmult(schur_rhs, rest);
  SolverCG<Vector<double>>(control).solve(transpose_operator(op_B) * M_inverse * op_B,
                                          solution.block(1),
                                          schur_rhs,
                                          PreconditionIdentity());
  (-1. * op_B).vmult_add(rest, solution.block(1));
  M_inverse.vmult(solution.block(0), rest);
}

// The fluxes of a cell give one constant vector. It and the pressure are compared with the exact
// ones at the centroid.
std::array<double, 2>
Step2::output_results() const
{
  MFD::MixedValues<2> values;
  std::vector<double> fluxes;
  double              pressure_error = 0, flux_error = 0;
  for (const auto &cell : faces->active_cell_iterators())
    {
      values.reinit(cell);
      cell->get_dof_values(solution.block(0), fluxes);
      pressure_error +=
        cell->measure() *
        std::pow(solution.block(1)(cell->index()) - exact_pressure(cell->centroid()), 2);
      flux_error += cell->measure() *
                    (values.reconstruct_flux(fluxes) - exact_flux(cell->centroid())).norm_square();
    }
  DataOut<2> data_out;
  data_out.attach_triangulation(triangulation);
  data_out.add_data_vector(solution.block(1), "p");
  data_out.build_patches();
  std::ofstream file("step-2.vtu");
  data_out.write_vtu(file);
  std::printf(
    "%5u  %.1e   %.1e\n", mesh->n_cells(), std::sqrt(pressure_error), std::sqrt(flux_error));
  return {std::sqrt(pressure_error), std::sqrt(flux_error)};
}

std::array<double, 2>
Step2::run(const unsigned int n_refinements)
{
  make_grid(n_refinements);
  setup_system();
  assemble_system();
  solve();
  return output_results();
}

// Two refinements should divide the errors by about 16 and 4.
int
main()
{
  std::printf("cells  pressure  flux\n");
  std::vector<std::array<double, 2>> errors;
  for (const unsigned int n_refinements : {3, 4, 5})
    errors.push_back(Step2().run(n_refinements));
  return errors[0][0] > 12 * errors[2][0] && errors[0][1] > 3 * errors[2][1] ? 0 : 1;
}
