#pragma once

#include <mfdeal/grid/agglomeration.h>
#include <mfdeal/grid/distribution.h>
#include <mfdeal/grid/generators.h>
#include <mfdeal/io/mesh_file.h>
#include <mfdeal/solve.h>

#include <boost/test/unit_test.hpp>

#include <random>

/// Meshes, data and checks that the tests share.
namespace Testing
{
  using namespace MFD;

  using Dimensions = std::tuple<std::integral_constant<int, 2>, std::integral_constant<int, 3>>;

  inline constexpr std::array<Method, 2> mimetic_methods = {Method::nodal, Method::mixed};

  /// The cells of a generated mesh with @p n cells along each axis; the family is named as for
  /// --generate.
  template <int dim>
  CellList<dim>
  make_cells(const std::string &family,
             unsigned int       n,
             double             distortion = 0,
             unsigned int       seed       = 1);

  /// The families that this build can make.
  std::vector<std::string>
  families();

  /// The agglomerates of @p fine with the label label_of(centroid).
  template <int dim, typename Labels>
  Mesh<dim>
  agglomerate(Mesh<dim> fine, const Labels &label_of)
  {
    std::vector<Index> labels;
    for (const auto &cell : fine.active_cell_iterators())
      labels.push_back(label_of(cell->centroid()));
    return {std::make_shared<const Mesh<dim>>(std::move(fine)), labels};
  }

  /// Small random meshes of all families, with warped faces and non-convex cells; the last is
  /// agglomerated.
  template <int dim>
  std::vector<Mesh<dim>>
  random_meshes(unsigned int seed);

  /// This rank's part of a mesh that all ranks hold.
  template <int dim>
  Mesh<dim>
  spread_out(const Mesh<dim> &whole)
  {
    return Mesh<dim>(scatter(&whole, MPI_COMM_WORLD), MPI_COMM_WORLD);
  }

  /// A random tensor with eigenvalues between 0.1 and about 3.
  template <int dim>
  SymmetricTensor<2, dim>
  random_tensor(std::mt19937 &generator)
  {
    Tensor<2, dim> root;
    for (unsigned int i = 0; i < dim * dim; ++i)
      root[i / dim][i % dim] = std::uniform_real_distribution(-1., 1.)(generator);
    return dealii::symmetrize(root * dealii::transpose(root)) +
           0.1 * dealii::unit_symmetric_tensor<dim>();
  }

  template <int dim>
  Settings<dim>
  tight(const std::string &stabilization = "default")
  {
    Settings<dim> settings;
    settings.solver.tolerance = 1e-13;
    settings.stabilization    = make_stabilization<dim>(stabilization);
    return settings;
  }

  template <int dim>
  Errors
  errors_of(const Mesh<dim>     &mesh,
            const Problem<dim>  &problem,
            const Method         method,
            const Settings<dim> &settings = tight<dim>())
  {
    return compute_errors(
      mesh, solve(mesh, problem, method, settings), *problem.exact, problem.diffusion);
  }

  inline double
  worst(const Errors &errors)
  {
    return std::isnan(errors.centroid_gradient) ?
             HUGE_VAL :
             std::max(errors.centroid_value, errors.centroid_gradient);
  }

  /// The largest difference between entries of @p a and @p b, relative to the largest of @p b;
  /// infinite if one is not finite.
  double
  distance(const std::vector<double> &a, const std::vector<double> &b);

  /// A predicate for BOOST_CHECK_EXCEPTION: the message holds @p text.
  std::function<bool(const std::exception &)>
  says(const std::string &text);

  /// A new folder, removed with all in it at the end of its scope.
  class Folder
  {
  public:
    Folder();
    Folder(const Folder &) = delete;
    ~Folder();

    std::string
    operator/(const std::string &name) const
    {
      return path + '/' + name;
    }

    /// Writes a file, and returns its path.
    std::string
    write(const std::string &name, const std::string &content) const;

    std::string path;
  };

  /// A decorator that skips a test if this build lacks the optional @p feature.
  boost::unit_test::precondition
  needs(const std::string &feature);
} // namespace Testing
