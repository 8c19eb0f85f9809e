#include "base/stopwatch.h"
#include "discretization.h"
#include "dofs/local_dofs.h"
#include "solvers/multiscale/recovery.h"

namespace MFD::internal
{
  namespace
  {
    /// What the modes are chosen for: a @p problem without the jumps of its tangents' slopes.
    template <int dim>
    Problem<dim>
    with_even_sides(Problem<dim> problem, const CellData<dim> &data)
    {
      for (const auto &[id, transfer] : data.tangent_sides)
        problem.boundary_conditions[id].transfer = transfer;
      return problem;
    }

    /**
     * The mixed method on the fine cells, with the flux through each merged face held to a few
     * modes. Its data and its Solution are those of the fine cells, so wells, sources and storage
     * stay there. doc/agglomerates.md has the method.
     */
    template <int dim>
    class Multiscale : public Discretization<dim>
    {
      using Base = Discretization<dim>;
      using Base::data, Base::dof_handler, Base::mesh, Base::problem, Base::settings;
      using Part = typename Base::Part;

    public:
      Multiscale(const typename Base::Input                 &input,
                 std::unique_ptr<const MultiscaleSpace<dim>> own_space)
        : Base({own_space->dof_handler, input.problem, input.data, input.settings})
        , agglomerates(input.dof_handler)
        , space(std::move(own_space))
        , elements(space->elements)
        , fine(make_mixed<dim>({space->fine_dofs, problem, data, settings}))
        , problems(elements.n_cells())
      {
      }

      bool
      is_outdated() const override
      {
        return !space->fits(with_even_sides(problem, data));
      }

      /// Only a new length of the time step needs new factors.
      void
      update() override
      {
        if (factorized_rate == data.step.rate)
          return;
        factorized_rate.reset();
        collectively(mesh.communicator(), [&] {
          parallel_for(elements.n_cells(), [&](const Index e) {
            if (const Index c = elements.fine_cells(e)[0];
                data.seals.is_active(c) || data.seals.statuses()[c] == CellStatus::cut_off)
              problems[e] = LocalProblem<dim>(*space, data, e);
          });
        });
        factorized_rate = data.step.rate;
      }

      CellWorker<dim>
      worker(const Part part) const override
      {
        return [this, part](const auto &cell, auto &matrix, auto &rhs) {
          const Index e = cell.index();
          if (!data.seals.is_active(elements.fine_cells(e)[0]))
            return;
          const std::vector<double> outflows =
            problems[e].condense(part == Part::absorption ? problems[e].absorptions : loads_of(e));
          std::copy(outflows.begin(), outflows.end(), rhs.begin());
          if (part == Part::system)
            problems[e].get_matrix(matrix);
        };
      }

      /// Appends the values of the whole merged face.
      void
      interpolate(const Index                                      face,
                  FaceQuadrature<dim>                             &quadrature,
                  const std::function<double(const Point<dim> &)> &u,
                  std::vector<std::pair<Index, double>>           &values) const override
      {
        std::vector<std::pair<Index, double>> on_parts;
        for (const Index part : elements.fine_faces(space->merged_faces[face]))
          fine->interpolate(part, quadrature, u, on_parts);
        const std::map<Index, double> by_dof(on_parts.begin(), on_parts.end());
        project(
          space->merged_faces[face],
          [&](const FaceBasis::Row &row) { return by_dof.at(fine_dof(row)); },
          values);
      }

      /// Tests the fine face's outflow with the duals of the merged face's modes.
      FaceOutflow
      integrate(const Index                face,
                const FaceQuadrature<dim> &quadrature,
                const std::vector<double> &given,
                const std::vector<double> &transfer) const override
      {
        const FaceOutflow own   = fine->integrate(face, quadrature, given, transfer);
        const Index       f     = space->merged_faces[face];
        const FaceBasis  &basis = space->bases[f];
        const Index       n     = basis.modes.size(),
                    first =
                      std::find_if(basis.rows.begin(),
                                   basis.rows.end(),
                                   [&](const FaceBasis::Row &row) { return row.face == face; }) -
                      basis.rows.begin();
        FaceOutflow outflow{std::vector<Index>(n),
                            std::vector<double>(n),
                            FullMatrix<double>(own.transfer.empty() ? 0 : n)};
        std::iota(outflow.dofs.begin(), outflow.dofs.end(), local_dof(dof_handler, f));
        for (Index k = 0; k < n; ++k)
          for (Index i = 0; i < own.dofs.size(); ++i)
            {
              const double test = basis.dual(k, first + i);
              outflow.given[k] += test * own.given[i];
              for (Index j = 0; j < own.transfer.n(); ++j)
                for (Index l = 0; l < n; ++l)
                  outflow.transfer(k, l) += test * own.transfer(i, j) * basis.dual(l, first + j);
            }
        return outflow;
      }

