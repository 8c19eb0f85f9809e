// One header of mfdeal joins its solution to the finite elements. The rest is a DG program, as in
// step-12, on any number of ranks.
#include <mfdeal/coupling/to_elements.h>
#include <mfdeal/grid/generators.h>
#include <mfdeal/solve.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_raviart_thomas.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/numerics/data_out.h>

#include <cstdio>

using namespace dealii;

// One `Triangulation` carries the mimetic mesh and two of deal.II's handlers: for the flux, and for
// the concentration.
template <int dim>
class Step10
{
public:
  bool
  run();

private:
  using Values = TrilinosWrappers::MPI::Vector;

  void
  make_grid();
  void
  compute_flux();
  void
  setup_system();
  void
  assemble_system();
  double
  solve(Values &concentration);
  void
  output_results(const Values &concentration) const;

  static constexpr double       porosity = 0.2, time_step = 2e6;
  static constexpr unsigned int n_steps = 40;

  parallel::distributed::Triangulation<dim> triangulation{MPI_COMM_WORLD};
  DoFHandler<dim>                           flux_dofs{triangulation}, dof_handler{triangulation};
  Values                                    flux, inflow, outflow;
  TrilinosWrappers::SparseMatrix            mass_matrix, system_matrix;
};

// The reservoir is 1000 by 500 m, with a wavy side. In 3D it is 20 m thick, with a wavy top over
// thin, warped cells.
template <int dim>
void
Step10<dim>::make_grid()
{
  if constexpr (dim == 2)
    MFD::Generators::box<2>(triangulation, {64, 32}, {1000, 500});
  else
    MFD::Generators::box<3>(triangulation, {10, 5, 4}, {1000, 500, 20});
  GridTools::transform(
    [](Point<dim> p) {
      p[dim - 1] *= 1 + 0.15 * std::sin(p[0] / 70) * std::cos(p[1] / 90);
      return p;
    },
    triangulation);
}

// A drop of 100 bar drives water around a tight lens. The flux balances in each cell as well as
// the system is solved, so the tolerance is small. `MFD::interpolate_flux` then makes it a vector
// of the Raviart-Thomas element.
template <int dim>
void
Step10<dim>::compute_flux()
{
  const MFD::Mesh<dim> mesh(triangulation);
  MFD::Problem<dim>    problem;
  problem.diffusion = [](const auto &cell, const Point<dim> &) {
    return std::hypot(cell->centroid()[0] - 300, cell->centroid()[1] - 220) < 120 ? 1e-13 : 1e-10;
  };
  problem.boundary_conditions[0] = MFD::BoundaryCondition<dim>::dirichlet(2e7);
  problem.boundary_conditions[1] = MFD::BoundaryCondition<dim>::dirichlet(1e7);
  MFD::Settings<dim> settings;
  settings.solver.tolerance = 1e-14;

  flux_dofs.distribute_dofs(FE_RaviartThomas<dim>(0));
  flux =
    MFD::interpolate_flux(mesh, MFD::solve(mesh, problem, MFD::Method::mixed, settings), flux_dofs);
}

template <int dim>
void
Step10<dim>::setup_system()
{
  dof_handler.distribute_dofs(FE_DGQ<dim>(1));
  const IndexSet        &owned = dof_handler.locally_owned_dofs();
  DynamicSparsityPattern dsp(DoFTools::extract_locally_relevant_dofs(dof_handler));
  DoFTools::make_flux_sparsity_pattern(dof_handler, dsp);
  for (auto *matrix : {&mass_matrix, &system_matrix})
    matrix->reinit(owned, owned, dsp, MPI_COMM_WORLD);
  for (Values *vector : {&inflow, &outflow})
    vector->reinit(owned, MPI_COMM_WORLD);
}

