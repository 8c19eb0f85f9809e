#include "energy_bounds.h"

#include "conforming_method.h"
#include "estimates/error_bounds/equilibration.h"
#include "experiments.h"

// The energies are those of the iterates, so the bounds hold however early the solvers stop.
namespace MFD::internal
{
  namespace
  {
    /// The sum of @p term_of(cell) over the cells of all ranks. Each thread calls a copy of its
    /// own.
    template <int dim, typename Term>
    double
    sum_over_cells(const Mesh<dim> &mesh, const Term &term_of)
    {
      std::vector<double> terms(mesh.n_cells());
      collectively(mesh.communicator(), [&] {
        for_each_range(mesh.n_cells(), [&](const Index begin, const Index end) {
          Term term = term_of;
          for (Index c = begin; c < end; ++c)
            terms[c] = term(c);
        });
      });
      return global_sum(double(std::accumulate(terms.begin(), terms.end(), 0.L)),
                        mesh.communicator());
    }

    double
    quadratic_form(const FullMatrix<double> &matrix, const std::vector<double> &x)
    {
      double sum = 0;
      for (Index i = 0; i < x.size(); ++i)
        sum += x[i] * std::inner_product(x.begin(), x.end(), &matrix(i, 0), 0.);
      return sum;
    }

    /// Dirichlet's principle: the true power is at most that of any function with the right
    /// boundary values.
    template <int dim>
    double
    most_power(const Sample<dim>           &sample,
               const ConformingMethod<dim> &method,
               const std::vector<double>   &u)
    {
      return sum_over_cells(sample.mesh,
                            [&,
                             values = NodalValues<dim>(),
                             matrix = FullMatrix<double>(),
                             rises  = std::vector<double>()](const Index c) mutable {
                              values.reinit({sample.mesh, c});
                              values.stiffness_matrix(sample.diffusion[c], matrix, method);
                              const auto vertices = sample.mesh.cell_vertices(c);
                              rises.resize(vertices.size());
                              for (Index v = 0; v < rises.size(); ++v)
                                rises[v] = u[vertices[v]] - u[vertices[0]];
                              return std::max(quadratic_form(matrix, rises), 0.);
                            });
    }

    /// Makes a flux without divergence of a mixed solution.
    template <int dim>
    class BalancedFlux
    {
    public:
      BalancedFlux(const Sample<dim>           &sample,
                   const FaceModes<dim>        &modes,
                   const ConformingMethod<dim> &method,
                   const Solution<dim>         &solution,
                   const std::vector<char>     &is_outlet)
        : sample(sample)
        , mesh(sample.mesh)
        , modes(modes)
        , method(method)
        , solution(solution)
        , faces(mesh.n_faces())
      {
        listen_to_cells();
        std::vector<double> totals(mesh.n_faces()), resistances(mesh.n_faces());
        for (Index f = 0; f < mesh.n_faces(); ++f)
          {
            if (mesh.at_boundary(f) && !is_outlet[f])
              faces[f].flux = {};
            totals[f]      = faces[f].flux[0];
            resistances[f] = 1 / faces[f].conductance;
          }
        equilibrate(mesh,
                    Seals<dim>(mesh),
                    std::vector<double>(mesh.n_cells()),
                    is_outlet,
                    resistances,
                    totals);
        for (Index f = 0; f < mesh.n_faces(); ++f)
          faces[f].flux[0] = totals[f];
      }

      /// Thomson's principle: the true power is at least the squared work of this flux over its
      /// energy.
      double
      least_power() const
      {
        std::vector<double> works(mesh.n_cells());
        const double        energy =
          sum_over_cells(mesh,
                         [&,
                          values   = MixedValues<dim>(),
                          matrix   = FullMatrix<double>(),
                          drops    = std::vector<double>(),
                          outflows = std::vector<double>()](const Index c) mutable {
                           values.reinit({mesh, c}, modes);
                           method.flux_energy(values, sample.diffusion[c], matrix);
                           get_drops(c, drops);
                           outflows.clear();
                           for (const Index f : mesh.cell_faces(c))
                             for (unsigned int k = 0; k < modes.n_modes(f); ++k)
                               outflows.push_back(mesh.face_sign(c, f) * faces[f].flux[k]);
                           // Summed over the cells, only the boundary values and jumps remain.
                           works[c] =
                             std::inner_product(drops.begin(), drops.end(), outflows.begin(), 0.);
                           return std::abs(quadratic_form(matrix, outflows));
                         });
        const double work = sum_over_cells(mesh, [&](const Index c) { return works[c]; });
        return energy > 0 ? work * (work / energy) : 0;
      }

    private:
      /// The modes of the flux along a face's normal, by one of its cells.
      struct OneSidedFlux
      {
        double                  conductance = HUGE_VAL;
        std::array<double, dim> flux{};

        /// A change of the flux adds more energy in the less permeable cell, so the face takes that
        /// cell's flux.
        bool
        operator<(const OneSidedFlux &other) const
        {
          return std::tie(conductance, flux) < std::tie(other.conductance, other.flux);
        }
      };

