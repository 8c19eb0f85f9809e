#include <mfdeal/polynomials/condensed_cell.h>

#include "cell_response.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    double
    row_times(const PaddedMatrix &matrix, const Index row, const double *const vector)
    {
      return std::inner_product(matrix[row], matrix[row] + matrix.n(), vector, 0.);
    }

    void
    check_length(const char *const name, const std::size_t given, const Index needed)
    {
      AssertThrow(given == needed,
                  ExcInput("The cell needs ", needed, ' ', name, ", but there are ", given, "."));
    }

    /// Sets the parts of the @p solution that follow from the @p variations of u.
    template <int dim>
    void
    describe_result(const CellResponse<dim>                   &response,
                    const double *const                        variations,
                    typename CondensedCell<dim>::CellSolution &solution)
    {
      solution.coefficients[0] = solution.consistent_energy = 0;
      for (Index i = 0; i < response.result.m(); ++i)
        {
          solution.coefficients[0] -= response.means[i + 1] * variations[i];
          solution.consistent_energy +=
            variations[i] * row_times(response.result_energy, i, variations);
        }
      for (unsigned int d = 0; d < dim; ++d)
        {
          solution.gradient[d] = row_times(response.result_means, d, variations);
          solution.flux[d]     = row_times(response.result_means, dim + d, variations);
        }
    }
  } // namespace

  template <int dim>
  const CellResponse<dim> &
  CondensedCell<dim>::checked() const
  {
    AssertThrow(response, ExcInput("A CondensedCell must come from PolynomialValues::condense()."));
    return *response;
  }

  template <int dim>
  const Tensor<2, dim> &
  CondensedCell<dim>::frame() const
  {
    return checked().frame;
  }

  template <int dim>
  void
  CondensedCell<dim>::system_matrix(FullMatrix<double> &matrix) const
  {
    const CellResponse<dim> &own = checked();
    const Index              n   = own.n_drops;
    if (matrix.m() != n || matrix.n() != n)
      matrix.reinit(n, n, true);
    for (Index i = 0; i < n; ++i)
      std::transform(
        own.matrix[i],
        own.matrix[i] + n,
        own.per_rise.begin(),
        &matrix(i, 0),
        [left = own.per_rise[i], factor = own.compliance](const double entry, const double right) {
          return entry - (left * right) * factor;
        });
  }

  template <int dim>
  void
  CondensedCell<dim>::system_rhs(const ArrayView<const double> &load,
                                 dealii::Vector<double>        &rhs) const
  {
    const CellResponse<dim> &own = checked();
    check_length("loads", load.size(), own.n_low);
    const auto times_loads = [&](const double *const row) {
      return std::inner_product(load.begin() + 1, load.end(), row + own.n_drops + 1, 0.);
    };
    const double mean = own.compliance * (load[0] - times_loads(own.per_rise.data()));
    if (rhs.size() != own.n_drops)
      rhs.reinit(own.n_drops, true);
    for (Index i = 0; i < own.n_drops; ++i)
      rhs[i] = -times_loads(own.matrix[i]) - own.per_rise[i] * mean;
  }

  template <int dim>
  void
  CondensedCell<dim>::recover(const ArrayView<const double> &face_values,
                              const ArrayView<const double> &load,
                              CellSolution                  &solution,
                              const bool                     keeps_projection) const
  {
    const CellResponse<dim> &own = checked();
    check_length("face values", face_values.size(), own.n_drops);
    check_length("loads", load.size(), own.n_low);
    thread_local std::vector<double> inputs;
    inputs.assign(face_values.begin(), face_values.end());
    inputs.insert(inputs.end(), load.begin(), load.end());
    inputs[own.n_drops] = 0;
    solution.value      = inputs[own.n_drops] =
      own.compliance *
      (load[0] - std::inner_product(inputs.begin(), inputs.end(), own.per_rise.begin(), 0.));
    for (const Index drop : own.first_drops)
      inputs[drop] -= solution.value;

    // The energy is the work of the flows through the faces, and of the loads that are not
    // absorbed.
    solution.energy = 0;
    solution.outflows.resize(own.n_drops);
    for (Index i = 0; i < own.n_drops; ++i)
      {
        const double outflow = solution.outflows[i] = -row_times(own.matrix, i, inputs.data());
        const double jump =
          own.resistances.empty() || outflow == 0 ? 0 : own.resistances[i] * outflow;
        solution.energy -= outflow * (inputs[i] + jump);
      }
    std::vector<double> &projection = solution.projection;
    projection.assign(own.n_low, solution.value);
    for (Index i = 1; i < own.n_low; ++i)
      projection[i] = -row_times(own.matrix, own.n_drops + i, inputs.data());
    for (Index i = 1; i < own.n_low; ++i)
      solution.energy +=
        projection[i] *
        (load[i] - (own.mass.m() > 0 ? row_times(own.mass, i, projection.data()) : 0));

    solution.coefficients.resize(own.result.m() + 1);
    double *const variations = &solution.coefficients[1];
    for (Index i = 0; i < own.result.m(); ++i)
      variations[i] = row_times(own.result, i, inputs.data());
    for (Index i = 1; keeps_projection && i < own.n_low; ++i)
      variations[i - 1] += projection[i] - row_times(own.result_projection, i - 1, variations);
    describe_result(own, variations, solution);
  }

  template class CondensedCell<2>;
  template class CondensedCell<3>;
} // namespace MFD
