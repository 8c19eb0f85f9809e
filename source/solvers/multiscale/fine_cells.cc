#include "fine_cells.h"

#include "base/huge_pages.h"
#include "local/barrier_matrix.h"

namespace MFD::internal
{
  template <int dim>
  FineCells<dim>::FineCells(const Mesh<dim>          &agglomerates,
                            const CellData<dim>      &data,
                            const FaceModes<dim>     &face_modes,
                            const Stabilization<dim> &stabilization)
    : slots(data.mesh.n_cells())
  {
    const Mesh<dim> &mesh = data.mesh;
    for (Index whole = 0; whole < agglomerates.n_cells(); ++whole)
      for (const Index c : agglomerates.fine_cells(whole))
        {
          slots[c] = mode_lists.size();
          Index n  = 0;
          for (const Index f : mesh.cell_faces(c))
            n += face_modes.n_modes(f);
          mode_lists.offsets.push_back(n);
          starts.push_back(starts.back() + std::size_t(n) * n);
        }
    mode_lists.allocate_from_lengths();
    resize_large(entries, starts.back());

    std::vector<std::array<double, 2>> by_side(mesh.n_faces());
    const auto                         compute_range = [&](const Index begin, const Index end) {
      MixedValues<dim>     values;
      FullMatrix<double>   W;
      std::vector<Barrier> barriers;
      for (Index c = begin; c < end; ++c)
        {
          values.reinit({mesh, c}, face_modes);
          values.inverse_mass_matrix(data.diffusion[c], W, stabilization);
          if (data.seals.get_barriers(c, barriers))
            add_barriers<dim>(values, data.diffusion[c], barriers, W);
          else
            barriers.assign(mesh.cell_faces(c).size(), Barrier());
          std::copy_n(&W(0, 0), W.m() * W.n(), entries.data() + starts[slots[c]]);
          const std::vector<double> resistances =
            two_point_resistances<dim>(values, data.diffusion[c], barriers);
          for (Index i = 0, place = 0; i < values.n_dofs(); ++i)
            {
              const Index f = values.face(i), side = mesh.face_cells(f)[0] != c;
              place = values.one(i) != 0 ? face_modes.first(f) : place + 1;
              mode_lists.entries[mode_lists.offsets[slots[c]] + i] = {
                f, place, side, float(values.one(i)), values.moment(i)};
              by_side[f][side] = resistances[i];
            }
        }
    };
    collectively(mesh.communicator(), [&] { for_each_range(mesh.n_cells(), compute_range); });

    conductances.resize(mesh.n_faces());
    for (Index f = 0; f < mesh.n_faces(); ++f)
      conductances[f] = by_side[f][0] + by_side[f][1];
    mesh.shared_faces().reduce(conductances, std::plus<>());
    for (double &conductance : conductances)
      conductance = conductance > 0 ? 1 / conductance : 0;
  }

  template class FineCells<2>;
  template class FineCells<3>;
} // namespace MFD::internal