      void
      get_drops(const Index c, std::vector<double> &drops) const
      {
        drops.clear();
        for (const Index f : mesh.cell_faces(c))
          for (unsigned int k = 0; k < modes.n_modes(f); ++k)
            drops.push_back((k == 0 ? solution.values[c] : 0) -
                            solution.face_values[modes.first(f) + k]);
      }

      void
      listen_to_cells()
      {
        std::vector<OneSidedFlux> from_behind(mesh.n_faces());
        for_each_range(mesh.n_cells(), [&](const Index begin, const Index end) {
          MixedValues<dim>    values;
          FullMatrix<double>  W;
          std::vector<double> drops;
          for (Index c = begin; c < end; ++c)
            {
              values.reinit({mesh, c}, modes);
              values.inverse_mass_matrix(sample.diffusion[c], W, method);
              get_drops(c, drops);
              for (Index i = 0, k = 0; i < drops.size(); ++i, ++k)
                {
                  const double  sign = mesh.face_sign(c, values.face(i));
                  OneSidedFlux &own  = (sign > 0 ? faces : from_behind)[values.face(i)];
                  if (values.one(i) != 0)
                    std::tie(k, own.conductance) = std::pair(0, W(i, i));
                  own.flux[k] = sign * std::inner_product(drops.begin(), drops.end(), &W(i, 0), 0.);
                }
            }
        });
        for (Index f = 0; f < mesh.n_faces(); ++f)
          faces[f] = std::min(faces[f], from_behind[f]);
        mesh.shared_faces().minimize(faces);
      }

      const Sample<dim>           &sample;
      const Mesh<dim>             &mesh;
      const FaceModes<dim>        &modes;
      const ConformingMethod<dim> &method;
      const Solution<dim>         &solution;
      std::vector<OneSidedFlux>    faces;
    };

    /// Whether a vertex lies on both sides with a fixed value, and so misses one of them.
    template <int dim>
    bool
    do_sides_touch(const Mesh<dim>           &mesh,
                   const BoundaryId           second_side,
                   const std::vector<double> &u)
    {
      bool touch = false;
      for_each_boundary_face(mesh, [&](const Index f) {
        for (const Index v : mesh.face_vertices(f))
          touch = touch || (mesh.boundary_id(f) == second_side && u[v] != 0);
      });
      return on_any_rank(touch, mesh.communicator());
    }
  } // namespace

  template <int dim>
  EnergyBounds<dim>::EnergyBounds(const Sample<dim>           &sample,
                                  const UpscalingTask<dim>    &task,
                                  const std::array<bool, dim> &wanted)
    : gaps(sample.mesh.n_cells())
  {
    const Mesh<dim>     &mesh = sample.mesh;
    const FaceModes<dim> modes(mesh, task.flatness);
    const auto           method =
      std::make_shared<const ConformingMethod<dim>>(mesh, modes, sample.diffusion);
    if (method->unsplit_cell)
      caveats.push_back(concatenate(
        "no split into simplices of positive volume was found for cell ", *method->unsplit_cell));
    Settings<dim> settings     = settings_of<dim>(task, method);
    settings.solver.for_energy = true;

    // A margin for the rounding of the sums.
    constexpr double                             margin = 1e-11;
    std::array<std::vector<Tensor<1, dim>>, dim> gradients;
    std::optional<Experiments<dim>> experiments(std::in_place, sample, Method::nodal, settings);
    for (unsigned int d = 0; d < dim; ++d)
      if (wanted[d] && experiments->is_open(d))
        {
          Solution<dim> nodal = experiments->solve(d);
          upper[d]            = (1 + margin) * experiments->per_power(d) *
                     most_power(sample, *method, nodal.vertex_values);
          gradients[d] = std::move(nodal.gradients);
          if (sample.conditions == Conditions::fixed &&
              do_sides_touch(mesh, 2 * experiments->sides[d] + 1, nodal.vertex_values))
            caveats.push_back(concatenate("the two sides across ", "xyz"[d], " touch"));
        }

    experiments.emplace(sample, Method::mixed, settings);
    for (unsigned int d = 0; d < dim; ++d)
      if (upper[d] > 0)
        {
          const Solution<dim> mixed = experiments->solve(d);
          std::vector<char>   is_outlet(mesh.n_faces());
          for_each_boundary_face(mesh, [&](const Index f) {
            is_outlet[f] = experiments->fixes(d, mesh.boundary_id(f));
          });
          lower[d] = (1 - margin) * experiments->per_power(d) *
                     BalancedFlux<dim>(sample, modes, *method, mixed, is_outlet).least_power();
          for (Index c = 0; c < mesh.n_cells(); ++c)
            {
              const Tensor<1, dim> difference = gradients[d][c] - mixed.gradients[c];
              gaps[c] += experiments->per_power(d) * mesh.measure(c) *
                         (difference * sample.diffusion[c] * difference) / upper[d];
            }
        }
  }

  template struct EnergyBounds<2>;
  template struct EnergyBounds<3>;
} // namespace MFD::internal
