#pragma once

#include <mfdeal/grid/face_modes.h>

namespace MFD
{
  namespace internal
  {
    /// The basis on one face. It consists of combinations of the monomials in
    /// frame (x - anchor - center).
    template <int dim>
    struct PolynomialFaceBasis
    {
      /// The face's first vertex, and the way from there to its middle. The two stay apart, since
      /// their sum would round a slight warp away.
      Point<dim>     anchor;
      Tensor<1, dim> center;

      /// It has a zero row for each direction in which the face has no extent.
      Tensor<2, dim> frame;

      /// If not, the parts of a non-convex face's fan that fold back count as positive areas.
      bool is_flat = true;

      /// The numbers of the monomials that are independent on the face.
      std::vector<std::uint8_t> monomials;

      /// Row by row, the lower triangle that makes them orthonormal.
      std::vector<double> combinations;
    };
  } // namespace internal

  /**
   * The unknowns on each face of the mixed method of a degree N above 1: a basis @f$ \phi_i @f$ of
   * the polynomials of degree N - 1 on the face, with
   * @f[ \frac{1}{|f|} \int_f \phi_i \phi_j = \delta_{ij}, \quad \phi_0 = 1. @f]
   * They come by rising degree. A warped or merged face has the traces of all such polynomials in
   * space, as far as they differ on it: for N = 2 in 3D, four where a flat one has three.
   *
   *     const MFD::FacePolynomials<3> &basis = dof_handler.face_polynomials();
   *     const double mean = solution.face_coefficients[basis.first(face)];
   */
  template <int dim>
  class FacePolynomials
  {
  public:
    /// Those for the method of this @p degree, from 2 to the highest_degree. A face is flat if its
    /// warp sweeps less than @p flatness times the volume of its smaller neighbor. Collective.
    FacePolynomials(const Mesh<dim> &mesh, unsigned int degree, double flatness = default_flatness);

    /// N.
    unsigned int
    degree() const
    {
      return cell_degree;
    }

    /// The number of functions on @p face, which is zero if it has no area.
    unsigned int
    n_modes(const Index face) const
    {
      return (*this)[face].monomials.size();
    }

    /// The place of the first of them, if all are listed face by face.
    Index
    first(const Index face) const
    {
      AssertIndexRange(face, offsets.size() - 1);
      return offsets[face];
    }

    /// The number of functions on all faces of this rank.
    Index
    size() const
    {
      return offsets.back();
    }

    /// The functions of @p face at a @p point of it.
    std::vector<double>
    values(Index face, const Point<dim> &point) const;

    /// @cond INTERNAL
    const internal::PolynomialFaceBasis<dim> &
    operator[](const Index face) const
    {
      AssertIndexRange(face, bases->size());
      return (*bases)[face];
    }
    /// @endcond

  private:
    unsigned int       cell_degree;
    std::vector<Index> offsets;

    /// Shared by copies of this object.
    std::shared_ptr<const std::vector<internal::PolynomialFaceBasis<dim>>> bases;
  };
} // namespace MFD
