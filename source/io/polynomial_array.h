#pragma once

#include <mfdeal/io/cell_output.h>
#include <mfdeal/io/table.h>

// The polynomials of a Solution as one cell array of a file. For each fine cell it has x_0, F row
// by row, and the coefficients of u less the cell's entry in the array "u".
namespace MFD::internal
{
  template <int dim>
  Index
  n_polynomial_components(const unsigned int degree)
  {
    return dim + dim * dim + CellPolynomials<dim>(degree, 0).n_coefficients();
  }

  /// Sets the @p components for the polynomial of a @p cell, raised by @p shift.
  template <int dim>
  void
  write_polynomial(const CellPolynomials<dim> &polynomials,
                   const Index                 cell,
                   const double                shift,
                   double                     *components)
  {
    const std::size_t n = polynomials.n_coefficients();
    components          = std::copy_n(&polynomials.origins[cell][0], dim, components);
    for (unsigned int d = 0; d < dim; ++d)
      components = std::copy_n(&polynomials.frames[cell][d][0], dim, components);
    std::copy_n(&polynomials.coefficients[cell * n], n, components);
    components[0] += shift;
  }

  /// The reverse, for the @p rows of the owned cells of a @p fine mesh by input index. Errors name
  /// the file at @p path.
  template <int dim>
  CellPolynomials<dim>
  read_polynomials(const CellArray &rows, const Mesh<dim> &fine, const std::string &path)
  {
    unsigned int degree = 2;
    while (degree < highest_degree && n_polynomial_components<dim>(degree) < rows.n_components)
      ++degree;
    AssertThrow(n_polynomial_components<dim>(degree) == rows.n_components,
                ExcInput(path,
                         ": the array '",
                         polynomial_array,
                         "' has ",
                         rows.n_components,
                         " components, which fits no degree."));
    CellPolynomials<dim> polynomials(degree, fine.n_cells());
    const std::size_t    n = polynomials.n_coefficients();
    for (Index c = 0; c < fine.n_cells(); ++c)
      {
        const double *const row =
          &rows.values[std::size_t(fine.input_index(c)) * rows.n_components];
        std::copy_n(row, dim, &polynomials.origins[c][0]);
        for (unsigned int d = 0; d < dim; ++d)
          std::copy_n(row + dim * (d + 1), dim, &polynomials.frames[c][d][0]);
        std::copy_n(row + dim * (dim + 1), n, &polynomials.coefficients[c * n]);
      }
    return polynomials;
  }
} // namespace MFD::internal
