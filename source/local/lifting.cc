#include "lifting.h"

#include "grid/cell_split.h"

namespace MFD::internal
{

  template <int dim>
  void
  Lifting<dim>::reinit(const CellAccessor<dim> &cell, const std::vector<double> &vertex_values)
  {
    const Mesh<dim> &mesh = cell.mesh();
    cones.clear();
    for_each_cone(mesh, cell.index(), [&](const Facet<dim> &facet, const Index face) {
      cones.push_back({facet, face, 0, {}, {}, 0, 0, {}});
    });
    star_shaped = find_star_center(cell);

    nodal.reinit(cell);
    local_values.clear();
    for (const Index v : mesh.cell_vertices(cell.index()))
      local_values.push_back(vertex_values[v]);
    const Tensor<1, dim> reconstruction = nodal.reconstruct_gradient(local_values);
    center_value =
      nodal.reconstruct_value(local_values) + reconstruction * (center - cell.centroid());

    for (Cone &cone : cones)
      {
        cone.volume   = cone.facet.cone_volume();
        cone.gradient = reconstruction;
        if (!star_shaped)
          continue;
        Tensor<2, dim> corners;
        Tensor<1, dim> rises;
        for (unsigned int i = 0; i < dim; ++i)
          {
            corners[i]            = cone.facet.corners[i];
            const Index &vertex   = cone.facet.vertices[i];
            const auto   averaged = vertex == invalid_index ? mesh.face_vertices(cone.face) :
                                                              ArrayView<const Index>(&vertex, 1);
            for (const Index v : averaged)
              rises[i] += (vertex_values[v] - center_value) / averaged.size();
          }
        cone.slopes   = dealii::transpose(dealii::invert(corners));
        cone.gradient = rises * cone.slopes;
      }
  }

  template <int dim>
  bool
  Lifting<dim>::find_star_center(const CellAccessor<dim> &cell)
  {
    center = cell.centroid();
    if (std::all_of(cones.begin(), cones.end(), [&](const Cone &cone) {
          return dim * cone.facet.cone_volume() > 1e-14 * cell.measure();
        }))
      return true;
    CellSplit<dim> split;
    if (!split.reinit(cell.mesh(), cell.index()))
      return false;
    center = split.center;
    for (Index t = 0; t < cones.size(); ++t)
      cones[t].facet = split.facets[t];
    return true;
  }

  template <int dim>
  bool
  Lifting<dim>::number_inner_faces()
  {
    const auto name_of = [&](const Index t, const unsigned int i) {
      return corner_name(cones[t].facet, cones[t].face, i);
    };
    if (!pair_inner_sides<dim>(cones.size(), name_of, sides))
      return false;
    inner_faces.resize(sides.size());
    for (Index s = 0; s < sides.size(); ++s)
      inner_faces[std::get<2>(sides[s])] = s / 2;
    return true;
  }

  template <int dim>
  bool
  Lifting<dim>::lift_flux(const SymmetricTensor<2, dim> &K)
  {
    if (!star_shaped || !number_inner_faces())
      return false;

    // Lagrange multipliers join the cones' normal fluxes; the outer facet's is eliminated at once.
    const Index n = sides.size() / 2;
    matrix.reinit(n, n);
    multipliers.assign(n, 0.);
    const auto side_area = [](const Cone &cone, const unsigned int i) {
      return -dim * cone.volume * cone.slopes[i];
    };
    const auto response = [&](const Cone &cone, const Tensor<1, dim> &area) {
      const Tensor<1, dim> conormal = K * cone.facet.area_vector;
      return (K * area - (conormal * area) / (conormal * cone.facet.area_vector) * conormal) /
             cone.volume;
    };
    for (Index t = 0; t < cones.size(); ++t)
      {
        Cone                &cone     = cones[t];
        const Tensor<1, dim> conormal = K * cone.facet.area_vector;
        const double         spread   = cone.divergence * cone.volume / (dim + 1);
        cone.mean_flux                = (cone.outflow - spread + conormal * cone.gradient) /
                           (conormal * cone.facet.area_vector) * conormal -
                         K * cone.gradient;
        for (unsigned int i = 0; i < dim; ++i)
          {
            multipliers[inner_faces[dim * t + i]] += cone.mean_flux * side_area(cone, i) + spread;
            const Tensor<1, dim> change = response(cone, side_area(cone, i));
            for (unsigned int j = 0; j < dim; ++j)
              matrix(inner_faces[dim * t + i], inner_faces[dim * t + j]) +=
                change * side_area(cone, j);
          }
      }

    // The multipliers are fixed up to a constant: tie down the stiffest.
    Index stiffest = 0;
    for (Index i = 1; i < n; ++i)
      stiffest = matrix(i, i) > matrix(stiffest, stiffest) ? i : stiffest;
    matrix(stiffest, stiffest) *= 2;
    if (!factorize(matrix))
      return false;
    substitute(matrix, multipliers.data());
    for (Index t = 0; t < cones.size(); ++t)
      for (unsigned int i = 0; i < dim; ++i)
        cones[t].mean_flux -=
          multipliers[inner_faces[dim * t + i]] * response(cones[t], side_area(cones[t], i));
    return true;
  }

  template class Lifting<2>;
  template class Lifting<3>;
} // namespace MFD::internal
