#include "recycled_space.h"

#include "base/communication.h"
#include "base/eigen.h"
#include "base/huge_pages.h"
#include "base/vectorize.h"

namespace MFD::internal
{
  namespace
  {
    /// Loops over the basis go through this many entries at a time, which stay in the cache.
    constexpr Index chunk = 2048;

    MFDEAL_WIDE_VECTORS double
    dot_product(const double *const a, const double *const b, const Index n)
    {
      Lanes sums{};
      Index i = 0;
      for (; i + 4 <= n; i += 4)
        sums += load_lanes(a + i) * load_lanes(b + i);
      return std::inner_product(a + i, a + n, b + i, sum_lanes(sums));
    }
  } // namespace

  std::vector<double>
  RecycledSpace::products(const double *const vector,
                          const std::size_t   n,
                          MPI_Comm            communicator) const
  {
    std::vector<double> sums(n);
    for (const std::vector<double> &part :
         split_vector(basis[0].size()).collect([&](const Index begin, const Index end) {
           std::vector<double> own(n);
           for (Index i = begin; i < end; i += chunk)
             for (std::size_t k = 0; k < n; ++k)
               own[k] += dot_product(&basis[k][i], vector + i, std::min(chunk, end - i));
           return own;
         }))
      std::transform(sums.begin(), sums.end(), part.begin(), sums.begin(), std::plus<>());
    all_reduce(sums, MPI_SUM, communicator);
    return sums;
  }

  std::vector<double>
  RecycledSpace::solve(const std::vector<double> &loads) const
  {
    const std::size_t          n = loads.size();
    std::vector<double>        scales(n), coefficients(n);
    dealii::FullMatrix<double> scaled(n);
    for (std::size_t i = 0; i < n; ++i)
      {
        scales[i] =
          std::isnormal(energies[i][i]) && energies[i][i] > 0 ? 1 / std::sqrt(energies[i][i]) : 0;
        for (std::size_t j = 0; j <= i; ++j)
          scaled(i, j) = scaled(j, i) = scales[i] * energies[i][j] * scales[j];
      }
    // The directions are nearly parallel. A combination with less energy than this is rounding.
    constexpr double                 least_energy = 1e-14;
    const dealii::FullMatrix<double> inverse      = Eigenpairs(scaled).apply(
      [](const double value) { return value > least_energy ? 1 / value : 0; });
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t j = 0; j < n; ++j)
        coefficients[i] += scales[i] * inverse(i, j) * scales[j] * loads[j];
    return coefficients;
  }

  void
  RecycledSpace::project(const LinearMap &matrix, Vector &residual, Vector &correction)
  {
    MPI_Comm            communicator = residual.get_mpi_communicator();
    const Index         n_rows       = basis[0].size();
    std::vector<double> image;
    resize_large(image, n_rows);
    for (std::size_t k = energies.size(); k < basis.size(); ++k)
      {
        matrix(basis[k].data(), image.data());
        energies.push_back(products(image.data(), k + 1, communicator));
      }
    const std::vector<double> coefficients =
      solve(products(residual.begin(), basis.size(), communicator));

    split_vector(n_rows).run(
      [&, sum = correction.begin()](Index, const Index begin, const Index end) {
        std::fill(sum + begin, sum + end, 0.);
        for (Index start = begin; start < end; start += chunk)
          for (std::size_t k = 0; k < coefficients.size(); ++k)
            std::transform(sum + start,
                           sum + std::min(start + chunk, end),
                           &basis[k][start],
                           sum + start,
                           [factor = coefficients[k]](const double so_far, const double entry) {
                             return so_far + factor * entry;
                           });
      });
    matrix(correction.begin(), image.data());
    split_vector(n_rows).for_each(
      [to = residual.begin(), from = image.data()](const Index i) { to[i] -= from[i]; });
  }

  void
  RecycledSpace::add(std::vector<double> direction)
  {
    // Twice as many save no further iterations.
    constexpr std::size_t most_directions = 10;
    if (basis.size() == most_directions)
      {
        basis.pop_front();
        if (!energies.empty())
          energies.pop_front();
        for (std::vector<double> &row : energies)
          row.erase(row.begin());
      }
    basis.push_back(std::move(direction));
  }
} // namespace MFD::internal