      FullMatrix<double>
      resistances(const std::vector<const PointSource *> &sources) const override
      {
        FullMatrix<double> matrix(sources.size());
        for (Index j = 0; j < sources.size(); ++j)
          {
            const std::vector<double> rises = response_to(sources[j]->cell);
            for (Index i = 0; i <= j; ++i)
              matrix(i, j) = matrix(j, i) = rises[place_in_element(sources[i]->cell)];
          }
        return matrix;
      }

      /// A side's total is the flow of its condition, which the mass balance has used.
      Solution<dim>
      recover(const Potential &u, const Flows &flows) const override
      {
        Stopwatch           stopwatch;
        Solution<dim>       solution = recover_fine_cells(*this, *space, problems, u, flows);
        std::vector<double> totals(elements.n_faces());
        Index               place = 0;
        for (const Index f : dirichlet_faces)
          totals[f] = flows.at_fixed[std::exchange(place, place + dof_handler.n_dofs_on(f))];
        for (const auto &[part, outflow] : flows.through_faces)
          totals[space->merged_faces[part]] += outflow;
        for_each_boundary_face(elements, [&](const Index f) {
          solution.boundary_fluxes[elements.boundary_id(f)] += totals[f];
          const FaceBasis &basis  = space->bases[f];
          double           missed = totals[f];
          for (const Index part : elements.fine_faces(f))
            missed -=
              basis.modes.size() == 1 ? solution.face_fluxes[part] = 0 : solution.face_fluxes[part];
          for (Index i = 0; i < basis.rows.size(); ++i)
            solution.face_fluxes[basis.rows[i].face] += missed * basis.modes[0][i];
        });
        solution.statistics.solve_seconds = stopwatch.lap(); // this is back substitution
        return solution;
      }

      /// The local solves are not refined, so slivers and zeros of K can cost them many digits.
      double
      mass_lost_in_recovery(const Solution<dim> &solution) const override
      {
        std::vector<double> nets = solution.net_sources;
        for (Index f = 0; f < mesh.n_faces(); ++f)
          for (const unsigned int side : {0, 1})
            if (const Index c = mesh.face_cells(f)[side]; c < nets.size())
              nets[c] += side == 0 ? -solution.face_fluxes[f] : solution.face_fluxes[f];
        double sum = 0;
        for (const double net : nets)
          sum += std::abs(net);
        return global_sum(sum, mesh.communicator());
      }

      Solution<dim>
      present(Solution<dim> solution) const override
      {
        return coarsened(agglomerates, space->fine_dofs.face_modes(), std::move(solution));
      }

      const FaceModes<dim> *
      modes_of_faces() const override
      {
        return &space->fine_dofs.face_modes();
      }

      /// Of a solution with the mean of the rock, the agglomerates' values serve.
      bool
      copy_values(const Solution<dim> &given, Vector &u) const override
      {
        const Solution<dim> &solution = given.fine ? *given.fine : given;
        const bool           is_fine  = solution.fits(mesh) &&
                             solution.face_values.size() == space->fine_dofs.face_modes().size();
        if (!is_fine && !(given.fits(agglomerates.mesh()) &&
                          given.face_values.size() == agglomerates.face_modes().size()))
          return false;
        std::vector<std::pair<Index, double>> values;
        for (Index f = 0; f < elements.n_faces(); ++f)
          if (is_fine)
            project(
              f,
              [&](const FaceBasis::Row &row) { return solution.face_values[space->place_of(row)]; },
              values);
          else
            values.emplace_back(local_dof(dof_handler, f),
                                given.values[agglomerates.mesh().parent(this->cell_in(std::min(
                                  elements.face_cells(f)[0], elements.face_cells(f)[1])))]);
        for (const auto &[dof, value] : values)
          u.local_element(dof) = value;
        return true;
      }

      typename Base::Energy
      energy(const ArrayView<const Index> &cells, const Solution<dim> &solution) const override
      {
        return fine->energy(cells, solution);
      }

      void
      shift(const std::vector<double> &shifts, Solution<dim> &solution) const override
      {
        fine->shift(shifts, solution);
      }

      AllowedRange
      range_of(const FixedValues &) const override
      {
        return dirichlet_range;
      }

    private:
      Index
      fine_dof(const FaceBasis::Row &row) const
      {
        return local_dof(space->fine_dofs, row.face) + row.mode;
      }

      Index
      place_in_element(const Index cell) const
      {
        return position(elements.fine_cells(elements.parent(cell)), cell);
      }

