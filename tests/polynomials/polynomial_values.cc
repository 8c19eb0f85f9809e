#include <mfdeal/numerics/vector_tools.h>
#include <mfdeal/polynomials/polynomial_values.h>

#include "base/monomials.h"
#include "polynomials/moments.h"
#include "support/polynomials.h"

// The parts of the higher degrees, on one cell or face.
using namespace Testing;
using internal::Monomials;
using internal::PaddedMatrix;

namespace
{
  FullMatrix<double>
  unpadded(const PaddedMatrix &padded)
  {
    FullMatrix<double> matrix(padded.m(), padded.n());
    for (Index i = 0; i < padded.m(); ++i)
      std::copy_n(padded[i], padded.n(), &matrix(i, 0));
    return matrix;
  }

  double
  relative_gap(FullMatrix<double> a, const FullMatrix<double> &b)
  {
    a.add(-1, b);
    return a.frobenius_norm() / b.frobenius_norm();
  }

  /// The cell's system by the definition: the variations, then its mean, then lambda.
  template <int dim>
  FullMatrix<double>
  whole_system(PolynomialValues<dim>         &values,
               const DoFCellAccessor<dim>    &cell,
               const SymmetricTensor<2, dim> &K)
  {
    FullMatrix<double> energy, stability;
    values.consistent_matrix(K, energy);
    values.stabilization_matrix(K, stability);
    energy.add(1, stability);
    const Index        n = values.n_cell_dofs();
    FullMatrix<double> drops(energy.m(), energy.m() + 1), system(drops.n());
    for (Index i = 0; i < drops.m(); ++i)
      drops(i, i < n ? i : i + 1) = 1;
    for (Index f = 0, first = n; f < cell.n_faces();
         first += cell.dof_handler().n_dofs_on(cell.face_index(f++)))
      drops(first, n) = -1;
    system.triple_product(energy, drops, drops, true, false);
    return system;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(polynomial_values)

BOOST_AUTO_TEST_CASE(the_dense_kernels_equal_those_of_deal_ii)
{
  std::mt19937 generator(1);
  const auto   random = [&](const Index m, const Index n) {
    PaddedMatrix matrix(m, n);
    for (Index i = 0; i < m; ++i)
      std::generate_n(
        matrix[i], n, [&] { return std::uniform_real_distribution(-1., 1.)(generator); });
    return matrix;
  };
  for (const Index n : {1, 3, 4, 10, 19})
    {
      const PaddedMatrix A = random(n + 6, n), B = random(n + 6, 13), C = random(n, 7);
      PaddedMatrix       product(n + 6, 7), gram(n, n), X(n, 13), rows(n + 6, n + 6);
      FullMatrix<double> expected(n + 6, 7), square(n), rhs(n, 13), solution(n, 13), outer(n + 6);
      add_product(A, C, product);
      unpadded(A).mmult(expected, unpadded(C));
      BOOST_TEST(relative_gap(unpadded(product), expected) < 1e-14);
      add_row_products(A, A, rows);
      unpadded(A).mTmult(outer, unpadded(A));
      BOOST_TEST(relative_gap(unpadded(rows), outer) < 1e-14);

      add_transposed_product(A, A, gram);
      add_transposed_product(A, B, X);
      BOOST_REQUIRE(factorize(gram));
      substitute_forward(gram, X);
      substitute_backward(gram, X);
      unpadded(A).Tmmult(square, unpadded(A));
      unpadded(A).Tmmult(rhs, unpadded(B));
      square.gauss_jordan();
      square.mmult(solution, rhs);
      BOOST_TEST(relative_gap(unpadded(X), solution) < 1e-11);
    }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(exact_quadratures_integrate_their_degree, Dim, Dimensions)
{
  constexpr int dim = Dim::value;
  // Over the unit box, x^a y^b has the integral 1 / ((a + 1) (b + 1)).
  for (const double distortion : {0., 0.3})
    {
      const Mesh<dim> mesh(make_cells<dim>("box", 2, distortion));
      for (unsigned int degree = 0; degree <= 2 * highest_degree + 2; ++degree)
        {
          CellQuadrature<dim> quadrature(Exactness{degree});
          const unsigned int  a = degree / 3, b = degree - a;
          double              sum = 0;
          for (const auto &cell : mesh.active_cell_iterators())
            for (const auto &[x, weight] : quadrature.reinit(cell))
              sum += weight * std::pow(x[0], a) * std::pow(x[dim - 1], b);
          BOOST_CHECK_CLOSE_FRACTION(sum, 1. / ((a + 1) * (b + 1)), 1e-12);
        }
    }
  BOOST_CHECK_EXCEPTION(CellQuadrature<dim>(Exactness{99}), ExcInput, says("exact beyond"));
}

BOOST_AUTO_TEST_CASE(faces_have_the_traces_of_the_polynomials_in_space)
{
  const Mesh<3> mesh(Generators::box_cells<3>({2, 2, 2}, {1, 1, 1}, 0.3));
  for (const unsigned int degree : {2, 3, 4})
    {
      const FacePolynomials<3> basis(mesh, degree);
      FaceQuadrature<3>        quadrature(Exactness{2 * degree});
      for (Index f = 0; f < mesh.n_faces(); ++f)
        {
          const Index n = basis.n_modes(f);
          BOOST_TEST(n == (mesh.at_boundary(f) ? Monomials<2>::first_of(degree) :
                                                 Monomials<3>::first_of(degree)));
          FullMatrix<double> gram(n);
          for (const auto &[x, weight] : quadrature.reinit(mesh, f))
            {
              const std::vector<double> values = basis.values(f, x);
              for (Index i = 0; i < n; ++i)
                for (Index j = 0; j < n; ++j)
                  gram(i, j) += weight / mesh.face_measure(f) * values[i] * values[j];
            }
          BOOST_TEST(relative_gap(gram, FullMatrix<double>(dealii::IdentityMatrix(n))) < 1e-8);
        }
    }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(a_polynomial_has_its_true_energy_and_no_stability_term,
                              Dim,
                              Dimensions)
{
  constexpr int   dim = Dim::value;
  const Mesh<dim> mesh(make_cells<dim>("simplices", 2, 0.2));
  const auto      K = [](const Point<dim> &x) { return 1 + x[0] * x[1]; };
  for (const unsigned int degree : {2, 3, 4})
    {
      DoFHandler<dim> dof_handler(mesh, degree);
      dof_handler.distribute_dofs(Space::faces);
      const DoFCellAccessor<dim> cell(dof_handler, 1);
      PolynomialValues<dim>      values;
      values.reinit(cell);

      // The last monomial of the degree is a power of the last coordinate.
      const Tensor<1, dim> axis = internal::cell_frame(cell)[dim - 1];
      const auto           y    = [&](const Point<dim> &x) { return axis * (x - cell.centroid()); };
      CellQuadrature<dim>  quadrature(Exactness{2 * degree});
      double               mean = 0, energy = 0;
      for (const auto &[x, weight] : quadrature.reinit(cell))
        {
          mean += weight / cell.measure() * std::pow(y(x), degree);
          energy += weight * K(x) * (degree * std::pow(y(x), degree - 1) * axis).norm_square();
        }
      dealii::Vector<double> traces(dof_handler.n_dofs()),
        unknowns(values.n_cell_dofs() + values.n_face_dofs());
      VectorTools::interpolate(
        dof_handler,
        dealii::ScalarFunctionFromFunctionObject<dim>(
          [&](const Point<dim> &x) { return std::pow(y(x), degree) - mean; }),
        traces);
      std::vector<double> drops;
      cell.get_dof_values(traces, drops);
      std::copy(drops.begin(), drops.end(), unknowns.begin() + values.n_cell_dofs());
      unknowns[Monomials<dim>::count(degree) - 2] = 1;

      FullMatrix<double> matrix;
      values.consistent_matrix(K, matrix);
      BOOST_CHECK_CLOSE_FRACTION(matrix.matrix_norm_square(unknowns), energy, 1e-10);
      values.stabilization_matrix(dealii::unit_symmetric_tensor<dim>(), matrix);
      BOOST_TEST(std::abs(matrix.matrix_norm_square(unknowns)) < 1e-10 * energy);
    }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(condensation_is_the_schur_complement_and_sees_all_but_constants,
                              Dim,
                              Dimensions)
{
  constexpr int dim = Dim::value;
  std::mt19937  generator(2);
  for (const Mesh<dim> &mesh : random_meshes<dim>(1))
    for (const unsigned int degree : {2, 3})
      {
        DoFHandler<dim> dof_handler(mesh, degree);
        dof_handler.distribute_dofs(Space::faces);
        const DoFCellAccessor<dim>    cell(dof_handler, mesh.n_cells() / 2);
        const SymmetricTensor<2, dim> K = random_tensor<dim>(generator);
        PolynomialValues<dim>         values;
        values.reinit(cell);
        FullMatrix<double> system = whole_system(values, cell, K), condensed;
        const Index        first = values.n_cell_dofs() + 1, n = values.n_face_dofs();
        for (Index k = 0; k < first; ++k)
          for (Index i = k + 1; i < system.m(); ++i)
            system.add_row(i, -system(i, k) / system(k, k), k);
        FullMatrix<double> expected(n);
        expected.fill(system, 0, 0, first, first);
        values.condense(K).system_matrix(condensed);
        BOOST_TEST(relative_gap(condensed, expected) < 1e-9);

        condensed(0, 0) *= 2;
        BOOST_TEST(internal::factorize(condensed));
      }
}

BOOST_AUTO_TEST_CASE(equal_cells_share_their_work_and_others_do_not)
{
  CellList<3> cells = Generators::box_cells<3>({6, 3, 3}, {6, 3, 1});
  cells.vertices[3 + 7 * (1 + 4)][2] += 1e-7;
  const Mesh<3> mesh(cells);
  DoFHandler<3> dof_handler(mesh, 2);
  dof_handler.distribute_dofs(Space::faces);
  PolynomialValues<3>            used;
  std::vector<CondensedCell<3>>  systems;
  std::set<const Tensor<2, 3> *> distinct;
  for (const auto &cell : dof_handler.active_cell_iterators())
    {
      PolynomialValues<3> fresh;
      FullMatrix<double>  shared, own;
      const double        K = cell.index() == 47 ? 2 : 1;
      used.reinit(cell);
      fresh.reinit(cell);
      systems.emplace_back(used.condense(K)).system_matrix(shared);
      fresh.condense(K).system_matrix(own);
      BOOST_TEST(relative_gap(shared, own) < 1e-12);
      distinct.insert(&systems.back().frame());
    }
  BOOST_TEST(distinct.size() < mesh.n_cells() / 2);
}

BOOST_AUTO_TEST_CASE(misuse_is_named)
{
  const Mesh<2> mesh(make_cells<2>("box", 2));
  BOOST_CHECK_EXCEPTION(DoFHandler<2>(mesh, 0), ExcInput, says("between 1 and 8"));
  DoFHandler<2> lowest(mesh), higher(mesh, 2);
  BOOST_CHECK_EXCEPTION(higher.distribute_dofs(Space::nodes), ExcInput, says("degree 1"));
  lowest.distribute_dofs(Space::faces);
  higher.distribute_dofs(Space::faces);
  BOOST_CHECK_EXCEPTION(higher.face_modes(), ExcInput, says("degree 1"));
  PolynomialValues<2> values;
  BOOST_CHECK_EXCEPTION(values.condense(1.), ExcInput, says("call reinit()"));
  BOOST_CHECK_EXCEPTION(values.reinit({lowest, 0}), ExcInput, says("degree above 1"));
  values.reinit({higher, 0});
  BOOST_CHECK_EXCEPTION(values.condense(-1.), ExcInput, says("not positive definite"));
  dealii::Vector<double> rhs;
  BOOST_CHECK_EXCEPTION(values.condense(1.).system_rhs({}, rhs), ExcInput, says("needs 3 loads"));
  BOOST_CHECK_EXCEPTION(CondensedCell<2>().frame(), ExcInput, says("condense()"));
}

BOOST_AUTO_TEST_SUITE_END()
