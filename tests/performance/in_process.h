// The benchmark's runs on the library's public calls.
#pragma once

#include <mfdeal/dofs/dof_tools.h>
#include <mfdeal/grid/generators.h>
#include <mfdeal/solve.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_tools.h>

#include "../../examples/own-loops/mixed_loop.h"
#include "../../examples/own-loops/nodal_loop.h"
#include "timing.h"

/// Times the loops of examples/own-loops and a second solve against MFD::solve(), from the mesh
/// to the Solution.
inline void
compare_public_paths(const int repeats)
{
  using namespace MFD;
  dealii::MultithreadInfo::set_thread_limit(1);
  const Problem<3> problem = make_case<3>("sines");
  Settings<3>      settings;
  settings.solver.tolerance = 1e-8;
  for (const Method method : {Method::nodal, Method::mixed})
    {
      dealii::Triangulation<3> triangulation;
      Generators::box<3>(triangulation, {64, 64, 64});
      if (method == Method::nodal)
        dealii::GridTools::distort_random(0.2, triangulation);
      const Mesh<3>       mesh(triangulation);
      const auto          loop = method == Method::nodal ? nodal_loop<3> : mixed_loop<3>;
      Solver<3>           solver(mesh, problem, method, settings);
      std::vector<double> own, again;
      for (int repeat = 0; repeat < repeats; ++repeat)
        {
          const double whole = seconds([&] { solve(mesh, problem, method, settings); });
          own.push_back(
            seconds([&] { loop(mesh, problem, dealii::Functions::ZeroFunction<3>(), 1e-8); }) /
            whole);
          solver.set_source(problem.source);
          again.push_back(seconds([&] { solver.solve(); }) / whole);
        }
      std::printf(
        "%s 64^3 over MFD::solve: own loop %.2f, a further solve with a new source %.2f\n",
        to_string(method),
        median_of(own),
        median_of(again));
    }
}

/// The median seconds of the multigrid and of the whole solve, and the iterations, for Q1's matrix
/// on the distorted 64^3 box.
inline std::array<double, 3>
solve_q1_with_own_multigrid(const int repeats)
{
  using namespace dealii;
  MultithreadInfo::set_thread_limit(1);
  Triangulation<3> triangulation;
  MFD::Generators::box<3>(triangulation, {64, 64, 64});
  GridTools::distort_random(0.2, triangulation);
  const MFD::Mesh<3> mesh(triangulation);
  MFD::DoFHandler<3> nodes(mesh);
  nodes.distribute_dofs(MFD::Space::nodes);
  AffineConstraints<double> constraints;
  MFD::DoFTools::make_zero_boundary_constraints(nodes, constraints);
  constraints.close();

  const MFD::Problem<3> problem = MFD::make_case<3>("sines");
  const FE_Q<3>         element(1);
  FEValues<3>           values(element,
                     QGauss<3>(2),
                     update_values | update_gradients | update_quadrature_points |
                       update_JxW_values);
  const auto            worker = [&](const auto &cell, auto &matrix, auto &rhs) {
    const auto &corner = MFD::internal::info(MFD::Shape::hexahedron).deal_ii_vertex;
    values.reinit(Triangulation<3>::cell_iterator(&triangulation, 0, cell.index()));
    for (const unsigned int q : values.quadrature_point_indices())
      {
        const Point<3> &x    = values.quadrature_point(q);
        const auto      K    = values.JxW(q) * problem.diffusion.value(cell, x);
        const double    load = values.JxW(q) * problem.source.value(cell, x);
        for (unsigned int i = 0; i < 8; ++i)
          {
            rhs(i) += load * values.shape_value(corner[i], q);
            for (unsigned int j = 0; j < 8; ++j)
              matrix(i, j) += K * values.shape_grad(corner[i], q) * values.shape_grad(corner[j], q);
          }
      }
  };
  TrilinosWrappers::SparseMatrix matrix;
  TrilinosWrappers::MPI::Vector  rhs;
  MFD::assemble(nodes, constraints, worker, matrix, rhs);

  std::vector<double> building, whole;
  ReductionControl    control(100, 0, 1e-8);
  for (int repeat = 0; repeat < repeats; ++repeat)
    whole.push_back(seconds([&] {
      MFD::PreconditionMultigrid multigrid;
      building.push_back(seconds([&] { multigrid.initialize(nodes, matrix); }));
      TrilinosWrappers::MPI::Vector u(nodes.locally_owned_dofs(), mesh.communicator());
      SolverCG<decltype(u)>(control).solve(matrix, u, rhs, multigrid);
    }));
  return {median_of(building), median_of(whole), double(control.last_step())};
}
