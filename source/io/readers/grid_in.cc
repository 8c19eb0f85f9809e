#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/triangulation.h>

#include <deal.II/grid/grid_in.h>

#include "io/text.h"
#include "raw_mesh.h"

namespace MFD::internal
{
  namespace
  {
    template <int dim>
    RawMesh
    read(const std::string &path, const std::string &format)
    {
      dealii::Triangulation<dim> triangulation;
      dealii::GridIn<dim>        reader(triangulation);
      try
        {
          std::istringstream stream(read_text(path));
          reader.read(stream, reader.parse_format(format));
        }
      catch (const dealii::ExceptionBase &error)
        {

          throw ExcInput(
            "deal.II cannot read it as a mesh in the format ", format, ": ", summary(error));
        }

      const CellList<dim> cells = to_cell_list(triangulation);
      RawMesh             raw;
      for (const Point<dim> &p : cells.vertices)
        raw.cells.vertices.emplace_back(p[0], p[1], dim == 3 ? p[dim - 1] : 0);
      for (Index c = 0; c < cells.n_cells(); ++c)
        raw.add(dim,
                cells.shapes[c],
                {cells.connectivity[c].begin(), cells.connectivity[c].end()},
                cells.material_ids[c]);
      for (Index t = 0; t < cells.tags.size(); ++t)
        raw.add(dim - 1,
                Shape::polygon,
                {cells.tagged_faces[t].begin(), cells.tagged_faces[t].end()},
                cells.tags[t]);
      AssertThrow(cells.n_cells() > 0, ExcInput("the file has no cells."));
      return raw;
    }
  } // namespace

  RawMesh
  read_with_deal_ii(const std::string &path, const std::string &format)
  {
    // These formats do not state their dimension. If neither fits, the error of 3D is the one to
    // show.
    try
      {
        return read_in_isolation({path}, [&] { return read<3>(path, format); });
      }
    catch (const ExcInput &error)
      {
        try
          {
            return read_in_isolation({path}, [&] { return read<2>(path, format); });
          }
        catch (const ExcInput &)
          {
            throw ExcInput(error.what());
          }
      }
  }
} // namespace MFD::internal
