#include "trial.h"

#include <deal.II/base/mpi.h>

namespace Laws
{
  namespace
  {
    /// Enough for each law to meet each feature, within CI's time.
    constexpr unsigned int n_default_draws = 40;

    /// One part of a model, which can be taken out.
    template <int dim>
    struct Feature
    {
      std::string name;

      /// Returns whether the model had it.
      std::function<bool(Model<dim> &)> remove;
    };

    /// Sets @p member to a @p plain value, and returns whether that has changed it.
    template <typename T>
    bool
    reset(T &member, const T &plain = T())
    {
      return !(std::exchange(member, plain) == plain);
    }

    template <typename Container>
    bool
    clear(Container &container)
    {
      return !std::exchange(container, {}).empty();
    }

    /// Calls @p change with each element, and returns whether any call returned true.
    template <typename Container, typename Change>
    bool
    change_each(Container &container, const Change &change)
    {
      bool has_changed = false;
      for (auto &element : container)
        has_changed = change(element) || has_changed;
      return has_changed;
    }

    template <int dim>
    std::vector<Feature<dim>>
    all_features()
    {
      using M            = Model<dim>;
      const auto of_rock = [](const auto change) {
        return [=](M &m) { return change_each(m.rock, change); };
      };
      const auto of_wells = [](const auto change) {
        return [=](M &m) {
          return change_each(m.wells, [&](auto &entry) { return change(entry.second); });
        };
      };
      const auto of_barriers = [](const auto change) {
        return [=](M &m) {
          return change_each(m.barriers, [&](auto &entry) { return change(entry.second); });
        };
      };
      const SymmetricTensor<2, dim> identity = dealii::unit_symmetric_tensor<dim>();
      return {
        {"ranks",
         [](M &m) {
           return reset(m.is_distributed) &&
                  dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD) > 1;
         }},
        {"field units", [](M &m) { return std::exchange(m.units, {}).level != 0; }},
        {"direct solver", [](M &m) { return reset(m.is_direct); }},
        {"other stabilization",
         [](M &m) { return reset<std::string>(m.stabilization, "default"); }},
        {"higher degree", [](M &m) { return reset(m.degree, 1U); }},
        {"time", [](M &m) { return reset(m.is_transient); }},
        {"advection", [](M &m) { return reset(m.advection); }},
        {"mean gradient", [](M &m) { return reset(m.mean_gradient); }},
        {"connections", [](M &m) { return clear(m.connections); }},
        {"wells", [](M &m) { return clear(m.wells); }},
        {"skin", of_wells([](Well<dim> &well) { return reset(well.skin); })},
        {"intervals", of_wells([](Well<dim> &well) { return clear(well.further_intervals); })},
        {"barriers", [](M &m) { return clear(m.barriers); }},
        {"seals", of_barriers([](Barrier &barrier) {
           return barrier.is_seal() && reset(barrier.multiplier, 1.);
         })},
        {"multipliers above 1", of_barriers([](Barrier &barrier) {
           return barrier.multiplier > 1 && reset(barrier.multiplier, 1.);
         })},
        {"graded reaction", [](M &m) { return reset(m.has_graded_reaction); }},
        {"reaction", of_rock([](Rock<dim> &cell) { return reset(cell.reaction); })},
        {"sources", of_rock([](Rock<dim> &cell) { return reset(cell.source); })},
        {"inactive cells",
         of_rock([=](Rock<dim> &cell) { return cell.K.norm() == 0 && reset(cell.K, identity); })},
        {"sealed axis", of_rock([](Rock<dim> &cell) {
           return cell.K[dim - 1][dim - 1] == 0 && reset(cell.K[dim - 1][dim - 1], cell.K[0][0]);
         })},
        {"anisotropy",
         of_rock([=](Rock<dim> &cell) { return reset(cell.K, cell.K[0][0] * identity); })},
        {"heterogeneity", of_rock([](Rock<dim> &cell) {
           return cell.K[0][0] > 0 && cell.K[0][0] != 1 && reset(cell.K, cell.K / cell.K[0][0]);
         })},
        {"other modes", [](M &m) { return reset<unsigned int>(m.n_modes, dim + 1); }},
        {"mean rock",
         [](M &m) {
           return m.agglomerate_rock == AgglomerateRock::mean &&
                  reset(m.agglomerate_rock, AgglomerateRock::multiscale);
         }},
        {"agglomerates", [](M &m) { return clear(m.labels); }}};
    }

    /// What became of one draw.
    struct Outcome
    {
      enum class Kind
      {
        held,
        does_not_apply,
        refused,
        broken
      };

      Kind        kind;
      std::string text = {};
    };

