#include "support/nonlinear_laws.h"

using namespace Testing;

namespace
{
  /// In metres and pascals.
  constexpr double rock_k = 1e-13, drain_level = 1.5e7;

  /// The outflow of a drain with this @p conductance.
  auto
  drain_law(const double conductance)
  {
    return of_u([=](const double u) { return conductance * std::max(u - drain_level, 0.); });
  }

  /// u falls through the level of the drains along x.
  template <int dim>
  Problem<dim>
  drained_problem()
  {
    Problem<dim> problem;
    problem.diffusion           = rock_k;
    problem.boundary_conditions = {{0, BoundaryCondition<dim>::dirichlet(1.6e7)},
                                   {1, BoundaryCondition<dim>::dirichlet(1e7)}};
    return problem;
  }

  /// Its top is the side 5, whose faces are warped.
  Mesh<3>
  hilly_land()
  {
    CellList<3> cells = make_cells<3>("box", 6, 0.2);
    for (Point<3> &x : cells.vertices)
      x = {
        1000 * x[0], 1000 * x[1], 300 * x[2] * (1 + 0.3 * std::sin(7 * x[0]) * std::cos(5 * x[1]))};
    return spread_out(Mesh<3>(cells));
  }

  /// Solves with drains of this @p stiffness on the top of hilly land, and returns what they take.
  /// None may feed water in, and the solve may need @p most_iterations.
  double
  drain_hills(const Mesh<3>     &mesh,
              const Settings<3> &settings,
              const double       stiffness,
              const unsigned int most_iterations = 12)
  {
    Problem<3> problem = drained_problem<3>();
    problem.boundary_conditions[5] =
      BoundaryCondition<3>::neumann(drain_law(stiffness * rock_k / 100));
    const Solution<3> solution = solve(mesh, problem, Method::mixed, settings);
    const double      taken    = solution.boundary_fluxes.at(5);
    double            fed      = 0;
    for (Index f = 0; f < mesh.n_faces(); ++f)
      if (mesh.at_boundary(f) && mesh.boundary_id(f) == 5)
        fed = std::max(fed, -solution.face_fluxes[f]);
    BOOST_TEST_MESSAGE("Stiffness " << stiffness << ": " << taken << " in "
                                    << solution.statistics.nonlinear_iterations << " iterations");
    BOOST_TEST(fed < 1e-6 * taken);
    BOOST_TEST(solution.statistics.nonlinear_iterations <= most_iterations);
    return taken;
  }

  Mesh<3>
  in_blocks(const Mesh<3> &fine)
  {
    return agglomerate(fine, [](const Point<3> &x) {
      return Index(x[0] / 334) + 3 * Index(x[1] / 334) + 9 * Index(x[2] / 150);
    });
  }
} // namespace

BOOST_AUTO_TEST_SUITE(drains)

BOOST_AUTO_TEST_CASE(a_drain_whose_level_crosses_warped_faces_feeds_none)
{
  const Mesh<3> fine = hilly_land(), blocks = in_blocks(fine);
  Settings<3>   cellwise, merged;
  cellwise.stabilization  = std::make_shared<CellwiseStabilization<3>>();
  merged.agglomerate_rock = AgglomerateRock::mean;
  for (const double stiffness : {1., 1e2, 1e5})
    {
      drain_hills(fine, {}, stiffness);
      drain_hills(fine, cellwise, stiffness);
      // The more a face is bent, the less exact is the tangent on it.
      drain_hills(blocks, merged, stiffness, stiffness > 1e2 ? 200 : 20);
    }
}

BOOST_AUTO_TEST_CASE(multiscale_agglomerates_drain_as_their_fine_cells_do)
{
  const Mesh<3> fine = hilly_land(), blocks = in_blocks(fine);
  Settings<3>   multiscale;
  multiscale.agglomerate_rock = AgglomerateRock::multiscale;
  for (const double stiffness : {1., 1e2, 1e5})
    BOOST_CHECK_CLOSE_FRACTION(
      drain_hills(blocks, multiscale, stiffness, 20), drain_hills(fine, {}, stiffness), 0.05);
}

BOOST_AUTO_TEST_CASE(ever_stiffer_drains_reach_a_limit_or_fail)
{
  // The flow differs from that of a seepage face in proportion to 1 / stiffness.
  const Mesh<2> mesh = field_box<2>({10, 10}, {1000, 1000});
  for (const auto &[method, degree] :
       {std::pair(Method::nodal, 1U), {Method::mixed, 1U}, {Method::mixed, 2U}})
    for (const bool is_on_side : {true, false})
      BOOST_TEST_CONTEXT(to_string(method)
                         << " of degree " << degree << (is_on_side ? ", side" : ", source"))
      {
        Settings<2> settings;
        settings.degree                   = degree;
        settings.nonlinear.max_iterations = 50;
        const auto outflow                = [&, method = method](const double stiffness) {
          Problem<2> problem = drained_problem<2>();
          if (is_on_side)
            problem.boundary_conditions[3] =
              BoundaryCondition<2>::neumann(drain_law(stiffness * rock_k / 1e3));
          else
            problem.source = [law = drain_law(stiffness * rock_k / 1e6)](
                               const auto &cell, const Point<2> &x, const double u) {
              return x[1] > 900 ? -law(cell, x, u) : 0;
            };
          return solve(mesh, problem, method, settings).boundary_fluxes.at(1);
        };
        // A higher degree has one slope in each cell, which hides how far u has yet to go.
        if (degree > 1 && !is_on_side)
          {
            BOOST_CHECK_EXCEPTION(outflow(1e9), ExcFailure, says("less steep"));
            continue;
          }
        const double soft = outflow(1e6), stiff = outflow(1e7), limit = stiff + (stiff - soft) / 9;
        for (const double stiffness : {1e9, 1e11})
          BOOST_CHECK_CLOSE_FRACTION(outflow(stiffness), limit, 1e-4);
        if (is_on_side) // u cannot be told from the level
          BOOST_CHECK_EXCEPTION(outflow(1e19), ExcFailure, says("less steep"));
      }
}

BOOST_AUTO_TEST_SUITE_END()
