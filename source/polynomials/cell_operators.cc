#include "cell_operators.h"

#include "moments.h"

namespace MFD::internal
{
  namespace
  {
    /// Sets @p result to the @p moments of each component of a vector in the orthonormal @p basis.
    void
    orthonormalize(const PaddedMatrix &basis, const PaddedMatrix &moments, PaddedMatrix &result)
    {
      result.reinit(moments.m(), moments.n());
      for (Index first = 0; first < moments.m(); first += basis.m())
        for (Index i = 0; i < basis.m(); ++i)
          for (Index j = 0; j <= i; ++j)
            add_multiple(basis[i][j], moments[first + j], result.stride(), result[first + i]);
    }
  } // namespace

  template <int dim>
  void
  OperatorMaker<dim>::make(const DoFCellAccessor<dim> &cell, CellOperators<dim> &result)
  {
    const unsigned int degree = result.degree = cell.dof_handler().degree();
    result.volume                             = cell.measure();
    result.frame                              = cell_frame(cell);
    result.n_low                              = Monomials<dim>::count(degree - 1);
    result.n_result                           = Monomials<dim>::count(degree) - 1;
    result.n_variations                       = Monomials<dim>::count(degree + 1) - 1;
    result.n_drops                            = 0;
    for (unsigned int f = 0; f < cell.n_faces(); ++f)
      result.n_drops += cell.dof_handler().n_dofs_on(cell.face_index(f));
    result.faces.clear();
    result.means.reinit(1, Monomials<dim>::count(2 * degree));
    result.traces.reinit(result.n_drops, result.n_variations);
    face_moments.reinit(dim * result.n_low, result.n_drops);
    for (unsigned int f = 0; f < cell.n_faces(); ++f)
      if (cell.dof_handler().n_dofs_on(cell.face_index(f)) > 0)
        add_face(cell, f, result);

    // By Euler's theorem, y^alpha is the divergence of (x - x_P) y^alpha over dim + |alpha|.
    for (unsigned int own = 0; own <= 2 * degree; ++own)
      for (Index i = Monomials<dim>::first_of(own); i < Monomials<dim>::count(own); ++i)
        result.means[0][i] /= (dim + own) * result.volume;
    result.means[0][0] = 1;
    for (const auto &face : result.faces)
      for (Index j = 0; j < result.n_variations; ++j)
        result.traces[face.begin][j] -= result.means[0][j + 1];
    find_projections(cell, result);
    find_gradients(result);
  }

  template <int dim>
  void
  OperatorMaker<dim>::add_face(const DoFCellAccessor<dim> &cell,
                               const unsigned int          f,
                               CellOperators<dim>         &result)
  {
    const Index  index = cell.face_index(f);
    const double sign  = cell.mesh().face_sign(cell.index(), index);
    points.reinit(cell.mesh(), index, 2 * result.degree);
    points.evaluate(cell.dof_handler().face_polynomials()[index]);
    const Tensor<1, dim> centroid = cell.centroid() - points.anchor;
    points.tabulate(result.frame, centroid, 2 * result.degree, monomials);

    const Index begin = result.faces.empty() ? 0 : result.faces.back().end, n = points.values.m();
    auto       &face = result.faces.emplace_back(measure_face(result.frame));
    std::tie(face.number, face.begin, face.end) = std::tuple(f, begin, begin + n);
    heights.reinit(1, points.size());
    for (Index q = 0; q < points.size(); ++q)
      {
        for (unsigned int d = 0; d < dim; ++d)
          heights[0][q] += sign * (points.offsets[d][q] - centroid[d]) * points.area_vectors[d][q];
        face.height += heights[0][q] / face.area;
      }
    add_row_products(heights, monomials, result.means);

    block.reinit(n, result.n_variations + 1);
    add_row_products(points.duals, monomials, block);
    for (Index i = 0; i < n; ++i)
      std::copy_n(block[i] + 1, result.n_variations, result.traces[begin + i]);

    weighted.reinit(dim * result.n_low, points.size());
    for (Index row = 0; row < weighted.m(); ++row)
      multiply_entries(points.area_vectors[row / result.n_low],
                       monomials[row % result.n_low],
                       weighted.stride(),
                       weighted[row]);
    block.reinit(weighted.m(), n);
    add_row_products(weighted, points.values, block);
    for (Index row = 0; row < block.m(); ++row)
      for (Index i = 0; i < n; ++i)
        face_moments[row][begin + i] = sign / result.volume * block[row][i];
  }

