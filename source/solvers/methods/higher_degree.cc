#include <mfdeal/polynomials/polynomial_values.h>

#include "base/stopwatch.h"
#include "dofs/local_dofs.h"
#include "grid/face_points.h"
#include "hybrid.h"

namespace MFD::internal
{
  namespace
  {
    /// The mixed method of a degree above 1. It keeps each CondensedCell, since computing one costs
    /// as much as several iterations on it.
    template <int dim>
    class HigherDegree : public Hybrid<dim>
    {
      using Base = Discretization<dim>;
      using Base::data, Base::dof_handler, Base::mesh, Base::problem, Base::settings;
      using Part = typename Base::Part;

    public:
      explicit HigherDegree(const typename Base::Input &input)
        : Hybrid<dim>(input)
        , basis(dof_handler.face_polynomials())
        , n_low(Monomials<dim>::first_of(basis.degree()))
      {
      }

      void
      update() override
      {
        const bool is_current = cells_rate == data.step.rate && statuses == data.seals.statuses();
        if (!on_any_rank(!is_current, mesh.communicator()))
          return;
        cells_rate.reset();
        cells.assign(mesh.n_cells(), {});
        collectively(mesh.communicator(), [&] {
          for_each_range(mesh.n_cells(),
                         [&](const Index begin, const Index end) { condense_cells(begin, end); });
        });
        cells_rate = data.step.rate;
        statuses   = data.seals.statuses();
        if (!modes)
          find_modes();
      }

      CellWorker<dim>
      worker(const Part part) const override
      {
        return [this, part, load = std::vector<double>()](
                 const auto &cell, auto &matrix, auto &rhs) mutable {
          const Index c = cell.index();
          if (!data.seals.is_active(c))
            return;
          if (part == Part::absorption)
            get_absorption(c, load);
          else
            get_load(c, data.step.reference, load);
          cells[c].system.system_rhs(load, rhs);
          if (part == Part::system)
            cells[c].system.system_matrix(matrix);
        };
      }

      Solution<dim>
      recover(const Potential &u, const Flows &flows) const override
      {
        Stopwatch           stopwatch;
        Solution<dim>       solution = empty_solution(mesh);
        std::vector<double> from_behind(mesh.n_faces());
        solution.polynomials = {basis.degree(), mesh.n_cells()};
        solution.face_fluxes.resize(mesh.n_faces());
        solution.cell_energies.resize(mesh.n_cells());
        solution.stored_variations.resize(problem.transient ? variations_at(mesh.n_cells()) : 0);
        for_each_range(mesh.n_cells(), [&](const Index begin, const Index end) {
          recover_cells(begin, end, u, solution, from_behind);
        });
        this->join_face_fluxes(from_behind, flows, solution);
        solution.face_coefficients.resize(basis.size());
        this->list_face_values(
          u, [&](const Index f) { return basis.first(f); }, solution.face_coefficients);
        set_face_modes(solution);
        solution.statistics.solve_seconds = stopwatch.lap(); // this is back substitution
        return solution;
      }

      void
      interpolate(const Index face,
                  FaceQuadrature<dim> &,
                  const std::function<double(const Point<dim> &)> &u,
                  std::vector<std::pair<Index, double>>           &values) const override
      {
        std::vector<double> coefficients;
        points_on(face).project(u, coefficients);
        for (Index k = 0; k < coefficients.size(); ++k)
          values.emplace_back(local_dof(dof_handler, face) + k, coefficients[k]);
      }

      FaceOutflow
      integrate(const Index face,
                const FaceQuadrature<dim> &,
                const std::vector<double> &given,
                const std::vector<double> &transfer) const override
      {
        const PaddedMatrix &functions = points_on(face).values;
        AssertDimension(functions.n(), given.size());
        FaceOutflow outflow;
        if (std::accumulate(transfer.begin(), transfer.end(), 0.) > 0)
          outflow.transfer.reinit(functions.m(), functions.m());
        for (Index i = 0; i < functions.m(); ++i)
          {
            outflow.dofs.push_back(local_dof(dof_handler, face) + i);
            outflow.given.push_back(
              std::inner_product(given.begin(), given.end(), functions[i], 0.));
            for (Index j = 0; j < outflow.transfer.n(); ++j)
              for (Index q = 0; q < transfer.size(); ++q)
                outflow.transfer(i, j) += transfer[q] * (functions[i][q] * functions[j][q]);
          }
        return outflow;
      }

