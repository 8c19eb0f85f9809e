#include "conforming_matrices.h"

namespace MFD::internal
{
  namespace
  {
    /// Whether VTK's vertex @p v of a box lies at the far end of an @p axis.
    constexpr bool
    is_far(const unsigned int v, const unsigned int axis)
    {
      return ((info(Shape::hexahedron).deal_ii_vertex[v] >> axis) & 1U) != 0;
    }

    /// The edges at the first vertex, as rows.
    template <int dim>
    Tensor<2, dim>
    box_edges(const CellAccessor<dim> &cell)
    {
      constexpr std::array<unsigned int, 3> ends = {1, 3, 4};
      Tensor<2, dim>                        edges;
      for (unsigned int d = 0; d < dim; ++d)
        edges[d] = cell.vertex(ends[d]) - cell.vertex(0);
      return edges;
    }

    /// On the unit box, for each two vertices, the integral of the product of their functions'
    /// gradients.
    template <int dim>
    std::vector<SymmetricTensor<2, dim>>
    gradient_products()
    {
      constexpr unsigned int               n = 1U << unsigned(dim);
      std::vector<SymmetricTensor<2, dim>> products(n * n);
      for (unsigned int pair = 0; pair < n * n; ++pair)
        {
          const unsigned int v = pair / n, w = pair % n;
          Tensor<2, dim>     integral;
          for (unsigned int i = 0; i < dim; ++i)
            for (unsigned int j = 0; j < dim; ++j)
              {
                integral[i][j] = (is_far(v, i) == is_far(w, j) ? 1 : -1) * (i == j ? 1 : 0.25);
                for (unsigned int k = 0; k < dim; ++k)
                  if (k != i && k != j)
                    integral[i][j] /= is_far(v, k) == is_far(w, k) ? 3 : 6;
              }
          products[pair] = dealii::symmetrize(integral);
        }
      return products;
    }

    template <int dim>
    double
    field_product(const Tensor<1, dim> *a, const Tensor<1, dim> *b, const Index n)
    {
      return std::inner_product(a, a + n, b, 0.);
    }
  } // namespace

  template <int dim>
  bool
  is_parallelepiped(const CellAccessor<dim> &cell)
  {
    if (cell.mesh().shape(cell.index()) != (dim == 2 ? Shape::quadrilateral : Shape::hexahedron))
      return false;
    const Tensor<2, dim> edges = box_edges(cell), to_unit = dealii::invert(edges);
    for (unsigned int v = 2; v < cell.n_vertices(); ++v)
      {
        const Tensor<1, dim> place = (cell.vertex(v) - cell.vertex(0)) * to_unit;
        for (unsigned int d = 0; d < dim; ++d)
          if (!(std::abs(place[d] - is_far(v, d)) < 1e-11))
            return false;
      }
    return true;
  }

  template <int dim>
  void
  multilinear_energy(const CellAccessor<dim>       &cell,
                     const SymmetricTensor<2, dim> &K,
                     FullMatrix<double>            &matrix)
  {
    static const std::vector<SymmetricTensor<2, dim>> products = gradient_products<dim>();
    const Tensor<2, dim>                              to_unit  = dealii::invert(box_edges(cell));
    const SymmetricTensor<2, dim>                     on_unit =
      dealii::symmetrize(cell.measure() * dealii::transpose(to_unit) * Tensor<2, dim>(K) * to_unit);
    const unsigned int n = cell.n_vertices();
    matrix.reinit(n, n, true);
    for (unsigned int v = 0; v < n; ++v)
      for (unsigned int w = 0; w <= v; ++w)
        matrix(v, w) = matrix(w, v) = on_unit * products[v * n + w];
  }

  template <int dim>
  bool
  SplitEnergy<dim>::reinit(const CellAccessor<dim> &cell)
  {
    mesh  = &cell.mesh();
    index = cell.index();
    return split.reinit(*mesh, index) && plant_tree();
  }

  template <int dim>
  bool
  SplitEnergy<dim>::plant_tree()
  {
    const Index n       = split.facets.size();
    const auto  name_of = [&](const Index t, const unsigned int i) {
      return corner_name(split.facets[t], split.faces[t], i);
    };
    if (!pair_inner_sides<dim>(n, name_of, sides))
      return false;
    partners.resize(sides.size());
    for (Index s = 0; s < sides.size(); ++s)
      partners[std::get<2>(sides[s])] = std::get<2>(sides[s ^ 1U]);

    tree.clear();
    loops.clear();
    is_reached.assign(n, 0);
    is_reached[0] = 1;
    for (Index step = 0; step <= tree.size(); ++step)
      for (Index i = 0, t = step == 0 ? 0 : tree[step - 1][0] / dim; i < dim; ++i)
        if (const Index here = dim * t + i, there = std::exchange(partners[here], invalid_index);
            there != invalid_index)
          {
            partners[there] = invalid_index;
            (std::exchange(is_reached[there / dim], 1) ? loops : tree).push_back({there, here});
          }
    return tree.size() + 1 == n;
  }

