#pragma once

#include <mfdeal/solvers/solver.h>

#include "model.h"

namespace Laws
{
  /// A solution in the numbers of its Model, the same on all ranks.
  struct Answer
  {
    /// For each cell of the model, or its agglomerate if that takes the mean; nothing if it took no
    /// part.
    std::vector<std::optional<double>> values;
    std::map<BoundaryId, double>       outflows;
    std::map<std::string, WellState>   wells;
    std::vector<double>                connection_flows;

    bool is_multiscale = false;

    /// What a difference of u is measured by: the largest value, or 1.
    double value_scale = 1;

    /// The same for flows: the sum of their sizes, or a small share of what a unit drop drives.
    double flow_scale = 0;
  };

  /// The largest of some relative errors, and what it is the error of.
  struct Defect
  {
    /// Takes note that a quantity is off by @p error, on this @p scale.
    template <typename... Parts>
    void
    add(const double error, const double scale, const Parts &...name)
    {
      if (const double relative = std::abs(error) / scale; !(relative <= size))
        *this = {std::isnan(relative) ? HUGE_VAL : relative, concatenate(name...)};
    }

    double      size     = 0;
    std::string quantity = {};
  };

  /// How far two answers differ.
  Defect
  difference(const Answer &a, const Answer &b);

  /// The Problem of a @p model, in its units and its frame.
  template <int dim>
  Problem<dim>
  make_problem(const Model<dim> &model);

  /// The Mesh of a @p model. Collective.
  template <int dim>
  Mesh<dim>
  make_mesh(const Model<dim> &model);

  /// A model that the library has set up. All its functions are collective.
  template <int dim>
  class Run
  {
  public:
    explicit Run(const Model<dim> &model);

    /// Solves a steady model, or takes all time steps.
    Answer
    finish();

    /// Takes the time step with this @p number.
    Answer
    advance(Index number);

    /// The Answer that the #solution stands for.
    Answer
    answer() const;

    /// The mesh and the solution at the finest level that the method resolves.
    std::pair<const Mesh<dim> &, const Solution<dim> &>
    resolved() const
    {
      return {solution.fine ? mesh.finest() : mesh, solution.fine ? *solution.fine : solution};
    }

    /// The flow that stands for a flow of 1 in the model.
    double
    unit_of_flow() const;

    const Model<dim> model;
    const Mesh<dim>  mesh;
    Solver<dim>      solver;

    /// The last one.
    Solution<dim> solution;
  };

  /// The last answer of a @p model.
  template <int dim>
  Answer
  answer_of(const Model<dim> &model)
  {
    return Run<dim>(model).finish();
  }
} // namespace Laws