      bool
      copy_values(const Solution<dim> &solution, Vector &u) const override
      {
        if (solution.polynomials.degree != basis.degree() ||
            solution.face_coefficients.size() != basis.size())
          return false;
        this->copy_face_values(solution.face_coefficients, u);
        return true;
      }

      typename Base::Energy
      energy(const ArrayView<const Index> &chosen, const Solution<dim> &solution) const override
      {
        typename Base::Energy sum;
        for (const Index c : chosen)
          {
            sum.consistent += solution.cell_energies.at(c)[0];
            sum.total += solution.cell_energies[c][1];
          }
        return sum;
      }

      void
      shift(const std::vector<double> &shifts, Solution<dim> &solution) const override
      {
        Base::shift(shifts, solution);
        for (Index c = 0; c < shifts.size(); ++c)
          for (const Index f : mesh.cell_faces(c))
            if (basis.n_modes(f) > 0 && c <= mesh.neighbor(c, f))
              solution.face_coefficients[basis.first(f)] += shifts[c];
        if (!shifts.empty())
          set_face_modes(solution);
      }

    private:
      struct Cell
      {
        CondensedCell<dim> system;

        /// The mass matrices of the reaction and of the storage, row by row; empty if they are
        /// zero.
        std::vector<double> reaction, storage;
      };

      /// The place of a @p cell in TimeState::variations.
      std::size_t
      variations_at(const Index cell) const
      {
        return std::size_t(cell) * (n_low - 1);
      }

      /// They stay until this thread asks for another face.
      const FacePoints<dim> &
      points_on(const Index face) const
      {
        thread_local FacePoints<dim> points;
        points.reinit(mesh, face, 2 * basis.degree());
        points.evaluate(basis[face]);
        return points;
      }

      /// K on a @p cell, with the tiny values that stand for its zeros.
      TensorCoefficient<dim>
      diffusion_in(const Index cell) const
      {
        const SymmetricTensor<2, dim> &mean = data.diffusion[cell];
        if (!varies_within_cells(mesh, problem.diffusion))
          return mean;
        SymmetricTensor<2, dim> stand_in;
        for (unsigned int d = 0; d < dim && data.seals.has_sealed_axes(); ++d)
          stand_in[d][d] = stands_for_zero(mean[d][d], mean) ? mean[d][d] : 0;
        return
          [&K = problem.diffusion, stand_in](const CellAccessor<dim> &part, const Point<dim> &x) {
            return K.value(part, x) + stand_in;
          };
      }

      void
      condense_cells(const Index begin, const Index end)
      {
        const double multiple =
          static_cast<const ScaledStabilization<dim> &>(*settings.stabilization).multiple();
        PolynomialValues<dim> values;
        FullMatrix<double>    mass, part;
        std::vector<Barrier>  barriers;
        const auto            add_mass =
          [&](const auto &coefficient, const double factor, std::vector<double> &kept) {
            if (coefficient.is_zero())
              return;
            values.mass_matrix(coefficient, part);
            kept.assign(&part(0, 0), &part(0, 0) + part.n_elements());
            prepare_sum(mass, n_low);
            mass.add(factor, part);
          };
        for (Index c = begin; c < end; ++c)
          if (data.seals.is_active(c))
            {
              values.reinit({dof_handler, c});
              mass = 0;
              add_mass(problem.reaction, 1, cells[c].reaction);
              if (problem.transient)
                add_mass(problem.transient->storage, data.step.rate, cells[c].storage);
              if (!data.seals.get_barriers(c, barriers))
                barriers.clear();
              cells[c].system = values.condense(diffusion_in(c), mass, barriers, multiple);
            }
      }

      /// What a cell absorbs at u = 1, against the constant and the centered monomials.
      void
      get_absorption(const Index c, std::vector<double> &load) const
      {
        load.assign(n_low, 0.);
        for (Index i = 0; i < n_low; ++i)
          load[i] = (cells[c].reaction.empty() ? 0 : cells[c].reaction[i]) +
                    (cells[c].storage.empty() ? 0 : data.step.rate * cells[c].storage[i]);
      }

      /// The source and what the storage releases, less what is absorbed where u is at a @p level.
      void
      get_load(const Index c, const double level, std::vector<double> &load) const
      {
        const Cell      &cell = cells[c];
        const TimeState &past = data.step.past;
        load.assign(n_low, 0.);
        load[0] = mesh.measure(c) * data.source[c];
        if (!data.source_variations.empty())
          std::copy_n(&data.source_variations[variations_at(c)], n_low - 1, &load[1]);
        for (Index i = 0; i < n_low && !cell.reaction.empty(); ++i)
          load[i] -= cell.reaction[i] * level;
        for (Index i = 0; i < n_low && data.step.rate > 0 && !cell.storage.empty(); ++i)
          {
            const double *const row = &cell.storage[i * n_low];
            load[i] += data.step.rate * std::inner_product(row + 1,
                                                           row + n_low,
                                                           &past.variations[variations_at(c)],
                                                           row[0] * (past.cells[c] - level));
          }
      }

