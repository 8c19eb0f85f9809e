#pragma once

#include <array>

#include "padded_matrix.h"

namespace MFD::internal
{
  /// The monomials in @p dim variables, by rising degree, and within one degree by falling
  /// exponents: 1, x, y, z, xx, xy, xz, yy, yz, zz and so on.
  template <int dim>
  class Monomials
  {
  public:
    using Exponents = std::array<unsigned int, dim>;

    /// How many there are up to this @p degree.
    static constexpr Index
    count(const unsigned int degree)
    {
      return count_below(degree + 1, dim);
    }

    /// How many have less than this @p degree.
    static constexpr Index
    first_of(const unsigned int degree)
    {
      return count_below(degree, dim);
    }

    /// Those of the monomial @p i, whose degree is at most twice the highest_degree.
    static const Exponents &
    exponents(const Index i)
    {
      return all[i].exponents;
    }

    /// The number of the product of two.
    static Index
    product(const Index i, const Index j)
    {
      Exponents sum = exponents(i);
      for (unsigned int d = 0; d < dim; ++d)
        sum[d] += exponents(j)[d];
      return number_of(sum);
    }

    /// The number of the monomial @p i over the variable @p d. It is 0 if that is no factor.
    static Index
    quotient(const Index i, const unsigned int d)
    {
      return all[i].quotients[d];
    }

    /// Sets row i of the @p table to the monomial i at some points, up to this @p degree. The rows
    /// of the @p coordinates hold their variables.
    static void
    tabulate(const PaddedMatrix &coordinates, unsigned int degree, PaddedMatrix &table);

    /// Sets the first @p n @p values to those at one point @p y.
    static void
    evaluate(const Tensor<1, dim> &y, Index n, double *values);

  private:
    struct Entry
    {
      Exponents              exponents;
      std::array<Index, dim> quotients;

      /// One variable that is a factor.
      unsigned int factor;
    };

    static constexpr Index
    count_below(const unsigned int degree, const int n_variables)
    {
      return n_variables == 1 ? degree :
             n_variables == 2 ? degree * (degree + 1) / 2 :
                                degree * (degree + 1) * (degree + 2) / 6;
    }

    static Index
    number_of(const Exponents &exponents)
    {
      Index number = 0;
      for (unsigned int n = 1, degree = 0; n <= dim; ++n)
        number += count_below(degree += exponents[dim - n], int(n));
      return number;
    }

    static std::vector<Entry>
    list_all();

    static const std::vector<Entry> all;
  };

  extern template class Monomials<2>;
  extern template class Monomials<3>;
} // namespace MFD::internal
