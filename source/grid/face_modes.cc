#include <mfdeal/base/definite.h>
#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/face_modes.h>

#include <mutex>

#include "base/huge_pages.h"
#include "base/threads.h"
#include "traversal.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// The integrals over a face from which its modes follow.
    template <int dim>
    struct FaceIntegrals
    {
      FaceIntegrals(const Mesh<dim> &mesh, const Index face)
        : area_vector(mesh.face_area_vector(face))
        , mirror(area_vector)
      {
        mirror[0] += std::copysign(area_vector.norm(), mirror[0]);
        mirror *= std::sqrt(2 / mirror.norm_square());
        const Point<dim>    &origin = mesh.centroid(mesh.face_cells(face)[0]);
        const Tensor<1, dim> anchor = mesh.vertices()[mesh.face_vertices(face)[0]] - origin;
        for_each_facet(mesh, face, origin, [&](const Facet<dim> &facet, const double area) {
          if (area == 0)
            return;
          const Tensor<1, dim> &a = facet.area_vector, center = facet.center(), turned = turn(a),
                               n = turned / std::abs(area);
          gross_area += std::abs(area);
          for (unsigned int i = 0; i < dim; ++i)
            {
              normals[i] += n[i] * turned;
              moments[i] += center[i] * a;
            }
          extent_square = std::max(extent_square, (center - anchor).norm_square());
        });
      }

      /// Reflects the face's normal onto the first axis and back. There, even tiny tilts keep their
      /// digits.
      Tensor<1, dim>
      turn(const Tensor<1, dim> &vector) const
      {
        return vector - (mirror * vector) * mirror;
      }

      Tensor<1, dim> area_vector; ///< of n
      Tensor<1, dim> mirror;
      Tensor<2, dim> normals; ///< of n n^T, turned
      Tensor<2, dim> moments; ///< of (x - x_P) n^T
      double         gross_area = 0, extent_square = 0;
    };

    /// Appends the one mode of a quadrilateral that append_modes() would clearly find flat, and
    /// returns whether it is one. With x = center + a s + b t + twist s t on [-1, 1]^2, its facets
    /// have the area vectors area / 4 +- p and area / 4 +- q.
    template <typename Mode>
    bool
    append_flat_quadrilateral(const Mesh<3>     &mesh,
                              const Index        face,
                              const double       flatness,
                              std::vector<Mode> &modes)
    {
      const auto loop = mesh.face_vertices(face);
      if (loop.size() != 4 || mesh.is_agglomerated())
        return false;
      const Point<3>    &corner = mesh.vertices()[loop[0]];
      const Tensor<1, 3> x1     = mesh.vertices()[loop[1]] - corner,
                         x2     = mesh.vertices()[loop[2]] - corner,
                         x3 = mesh.vertices()[loop[3]] - corner, a = 0.25 * (x2 + x1 - x3),
                         b = 0.25 * (x2 - x1 + x3), twist = 0.25 * (x2 - x1 - x3),
                         area    = 0.5 * dealii::cross_product_3d(x2, x3 - x1);
      const double square        = area.norm_square(),
                   extent_square = 12 * (a.norm_square() + b.norm_square() + twist.norm_square());
      if (!(square > 1e-28 * (corner.norm_square() + extent_square) * extent_square))
        return false;
      const Tensor<1, 3> dual = area * (1 / square), p = dealii::cross_product_3d(a, twist),
                         q = dealii::cross_product_3d(twist, b);
      const double along_p = p * dual, along_q = q * dual,
                   tilt =
                     64 * ((p - along_p * area).norm_square() + (q - along_q * area).norm_square()),
                   swept = flatness * smaller_volume(mesh, face);
      if (!(std::max(std::abs(along_p), std::abs(along_q)) < 0.125 && tilt < 0.1 * square &&
            2 * tilt * extent_square <= swept * swept))
        return false;
      modes.push_back({dual,
                       area,
                       (corner - mesh.centroid(mesh.face_cells(face)[0])) + 0.25 * (x1 + x2 + x3) +
                         (4. / 3) * (along_p * a + along_q * b)});
      return true;
    }

    /// Appends the modes of @p face to @p modes.
    template <int dim, typename Mode>
    void
    append_modes(const Mesh<dim>   &mesh,
                 const Index        face,
                 const double       flatness,
                 std::vector<Mode> &modes)
    {
      if constexpr (dim == 3)
        if (append_flat_quadrilateral(mesh, face, flatness, modes))
          return;
      if (is_degenerate(mesh, face))
        return;
      const FaceIntegrals<dim> integrals(mesh, face);
      const Tensor<1, dim>    &area = integrals.area_vector;
      const auto append = [&](const Tensor<1, dim> &dual, const Tensor<1, dim> &normal) {
        modes.push_back({dual, normal, integrals.moments * dual});
      };

      // The eigenvalues of the mean of n n^T are squared angles. The floor lies above their
      // rounding.
      const double angle     = flatness * smaller_volume(mesh, face) / integrals.gross_area;
      const double threshold = std::clamp(angle * angle / integrals.extent_square, 1e-24, 0.1);

      const Tensor<2, dim> mean = integrals.normals / integrals.gross_area;
      if (mean[1][1] + (dim == 3 ? mean[dim - 1][dim - 1] : 0) <= threshold)
        return append(area / area.norm_square(), area);

      // The functions n . dual are orthonormal on the face.
      std::array<Tensor<1, dim>, dim> duals, normals;
      Tensor<1, dim>                  one;
      unsigned int                    n = 0;
      const auto keep = [&](const Tensor<1, dim> &dual, const Tensor<1, dim> &normal) {
        duals[n]   = integrals.turn(dual);
        normals[n] = integrals.turn(normal);
        one[n]     = duals[n] * area;
        ++n;
      };
      // If all eigenvalues are clearly kept, Cholesky's factors give such a basis for less.
      const SymmetricTensor<2, dim> symmetric = dealii::symmetrize(mean);
      if (is_definite<dim>(symmetric -
                           std::max(threshold, 1e-6 * (dealii::trace(mean) - mean[0][0])) *
                             dealii::unit_symmetric_tensor<dim>()))
        {
          const Tensor<2, dim> inverse = inverse_cholesky_factor(symmetric);
          for (unsigned int k = 0; k < dim; ++k)
            {
              Tensor<1, dim> column; // of the factor
              for (unsigned int i = k; i < dim; ++i)
                column[i] = mean[i] * inverse[k];
              keep(inverse[k], column);
            }
        }
      else
        for (const auto &[mu, e] :
             dealii::eigenvectors(symmetric, dealii::SymmetricTensorEigenvectorMethod::jacobi))
          if (mu > threshold)
            keep(e / std::sqrt(mu), e * std::sqrt(mu));

      // A reflection turns them so that the first alone sees constants.
      const double   length = std::copysign(one.norm(), -one[0]);
      Tensor<1, dim> mirror = one;
      mirror[0] -= length;
      for (unsigned int k = 0; k < n; ++k)
        {
          Tensor<1, dim> dual = duals[k], normal = normals[k];
          for (unsigned int l = 0; l < n; ++l)
            {
              const double factor = 2 * mirror[k] * mirror[l] / mirror.norm_square();
              dual -= factor * duals[l];
              normal -= factor * normals[l];
            }
          append(dual / length, k == 0 ? area : normal * length);
        }
    }
  } // namespace

  template <int dim>
  FaceModes<dim>::FaceModes(const Mesh<dim> &mesh, const double flatness)
  {
    resize_large(offsets, mesh.n_faces() + 1);
    resize_large(modes, mesh.n_faces());
    AssertThrow(flatness >= 0, ExcInput("The flatness tolerance must not be negative."));
    // Rounding could give the two images of a periodic face other modes, so its owner decides.
    std::map<Index, std::vector<Mode>> received;
    if (mesh.seams() != nullptr)
      mesh.shared_faces().exchange(
        [&](const Index face) {
          std::vector<Mode> own;
          append_modes(mesh, face, flatness, own);
          std::pair<std::array<Mode, dim>, Index> message = {{}, Index(own.size())};
          std::copy(own.begin(), own.end(), message.first.begin());
          return message;
        },
        [&](const Index face, const auto &message, int) {
          if (mesh.face_cells(face)[0] >= mesh.n_cells())
            received[face].assign(message.first.begin(), message.first.begin() + message.second);
        });

    std::mutex mutex;
    for_each_range(mesh.n_faces(), [&](const Index begin, const Index end) {
      const auto block = std::make_shared<std::vector<Mode>>();
      reserve_large(*block,
                    std::size_t(dim) * (end - begin)); // never moves; untouched pages cost nothing
      for (Index face = begin; face < end; ++face)
        {
          const std::size_t start = block->size();
          if (const auto found = received.find(face); found != received.end())
            block->insert(block->end(), found->second.begin(), found->second.end());
          else
            append_modes(mesh, face, flatness, *block);
          modes[face]       = block->data() + start;
          offsets[face + 1] = block->size() - start;
        }
      const std::lock_guard lock(mutex);
      storage.push_back(block);
    });
    std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  }

  template class FaceModes<2>;
  template class FaceModes<3>;
} // namespace MFD