    template <int dim>
    Outcome
    try_model(const Trial &trial, const Model<dim> &model, const unsigned int seed)
    {
      Random random(~seed);
      try
        {
          const std::optional<Defect> defect = std::get<Law<dim>>(trial.laws)(model, random);
          if (!defect)
            return {Outcome::Kind::does_not_apply};
          // A law may look at this rank's cells only.
          const double size = dealii::Utilities::MPI::max(defect->size, MPI_COMM_WORLD);
          if (size <= trial.tolerance)
            return {Outcome::Kind::held};
          return {
            Outcome::Kind::broken,
            concatenate(defect->size == size ? defect->quantity : "a quantity on another rank",
                        " is off by ",
                        size)};
        }
      catch (const ExcInput &refusal)
        {
          return {Outcome::Kind::refused, refusal.what()};
        }
      catch (const std::exception &error)
        {
          return {Outcome::Kind::broken, internal::summary(error)};
        }
    }

    /// Takes out of a @p model that breaks a law each feature without which it still does, and
    /// returns the others.
    template <int dim>
    Features
    reduce(const Trial &trial, Model<dim> model, const unsigned int seed, Outcome &outcome)
    {
      Features needed = {to_string(model.method)};
      if (!model.cells.periods.empty())
        needed.insert("periodic");
      for (const Feature<dim> &feature : all_features<dim>())
        if (Model<dim> simpler = model; feature.remove(simpler))
          {
            if (const Outcome next = try_model(trial, simpler, seed);
                next.kind == Outcome::Kind::broken)
              std::tie(model, outcome) = std::pair(simpler, next);
            else
              needed.insert(feature.name);
          }
      return needed;
    }

    std::string
    command_for(const unsigned int seed)
    {
      namespace framework = boost::unit_test::framework;
      return concatenate("mpirun -np ",
                         dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD),
                         ' ',
                         framework::master_test_suite().argv[0],
                         " --run_test=",
                         framework::current_test_case().full_name(),
                         " -- ",
                         seed,
                         ' ',
                         seed);
    }

    /// Counts the outcomes by a word for each.
    using Tally = std::map<std::string, unsigned int>;

    template <int dim>
    void
    try_draw(const Trial &trial, const unsigned int seed, Tally &tally)
    {
      Model<dim> model;
      try
        {
          model = draw_model<dim>(seed);
        }
      catch (const ExcInput &refusal)
        {
          ++tally["refused"];
          BOOST_TEST_MESSAGE("The mesh of draw " << seed << " is refused: " << refusal.what());
          return;
        }
      Outcome outcome = try_model(trial, model, seed);
      if (outcome.kind != Outcome::Kind::broken)
        {
          ++tally[outcome.kind == Outcome::Kind::held    ? "held" :
                  outcome.kind == Outcome::Kind::refused ? "refused" :
                                                           "not applicable"];
          if (outcome.kind == Outcome::Kind::refused)
            BOOST_TEST_MESSAGE("Draw " << seed << " is refused: " << outcome.text);
          return;
        }
      const Features          needed       = reduce(trial, model, seed, outcome);
      const std::string       text         = concatenate("Draw ",
                                           seed,
                                           " (",
                                           dim,
                                           "D ",
                                           model.family,
                                           "; ",
                                           internal::join(needed),
                                           "): ",
                                           outcome.text);
      std::vector<KnownFault> known_faults = trial.known_faults;
      known_faults.push_back({"the local problems lose digits where K is zero across skewed cells",
                              {"agglomerates", "mixed", "sealed axis"}});
      for (const auto &[description, features] : known_faults)
        if (std::includes(needed.begin(), needed.end(), features.begin(), features.end()))
          {
            ++tally[description];
            BOOST_TEST_MESSAGE(text << ". Known: " << description);
            return;
          }
      ++tally["broken"];
      BOOST_ERROR(text << ". To repeat it:\n  " << command_for(seed));
    }
  } // namespace

  void
  Trial::run() const
  {
    const auto        &program     = boost::unit_test::framework::master_test_suite();
    const bool         has_numbers = program.argc == 3;
    const unsigned int first       = has_numbers ? std::stoul(program.argv[1]) : 1,
                       last        = has_numbers ? std::stoul(program.argv[2]) : n_default_draws;
    Tally tally;
    for (unsigned int seed = first; seed <= last; ++seed)
      (seed % 3 == 0 ? try_draw<2> : try_draw<3>)(*this, seed, tally);
    for (const auto &[outcome, count] : tally)
      BOOST_TEST_MESSAGE("Of " << last + 1 - first << " draws, " << outcome << ": " << count);
    if (has_numbers)
      return;
    BOOST_TEST(tally["held"] > 2 * tally["refused"]);
    BOOST_TEST(tally["held"] >= n_default_draws / 8);
  }
} // namespace Laws
