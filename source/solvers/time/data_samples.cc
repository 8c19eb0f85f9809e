#include "data_samples.h"

namespace MFD::internal
{
  namespace
  {
    /// Sums values with weights that have no symmetry, so that a datum that moves changes its sum.
    template <int dim>
    class Sampler
    {
    public:
      Sampler(const Mesh<dim> &cells, const std::vector<double> &u)
        : cells(cells)
        , mesh(cells.finest())
        , u(u)
        , box(mesh.bounding_box())
      {
      }

      void
      add(const Point<dim> &point, const double value, DataSample &sum) const
      {
        double weight = 1;
        for (unsigned int d = 0; d < dim; ++d)
          weight += std::sqrt(d + 2.) *
                    std::pow((point[d] - box.first[d]) / (box.second[d] - box.first[d]), 2);
        sum.value += weight * value;
        sum.size += weight * std::abs(value);
      }

      /// That of a @p datum at a @p point of a fine @p cell.
      template <typename T>
      T
      value_of(const Coefficient<dim, T> &datum,
               const CellAccessor<dim>   &cell,
               const Point<dim>          &point) const
      {
        return datum.value(cell, point, u[cells.parent(cell.index())]);
      }

      /// The sum of value_on(cell) over the owned cells.
      template <typename Function>
      DataSample
      over_cells(const Function &value_on) const
      {
        DataSample sum;
        for (const auto &cell : mesh.active_cell_iterators())
          add(cell.centroid(), value_on(cell), sum);
        return sum;
      }

      /// Adds the three coefficients of each side to the @p sums.
      void
      add_sides(const Problem<dim> &problem, DataSamples &sums) const
      {
        std::map<BoundaryId, std::array<DataSample, 3>> by_id;
        for_each_boundary_face(mesh, [&](const Index f) {
          const BoundaryCondition<dim> &condition = problem.condition(mesh.boundary_id(f));
          if (condition.is_no_flow())
            return;
          const CellAccessor<dim> cell(mesh, mesh.face_cells(f)[0]);
          const Point<dim>        center = mesh.face_centroid(f);
          auto &[value, flux, transfer]  = by_id[mesh.boundary_id(f)];
          add(center, value_of(condition.value, cell, center), value);
          add(center, value_of(condition.flux, cell, center), flux);
          add(center,
              condition.is_dirichlet ? -1 : value_of(condition.transfer, cell, center),
              transfer);
        });
        for (const auto &[id, own] : by_id)
          for (unsigned int k = 0; k < own.size(); ++k)
            sums[name_of_side(id, k)] = own[k];
      }

      static std::string
      name_of_side(const BoundaryId id, const unsigned int coefficient)
      {
        return concatenate("side ", id, std::array{" value", " flux", " transfer"}[coefficient]);
      }

    private:
      const Mesh<dim>                        &cells, &mesh;
      const std::vector<double>              &u;
      const std::pair<Point<dim>, Point<dim>> box;
    };

    template <int dim>
    void
    add_wells(const Wells<dim> &wells, DataSamples &sums)
    {
      for (const auto &[name, well] : wells)
        {
          const auto add = [&, prefix = "well " + name](const char *datum, const double value) {
            sums[prefix + datum] = {value, std::abs(value)};
          };
          const bool is_endless = std::isinf(well.control.value);
          add(" control", is_endless ? 0 : well.control.value);
          add(" kind",
              well.is_shut         ? 0 :
              is_endless           ? std::copysign(3., well.control.value) :
              well.control.is_rate ? 1 :
                                     2);
          add(" u_min", std::isfinite(well.limits.u_min) ? well.limits.u_min : 0);
          add(" u_max", std::isfinite(well.limits.u_max) ? well.limits.u_max : 0);
        }
    }
  } // namespace

  template <int dim>
  void
  sample_data(const Model<dim>               &model,
              const typename Model<dim>::Part part,
              const std::vector<double>      &u,
              DataSamples                    &samples)
  {
    using Part = typename Model<dim>::Part;
    if (part == Part::none)
      return;
    const Mesh<dim>    &mesh    = model.method().mesh.finest();
    const Problem<dim> &problem = model.problem();
    const Sampler<dim>  sampler(model.method().mesh, u);
    DataSamples         sums;
    for (const BoundaryId id : mesh.boundary_ids())
      for (unsigned int k = 0; k < 3; ++k)
        sums[sampler.name_of_side(id, k)] = {};
    collectively(mesh.communicator(), [&] {
      sampler.add_sides(problem, sums);
      if (part >= Part::source)
        sums["source"] = sampler.over_cells([&](const auto &cell) {
          return sampler.value_of(problem.source, cell, cell.centroid());
        });
      if (part >= Part::diffusion)
        sums["diffusion"] = sampler.over_cells([&](const auto &cell) {
          return dealii::trace(sampler.value_of(problem.diffusion, cell, cell.centroid()));
        });
    });
    std::vector<double> numbers;
    for (const auto &[name, sum] : sums)
      numbers.insert(numbers.end(), {sum.value, sum.size});
    all_reduce(numbers, MPI_SUM, mesh.communicator());
    std::size_t place = 0;
    for (auto &[name, sum] : sums)
      sum = {numbers[place++], numbers[place++]};

    add_wells(problem.wells, sums);
    for (const auto &[name, sum] : sums)
      if (std::isfinite(sum.size)) // the solve will name a datum that is not
        samples[name] = {sum.value, std::max(sum.size, samples[name].size)};
  }

  bool
  have_jumped(const DataSamples &before, const DataSamples &after, const std::string &prefix)
  {
    // A tenth of a pascal at 100 bar. Smooth data change far less within the rounding of a time.
    constexpr double least_jump = 1e-8;
    return std::any_of(after.begin(), after.end(), [&](const auto &entry) {
      const auto &[name, now] = entry;
      const auto old          = before.find(name);
      return name.rfind(prefix, 0) == 0 &&
             (old == before.end() || std::abs(now.value - old->second.value) >
                                       least_jump * std::max(now.size, old->second.size));
    });
  }

  template void
  sample_data(const Model<2> &, Model<2>::Part, const std::vector<double> &, DataSamples &);
  template void
  sample_data(const Model<3> &, Model<3>::Part, const std::vector<double> &, DataSamples &);
} // namespace MFD::internal
