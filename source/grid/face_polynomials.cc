#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/face_polynomials.h>

#include <bitset>

#include "base/monomials.h"
#include "base/threads.h"
#include "face_points.h"
#include "traversal.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// All that rounding could decide otherwise on another rank, or on a periodic image.
    template <int dim>
    struct BasisChoice
    {
      Tensor<2, dim>                                        frame;
      bool                                                  is_flat = true;
      std::bitset<Monomials<dim>::first_of(highest_degree)> is_independent;
    };

    /// The place of the greatest of @p n sizes. Of nearly equal ones it is the first, so that equal
    /// faces get equal bases.
    template <typename Size>
    Index
    first_greatest(const Index n, const Size &size_of)
    {
      constexpr double margin = 1.001;
      Index            best   = 0;
      for (Index i = 1; i < n; ++i)
        best = size_of(i) > margin * size_of(best) ? i : best;
      return best;
    }

    /// Makes the basis of one face after another.
    template <int dim>
    class BasisMaker
    {
    public:
      BasisMaker(const Mesh<dim> &mesh, const unsigned int degree, const double flatness)
        : mesh(mesh)
        , degree(degree)
        , flatness(flatness)
      {
      }

      BasisChoice<dim>
      choose(const Index face)
      {
        BasisChoice<dim> choice;
        if (is_degenerate(mesh, face))
          return choice;
        move_to(face);
        choose_frame(face, choice);
        find_gram_matrix(choice);
        choose_monomials(choice);
        return choice;
      }

      /// Follows the @p given choice, or else its own.
      PolynomialFaceBasis<dim>
      make(const Index face, const BasisChoice<dim> *const given)
      {
        const BasisChoice<dim> choice = given != nullptr ? *given : choose(face);
        if (choice.is_independent.none())
          return {};
        if (given != nullptr)
          {
            move_to(face);
            find_gram_matrix(choice);
          }
        PolynomialFaceBasis<dim> basis{points.anchor, center, choice.frame, choice.is_flat, {}, {}};
        for (Index i = 0; i < gram.m(); ++i)
          if (choice.is_independent[i])
            basis.monomials.push_back(i);
        const Index n = basis.monomials.size();
        rest.reinit(n, n);
        inverse.reinit(n, n);
        for (Index i = 0; i < n; ++i)
          {
            inverse[i][i] = 1;
            for (Index j = 0; j < n; ++j)
              rest[i][j] = gram[basis.monomials[i]][basis.monomials[j]];
          }
        rest[0][0] = 1;
        AssertThrow(factorize(rest),
                    ExcFailure("The face at (",
                               points.anchor + center,
                               ") is too narrow for polynomials of this degree."));
        substitute_forward(rest, inverse);
        basis.combinations.reserve(n * (n + 1) / 2);
        for (Index i = 0; i < n; ++i)
          basis.combinations.insert(basis.combinations.end(), inverse[i], inverse[i] + i + 1);
        return basis;
      }

    private:
      void
      move_to(const Index face)
      {
        points.reinit(mesh, face, 2 * degree);
        points.get_shares(false, shares);
        center = {};
        for (Index q = 0; q < points.size(); ++q)
          center += shares[0][q] * points.offset(q);
      }

      /// The tangents of the largest facet, and last its normal.
      Tensor<2, dim>
      axes() const
      {
        Tensor<2, dim> result;
        const auto &[area, area_vector] = points.facets[first_greatest(
          points.facets.size(), [&](const Index k) { return std::abs(points.facets[k].first); })];
        const Tensor<1, dim> normal = result[dim - 1] = area_vector / area;
        if constexpr (dim == 2)
          result[0] = dealii::cross_product_2d(normal);
        else
          {
            const auto across = [&](const Index q) {
              return dealii::cross_product_3d(normal, points.offset(q) - center);
            };
            result[1] = across(first_greatest(
              points.size(), [&](const Index q) { return across(q).norm_square(); }));
            result[1] /= result[1].norm();
            result[0] = dealii::cross_product_3d(result[1], normal);
          }
        return result;
      }

      /// Orthonormalizes the coordinates along the axes, as functions on the face.
      void
      choose_frame(const Index face, BasisChoice<dim> &choice) const
      {
        const auto mean_product = [&](const Tensor<1, dim> &a, const Tensor<1, dim> &b) {
          double sum = 0;
          for (Index q = 0; q < points.size(); ++q)
            sum +=
              shares[0][q] * (a * (points.offset(q) - center)) * (b * (points.offset(q) - center));
          return sum;
        };
        // An extent below this is the rounding of the vertices.
        const double rounding = 1e-14 * (points.anchor.norm() + center.norm());
        double       area     = 0;
        for (const auto &facet : points.facets)
          area += std::abs(facet.first);
        const Tensor<2, dim> directions = axes();
        for (unsigned int d = 0; d < dim; ++d)
          {
            Tensor<1, dim> row = directions[d];
            for (unsigned int e = 0; e < d; ++e)
              row -= mean_product(row, choice.frame[e]) * choice.frame[e];
            const double extent = std::sqrt(mean_product(row, row)),
                         least  = d + 1 < dim ? 0 : flatness * smaller_volume(mesh, face) / area;
            if (extent > std::max(rounding, least))
              choice.frame[d] = row / extent;
          }
        choice.is_flat = choice.frame[dim - 1] == Tensor<1, dim>();
      }

      void
      find_gram_matrix(const BasisChoice<dim> &choice)
      {
        points.tabulate(choice.frame, center, 2 * degree, table);
        points.get_shares(choice.is_flat, shares);
        means.reinit(1, table.m());
        add_row_products(shares, table, means);
        const Index n = Monomials<dim>::count(degree);
        gram.reinit(n, n);
        for (Index i = 0; i < n; ++i)
          for (Index j = 0; j <= i; ++j)
            gram[i][j] = gram[j][i] = means[0][Monomials<dim>::product(i, j)];
      }

      /// Cholesky's method, with pivoting among the monomials of one degree.
      void
      choose_monomials(BasisChoice<dim> &choice)
      {
        // With less of its square left, a monomial follows from the others to four digits, and
        // would cost more digits than it adds.
        constexpr double least_share = 1e-9;
        rest                         = gram;
        for (unsigned int own_degree = 0; own_degree <= degree; ++own_degree)
          {
            const Index first = Monomials<dim>::first_of(own_degree);
            const auto  share = [&](const Index k) {
              const Index i = first + k;
              return gram[i][i] > 0 && !choice.is_independent[i] ?
                        std::max(rest[i][i] / gram[i][i], 0.) :
                        0;
            };
            while (true)
              {
                const Index k = first_greatest(Monomials<dim>::count(own_degree) - first, share),
                            pivot = first + k;
                if (share(k) < least_share)
                  break;
                choice.is_independent[pivot] = true;
                for (Index i = first; i < rest.m(); ++i)
                  if (!choice.is_independent[i])
                    add_multiple(
                      -rest[i][pivot] / rest[pivot][pivot], rest[pivot], rest.stride(), rest[i]);
              }
          }
      }

      const Mesh<dim> &mesh;

      /// That of the functions on the face.
      const unsigned int degree;
      const double       flatness;

      FacePoints<dim> points;
      Tensor<1, dim>  center;
      PaddedMatrix    shares, table, means, gram, rest, inverse;
    };
  } // namespace

  template <int dim>
  FacePolynomials<dim>::FacePolynomials(const Mesh<dim>   &mesh,
                                        const unsigned int degree,
                                        const double       flatness)
    : cell_degree(degree)
    , offsets{0}
  {
    AssertThrow(degree >= 2 && degree <= highest_degree,
                ExcInput("FacePolynomials need a degree from 2 to ", highest_degree, "."));
    AssertThrow(flatness >= 0, ExcInput("The flatness tolerance must not be negative."));
    // Of the two holders of a shared face, that of the cell which its normal leaves decides.
    const BasisMaker<dim>             prototype(mesh, degree - 1, flatness);
    BasisMaker<dim>                   maker = prototype;
    std::map<Index, BasisChoice<dim>> received;
    mesh.shared_faces().exchange([&](const Index face) { return maker.choose(face); },
                                 [&](const Index face, const BasisChoice<dim> &choice, int) {
                                   if (mesh.face_cells(face)[0] >= mesh.n_cells())
                                     received[face] = choice;
                                 });

    std::vector<PolynomialFaceBasis<dim>> list(mesh.n_faces());
    collectively(mesh.communicator(), [&] {
      for_each_range(mesh.n_faces(), [&](const Index begin, const Index end) {
        BasisMaker<dim> own = prototype;
        for (Index face = begin; face < end; ++face)
          {
            const auto found = received.find(face);
            list[face]       = own.make(face, found == received.end() ? nullptr : &found->second);
          }
      });
    });
    for (const PolynomialFaceBasis<dim> &basis : list)
      offsets.push_back(offsets.back() + basis.monomials.size());
    bases = std::make_shared<const std::vector<PolynomialFaceBasis<dim>>>(std::move(list));
  }

  template <int dim>
  std::vector<double>
  FacePolynomials<dim>::values(const Index face, const Point<dim> &point) const
  {
    const PolynomialFaceBasis<dim> &basis = (*this)[face];
    std::vector<double> monomials(Monomials<dim>::first_of(cell_degree)), result(n_modes(face));
    Monomials<dim>::evaluate(
      basis.frame * (point - basis.anchor - basis.center), monomials.size(), monomials.data());
    auto factor = basis.combinations.begin();
    for (Index i = 0; i < result.size(); ++i)
      for (Index j = 0; j <= i; ++j)
        result[i] += *factor++ * monomials[basis.monomials[j]];
    return result;
  }

  template class FacePolynomials<2>;
  template class FacePolynomials<3>;
} // namespace MFD
