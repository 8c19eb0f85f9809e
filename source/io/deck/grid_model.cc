#include <mfdeal/io/coarse_deck.h>
#include <mfdeal/io/mesh_file.h>

#include "grid/corner_point/layering.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// Makes the arrays of a @p model give these @p pores, which are in this @p unit.
    void
    match_pore_volumes(const std::vector<double> &pores, const double unit, GridModel &model)
    {
      // Files in single precision leave this much between the two ways to a pore volume.
      constexpr double     rounding = 1e-6;
      const Index          n        = model.grid.n_cells();
      std::vector<double> &porosity = model.arrays.try_emplace("PORO", n, 0.).first->second,
                          &net      = model.arrays.try_emplace("NTG", n, 1.).first->second;
      std::vector<double> multipliers(n, 1);
      for (Index c = 0; c < n; ++c)
        if (const double volume = std::abs(signed_volume(model.grid, c));
            model.grid.is_active[c] && volume > 0)
          {
            if (porosity[c] * net[c] == 0)
              std::tie(porosity[c], net[c]) = std::pair(pores[c] * unit / volume, 1);
            else if (const double ratio = pores[c] * unit / (volume * porosity[c] * net[c]);
                     std::abs(ratio - 1) > rounding)
              multipliers[c] = ratio;
          }
      model.arrays.erase("MULTPV");
      if (multipliers != std::vector(n, 1.))
        model.arrays["MULTPV"] = std::move(multipliers);
    }
  } // namespace

  GridModel
  grid_model(const MeshFile &deck)
  {
    AssertThrow(
      deck.reservoir && !deck.reservoir->grid.depths.empty(),
      ExcInput(deck.path, ": this is no corner-point model, or its cells have been taken."));
    const Reservoir &reservoir = *deck.reservoir;
    GridModel        model{
      reservoir.grid, {}, reservoir.length_unit, reservoir.map_axes, reservoir.map_unit};
    for (const char *name : {"PORO", "NTG", "MULTPV"})
      if (deck.arrays.count(name) > 0)
        model.arrays[name] = deck.array(name).values;
    if (const auto pores = deck.arrays.find("PORV");
        pores != deck.arrays.end() && !pores->second.values.empty())
      match_pore_volumes(pores->second.values, reservoir.pore_volume_unit, model);
    return model;
  }
} // namespace MFD
