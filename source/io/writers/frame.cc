#include <mfdeal/io/frame.h>

#include "io/vtu_records.h"

namespace MFD
{
  using namespace internal;

  template <int dim>
  void
  add_names(const MeshFile                            &file,
            const std::map<BoundaryId, BoundaryGroup> &groups,
            CellOutput<dim>                           &output)
  {
    for (const auto &[number, group] : groups)
      output.add_record(concatenate("side ", number, ' ', group.name),
                        {group.ids.begin(), group.ids.end()});
    for (const auto &[id, name] : file.material_names)
      output.add_record(concatenate("material ", id, ' ', name), {double(id)});
    output.add_record("closed sides",
                      {file.closed_boundaries.begin(), file.closed_boundaries.end()});
    if (const auto &plane = file.section)
      output.add_record("section",
                        {plane->origin[0],
                         plane->origin[1],
                         plane->origin[2],
                         plane->axes[0][0],
                         plane->axes[0][1],
                         plane->axes[0][2],
                         plane->axes[1][0],
                         plane->axes[1][1],
                         plane->axes[1][2]});
    for (const auto &[shift, ids] : file.periods)
      if (ids.size() == 2)
        {
          output.add_record(concatenate("period ", ids[0]),
                            {shift[0], shift[1], shift[2], double(ids[0]), double(ids[1])});
          for (const BoundaryId id : ids)
            if (groups.count(id) == 0 && file.boundary_groups.count(id) > 0) // it is joined
              output.add_record(concatenate("side ", id, ' ', file.boundary_groups.at(id).name),
                                {double(id)});
        }
  }

#define INSTANTIATE(dim)   \
  template void add_names( \
    const MeshFile &, const std::map<BoundaryId, BoundaryGroup> &, CellOutput<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
