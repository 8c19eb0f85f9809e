#include "base/communication.h"
#include "blocks.h"
#include "grid/corner_point/layering.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    void
    add_pore_volumes(const Blocks &blocks, CoarseModel &model)
    {
      const auto &arrays   = blocks.fine.arrays;
      const auto  value_of = [&](const char *name, const Index cell) {
        const auto found = arrays.find(name);
        return found == arrays.end() ? 1 : found->second.at(blocks.listed.grid_indices[cell]);
      };
      std::vector<double> porosity(blocks.coarse.n_cells()), multipliers(porosity.size(), 1);
      for (Index b = 0; b < porosity.size(); ++b)
        {
          double pores = 0, multiplied = 0;
          for (const Index c : blocks.members[b])
            {
              const double own = blocks.mesh.measure(c) * value_of("PORO", c) * value_of("NTG", c);
              pores += own;
              multiplied += own * value_of("MULTPV", c);
            }
          if (blocks.coarse.is_active[b] && pores != 0)
            std::tie(porosity[b], multipliers[b]) =
              std::pair(pores / std::abs(signed_volume(blocks.coarse, b)), multiplied / pores);
        }
      if (arrays.count("PORO") > 0)
        model.arrays["PORO"] = std::move(porosity);
      if (arrays.count("MULTPV") > 0)
        model.arrays["MULTPV"] = std::move(multipliers);
    }
  } // namespace

  CoarseModel
  upscale_blocks(const GridModel            &fine,
                 const std::array<Index, 3> &size,
                 const UpscalingTask<3>     &task,
                 MPI_Comm                    communicator)
  {
    AssertThrow(!contains(size, 0), ExcInput("A block needs at least one cell along each axis."));
    const Blocks blocks(fine, size, task);
    CoarseModel  model{
      {blocks.coarse, {}, fine.length_unit, fine.map_axes, fine.map_unit, fine.axes}};
    Index n_lost = 0;
    for (Index b = 0; b < blocks.coarse.n_cells(); ++b)
      n_lost += blocks.members[b].size() > 0 && !blocks.coarse.is_active[b];
    if (n_lost > 0)
      model.notes.push_back(
        concatenate("Warning: ",
                    n_lost,
                    " blocks hold rock but pinch out at all their corners, and are left out."));
    add_permeabilities(blocks, model, communicator);
    add_pore_volumes(blocks, model);
    add_links(blocks, model);
    collectively(communicator, [&] { const Layering is_in_order(model.grid); });
    return model;
  }
} // namespace MFD
