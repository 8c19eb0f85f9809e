#include <mfdeal/estimates/upscaling.h>
#include <mfdeal/grid/distribution.h>

#include "base/communication.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// Appends @p part to @p cells as a separate piece, with @p center moved to the origin.
    template <int dim>
    void
    append_centered(CellList<dim> &cells, CellList<dim> part, const Point<dim> &center)
    {
      for (Index c = 0; c < part.n_cells(); ++c)
        {
          part.for_each_vertex(c, [&](Index &v) { v += cells.vertices.size(); });
          cells.add_cell(part.shapes[c],
                         {part.connectivity[c].begin(), part.connectivity[c].end()});
        }
      for (const Point<dim> &vertex : part.vertices)
        cells.vertices.emplace_back(vertex - center);
    }

    /// Solves the local problems of all owned agglomerates at once, as the pieces of one serial
    /// mesh.
    template <int dim>
    std::vector<SymmetricTensor<2, dim>>
    solve_local_problems(const Mesh<dim>              &mesh,
                         const TensorCoefficient<dim> &K,
                         const Settings<dim>          &settings)
    {
      CellList<dim>                        cells;
      std::vector<SymmetricTensor<2, dim>> diffusion;
      std::vector<double>                  scales;
      CellQuadrature<dim>                  quadrature;
      for (const auto &cell : mesh.active_cell_iterators())
        {
          // With K scaled to 1 on each piece, one tolerance serves them all.
          append_centered(
            cells, extract_cells(mesh.finest(), mesh.fine_cells(cell.index())), cell.centroid());
          scales.push_back(
            std::max(dealii::trace(K.average(cell, quadrature, check_semidefinite<dim>)),
                     std::numeric_limits<double>::min()));
          for (const Index part : mesh.fine_cells(cell.index()))
            diffusion.push_back(K.average({mesh.finest(), part}, quadrature) / scales.back());
        }
      const Mesh<dim> pieces(std::move(cells));

      Problem<dim> problem;
      problem.diffusion = TensorCoefficient<dim>::by_cell(diffusion);
      std::vector<Tensor<2, dim>> tensors(mesh.n_cells());
      if (std::all_of(
            diffusion.begin(), diffusion.end(), [](const auto &own) { return own.norm() == 0; }))
        return std::vector<SymmetricTensor<2, dim>>(mesh.n_cells());
      Solver<dim> solver(pieces, problem, Method::mixed, settings);
      for (unsigned int d = 0; d < dim; ++d)
        {
          solver.set_default_condition(
            BoundaryCondition<dim>::dirichlet([d](const Point<dim> &p) { return -p[d]; }));
          const Solution<dim> solution = solver.solve();
          for (Index c = 0, piece_cell = 0; c < mesh.n_cells(); ++c)
            for (Index i = 0; i < mesh.fine_cells(c).size(); ++i, ++piece_cell)
              tensors[c][d] += scales[c] * pieces.measure(piece_cell) / mesh.measure(c) *
                               solution.fluxes[piece_cell];
        }
      std::vector<SymmetricTensor<2, dim>> result(tensors.size());
      std::transform(tensors.begin(), tensors.end(), result.begin(), [](const auto &tensor) {
        return dealii::symmetrize(tensor);
      });
      return result;
    }
  } // namespace

  template <int dim>
  std::vector<SymmetricTensor<2, dim>>
  upscale_agglomerates(const Mesh<dim>              &mesh,
                       const TensorCoefficient<dim> &K,
                       const Settings<dim>          &settings)
  {
    AssertThrow(mesh.is_agglomerated(), ExcInput("The mesh has no agglomerates to upscale."));
    std::vector<SymmetricTensor<2, dim>> tensors;
    collectively(mesh.communicator(), [&] {
      if (mesh.n_cells() > 0)
        tensors = solve_local_problems(mesh, K, settings);
    });
    return tensors;
  }

#define INSTANTIATE(dim)                                                \
  template std::vector<SymmetricTensor<2, (dim)>> upscale_agglomerates( \
    const Mesh<dim> &, const TensorCoefficient<dim> &, const Settings<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
