#pragma once

#include <mfdeal/base/exceptions.h>
#include <mfdeal/numerics/solution.h>

#include <deal.II/grid/tria.h>
#include <deal.II/lac/vector.h>

namespace MFD
{
  struct FlightTimes;

  namespace internal
  {
    /// The array with Solution::polynomials, which is no field to look at.
    inline constexpr const char *polynomial_array = "u_polynomial";
  } // namespace internal

  /**
   * Named results on the owned cells of the finest mesh, ready for write_vtu() or for
   * dealii::DataOut. The constructors and add() are collective, so that all ranks throw alike.
   *
   *     MFD::CellOutput<3> output(mesh, solution);
   *     output.add("volume", [&](const MFD::Index cell) { return mesh.measure(cell); });
   *     MFD::write_vtu(output, "u.vtu");
   *
   * DataOut shows these as constants. interpolate_solution() and interpolate_flux() give it the
   * fields themselves.
   */
  template <int dim>
  class CellOutput
  {
  public:
    /// One named array.
    struct Field
    {
      /// Its name in the file.
      std::string name;

      /// 1, 3 for a vector, or what add_field() got.
      unsigned int n_components;

      /// Cell by cell.
      std::vector<double> values;
    };

    /// No results yet. Using them throws once the @p mesh has ended or changed.
    explicit CellOutput(const Mesh<dim> &mesh);

    /// Starts with u, grad_u, flux and, at the vertices, u_nodal if @p solution has it. If some
    /// cells took no part, status is the number of their CellStatus. Polynomials add u_polynomial,
    /// and their means at the vertices. A time step adds the records that read_solution() needs.
    CellOutput(const Mesh<dim> &mesh, const Solution<dim> &solution);

    /// Adds the number or vector value_of(fine_cell). Throws if one is not finite.
    template <typename Function>
    void
    add(const std::string &name, const Function &value_of)
    {
      constexpr bool is_scalar = std::is_arithmetic_v<decltype(value_of(Index()))>;
      add_field(name, is_scalar ? 1 : 3, [&](const Index c, double *components) {
        const auto value = value_of(c);
        if constexpr (is_scalar)
          components[0] = value;
        else
          for (unsigned int d = 0; d < dim; ++d)
            components[d] = value[d];
      });
    }

    /// Adds an array with any number of components: evaluate(fine_cell, components) fills them.
    void
    add_field(const std::string                          &name,
              unsigned int                                n_components,
              const std::function<void(Index, double *)> &evaluate);

    /// Adds time_of_flight, time_to_outflow, and the numbers of the main inlet and outlet. A
    /// stagnant cell gets -1 in all four.
    void
    add_flight_times(const FlightTimes &times);

    /// Adds @p values that belong to no cell. write_vtu() keeps those of rank 0, and
    /// MeshFile::records has them.
    void
    add_record(const std::string &name, std::vector<double> values)
    {
      numbers[name] = std::move(values);
    }

    /// Those, by name.
    const std::map<std::string, std::vector<double>> &
    records() const
    {
      return numbers;
    }

    /// Attaches the mesh's Triangulation and the cell results to @p data_out; a vector becomes
    /// name_x, name_y, name_z.
    template <typename DataOutType>
    void
    attach_to(DataOutType &data_out) const
    {
      const Mesh<dim> &fine          = mesh().finest();
      const auto      &triangulation = fine.unchanged_triangulation("DataOut, unlike write_vtu(),");
      data_out.attach_triangulation(triangulation);
      dealii::Vector<double> column(triangulation.n_active_cells()); // DataOut copies it
      for (const Field &field : arrays)
        for (unsigned int d = 0; d < std::min<unsigned int>(field.n_components, dim) &&
                                 field.name != internal::polynomial_array;
             ++d)
          {
            for (Index c = 0; c < fine.n_cells(); ++c)
              column[fine.input_index(c)] = field.values[c * field.n_components + d];
            data_out.add_data_vector(column,
                                     field.n_components == 1 ? field.name :
                                                               field.name + '_' + "xyz"[d],
                                     DataOutType::type_cell_data);
          }
    }

    /// The mesh of the results.
    const Mesh<dim> &
    mesh() const;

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
    internal::Observer<Mesh<dim>> grid;
    std::uint64_t                 mesh_fingerprint;
    std::vector<Field>            arrays;
    std::vector<double>           nodal;

    std::map<std::string, std::vector<double>> numbers;
  };
} // namespace MFD
