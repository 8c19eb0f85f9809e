#pragma once

#include <boost/container/small_vector.hpp>
#include <boost/container/static_vector.hpp>

#include "cli/console.h"
#include "cli/setup/domain.h"
#include "expression.h"
#include "io/text.h"

// Coefficients and ids from the text of options. assemble(components) makes one value of a
// coefficient.
namespace MFD::CLI
{
  using internal::collectively, internal::concatenate, internal::contains, internal::excerpt,
    internal::join, internal::trimmed;

  inline constexpr std::size_t most_components = 9;

  /// The coefficient whose components are the formulas in @p text; assemble(components) makes a T
  /// of them.
  template <int dim, typename T, typename Assemble>
  Coefficient<dim, T>
  from_formulas(const std::string            &text,
                const std::string            &option,
                const Assemble               &assemble,
                const std::optional<Section> &section)
  {
    std::vector<Expression> formulas;
    for (const std::string &part : split(text, ';'))
      formulas.emplace_back(part, option, section);
    AssertThrow(formulas.size() <= most_components,
                ExcInput("--", option, " has too many components: ", formulas.size(), "."));
    const auto evaluate = [=](const Point<dim> &point) -> T {
      boost::container::static_vector<double, most_components> components;
      for (const Expression &formula : formulas)
        components.push_back(formula(point));
      return assemble(ArrayView<const double>(components.data(), components.size()));
    };
    if (std::all_of(formulas.begin(), formulas.end(), [](const Expression &formula) {
          return formula.constant;
        }))
      return evaluate({});
    assemble(std::vector<double>(formulas.size(), 1.)); // checks their number before the solve
    return evaluate;
  }

  template <int dim, typename T, typename Assemble>
  Coefficient<dim, T>
  from_array(const CellArray &array, const Assemble &assemble)
  {
    std::vector<T> values;
    collectively(MPI_COMM_WORLD, [&] {
      for (std::size_t i = 0; i < array.values.size(); i += array.n_components)
        values.push_back(assemble(ArrayView<const double>(&array.values[i], array.n_components)));
    });
    return Coefficient<dim, T>::by_cell(values);
  }

  inline double
  to_scalar(const ArrayView<const double> &components)
  {
    AssertThrow(components.size() == 1,
                ExcInput("A scalar datum needs one component, not ", components.size(), "."));
    return components[0];
  }

  /// Those that a @p formula uses.
  template <int dim>
  std::vector<CellArray>
  arrays_of(const Expression &formula, const Domain<dim> &domain)
  {
    std::vector<CellArray> arrays;
    for (const std::string &name : formula.arrays)
      {
        arrays.push_back(domain.array(name));
        AssertThrow(arrays.back().n_components == 1,
                    ExcInput("The array ",
                             excerpt(name),
                             " has ",
                             arrays.back().n_components,
                             " components, but a formula needs one."));
      }
    return arrays;
  }

  /// The coefficient whose components are the formulas in @p text, which may use u and cell arrays.
  template <int dim, typename T, typename Assemble>
  Coefficient<dim, T>
  from_formulas_in_u(const std::string &text,
                     const std::string &option,
                     const Domain<dim> &domain,
                     const Assemble    &assemble)
  {
    const auto formulas =
      std::make_shared<std::vector<std::pair<Expression, std::vector<CellArray>>>>();
    for (const std::string &part : split(text, ';'))
      {
        const Expression formula(part, option, domain.source.file.section, true, "u");
        formulas->emplace_back(formula, arrays_of(formula, domain));
      }
    AssertThrow(formulas->size() <= most_components,
                ExcInput("--", option, " has too many components: ", formulas->size(), "."));
    assemble(std::vector<double>(formulas->size(), 1.)); // checks their number before the solve
    return [formulas,
            assemble](const CellAccessor<dim> &cell, const Point<dim> &point, const double u) -> T {
      boost::container::static_vector<double, most_components> components;
      for (const auto &[formula, arrays] : *formulas)
        {
          boost::container::small_vector<double, most_components> values;
          for (const CellArray &array : arrays)
            values.push_back(array.values[cell.mesh().input_index(cell.index())]);
          values.push_back(u);
          components.push_back(
            formula(point, ArrayView<const double>(values.data(), values.size())));
        }
      return assemble(ArrayView<const double>(components.data(), components.size()));
    };
  }

