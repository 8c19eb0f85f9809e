#pragma once

#include "support/support.h"

/// Random combinations of features, and the laws that their answers must obey.
namespace Laws
{
  using namespace Testing;
  using internal::concatenate;

  /// Seeded random numbers.
  class Random
  {
  public:
    explicit Random(const unsigned int seed)
    {
      std::seed_seq sequence{seed};
      generator.seed(sequence);
    }

    double
    between(const double low, const double high)
    {
      return std::uniform_real_distribution(low, high)(generator);
    }

    /// A number whose logarithm is uniform.
    double
    magnitude(const double low, const double high)
    {
      return std::exp(between(std::log(low), std::log(high)));
    }

    Index
    below(const std::size_t n)
    {
      return generator() % n;
    }

    /// True with this @p probability.
    bool
    chance(const double probability)
    {
      return between(0, 1) < probability;
    }

    template <typename T>
    T
    one_of(const std::vector<T> &choices)
    {
      return choices[below(choices.size())];
    }

    /// Components between -1 and 1.
    template <int dim>
    Tensor<1, dim>
    vector()
    {
      Tensor<1, dim> result;
      for (unsigned int d = 0; d < dim; ++d)
        result[d] = between(-1, 1);
      return result;
    }

    std::mt19937 generator;
  };

  /// What the numbers of a Model stand for. The library sees u = level + drop * (the model's u).
  struct Units
  {
    /// Metres, seconds and pascals, in map coordinates.
    static Units
    field()
    {
      return {400, 1e-13, 1e5, 1e7, 86400, 5e5};
    }

    double length = 1, diffusion = 1, drop = 1, level = 0, time = 1;

    /// Each coordinate of the model's origin.
    double origin = 0;
  };

  /// The data of a cell.
  template <int dim>
  struct Rock
  {
    SymmetricTensor<2, dim> K      = dealii::unit_symmetric_tensor<dim>();
    double                  source = 0, reaction = 0, storage = 1, initial = 0;
  };

  /// A BoundaryCondition whose value is value + slope . x.
  template <int dim>
  struct Side
  {
    bool           is_dirichlet = false;
    double         value = 0, flux = 0, transfer = 0;
    Tensor<1, dim> slope = {};
  };

  /// How strongly the data depend on u.
  struct Nonlinearity
  {
    /// It rises ever more steeply, and has a kink as a drain does.
    static double
    outflow(const double u)
    {
      return 0.1 * u * std::abs(u) + std::max(u - 0.5, 0.);
    }

    /// K is that of the rock times exp(diffusion tanh(u)).
    double diffusion = 0;

    /// The factors on the outflow() that is taken from the source, and that which is added on the
    /// sides with a Neumann or Robin condition.
    double sink = 0, sides = 0;
  };

  /**
   * A mesh, a problem and a way to solve it, as plain numbers near 1 that a law can change. All
   * ranks hold all of it. A cell's material id is its number here, and finds it in any numbering.
   */
  template <int dim>
  struct Model
  {
    /// The kind of mesh.
    std::string   family;
    CellList<dim> cells;

    /// The agglomerate of each cell, or empty.
    std::vector<Index> labels;

    /// The volume of each cell.
    std::vector<double> measures;

    /// The pairs of cells that share a face, and may have a barrier. The lower comes first.
    std::vector<std::pair<Index, Index>> neighbors;

    std::vector<Rock<dim>> rock;

    /// Has each boundary id.
    std::map<BoundaryId, Side<dim>>            sides;
    Wells<dim>                                 wells;
    std::map<std::pair<Index, Index>, Barrier> barriers;
    std::vector<Connection>                    connections;
    Tensor<1, dim>                             advection, mean_gradient;

    /// Whether the reaction is that of the #rock times 1 + x, and so varies within cells.
    bool has_graded_reaction = false;

    /// Most laws need a linear model, so only those of nonlinear ones set it.
    Nonlinearity nonlinearity;

    bool is_transient = false;

    /// The lengths of the time steps. A steady model has them too, for the laws of time.
    std::vector<double> steps;

    /// Events that shut wells.
    WellSchedule schedule;

    Method       method        = Method::nodal;
    std::string  stabilization = "default";
    unsigned int degree        = 1;

    AgglomerateRock agglomerate_rock = AgglomerateRock::automatic;
    unsigned int    n_modes          = dim + 1;

    // The rest must not change the answer.
    Units units;

    /// An orthogonal matrix that turns or mirrors the model.
    Tensor<2, dim> frame = dealii::unit_symmetric_tensor<dim>();

    /// The seed that shuffles cells and vertices; 0 leaves them.
    unsigned int numbering = 0;

    /// Whether the ranks share the mesh. Otherwise each solves all of it.
    bool is_distributed = false;
    bool is_direct      = false;

    /// Whether some K is zero along one axis, but not along all.
    bool
    has_sealed_axis() const
    {
      return std::any_of(rock.begin(), rock.end(), [](const Rock<dim> &cell) {
        return cell.K.norm() > 0 && cell.K[dim - 1][dim - 1] == 0;
      });
    }

    /// Sets all that drives a flow to zero, and keeps the kinds of the conditions and controls.
    void
    clear_data()
    {
      for (Rock<dim> &cell : rock)
        cell.source = cell.initial = 0;
      for (auto &[id, side] : sides)
        side = {side.is_dirichlet, 0, 0, side.transfer};
      for (auto &[name, well] : wells)
        well.control.value = 0;
      mean_gradient = 0;
    }
  };

  /// A higher degree takes no multiplier above 1.
  template <int dim>
  void
  limit_multipliers(Model<dim> &model)
  {
    for (auto &[cells, barrier] : model.barriers)
      if (model.degree > 1)
        barrier.multiplier = std::min(barrier.multiplier, 1.);
  }

  /// The model with this @p seed.
  template <int dim>
  Model<dim>
  draw_model(unsigned int seed);
} // namespace Laws
