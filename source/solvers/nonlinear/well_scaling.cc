#include "well_scaling.h"

#include "solvers/wells/completions.h"

namespace MFD::internal
{
  namespace
  {
    /// The @p K that decides the flow toward a @p site: the geometric mean of its two values across
    /// the well.
    template <int dim>
    double
    across_well(const Site<dim> &site, const SymmetricTensor<2, dim> &K)
    {
      // It stands for a zero along an axis, and is far enough above the rounding of the others.
      constexpr double least_share = 1e-6;
      const double     size        = dealii::trace(K);
      if (!(size > 0 && std::isfinite(size)))
        return size;
      const SymmetricTensor<2, dim> shape =
        K / size + least_share * dealii::unit_symmetric_tensor<dim>();
      const Tensor<2, dim> frame = frame_along(site.half_way);
      const auto           entry = [&](const unsigned int i, const unsigned int j) {
        return frame[i] * shape * frame[j];
      };
      return size * std::sqrt(entry(0, 0) * entry(1, 1) - entry(0, 1) * entry(0, 1));
    }

    /**
     * KeptWells::errors, if the cell of each opening has one of these @p levels of u. A mirror acts
     * with its reflection, (k - k') / (k + k'), which the index has from the kept K. The other cell
     * counts at the same level, since the scaling holds what the drawdown does to K. Collective.
     */
    template <int dim>
    std::vector<double>
    errors_of_contrasts(const Model<dim>            &model,
                        const FlooredDiffusion<dim> &K,
                        const std::vector<double>   &levels)
    {
      const Mesh<dim>      &mesh     = model.method().mesh;
      const KeptWells<dim> &kept     = model.kept_wells();
      const auto           &openings = kept.completions->openings;
      const auto           &mirrors  = kept.completions->mirrors;

      // By mirror: the present k and k', and then the kept ones.
      std::vector<double> sizes(4 * mirrors.size());
      collectively(mesh.communicator(), [&] {
        for (Index m = 0; m < mirrors.size(); ++m)
          {
            const auto                &opening = openings[mirrors[m].opening];
            const std::array<Index, 2> cells   = {
                opening.rank == this_rank(mesh.communicator()) ? opening.cell : invalid_index,
              kept.completions->local_cells.at(mirrors[m].global_cell)};
            for (unsigned int side = 0; side < 2; ++side)
              if (cells[side] != invalid_index)
                {
                  const CellAccessor<dim> cell = first_part(mesh, cells[side]);
                  sizes[4 * m + side]          = across_well(
                    opening, K.value(cell, cell.centroid(), levels[mirrors[m].opening]));
                  sizes[4 * m + 2 + side] =
                    across_well(opening, kept.diffusion.value(cell, cell.centroid()));
                }
          }
      });
      all_reduce(sizes, MPI_SUM, mesh.communicator());

      const auto reflection = [&](const std::size_t first) {
        const double sum = sizes[first] + sizes[first + 1];
        return sum > 0 ? (sizes[first] - sizes[first + 1]) / sum : 0;
      };
      std::vector<double> errors(openings.size());
      for (std::size_t m = 0; m < mirrors.size(); ++m)
        errors[mirrors[m].opening] +=
          mirrors[m].skin * std::abs(reflection(4 * m) - reflection(4 * m + 2));
      return errors;
    }
  } // namespace

  template <int dim>
  WellScaling
  scale_wells(const Model<dim>                                                           &model,
              const FlooredDiffusion<dim>                                                &K,
              const std::function<double(const CellAccessor<dim> &, const Point<dim> &)> &u,
              const ArrayView<const double>                                              &in_wells)
  {
    const Mesh<dim>      &mesh     = model.method().mesh;
    const KeptWells<dim> &kept     = model.kept_wells();
    const auto           &openings = kept.completions->openings;
    WellScaling           scaling{
      std::vector<double>(openings.size()), {}, std::vector<double>(in_wells.size())};
    std::vector<double> levels(openings.size());
    collectively(mesh.communicator(), [&] {
      for (Index o = 0; o < openings.size(); ++o)
        if (const auto &opening = openings[o]; opening.rank == this_rank(mesh.communicator()))
          {
            const CellAccessor<dim> cell = first_part(mesh, opening.cell);
            const auto              at   = [&](const double value) {
              return across_well(opening, K.value(cell, cell.centroid(), value));
            };
            levels[o]            = u(cell, opening.middle);
            const double in_well = in_wells[opening.well];
            const double mean =
              mean_between(at, levels[o], in_well, [](const double k) { return std::abs(k); });
            scaling.factors[o] =
              opening.has_given_index || !(mean > 0) ?
                1 :
                across_well(opening, kept.diffusion.value(cell, cell.centroid())) / mean;
            scaling.wet_openings[opening.well] +=
              at(in_well) > 2 * across_well(opening, (*K.floors)[cell.index()]) ? 1 : 0;
          }
    });
    all_reduce(scaling.factors, MPI_SUM, mesh.communicator());
    all_reduce(scaling.wet_openings, MPI_SUM, mesh.communicator());
    all_reduce(levels, MPI_SUM, mesh.communicator());
    scaling.errors = errors_of_contrasts(model, K, levels);
    return scaling;
  }

#define INSTANTIATE(dim)                                                          \
  template WellScaling scale_wells(                                               \
    const Model<dim> &,                                                           \
    const FlooredDiffusion<dim> &,                                                \
    const std::function<double(const CellAccessor<dim> &, const Point<dim> &)> &, \
    const ArrayView<const double> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
