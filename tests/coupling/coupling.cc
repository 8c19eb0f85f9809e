#include <mfdeal/coupling/cell_map.h>
#include <mfdeal/coupling/from_elements.h>
#include <mfdeal/coupling/solution_transfer.h>
#include <mfdeal/coupling/to_elements.h>
#include <mfdeal/solvers/solver.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_raviart_thomas.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_tools.h>

#include "base/communication.h"
#include "coupling/element_space.h"
#include "support/support.h"

// Between the mimetic methods and deal.II's elements, in field units and on any number of ranks.
using namespace Testing;

namespace
{
  /// Thin cells, warped unless the @p distortion is 0, with hanging nodes on two levels.
  template <int dim>
  struct RefinedSlab
  {
    explicit RefinedSlab(const double distortion = 0.2)
    {
      Generators::Counts<dim> counts;
      counts.fill(dim == 2 ? 6 : 3);
      dealii::Triangulation<dim> serial;
      Generators::box(serial, counts);
      dealii::GridTools::distort_random(distortion, serial);
      dealii::GridTools::transform([](Point<dim> p) { return p[dim - 1] /= 25, 1000. * p; },
                                   serial);
      triangulation.copy_triangulation(serial);
      for (const unsigned int period : {3, 17})
        adapt(period, 1000);
    }

    /// Refines about one cell in each @p refine_period, and coarsens beyond x = @p coarse_from.
    void
    adapt(const unsigned int refine_period, const double coarse_from)
    {
      for (const auto &cell : triangulation.active_cell_iterators())
        if (!cell->is_locally_owned())
          continue;
        else if (std::lround(7 * cell->center()[0] + 3 * cell->center()[1]) % refine_period == 0)
          cell->set_refine_flag();
        else if (cell->center()[0] > coarse_from)
          cell->set_coarsen_flag();
      triangulation.execute_coarsening_and_refinement();
    }

    dealii::parallel::distributed::Triangulation<dim> triangulation{MPI_COMM_WORLD};
  };

  template <int dim>
  double
  falling_pressure(const Point<dim> &p)
  {
    return 2e7 - 1e4 * p[0] + 3e3 * p[1] + 2e4 * p[dim - 1];
  }

  template <int dim>
  Problem<dim>
  darcy(const bool is_linear)
  {
    Problem<dim> problem;
    problem.diffusion         = 1e-13;
    problem.default_condition = BoundaryCondition<dim>::dirichlet(falling_pressure<dim>);
    if (!is_linear)
      {
        problem.diffusion = [](const auto &cell, const auto &) {
          return 1e-13 * std::exp(2 * std::sin(cell->centroid()[0]));
        };
        problem.source = 1e-10;
      }
    return problem;
  }

  /// The largest error of the function with these @p values against falling_pressure().
  template <int dim>
  double
  pressure_error(const dealii::DoFHandler<dim>               &dof_handler,
                 const dealii::TrilinosWrappers::MPI::Vector &values)
  {
    internal::AnyCellValues<dim> all_values(dealii::update_values);
    double                       error = 0;
    for (const auto &cell : internal::owned_cells(dof_handler))
      {
        const auto         &rule = all_values.reinit(cell);
        std::vector<double> u(rule.n_quadrature_points);
        rule.get_function_values(values, u);
        for (const unsigned int q : rule.quadrature_point_indices())
          error = std::max(error, std::abs(u[q] - falling_pressure(rule.quadrature_point(q))));
      }
    return internal::global_max(error, MPI_COMM_WORLD);
  }

  /// The largest difference between the integral of div @p flux on a cell and that of the @p
  /// source, over the latter.
  template <int dim>
  double
  divergence_error(const dealii::DoFHandler<dim>               &dof_handler,
                   const dealii::TrilinosWrappers::MPI::Vector &flux,
                   const double                                 source)
  {
    internal::AnyCellValues<dim> all_values(dealii::update_gradients);
    double                       error = 0;
    for (const auto &cell : internal::owned_cells(dof_handler))
      {
        const auto         &rule = all_values.reinit(cell);
        std::vector<double> divergences(rule.n_quadrature_points);
        rule[dealii::FEValuesExtractors::Vector(0)].get_function_divergences(flux, divergences);
        double integral = 0, volume = 0;
        for (const unsigned int q : rule.quadrature_point_indices())
          {
            integral += rule.JxW(q) * divergences[q];
            volume += rule.JxW(q);
          }
        error = std::max(error, std::abs(integral / (source * volume) - 1));
      }
    return internal::global_max(error, MPI_COMM_WORLD);
  }

