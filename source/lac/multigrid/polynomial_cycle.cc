#include "polynomial_cycle.h"

#include "dofs/local_dofs.h"
#include "gauss_seidel.h"
#include "lac/trilinos.h"
#include "nodal_traces.h"
#include "thin_cells/lines.h"
#include "thin_cells/schwarz.h"
#include "thin_cells/thin_cell_cycles.h"
#include "v_cycle.h"

namespace MFD::internal
{
  namespace
  {
    /// Adds a patch for each vertex, with this rank's faces around it.
    template <int dim>
    void
    add_vertex_patches(const DoFHandler<dim> &faces, Lists<DoFIndex> &patches)
    {
      const Mesh<dim>      &mesh   = faces.mesh();
      const Lists<>         around = group(mesh.n_vertices(), [&](const auto &add) {
        for (Index f = 0; f < mesh.n_faces(); ++f)
          for (const Index v : mesh.face_vertices(f))
            add(v, f);
      });
      std::vector<DoFIndex> dofs;
      for (Index v = 0; v < around.size(); ++v)
        {
          dofs.clear();
          for (const Index f : around[v])
            for (Index k = 0; k < faces.n_dofs_on(f); ++k)
              dofs.push_back(faces.dof_index(f, k));
          sort_unique(dofs);
          if (!dofs.empty())
            patches.push_back(dofs);
        }
    }

    template <int dim>
    std::unique_ptr<Smoother>
    make_smoother(const DoFHandler<dim>    &faces,
                  const SparseRows         &matrix,
                  const std::vector<char>  &constant_mode,
                  const CellDiffusion<dim> &diffusion,
                  const Anisotropy         &anisotropy)
    {
      // The functions of a face are orthogonal, so on plump cells blocks would gain nothing.
      if (!anisotropy.is_thin)
        return std::make_unique<GaussSeidel>(matrix, constant_mode, 1.);
      Lists<DoFIndex> patches = line_patches(faces, diffusion);
      if (anisotropy.is_misaligned || !anisotropy.is_layered)
        add_vertex_patches(faces, patches);
      return std::make_unique<Schwarz>(matrix, patches, constant_mode);
    }
  } // namespace

  template <int dim>
  LinearMap
  polynomial_cycle(const DoFHandler<dim>    &faces,
                   const SparseRows         &matrix,
                   const CellDiffusion<dim> &diffusion,
                   const Anisotropy         &anisotropy)
  {
    if (matrix.layout->size() <= most_coarsest_rows)
      return factorization(matrix);
    DoFHandler<dim> nodes(faces.mesh());
    nodes.distribute_dofs(Space::nodes);
    const std::vector<char> constant_mode = constant_function(faces);
    Prolongation            traces        = nodal_traces(nodes, faces, matrix);
    const SparseRows        nodal_matrix  = traces.galerkin_product(matrix);

    std::vector<CoarseSpace> spaces;
    spaces.push_back({std::move(traces),
                      anisotropy.is_thin ?
                        thin_nodal_cycle(nodes, nodal_matrix, diffusion, anisotropy) :
                        v_cycle(nodal_matrix)});
    spaces.push_back(subspace(
      matrix,
      [&](const int row) { return constant_mode[row]; },
      [](const SparseRows &rows) { return v_cycle(rows); }));
    return two_level_cycle(matrix,
                           make_smoother(faces, matrix, constant_mode, diffusion, anisotropy),
                           std::move(spaces));
  }

  template LinearMap
  polynomial_cycle(const DoFHandler<2> &,
                   const SparseRows &,
                   const CellDiffusion<2> &,
                   const Anisotropy &);
  template LinearMap
  polynomial_cycle(const DoFHandler<3> &,
                   const SparseRows &,
                   const CellDiffusion<3> &,
                   const Anisotropy &);
} // namespace MFD::internal
