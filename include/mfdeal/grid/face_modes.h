#pragma once

#include <mfdeal/grid/mesh.h>

namespace MFD
{
  /// The default of the tolerance below which FaceModes takes a face as flat.
  inline constexpr double default_flatness = 1e-6;

  /**
   * The unknowns of the mixed method on each face: a basis of the normal traces of constant
   * vectors.
   *
   * A flat face has one mode and a face without area has none. A warped or merged face has up to
   * @p dim, without which the method would not be exact on linear solutions. Mode 0 of u is a
   * mean of u, and mode 0 of a flux is the total through the face. The others vanish for constant
   * u.
   *
   * Each mode is @f$ \psi = d \cdot n @f$ with a constant vector d, and u has @f$ \lambda = \int_f
   * \psi \, u @f$.
   *
   *     const MFD::FaceModes<3> modes(mesh);
   *     const double mean = solution.face_values[modes.first(face)];
   */
  template <int dim>
  class FaceModes
  {
  public:
    /// One basis function, psi = dual . n.
    struct Mode
    {
      /// The mode of u is lambda = dual . (integral of u n).
      Tensor<1, dim> dual;

      /// The integral of u n is the sum of lambda times this; for mode 0, the face's area vector.
      Tensor<1, dim> normal;

      /// The mode of x - x_P, for the cell P that the normal leaves.
      Tensor<1, dim> moment;
    };

    /**
     * Computes the modes of all faces. A mode is dropped if the volume that its warp sweeps is
     * below @p flatness times that of the smaller neighbor; linear solutions err by about as much.
     * Collective if the mesh is periodic.
     */
    explicit FaceModes(const Mesh<dim> &mesh, double flatness = default_flatness);

    /// The modes of @p face.
    ArrayView<const Mode>
    operator[](const Index face) const
    {
      AssertIndexRange(face, modes.size());
      return {modes[face], n_modes(face)};
    }

    /// The number of modes of @p face.
    unsigned int
    n_modes(const Index face) const
    {
      AssertIndexRange(face, modes.size());
      return offsets[face + 1] - offsets[face];
    }

    /// The place of mode 0 of @p face, if all modes are listed face by face.
    Index
    first(const Index face) const
    {
      AssertIndexRange(face, modes.size());
      return offsets[face];
    }

    /// The number of modes of all faces on this rank.
    Index
    size() const
    {
      return offsets.back();
    }

  private:
    std::vector<Index>        offsets;
    std::vector<const Mode *> modes;

    /// One block per thread, shared by copies of this object.
    std::vector<std::shared_ptr<const std::vector<Mode>>> storage;
  };
} // namespace MFD