  /// The largest jump of the normal component of @p flux, over its largest size.
  template <int dim>
  double
  normal_jump(const dealii::DoFHandler<dim>               &dof_handler,
              const dealii::TrilinosWrappers::MPI::Vector &flux)
  {
    const auto                 &element = dof_handler.get_fe();
    const dealii::ReferenceCell kind    = element.reference_cell();
    const auto                 &mapping = internal::linear_mapping<dim>(kind);
    dealii::FEFaceValues<dim>   face(
      mapping,
      element,
      internal::gauss_rule<dim - 1>(element.reference_cell().face_reference_cell(0), 2),
      dealii::update_quadrature_points | dealii::update_normal_vectors);
    const auto at = [&](const typename dealii::DoFHandler<dim>::active_cell_iterator &cell,
                        const Point<dim>                                             &x) {
      dealii::FEValues<dim> point(
        mapping,
        element,
        dealii::Quadrature<dim>(mapping.transform_real_to_unit_cell(cell, x)),
        dealii::update_values);
      std::vector<Tensor<1, dim>> value(1);
      point.reinit(cell);
      point[dealii::FEValuesExtractors::Vector(0)].get_function_values(flux, value);
      return value[0];
    };
    double jump = 0, size = 0;
    for (const auto &cell : internal::owned_cells(dof_handler))
      for (const unsigned int f : cell->face_indices())
        if (!cell->at_boundary(f) && cell->neighbor(f)->is_active())
          {
            face.reinit(cell, f);
            const Point<dim> &x   = face.quadrature_point(0);
            const double      own = at(cell, x) * face.normal_vector(0);
            jump = std::max(jump, std::abs(own - at(cell->neighbor(f), x) * face.normal_vector(0)));
            size = std::max(size, std::abs(own));
          }
    return internal::global_max(jump, MPI_COMM_WORLD) / internal::global_max(size, MPI_COMM_WORLD);
  }

  template <int dim>
  double
  integral_of(const Mesh<dim> &mesh, const Solution<dim> &solution)
  {
    double sum = 0;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      sum += mesh.measure(c) * solution.values[c];
    return internal::global_sum(sum, mesh.communicator());
  }
} // namespace

BOOST_AUTO_TEST_SUITE(coupling)

BOOST_AUTO_TEST_CASE_TEMPLATE(cells_lead_to_the_triangulation_and_back, Dim, Dimensions)
{
  constexpr int      dim = Dim::value;
  RefinedSlab<dim>   model;
  std::vector<Index> labels;
  for (const auto &cell : model.triangulation.active_cell_iterators())
    labels.push_back(Index(cell->center()[0] / 300));
  const Mesh<dim>         mesh(model.triangulation, labels);
  dealii::DoFHandler<dim> dof_handler(model.triangulation);
  dof_handler.distribute_dofs(dealii::FE_Q<dim>(1));
  const CellMap<dim> map(mesh);
  for (const auto &cell : mesh.active_cell_iterators())
    {
      double volume = 0;
      for (const auto &part : map.triangulation_cells(cell))
        {
          volume += part->measure();
          BOOST_TEST(map.mimetic_cell(part).index() == cell.index());
        }
      BOOST_CHECK_CLOSE_FRACTION(volume, cell->measure(), 1e-10);
      BOOST_CHECK_EXCEPTION(map.triangulation_cell(cell), ExcInput, says("several cells"));
    }
  for (const auto &cell : mesh.finest().active_cell_iterators())
    BOOST_TEST(internal::contains(mesh.finest().cell_vertices(cell.index()),
                                  map.dof_cell(cell, dof_handler)->vertex_index(3)));
  for (const auto &cell : dof_handler.cell_iterators())
    if (!cell->is_active() || !cell->is_locally_owned())
      BOOST_CHECK_EXCEPTION(map.mimetic_cell(cell), ExcInput, says("locally owned active"));
  model.triangulation.refine_global();
  BOOST_CHECK_EXCEPTION(map.triangulation_cells({mesh, 0}), ExcInput, says("has changed"));
}

