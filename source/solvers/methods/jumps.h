#pragma once

#include <mfdeal/dofs/dof_handler.h>

#include "grid/seams.h"

namespace MFD::internal
{
  /// What Problem::mean_gradient adds to u on the images of a periodic vertex or face, which share
  /// their degrees of freedom.
  template <int dim>
  class Jumps
  {
  public:
    /// The @p gradient may change later.
    Jumps(const DoFHandler<dim> &dof_handler, const Tensor<1, dim> &gradient)
      : dof_handler(dof_handler)
      , mesh(dof_handler.mesh())
      , gradient(gradient)
    {
    }

    bool
    exist() const
    {
      return mesh.seams() != nullptr && gradient.norm_square() > 0;
    }

    /// At the first degree of freedom of an @p entity.
    double
    at(const Index entity) const
    {
      return exist() ? gradient * shift(entity) : 0;
    }

    /// Whether there is a mean gradient, and @p cell has a vertex or face that is a periodic image.
    bool
    reach(const Index cell) const
    {
      const auto entities = dof_handler.cell_entities(cell);
      return exist() && std::any_of(entities.begin(), entities.end(), [&](const Index entity) {
               return shift(entity).norm_square() > 0;
             });
    }

    /// Adds them to the @p values of the degrees of freedom of @p cell.
    void
    add(const Index cell, std::vector<double> &values) const
    {
      if (!exist())
        return;
      Index place = 0;
      for (const Index entity : dof_handler.cell_entities(cell))
        if (dof_handler.n_dofs_on(entity) > 0)
          values[std::exchange(place, place + dof_handler.n_dofs_on(entity))] += at(entity);
    }

    /// The largest jump across one period.
    double
    size() const
    {
      double largest = 0;
      for (const Period<dim> &period : mesh.periods())
        largest = std::max(largest, std::abs(gradient * period.shift));
      return largest;
    }

  private:
    Tensor<1, dim>
    shift(const Index entity) const
    {
      return dof_handler.space() == Space::nodes ? image_of(mesh, entity).shift :
                                                   mesh.seams()->face_shift(entity);
    }

    const DoFHandler<dim> &dof_handler;
    const Mesh<dim>       &mesh;
    const Tensor<1, dim>  &gradient;
  };
} // namespace MFD::internal