  template <int dim>
  void
  SplitEnergy<dim>::nodal_matrix(const SymmetricTensor<2, dim> &K, FullMatrix<double> &matrix)
  {
    // For each vertex and last the center, the gradients of its function in the metric of K.
    const auto           vertices = mesh->cell_vertices(index);
    const Index          n = vertices.size(), n_simplices = split.facets.size();
    const Tensor<2, dim> root = dealii::invert(inverse_cholesky_factor(K));
    fields.assign((n + 1) * n_simplices, {});
    for (Index t = 0; t < n_simplices; ++t)
      {
        const Facet<dim> &facet = split.facets[t];
        Tensor<2, dim>    corners;
        for (unsigned int i = 0; i < dim; ++i)
          corners[i] = facet.corners[i];
        const Tensor<2, dim> slopes =
          std::sqrt(facet.cone_volume()) * dealii::transpose(dealii::invert(corners)) * root;
        for (unsigned int i = 0; i < dim; ++i)
          {
            const auto averaged = facet.vertices[i] == invalid_index ?
                                    mesh->face_vertices(split.faces[t]) :
                                    ArrayView<const Index>(&facet.vertices[i], 1);
            for (const Index v : averaged)
              fields[position(vertices, v) * n_simplices + t] +=
                slopes[i] / double(averaged.size());
            fields[n * n_simplices + t] -= slopes[i];
          }
      }
    const Tensor<1, dim> *const center    = &fields[n * n_simplices];
    const double                at_center = field_product(center, center, n_simplices);
    matrix.reinit(n, n, true);
    for (Index v = 0; v < n; ++v)
      {
        Tensor<1, dim> *const own   = &fields[v * n_simplices];
        const double          share = field_product(own, center, n_simplices) / at_center;
        for (Index t = 0; t < n_simplices; ++t)
          own[t] -= share * center[t];
        for (Index w = 0; w <= v; ++w)
          matrix(v, w) = matrix(w, v) = field_product(own, &fields[w * n_simplices], n_simplices);
      }
  }

  /// A @p field has dim times the integral of the flux over each simplex, as long as that balances.
  template <int dim>
  void
  SplitEnergy<dim>::add_flow(const Link &link, const double flow, Tensor<1, dim> *const field)
  {
    for (const auto &[place, outflow] : {std::pair(link[0], flow), std::pair(link[1], -flow)})
      {
        outflows[place / dim] += outflow;
        field[place / dim] -= outflow * split.facets[place / dim].corners[place % dim];
      }
  }

  /// Balances the #outflows along the tree.
  template <int dim>
  void
  SplitEnergy<dim>::drain(Tensor<1, dim> *const field)
  {
    for (auto link = tree.rbegin(); link != tree.rend(); ++link)
      if (const double excess = outflows[(*link)[0] / dim]; excess != 0)
        add_flow(*link, -excess, field);
  }

  template <int dim>
  void
  SplitEnergy<dim>::flux_matrix(const SymmetricTensor<2, dim> &K,
                                const FaceModes<dim>          &modes,
                                FullMatrix<double>            &matrix)
  {
    // Any circulation may be added to a mode's field, so rounding can only raise its energy.
    const Index n_simplices = split.facets.size(), n_loops = loops.size();
    Index       n = 0;
    for (const Index f : mesh->cell_faces(index))
      n += modes.n_modes(f);
    fields.assign((n_loops + n) * n_simplices, {});
    Tensor<1, dim> *field = fields.data();
    for (const Link &link : loops)
      {
        outflows.assign(n_simplices, 0.);
        add_flow(link, 1, field);
        drain(std::exchange(field, field + n_simplices));
      }
    for (const Index f : mesh->cell_faces(index))
      for (unsigned int k = 0; k < modes.n_modes(f); ++k, field += n_simplices)
        {
          // The first mode is fed by an even source, which cancels among the faces.
          const Tensor<1, dim> dual   = mesh->face_sign(index, f) * modes[f][k].dual;
          const double         source = k == 0 ? 1 / mesh->measure(index) : 0;
          outflows.resize(n_simplices);
          for (Index t = 0; t < n_simplices; ++t)
            {
              const Facet<dim> &facet = split.facets[t];
              outflows[t] =
                (split.faces[t] == f ? dual * facet.area_vector : 0) - source * facet.cone_volume();
              field[t] = source * facet.cone_volume() * dim / (dim + 1) * facet.center();
            }
          drain(field);
        }

    const Tensor<2, dim> whitening = inverse_cholesky_factor(K);
    for (Index t = 0; t < n_simplices; ++t)
      {
        const Tensor<2, dim> scaled = whitening / (dim * std::sqrt(split.facets[t].cone_volume()));
        for (Index j = 0; j < n_loops + n; ++j)
          fields[j * n_simplices + t] = scaled * fields[j * n_simplices + t];
      }
    const auto column = [&](const Index j) { return &fields[j * n_simplices]; };
    for (Index l = 0; l < n_loops; ++l)
      {
        const double square = field_product(column(l), column(l), n_simplices);
        for (Index j = l + 1; j < n_loops + n && square > 0; ++j)
          {
            const double share = field_product(column(j), column(l), n_simplices) / square;
            for (Index t = 0; t < n_simplices; ++t)
              column(j)[t] -= share * column(l)[t];
          }
      }
    matrix.reinit(n, n, true);
    for (Index i = 0; i < n; ++i)
      for (Index j = 0; j <= i; ++j)
        matrix(i, j) = matrix(j, i) =
          field_product(column(n_loops + i), column(n_loops + j), n_simplices);
  }

#define INSTANTIATE(dim)                                                               \
  template bool is_parallelepiped(const CellAccessor<dim> &);                          \
  template void multilinear_energy(                                                    \
    const CellAccessor<dim> &, const SymmetricTensor<2, dim> &, FullMatrix<double> &); \
  template class SplitEnergy<dim>;
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
