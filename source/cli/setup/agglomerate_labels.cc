#include "agglomerate_labels.h"

#include <mfdeal/grid/agglomeration.h>

#include "base/communication.h"
#include "io/text.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    std::vector<Index>
    labels_from(const CellArray &array, const std::string &name, MPI_Comm communicator)
    {
      AssertThrow(array.n_components == 1,
                  ExcInput("--agglomerate needs an array with one component, but '",
                           name,
                           "' has ",
                           array.n_components,
                           "."));
      std::vector<Index>      labels;
      std::map<double, Index> numbers;
      collectively(communicator, [&] {
        for (const double label : array.values)
          {
            AssertThrow(
              label == std::floor(label),
              ExcInput("--agglomerate needs whole numbers, but '", name, "' holds ", label, "."));
            labels.push_back(numbers.emplace(label, numbers.size()).first->second);
          }
      });
      return labels;
    }

    /// The @p recipe names a method and the number of agglomerates on the first mesh of a series,
    /// of which this is the given @p level.
    template <int dim>
    std::vector<Index>
    labels_by_recipe(const std::string &recipe, const unsigned int level, const Mesh<dim> &fine)
    {
      const std::vector<std::string> parts = split(recipe, ':');
      AssertThrow(
        parts.size() == 2 && (parts[0] == "metis" || parts[0] == "rtree"),
        ExcInput("--agglomerate needs metis:N, rtree:N or @ARRAY, not ", excerpt(recipe), "."));
      const double total = std::ldexp(parse_count(parts[1], "--agglomerate"), int(dim * level));
      AssertThrow(total > 0, ExcInput("--agglomerate needs at least one agglomerate."));
      const auto n =
        Index(std::clamp<double>(std::round(total * fine.n_cells() / double(fine.n_global_cells())),
                                 1,
                                 std::numeric_limits<int>::max()));
      return parts[0] == "metis" ? Agglomeration::metis(fine, n) : Agglomeration::rtree(fine, n);
    }
  } // namespace

  template <int dim>
  std::vector<Index>
  agglomerate_labels(const Options &options, const Domain<dim> &domain, const Mesh<dim> &fine)
  {
    const std::string        text = options.text("agglomerate");
    const std::vector<Index> labels =
      text.size() > 1 && text[0] == '@' ?
        labels_from(domain.array(text.substr(1)), text.substr(1), fine.communicator()) :
        labels_by_recipe(text, domain.source.level, fine);
    return options.has("within-materials") ? Agglomeration::within_materials(fine, labels) : labels;
  }

  template std::vector<Index>
  agglomerate_labels(const Options &, const Domain<2> &, const Mesh<2> &);
  template std::vector<Index>
  agglomerate_labels(const Options &, const Domain<3> &, const Mesh<3> &);
} // namespace MFD::CLI