  template <int dim>
  typename CellOperators<dim>::Face
  OperatorMaker<dim>::measure_face(const Tensor<2, dim> &frame) const
  {
    const Tensor<2, dim>              back = dealii::invert(frame);
    typename CellOperators<dim>::Face face{};
    for (const auto &[area, area_vector] : points.facets)
      {
        const Tensor<1, dim>          normal = area_vector / area;
        const SymmetricTensor<2, dim> square =
          area * dealii::symmetrize(dealii::outer_product(normal, normal));
        // The parts of a flat face that fold back cancel. Those of a bent one could make its weight
        // negative.
        const double sign = points.is_flat || area > 0 ? 1 : -1;
        face.area += sign * area;
        face.normals += sign * square;
        face.normals_over_width += sign / (normal * back).norm() * square;
      }
    return face;
  }

  template <int dim>
  void
  OperatorMaker<dim>::find_projections(const DoFCellAccessor<dim> &cell, CellOperators<dim> &result)
  {
    const Index n_low        = result.n_low;
    const auto  mean_product = [&](const Index i, const Index j) {
      return result.means[0][Monomials<dim>::product(i, j)];
    };
    gram.reinit(n_low, n_low);
    result.basis.reinit(n_low, n_low);
    projections.reinit(n_low, result.n_variations + 1);
    for (Index i = 0; i < n_low; ++i)
      {
        for (Index j = 0; j < projections.n(); ++j)
          projections[i][j] = mean_product(i, j);
        std::copy_n(projections[i], n_low, gram[i]);
        result.basis[i][i] = 1;
      }
    AssertThrow(factorize(gram), too_distorted(cell, result.degree));
    substitute_forward(gram, result.basis);
    substitute_forward(gram, projections); // column j is now pi y^j in the basis psi

    block.reinit(n_low, projections.n());
    add_transposed_product(result.basis, projections, block);
    result.projection.reinit(n_low - 1, result.n_variations);
    for (Index i = 1; i < n_low; ++i)
      {
        result.projection[i - 1][i - 1] = 1;
        std::copy(block[i] + n_low, block[i] + block.n(), result.projection[i - 1] + n_low - 1);
      }

    const Index n_top = result.n_result + 1 - n_low;
    result.remainders.reinit(n_top, n_top);
    for (Index i = 0; i < n_top; ++i)
      for (Index j = 0; j <= i; ++j)
        {
          double rest = mean_product(n_low + i, n_low + j);
          for (Index k = 0; k < n_low; ++k)
            rest -= projections[k][n_low + i] * projections[k][n_low + j];
          result.remainders[i][j] = result.remainders[j][i] = rest;
        }
  }

  template <int dim>
  void
  OperatorMaker<dim>::find_gradients(CellOperators<dim> &result)
  {
    const Index         n_low = result.n_low;
    const double *const means = result.means[0];
    // Row i has the means of y^i times the centered monomials.
    block.reinit(Monomials<dim>::first_of(result.degree - 1), result.n_variations);
    for (Index i = 1; i < block.m(); ++i)
      for (Index j = 1; j <= block.n(); ++j)
        block[i][j - 1] = means[Monomials<dim>::product(i, j)] - means[i] * means[j];

    cell_moments.reinit(dim * n_low, result.n_variations);
    result.exact_gradient.reinit(dim * n_low, result.n_result);
    for (unsigned int b = 0; b < dim; ++b)
      for (Index i = 1; i <= result.n_result; ++i)
        for (unsigned int a = 0; a <= b && Monomials<dim>::exponents(i)[b] > 0; ++a)
          {
            // The derivative of y^i along x_a has this multiple of this monomial.
            const double factor = Monomials<dim>::exponents(i)[b] * result.frame[b][a];
            const Index  lower  = Monomials<dim>::quotient(i, b);
            if (i < n_low)
              add_multiple(-factor, block[lower], block.stride(), cell_moments[a * n_low + i]);
            for (Index k = 0; k <= lower; ++k)
              result.exact_gradient[a * n_low + k][i - 1] += factor * projections[k][lower];
          }
    orthonormalize(result.basis, cell_moments, result.cell_gradient);
    orthonormalize(result.basis, face_moments, result.face_gradient);
  }

  template class OperatorMaker<2>;
  template class OperatorMaker<3>;
} // namespace MFD::internal
