#pragma once

#include <deal.II/base/array_view.h>
#include <deal.II/base/point.h>
#include <deal.II/base/symmetric_tensor.h>
#include <deal.II/base/tensor.h>
#include <deal.II/base/types.h>

#include <cstdint>

/// Mimetic finite differences on polytopal meshes.
namespace MFD
{
  using dealii::ArrayView;
  using dealii::Point;
  using dealii::SymmetricTensor;
  using dealii::Tensor;

  /// The number of a vertex, edge, face or cell on one rank.
  using Index = unsigned int;

  /// The number of a vertex or cell among all ranks.
  using GlobalIndex = std::uint64_t;

  /// The number of a degree of freedom among all ranks.
  using DoFIndex = dealii::types::global_dof_index;

  /// The label of a part of the boundary.
  using BoundaryId = dealii::types::boundary_id;

  /// The label of a material.
  using MaterialId = dealii::types::material_id;

  /// Stands for an entity that does not exist, such as the cell behind a boundary face.
  inline constexpr Index invalid_index = static_cast<Index>(-1);

  /// Stands for a degree of freedom that does not exist.
  inline constexpr DoFIndex invalid_dof = static_cast<DoFIndex>(-1);

  /// The highest degree of u in a cell. Beyond it, monomials would lose more digits to rounding
  /// than the degree gains.
  inline constexpr unsigned int highest_degree = 8;
} // namespace MFD
