#include "own_output.h"

#include "io/text.h"
#include "vtk_cells.h"

namespace MFD::internal
{
  namespace
  {
    /// Takes the record called @p name out of @p records. It must have @p size values, or none.
    std::vector<double>
    take_record(Records                         &records,
                const std::string               &name,
                const std::optional<std::size_t> size = {})
    {
      auto node = records.extract(name);
      check_record(!node || node.mapped().size() == size.value_or(node.mapped().size()), name);
      return node ? std::move(node.mapped()) : std::vector<double>();
    }

    /// Calls visit(head, entries) for the lists in a @p stream, of which each has a head, a length
    /// and its entries below @p end.
    template <typename Visitor>
    void
    for_each_list(const std::vector<double> &stream,
                  const std::string         &name,
                  const double               end,
                  const Visitor             &visit)
    {
      for (std::size_t i = 0; i < stream.size();)
        {
          check_record(i + 1 < stream.size(), name);
          const Index        head = index_in(name, stream[i]);
          std::vector<Index> entries(index_in(name, stream[i + 1], double(stream.size() - i - 1)));
          i += 2;
          for (Index &entry : entries)
            entry = index_in(name, stream[i++], end);
          visit(head, entries);
        }
    }

    void
    drop_layout(RawMesh &raw)
    {
      raw.is_own_output      = false;
      raw.cells.tagged_faces = {};
      raw.cells.tags.clear();
      raw.records.clear();
    }

    /// The rank of each of the @p numbers among their different values.
    std::vector<Index>
    ranks_of(const std::vector<GlobalIndex> &numbers)
    {
      std::vector<GlobalIndex> sorted = numbers;
      sort_unique(sorted);
      std::vector<Index> ranks;
      ranks.reserve(numbers.size());
      for (const GlobalIndex number : numbers)
        ranks.push_back(std::lower_bound(sorted.begin(), sorted.end(), number) - sorted.begin());
      return ranks;
    }

    /// Moves row i of a @p table to the place @p ranks[i].
    template <typename T>
    void
    move_rows(const std::vector<Index> &ranks, std::vector<T> &table)
    {
      const std::size_t width = table.size() / ranks.size();
      std::vector<T>    moved(width * (1 + *std::max_element(ranks.begin(), ranks.end())));
      for (std::size_t i = 0; i < ranks.size(); ++i)
        std::copy_n(table.begin() + i * width, width, moved.begin() + ranks[i] * width);
      table = std::move(moved);
    }

    /// Splits "NUMBER NAME".
    std::pair<Index, std::string>
    number_and_name(const std::string &text)
    {
      const std::size_t space = std::min(text.find(' '), text.size());
      return {index_in(text, parse_number(text.substr(0, space)).value_or(-1)),
              text.substr(std::min(space + 1, text.size()))};
    }
  } // namespace

  void
  apply_layout(RawMesh &piece)
  {
    CellList<3>              &cells    = piece.cells;
    const std::vector<double> layout   = take_record(piece.records, layout_record);
    const std::size_t         n_points = cells.vertices.size();
    piece.is_own_output =
      n_points > 0 && layout == std::vector{layout_version,
                                            double(cells.n_cells()),
                                            checksum_of({&cells.vertices[0][0], 3 * n_points})};
    if (!piece.is_own_output)
      {
        if (!layout.empty())
          piece.note("The file was changed after mfdeal wrote it, or comes from a later version, "
                     "so its boundary ids and its state are not read.");
        return drop_layout(piece);
      }

    for_each_list(
      take_record(piece.records, faces_record),
      faces_record,
      double(n_points),
      [&](const BoundaryId id, const std::vector<Index> &points) { cells.tag_face(points, id); });
    const std::vector<double> materials =
      take_record(piece.records, materials_record, cells.n_cells());
    for (Index c = 0; c < materials.size(); ++c)
      cells.material_ids[c] = index_in(materials_record, materials[c]);
    for (const double number : take_record(piece.records, cells_record, cells.n_cells()))
      cells.global_cell_indices.push_back(index_in(cells_record, number));
    for (const double number : take_record(piece.records, points_record, n_points))
      cells.global_vertex_indices.push_back(index_in(points_record, number));
  }

  void
  restore_last_shape(RawMesh &piece)
  {
    const std::vector<double> shape = take_record(piece.records, last_shape_record);
    if (shape.empty() || !piece.is_own_output)
      return;
    std::vector<Index> points;
    for (std::size_t i = 1; i < shape.size(); ++i)
      points.push_back(index_in(last_shape_record, shape[i]));
    CellList<3>     &cells    = piece.cells;
    const MaterialId material = cells.material_ids.back();
    cells.shapes.pop_back();
    cells.material_ids.pop_back();
    cells.connectivity.offsets.pop_back();
    cells.connectivity.entries.resize(cells.connectivity.offsets.back());
    piece.dimensions.pop_back();
    add_vtk_cell(piece, int(index_in(last_shape_record, shape[0], 256)), points);
    cells.material_ids.back() = material;
  }

