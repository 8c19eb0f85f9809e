#include <mfdeal/estimates/error_estimate.h>
#include <mfdeal/grid/triangulation.h>
#include <mfdeal/io/cell_output.h>

#include <deal.II/distributed/tria.h>

#include <atomic>

#include "base/communication.h"
#include "support/support.h"

// A user's callback that throws on one rank must end the call on all. A fault here is a deadlock,
// which the test's time limit catches.
using namespace Testing;

namespace
{
  /// Counts the calls of all callbacks of one kind on the last rank, and throws at one of them.
  class Tripwire
  {
  public:
    double
    pass(const std::string &kind, const double value)
    {
      if (kind == armed_kind && is_last_rank && ++n_calls == fatal_call)
        {
          if (fatal_call % 2 == 0)
            throw 42; // not every exception is a std::exception
          throw std::runtime_error("tripped");
        }
      return value;
    }

    /// Runs @p work once to count the calls of this @p kind, and then again with a throw at each of
    /// a few of them.
    void
    check(const std::string &kind, const std::function<void()> &work)
    {
      BOOST_TEST_INFO_SCOPE(kind);
      armed_kind = kind;
      n_calls = fatal_call = 0;
      work();
      const auto total = long(internal::global_max(double(n_calls), MPI_COMM_WORLD));
      BOOST_REQUIRE(total > 0);
      constexpr long n_trials = 7;
      for (long trial = 0; trial < std::min(total, n_trials); ++trial)
        {
          n_calls    = 0;
          fatal_call = total <= n_trials ? trial + 1 : 1 + trial * (total - 1) / (n_trials - 1);
          bool has_thrown = false;
          try
            {
              work();
            }
          catch (...)
            {
              has_thrown = true;
            }
          BOOST_TEST(has_thrown, "call " << fatal_call << " of " << total);
        }
    }

  private:
    const bool is_last_rank =
      internal::this_rank(MPI_COMM_WORLD) + 1 == internal::n_ranks(MPI_COMM_WORLD);
    std::string       armed_kind;
    std::atomic<long> n_calls    = 0;
    long              fatal_call = 0;
  };

  class TrippingStabilization : public ScaledStabilization<2>
  {
  public:
    explicit TrippingStabilization(Tripwire &wire)
      : wire(wire)
    {
    }

    void
    stabilize_nodal(const NodalValues<2>        &values,
                    const SymmetricTensor<2, 2> &K,
                    FullMatrix<double>          &matrix) const override
    {
      ScaledStabilization::stabilize_nodal(values, wire.pass("stabilization", 1) * K, matrix);
    }

    void
    stabilize_mixed(const MixedValues<2>        &values,
                    const SymmetricTensor<2, 2> &K,
                    FullMatrix<double>          &matrix) const override
    {
      ScaledStabilization::stabilize_mixed(values, wire.pass("stabilization", 1) * K, matrix);
    }

  private:
    Tripwire &wire;
  };

  /// A problem whose every datum is a callback.
  struct Wired
  {
    Wired()
    {
      Generators::box(triangulation, {6, 6});
      problem.diffusion = datum_of<TensorCoefficient<2>>("diffusion", 1);
      problem.source    = datum("source", 1);
      problem.reaction  = datum("reaction", 1);
      problem.default_condition =
        BoundaryCondition<2>::robin(datum("transfer", 1), datum("outside", 0));
      for (const BoundaryId id : {0, 3})
        problem.boundary_conditions[id] = BoundaryCondition<2>::dirichlet(datum("dirichlet", 0));
      settings.stabilization   = std::make_shared<TrippingStabilization>(wire);
      settings.solver.progress = [this](unsigned int, double) { wire.pass("progress", 0); };
    }

    template <typename Type>
    Type
    datum_of(const std::string &kind, const double value)
    {
      return [this, kind, value](const Point<2> &) { return wire.pass(kind, value); };
    }

