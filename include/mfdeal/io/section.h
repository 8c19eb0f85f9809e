#pragma once

#include <mfdeal/base/types.h>

#include <array>

namespace MFD
{
  /// The plane in space that a 2D mesh lies in. The mesh's first axis is level, and its second
  /// leads up.
  struct Section
  {
    /// Where the mesh's origin lies.
    Point<3> origin;

    /// The mesh's axes; they are orthonormal.
    std::array<Tensor<1, 3>, 2> axes;

    /// The place in space of a @p point of the mesh.
    Point<3>
    in_space(const Point<2> &point) const
    {
      return origin + point[0] * axes[0] + point[1] * axes[1];
    }

    /// The part of a @p vector along the plane.
    Tensor<1, 2>
    project(const Tensor<1, 3> &vector) const
    {
      return Point<2>(axes[0] * vector, axes[1] * vector);
    }

    /// The same of a tensor.
    SymmetricTensor<2, 2>
    project(const SymmetricTensor<2, 3> &K) const
    {
      return SymmetricTensor<2, 2>(
        {axes[0] * K * axes[0], axes[1] * K * axes[1], axes[0] * K * axes[1]});
    }

    /// Support for Boost.Serialization.
    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &origin &axes[0] & axes[1];
    }
  };
} // namespace MFD
