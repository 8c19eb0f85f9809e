#pragma once

#include <mfdeal/solve.h>

namespace MFD
{
  /// How one method has fared on one mesh. The same on all ranks.
  struct MethodRun
  {
    /// How it has ended.
    enum class Status
    {
      /// With a solution.
      solved,

      /// With ExcNotApplicable.
      not_applicable,

      /// With ExcFailure.
      failed
    };

    /// The method.
    Method method = Method::nodal;

    /// How it has ended.
    Status status = Status::solved;

    /// Why it has no solution, if it has none.
    std::string reason = {};

    /// The root of the mean volume of the cells that it ran on.
    double h = 0;

    /// If the solution is known, the errors by name: those of Errors, and from deal.II's elements
    /// "element_l2" and "element_energy".
    std::map<std::string, double> errors = {};

    /// Otherwise, how far it is from the first method that has a solution.
    std::optional<Errors> differences = {};

    /// After set_orders(): the order of convergence of each of the errors that shows one.
    std::map<std::string, double> orders = {};

    /// The cost.
    Statistics statistics = {};
  };

  namespace internal
  {
    /// Keeps the dimension of a SolutionVisitor from being deduced, so that a lambda converts to
    /// one.
    template <int dim>
    struct VisitorSignature
    {
      using type = void(const MethodRun &, const Mesh<dim> &, const Solution<dim> &);
    };
  } // namespace internal

  /// Is shown a run, the mesh that it ran on, and its solution, which is not kept.
  template <int dim>
  using SolutionVisitor = std::function<typename internal::VisitorSignature<dim>::type>;

  /**
   * Solves @p problem by each of #all_methods, and calls @p visit with each solution. deal.II's
   * elements run on the finest mesh. A method that does not apply or fails is listed as such; bad
   * data throw. Collective.
   *
   *     const std::vector<MFD::MethodRun> coarse = MFD::compare_methods(mesh, problem);
   *     std::vector<MFD::MethodRun>       fine   = MFD::compare_methods(finer_mesh, problem);
   *     MFD::set_orders(coarse, fine);
   *     std::cout << fine[0].orders.at("l2"); // near 2
   */
  template <int dim>
  std::vector<MethodRun>
  compare_methods(const Mesh<dim>            &mesh,
                  const Problem<dim>         &problem,
                  const Settings<dim>        &settings = {},
                  const SolutionVisitor<dim> &visit    = {});

  /// Gives each of the @p runs its orders, log(e' / e) / log(h' / h), against the run of its method
  /// among the @p previous ones, on another mesh of the same problem.
  void
  set_orders(const std::vector<MethodRun> &previous, std::vector<MethodRun> &runs);

  /// MethodRun::errors for a @p solution of a @p problem; empty if its exact solution is not known.
  /// Collective.
  template <int dim>
  std::map<std::string, double>
  named_errors(const Mesh<dim> &mesh, const Problem<dim> &problem, const Solution<dim> &solution);
} // namespace MFD
