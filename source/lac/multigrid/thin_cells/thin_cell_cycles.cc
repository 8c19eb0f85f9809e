#include "thin_cell_cycles.h"

#include <mfdeal/lac/assemble.h>

#include "base/sharing.h"
#include "dofs/local_dofs.h"
#include "lac/multigrid/nodal_traces.h"
#include "lac/multigrid/v_cycle.h"
#include "lac/trilinos.h"
#include "lines.h"
#include "schwarz.h"

namespace MFD::internal
{
  namespace
  {
    /// The distance Laplacian, which couples all vertices of each cell by one over their squared
    /// distance in the metric of K^-1. Unlike the nodal matrix it has no positive couplings, and so
    /// shows in which directions u is smooth.
    template <int dim>
    void
    assemble_distance_laplacian(const DoFHandler<dim>    &nodes,
                                const CellDiffusion<dim> &diffusion,
                                Matrix                   &auxiliary)
    {
      const auto worker = [&](const auto &cell, auto &matrix, auto &) {
        const Tensor<2, dim> resistance = dealii::invert(diffusion(cell));
        const unsigned int   n          = cell.n_vertices();
        for (unsigned int v = 0; v < n; ++v)
          for (unsigned int w = 0; w < v; ++w)
            if (const Tensor<1, dim> edge = cell.vertex(v) - cell.vertex(w); edge.norm_square() > 0)
              {
                const double conductance = cell.measure() / (n * (edge * resistance * edge));
                matrix(v, w) = matrix(w, v) = -conductance;
                matrix(v, v) += conductance;
                matrix(w, w) += conductance;
              }
      };
      assemble(nodes, dealii::AffineConstraints<double>(), worker, auxiliary);
    }

    /// The owned values of 1 and of the coordinates.
    template <int dim>
    std::vector<std::vector<double>>
    linear_functions(const DoFHandler<dim> &nodes)
    {
      const Index                      n_owned = nodes.partitioner()->locally_owned_size();
      std::vector<std::vector<double>> functions(dim + 1, std::vector<double>(n_owned, 1.));
      const auto [low, high] = nodes.mesh().bounding_box();
      for (Index v = 0; v < nodes.n_entities(); ++v)
        if (nodes.n_dofs_on(v) > 0 && local_dof(nodes, v) < n_owned)
          for (unsigned int d = 0; d < dim; ++d)
            functions[d + 1][local_dof(nodes, v)] =
              (nodes.mesh().vertices()[v][d] - low[d]) / (high[d] - low[d]) - 0.5;
      return functions;
    }

    /// A face is weak if it conducts at most this share of the best face of each of its cells. The
    /// sides of a cell that is twice as wide as thick are not yet weak.
    constexpr double weak_share = 0.2;

    /// For each local degree of freedom, whether its face is weak.
    template <int dim>
    std::vector<char>
    on_weak_faces(const DoFHandler<dim> &faces, const CellDiffusion<dim> &diffusion)
    {
      const Mesh<dim>  &mesh = faces.mesh();
      std::vector<char> is_weak(mesh.n_faces(), 1), result(n_local_dofs(faces));
      collectively(mesh.communicator(), [&] {
        std::vector<double> conductances;
        for (const auto &cell : mesh.active_cell_iterators())
          {
            const SymmetricTensor<2, dim> K = diffusion(cell);
            conductances.clear();
            for (const Index f : mesh.cell_faces(cell.index()))
              conductances.push_back(conductance(mesh, f, K));
            const double best = *std::max_element(conductances.begin(), conductances.end());
            for (unsigned int f = 0; f < cell.n_faces(); ++f)
              if (conductances[f] > weak_share * best)
                is_weak[cell.face_index(f)] = 0;
          }
      });
      mesh.shared_faces().minimize(is_weak);
      for (Index f = 0; f < mesh.n_faces(); ++f)
        for (unsigned int k = 0; k < faces.n_dofs_on(f); ++k)
          result[local_dof(faces, f) + k] = is_weak[f];
      return result;
    }

