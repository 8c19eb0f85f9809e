#include <mfdeal/coupling/to_elements.h>

#include "element_space.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// The flux out of cell @p c through deal.II's @p face, refined or not.
    template <int dim, typename Face>
    double
    outflow_through(const Face                &face,
                    const Mesh<dim>           &mesh,
                    const Index                c,
                    const std::vector<double> &fluxes)
    {
      double sum = 0;
      for (unsigned int child = 0; face->has_children() && child < face->n_children(); ++child)
        sum += outflow_through(face->child(child), mesh, c, fluxes);
      if (face->has_children())
        return sum;
      const Index f = mesh_face(mesh, c, face);
      AssertThrow(f != invalid_index,
                  ExcNotApplicable("A face of cell ", mesh.global_index(c), " has no flux."));
      return mesh.face_sign(c, f) * fluxes[f];
    }

    /// Fills a vector of the lowest Raviart-Thomas element on quadrilaterals or hexahedra.
    template <int dim>
    class CubeFluxes
    {
    public:
      explicit CubeFluxes(ElementSpace<dim> &space)
        : space(space)
      {
      }

      /// The flux out of each face of the cell.
      using Outflows = std::array<double, 2 * dim>;
      using Iterator = typename ElementSpace<dim>::Iterator;

      void
      set(const Iterator &cell, const Outflows &outflows)
      {
        const Outflows units = unit_outflows(cell);
        for (unsigned int f = 0; f < 2 * dim; ++f)
          space.set(dofs[f], outflows[f] / units[f]);
      }

      /// Gives the fine faces of each coarse one equal fluxes, and keeps each cell's sum. It starts
      /// from the ghosted vector @p before.
      void
      conform(const typename ElementSpace<dim>::Values &before)
      {
        for (const Iterator &cell : space.cells)
          if (cell->level() > 0)
            {
              std::optional<Outflows> outflows;
              for (unsigned int f = 0; f < 2 * dim; ++f)
                if (!cell->at_boundary(f) && cell->neighbor_is_coarser(f))
                  {
                    if (!outflows)
                      outflows = get(cell, before);
                    share_among_siblings(cell, f, before, *outflows);
                  }
              if (outflows)
                set(cell, *outflows);
            }
      }

    private:
      /// Those of the shape functions. Sets #dofs.
      Outflows
      unit_outflows(const Iterator &cell)
      {
        const dealii::FEValues<dim> &values = all_values.reinit(cell);
        cell->get_dof_indices(dofs);
        Outflows units{};
        for (unsigned int f = 0; f < 2 * dim; ++f)
          for (const unsigned int q : values.quadrature_point_indices())
            units[f] +=
              values.JxW(q) * values[dealii::FEValuesExtractors::Vector(0)].divergence(f, q);
        return units;
      }

      Outflows
      get(const Iterator &cell, const typename ElementSpace<dim>::Values &vector)
      {
        Outflows outflows = unit_outflows(cell);
        for (unsigned int f = 0; f < 2 * dim; ++f)
          outflows[f] *= vector(dofs[f]);
        return outflows;
      }

      /// The siblings on the coarse face @p f are a pair or a ring of four. Each sends what it had
      /// above their mean to the others, by the least flows that do so.
      void
      share_among_siblings(const Iterator                           &cell,
                           const unsigned int                        f,
                           const typename ElementSpace<dim>::Values &before,
                           Outflows                                 &outflows)
      {
        const auto parent = cell->parent();
        AssertThrow(
          parent->n_children() == 1U << unsigned(dim),
          ExcNotApplicable("interpolate_flux() needs cells that are refined isotropically."));
        unsigned int own = 0; // its bits are the place along each axis
        while (parent->child(own)->index() != cell->index())
          ++own;
        constexpr unsigned int            n    = 1U << unsigned(dim - 1);
        const std::array<unsigned int, 2> axes = {(f / 2 + 1) % dim, (f / 2 + 2) % dim};
        std::array<double, n>             given;
        for (unsigned int k = 0; k < n; ++k)
          given[k] =
            get(parent->child(own ^ ((k & 1U) << axes[0]) ^ ((k >> 1U) << axes[1])), before)[f];
        const double mean = std::accumulate(given.begin(), given.end(), 0.) / n;
        outflows[f] += mean - given[0];
        for (unsigned int t = 0; t + 1 < dim; ++t)
          outflows[2 * axes[t] + 1 - (own >> axes[t] & 1U)] +=
            (given[0] - given[t + 1]) / 2 - (given[0] + given[n - 1] - 2 * mean) / 4;
      }

      ElementSpace<dim>    &space;
      AnyCellValues<dim>    all_values{dealii::update_gradients};
      std::vector<DoFIndex> dofs = std::vector<DoFIndex>(2 * dim);
    };

    template <int dim>
    void
    set_on_cubes(const Mesh<dim> &mesh, const std::vector<double> &fluxes, ElementSpace<dim> &space)
    {
      CubeFluxes<dim> cubes(space);
      collectively(space.communicator, [&] {
        for (Index c = 0; c < mesh.n_cells(); ++c)
          {
            typename CubeFluxes<dim>::Outflows outflows;
            for (unsigned int f = 0; f < 2 * dim; ++f)
              outflows[f] = outflow_through(space.cells[c]->face(f), mesh, c, fluxes);
            cubes.set(space.cells[c], outflows);
          }
      });
      if (!has_hanging_nodes(*mesh.triangulation()))
        return;
      const auto before = space.with_ghosts();
      collectively(space.communicator, [&] { cubes.conform(before); });
    }

    /// The function with a unit flux out of the face opposite a vertex is (x - vertex) / (dim |P|).
    template <int dim>
    void
    set_on_simplex(const Mesh<dim>           &mesh,
                   const Index                c,
                   const std::vector<double> &fluxes,
                   ElementSpace<dim>         &space)
    {
      AssertThrow(mesh.cell_vertices(c).size() == dim + 1,
                  ExcNotApplicable("interpolate_flux() takes no hanging nodes on simplices."));
      const auto           &cell    = space.cells[c];
      const auto           &element = cell->get_fe();
      std::vector<DoFIndex> dofs(element.n_dofs_per_cell());
      cell->get_dof_indices(dofs);
      for (unsigned int i = 0; i < dofs.size(); ++i)
        {
          const Point<dim> x = linear_mapping<dim>(cell->reference_cell())
                                 .transform_unit_to_real_cell(cell, element.unit_support_point(i));
          Tensor<1, dim> flux;
          for (const Index f : mesh.cell_faces(c))
            for (const Index v : mesh.cell_vertices(c))
              if (!contains(mesh.face_vertices(f), v))
                flux += mesh.face_sign(c, f) * fluxes[f] / (dim * mesh.measure(c)) *
                        (x - mesh.vertices()[v]);
          space.set(dofs[i], flux[element.system_to_component_index(i).first]);
        }
    }
  } // namespace

  template <int dim>
  dealii::TrilinosWrappers::MPI::Vector
  interpolate_flux(const Mesh<dim>               &mesh,
                   const Solution<dim>           &solution,
                   const dealii::DoFHandler<dim> &dof_handler)
  {
    if (solution.fine)
      return interpolate_flux(mesh.finest(), *solution.fine, dof_handler);
    ElementSpace<dim> space(mesh, dof_handler, "interpolate_flux()");
    check_solution(mesh, solution);
    AssertThrow(
      !mesh.is_agglomerated(),
      ExcNotApplicable("interpolate_flux() takes no agglomerates with the mean of their rock, "
                       "whose inner faces have no flux: use AgglomerateRock::multiscale."));
    AssertThrow(
      on_any_rank(!solution.face_fluxes.empty(), mesh.communicator()),
      ExcNotApplicable("interpolate_flux() needs the conservative fluxes of the mixed method."));
    const auto &element  = dof_handler.get_fe();
    const bool  on_cubes = element.reference_cell().is_hyper_cube();
    const bool  fits     = on_cubes ?
                             element.n_dofs_per_cell() == 2 * dim && element.max_dofs_per_face() == 1 &&
                          element.conforms(dealii::FiniteElementData<dim>::Hdiv) :
                             element.reference_cell().is_simplex() && element.degree > 0 &&
                          element.max_dofs_per_face() == 0 && element.has_support_points();
    AssertThrow(fits && element.n_components() == dim &&
                  dof_handler.get_fe_collection().size() == 1,
                ExcNotApplicable("interpolate_flux() needs FE_RaviartThomas(0) on all cells, or on "
                                 "simplices FESystem(FE_SimplexDGP(1), dim), and not ",
                                 element.get_name(),
                                 "."));
    if (on_cubes)
      set_on_cubes(mesh, solution.face_fluxes, space);
    else
      collectively(space.communicator, [&] {
        for (Index c = 0; c < mesh.n_cells(); ++c)
          set_on_simplex(mesh, c, solution.face_fluxes, space);
      });
    return space.with_ghosts();
  }

#define INSTANTIATE(dim)                                           \
  template dealii::TrilinosWrappers::MPI::Vector interpolate_flux( \
    const Mesh<dim> &, const Solution<dim> &, const dealii::DoFHandler<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
