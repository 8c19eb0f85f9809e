#include <mfdeal/grid/triangulation.h>

#include "support/support.h"

// The flows are right, or the solution says that they are not. On any number of ranks.
using namespace Testing;

namespace
{
  /// Four layers in series along the last axis of a box, between two Robin or Dirichlet sides.
  template <int dim>
  struct Layers
  {
    /// K and the Robin coefficients span this many powers of ten. If @p is_extreme, the second are
    /// unrelated to the first.
    Layers(const unsigned int seed, const bool is_extreme, const double decades = 12)
    {
      std::mt19937 generator(seed);
      const auto   power = [&](const double least, const double most) {
        return std::pow(10, std::uniform_real_distribution(least, most)(generator));
      };
      const auto   is_heads = [&] { return generator() % 2 == 0; };
      const double length = power(-10, 10), unit = power(-15, 5), drop = power(0, 7),
                   level = is_heads() ? std::min(1e7, std::pow(10, decades) * drop) : 0;

      // The cells are warped, but the layers stay flat.
      const unsigned int n         = dim == 2 ? 40 : 12;
      cells                        = make_cells<dim>("box", n, is_heads() ? 0.25 : 0, seed);
      const CellList<dim> straight = make_cells<dim>("box", n);
      for (Index v = 0; v < cells.vertices.size(); ++v)
        {
          if (const double height = straight.vertices[v][dim - 1];
              std::abs(std::remainder(height, 0.25)) < 1e-9)
            cells.vertices[v][dim - 1] = height;
          cells.vertices[v] *= length;
        }

      std::array<double, 4> K{};
      double                resistance = 0;
      for (double &k : K)
        {
          k = unit * (is_heads() ? power(-decades, 0) : is_heads() ? 1 : std::pow(10, -decades));
          resistance += 0.25 * length / k;
        }
      problem.diffusion = [=](const Point<dim> &p) {
        return K.at(std::size_t(4 * p[dim - 1] / length));
      };
      for (const unsigned int side : {0, 1})
        {
          // The coefficient is drawn by itself, or in proportion to the layers.
          const double value    = level + (side == 0 ? drop : 0),
                       transfer = power(-decades, decades) * (is_extreme ? 1 : unit / length);
          const bool is_robin   = is_heads();
          problem.boundary_conditions[2 * dim - 2 + side] =
            is_robin ? BoundaryCondition<dim>::robin(transfer, value) :
                       BoundaryCondition<dim>::dirichlet(value);
          resistance += is_robin ? 1 / transfer : 0;
        }
      flow = ((level + drop) - level) * std::pow(length, dim - 1) / resistance;
    }

    /// The largest error of a side's flow, over the true flow.
    double
    error_of(const Solution<dim> &solution) const
    {
      std::vector<double> found, exact(2 * dim - 2);
      exact.insert(exact.end(), {-flow, flow});
      for (const auto &[id, outflow] : solution.boundary_fluxes)
        found.push_back(outflow);
      return distance(found, exact);
    }

    CellList<dim> cells;
    Problem<dim>  problem;
    double        flow;
  };