    ScalarCoefficient<2>
    datum(const std::string &kind, const double value)
    {
      return datum_of<ScalarCoefficient<2>>(kind, value);
    }

    Tripwire                                        wire;
    dealii::parallel::distributed::Triangulation<2> triangulation{MPI_COMM_WORLD};
    Problem<2>                                      problem;
    Settings<2>                                     settings;
  };
} // namespace

BOOST_FIXTURE_TEST_SUITE(callbacks, Wired)

BOOST_AUTO_TEST_CASE(a_throw_on_one_rank_ends_a_solve_on_all)
{
  const Mesh<2> mesh(triangulation);
  for (const Method method : all_methods)
    for (const std::string kind :
         {"diffusion", "source", "reaction", "transfer", "outside", "dirichlet", "progress"})
      {
        BOOST_TEST_INFO_SCOPE(to_string(method));
        wire.check(kind, [&] { solve(mesh, problem, method, settings); });
      }
}

BOOST_AUTO_TEST_CASE(so_it_does_with_wells_seals_barriers_and_time)
{
  const Mesh<2> mesh(triangulation);
  problem.diffusion = [&](const Point<2> &x) {
    return wire.pass("diffusion", x[0] < 0.2 && x[1] < 0.2 ? 0 : 1);
  };
  problem.wells["P"] = {{0.8, 0.7}, {}, 1e-3, WellControl::rate(-1)};
  problem.transient  = {datum("storage", 1), datum("initial", 0)};
  for (const Method method : mimetic_methods)
    {
      std::vector<std::string> kinds = {
        "diffusion", "stabilization", "storage", "initial", "data", "source"};
      if (method == Method::mixed)
        {
          problem.barriers = [&](const CellAccessor<2> &, unsigned int) {
            return Barrier{wire.pass("barriers", 0.1)};
          };
          kinds.emplace_back("barriers");
        }
      for (const std::string &kind : kinds)
        wire.check(kind, [&] {
          Solver<2> solver(mesh, problem, method, settings);
          solver.advance(0.1, [&](const double t) {
            solver.set_boundary_condition(1, BoundaryCondition<2>::dirichlet(wire.pass("data", t)));
            solver.set_boundary_condition(2, BoundaryCondition<2>::dirichlet(t));
          });
        });
    }
}

BOOST_AUTO_TEST_CASE(so_it_does_after_the_solve)
{
  const Mesh<2>     mesh(triangulation);
  const Solution<2> solution = solve(mesh, problem, Method::mixed, settings);
  for (const std::string kind : {"diffusion", "source", "transfer", "dirichlet"})
    wire.check(kind, [&] { estimate_error(mesh, problem, Method::mixed, solution, settings); });
  const ExactSolution<2> exact{[&](const Point<2> &) { return wire.pass("exact", 1); }};
  for (const std::string kind : {"diffusion", "exact"})
    wire.check(kind, [&] { compute_errors(mesh, solution, exact, problem.diffusion); });
  wire.check("array", [&] {
    CellOutput<2>(mesh, solution).add("array", [&](Index) { return wire.pass("array", 0); });
  });
}

BOOST_AUTO_TEST_CASE(a_solver_goes_on_after_a_callback_has_changed_some_ranks_only)
{
  const Mesh<2> mesh(triangulation);
  Problem<2>    closed;
  closed.default_condition = BoundaryCondition<2>();
  closed.transient.emplace();
  Solver<2> solver(mesh, closed, Method::mixed);
  solver.advance(1);
  const bool is_first = internal::this_rank(MPI_COMM_WORLD) == 0;
  BOOST_CHECK_THROW(solver.advance(1,
                                   [&](double) {
                                     if (is_first)
                                       throw ExcInput("no data");
                                     solver.set_source(0.);
                                   }),
                    ExcInput);
  BOOST_TEST(value_range(mesh, solver.advance(1))[1] == 0);
  BOOST_TEST(solver.time() == 2);
}

BOOST_AUTO_TEST_SUITE_END()