    /// Solves exactly on the vertices of the polyhedra among standard cells, as along faults, where
    /// the layers do not continue. Empty if there are none, or too many to factorize cheaply.
    template <int dim>
    LinearMap
    irregular_zone_solver(const DoFHandler<dim> &nodes, const SparseRows &matrix)
    {
      const Mesh<dim>  &mesh = nodes.mesh();
      std::vector<char> is_irregular(mesh.n_vertices()), is_chosen(n_local_dofs(nodes));
      for (Index c = 0; c < mesh.n_cells(); ++c)
        if (mesh.shape(c) == Shape::polyhedron)
          for (const Index v : mesh.cell_vertices(c))
            is_irregular[v] = 1;
      mesh.shared_vertices().reduce(is_irregular, std::logical_or<>());
      for (Index v = 0; v < mesh.n_vertices(); ++v)
        if (nodes.n_dofs_on(v) > 0)
          is_chosen[local_dof(nodes, v)] = is_irregular[v];
      // A larger zone would cost more to factorize than the iterations that it saves.
      constexpr double largest_share = 0.25, most_rows = 30'000;
      const double     n_rows = global_sum(
        std::count(is_chosen.begin(), is_chosen.begin() + matrix.n_rows, 1), mesh.communicator());
      if (n_rows == 0 || n_rows > std::min(largest_share * nodes.n_dofs(), most_rows))
        return {};

      CoarseSpace zone = subspace(
        matrix, [&](const int row) { return is_chosen[row]; }, factorization);
      Vector rhs(zone.prolongation.coarse), values(zone.prolongation.coarse);
      if (rhs.size() == 0)
        return {};
      return [zone = std::move(zone), rhs, values, n = matrix.n_rows](const double *b,
                                                                      double *result) mutable {
        zone.prolongation.restrict(b, rhs);
        zone.solver(rhs.begin(), values.begin());
        std::fill(result, result + n, 0.);
        zone.prolongation.add_to(values, result);
      };
    }
  } // namespace

  template <int dim>
  LinearMap
  thin_nodal_cycle(const DoFHandler<dim>    &nodes,
                   const SparseRows         &matrix,
                   const CellDiffusion<dim> &diffusion,
                   const Anisotropy         &anisotropy)
  {
    Matrix auxiliary;
    assemble_distance_laplacian(nodes, diffusion, auxiliary);
    LinearMap cycle = v_cycle(matrix, {}, rows_of(auxiliary));
    if (const LinearMap zone = irregular_zone_solver(nodes, matrix))
      cycle = symmetric_product(matrix, zone, cycle);
    return anisotropy.is_misaligned ?
             symmetric_product(matrix, cycle, ml_multigrid(matrix, linear_functions(nodes))) :
             cycle;
  }

  template <int dim>
  LinearMap
  thin_mixed_cycle(const DoFHandler<dim>    &faces,
                   const SparseRows         &matrix,
                   const CellDiffusion<dim> &diffusion,
                   const Anisotropy         &anisotropy)
  {
    DoFHandler<dim> nodes(faces.mesh());
    nodes.distribute_dofs(Space::nodes);
    const std::vector<char> constant_mode = constant_function(faces);
    Prolongation            traces        = nodal_traces(nodes, faces, matrix);
    LinearMap               nodal_cycle =
      thin_nodal_cycle(nodes, traces.galerkin_product(matrix), diffusion, anisotropy);
    std::vector<CoarseSpace> spaces;
    spaces.push_back({std::move(traces), std::move(nodal_cycle)});
    // Higher modes tie a cell's gradient to that of the next, and so its weak faces to each other.
    // Within layers these chains are two-dimensional problems, which are cheap to factorize.
    if (anisotropy.is_layered && on_any_rank(contains(constant_mode, 0), matrix.communicator()))
      {
        const std::vector<char> is_weak = on_weak_faces(faces, diffusion);
        spaces.push_back(subspace(
          matrix,
          [&](const int row) { return constant_mode[row] && is_weak[row]; },
          factorization));
      }
    else if (!anisotropy.is_layered)
      spaces.push_back(subspace(
        matrix,
        [&](const int row) { return constant_mode[row]; },
        [](const SparseRows &rows) { return v_cycle(rows); }));
    return two_level_cycle(
      matrix,
      std::make_unique<Schwarz>(matrix, line_patches(faces, diffusion), constant_mode),
      std::move(spaces));
  }

  template <int dim>
  LinearMap
  reduced_factorization(const DoFHandler<dim>    &faces,
                        const SparseRows         &matrix,
                        const CellDiffusion<dim> &diffusion)
  {
    const std::vector<char> constant_mode = constant_function(faces),
                            is_weak       = on_weak_faces(faces, diffusion);
    return two_level_cycle(matrix,
                           std::make_unique<Schwarz>(matrix, Lists<DoFIndex>(), constant_mode),
                           {subspace(
                             matrix,
                             [&](const int row) { return constant_mode[row] || !is_weak[row]; },
                             factorization)});
  }

#define INSTANTIATE(dim)                                                                          \
  template LinearMap thin_nodal_cycle(                                                            \
    const DoFHandler<dim> &, const SparseRows &, const CellDiffusion<dim> &, const Anisotropy &); \
  template LinearMap thin_mixed_cycle(                                                            \
    const DoFHandler<dim> &, const SparseRows &, const CellDiffusion<dim> &, const Anisotropy &); \
  template LinearMap reduced_factorization(                                                       \
    const DoFHandler<dim> &, const SparseRows &, const CellDiffusion<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
