#include <boost/algorithm/string/case_conv.hpp>

#include "raw_mesh.h"

namespace MFD::internal
{
  namespace
  {
    /// Sets the ids to the @p values. One that can be no id gets a free number, and keeps its value
    /// as a name.
    void
    take_ids(RawMesh &raw, const std::string &array, const std::vector<double> &values)
    {
      const auto is_id = [](const double value) {
        return value >= 0 && value < 2e9 && value == std::floor(value);
      };
      double next = 0;
      for (const double value : values)
        next = is_id(value) ? std::max(next, value + 1) : next;
      std::map<double, MaterialId> others;
      raw.names.clear();
      for (Index c = 0; c < values.size(); ++c)
        if (is_id(values[c]) || std::isnan(values[c])) // a block may lack the array
          raw.cells.material_ids[c] = is_id(values[c]) ? MaterialId(values[c]) : 0;
        else
          {
            const MaterialId id =
              others.emplace(values[c], MaterialId(next) + others.size()).first->second;
            raw.cells.material_ids[c] = id;
            raw.names.try_emplace({raw.dimensions[c], id}, concatenate(values[c]));
          }
      if (!others.empty())
        raw.note(concatenate("The array '",
                             array,
                             "' has ",
                             others.size(),
                             " ids that are negative, huge or not whole, such as ",
                             others.begin()->first,
                             ". They get the numbers from ",
                             next,
                             " on, and keep their values as names."));
    }
  } // namespace

  std::string
  list_names(const std::map<std::string, CellArray> &arrays)
  {
    std::vector<std::string> names(arrays.size());
    std::transform(
      arrays.begin(), arrays.end(), names.begin(), [](const auto &entry) { return entry.first; });
    return names.empty() ? "none" : join(names);
  }

  void
  assign_ids(RawMesh &raw, const std::string &wanted)
  {
    const std::array customary = {"attribute",
                                  "cellentityids",
                                  "gmsh:physical",
                                  "materialid",
                                  "materialids",
                                  "material_id",
                                  "material",
                                  "boundary_id",
                                  "boundaryid",
                                  "region",
                                  "regionid",
                                  "tag"};
    std::string      name      = wanted;
    for (const std::string candidate : customary)
      for (const auto &[known, array] : raw.arrays)
        if (name.empty() && boost::to_lower_copy(known) == candidate)
          name = known;

    const auto found = raw.arrays.find(name);
    if (found == raw.arrays.end() || found->second.values.size() != raw.cells.n_cells())
      {
        AssertThrow(wanted.empty(),
                    ExcInput("the mesh has no cell array '",
                             wanted,
                             "' with one component. Known: ",
                             list_names(raw.arrays),
                             "."));
        if (!raw.names.empty()) // those of a multiblock file
          return;
        if (std::adjacent_find(raw.dimensions.begin(),
                               raw.dimensions.end(),
                               std::not_equal_to<>()) != raw.dimensions.end())
          raw.notes.emplace_back("No array of ids was recognized, so surface cells get the "
                                 "boundary id 1; --id-array names one.");
        const auto highest = std::max_element(raw.dimensions.begin(), raw.dimensions.end());
        for (Index c = 0; c < raw.cells.n_cells(); ++c)
          raw.cells.material_ids[c] = raw.dimensions[c] < *highest ? 1 : 0;
        return;
      }

    take_ids(raw, name, found->second.values);
  }
} // namespace MFD::internal
