#include "monomials.h"

namespace MFD::internal
{
  template <int dim>
  std::vector<typename Monomials<dim>::Entry>
  Monomials<dim>::list_all()
  {
    std::vector<Entry> list(count(2 * highest_degree));
    for (Index i = 0; i < first_of(2 * highest_degree); ++i)
      for (unsigned int d = 0; d < dim; ++d)
        {
          Exponents raised = list[i].exponents;
          ++raised[d];
          Entry &entry       = list[number_of(raised)];
          entry.exponents    = raised;
          entry.quotients[d] = i;
          entry.factor       = d;
        }
    return list;
  }

  template <int dim>
  const std::vector<typename Monomials<dim>::Entry> Monomials<dim>::all = list_all();

  template <int dim>
  void
  Monomials<dim>::tabulate(const PaddedMatrix &coordinates,
                           const unsigned int  degree,
                           PaddedMatrix       &table)
  {
    if (table.m() != count(degree) || table.n() != coordinates.n())
      table.reinit(count(degree), coordinates.n());
    std::fill_n(table[0], table.n(), 1.);
    for (Index i = 1; i < table.m(); ++i)
      multiply_entries(
        table[quotient(i, all[i].factor)], coordinates[all[i].factor], table.stride(), table[i]);
  }

  template <int dim>
  void
  Monomials<dim>::evaluate(const Tensor<1, dim> &y, const Index n, double *const values)
  {
    values[0] = 1;
    for (Index i = 1; i < n; ++i)
      values[i] = values[quotient(i, all[i].factor)] * y[all[i].factor];
  }

  template class Monomials<2>;
  template class Monomials<3>;
} // namespace MFD::internal
