#pragma once

#include <mfdeal/base/exceptions.h>
#include <mfdeal/numerics/solution.h>

#include <deal.II/grid/tria.h>
#include <deal.II/lac/vector.h>

namespace MFD
{
  /// Named results on the owned cells of the finest mesh, ready for write_vtu() or for
  /// dealii::DataOut.
  template <int dim>
  class CellOutput
  {
  public:
    /// One named array.
    struct Field
    {
      /// Its name in the file.
      std::string name;

      /// 1, or 3 for a vector.
      unsigned int n_components;

      /// Cell by cell.
      std::vector<double> values;
    };

    /// No results yet. The @p mesh must outlive this object.
    explicit CellOutput(const Mesh<dim> &mesh)
      : grid(&mesh)
    {
      if (mesh.is_agglomerated())
        add("agglomerate",
            [&](const Index c) { return double(mesh.global_index(mesh.parent(c))); });
    }

    /// Starts with u, grad_u, flux and, at the vertices, u_nodal if @p solution has it.
    CellOutput(const Mesh<dim> &mesh, const Solution<dim> &solution)
      : CellOutput(mesh)
    {
      add("u", [&](const Index c) {
        return solution.value({mesh, mesh.parent(c)}, mesh.finest().centroid(c));
      });
      add("grad_u", [&](const Index c) { return solution.gradients[mesh.parent(c)]; });
      add("flux", [&](const Index c) { return solution.fluxes[mesh.parent(c)]; });
      nodal = solution.vertex_values;
    }

    /// Adds the number or vector value_of(fine_cell). Throws if one is not finite.
    template <typename Function>
    void
    add(const std::string &name, const Function &value_of)
    {
      constexpr bool is_scalar = std::is_arithmetic_v<decltype(value_of(Index()))>;
      Field          field{name, is_scalar ? 1U : 3U, {}};
      for (Index c = 0; c < grid->finest().n_cells(); ++c)
        if constexpr (is_scalar)
          field.values.push_back(value_of(c));
        else
          for (unsigned int d = 0; d < 3; ++d)
            field.values.push_back(d < dim ? value_of(c)[d] : 0);
      for (const double value : field.values)
        AssertThrow(std::isfinite(value), ExcFailure("The result '", name, "' is not finite."));
      arrays.push_back(std::move(field));
    }

    /// Attaches the mesh's Triangulation and the cell results to @p data_out; a vector becomes
    /// name_x, name_y, name_z.
    template <typename DataOutType>
    void
    attach_to(DataOutType &data_out) const
    {
      AssertThrow(grid->triangulation() != nullptr,
                  ExcNotApplicable(
                    "DataOut needs a mesh that was made from a Triangulation: write VTU instead."));
      data_out.attach_triangulation(*grid->triangulation());
      dealii::Vector<double> column(grid->triangulation()->n_active_cells()); // DataOut copies it
      for (const Field &field : arrays)
        for (unsigned int d = 0; d < std::min<unsigned int>(field.n_components, dim); ++d)
          {
            for (Index c = 0; c < grid->finest().n_cells(); ++c)
              column[grid->finest().input_index(c)] = field.values[c * field.n_components + d];
            data_out.add_data_vector(column,
                                     field.n_components == 1 ? field.name :
                                                               field.name + '_' + "xyz"[d],
                                     DataOutType::type_cell_data);
          }
    }

    /// The mesh of the results.
    const Mesh<dim> &
    mesh() const
    {
      return *grid;
    }

    /// The cell results.
    const std::vector<Field> &
    fields() const
    {
      return arrays;
    }

    /// The values at the mesh's vertices, or none.
    const std::vector<double> &
    vertex_values() const
    {
      return nodal;
    }

  private:
    const Mesh<dim>    *grid;
    std::vector<Field>  arrays;
    std::vector<double> nodal;
  };
} // namespace MFD