BOOST_AUTO_TEST_CASE_TEMPLATE(u_becomes_an_element_function_and_a_coefficient_again,
                              Dim,
                              Dimensions)
{
  constexpr int           dim = Dim::value;
  RefinedSlab<dim>        model;
  const Mesh<dim>         mesh(model.triangulation);
  dealii::DoFHandler<dim> continuous(model.triangulation), broken(model.triangulation);
  continuous.distribute_dofs(dealii::FE_Q<dim>(1));
  broken.distribute_dofs(dealii::FE_DGQ<dim>(1));
  const Solution<dim> nodal = solve(mesh, darcy<dim>(true), Method::nodal, tight<dim>()),
                      mixed = solve(mesh, darcy<dim>(true), Method::mixed, tight<dim>());
  const auto u              = interpolate_solution(mesh, nodal, continuous);
  BOOST_TEST(pressure_error(continuous, u) < 1e-2);
  BOOST_TEST(pressure_error(broken, interpolate_solution(mesh, mixed, broken)) < 1e-1);

  const ScalarCoefficient<dim> again = scalar_coefficient(mesh, continuous, u);
  for (const auto &cell : mesh.active_cell_iterators())
    BOOST_TEST(std::abs(again.value(cell, cell->vertex(1)) - falling_pressure(cell->vertex(1))) <
               1e-2);

  // Any other function is continuous at the hanging nodes.
  const auto rough =
    interpolate_solution(mesh, solve(mesh, darcy<dim>(false), Method::nodal), continuous);
  dealii::AffineConstraints<double> hanging;
  dealii::DoFTools::make_hanging_node_constraints(continuous, hanging);
  for (const auto &line : hanging.get_lines())
    if (continuous.locally_owned_dofs().is_element(line.index))
      {
        double sum = 0;
        for (const auto &[dof, weight] : line.entries)
          sum += weight * rough(dof);
        BOOST_CHECK_CLOSE_FRACTION(rough(line.index), sum, 1e-13);
      }

  BOOST_CHECK_EXCEPTION(
    interpolate_solution(mesh, mixed, continuous), ExcNotApplicable, says("vertex values"));
  BOOST_CHECK_EXCEPTION(vector_coefficient(mesh, continuous, u), ExcInput, says("1 components"));
  BOOST_CHECK_EXCEPTION(scalar_coefficient(mesh, broken, u), ExcInput, says("entries for"));
  BOOST_CHECK_EXCEPTION(interpolate_flux(mesh, mixed, broken), ExcNotApplicable, says("FE_DGQ"));
  const Mesh<dim> other(make_cells<dim>("box", 2));
  BOOST_CHECK_EXCEPTION(again.value({other, 0}, {}), ExcInput, says("that it was made for"));
}

BOOST_AUTO_TEST_CASE_TEMPLATE(the_flux_is_in_h_div_and_balances_in_each_cell, Dim, Dimensions)
{
  constexpr int           dim = Dim::value;
  RefinedSlab<dim>        model;
  const Mesh<dim>         mesh(model.triangulation);
  dealii::DoFHandler<dim> dof_handler(model.triangulation);
  dof_handler.distribute_dofs(dealii::FE_RaviartThomas<dim>(0));
  const auto flux = interpolate_flux(
    mesh, solve(mesh, darcy<dim>(false), Method::mixed, tight<dim>()), dof_handler);
  BOOST_TEST(divergence_error(dof_handler, flux, 1e-10) < 1e-8);
  BOOST_TEST(normal_jump(dof_handler, flux) < 1e-9);
  BOOST_CHECK_EXCEPTION(
    interpolate_flux(mesh, solve(mesh, darcy<dim>(true), Method::nodal), dof_handler),
    ExcNotApplicable,
    says("mixed method"));
}

BOOST_AUTO_TEST_CASE_TEMPLATE(simplices_take_the_flux_and_p1, Dim, Dimensions)
{
  constexpr int dim = Dim::value;
  using Shared      = dealii::parallel::shared::Triangulation<dim>;
  Shared triangulation(MPI_COMM_WORLD, Shared::none, false, Shared::partition_metis);
  Generators::Counts<dim> counts;
  counts.fill(3);
  Generators::simplices(triangulation, counts, 300. * Generators::unit_extent<dim>());
  const Mesh<dim>         mesh(triangulation);
  dealii::DoFHandler<dim> fluxes(triangulation), values(triangulation);
  fluxes.distribute_dofs(dealii::FESystem<dim>(dealii::FE_SimplexDGP<dim>(1), dim));
  values.distribute_dofs(dealii::FE_SimplexP<dim>(1));
  const auto flux =
    interpolate_flux(mesh, solve(mesh, darcy<dim>(false), Method::mixed, tight<dim>()), fluxes);
  BOOST_TEST(divergence_error(fluxes, flux, 1e-10) < 1e-8);
  BOOST_TEST(normal_jump(fluxes, flux) < 1e-9);
  BOOST_TEST(pressure_error(
               values,
               interpolate_solution(
                 mesh, solve(mesh, darcy<dim>(true), Method::nodal, tight<dim>()), values)) < 1e-2);
}

