#include "anisotropy.h"

#include <mfdeal/grid/face_modes.h>

#include "base/sharing.h"

namespace MFD::internal
{
  namespace
  {
    /// A ratio of conductances, or squared aspect ratio, at which point smoothers begin to fail.
    constexpr double large_ratio = 30;

    /// A face is skewed if, in the metric of K^-1, the squared cosine between its normal and the
    /// way from the centroid is smaller. That is 72 degrees.
    constexpr double least_squared_cosine = 0.1;

    /// If an edge follows the strong direction, conductance_ratio() and distance_ratio() are of one
    /// size. Beyond this factor none does.
    constexpr double misalignment_factor = 5;

    /// Even this share of hard cells sets the number of iterations.
    constexpr double notable_share = 0.02;

    /// The ratio of a cell's best conductance to its worst, within a factor of about 2.
    template <int dim>
    double
    conductance_ratio(const Mesh<dim> &mesh, const Index cell, const SymmetricTensor<2, dim> &K)
    {
      Tensor<2, dim> areas;
      for (const Index f : mesh.cell_faces(cell))
        {
          const Tensor<1, dim> area = mesh.face_area_vector(f);
          areas += dealii::outer_product(area, area);
        }
      Tensor<2, dim> product = areas * Tensor<2, dim>(K);
      product /= dealii::trace(product);
      double minors = 1; // the trace of the adjugate
      if constexpr (dim == 3)
        {
          minors = 0;
          for (unsigned int d = 0, e = 2; d < 3; e = d++)
            minors += product[d][d] * product[e][e] - product[d][e] * product[e][d];
        }
      return std::abs(minors / dealii::determinant(product)) / (dim - 1);
    }

    /// The ratio of the longest squared distance between two vertices to the shortest.
    template <int dim>
    double
    distance_ratio(const CellAccessor<dim> &cell, const Tensor<2, dim> &metric)
    {
      double shortest = HUGE_VAL, longest = 0;
      for (unsigned int v = 0; v < cell.n_vertices(); ++v)
        for (unsigned int w = 0; w < v; ++w)
          {
            const Tensor<1, dim> edge = cell.vertex(v) - cell.vertex(w);
            shortest                  = std::min(shortest, edge * metric * edge);
            longest                   = std::max(longest, edge * metric * edge);
          }
      return longest / shortest;
    }

    template <int dim>
    bool
    has_skewed_face(const Mesh<dim>               &mesh,
                    const Index                    cell,
                    const SymmetricTensor<2, dim> &K,
                    const Tensor<2, dim>          &metric)
    {
      const auto faces = mesh.cell_faces(cell);
      return std::any_of(faces.begin(), faces.end(), [&](const Index f) {
        const Tensor<1, dim> way = mesh.face_centroid(f) - mesh.centroid(cell);
        return std::pow(way * mesh.face_area_vector(f), 2) <
               least_squared_cosine * (way * metric * way) * conductance(mesh, f, K);
      });
    }

    template <int dim>
    bool
    has_warped_face(const Mesh<dim> &mesh, const Index cell)
    {
      for (const Index f : mesh.cell_faces(cell))
        for (const Index v : mesh.face_vertices(f))
          if (std::abs((mesh.vertices()[v] - mesh.face_centroid(f)) * mesh.face_area_vector(f)) >
              default_flatness * mesh.measure(cell))
            return true;
      return false;
    }
  } // namespace

  template <int dim>
  Anisotropy
  Anisotropy::of(const Mesh<dim> &mesh, const CellDiffusion<dim> &diffusion)
  {
    // Enough to count some 40 cells at the notable share.
    constexpr GlobalIndex n_samples = 2048;
    const GlobalIndex     stride    = 1 + mesh.n_global_cells() / n_samples;
    std::array<double, 6> counts{};
    collectively(mesh.communicator(), [&] {
      auto &[sampled, thin, skewed, misaligned, layered, warped] = counts;
      for (const auto &cell : mesh.active_cell_iterators())
        if (const Index c = cell.index(); scramble(mesh.global_index(c)) % stride == 0)
          {
            const SymmetricTensor<2, dim> K     = diffusion(cell);
            const double                  ratio = conductance_ratio(mesh, c, K);
            ++sampled;
            if (ratio < large_ratio)
              continue;
            const Tensor<2, dim> metric = dealii::invert(K);
            ++thin;
            skewed += has_skewed_face(mesh, c, K, metric);
            misaligned += ratio > misalignment_factor * distance_ratio(cell, metric);
            layered += strong_faces(mesh, c, K)[0] != invalid_index;
            warped += has_warped_face(mesh, c);
          }
    });
    all_reduce({counts.data(), counts.size()}, MPI_SUM, mesh.communicator());
    const auto [sampled, thin, skewed, misaligned, layered, warped] = counts;
    const double notable                                            = notable_share * sampled;
    return {thin > notable,
            skewed > notable,
            misaligned > notable,
            layered > 0.5 * thin,
            warped > notable};
  }

  template Anisotropy
  Anisotropy::of(const Mesh<2> &, const CellDiffusion<2> &);
  template Anisotropy
  Anisotropy::of(const Mesh<3> &, const CellDiffusion<3> &);
} // namespace MFD::internal
