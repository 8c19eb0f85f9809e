#include "cell_response.h"

namespace MFD::internal
{
  namespace
  {
    /// Makes the input @p drop the one beyond a @p resistance, which may be infinite.
    template <int dim>
    void
    put_in_series(const Index drop, const double resistance, CellResponse<dim> &response)
    {
      PaddedMatrix             &H = response.matrix;
      const std::vector<double> row(H[drop], H[drop] + H.stride());
      const double              conductance = 1 / resistance, sum = row[drop] + conductance;
      for (PaddedMatrix *const map : {&H, &response.result})
        for (Index i = 0; i < map->m(); ++i)
          {
            const double entry = (*map)[i][drop];
            add_multiple(-entry / sum, row.data(), H.stride(), (*map)[i]);
            (*map)[i][drop] = entry * (conductance / sum); // in which nothing cancels
          }
      for (Index j = 0; j < H.n(); ++j)
        H[drop][j] = H[j][drop];
    }

    template <int dim>
    void
    prepare_mean(CellResponse<dim> &response)
    {
      const auto along_rise = [&](const double *const values) {
        double sum = values[response.n_drops];
        for (const Index drop : response.first_drops)
          sum -= values[drop];
        return sum;
      };
      response.per_rise.resize(response.matrix.m());
      for (Index i = 0; i < response.matrix.m(); ++i)
        response.per_rise[i] = along_rise(response.matrix[i]);
      const double stiffness = along_rise(response.per_rise.data());
      response.compliance    = stiffness > 0 ? 1 / stiffness : 0; // all faces may be seals
    }
  } // namespace

  template <int dim>
  bool
  ResponseMaker<dim>::make(const CellOperators<dim>       &cell,
                           const CellDiffusionMatrix<dim> &K,
                           const double                    multiple,
                           CellResponse<dim>              &response)
  {
    response.frame   = cell.frame;
    response.n_drops = cell.n_drops;
    response.n_low   = cell.n_low;
    response.means.assign(cell.means[0], cell.means[0] + cell.n_result + 1);
    for (const auto &face : cell.faces)
      response.first_drops.push_back(face.begin);

    energy.reinit(cell, cell.n_drops + cell.n_low);
    energy.add_consistent_term(cell, K);
    energy.add_stability_term(cell, multiple * K.mean);
    add_mass_and_loads(cell, response.mass);
    if (!fit_result(cell, K, response) || !factorize(energy.inner))
      return false;
    substitute_forward(energy.inner, energy.coupling);
    substitute_forward(energy.inner, result_of_variations);
    add_transposed_product(result_of_variations, energy.coupling, response.result, -1);
    PaddedMatrix &H = response.matrix = energy.outer;
    add_transposed_product(energy.coupling, energy.coupling, H, -1);

    for (Index drop = 0; drop < response.resistances.size(); ++drop)
      if (response.resistances[drop] > 0)
        put_in_series(drop, response.resistances[drop], response);
    for (Index i = 0; i < H.m(); ++i) // mass is conserved only as far as it is symmetric
      for (Index j = 0; j < i; ++j)
        H[i][j] = H[j][i];
    prepare_mean(response);
    return true;
  }

  template <int dim>
  void
  ResponseMaker<dim>::add_mass_and_loads(const CellOperators<dim> &cell, const PaddedMatrix &mass)
  {
    const Index mean = cell.n_drops;
    for (Index i = 1; i < cell.n_low; ++i)
      for (Index j = 0; j < cell.n_variations; ++j)
        energy.coupling[j][mean + i] = -cell.projection[i - 1][j];
    if (mass.m() == 0)
      return;
    energy.outer[mean][mean] = mass[0][0];
    weighted.reinit(cell.n_low - 1, cell.n_variations);
    for (Index i = 1; i < cell.n_low; ++i)
      {
        for (Index k = 1; k < cell.n_low; ++k)
          add_multiple(mass[i][k], cell.projection[k - 1], weighted.stride(), weighted[i - 1]);
        for (Index j = 0; j < cell.n_variations; ++j)
          energy.coupling[j][mean] += mass[i][0] * cell.projection[i - 1][j];
      }
    add_transposed_product(cell.projection, weighted, energy.inner);
  }

  /// Finds the u whose gradient is closest to G. False if its normal equations are singular.
  template <int dim>
  bool
  ResponseMaker<dim>::fit_result(const CellOperators<dim>       &cell,
                                 const CellDiffusionMatrix<dim> &K,
                                 CellResponse<dim>              &response)
  {
    const Index n = cell.n_result;
    K.multiply(cell.exact_gradient, weighted);
    response.result_energy.reinit(n, n);
    add_transposed_product(cell.exact_gradient, weighted, response.result_energy);
    if (!factorize(factor = response.result_energy))
      return false;
    const auto fit = [&](const PaddedMatrix &gradient, const Index n_columns, PaddedMatrix &map) {
      map.reinit(n, n_columns);
      add_transposed_product(weighted, gradient, map);
      substitute_forward(factor, map);
      substitute_backward(factor, map);
    };
    fit(cell.face_gradient, cell.n_drops + cell.n_low, response.result);
    fit(cell.cell_gradient, cell.n_variations, block);
    result_of_variations.reinit(cell.n_variations, n);
    for (Index i = 0; i < n; ++i)
      for (Index j = 0; j < cell.n_variations; ++j)
        result_of_variations[j][i] = block[i][j];

    response.result_means.reinit(2 * dim, n);
    for (unsigned int d = 0; d < dim; ++d)
      for (Index i = 0; i < n; ++i)
        {
          response.result_means[d][i]       = cell.exact_gradient[d * cell.n_low][i];
          response.result_means[dim + d][i] = -weighted[d * cell.n_low][i] / cell.volume;
        }
    response.result_projection.reinit(cell.n_low - 1, n);
    for (Index i = 0; i + 1 < cell.n_low; ++i)
      std::copy_n(cell.projection[i], n, response.result_projection[i]);
    return true;
  }

  template <int dim>
  std::vector<double>
  series_resistances(const CellOperators<dim>       &cell,
                     const SymmetricTensor<2, dim>  &K,
                     const ArrayView<const Barrier> &barriers)
  {
    // The centroid may see a face edge-on, so it gets this share of the mean height, as at
    // degree 1.
    constexpr double least_share = 1e-2;
    double           surface     = 0;
    for (const auto &face : cell.faces)
      surface += face.area;
    std::vector<double> resistances(barriers.size() == 0 ? 0 : cell.n_drops);
    for (Index k = 0; k < cell.faces.size() && !resistances.empty(); ++k)
      {
        const auto    &face    = cell.faces[k];
        const Barrier &barrier = barriers[face.number];
        const double height = std::max(std::abs(face.height), least_share * cell.volume / surface);
        std::fill(&resistances[face.begin],
                  &resistances[face.begin] + (face.end - face.begin),
                  0.5 * barrier.resistance / face.area +
                    (1 / barrier.multiplier - 1) * height / (K * face.normals));
      }
    return resistances;
  }

#define INSTANTIATE(dim)                                                           \
  template class ResponseMaker<dim>;                                               \
  template std::vector<double> series_resistances(const CellOperators<dim> &,      \
                                                  const SymmetricTensor<2, dim> &, \
                                                  const ArrayView<const Barrier> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
