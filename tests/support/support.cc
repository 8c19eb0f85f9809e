#define BOOST_TEST_MODULE mfdeal
#include "support.h"

#include <mfdeal/base/serial_run.h>
#include <mfdeal/grid/triangulation.h>

#include <deal.II/base/mpi.h>

#include <filesystem>
#include <fstream>

namespace Testing
{
  namespace
  {
    struct Isolation
    {
      Isolation()
      {
        isolate_serial_run();
      }
    };

    struct Mpi : Isolation
    {
      int    argc = 1;
      char **argv = boost::unit_test::framework::master_test_suite().argv;
      dealii::Utilities::MPI::MPI_InitFinalize session{argc, argv, 2};
    };
    BOOST_TEST_GLOBAL_FIXTURE(Mpi);
  } // namespace

  template <int dim>
  CellList<dim>
  make_cells(const std::string &family,
             const unsigned int n,
             const double       distortion,
             const unsigned int seed)
  {
    Generators::Counts<dim> counts;
    counts.fill(n);
    CellList<dim> cells;
    if (family == "voronoi")
      cells = Generators::voronoi<dim>(counts, Generators::unit_extent<dim>(), seed);
    else
      {
        dealii::Triangulation<dim> triangulation;
        if (family == "simplices")
          Generators::simplices(triangulation, counts);
        else if (family == "kershaw")
          Generators::kershaw(triangulation, counts);
        else
          Generators::box(triangulation, counts);
        if (family == "checkerboard")
          Generators::refine_checkerboard(triangulation, counts);
        cells = to_cell_list(triangulation);
      }
    Generators::distort(cells, distortion, seed);
    return cells;
  }

  std::vector<std::string>
  families()
  {
    std::vector<std::string> names = {"box", "simplices", "checkerboard", "kershaw"};
    if (optional_features()["Voro++"])
      names.emplace_back("voronoi");
    return names;
  }

  template <int dim>
  std::vector<Mesh<dim>>
  random_meshes(const unsigned int seed)
  {
    std::vector<Mesh<dim>> meshes;
    for (const std::string &family : families())
      meshes.emplace_back(make_cells<dim>(family,
                                          family == "kershaw" ? 4 : 3,
                                          family == "simplices" || family == "kershaw" ? 0.1 : 0.3,
                                          seed));
    const auto fine = std::make_shared<const Mesh<dim>>(make_cells<dim>("box", 6, 0.2, seed));
    meshes.emplace_back(fine, Agglomeration::metis(*fine, 9));
    return meshes;
  }

  double
  distance(const std::vector<double> &a, const std::vector<double> &b)
  {
    BOOST_REQUIRE_EQUAL(a.size(), b.size());
    double difference = 0, size = 0;
    for (std::size_t i = 0; i < a.size(); ++i)
      {
        if (!std::isfinite(a[i] - b[i]))
          return HUGE_VAL; // std::max would drop a NaN
        difference = std::max(std::abs(a[i] - b[i]), difference);
        size       = std::max(size, std::abs(b[i]));
      }
    return difference / size;
  }

  std::function<bool(const std::exception &)>
  says(const std::string &text)
  {
    return [text](const std::exception &error) {
      BOOST_TEST_INFO("message: " << error.what());
      return std::string(error.what()).find(text) != std::string::npos;
    };
  }

  Folder::Folder()
    : path(std::filesystem::temp_directory_path() / "mfdeal-test-XXXXXX")
  {
    BOOST_REQUIRE(mkdtemp(path.data()) != nullptr);
  }

  Folder::~Folder()
  {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::string
  Folder::write(const std::string &name, const std::string &content) const
  {
    std::ofstream(*this / name, std::ios::binary) << content;
    return *this / name;
  }

  boost::unit_test::precondition
  needs(const std::string &feature)
  {
    return boost::unit_test::precondition(
      [feature](boost::unit_test::test_unit_id) { return optional_features().at(feature); });
  }

  template CellList<2>
  make_cells(const std::string &, unsigned int, double, unsigned int);
  template CellList<3>
  make_cells(const std::string &, unsigned int, double, unsigned int);
  template std::vector<Mesh<2>>
  random_meshes(unsigned int);
  template std::vector<Mesh<3>>
  random_meshes(unsigned int);
} // namespace Testing