      void
      recover_cells(const Index          begin,
                    const Index          end,
                    const Potential     &u,
                    Solution<dim>       &solution,
                    std::vector<double> &from_behind) const
      {
        typename CondensedCell<dim>::CellSolution own;
        std::vector<Index>                        dofs;
        std::vector<double>                       rises, load, absorption;
        for (Index c = begin; c < end; ++c)
          {
            if (!data.seals.is_active(c))
              continue;
            const double level = this->get_rises(c, u, dofs, rises);
            get_load(c, level, load);
            get_absorption(c, absorption);
            cells[c].system.recover(rises,
                                    load,
                                    own,
                                    data.source_depends_on_u ||
                                      (problem.transient && data.storage[c] > 0));
            solution.values[c]    = level + own.value;
            solution.gradients[c] = own.gradient;
            solution.fluxes[c]    = own.flux;
            solution.net_sources[c] =
              load[0] -
              std::inner_product(absorption.begin(), absorption.end(), own.projection.begin(), 0.);
            solution.cell_energies[c]       = {own.consistent_energy, own.energy};
            solution.polynomials.origins[c] = mesh.centroid(c);
            solution.polynomials.frames[c]  = cells[c].system.frame();
            std::copy(own.coefficients.begin(),
                      own.coefficients.end(),
                      &solution.polynomials.coefficients[c * own.coefficients.size()]);
            if (problem.transient)
              std::copy(own.projection.begin() + 1,
                        own.projection.end(),
                        &solution.stored_variations[variations_at(c)]);
            Index first = 0;
            for (const Index f : mesh.cell_faces(c))
              if (const Index n = basis.n_modes(f); n > 0)
                (mesh.face_cells(f)[0] == c ? solution.face_fluxes : from_behind)[f] =
                  own.outflows[std::exchange(first, first + n)];
          }
      }

      /// Collective.
      void
      find_modes()
      {
        modes.emplace(mesh, settings.flatness);
        normal_moments.resize(basis.size());
        parallel_for(mesh.n_faces(), [&](const Index f) {
          if (basis.n_modes(f) == 0)
            return;
          const FacePoints<dim> &points = points_on(f);
          for (Index i = 1; i < basis.n_modes(f); ++i)
            for (unsigned int d = 0; d < dim; ++d)
              normal_moments[basis.first(f) + i][d] = std::inner_product(
                points.values[i], points.values[i] + points.size(), points.area_vectors[d], 0.);
        });
      }

      /// Gives a @p solution the FaceModes of its polynomials on the faces.
      void
      set_face_modes(Solution<dim> &solution) const
      {
        solution.face_values.resize(modes->size());
        parallel_for(mesh.n_faces(), [&](const Index f) {
          const Index    first = basis.first(f);
          Tensor<1, dim> integral;
          for (Index i = first + 1; i < first + basis.n_modes(f); ++i)
            integral += solution.face_coefficients[i] * normal_moments[i];
          for (Index k = 0; k < modes->n_modes(f); ++k)
            solution.face_values[modes->first(f) + k] =
              (k == 0 ? solution.face_coefficients[first] : 0) + (*modes)[f][k].dual * integral;
        });
      }

      void
      weigh(const Point<dim> &, PointSource &) const override
      {
        throw ExcNotApplicable("Wells and connections need degree 1.");
      }

      const FacePolynomials<dim> &basis;

      /// The number of polynomials that the data are tested with.
      const Index n_low;

      /// They hold for this TimeStep::rate and these statuses.
      std::vector<Cell>       cells;
      std::optional<double>   cells_rate;
      std::vector<CellStatus> statuses;

      /// Those of degree 1, and for each function on a face its integral times the normal.
      std::optional<FaceModes<dim>> modes;
      std::vector<Tensor<1, dim>>   normal_moments;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Discretization<dim>>
  make_higher_degree(const typename Discretization<dim>::Input &input)
  {
    return std::make_unique<HigherDegree<dim>>(input);
  }

  template std::unique_ptr<Discretization<2>>
  make_higher_degree<2>(const Discretization<2>::Input &);
  template std::unique_ptr<Discretization<3>>
  make_higher_degree<3>(const Discretization<3>::Input &);
} // namespace MFD::internal
