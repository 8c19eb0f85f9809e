#pragma once

#include <mfdeal/grid/mesh.h>

#include <unordered_map>

#include "base/sharing.h"

namespace MFD::internal
{
  /// Where the sides of a periodic mesh are joined. A face or a vertex there has images, which a
  /// Mesh treats like the copies that other ranks hold.
  template <int dim>
  struct Seams
  {
    /// One of the images of a vertex.
    struct Image
    {
      /// The global index of the first of them, and the way from there.
      GlobalIndex    original;
      Tensor<1, dim> shift = {};

      /// The same way without rounding: each period adds a number of its own.
      GlobalIndex code = 0;
    };

    /// One of the two images of a face.
    struct Face
    {
      GlobalIndex  pair;
      unsigned int period;

      /// Whether the period carries the other onto this one.
      bool is_shifted;
    };

    /// Pairs up the @p candidates, which are faces of @p mesh that still count as boundary. Throws
    /// if faces overlap without matching. Collective.
    Seams(const Mesh<dim>          &mesh,
          std::vector<Period<dim>>  periods,
          const std::vector<Index> &candidates);

    /// The way from the first image of a @p face to it; zero if it has none.
    Tensor<1, dim>
    face_shift(const Index face) const
    {
      const auto found = faces.find(face);
      return found != faces.end() && found->second.is_shifted ?
               periods[found->second.period].shift :
               Tensor<1, dim>();
    }

    std::vector<Period<dim>>         periods;
    std::map<Index, Face>            faces;
    std::unordered_map<Index, Image> vertices;
  };

  /// What identifies a @p vertex of any mesh on all ranks and sides.
  template <int dim>
  typename Seams<dim>::Image
  image_of(const Mesh<dim> &mesh, const Index vertex)
  {
    if (const Seams<dim> *const seams = mesh.seams())
      if (const auto found = seams->vertices.find(vertex); found != seams->vertices.end())
        return found->second;
    return {mesh.global_vertex_index(vertex)};
  }

  /// The error for a period with this @p shift that joins nothing.
  template <int dim>
  ExcInput
  sides_do_not_meet(const Tensor<1, dim> &shift)
  {
    return ExcInput(
      "The mesh cannot be periodic: no face meets another when it is shifted by (", shift, ").");
  }
} // namespace MFD::internal
