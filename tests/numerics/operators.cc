#include <mfdeal/local/mixed_values.h>
#include <mfdeal/numerics/operators.h>
#include <mfdeal/numerics/vector_tools.h>

#include <deal.II/base/function_parser.h>
#include <deal.II/base/tensor_function.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_minres.h>
#include <deal.II/lac/trilinos_parallel_block_vector.h>

#include "support/support.h"

using namespace Testing;
using Operators::Matrix;
using Operators::Vector;

namespace
{
  /// The four spaces on one mesh.
  template <int dim>
  struct Complex
  {
    explicit Complex(const Mesh<dim> &mesh)
      : nodes(mesh)
      , edges(mesh)
      , faces(mesh)
      , cells(mesh)
    {
      nodes.distribute_dofs(Space::nodes);
      if (!mesh.is_agglomerated())
        edges.distribute_dofs(Space::edges);
      faces.distribute_dofs(Space::faces);
      cells.distribute_dofs(Space::cells);
    }
    DoFHandler<dim> nodes, edges, faces, cells;
  };

  template <int dim>
  Vector
  random_vector(const DoFHandler<dim> &dof_handler, const unsigned int seed = 1)
  {
    Vector       vector(dof_handler.locally_owned_dofs(), dof_handler.mesh().communicator());
    std::mt19937 generator(seed);
    for (double &entry : vector)
      entry = std::uniform_real_distribution(-1., 1.)(generator);
    return vector;
  }

  template <int dim>
  Vector
  interpolant(const DoFHandler<dim> &dof_handler, const std::string &formula)
  {
    Vector vector = random_vector(dof_handler);
    VectorTools::interpolate(
      dof_handler, dealii::FunctionParser<dim>(formula, "", dim == 2 ? "x,y" : "x,y,z"), vector);
    return vector;
  }

  Vector
  operator*(const Matrix &matrix, const Vector &vector)
  {
    Vector result(matrix.locally_owned_range_indices(), matrix.get_mpi_communicator());
    matrix.vmult(result, vector);
    return result;
  }

  double
  difference(Vector a, const Vector &b)
  {
    return (a -= b).linfty_norm() / b.linfty_norm();
  }
} // namespace

BOOST_AUTO_TEST_SUITE(operators)

