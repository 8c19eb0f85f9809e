#include "discretization.h"

#include <mfdeal/solvers/agglomerates.h>

#include "dofs/local_dofs.h"
#include "solvers/pieces/floating_pieces.h"

namespace MFD::internal
{
  Space
  space_of(const Method method)
  {
    AssertThrow(is_mimetic(method),
                ExcNotApplicable("A Solver runs the nodal or the mixed method: for ",
                                 to_string(method),
                                 " call MFD::solve()."));
    return method == Method::nodal ? Space::nodes : Space::faces;
  }

  template <int dim>
  const Mesh<dim> &
  Discretization<dim>::cells_for(const DoFHandler<dim> &dof_handler,
                                 const Problem<dim>    &problem,
                                 const Settings<dim>   &settings)
  {
    const Mesh<dim> &mesh = dof_handler.mesh();
    const bool       is_multiscale =
      dof_handler.has_face_modes() && (settings.agglomerate_rock == AgglomerateRock::multiscale ||
                                       (settings.agglomerate_rock == AgglomerateRock::automatic &&
                                        needs_multiscale(mesh, problem)));
    return is_multiscale ? mesh.finest() : mesh;
  }

  template <int dim>
  std::unique_ptr<Discretization<dim>>
  Discretization<dim>::create(const Input &input)
  {
    if (&input.data.mesh != &input.dof_handler.mesh())
      return make_multiscale<dim>(input);
    if (input.dof_handler.degree() > 1)
      return make_higher_degree<dim>(input);
    return input.dof_handler.space() == Space::nodes ? make_nodal<dim>(input) :
                                                       make_mixed<dim>(input);
  }

  template <int dim>
  Discretization<dim>::Discretization(const Input &input)
    : dof_handler(input.dof_handler)
    , mesh(input.data.mesh)
    , problem(input.problem)
    , data(input.data)
    , settings(input.settings)
    , jumps(dof_handler, problem.mean_gradient)
    , constant_mode(constant_function(dof_handler))
  {
  }

  template <int dim>
  FixedValues
  Discretization<dim>::read_fixed_values()
  {
    FixedValues fixed;
    fixed.values                    = read_dirichlet_values();
    fixed.n_dirichlet_values        = fixed.values.size();
    const std::vector<char> is_idle = idle_entities();
    for (Index entity = 0; entity < is_idle.size(); ++entity)
      for (unsigned int k = 0; is_idle[entity] && k < dof_handler.n_dofs_on(entity); ++k)
        fixed.values.emplace_back(local_dof(dof_handler, entity) + k, 0.);
    fixed.is_fixed.resize(constant_mode.size());
    for (const auto &[dof, value] : fixed.values)
      fixed.is_fixed[dof] = 1;
    return fixed;
  }

  template <int dim>
  AllowedRange
  Discretization<dim>::range_of(const FixedValues &fixed) const
  {
    AllowedRange range;
    for (std::size_t i = 0; i < fixed.n_dirichlet_values; ++i)
      if (const auto [dof, value] = fixed.values[i]; constant_mode[dof])
        range.include(value);
    return range;
  }

  template <int dim>
  PointSource
  Discretization<dim>::point_source(const Index cell, const Point<dim> &point) const
  {
    Assert(data.seals.is_active(cell), dealii::ExcMessage("The cell takes no part."));
    PointSource source{cell};
    get_local_dofs(dof_handler, element_of(cell), source.dofs);
    weigh(point, source);
    std::vector<double> offsets(source.dofs.size());
    jumps.add(element_of(cell), offsets);
    source.offset += std::inner_product(offsets.begin(), offsets.end(), source.weights.begin(), 0.);
    return source;
  }

  template <int dim>
  FullMatrix<double>
  Discretization<dim>::resistances(const std::vector<const PointSource *> &sources) const
  {
    FullMatrix<double> matrix(sources.size());
    std::fill(matrix.begin(), matrix.end(), sources[0]->resistance);
    return matrix;
  }

  template <int dim>
  void
  Discretization<dim>::shift(const std::vector<double> &shifts, Solution<dim> &solution) const
  {
    shift_values(mesh, shifts, solution);
  }

  template class Discretization<2>;
  template class Discretization<3>;
} // namespace MFD::internal