BOOST_AUTO_TEST_CASE(a_darcy_flux_advects_in_the_nodal_method)
{
  RefinedSlab<3>        model(0);
  const Mesh<3>         mesh(model.triangulation);
  dealii::DoFHandler<3> dof_handler(model.triangulation);
  dof_handler.distribute_dofs(dealii::FE_RaviartThomas<3>(0));
  // The flux is (1, -0.3, -2) nm/s, so T = 300 + x / 10 needs the source 1e-10.
  Problem<3> heat;
  heat.advection = vector_coefficient(
    mesh,
    dof_handler,
    interpolate_flux(mesh, solve(mesh, darcy<3>(true), Method::mixed, tight<3>()), dof_handler));
  heat.diffusion         = 1e-7;
  heat.source            = 1e-10;
  heat.exact             = {[](const Point<3> &p) { return 300 + p[0] / 10; }};
  heat.default_condition = BoundaryCondition<3>::dirichlet(heat.exact->value);
  BOOST_TEST(worst(errors_of(mesh, heat, Method::nodal)) < 1e-7);
}

BOOST_AUTO_TEST_CASE_TEMPLATE(a_transfer_keeps_linear_functions, Dim, Dimensions)
{
  constexpr int dim = Dim::value;
  for (const Method method : mimetic_methods)
    {
      RefinedSlab<dim>            model;
      Mesh<dim>                   mesh(model.triangulation);
      const SolutionTransfer<dim> transfer(mesh,
                                           solve(mesh, darcy<dim>(true), method, tight<dim>()));
      model.adapt(7, 400);
      model.adapt(19, 400);
      mesh                        = Mesh<dim>(model.triangulation);
      const Solution<dim> carried = transfer.interpolate(mesh);
      for (const auto &cell : mesh.active_cell_iterators())
        BOOST_TEST(std::abs(carried.value(cell, cell->vertex(0)) -
                            falling_pressure(cell->vertex(0))) < 1e-1);
      Settings<dim> settings;
      settings.solver.tolerance = 1e-7;
      BOOST_TEST(Solver<dim>(mesh, darcy<dim>(true), method, settings)
                   .solve(carried)
                   .statistics.iterations == 0U);
    }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(a_transfer_keeps_the_mass_and_the_vertex_values, Dim, Dimensions)
{
  constexpr int       dim = Dim::value;
  RefinedSlab<dim>    model(dim == 2 ? 0.2 : 0);
  const Mesh<dim>     before(model.triangulation);
  const Solution<dim> mixed = solve(before, darcy<dim>(false), Method::mixed),
                      nodal = solve(before, darcy<dim>(false), Method::nodal);
  const SolutionTransfer<dim> mixed_transfer(before, mixed), nodal_transfer(before, nodal);
  std::vector<std::pair<Point<dim>, double>> old_values;
  for (const Index v : before.all_cell_vertices().entries)
    old_values.emplace_back(before.vertices()[v], nodal.vertex_values[v]);
  old_values = internal::all_gather(old_values, MPI_COMM_WORLD);

  model.adapt(2, 400);
  const Mesh<dim> after(model.triangulation);
  BOOST_CHECK_CLOSE_FRACTION(
    integral_of(after, mixed_transfer.interpolate(after)), integral_of(before, mixed), 1e-13);
  const Solution<dim> carried = nodal_transfer.interpolate(after);
  double              n_kept = 0, change = 0;
  for (const Index v : after.all_cell_vertices().entries)
    for (const auto &[point, value] : old_values)
      if (point.distance(after.vertices()[v]) < 1e-6)
        std::tie(n_kept, change) =
          std::pair(n_kept + 1, std::max(change, std::abs(carried.vertex_values[v] - value)));
  BOOST_TEST(n_kept > 0);
  BOOST_TEST(change == 0);
  RefinedSlab<dim> other;
  BOOST_CHECK_EXCEPTION(nodal_transfer.interpolate(Mesh<dim>(other.triangulation)),
                        ExcInput,
                        says("that it was made on"));
}

BOOST_AUTO_TEST_SUITE_END()