BOOST_AUTO_TEST_CASE_TEMPLATE(the_operators_form_a_complex_that_commutes_with_interpolation,
                              Dim,
                              Dimensions)
{
  constexpr int dim = Dim::value;
  for (const Mesh<dim> &mesh : random_meshes<dim>(2))
    {
      const Complex<dim> spaces(mesh);
      Matrix             grad, curl, div;
      Operators::divergence(spaces.faces, spaces.cells, div);
      const Vector field =
        interpolant(spaces.faces, dim == 2 ? "x^3*y; x*y^2" : "x^3*y; x*y^2; y*z^4");
      BOOST_TEST(difference(div * field,
                            interpolant(spaces.cells,
                                        dim == 2 ? "3*x^2*y + 2*x*y" :
                                                   "3*x^2*y + 2*x*y + 4*y*z^3")) < 1e-11);
      if (mesh.is_agglomerated())
        continue;

      Operators::gradient(spaces.nodes, spaces.edges, grad);
      Operators::curl(spaces.edges, dim == 3 ? spaces.faces : spaces.cells, curl);
      BOOST_TEST(difference(grad * interpolant(spaces.nodes, "x^2*y"),
                            interpolant(spaces.edges, dim == 2 ? "2*x*y; x^2" : "2*x*y; x^2; 0")) <
                 1e-10);
      BOOST_TEST((curl * (grad * random_vector(spaces.nodes))).linfty_norm() <
                 1e-14 * curl.linfty_norm() * grad.linfty_norm());
      const Vector rotation = curl * interpolant(spaces.edges, dim == 2 ? "-y; x" : "-y; x; 0");
      if (dim == 2)
        BOOST_TEST(difference(rotation, interpolant(spaces.cells, "2")) < 1e-11);
      else
        {
          const Vector expected = interpolant(spaces.faces, "0; 0; 2");
          for (Index f = 0; f < mesh.n_faces(); ++f)
            BOOST_TEST(std::abs(rotation(spaces.faces.dof_index(f)) -
                                expected(spaces.faces.dof_index(f))) < 1e-8);
          BOOST_TEST((div * (curl * random_vector(spaces.edges))).linfty_norm() <
                     1e-14 * div.linfty_norm() * curl.linfty_norm());
        }
    }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(the_derived_operators_are_adjoint, Dim, Dimensions)
{
  constexpr int                dim = Dim::value;
  std::mt19937                 generator(4);
  const TensorCoefficient<dim> K = random_tensor<dim>(generator);
  const Mesh<dim>              mesh(make_cells<dim>("checkerboard", 2, 0.2));
  const Complex<dim>           spaces(mesh);
  Matrix grad, div, derived_div, stiffness, edge_product, face_product, nodal_mass, cell_mass;
  Operators::gradient(spaces.nodes, spaces.edges, grad);
  Operators::divergence(spaces.faces, spaces.cells, div);
  Operators::derived_divergence(spaces.edges, spaces.nodes, K, derived_div);
  Operators::inner_product(spaces.nodes, K, stiffness);
  Operators::inner_product(spaces.edges, K, edge_product);
  Operators::inner_product(spaces.faces, K, face_product);
  Operators::lumped_mass(spaces.nodes, nodal_mass);
  Operators::lumped_mass(spaces.cells, cell_mass);

  const Vector u = random_vector(spaces.nodes), v = random_vector(spaces.nodes, 2),
               E = random_vector(spaces.edges), F = random_vector(spaces.faces),
               p = random_vector(spaces.cells);
  Vector grad_p;
  Operators::derived_gradient(spaces.faces, spaces.cells, K, p, grad_p);
  BOOST_CHECK_CLOSE_FRACTION((grad * u) * (edge_product * (grad * v)), u * (stiffness * v), 1e-10);
  BOOST_CHECK_CLOSE_FRACTION(
    (derived_div * E) * (nodal_mass * u), -(E * (edge_product * (grad * u))), 1e-10);
  BOOST_CHECK_CLOSE_FRACTION(grad_p * (face_product * F), -(p * (cell_mass * (div * F))), 1e-8);
}

BOOST_AUTO_TEST_CASE_TEMPLATE(the_saddle_point_system_gives_the_hybridized_solution,
                              Dim,
                              Dimensions)
{
  constexpr int dim = Dim::value;
  std::mt19937  generator(5);
  Problem<dim>  problem;
  problem.diffusion = random_tensor<dim>(generator);
  problem.source    = 1.;
  const Mesh<dim>                             mesh(make_cells<dim>("box", 3, 0.3));
  const Complex<dim>                          spaces(mesh);
  dealii::TrilinosWrappers::BlockSparseMatrix matrix;
  Operators::saddle_point(spaces.faces, spaces.cells, problem.diffusion, matrix);

  dealii::TrilinosWrappers::MPI::BlockVector x(
    {spaces.faces.locally_owned_dofs(), spaces.cells.locally_owned_dofs()}, MPI_COMM_SELF),
    rhs(x);
  for (Index c = 0; c < mesh.n_cells(); ++c)
    rhs.block(1)(spaces.cells.dof_index(c)) = -mesh.measure(c);
  rhs.compress(dealii::VectorOperation::insert);
  x = 1; // from zero, deal.II's MINRES would divide by zero here
  dealii::ReductionControl control(100000, 0, 1e-13);
  dealii::SolverMinRes<decltype(x)>(control).solve(matrix, x, rhs, dealii::PreconditionIdentity());

  const Solution<dim> hybrid = solve(mesh, problem, Method::mixed, tight<dim>());
  std::vector<double> fluxes(mesh.n_faces());
  for (Index f = 0; f < mesh.n_faces(); ++f)
    fluxes[f] = mesh.face_measure(f) * x.block(0)(spaces.faces.dof_index(f));
  BOOST_TEST(distance({x.block(1).begin(), x.block(1).end()}, hybrid.values) < 1e-9);
  BOOST_TEST(distance(fluxes, hybrid.face_fluxes) < 1e-9);
}

BOOST_AUTO_TEST_CASE(constant_fluxes_are_reconstructed_and_boundary_values_constrained)
{
  for (const Mesh<3> &mesh : random_meshes<3>(6))
    {
      const Complex<3> spaces(mesh);
      const Vector     flux = interpolant(spaces.faces, "1; -2; 3"),
                   u        = interpolant(spaces.nodes, "y + 2*z");
      MixedValues<3>      values;
      std::vector<double> local;
      for (const auto &cell : spaces.faces.active_cell_iterators())
        {
          values.reinit(cell);
          cell->get_dof_values(flux, local);
          BOOST_TEST((values.reconstruct_flux(local) - Point<3>(1, -2, 3)).norm() < 1e-6);
        }

      dealii::AffineConstraints<double> constraints;
      VectorTools::interpolate_boundary_values(
        spaces.nodes, 1, dealii::FunctionParser<3>("x*y + 2*z"), constraints);
      BOOST_TEST(constraints.n_constraints() >= 4U);
      for (const auto &line : constraints.get_lines())
        BOOST_TEST(std::abs(line.inhomogeneity - u(line.index)) < 1e-12);
    }
}

BOOST_AUTO_TEST_CASE(coefficients_take_the_functions_of_deal_ii)
{
  const Mesh<2>                              mesh(make_cells<2>("box", 1));
  const dealii::FunctionParser<2>            scalar("x*x");
  const dealii::ConstantTensorFunction<2, 2> full(Tensor<2, 2>({{2, 1}, {1, 3}})),
    skew(Tensor<2, 2>({{2, 1}, {0, 3}}));
  CellQuadrature<2> quadrature;
  BOOST_CHECK_CLOSE_FRACTION(
    TensorCoefficient<2>(scalar).average({mesh, 0}, quadrature)[1][1], 1. / 3, 1e-14);
  BOOST_CHECK_CLOSE_FRACTION(
    TensorCoefficient<2>(full).average({mesh, 0}, quadrature)[0][1], 1, 1e-14);
  BOOST_CHECK_EXCEPTION(
    TensorCoefficient<2>(skew).average({mesh, 0}, quadrature), ExcInput, says("not symmetric"));
}

BOOST_AUTO_TEST_CASE(a_box_has_the_counts_of_its_entities)
{
  const Mesh<3>    mesh(make_cells<3>("box", 3));
  const Complex<3> spaces(mesh);
  BOOST_TEST(spaces.nodes.n_dofs() == 64U);
  BOOST_TEST(spaces.edges.n_dofs() == 144U);
  BOOST_TEST(spaces.faces.n_dofs() == 108U);
  BOOST_TEST(spaces.cells.n_dofs() == 27U);
  BOOST_TEST(DoFTools::extract_boundary_dofs(spaces.nodes).n_elements() == 56U);
  BOOST_TEST(DoFTools::extract_boundary_dofs(spaces.edges, {0}).n_elements() == 24U);
  BOOST_TEST(DoFTools::extract_boundary_dofs(spaces.faces, {0, 5}).n_elements() == 18U);
  Matrix matrix;
  BOOST_CHECK_EXCEPTION(
    Operators::divergence(spaces.cells, spaces.faces, matrix), ExcInput, says("Space::faces"));
}

BOOST_AUTO_TEST_SUITE_END()
