#include <mfdeal/estimates/upscaling.h>

#include "trial.h"

// How the answer depends on the rock.
using namespace Laws;

namespace
{
  template <int dim>
  std::optional<Defect>
  small_changes_have_small_effects(Model<dim> model, Random &random)
  {
    const Answer before = answer_of(model);
    const auto   nudge  = [&](auto &datum) { datum *= 1 + 1e-6 * random.between(-1, 1); };
    for (Rock<dim> &cell : model.rock)
      {
        nudge(cell.K);
        nudge(cell.K[0][0]);
        nudge(cell.reaction);
        nudge(cell.storage);
      }
    for (auto &[id, side] : model.sides)
      nudge(side.transfer);
    for (auto &[name, well] : model.wells)
      {
        nudge(well.radius);
        well.skin += 1e-6;
      }
    for (Connection &connection : model.connections)
      nudge(connection.conductance);
    for (double &step : model.steps)
      nudge(step);
    for (const auto &pair : model.neighbors)
      if (model.method == Method::mixed && random.chance(0.5))
        nudge(model.barriers[pair].multiplier);
    limit_multipliers(model);
    return difference(before, accepted_answer(model));
  }

  /// Leaves a drop of 1 from side 0 to side 1 as the only thing that drives a flow.
  template <int dim>
  void
  drive_by_drop(Model<dim> &model)
  {
    model.clear_data();
    model.is_transient = false;
    model.advection    = 0;
    for (Rock<dim> &cell : model.rock)
      cell.reaction = 0;
    for (auto &[name, well] : model.wells)
      well.control = WellControl::rate(0);
    for (auto &[id, side] : model.sides)
      side = {id < 2, id == 0 ? 1. : 0.};
  }

  /// Multiscale fluxes are some of the fine ones, and more modes are more of them. So by Thomson's
  /// principle the flow rises with the modes, up to the fine one.
  template <int dim>
  std::optional<Defect>
  modes_raise_the_flow(Model<dim> model, Random &)
  {
    if (model.sides.count(0) + model.sides.count(1) < 2 || !model.cells.periods.empty())
      return {};
    drive_by_drop(model);
    model.method              = Method::mixed;
    model.degree              = 1;
    model.agglomerate_rock    = AgglomerateRock::multiscale;
    std::vector<Index> labels = std::exchange(model.labels, {});
    const Answer       fine   = answer_of(model);
    model.labels = labels.empty() ? Agglomeration::metis(Mesh<dim>(model.cells), 5) : labels;
    Defect defect;
    double flow = fine.outflows.at(1);
    for (const unsigned int n_modes : {dim + 3, dim + 1, 1})
      {
        model.n_modes     = n_modes;
        const double more = std::exchange(flow, accepted_answer(model).outflows.at(1));
        defect.add(std::max(flow - more, 0.), fine.flow_scale, "the flow with ", n_modes, " modes");
      }
    return defect;
  }

  /// The law that @p raise, which is given a model and random numbers, does not lower the flow
  /// under a fixed drop.
  template <typename Raise>
  Trial
  monotony(const Raise &raise)
  {
    return {[raise](auto model, Random &random) -> std::optional<Defect> {
              drive_by_drop(model);
              const Answer before = answer_of(model);
              if (model.sides.count(0) + model.sides.count(1) < 2 || !raise(model, random))
                return {};
              const Answer after = answer_of(model);
              if (before.is_multiscale || after.is_multiscale) // the modes change with the rock
                return {};
              Defect defect;
              defect.add(std::min(after.outflows.at(1) - before.outflows.at(1), 0.),
                         before.flow_scale,
                         "the flow, which falls,");
              return defect;
            },
            to_rounding,
            {mean_rock}};
  }

  /// Raises K in a few cells, along all axes or along one. The nodal method takes only the first:
  /// its stabilization has a surcharge that falls as K becomes more isotropic.
  template <int dim>
  bool
  raise_diffusion(Model<dim> &model, Random &random)
  {
    for (unsigned int n = 1 + random.below(3); n > 0; --n)
      if (SymmetricTensor<2, dim> &K = model.rock[random.below(model.rock.size())].K;
          random.chance(0.5) || model.method == Method::nodal)
        K *= 1 + random.magnitude(1e-2, 100);
      else
        {
          const Index axis = random.below(dim);
          K[axis][axis] *= 1 + random.magnitude(1e-2, 100);
        }
    return true;
  }

