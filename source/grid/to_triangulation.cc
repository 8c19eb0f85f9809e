#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/repair.h>
#include <mfdeal/grid/triangulation.h>

#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_description.h>

#include "owned_cells.h"
#include "topology.h"

namespace MFD
{
  using namespace internal;

  template <int dim>
  void
  to_triangulation(const CellList<dim> &cells, dealii::Triangulation<dim> &triangulation)
  {
    CellList<dim> standard = cells;
    recognize_shapes(standard);

    std::vector<dealii::CellData<dim>> descriptions;
    bool                               all_are_cubes = true;
    for (Index c = 0; c < cells.n_cells(); ++c)
      {
        const ShapeInfo &shape = info(standard.shapes[c]);
        AssertThrow(shape.n_vertices > 0,
                    ExcNotApplicable("Cell ",
                                     c,
                                     " is a ",
                                     shape.name,
                                     " with ",
                                     cells.faces(c).size(),
                                     " faces, and deal.II has no element for it."));
        auto &description = descriptions.emplace_back(shape.n_vertices);
        for (Index i = 0; i < shape.n_vertices; ++i)
          description.vertices[shape.deal_ii_vertex[i]] = standard.connectivity[c][i];
        description.material_id = cells.material_ids[c];
        all_are_cubes           = all_are_cubes && shape.n_vertices == 1U << unsigned(dim);
      }
    if (all_are_cubes)
      dealii::GridTools::consistently_order_cells(descriptions);
    triangulation.create_triangulation(cells.vertices, descriptions, {});

    const Topology topology = match_faces(standard);
    for (const auto &cell : triangulation.active_cell_iterators())
      for (const auto &face : cell->face_iterators())
        if (face->at_boundary())
          face->set_boundary_id(topology.boundary_ids.at(
            matching_face(face, topology.cell_faces[cell->active_cell_index()], [&](const Index f) {
              return topology.face_vertices[f];
            })));
  }

  template void
  to_triangulation(const CellList<2> &, dealii::Triangulation<2> &);
  template void
  to_triangulation(const CellList<3> &, dealii::Triangulation<3> &);
} // namespace MFD
