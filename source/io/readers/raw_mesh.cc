#include "raw_mesh.h"

#include <mfdeal/base/exceptions.h>

#include "base/sharing.h"
#include "own_output.h"

namespace MFD::internal
{
  namespace
  {
    /// Tags each surface with its one id, or with a new id for its combination of groups.
    void
    tag_surfaces(const RawMesh &raw, MeshFile &file)
    {
      std::map<std::vector<Index>, std::pair<Index, std::set<BoundaryId>>> surfaces;
      for (Index c = 0; c < raw.cells.n_cells(); ++c)
        if (raw.dimensions[c] + 1U == file.dimension)
          {
            std::vector<Index> key(raw.cells.connectivity[c].begin(),
                                   raw.cells.connectivity[c].end());
            sort_unique(key);
            const BoundaryId id = raw.cells.material_ids[c];
            surfaces.try_emplace(key, c, std::set<BoundaryId>()).first->second.second.insert(id);
            const auto name = raw.names.find({file.dimension - 1, id});
            file.boundary_groups.try_emplace(
              id, BoundaryGroup{name == raw.names.end() ? "" : name->second, {id}});
          }

      BoundaryId next_id =
        file.boundary_groups.empty() ? 0 : file.boundary_groups.rbegin()->first + 1;
      if (file.boundary_groups.count(0) > 0)
        file.cells.default_boundary_id = next_id++;
      file.boundary_groups[file.cells.default_boundary_id].ids = {file.cells.default_boundary_id};

      std::map<std::set<BoundaryId>, BoundaryId> overlaps;
      for (const auto &[key, surface] : surfaces)
        {
          const auto &[cell, groups] = surface;
          BoundaryId id              = *groups.begin();
          if (groups.size() > 1)
            id = overlaps.try_emplace(groups, next_id + overlaps.size()).first->second;
          for (const BoundaryId group : groups)
            file.boundary_groups[group].ids.insert(id);
          file.cells.tag_face(
            {raw.cells.connectivity[cell].begin(), raw.cells.connectivity[cell].end()}, id);
        }
      for (const auto &[groups, id] : overlaps)
        file.notes.push_back(concatenate(
          "Some faces lie in all of the groups ", join(groups), ", and count for each."));
    }

    /// For each cell of this @p dimension, the first one with the same vertices; invalid_index for
    /// the others.
    std::vector<Index>
    find_originals(const RawMesh &raw, const unsigned int dimension)
    {
      std::vector<std::pair<GlobalIndex, Index>> keys;
      std::vector<Index> vertices, originals(raw.cells.n_cells(), invalid_index);
      for (Index c = 0; c < raw.cells.n_cells(); ++c)
        if (raw.dimensions[c] == dimension)
          {
            vertices.clear();
            raw.cells.for_each_vertex(c, [&](const Index v) { vertices.push_back(v); });
            sort_unique(vertices);
            GlobalIndex key = 0;
            for (const Index v : vertices)
              key += scramble(v);
            keys.emplace_back(key, c);
          }
      std::sort(keys.begin(), keys.end());
      for (std::size_t i = 0; i < keys.size(); ++i)
        originals[keys[i].second] = i > 0 && keys[i].first == keys[i - 1].first ?
                                      originals[keys[i - 1].second] :
                                      keys[i].second;
      return originals;
    }

    /// Lists each cell once, and notes its groups. Returns which of the raw cells are kept.
    std::vector<bool>
    keep_cells(const RawMesh &raw, MeshFile &file)
    {
      const std::vector<Index> originals = find_originals(raw, file.dimension);
      std::vector<Index>       numbers(originals.size());
      std::vector<bool>        is_kept(originals.size());
      Index                    n_repeats    = 0;
      bool                     has_overlaps = false;
      for (Index c = 0; c < originals.size(); ++c)
        if (originals[c] == invalid_index)
          ++file.n_lower_dimensional_cells;
        else if (originals[c] == c)
          {
            is_kept[c] = true;
            numbers[c] = file.cells.n_cells();
            file.cells.add_cell(
              raw.cells.shapes[c],
              {raw.cells.connectivity[c].begin(), raw.cells.connectivity[c].end()},
              raw.cells.material_ids[c]);
          }
        else if (raw.cells.material_ids[c] != raw.cells.material_ids[originals[c]])
          has_overlaps = true;
        else
          ++n_repeats;
      if (n_repeats > 0)
        file.notes.push_back(concatenate(
          "Dropped ", n_repeats, " cells that are listed twice. The arrays' first rows count."));
      if (!has_overlaps)
        return is_kept;
      file.notes.emplace_back("Some cells lie in several groups. The first is their material id, "
                              "and K may be given for any.");
      file.cell_groups = group(file.cells.n_cells(), [&](const auto &add) {
        for (Index c = 0; c < originals.size(); ++c)
          if (originals[c] != invalid_index)
            add(numbers[originals[c]], raw.cells.material_ids[c]);
      });
      return is_kept;
    }
  } // namespace

  MeshFile
  sort_by_dimension(RawMesh raw)
  {
    MeshFile file;
    file.dimension =
      raw.dimensions.empty() ? 0 : *std::max_element(raw.dimensions.begin(), raw.dimensions.end());
    AssertThrow(file.dimension >= 2, ExcInput("the file has no surface or volume cells."));
    file.notes             = std::move(raw.notes);
    file.periods           = std::move(raw.periods);
    file.closed_boundaries = std::move(raw.closed_boundaries);
    file.lists_faces_only  = raw.lists_faces_only;
    file.cells.vertices    = std::move(raw.cells.vertices);
    for (const auto &[key, name] : raw.names)
      if (key.first == file.dimension)
        file.material_names[key.second] = name;
    if (raw.is_own_output)
      take_records(raw, file);
    else
      tag_surfaces(raw, file);
    for (Index v = 0; v < raw.point_values.size(); ++v)
      if (std::isfinite(raw.point_values[v]))
        file.nodal_values.emplace_back(file.cells.vertices[v], raw.point_values[v]);

    const std::vector<bool> is_kept = keep_cells(raw, file);
    for (const auto &[name, all] : raw.arrays)
      {
        const std::size_t width = all.n_components;
        AssertThrow(all.values.size() == width * raw.cells.n_cells(),
                    ExcInput("the cell array '", name, "' does not have one entry per cell."));
        CellArray &kept = file.arrays[name] = {all.n_components, {}};
        for (std::size_t i = 0; i < all.values.size(); ++i)
          if (is_kept[i / width])
            kept.values.push_back(all.values[i]);
      }
    if (auto labels = file.arrays.extract(label_array))
      file.cell_labels = std::move(labels.mapped().values);
    return file;
  }
} // namespace MFD::internal