      /// Appends to @p values the modes on a merged @p face of the u that has value_of(row). Those
      /// of a constant are exact.
      template <typename Function>
      void
      project(const Index                            face,
              const Function                        &value_of,
              std::vector<std::pair<Index, double>> &values) const
      {
        const FaceBasis &basis = space->bases[face];
        if (basis.rows.empty())
          return;
        const double level = value_of(basis.rows[0]);
        const Index  dof = local_dof(dof_handler, face), first = values.size();
        for (Index k = 0; k < basis.modes.size(); ++k)
          values.emplace_back(dof + k, 0.);
        for (Index i = 1; i < basis.rows.size(); ++i)
          {
            const double rise = value_of(basis.rows[i]) - (basis.rows[i].mode == 0 ? level : 0);
            for (Index k = 0; k < basis.modes.size(); ++k)
              values[first + k].second += basis.modes[k][i] * rise;
          }
        values[first].second += level;
      }

      std::vector<double>
      loads_of(const Index element) const
      {
        std::vector<double> loads;
        loads.reserve(elements.fine_cells(element).size());
        for (const Index c : elements.fine_cells(element))
          loads.push_back(mesh.measure(c) * data.load_density(c));
        return loads;
      }

      /// A load of 1 in a @p cell, and none in the others of its element.
      std::vector<double>
      unit_load(const Index cell) const
      {
        std::vector<double> loads(elements.fine_cells(elements.parent(cell)).size());
        loads[place_in_element(cell)] = 1;
        return loads;
      }

      /// The values of these cells under that load, if the modes have the value 0.
      std::vector<double>
      response_to(const Index cell) const
      {
        const Index        e = elements.parent(cell);
        std::vector<Index> dofs;
        get_local_dofs(dof_handler, e, dofs);
        auto [p, values] = problems[e].solve(unit_load(cell), std::vector<double>(dofs.size()));
        values.resize(elements.fine_cells(e).size());
        for (double &value : values)
          value += p;
        return std::move(values);
      }

      /// By reciprocity, the response to the source tells what the other loads give at the source.
      void
      weigh(const Point<dim> &, PointSource &source) const override
      {
        const Index               e        = elements.parent(source.cell);
        const std::vector<double> response = response_to(source.cell), loads = loads_of(e);
        source.weights    = problems[e].condense(unit_load(source.cell));
        source.resistance = response[place_in_element(source.cell)];
        source.offset     = std::inner_product(response.begin(), response.end(), loads.begin(), 0.);
        source.absorbed_share =
          std::inner_product(response.begin(), response.end(), problems[e].absorptions.begin(), 0.);
        source.reference = data.step.reference;
      }

      bool
      is_idle(const Index face) const
      {
        return space->bases[face].rows.empty() ||
               data.seals.is_closed(space->bases[face].rows[0].face);
      }

      std::vector<char>
      idle_entities() const override
      {
        std::vector<char> marks(elements.n_faces());
        for (Index f = 0; f < elements.n_faces(); ++f)
          marks[f] = is_idle(f);
        return marks;
      }

      std::vector<std::pair<Index, double>>
      read_dirichlet_values() override
      {
        const FixedValues             fixed = fine->read_fixed_values();
        const std::map<Index, double> by_dof(fixed.values.begin(),
                                             fixed.values.begin() + fixed.n_dirichlet_values);
        dirichlet_range = fine->range_of(fixed);
        dirichlet_faces.clear();
        std::vector<std::pair<Index, double>> values;
        for_each_boundary_face(elements, [&](const Index f) {
          if (is_idle(f) || !problem.condition(elements.boundary_id(f)).is_dirichlet)
            return;
          dirichlet_faces.push_back(f);
          project(
            f, [&](const FaceBasis::Row &row) { return by_dof.at(fine_dof(row)); }, values);
        });
        return values;
      }

      /// The agglomerates as they were given, with their FaceModes.
      const DoFHandler<dim>                            &agglomerates;
      const std::unique_ptr<const MultiscaleSpace<dim>> space;
      const Mesh<dim>                                  &elements;

      /// The mixed method on the fine cells.
      const std::unique_ptr<Discretization<dim>> fine;

      /// By element, and the TimeStep::rate that they were made with.
      std::vector<LocalProblem<dim>> problems;
      std::optional<double>          factorized_rate;

      /// The merged Dirichlet faces, in the order of their fixed values, and their fine values'
      /// range.
      std::vector<Index> dirichlet_faces;
      AllowedRange       dirichlet_range;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Discretization<dim>>
  make_multiscale(const typename Discretization<dim>::Input &input)
  {
    return std::make_unique<Multiscale<dim>>(
      input,
      std::make_unique<const MultiscaleSpace<dim>>(input.dof_handler.mesh(),
                                                   with_even_sides(input.problem, input.data),
                                                   input.data,
                                                   input.settings));
  }

  template std::unique_ptr<Discretization<2>>
  make_multiscale<2>(const Discretization<2>::Input &);
  template std::unique_ptr<Discretization<3>>
  make_multiscale<3>(const Discretization<3>::Input &);
} // namespace MFD::internal
