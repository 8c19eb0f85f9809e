#include "periodic_sides.h"

#include <mfdeal/grid/periodicity.h>

#include "cli/console.h"
#include "cli/options/coefficients.h"
#include "io/text.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    bool
    has_condition(const Options &options, const MeshFile &file, const BoundaryId id)
    {
      for (const char *kind : {"dirichlet", "neumann", "robin"})
        for (const std::string &entry : options.list(kind))
          if (const std::string name = split_id(entry).first;
              !name.empty() &&
              (name == std::to_string(id) || name == file.boundary_groups.at(id).name))
            return true;
      return false;
    }
  } // namespace

  template <int dim>
  typename Domain<dim>::SideJoiner
  periodic_sides(const Options &options, const MeshFile &file, const bool needs_triangulation)
  {
    const std::string axes = options.text("periodic"), letters = std::string("xyz").substr(0, dim);
    for (const char axis : axes)
      AssertThrow(contains(letters, axis) && std::count(axes.begin(), axes.end(), axis) == 1,
                  ExcInput("--periodic needs some of the letters ",
                           letters,
                           ", each once, not ",
                           excerpt(axes),
                           "."));
    const bool can_join = !needs_triangulation && !options.has("agglomerate");
    AssertThrow(axes.empty() || can_join,
                ExcNotApplicable("--periodic goes with the nodal and the mixed method and VTU "
                                 "output, and not with --adapt or --agglomerate."));

    std::vector<Period<dim>> periods;
    if constexpr (dim == 3)
      for (const Period<3> &period : file.periods)
        {
          const bool is_joined =
            can_join && axes.empty() && options.text("contacts") != "keep-apart" &&
            !options.has("box-ids") && !has_condition(options, file, period.ids[0]) &&
            !has_condition(options, file, period.ids[1]);
          note(concatenate("The cyclic patches ",
                           file.boundary_groups.at(period.ids[0]).name,
                           " and ",
                           file.boundary_groups.at(period.ids[1]).name,
                           is_joined ? " are joined." :
                                       " count as plain boundary with these options."));
          if (is_joined)
            periods.push_back(period);
        }
    if (axes.empty() && periods.empty())
      return {};
    return [=](CellList<dim> &cells) {
      std::vector<Period<dim>> all = periods;
      for (const char axis : axes)
        all.push_back(box_period(cells, position(letters, axis)));
      std::vector<std::string> notes;
      for (const Period<dim> &period : all)
        for (const std::string &text : make_periodic(cells, period))
          notes.push_back(text);
      return notes;
    };
  }

  template Domain<2>::SideJoiner
  periodic_sides<2>(const Options &, const MeshFile &, bool);
  template Domain<3>::SideJoiner
  periodic_sides<3>(const Options &, const MeshFile &, bool);
} // namespace MFD::CLI
