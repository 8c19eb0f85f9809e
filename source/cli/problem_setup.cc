#include "problem_setup.h"

#include <mfdeal/io/table.h>
#include <mfdeal/io/well_table.h>

#include <boost/container/static_vector.hpp>

#include <regex>

#include "base/stopwatch.h"
#include "console.h"
#include "expression.h"
#include "io/text.h"
#include "well_options.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    constexpr std::size_t most_components = 9;

    /// The coefficient whose components are the formulas in @p text; assemble(components) makes a T
    /// of them.
    template <int dim, typename T, typename Assemble>
    Coefficient<dim, T>
    from_formulas(const std::string &text, const std::string &option, const Assemble &assemble)
    {
      std::vector<Expression> formulas;
      for (const std::string &part : split(text, ';'))
        formulas.emplace_back(part, option);
      AssertThrow(formulas.size() <= most_components,
                  ExcInput("--", option, " has too many components: ", formulas.size(), "."));
      const auto evaluate = [=](const Point<dim> &point) -> T {
        boost::container::static_vector<double, most_components> components;
        for (const Expression &formula : formulas)
          components.push_back(formula(point));
        return assemble(ArrayView<const double>(components.data(), components.size()));
      };
      if (std::all_of(formulas.begin(), formulas.end(), [](const Expression &formula) {
            return formula.constant;
          }))
        return evaluate({});
      assemble(std::vector<double>(formulas.size(), 1.)); // checks their number before the solve
      return evaluate;
    }

    template <int dim, typename T, typename Assemble>
    Coefficient<dim, T>
    from_array(const CellArray &array, const Assemble &assemble)
    {
      std::vector<T> values;
      collectively(MPI_COMM_WORLD, [&] {
        for (std::size_t i = 0; i < array.values.size(); i += array.n_components)
          values.push_back(assemble(ArrayView<const double>(&array.values[i], array.n_components)));
      });
      return Coefficient<dim, T>::by_cell(values);
    }

    double
    to_scalar(const ArrayView<const double> &components)
    {
      AssertThrow(components.size() == 1,
                  ExcInput("A scalar datum needs one component, not ", components.size(), "."));
      return components[0];
    }

    /// The array whose components are those in @p text: each an @ARRAY, or the cell means of a
    /// formula.
    template <int dim>
    CellArray
    gather_components(const std::string &text, const std::string &option, const Domain<dim> &domain)
    {
      const std::vector<std::string> parts = split(text, ';');
      if (parts.size() == 1 || domain.source.file.arrays.count(text.substr(1)) > 0)
        return domain.array(text.substr(1));
      const Mesh<dim> &fine = domain.mesh().finest();
      CellArray        result{Index(parts.size()),
                       std::vector<double>(parts.size() * fine.n_input_indices())};
      for (Index i = 0; i < parts.size(); ++i)
        {
          ScalarCoefficient<dim> component;
          if (const std::string part(trimmed(parts[i])); part[0] == '@')
            component = from_array<dim, double>(domain.array(part.substr(1)), to_scalar);
          else
            component = from_formulas<dim, double>(part, option, to_scalar);
          collectively(MPI_COMM_WORLD, [&] {
            CellQuadrature<dim> quadrature;
            for (const auto &cell : fine.active_cell_iterators())
              result.values[fine.input_index(cell.index()) * parts.size() + i] =
                component.average(cell, quadrature);
          });
        }
      return result;
    }

    /// Sets @p coefficient from the @p option, if that is given.
    template <int dim, typename T, typename Assemble>
    void
    read(const Options       &options,
         const std::string   &option,
         const Domain<dim>   &domain,
         const Assemble      &assemble,
         Coefficient<dim, T> &coefficient)
    {
      const std::string text = options.text(option);
      if (!text.empty())
        coefficient = contains(text, '@') ?
                        from_array<dim, T>(gather_components(text, option, domain), assemble) :
                        from_formulas<dim, T>(text, option, assemble);
    }

    /// Gives @p problem the K and the multipliers of the domain's deck.
    void
    set_rock(const Domain<3> &domain, Problem<3> &problem)
    {
      CellArray diagonals{3, {}};
      on_root([&] {
        for (const SymmetricTensor<2, 3> &K : reservoir_diffusion(domain.source.file))
          diagonals.values.insert(diagonals.values.end(), {K[0][0], K[1][1], K[2][2]});
      });
      problem.diffusion = from_array<3, SymmetricTensor<2, 3>>(
        domain.distribute(diagonals, "PERMX"), tensor_from_components<3>);
      problem.barriers = reservoir_barriers(domain.source.file);
    }

    /// Completes a @p problem on a deck.
    void
    apply_deck(const Options &options, const Domain<3> &domain, Problem<3> &problem)
    {
      const MeshFile &file          = domain.source.file;
      const bool      has_own_rock  = file.arrays.count("PERMX") > 0;
      problem.allows_cut_off_pieces = true;
      if (options.has("diffusion") || options.has("diffusion-file") || options.has("material") ||
          options.has("case"))
        note(
          "The given K replaces the deck's PERMX, PERMY and PERMZ, with its NTG and multipliers.");
      else if (has_own_rock)
        set_rock(domain, problem);
      else
        {
          note("The deck has no PERMX, so K is 1, without NTG.");
          problem.barriers = reservoir_barriers(file);
        }
    }

    template <int dim>
    Tensor<1, dim>
    to_vector(const ArrayView<const double> &components)
    {
      AssertThrow(components.size() == dim || components.size() == 3,
                  ExcInput("--advection needs ", dim, " components, not ", components.size(), "."));
      return Tensor<1, dim>(ArrayView<const double>(components.data(), dim));
    }

    template <int dim>
    ScalarCoefficient<dim>
    scalar(const std::string &text, const std::string &option)
    {
      return from_formulas<dim, double>(text, option, to_scalar);
    }

    /// Splits "ID=REST" at an equals sign that is no comparison. The id is empty if there is none.
    std::pair<std::string, std::string>
    split_id(const std::string &text)
    {
      const std::size_t equals = text.find('=');
      if (equals == std::string::npos || equals == 0 || text[equals + 1] == '=' ||
          contains(std::string("<>!"), text[equals - 1]))
        return {"", text};
      return {std::string(trimmed(text.substr(0, equals))), text.substr(equals + 1)};
    }

    /// The number that @p id stands for among the @p names of the known numbers.
    unsigned int
    resolve(const std::string                         &id,
            const std::map<unsigned int, std::string> &names,
            const char                                *kind,
            const std::string                         &mesh_name)
    {
      std::vector<std::string> known;
      for (const auto &[number, name] : names)
        if (name == id && !id.empty())
          return number;
      for (const auto &[number, name] : names)
        {
          if (std::to_string(number) == id)
            return number;
          known.push_back(name.empty() ? std::to_string(number) :
                                         concatenate(number, " (", name, ")"));
        }
      throw ExcInput(
        mesh_name, ": the mesh has no ", kind, " ", excerpt(id), ". Known: ", join(known), ".");
    }

    template <int dim>
    CellArray
    read_table(const std::string &path)
    {
      CellArray rows{dim * dim, {}};
      on_root([&] {
        const DiffusionTable<dim> table = read_diffusion_table<dim>(path);
        for (const std::string &text : table.notes)
          note(concatenate(path, ": ", text));
        for (const auto &K : table.tensors)
          for (unsigned int i = 0; i < dim * dim; ++i)
            rows.values.push_back(K[i / dim][i % dim]);
      });
      return rows;
    }

    template <int dim>
    TensorCoefficient<dim>
    from_materials(const Options &options, const Domain<dim> &domain)
    {
      const Mesh<dim>        &fine = domain.mesh().finest();
      std::vector<MaterialId> ids;
      for (const auto &cell : fine.active_cell_iterators())
        ids.push_back(cell->material_id());
      sort_unique(ids);
      std::map<MaterialId, std::string> names;
      for (const MaterialId id : all_gather(ids, MPI_COMM_WORLD))
        names[id] = domain.source.file.material_names.count(id) > 0 ?
                      domain.source.file.material_names.at(id) :
                      "";

      std::map<MaterialId, SymmetricTensor<2, dim>> tensors;
      for (const std::string &entry : options.list("material"))
        {
          const auto [id, text] = split_id(entry);
          std::vector<double> components;
          for (const std::string &part : split(text, ','))
            {
              const std::optional<double> value = Expression(part, "material").constant;
              AssertThrow(value, ExcInput("--material needs constants, not ", excerpt(part), "."));
              components.push_back(*value);
            }
          tensors[resolve(id, names, "material", domain.source.name())] =
            tensor_from_components<dim>(components);
        }
      return TensorCoefficient<dim>::by_material(tensors);
    }

    template <int dim>
    BoundaryCondition<dim>
    parse_condition(const std::string &kind, const std::string &text)
    {
      if (kind == "dirichlet")
        return BoundaryCondition<dim>::dirichlet(scalar<dim>(text, kind));
      if (kind == "neumann")
        return BoundaryCondition<dim>::neumann(scalar<dim>(text, kind));
      const std::vector<std::string> parts = split(text, ',');
      AssertThrow(parts.size() == 2,
                  ExcInput("--robin needs ALPHA,EXPR, not ", excerpt(text), "."));
      return BoundaryCondition<dim>::robin(scalar<dim>(parts[0], kind),
                                           scalar<dim>(parts[1], kind));
    }

    template <int dim>
    void
    read_conditions(const Options &options, const Domain<dim> &domain, Problem<dim> &problem)
    {
      const auto                        groups = domain.boundary_groups();
      std::map<BoundaryId, std::string> names;
      for (const auto &[number, group] : groups)
        names[number] = group.name;

      // For each boundary id, the option that claimed it and what that says. The invalid id stands
      // for the rest.
      constexpr BoundaryId rest = dealii::numbers::invalid_boundary_id;
      std::map<BoundaryId, std::pair<std::string, std::string>> claims;
      for (const std::string kind : {"dirichlet", "neumann", "robin"})
        for (const std::string &entry : options.list(kind))
          {
            const auto [id, text]                  = split_id(entry);
            const BoundaryCondition<dim> condition = parse_condition<dim>(kind, text);
            for (const BoundaryId part :
                 id.empty() ? std::set{rest} :
                              groups.at(resolve(id, names, "boundary", domain.source.name())).ids)
              {
                const auto &[first, meaning] =
                  claims.try_emplace(part, concatenate("--", kind, ' ', entry), kind + text)
                    .first->second;
                AssertThrow(meaning == kind + text,
                            ExcInput("Both ",
                                     first,
                                     " and --",
                                     kind,
                                     ' ',
                                     entry,
                                     " set a condition on the same faces."));
                if (part == rest)
                  problem.default_condition = condition;
                else
                  problem.boundary_conditions[part] = condition;
              }
          }
    }
  } // namespace

  template <int dim>
  ProblemSetup<dim>::ProblemSetup(const Options &given, const std::optional<double> end)
    : given(given)
    , options(end ? given.at_time(*end) : given)
  {
    for (const char *option : {"diffusion",
                               "material",
                               "reaction",
                               "advection",
                               "storage",
                               "initial",
                               "source",
                               "dirichlet",
                               "neumann",
                               "robin",
                               "well",
                               "exact"})
      AssertThrow(
        !options.uses_time(option) || contains(options.text(option), '@'),
        ExcInput(
          "--",
          option,
          end ?
            " cannot depend on t: only the source, the conditions and the wells' controls can." :
            " has the time t in it, which needs --time."));
    for (const char *option : {"diffusion",
                               "diffusion-file",
                               "material",
                               "source",
                               "reaction",
                               "advection",
                               "dirichlet",
                               "neumann",
                               "robin"})
      if (options.has("case") && options.has(option) && !options.has("exact"))
        note(concatenate(
          "--", option, " changes the case. The errors still refer to the case's own solution."));

    AssertThrow(
      options.has("diffusion") + options.has("diffusion-file") + options.has("material") <= 1,
      ExcInput("Give only one of --diffusion, --diffusion-file and --material."));
    if (dim == 2 && split(options.text("diffusion"), ';').size() == 3)
      note("Three components of K mean xx, yy and zz, also in 2D. A full tensor has four.");
    if (options.has("diffusion-file"))
      diffusion_table = read_table<dim>(options.text("diffusion-file"));
  }

  template <int dim>
  Problem<dim>
  ProblemSetup<dim>::on(const Domain<dim> &domain) const
  {
    Problem<dim> problem =
      options.has("case") ? make_case<dim>(options.text("case")) : Problem<dim>();
    read(options, "diffusion", domain, tensor_from_components<dim>, problem.diffusion);
    if (options.has("diffusion-file"))
      problem.diffusion = from_array<dim, SymmetricTensor<2, dim>>(
        domain.distribute(diffusion_table, options.text("diffusion-file")),
        tensor_from_components<dim>);
    if (options.has("material"))
      problem.diffusion = from_materials(options, domain);
    if constexpr (dim == 3)
      if (domain.source.file.reservoir)
        apply_deck(options, domain, problem);
    read(options, "source", domain, to_scalar, problem.source);
    read(options, "reaction", domain, to_scalar, problem.reaction);
    read(options, "advection", domain, to_vector<dim>, problem.advection);
    if (options.has("exact"))
      problem.exact = {Expression(options.text("exact"), "exact")};
    read_conditions(options, domain, problem);
    problem.wells = parse_wells<dim>(options);
    if (options.has("wells"))
      collectively(MPI_COMM_WORLD, [&] {
        Wells<dim> listed = read_well_table<dim>(options.text("wells"));
        problem.wells.merge(listed);
        AssertThrow(listed.empty(),
                    ExcInput("Two wells have the name ", listed.begin()->first, "."));
      });
    if (options.has("time"))
      {
        read(options, "storage", domain, to_scalar, problem.transient.emplace().storage);
        read(options, "initial", domain, to_scalar, problem.transient->initial);
      }
    if (options.has("mean-gradient"))
      {
        problem.mean_gradient = parse_point<dim>(options.text("mean-gradient"), "--mean-gradient");
        problem.default_condition = problem.default_condition.value_or(BoundaryCondition<dim>());
      }
    return problem;
  }

  template <int dim>
  void
  ProblemSetup<dim>::update(const double time, const Domain<dim> &domain, Solver<dim> &solver) const
  {
    const Options now = given.at_time(time);
    Problem<dim>  data;
    if (given.uses_time("source"))
      {
        read(now, "source", domain, to_scalar, data.source);
        solver.set_source(data.source);
      }
    if (given.uses_time("dirichlet") || given.uses_time("neumann") || given.uses_time("robin"))
      read_conditions(now, domain, data);
    for (const auto &[id, condition] : data.boundary_conditions)
      solver.set_boundary_condition(id, condition);
    if (data.default_condition)
      solver.set_default_condition(*data.default_condition);
    if (given.uses_time("well"))
      for (const auto &[name, well] : parse_wells<dim>(now))
        {
          const Well<dim> &built = solver.problem().wells.at(name);
          AssertThrow(well.from == built.from && well.to == built.to &&
                        well.radius == built.radius && well.skin == built.skin,
                      ExcInput("Of the well ", name, " only the rate or u can depend on t."));
          solver.set_well_control(name, well.control);
        }
  }

  template <int dim>
  Settings<dim>
  make_settings(const Options &options)
  {
    Settings<dim> settings;
    settings.stabilization = make_stabilization<dim>(options.text("stabilization"));
    if (options.has("tau"))
      settings.tau = scalar<dim>(options.text("tau"), "tau");
    settings.flatness              = options.number("flatness");
    settings.solver.tolerance      = options.number("tolerance");
    settings.solver.max_iterations = options.count("max-iterations");
    settings.solver.direct         = options.text("solver") == "direct";
    settings.solver.progress       = [stopwatch = Stopwatch(), silence = 0.](
                                 const unsigned int iteration, const double residual) mutable {
      constexpr double seconds_between_reports = 3;
      silence = iteration == 1 ? 0 * stopwatch.lap() : silence + stopwatch.lap();
      if (silence < seconds_between_reports)
        return;
      print("iterating", "residual ", scientific(residual), " after ", iteration, " iterations");
      silence = 0;
    };
    return settings;
  }

  Method
  choose_method(const Options &options, const bool has_advection)
  {
    for (const Method method : all_methods)
      if (options.text("method") == to_string(method))
        return method;
    return has_advection ? Method::nodal : Method::mixed;
  }

  template class ProblemSetup<2>;
  template class ProblemSetup<3>;
  template Settings<2>
  make_settings(const Options &);
  template Settings<3>
  make_settings(const Options &);
} // namespace MFD::CLI
