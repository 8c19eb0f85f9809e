#include <mfdeal/io/frame.h>
#include <mfdeal/io/table.h>

#include "base/communication.h"
#include "io/distribution.h"
#include "io/polynomial_array.h"
#include "io/run_records.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// The array with a deck's K, in the order of tensor_from_components().
    constexpr const char *rock_array = "deck_K";

    /// The rows of the array called @p name for the owned cells of a @p fine mesh, by input index.
    template <int dim>
    CellArray
    own_rows(const MeshFile &file, const std::string &name, const Mesh<dim> &fine)
    {
      std::vector<GlobalIndex> origins(fine.n_cells());
      for (Index c = 0; c < origins.size(); ++c)
        origins[c] = fine.global_index(c);
      return distribute_table(file.array(name), name, file, fine.n_global_cells(), origins, fine);
    }

    /// For each barrier, the global indices of its cells, its resistance and its multiplier.
    template <int dim>
    std::vector<double>
    list_barriers(const Mesh<dim> &fine, const Barriers<dim> &barriers)
    {
      std::vector<double> list;
      collectively(fine.communicator(), [&] {
        for (const auto &cell : fine.active_cell_iterators())
          for (unsigned int f = 0; f < cell.n_faces() && barriers; ++f)
            if (const GlobalIndex own = fine.global_index(cell.index());
                !cell.at_boundary(f) && own < fine.global_index(cell.neighbor(f).index()))
              if (const Barrier barrier = barriers(cell, f); !barrier.is_absent())
                list.insert(list.end(),
                            {double(own),
                             double(fine.global_index(cell.neighbor(f).index())),
                             barrier.resistance,
                             barrier.multiplier});
      });
      std::vector<double> all;
      for (const auto &[rank, part] : deliver(Messages<double>{{0, list}}, fine.communicator()))
        all.insert(all.end(), part.begin(), part.end());
      return all;
    }

    /// Sets the vertex values of a @p solution to the file's. Where two of its points coincide, as
    /// at a slit, the one that fits the cell's own u counts.
    template <int dim>
    void
    match_vertices(const MeshFile &file, const Mesh<dim> &fine, Solution<dim> &solution)
    {
      const auto key_of = [](const auto &point) {
        return std::array{point[0], point[1], dim == 3 ? point[dim - 1] : 0};
      };
      std::multimap<std::array<double, 3>, double> values;
      for (const auto &[point, value] : file.nodal_values)
        values.emplace(key_of(point), value);
      solution.vertex_values.resize(fine.n_vertices());
      std::vector<double> misfits(fine.n_vertices(), HUGE_VAL);
      for (const auto &cell : fine.active_cell_iterators())
        for (const Index v : fine.cell_vertices(cell.index()))
          {
            const double own = solution.value(cell, fine.vertices()[v]);
            if (std::isinf(misfits[v])) // a repair may have added the vertex
              solution.vertex_values[v] = own;
            for (auto [entry, end] = values.equal_range(key_of(fine.vertices()[v])); entry != end;
                 ++entry)
              if (const double misfit = std::abs(entry->second - own); misfit < misfits[v])
                std::tie(misfits[v], solution.vertex_values[v]) = std::pair(misfit, entry->second);
          }
    }
  } // namespace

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

  template <int dim>
  void
  add_model(const MeshFile &file, const Problem<dim> &problem, CellOutput<dim> &output)
  {
    const Mesh<dim> &fine = output.mesh().finest();
    for (const auto &entry : file.arrays)
      {
        const std::string &name = entry.first;
        const auto        &own  = output.fields();
        if (name == rock_array || name == polynomial_array || name == "status" ||
            name == "well_flow" || std::any_of(own.begin(), own.end(), [&](const auto &field) {
              return field.name == name;
            }))
          continue;
        const CellArray rows = own_rows(file, name, fine);
        if (!on_any_rank(!std::all_of(rows.values.begin(),
                                      rows.values.end(),
                                      [](const double x) { return std::isfinite(x); }),
                         fine.communicator()))
          output.add_field(name, rows.n_components, [&](const Index c, double *components) {
            std::copy_n(&rows.values[std::size_t(fine.input_index(c)) * rows.n_components],
                        rows.n_components,
                        components);
          });
      }
    if (file.n_input_rows >
        file.input_rows.size()) // tables may have rows for the cells that were left out
      {
        std::vector<double> rows = {double(file.n_input_rows)};
        rows.insert(rows.end(), file.input_rows.begin(), file.input_rows.end());
        output.add_record("rows", std::move(rows));
      }
    std::vector<double> groups;
    for (Index c = 0; c < file.cell_groups.size(); ++c)
      {
        groups.insert(groups.end(), {double(c), double(file.cell_groups[c].size())});
        groups.insert(groups.end(), file.cell_groups[c].begin(), file.cell_groups[c].end());
      }
    output.add_record("groups", std::move(groups));
    output.add_record("labels", file.cell_labels);

    if (dim != 3 || (!file.reservoir && file.arrays.count(rock_array) == 0))
      return;
    CellQuadrature<dim> quadrature;
    output.add_field(rock_array, 6, [&](const Index c, double *components) {
      const SymmetricTensor<2, dim> K = problem.diffusion.average({fine, c}, quadrature);
      for (unsigned int d = 0; d < dim; ++d)
        std::tie(components[d], components[3 + d]) = std::pair(K[d][d], K[d][(d + 1) % dim]);
    });
    output.add_record("barriers", list_barriers(fine, problem.barriers));
    std::vector<double> connections;
    for (const auto &[cells, conductance] : problem.connections)
      connections.insert(connections.end(), {double(cells[0]), double(cells[1]), conductance});
    output.add_record("connections", std::move(connections));
  }

  template <int dim>
  bool
  read_rock(const MeshFile &frame, const Mesh<dim> &mesh, Problem<dim> &problem)
  {
    if (!frame.is_own_output || frame.arrays.count(rock_array) == 0)
      return false;
    const CellArray                      rows = own_rows(frame, rock_array, mesh.finest());
    std::vector<SymmetricTensor<2, dim>> tensors;
    for (std::size_t i = 0; i < rows.values.size(); i += rows.n_components)
      tensors.push_back(tensor_from_components<dim>({&rows.values[i], rows.n_components}));
    problem.diffusion             = TensorCoefficient<dim>::by_cell(tensors);
    problem.allows_cut_off_pieces = true;
    problem.barriers              = {};
    if (const auto found = frame.records.find("connections"); found != frame.records.end())
      {
        const std::vector<double> &list = found->second;
        check_record(list.size() % 3 == 0, "connections");
        problem.connections.clear();
        for (std::size_t i = 0; i < list.size(); i += 3)
          problem.connections.push_back(
            {{index_in("connections", list[i]), index_in("connections", list[i + 1])},
             list[i + 2]});
      }
    if (frame.records.count("barriers") == 0)
      return true;

    const std::vector<double> &list = frame.records.at("barriers");
    check_record(list.size() % 4 == 0, "barriers");
    const auto barriers =
      std::make_shared<std::map<std::pair<GlobalIndex, GlobalIndex>, Barrier>>();
    for (std::size_t i = 0; i < list.size(); i += 4)
      (*barriers)[{index_in("barriers", list[i]), index_in("barriers", list[i + 1])}] = {
        list[i + 2], list[i + 3]};
    problem.barriers = [barriers](const CellAccessor<dim> &cell, const unsigned int f) {
      const GlobalIndex a = cell.mesh().global_index(cell.index()),
                        b = cell.mesh().global_index(cell.neighbor(f).index());
      const auto found    = barriers->find(std::minmax(a, b));
      return found == barriers->end() || cell.mesh().is_periodic_face(cell.face_index(f)) ?
               Barrier() :
               found->second;
    };
    return true;
  }

  template <int dim>
  Solution<dim>
  read_solution(const MeshFile &file, const Mesh<dim> &mesh)
  {
    const Mesh<dim> &fine     = mesh.finest();
    Solution<dim>    solution = empty_solution(fine);
    const CellArray  values   = own_rows(file, "u", fine),
                    gradients = file.arrays.count("grad_u") > 0 ? own_rows(file, "grad_u", fine) :
                                                                  CellArray();
    AssertThrow(values.n_components == 1,
                ExcInput(file.path, ": the array 'u' has ", values.n_components, " components."));
    for (Index c = 0; c < fine.n_cells(); ++c)
      {
        const std::size_t row = fine.input_index(c);
        solution.values[c]    = values.values[row];
        for (unsigned int d = 0; d < dim && gradients.n_components == 3; ++d)
          solution.gradients[c][d] = gradients.values[3 * row + d];
      }
    if (file.arrays.count(polynomial_array) > 0)
      solution.polynomials =
        read_polynomials(own_rows(file, polynomial_array, fine), fine, file.path);
    if (!file.nodal_values.empty())
      match_vertices(file, fine, solution);
    read_run_records(file.records, solution);
    return solution;
  }

#define INSTANTIATE(dim)                                                                       \
  template void add_names(                                                                     \
    const MeshFile &, const std::map<BoundaryId, BoundaryGroup> &, CellOutput<dim> &);         \
  template void          add_model(const MeshFile &, const Problem<dim> &, CellOutput<dim> &); \
  template bool          read_rock(const MeshFile &, const Mesh<dim> &, Problem<dim> &);       \
  template Solution<dim> read_solution(const MeshFile &, const Mesh<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
