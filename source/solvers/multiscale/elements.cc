#include "elements.h"

#include "base/disjoint_sets.h"

namespace MFD::internal
{
  namespace
  {
    /// Labels the cells of each agglomerate that conducting faces join, and its inactive cells
    /// that touch. A cell that @p is_apart stays alone.
    template <int dim>
    std::vector<Index>
    joined_cells(const Mesh<dim>         &mesh,
                 const CellData<dim>     &data,
                 const FineCells<dim>    &cells,
                 const std::vector<char> &is_apart)
    {
      // An element's inner product loses the digits of the contrast between its sands and what
      // joins them. This leaves half of them.
      constexpr double    weakest_link = 1e-8;
      const Mesh<dim>    &fine         = mesh.finest();
      std::vector<double> best(fine.n_cells());
      for (Index c = 0; c < fine.n_cells(); ++c)
        for (const Index f : fine.cell_faces(c))
          best[c] = std::max(best[c], cells.conductances[f]);
      DisjointSets sets(fine.n_cells());
      for (Index f = 0; f < fine.n_faces(); ++f)
        if (const auto [a, b] = fine.face_cells(f);
            std::max(a, b) < fine.n_cells() && mesh.parent(a) == mesh.parent(b) && !is_apart[a] &&
            !is_apart[b] &&
            (cells.conductances[f] > weakest_link * std::max(best[a], best[b]) ||
             (!data.seals.is_active(a) && !data.seals.is_active(b) && !is_degenerate(fine, f))))
          sets.join(a, b);
      return sets.labels();
    }
  } // namespace

  template <int dim>
  std::unique_ptr<const Mesh<dim>>
  split_into_elements(const Mesh<dim> &mesh, const CellData<dim> &data, const FineCells<dim> &cells)
  {
    const Mesh<dim>   &fine = mesh.finest();
    std::vector<char>  is_apart(fine.n_cells());
    std::vector<Index> labels = joined_cells(mesh, data, cells, is_apart);

    // An element that is sealed all round would have no unknown, so its last cell becomes another.
    std::vector<char>  is_open(count_labels(labels));
    std::vector<Index> last(is_open.size());
    for (Index c = 0; c < fine.n_cells(); ++c)
      {
        last[labels[c]] = c;
        for (const Index f : fine.cell_faces(c))
          if (const Index other = fine.neighbor(c, f);
              cells.conductances[f] > 0 && (other >= fine.n_cells() || labels[other] != labels[c]))
            is_open[labels[c]] = 1;
      }
    for (Index label = 0; label < last.size(); ++label)
      is_apart[last[label]] = !is_open[label] && data.seals.is_active(last[label]);
    if (contains(is_apart, 1))
      labels = joined_cells(mesh, data, cells, is_apart);

    if (!on_any_rank(count_labels(labels) != mesh.n_cells(), mesh.communicator()))
      return nullptr;
    std::vector<Index> by_input(fine.n_input_indices());
    for (Index c = 0; c < fine.n_cells(); ++c)
      by_input[fine.input_index(c)] = labels[c];
    return std::make_unique<const Mesh<dim>>(
      std::shared_ptr<const Mesh<dim>>(std::shared_ptr<void>(), &fine), by_input);
  }

  template std::unique_ptr<const Mesh<2>>
  split_into_elements(const Mesh<2> &, const CellData<2> &, const FineCells<2> &);
  template std::unique_ptr<const Mesh<3>>
  split_into_elements(const Mesh<3> &, const CellData<3> &, const FineCells<3> &);
} // namespace MFD::internal