  void
  append_layout(RawMesh &raw, RawMesh &piece)
  {
    CellList<3> &to = raw.cells, &from = piece.cells;
    const Index  first_point = to.vertices.size();
    if (from.n_cells() > 0)
      raw.is_own_output = piece.is_own_output && (raw.is_own_output || to.n_cells() == 0);
    raw.records.merge(piece.records);
    for (Index &point : from.tagged_faces.entries)
      point += first_point;
    to.tagged_faces.append(from.tagged_faces);
    to.tags.insert(to.tags.end(), from.tags.begin(), from.tags.end());
    for (const auto numbers :
         {&CellList<3>::global_cell_indices, &CellList<3>::global_vertex_indices})
      (to.*numbers).insert((to.*numbers).end(), (from.*numbers).begin(), (from.*numbers).end());
    if (raw.point_values.empty() && piece.point_values.empty())
      return;
    raw.point_values.resize(first_point, NAN);
    piece.point_values.resize(from.vertices.size(), NAN);
    raw.point_values.insert(
      raw.point_values.end(), piece.point_values.begin(), piece.point_values.end());
  }

  void
  join_layouts(RawMesh &raw)
  {
    CellList<3>             &cells       = raw.cells;
    const std::vector<Index> cell_ranks  = ranks_of(std::exchange(cells.global_cell_indices, {})),
                             point_ranks = ranks_of(std::exchange(cells.global_vertex_indices, {}));
    if (raw.is_own_output && cell_ranks.empty() && point_ranks.empty())
      return;
    if (!raw.is_own_output || cell_ranks.size() != cells.n_cells() ||
        point_ranks.size() != cells.vertices.size() || !contains(cell_ranks, cells.n_cells() - 1))
      return drop_layout(raw);

    renumber_vertices(cells, point_ranks);
    move_rows(point_ranks, cells.vertices);
    move_rows(point_ranks, raw.point_values);
    move_rows(cell_ranks, cells.shapes);
    move_rows(cell_ranks, cells.material_ids);
    for (auto &[name, array] : raw.arrays)
      move_rows(cell_ranks, array.values);
    std::vector<Index> order(cell_ranks.size());
    std::iota(order.begin(), order.end(), 0);
    move_rows(cell_ranks, order);
    const Lists<> unsorted = std::exchange(cells.connectivity, {});
    for (const Index c : order)
      cells.connectivity.push_back(unsorted[c]);
  }

  void
  take_records(RawMesh &raw, MeshFile &file)
  {
    file.is_own_output      = true;
    file.records            = std::move(raw.records);
    file.cells.tagged_faces = std::move(raw.cells.tagged_faces);
    file.cells.tags         = std::move(raw.cells.tags);
    const auto ids_in =
      [](const std::string &name, const std::vector<double> &values, const std::size_t first) {
        std::vector<BoundaryId> ids;
        for (std::size_t i = first; i < values.size(); ++i)
          ids.push_back(index_in(name, values[i]));
        return ids;
      };
    std::set<BoundaryId> loose(file.cells.tags.begin(), file.cells.tags.end());
    for_each_record(
      file.records, "side ", [&](const std::string &text, const std::vector<double> &values) {
        const auto [number, name]         = number_and_name(text);
        const std::vector<BoundaryId> ids = ids_in(text, values, 0);
        file.boundary_groups[number]      = {name, {ids.begin(), ids.end()}};
        for (const BoundaryId id : ids)
          loose.erase(id);
      });
    for (const BoundaryId id : loose)
      file.boundary_groups[id].ids.insert(id);
    // Only a piece that is opened alone has faces without a tag.
    BoundaryId &rest = file.cells.default_boundary_id = 0;
    for (const auto &[number, group] : file.boundary_groups)
      rest = std::max({rest, number + 1, group.ids.empty() ? 0 : *group.ids.rbegin() + 1});
    file.boundary_groups[rest].ids = {rest};

    for_each_record(file.records, "material ", [&](const std::string &text, const auto &) {
      file.material_names.insert(number_and_name(text));
    });
    for_each_record(
      file.records, "period ", [&](const std::string &name, const std::vector<double> &values) {
        check_record(values.size() == 5, name);
        file.periods.push_back(
          {Point<3>(values[0], values[1], values[2]), ids_in(name, values, 3)});
        for (const BoundaryId id : file.periods.back().ids)
          file.boundary_groups[id].ids.insert(id);
      });
    for (const BoundaryId id : ids_in("closed sides", take_record(file.records, "closed sides"), 0))
      file.closed_boundaries.insert(id);
    if (const std::vector<double> x = take_record(file.records, "section", 9); !x.empty())
      file.section =
        Section{{x[0], x[1], x[2]}, {Point<3>(x[3], x[4], x[5]), Point<3>(x[6], x[7], x[8])}};
  }

  void
  restore_input_rows(MeshFile &file, const Index n_cells)
  {
    const std::vector<double> rows   = take_record(file.records, "rows"),
                              groups = take_record(file.records, "groups");
    if (file.n_input_rows != n_cells || (!rows.empty() && rows.size() != n_cells + 1))
      return; // a piece that is opened alone
    if (!rows.empty())
      file.n_input_rows = index_in("rows", rows[0]);
    for (Index c = 0; c < n_cells && !rows.empty(); ++c)
      file.input_rows[c] = index_in("rows", rows[c + 1], file.n_input_rows);
    Lists<MaterialId> lists;
    for_each_list(groups, "groups", HUGE_VAL, [&](Index, const std::vector<Index> &ids) {
      lists.push_back(ids);
    });
    if (lists.size() == file.n_input_rows)
      file.cell_groups = std::move(lists);
    file.cell_labels = take_record(file.records, "labels", file.n_input_rows);
    check_record(std::all_of(file.cell_labels.begin(),
                             file.cell_labels.end(),
                             [](const double label) { return std::isfinite(label); }),
                 "labels");
  }
} // namespace MFD::internal
