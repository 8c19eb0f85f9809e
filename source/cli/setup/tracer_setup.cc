#include "tracer_setup.h"

#include "cli/options/coefficients.h"
#include "problem_setup.h"

namespace MFD::CLI
{
  using namespace internal;

  Options
  options_of_flow(const Options &given)
  {
    for (const char *name : {"initial", "inflow", "dispersion", "decay"})
      AssertThrow(
        given.has("time") || !given.has(name),
        ExcInput("--", name, " needs --time. Without it, transport gives the time of flight."));
    for (const char *name :
         {"source", "dirichlet", "neumann", "robin", "well", "porosity", "decay", "initial"})
      AssertThrow(
        !given.uses_time(name) || contains(given.text(name), '@'),
        ExcInput("--",
                 name,
                 " cannot depend on t: the flow of transport is steady, and only --inflow can."));
    for (const char *name :
         {"advection", "storage", "schedule", "restart"}) // from a parameter file
      AssertThrow(!given.has(name), ExcInput("mfdeal transport has no option --", name, "."));
    AssertThrow(
      given.text("method") != "nodal" && given.text("method") != "fe",
      ExcNotApplicable("A tracer needs fluxes that balance in each cell: use the mixed method."));
    Options options = given;
    for (const char *name : {"time", "initial", "exact"})
      options.set(name, "");
    return options;
  }

  template <int dim>
  TracerSetup<dim>::TracerSetup(const Options     &options,
                                const Domain<dim> &domain,
                                const Wells<dim>  &wells)
    : domain(domain)
    , wells(wells)
  {
    read_coefficient(options, "porosity", domain, to_scalar, tracer.porosity);
    read_coefficient(options, "initial", domain, to_scalar, tracer.initial);
    read_coefficient(options, "decay", domain, to_scalar, tracer.decay);
    if (const auto &arrays = domain.source.file.arrays;
        !options.has("porosity") && arrays.count("PORO") > 0)
      note(concatenate("The porosity is 1. For the file's own, give --porosity \"@PORO",
                       arrays.count("NTG") > 0 ? "*@NTG" : "",
                       "\"."));
    if (options.has("dispersion"))
      {
        const Point<3> numbers = parse_point<3>(options.text("dispersion"), "--dispersion");
        AssertThrow(std::min({numbers[0], numbers[1], numbers[2]}) >= 0,
                    ExcInput("--dispersion needs numbers that are not negative, not ",
                             excerpt(options.text("dispersion")),
                             "."));
        tracer.dispersion = {numbers[0], numbers[1], numbers[2], options.text("inlets") == "fixed"};
      }
    read_inflows(options);
    tracer.inflows = inflows_at(0);

    const Settings<dim> of_flow = make_settings<dim>(options);
    settings.order              = options.count("upwind-order");
    settings.max_substeps       = options.count("max-substeps");
    settings.flatness           = of_flow.flatness;
    settings.solver             = of_flow.solver;
    if (options.is_given("stabilization"))
      settings.stabilization = of_flow.stabilization;
  }

  template <int dim>
  void
  TracerSetup<dim>::read_inflows(const Options &options)
  {
    const auto                        groups = domain.boundary_groups();
    std::map<BoundaryId, std::string> side_names;
    for (const auto &[number, group] : groups)
      side_names[number] = group.name;
    std::vector<std::string> well_names;
    for (const auto &well : wells)
      well_names.push_back(well.first);

    for (const std::string &text : options.list("inflow"))
      {
        const auto [name, formula] = split_id(text);
        Entry entry{name, Expression(formula, "inflow", domain.source.file.section, false, "t")};
        const bool is_side =
          std::any_of(groups.begin(), groups.end(), [&name = name](const auto &group) {
            return group.second.name == name || std::to_string(group.first) == name;
          });
        if (name.empty())
          entry = {name,
                   entry.formula,
                   domain.mesh().boundary_ids(),
                   {well_names.begin(), well_names.end()},
                   true};
        else if (wells.count(name) > 0)
          {
            AssertThrow(
              !is_side,
              ExcInput("--inflow ", name, " names both a side and a well: rename the well."));
            entry.wells = {name};
          }
        else if (name == "sources" && !is_side)
          entry.has_sources = true;
        else
          try
            {
              for (const BoundaryId number :
                   resolve(name, side_names, "boundary", domain.source.name()))
                entry.sides.insert(groups.at(number).ids.begin(), groups.at(number).ids.end());
            }
          catch (const ExcInput &error)
            {
              throw ExcInput("--inflow: ",
                             error.what(),
                             wells.empty() ? "" : " Wells: " + join(well_names) + ".");
            }
        for (const Entry &other : entries)
          AssertThrow(
            other.name != name &&
              (name.empty() || other.name.empty() ||
               std::find_first_of(
                 entry.sides.begin(), entry.sides.end(), other.sides.begin(), other.sides.end()) ==
                 entry.sides.end()),
            ExcInput("--inflow ", text, " is not the only one for its faces or its well."));
        entries.insert(name.empty() ? entries.begin() : entries.end(), std::move(entry));
      }
  }

  template <int dim>
  Inflows<dim>
  TracerSetup<dim>::inflows_at(const double time) const
  {
    Inflows<dim> inflows;
    for (const Entry &entry : entries)
      {
        const auto value = [formula = entry.formula, time](const Point<dim> &x) {
          return formula(x, ArrayView<const double>(&time, 1));
        };
        const ScalarCoefficient<dim> field =
          entry.formula.varies_in_space ? ScalarCoefficient<dim>(value) : value({});
        for (const BoundaryId id : entry.sides)
          inflows.sides[id] = field;
        for (const std::string &name : entry.wells)
          inflows.wells[name] = value(wells.at(name).from);
        if (entry.has_sources)
          inflows.sources = field;
      }
    return inflows;
  }

  template <int dim>
  void
  TracerSetup<dim>::note_idle_inflows(const Solution<dim> &flow) const
  {
    const Mesh<dim> &mesh = domain.mesh();
    for (const Entry &entry : entries)
      {
        bool is_used = entry.has_sources;
        for (const std::string &name : entry.wells)
          is_used = is_used || flow.wells.at(name).rate > 0;
        for (Index f = 0; f < mesh.n_faces(); ++f)
          is_used = is_used || (mesh.at_boundary(f) && entry.sides.count(mesh.boundary_id(f)) > 0 &&
                                flow.face_fluxes[f] < 0);
        if (!on_any_rank(is_used, MPI_COMM_WORLD))
          note(concatenate(
            "Warning: no water enters by ", entry.name, ", so its --inflow has no effect."));
      }
  }

  template class TracerSetup<2>;
  template class TracerSetup<3>;
} // namespace MFD::CLI