// Each cell fills its own rows. The flux is read through `FEValues` like any finite element
// function. Its normal component is the same from both sides of a face, so the two cells agree on
// what passes.
template <int dim>
void
Step10<dim>::assemble_system()
{
  const FiniteElement<dim> &element = dof_handler.get_fe();
  const unsigned int        n       = element.n_dofs_per_cell();
  const QGauss<dim>         rule(2);
  const QGauss<dim - 1>     face_rule(2);
  FEValues<dim>     values(element, rule, update_values | update_gradients | update_JxW_values);
  FEValues<dim>     flux_values(flux_dofs.get_fe(), rule, update_values);
  FEFaceValues<dim> face(
    element, face_rule, update_values | update_normal_vectors | update_JxW_values);
  FEFaceValues<dim> neighbor(element, face_rule, update_values);
  FEFaceValues<dim> face_flux(flux_dofs.get_fe(), face_rule, update_values);

  const FEValuesExtractors::Vector     velocities(0);
  std::vector<Tensor<1, dim>>          F(rule.size()), F_on_face(face_rule.size());
  std::vector<types::global_dof_index> dofs(n), neighbor_dofs(n);
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned())
      {
        const typename DoFHandler<dim>::active_cell_iterator flux_cell(
          &triangulation, cell->level(), cell->index(), &flux_dofs);
        FullMatrix<double> mass(n, n), transport(n, n);
        cell->get_dof_indices(dofs);
        values.reinit(cell);
        flux_values.reinit(flux_cell);
        flux_values[velocities].get_function_values(flux, F);
        for (const unsigned int q : values.quadrature_point_indices())
          for (unsigned int i = 0; i < n; ++i)
            for (unsigned int j = 0; j < n; ++j)
              {
                const double weight = values.shape_value(j, q) * values.JxW(q);
                mass(i, j) += porosity / time_step * values.shape_value(i, q) * weight;
                transport(i, j) -= F[q] * values.shape_grad(i, q) * weight;
              }

        for (const unsigned int f : cell->face_indices())
          {
            FullMatrix<double> from_neighbor(n, n);
            face.reinit(cell, f);
            face_flux.reinit(flux_cell, f);
            face_flux[velocities].get_function_values(flux, F_on_face);
            if (!cell->at_boundary(f))
              neighbor.reinit(cell->neighbor(f), cell->neighbor_of_neighbor(f));
            for (const unsigned int q : face.quadrature_point_indices())
              for (unsigned int i = 0; i < n; ++i)
                {
                  const double leaving =
                    F_on_face[q] * face.normal_vector(q) * face.shape_value(i, q) * face.JxW(q);
                  if (cell->at_boundary(f))
                    (leaving > 0 ? outflow : inflow)(dofs[i]) += std::abs(leaving);
                  for (unsigned int j = 0; j < n; ++j)
                    if (leaving > 0)
                      transport(i, j) += leaving * face.shape_value(j, q);
                    else if (!cell->at_boundary(f))
                      from_neighbor(i, j) += leaving * neighbor.shape_value(j, q);
                }
            if (!cell->at_boundary(f))
              {
                cell->neighbor(f)->get_dof_indices(neighbor_dofs);
                system_matrix.add(dofs, neighbor_dofs, from_neighbor);
              }
          }
        transport.add(1, mass);
        mass_matrix.add(dofs, mass);
        system_matrix.add(dofs, transport);
      }
  for (auto *matrix : {&mass_matrix, &system_matrix})
    matrix->compress(VectorOperation::add);
  for (Values *vector : {&inflow, &outflow})
    vector->compress(VectorOperation::add);
}

// Backward Euler steps, with the concentration 1 in the water that enters. The result is the mass
// that the books miss at the end, over the mass that came in.
template <int dim>
double
Step10<dim>::solve(Values &concentration)
{
  SolverControl                  control;
  TrilinosWrappers::SolverDirect solver(control);
  solver.initialize(system_matrix);
  Values ones(inflow), storage(inflow), rhs(inflow);
  ones = 1;
  mass_matrix.vmult(storage, ones);
  double balance = storage * concentration;
  for (unsigned int step = 0; step < n_steps; ++step)
    {
      mass_matrix.vmult(rhs, concentration);
      rhs += inflow;
      solver.solve(concentration, rhs);
      balance += inflow * ones - outflow * concentration;
    }
  return std::abs(balance - storage * concentration) / (n_steps * (inflow * ones));
}

// `DataOut` shows the flux as the vector field that it is.
template <int dim>
void
Step10<dim>::output_results(const Values &concentration) const
{
  Values ghosted(dof_handler.locally_owned_dofs(),
                 DoFTools::extract_locally_relevant_dofs(dof_handler),
                 MPI_COMM_WORLD);
  ghosted = concentration;
  DataOut<dim> data_out;
  data_out.add_data_vector(dof_handler, ghosted, "concentration");
  data_out.add_data_vector(
    flux_dofs,
    flux,
    std::vector<std::string>(dim, "flux"),
    std::vector(dim, DataComponentInterpretation::component_is_part_of_vector));
  data_out.build_patches();
  data_out.write_vtu_with_pvtu_record("./", "step-10", dim, MPI_COMM_WORLD, 1);
}

// A reservoir that is full of tracer must stay so. An empty one fills, and loses no mass.
template <int dim>
bool
Step10<dim>::run()
{
  make_grid();
  compute_flux();
  setup_system();
  assemble_system();
  Values full(inflow), empty(inflow);
  full  = 1;
  empty = 0;
  solve(full);
  full.add(-1.);
  const bool is_constant = full.linfty_norm() < 1e-10, is_conserved = solve(empty) < 1e-10;
  output_results(empty);
  if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
    std::printf("%dD: constant to 1e-10: %s; mass conserved to 1e-10: %s\n",
                dim,
                is_constant ? "yes" : "no",
                is_conserved ? "yes" : "no");
  return is_constant && is_conserved;
}

int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  return Step10<2>().run() && Step10<3>().run() ? 0 : 1;
}