  /// Raises the multiplier of a few faces.
  template <int dim>
  bool
  raise_multipliers(Model<dim> &model, Random &random)
  {
    for (unsigned int n = 1 + random.below(3); n > 0; --n)
      model.barriers[random.one_of(model.neighbors)].multiplier *= 1 + random.magnitude(1e-6, 100);
    limit_multipliers(model);
    return model.method == Method::mixed;
  }

  /// Leaves the mesh, the method and the first K that is not zero.
  template <int dim>
  void
  make_uniform(Model<dim> &model)
  {
    const auto first =
      std::find_if(model.rock.begin(), model.rock.end(), [](const Rock<dim> &cell) {
        return dealii::determinant(cell.K) > 0;
      });
    model.rock.assign(model.rock.size(), {first->K / first->K.norm()});
    model.wells.clear();
    model.barriers.clear();
    model.connections.clear();
    model.advection = model.mean_gradient = 0;
    model.is_transient                    = false;
  }

  template <int dim>
  std::optional<Defect>
  linear_u_is_exact(Model<dim> model, Random &random)
  {
    make_uniform(model);
    Tensor<1, dim> slope = random.vector<dim>();
    if (!model.cells.periods.empty())
      slope[1] = 0;
    for (auto &[id, side] : model.sides)
      side = {true, 1, 0, 0, slope};
    Run<dim> run(model);
    run.finish();
    Defect defect;
    for (const auto &cell : run.mesh.active_cell_iterators())
      defect.add(run.solution.values[cell.index()] - run.solver.problem().condition(0).value.value(
                                                       {run.mesh.finest(), 0}, cell.centroid()),
                 model.units.drop,
                 "u in cell ",
                 run.mesh.global_index(cell.index()));
    return defect;
  }

  template <int dim>
  std::optional<Defect>
  uniform_rock_upscales_to_itself(Model<dim> model, Random &random)
  {
    make_uniform(model);
    UpscalingTask<dim> task;
    task.conditions =
      random.one_of<Conditions>({Conditions::fixed, Conditions::linear, Conditions::periodic});
    task.with_bounds = false;
    // Under fixed conditions the closed sides hide the part of K off its diagonal.
    if (task.conditions == Conditions::fixed)
      for (Rock<dim> &cell : model.rock)
        cell.K[0][1] = cell.K[0][dim - 1] = cell.K[dim - 2][dim - 1] = 0;
    // On several ranks the sides would have to be joined beforehand.
    model.is_distributed = model.is_distributed && task.conditions != Conditions::periodic;
    const Mesh<dim> mesh = make_mesh(model);
    if (!model.cells.periods.empty() || !is_box(mesh))
      return {};
    task.diffusion = make_problem(model).diffusion;
    Defect defect;
    defect.add((upscale(mesh, task).tensor / model.units.diffusion - model.rock[0].K).norm(),
               1,
               "the effective K");
    return defect;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(laws)

BOOST_AUTO_TEST_CASE(data_that_change_by_a_millionth_change_little)
{
  Trial([](auto model, Random &random) { return small_changes_have_small_effects(model, random); },
        1e-4,
        {mean_rock, polynomial_rock})
    .run();
}

BOOST_AUTO_TEST_CASE(more_diffusion_never_lowers_the_flow)
{
  monotony([](auto &model, Random &random) { return raise_diffusion(model, random); }).run();
}

BOOST_AUTO_TEST_CASE(a_higher_multiplier_never_lowers_the_flow)
{
  monotony([](auto &model, Random &random) { return raise_multipliers(model, random); }).run();
}

BOOST_AUTO_TEST_CASE(more_modes_raise_the_flow_up_to_the_fine_one)
{
  Trial([](auto model, Random &random) { return modes_raise_the_flow(model, random); }, to_rounding)
    .run();
}

BOOST_AUTO_TEST_CASE(a_linear_u_in_uniform_rock_is_exact)
{
  Trial([](auto model, Random &random) { return linear_u_is_exact(model, random); }, to_rounding)
    .run();
}

BOOST_AUTO_TEST_CASE(the_effective_tensor_of_uniform_rock_is_its_own)
{
  Trial([](auto model, Random &random) { return uniform_rock_upscales_to_itself(model, random); },
        to_rounding)
    .run();
}

BOOST_AUTO_TEST_SUITE_END()
