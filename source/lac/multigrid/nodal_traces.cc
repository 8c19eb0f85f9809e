#include "nodal_traces.h"

#include <mfdeal/local/quadrature.h>

#include "base/monomials.h"
#include "dofs/local_dofs.h"
#include "grid/face_points.h"

namespace MFD::internal
{
  namespace
  {
    /// Entry (k, v) is mode k of the function that is 1 at the vertex v of a face.
    template <int dim>
    class VertexTraces
    {
    public:
      explicit VertexTraces(const DoFHandler<dim> &faces)
        : faces(faces)
        , quadrature(faces.has_face_modes() ? FaceQuadrature<dim>() :
                                              FaceQuadrature<dim>(Exactness{rule_degree}))
      {
      }

      const PaddedMatrix &
      of(const Index face)
      {
        const Index n_vertices = faces.mesh().face_vertices(face).size(),
                    n_points   = quadrature.reinit(faces.mesh(), face).size();
        if (faces.has_face_modes())
          {
            traces.reinit(faces.n_dofs_on(face), n_vertices);
            for (Index v = 0; v < n_vertices; ++v)
              {
                Tensor<1, dim> integral;
                for (Index q = 0; q < n_points; ++q)
                  integral +=
                    quadrature.weight(q) * quadrature.shape_value(v, q) * quadrature.normal(q);
                for (Index k = 0; k < traces.m(); ++k)
                  traces[k][v] = faces.face_modes()[face][k].dual * integral;
              }
            return traces;
          }
        // The linear functions on a face are enough to keep those in space.
        const PolynomialFaceBasis<dim> &basis = faces.face_polynomials()[face];
        points.reinit(faces.mesh(), face, rule_degree);
        points.evaluate(basis);
        traces.reinit(std::count_if(basis.monomials.begin(),
                                    basis.monomials.end(),
                                    [](const Index i) { return i < Monomials<dim>::count(1); }),
                      n_vertices);
        for (Index k = 0; k < traces.m(); ++k)
          for (Index q = 0; q < n_points; ++q)
            for (Index v = 0; v < n_vertices; ++v)
              traces[k][v] += points.duals[k][q] * quadrature.shape_value(v, q);
        return traces;
      }

    private:
      static constexpr unsigned int rule_degree = 2;

      const DoFHandler<dim> &faces;
      FaceQuadrature<dim>    quadrature;
      FacePoints<dim>        points;
      PaddedMatrix           traces;
    };
  } // namespace

  template <int dim>
  Prolongation
  nodal_traces(const DoFHandler<dim> &nodes, const DoFHandler<dim> &faces, const SparseRows &matrix)
  {
    const Mesh<dim>   &mesh = faces.mesh();
    std::vector<Index> face_of_row(matrix.n_rows, invalid_index);
    for (Index f = 0; f < mesh.n_faces(); ++f)
      if (faces.n_dofs_on(f) > 0 && int(local_dof(faces, f)) < matrix.n_rows)
        face_of_row[local_dof(faces, f)] = f;

    Lists<Prolongation::Weight> rows;
    VertexTraces<dim>           traces(faces);
    for (const Index f : face_of_row)
      if (f != invalid_index)
        {
          const auto          vertices = mesh.face_vertices(f);
          const PaddedMatrix &weights  = traces.of(f);
          for (Index k = 0; k < faces.n_dofs_on(f); ++k)
            {
              if (k < weights.m() && !matrix.is_isolated(rows.size()))
                for (Index v = 0; v < vertices.size(); ++v)
                  rows.entries.push_back(
                    {int(local_dof(nodes, vertices[v])), float(weights[k][v])});
              rows.close_list();
            }
        }
    return {nodes.partitioner(), std::move(rows)};
  }

  template Prolongation
  nodal_traces(const DoFHandler<2> &, const DoFHandler<2> &, const SparseRows &);
  template Prolongation
  nodal_traces(const DoFHandler<3> &, const DoFHandler<3> &, const SparseRows &);
} // namespace MFD::internal
