#include "cellwise_form.h"

#include <mfdeal/base/definite.h>

#include "barrier_matrix.h"

namespace MFD::internal
{
  namespace
  {
    template <int dim>
    Tensor<1, 3>
    padded(const Tensor<1, dim> &vector)
    {
      Tensor<1, 3> result;
      for (unsigned int d = 0; d < dim; ++d)
        result[d] = vector[d];
      return result;
    }

    void
    add_square(const double factor, const Tensor<1, 3> &v, SymmetricTensor<2, 3> &sum)
    {
      for (unsigned int i = 0; i < 3; ++i)
        for (unsigned int j = i; j < 3; ++j)
          sum[i][j] += factor * v[i] * v[j];
    }
  } // namespace

  template <int dim>
  void
  CellwiseForm::reinit(const MixedValues<dim> &values, const SymmetricTensor<2, dim> &K)
  {
    // Above 1 the energy is definite. With 1.2 or 2, the flow through Reek moves by 4%.
    constexpr double margin = 1.5;
    const Index      n      = values.n_dofs();
    const double     volume = values.cell().measure(), least_height = values.least_height();

    // In these coordinates K is the identity.
    const Tensor<2, dim> forth = inverse_cholesky_factor(K), back = forth * Tensor<2, dim>(K);
    modes.resize(n);
    gradients.resize(n);
    SymmetricTensor<2, 3> spread;
    for (Index begin = 0, end = 0; end < n;)
      {
        double square = 0, height = 0;
        for (const Index f = values.face(end); end < n && values.face(end) == f; ++end)
          {
            gradients[end] = padded(back * values.gradient(end));
            square += gradients[end].norm_square();
            height += values.gradient(end) * values.moment(end);
          }
        const double conductance = volume * square / std::max(height, least_height);
        for (double one = 1; begin < end; ++begin, one = 0)
          {
            modes[begin] = {conductance, one, padded(forth * values.moment(begin))};
            gradients[begin] *= volume / conductance;
            add_square(conductance / volume, gradients[begin], spread);
          }
      }
    const double       factor = margin * dealii::eigenvalues(spread)[0];
    const Tensor<2, 3> scaling =
      inverse_cholesky_factor<3>(volume * (dealii::unit_symmetric_tensor<3>() - spread / factor));
    for (Index i = 0; i < n; ++i)
      {
        modes[i].conductance *= factor;
        modes[i].arm = scaling * (modes[i].arm - gradients[i] / factor);
      }
  }

  template <int dim>
  bool
  CellwiseForm::add_barriers(const MixedValues<dim>         &values,
                             const SymmetricTensor<2, dim>  &K,
                             const ArrayView<const Barrier> &barriers)
  {
    const std::vector<double> resistances = series_resistances(values, K, barriers);
    for (Index i = 0; i < modes.size(); ++i)
      modes[i].conductance = 1 / (1 / modes[i].conductance + resistances[i]);
    return std::all_of(barriers.begin(), barriers.end(), [](const Barrier &barrier) {
      return barrier.multiplier <= 1;
    });
  }

  void
  CellwiseForm::inverse_mass_matrix(FullMatrix<double> &W) const
  {
    const Index           n         = modes.size();
    SymmetricTensor<2, 3> stiffness = dealii::unit_symmetric_tensor<3>();
    for (const Mode &mode : modes)
      add_square(mode.conductance, mode.arm, stiffness);
    const Tensor<2, 3> root = inverse_cholesky_factor(stiffness);
    rows.resize(3 * n);
    double *const x = rows.data(), *const y = x + n, *const z = y + n;
    for (Index i = 0; i < n; ++i)
      {
        const Tensor<1, 3> row     = modes[i].conductance * (root * modes[i].arm);
        std::tie(x[i], y[i], z[i]) = std::tuple(row[0], row[1], row[2]);
      }
    if (W.m() != n || W.n() != n)
      W.reinit(n, n, true);
    for (Index i = 0; i < n; ++i)
      {
        double *const row = &W(i, 0);
        const double  a = -x[i], b = -y[i], c = -z[i];
        for (Index j = 0; j < n; ++j)
          row[j] = a * x[j] + b * y[j] + c * z[j];
        row[i] += modes[i].conductance;
      }
  }

#define INSTANTIATE(dim)                                                                         \
  template void CellwiseForm::reinit(const MixedValues<dim> &, const SymmetricTensor<2, dim> &); \
  template bool CellwiseForm::add_barriers(                                                      \
    const MixedValues<dim> &, const SymmetricTensor<2, dim> &, const ArrayView<const Barrier> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