  /// The mean of a @p formula on each fine cell, by input index.
  template <int dim>
  std::vector<double>
  cell_means(const Expression &formula, const Domain<dim> &domain)
  {
    const std::vector<CellArray> arrays = arrays_of(formula, domain);
    const Mesh<dim>             &fine   = domain.mesh().finest();
    std::vector<double>          means(fine.n_input_indices()), values(arrays.size());
    const ScalarCoefficient<dim> in_cell(
      [&](const Point<dim> &point) { return formula(point, values); });
    collectively(MPI_COMM_WORLD, [&] {
      CellQuadrature<dim> quadrature;
      for (const auto &cell : fine.active_cell_iterators())
        {
          const Index row = fine.input_index(cell.index());
          for (std::size_t i = 0; i < arrays.size(); ++i)
            values[i] = arrays[i].values[row];
          means[row] = formula.varies_in_space ? in_cell.average(cell, quadrature) :
                                                 formula(cell.centroid(), values);
        }
    });
    return means;
  }

  /// The array whose components are those in @p text: each an @ARRAY, or the cell means of a
  /// formula.
  template <int dim>
  CellArray
  gather_components(const std::string &text, const std::string &option, const Domain<dim> &domain)
  {
    const MeshFile &file = domain.source.file;
    // In a formula, a name has only letters, digits and underscores.
    const auto is_name = [&](const std::string &part) {
      return !part.empty() && part[0] == '@' &&
             (file.arrays.count(part.substr(1)) > 0 ||
              part.find_first_of("+-*/^(<>=?;") == std::string::npos);
    };
    if (is_name(text))
      return domain.array(text.substr(1));
    const std::vector<std::string> parts = split(text, ';');
    CellArray                      result{Index(parts.size()),
                     std::vector<double>(parts.size() * domain.mesh().finest().n_input_indices())};
    for (Index i = 0; i < parts.size(); ++i)
      {
        const std::string part(trimmed(parts[i]));
        const CellArray   component =
          is_name(part) ?
              domain.array(part.substr(1)) :
              CellArray{1, cell_means(Expression(part, option, file.section, true), domain)};
        AssertThrow(
          component.n_components == 1,
          ExcInput("A scalar datum needs one component, not ", component.n_components, "."));
        for (std::size_t row = 0; row < component.values.size(); ++row)
          result.values[row * parts.size() + i] = component.values[row];
      }
    return result;
  }

  /// Sets @p coefficient from the @p option, if that is given.
  template <int dim, typename T, typename Assemble>
  void
  read_coefficient(const Options       &options,
                   const std::string   &option,
                   const Domain<dim>   &domain,
                   const Assemble      &assemble,
                   Coefficient<dim, T> &coefficient)
  {
    const std::string text = options.text(option);
    if ((option == "diffusion" || option == "source") && uses_u(text) &&
        domain.source.file.arrays.count(text.substr(1)) == 0)
      coefficient = from_formulas_in_u<dim, T>(text, option, domain, assemble);
    else if (!text.empty())
      coefficient = contains(text, '@') ?
                      from_array<dim, T>(gather_components(text, option, domain), assemble) :
                      from_formulas<dim, T>(text, option, assemble, domain.source.file.section);
  }

  /// Splits "ID=REST" at an equals sign that is no comparison. The id is empty if there is none.
  inline std::pair<std::string, std::string>
  split_id(const std::string &text)
  {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos || equals == 0 || text[equals + 1] == '=' ||
        contains(std::string("<>!"), text[equals - 1]))
      return {"", text};
    return {std::string(trimmed(text.substr(0, equals))), text.substr(equals + 1)};
  }

  /// The numbers that @p id stands for among the @p names of the known numbers. Several may have
  /// one name.
  inline std::vector<unsigned int>
  resolve(const std::string                         &id,
          const std::map<unsigned int, std::string> &names,
          const char                                *kind,
          const std::string                         &mesh_name)
  {
    std::vector<std::string>  known;
    std::vector<unsigned int> named;
    for (const auto &[number, name] : names)
      if (name == id && !id.empty())
        named.push_back(number);
    if (!named.empty())
      return named;
    for (const auto &[number, name] : names)
      {
        if (std::to_string(number) == id)
          return {number};
        known.push_back(name.empty() ? std::to_string(number) :
                                       concatenate(number, " (", name, ")"));
      }
    throw ExcInput(
      mesh_name, ": the mesh has no ", kind, " ", excerpt(id), ". Known: ", join(known), ".");
  }

} // namespace MFD::CLI
