#include <mfdeal/local/edge_values.h>
#include <mfdeal/local/mixed_values.h>

#include <deal.II/lac/lapack_full_matrix.h>
#include <deal.II/lac/vector.h>

#include "support/support.h"

using namespace Testing;

namespace
{
  /// Calls check(cell, K) with a random tensor for the cells of random meshes.
  template <int dim, typename Check>
  void
  for_random_cells(const Space space, const Check &check)
  {
    std::mt19937 generator(7);
    for (const Mesh<dim> &mesh : random_meshes<dim>(11))
      if (space != Space::edges || !mesh.is_agglomerated())
        {
          DoFHandler<dim> dof_handler(mesh);
          dof_handler.distribute_dofs(space, 0);
          for (const auto &cell : dof_handler.active_cell_iterators())
            if (cell.index() % 3 == 0)
              check(cell, random_tensor<dim>(generator));
        }
  }

  /// In ascending order, from LAPACK.
  std::vector<double>
  eigenvalues(const FullMatrix<double> &matrix)
  {
    BOOST_TEST(matrix.relative_symmetry_norm2() < 1e-10);
    dealii::LAPACKFullMatrix<double> copy(matrix.m());
    copy = matrix;
    copy.compute_eigenvalues();
    std::vector<double> values(matrix.m());
    for (Index i = 0; i < values.size(); ++i)
      values[i] = copy.eigenvalue(i).real();
    std::sort(values.begin(), values.end());
    return values;
  }

  /// Stabilizations that apply to every cell.
  template <int dim>
  std::vector<std::shared_ptr<const Stabilization<dim>>>
  stabilizations()
  {
    const auto graded =
      [](const auto &, const auto &, const FullMatrix<double> &, FullMatrix<double> &U) {
        for (Index i = 0; i < U.m(); ++i)
          U(i, i) = 1 + i;
      };
    return {make_stabilization<dim>("default"),
            make_stabilization<dim>("7.5"),
            make_stabilization<dim>("isotropic"),
            make_stabilization<dim>("soft"),
            make_stabilization<dim>("cellwise"),
            std::make_shared<MatrixStabilization<dim>>(graded, graded)};
  }