  unsigned int
  n_samples()
  {
    const char *const chosen = std::getenv("MFDEAL_SAMPLES");
    return chosen != nullptr ? std::stoul(chosen) : 16;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(flows)

BOOST_AUTO_TEST_CASE_TEMPLATE(layers_have_their_flows_in_any_units_or_say_that_they_have_not,
                              Dim,
                              Dimensions)
{
  constexpr int dim       = Dim::value;
  unsigned int  n_doubted = 0;
  for (unsigned int seed = 0; seed < n_samples(); ++seed)
    {
      const Layers<dim> layers(seed, seed % 2 == 1);
      const Mesh<dim>   mesh = spread_out(Mesh<dim>(layers.cells));
      for (const Method method : mimetic_methods)
        {
          BOOST_TEST_INFO_SCOPE("seed " << seed << ", " << to_string(method));
          const Solution<dim> solution = solve(mesh, layers.problem, method);
          const double        error    = layers.error_of(solution);
          BOOST_TEST_MESSAGE(seed << ' ' << to_string(method) << ": "
                                  << solution.statistics.iterations << " iterations, error "
                                  << error << ", uncertainty " << solution.flow_uncertainty);
          if (solution.has_trusted_flows())
            BOOST_TEST(error + solution.balance < 1e-4);
          else
            ++n_doubted;
        }
    }
  // To doubt everything would be honest too.
  BOOST_TEST(n_doubted <= n_samples() / 8);
}

BOOST_AUTO_TEST_CASE(the_elements_are_right_or_say_that_they_are_not)
{
  // Over two powers of ten, plain double precision has digits to spare, so nothing may be doubted.
  for (const double decades : {2, 12})
    for (unsigned int seed = 0; seed < n_samples(); ++seed)
      {
        const Layers<2>          layers(seed, false, decades);
        dealii::Triangulation<2> triangulation;
        to_triangulation(layers.cells, triangulation);
        for (const Method method : {Method::fe, Method::rt})
          {
            BOOST_TEST_INFO_SCOPE("seed " << seed << ", " << to_string(method) << ", " << decades
                                          << " decades");
            std::optional<Solution<2>> solution;
            try
              {
                solution = solve(Mesh<2>(triangulation), layers.problem, method);
              }
            catch (const ExcFailure &)
              {
              } // that says it too
            if (solution && solution->has_trusted_flows())
              BOOST_TEST(layers.error_of(*solution) < 1e-4);
            else
              BOOST_TEST(decades > 2);
          }
      }
}

BOOST_AUTO_TEST_CASE(the_verdict_ignores_units_and_the_level)
{
  dealii::Triangulation<3> triangulation;
  to_triangulation(make_cells<3>("box", 12, 0.2), triangulation);
  const Mesh<3> whole(triangulation), spread = spread_out(whole);
  Settings<3>   settings;
  settings.solver.tolerance = 1e-6;
  for (const Method method : all_methods)
    {
      const auto run = [&](const double k, const double level) {
        Problem<3> problem;
        problem.diffusion           = k;
        problem.source              = k;
        problem.boundary_conditions = {{0, BoundaryCondition<3>::dirichlet(level + 1)},
                                       {1, BoundaryCondition<3>::robin(1e3 * k, level)}};
        return solve(
          method == Method::fe || method == Method::rt ? whole : spread, problem, method, settings);
      };
      const Solution<3> plain = run(1, 0), shifted = run(1e-13, 1e7);
      BOOST_TEST_INFO_SCOPE(to_string(method));
      BOOST_TEST(std::abs(int(plain.statistics.iterations) - int(shifted.statistics.iterations)) <=
                 int(plain.statistics.iterations / 10));
      BOOST_CHECK_CLOSE_FRACTION(
        shifted.boundary_fluxes.at(0), 1e-13 * plain.boundary_fluxes.at(0), 1e-5);
    }
}

BOOST_AUTO_TEST_CASE(stiff_and_weak_robin_sides_give_their_flows)
{
  const Mesh<2> mesh = spread_out(Mesh<2>(make_cells<2>("box", 40, 0.2)));
  for (const Method method : mimetic_methods)
    for (const bool is_direct : {false, true})
      {
        Settings<2> settings;
        settings.solver.direct = is_direct;
        // u = 3e7 - 5e6 x + 1e6 y, held all round by a coefficient 1e14 times K.
        Problem<2> stiff;
        stiff.diffusion         = 1e-14;
        stiff.default_condition = BoundaryCondition<2>::robin(
          1., [](const Point<2> &p) { return 3e7 - 5e6 * p[0] + 1e6 * p[1]; });
        stiff.boundary_conditions[2] = BoundaryCondition<2>::neumann(1e-8);
        stiff.boundary_conditions[3] = BoundaryCondition<2>::neumann(-1e-8);
        Solution<2> solution         = solve(mesh, stiff, method, settings);
        BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(0), -5e-8, 1e-6);
        BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(1), 5e-8, 1e-6);
        BOOST_TEST(solution.has_trusted_flows());

        // A unit source leaves evenly, at u = 1 / (4 alpha).
        Problem<2> weak;
        weak.source            = 1.;
        weak.default_condition = BoundaryCondition<2>::robin(1e-12, 0.);
        solution               = solve(mesh, weak, method, settings);
        BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(3), 0.25, 1e-6);
        BOOST_CHECK_CLOSE_FRACTION(value_range(mesh, solution)[0], 2.5e11, 1e-6);
      }
}

BOOST_AUTO_TEST_CASE(where_nothing_flows_the_flows_are_zero_and_trusted)
{
  // Two separate strips, each at a level of its own.
  CellList<2>        cells = make_cells<2>("box", 9, 0.2);
  const Mesh<2>      square(cells);
  std::vector<Index> strips;
  for (Index c = 0; c < 81; ++c)
    if (c % 9 != 4)
      strips.push_back(c);
  CellList<2> parted         = extract_cells<2>(square, strips);
  parted.default_boundary_id = 9;
  parted.global_cell_indices.clear();
  const Mesh<2> mesh = spread_out(Mesh<2>(parted));
  Problem<2>    problem;
  problem.diffusion           = 1e-13;
  problem.boundary_conditions = {{0, BoundaryCondition<2>::dirichlet(2.1e7)},
                                 {1, BoundaryCondition<2>::robin(0.3, 1e7 / 3)}};
  for (const Method method : mimetic_methods)
    {
      const Solution<2> solution = solve(mesh, problem, method);
      for (const auto &[id, flux] : solution.boundary_fluxes)
        BOOST_TEST(flux == 0);
      BOOST_TEST(solution.flow_uncertainty == 0);
      BOOST_TEST(value_range(mesh, solution)[0] == 1e7 / 3);
    }
}

BOOST_AUTO_TEST_SUITE_END()
