#pragma once

#include <deque>

#include "cell_response.h"
#include "grid/traversal.h"

namespace MFD::internal
{
  /// The shapes of the last few cells, so that equal ones share their work.
  template <int dim>
  class ShapeCache
  {
  public:
    struct Entry
    {
      CellOperators<dim> operators;

      /// The last response of this shape to a constant K, with that K and the multiple of the
      /// stabilization.
      std::shared_ptr<const CellResponse<dim>> response;
      SymmetricTensor<2, dim>                  K;
      double                                   multiple = 0;

      /// The corners of the facets from the centroid, and the faces' bases.
      std::vector<Tensor<1, dim>>           corners;
      std::vector<PolynomialFaceBasis<dim>> bases;
    };

    /// That of a @p cell. It stays until the next call.
    Entry &
    find(const DoFCellAccessor<dim> &cell)
    {
      list_corners(cell);
      for (Entry &entry : entries)
        if (fits(cell, entry))
          return entry;
      // A box has 8 kinds of hexahedra, by the sides that they touch, and a row of its tetrahedra
      // has 12.
      constexpr std::size_t most_entries = 16;
      Entry                &entry        = entries.size() < most_entries ? entries.emplace_back() :
                                                                           entries[n_replaced++ % most_entries];
      entry.corners.clear(); // so that it fits nothing if the next line throws
      maker.make(cell, entry.operators);
      entry.response.reset();
      entry.corners = corners;
      entry.bases.resize(cell.n_faces());
      for (unsigned int f = 0; f < cell.n_faces(); ++f)
        entry.bases[f] = cell.dof_handler().face_polynomials()[cell.face_index(f)];
      return entry;
    }

  private:
    void
    list_corners(const DoFCellAccessor<dim> &cell)
    {
      corners.clear();
      for (const Index f : cell.mesh().cell_faces(cell.index()))
        for_each_facet(cell.mesh(), f, cell.centroid(), [&](const Facet<dim> &facet, double) {
          corners.insert(corners.end(), facet.corners.begin(), facet.corners.end());
        });
    }

    bool
    fits(const DoFCellAccessor<dim> &cell, const Entry &entry) const
    {
      // In the cell's own coordinates. It covers the rounding of a box of 10,000 cells in a row.
      constexpr double tolerance = 1e-11;
      const auto       is_near   = [&](const Tensor<1, dim> &a, const Tensor<1, dim> &b) {
        return (entry.operators.frame * (a - b)).norm_square() <= tolerance * tolerance;
      };
      if (entry.operators.degree != cell.dof_handler().degree() ||
          entry.bases.size() != cell.n_faces() ||
          !std::equal(
            corners.begin(), corners.end(), entry.corners.begin(), entry.corners.end(), is_near))
        return false;
      for (unsigned int f = 0; f < cell.n_faces(); ++f)
        {
          const PolynomialFaceBasis<dim> &known = entry.bases[f],
                                         &own   = cell.dof_handler()
                                                  .face_polynomials()[cell.face_index(f)];
          if (own.monomials != known.monomials)
            return false;
          for (unsigned int d = 0; d < dim; ++d)
            if ((own.frame[d] - known.frame[d]).norm() > tolerance * known.frame[d].norm())
              return false;
        }
      return true;
    }

    std::deque<Entry>           entries;
    std::size_t                 n_replaced = 0;
    std::vector<Tensor<1, dim>> corners;
    OperatorMaker<dim>          maker;
  };
} // namespace MFD::internal
