#include <mfdeal/coupling/from_elements.h>

#include "element_space.h"

namespace MFD::internal
{
  namespace
  {
    /// The linear function that is nearest to another in L2 on a cell.
    template <int dim, typename T>
    struct BestFit
    {
      BestFit(const dealii::FEValues<dim> &rule, const std::vector<T> &samples)
        : center(rule.quadrature_point(0))
        , mean(samples[0])
      {
        double         volume = 0;
        Tensor<1, dim> shift;
        T              rise = T();
        for (const unsigned int q : rule.quadrature_point_indices())
          {
            volume += rule.JxW(q);
            shift += rule.JxW(q) * (rule.quadrature_point(q) - center);
            rise += rule.JxW(q) * (samples[q] - mean);
          }
        center += shift / volume;
        mean += rise / volume;

        Tensor<2, dim> inertia;
        for (const unsigned int q : rule.quadrature_point_indices())
          inertia += rule.JxW(q) * dealii::outer_product(rule.quadrature_point(q) - center,
                                                         rule.quadrature_point(q) - center);
        const Tensor<2, dim> whitening = inverse_cholesky_factor(dealii::symmetrize(inertia));
        for (const unsigned int q : rule.quadrature_point_indices())
          {
            const Tensor<1, dim> weights =
              rule.JxW(q) * (whitening * (rule.quadrature_point(q) - center)) * whitening;
            for (unsigned int d = 0; d < dim; ++d)
              slopes[d] += weights[d] * (samples[q] - mean);
          }
      }

      T
      at(const Point<dim> &point) const
      {
        T value = mean;
        for (unsigned int d = 0; d < dim; ++d)
          value += (point[d] - center[d]) * slopes[d];
        return value;
      }

      Point<dim>         center;
      T                  mean;
      std::array<T, dim> slopes{};
    };
  } // namespace

  template <typename T, int dim>
  Coefficient<dim, T>
  element_coefficient(const Mesh<dim>                       &mesh,
                      const dealii::DoFHandler<dim>         &dof_handler,
                      const std::size_t                      size,
                      const std::function<double(DoFIndex)> &entries,
                      const unsigned int                     first_component)
  {
    constexpr bool    is_scalar = std::is_same_v<T, double>;
    ElementSpace<dim> space(mesh, dof_handler, "A coefficient from finite elements");
    AssertThrow(
      size == dof_handler.n_dofs(),
      ExcInput(
        "The vector has ", size, " entries for ", dof_handler.n_dofs(), " degrees of freedom."));
    const unsigned int n_components = dof_handler.get_fe_collection().n_components(),
                       n_wanted     = is_scalar ? 1 : dim;
    AssertThrow(first_component < n_components && n_wanted <= n_components - first_component,
                ExcInput("The element has ",
                         n_components,
                         " components, and not ",
                         n_wanted,
                         " from number ",
                         first_component,
                         " on."));
    for (const DoFIndex dof : space.owned)
      space.set(dof, entries(dof));
    const auto ghosted = space.with_ghosts();

    const auto         fits = std::make_shared<std::vector<BestFit<dim, T>>>();
    AnyCellValues<dim> all_values(dealii::update_values);
    std::vector<T>     samples;
    const std::conditional_t<is_scalar,
                             dealii::FEValuesExtractors::Scalar,
                             dealii::FEValuesExtractors::Vector>
      components(first_component);
    for (const auto &cell : space.cells)
      {
        const dealii::FEValues<dim> &values = all_values.reinit(cell);
        samples.resize(values.n_quadrature_points);
        values[components].get_function_values(ghosted, samples);
        fits->emplace_back(values, samples);
      }
    return [fits, fingerprint = mesh.finest().fingerprint()](const CellAccessor<dim> &cell,
                                                             const Point<dim>        &point) {
      AssertThrow(cell.mesh().fingerprint() == fingerprint && cell.is_locally_owned(),
                  ExcInput("A coefficient from finite elements holds only on the owned cells of "
                           "the Mesh that it was made for."));
      return (*fits)[cell.index()].at(point);
    };
  }

#define INSTANTIATE(dim)                                                                       \
  template ScalarCoefficient<dim> element_coefficient(const Mesh<dim> &,                       \
                                                      const dealii::DoFHandler<dim> &,         \
                                                      std::size_t,                             \
                                                      const std::function<double(DoFIndex)> &, \
                                                      unsigned int);                           \
  template VectorCoefficient<dim> element_coefficient(const Mesh<dim> &,                       \
                                                      const dealii::DoFHandler<dim> &,         \
                                                      std::size_t,                             \
                                                      const std::function<double(DoFIndex)> &, \
                                                      unsigned int);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