  /// The paper's A: for each vertex, K times the integral of its face functions times the outward
  /// normal.
  template <int dim>
  std::vector<Tensor<1, dim>>
  boundary_moments(const CellAccessor<dim> &cell, const SymmetricTensor<2, dim> &K)
  {
    const Mesh<dim>            &mesh = cell.mesh();
    std::vector<Tensor<1, dim>> A(cell.n_vertices());
    FaceQuadrature<dim>         quadrature;
    for (const Index f : mesh.cell_faces(cell.index()))
      {
        const auto &points = quadrature.reinit(mesh, f);
        for (Index v = 0; v < mesh.face_vertices(f).size(); ++v)
          for (Index q = 0; q < points.size(); ++q)
            A[internal::position(mesh.cell_vertices(cell.index()), mesh.face_vertices(f)[v])] +=
              mesh.face_sign(cell.index(), f) * points[q].weight * quadrature.shape_value(v, q) *
              (K * quadrature.normal(q));
      }
    return A;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(local)

BOOST_AUTO_TEST_CASE_TEMPLATE(nodal_matrices_are_consistent_with_only_constants_in_their_kernel,
                              Dim,
                              Dimensions)
{
  constexpr int      dim = Dim::value;
  NodalValues<dim>   values;
  FullMatrix<double> M;
  for_random_cells<dim>(Space::nodes, [&](const auto &cell, const auto &K) {
    values.reinit(cell);
    const auto A      = boundary_moments<dim>(cell, K);
    auto       family = stabilizations<dim>();
    if (!cell.mesh().is_agglomerated())
      family.push_back(make_stabilization<dim>("two-point"));
    for (const auto &stabilization : family)
      {
        values.stiffness_matrix(K, M, *stabilization);
        for (Index v = 0; v < M.m(); ++v)
          {
            Tensor<1, dim> MB;
            for (Index w = 0; w < M.n(); ++w)
              MB += M(v, w) * (cell->vertex(w) - cell->centroid());
            BOOST_TEST((MB - A[v]).norm() < 1e-11 * M.linfty_norm());
          }
        const auto spectrum = eigenvalues(M);
        BOOST_TEST(std::abs(spectrum[0]) < 1e-12 * spectrum.back());
        BOOST_TEST(spectrum[1] > 1e-9 * spectrum.back());
      }
  });
}

BOOST_AUTO_TEST_CASE_TEMPLATE(mixed_matrices_are_consistent_and_definite, Dim, Dimensions)
{
  constexpr int      dim = Dim::value;
  MixedValues<dim>   values;
  FullMatrix<double> M;
  for_random_cells<dim>(Space::faces, [&](const auto &cell, const auto &K) {
    values.reinit(cell);
    for (const auto &stabilization : stabilizations<dim>())
      {
        values.mass_matrix(K, M, *stabilization);
        for (Index i = 0; i < M.m(); ++i)
          {
            Tensor<1, dim> MN;
            for (Index j = 0; j < M.n(); ++j)
              MN += M(i, j) * cell->measure() / values.outward_area(j) * (K * values.gradient(j));
            BOOST_TEST((MN / values.outward_area(i) - values.moment(i)).norm() <
                       1e-7 * cell->diameter());
          }
        BOOST_TEST(M.relative_symmetry_norm2() < 1e-8);
        BOOST_TEST(internal::factorize(M));
      }
    // On a flat face the rows are those of the paper.
    for (Index i = 0; i < values.n_dofs(); ++i)
      if (const Index f = values.face(i); cell.dof_handler().n_dofs_on(f) == 1)
        BOOST_TEST((values.moment(i) - (cell.mesh().face_centroid(f) - cell->centroid())).norm() <
                   1e-7);
  });
}

BOOST_AUTO_TEST_CASE_TEMPLATE(inner_products_scale_with_the_volume_on_all_levels, Dim, Dimensions)
{
  // On regular cells with flat faces, M_F / |P| and M_E / |P| have spectra that do not depend on h.
  constexpr int dim = Dim::value;
  std::mt19937  generator(3);
  for (const char *family : {"box", "simplices"})
    for (const unsigned int n : {2, 8})
      {
        const Mesh<dim> mesh(make_cells<dim>(family, n, family == std::string("box") ? 0 : 0.1));
        DoFHandler<dim> faces(mesh), edges(mesh);
        faces.distribute_dofs(Space::faces);
        edges.distribute_dofs(Space::edges);
        MixedValues<dim>   mixed;
        EdgeValues<dim>    edge;
        FullMatrix<double> M;
        for (Index c = 0; c < mesh.n_cells(); c += n * n)
          {
            const auto K = random_tensor<dim>(generator) + dealii::unit_symmetric_tensor<dim>();
            mixed.reinit({faces, c});
            edge.reinit({edges, c});
            for (const bool is_edge : {false, true})
              {
                is_edge ? edge.mass_matrix(K, M) : mixed.mass_matrix(K, M);
                const auto spectrum = eigenvalues(M);
                BOOST_TEST(spectrum.front() > 0.01 * mesh.measure(c));
                BOOST_TEST(spectrum.back() < 20 * mesh.measure(c));
              }
          }
      }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(the_streamline_term_obeys_the_consistency_identity, Dim, Dimensions)
{
  // [beta . grad p, beta . grad v] = (beta . grad p) times the integral of v beta . n over the
  // surface.
  constexpr int      dim = Dim::value;
  NodalValues<dim>   values;
  FullMatrix<double> with, without;
  for_random_cells<dim>(Space::nodes, [&](const auto &cell, const auto &K) {
    const Tensor<1, dim> beta = Tensor<2, dim>(K)[0], slope = Tensor<2, dim>(K)[1];
    values.reinit(cell);
    values.advection_diffusion_matrix(K, beta, 1, with);
    values.advection_diffusion_matrix(K, beta, 0, without);
    const auto moments = boundary_moments<dim>(cell, dealii::unit_symmetric_tensor<dim>());
    for (Index v = 0; v < values.n_dofs(); ++v)
      {
        double product = 0;
        for (Index w = 0; w < values.n_dofs(); ++w)
          product += (with(v, w) - without(v, w)) * (slope * cell->vertex(w));
        BOOST_TEST(std::abs(product - (beta * slope) * (beta * moments[v])) <
                   1e-11 * with.linfty_norm());
      }
  });
}

BOOST_AUTO_TEST_CASE_TEMPLATE(quadratures_integrate_their_polynomials, Dim, Dimensions)
{
  constexpr int dim   = Dim::value;
  const auto    check = [](const Mesh<dim> &mesh, const Accuracy accuracy, const int degree) {
    // The integral of x^(degree - 1) y over the unit box.
    CellQuadrature<dim> quadrature(accuracy);
    double              integral = 0;
    for (const auto &cell : mesh.active_cell_iterators())
      for (const auto &[point, weight] : quadrature.reinit(cell))
        integral += weight * std::pow(point[0], degree - 1) * point[1];
    BOOST_TEST(std::abs(integral - 0.5 / degree) < 1e-12, "degree " << degree << ": " << integral);
  };
  for (const Mesh<dim> &mesh : random_meshes<dim>(5))
    {
      check(mesh, Accuracy::fast, 1);
      check(mesh, Accuracy::exact, 5);
      // Trilinear cells fill the box only if all are hexahedra, and their Jacobians take two
      // degrees.
      const auto is_cube = [&](const Index c) {
        return mesh.finest().shape(c) == Shape::hexahedron;
      };
      Index n_cubes = 0;
      for (Index c = 0; c < mesh.finest().n_cells(); ++c)
        n_cubes += is_cube(c);
      if (n_cubes == 0 || n_cubes == mesh.finest().n_cells())
        check(mesh, Accuracy::accurate, dim == 2 ? 4 : n_cubes > 0 ? 3 : 5);
    }
  for (const std::string &family : families())
    if (family != "kershaw")
      {
        check(Mesh<dim>(make_cells<dim>(family, 3)), Accuracy::fast, 2);
        check(Mesh<dim>(make_cells<dim>(family, 3)), Accuracy::accurate, 5);
      }
}

BOOST_AUTO_TEST_CASE(the_helpers_do_not_drop_nan)
{
  BOOST_TEST(distance({NAN, 1, 1}, {1, 1, 1}) > 1);
  BOOST_TEST(worst({0, NAN}) > 1);
}

BOOST_AUTO_TEST_CASE(stabilizations_say_where_they_do_not_apply)
{
  const Mesh<3> mesh(make_cells<3>("box", 3, 0.2));
  for (const Method method : mimetic_methods)
    BOOST_CHECK_EXCEPTION(solve(mesh, make_case<3>("sines"), method, tight<3>("rt0")),
                          ExcNotApplicable,
                          says("cell 0"));
  BOOST_CHECK_EXCEPTION(make_stabilization<3>("tpfa"), ExcInput, says("two-point"));
  BOOST_CHECK_THROW(make_stabilization<3>("-1"), ExcInput);

  Settings<3> settings;
  settings.stabilization =
    std::make_shared<MatrixStabilization<3>>([](const auto &...) {}, nullptr);
  BOOST_CHECK_EXCEPTION(solve(mesh, make_case<3>("sines"), Method::nodal, settings),
                        ExcInput,
                        says("positive definite"));
}

BOOST_AUTO_TEST_SUITE_END()
