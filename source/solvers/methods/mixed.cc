#include <mfdeal/local/static_condensation.h>

#include "base/huge_pages.h"
#include "base/stopwatch.h"
#include "dofs/local_dofs.h"
#include "hybrid.h"
#include "local/face_trace.h"

namespace MFD::internal
{
  namespace
  {
    /// The mixed method, hybridized: its unknowns are the face values.
    template <int dim>
    class Mixed : public Hybrid<dim>
    {
      using Base = Discretization<dim>;
      using Base::data, Base::dof_handler, Base::jumps, Base::mesh, Base::problem, Base::settings;
      using Part = typename Base::Part;

    public:
      explicit Mixed(const typename Base::Input &input)
        : Hybrid<dim>(input)
        , modes(dof_handler.face_modes())
      {
      }

      /// Each time step needs two loads and the cells' values of its first stage, which the #shares
      /// give without the cells' matrices.
      void
      update() override
      {
        const bool is_current =
          shares_rate == data.step.rate && shares_statuses == data.seals.statuses();
        if (data.step.rate == 0 || !on_any_rank(!is_current, mesh.communicator()))
          return;
        shares_rate = 0;
        collectively(mesh.communicator(), [&] { find_shares(); });
        shares_rate     = data.step.rate;
        shares_statuses = data.seals.statuses();
      }

      CellWorker<dim>
      worker(const Part part) const override
      {
        return
          [this, part, condensation = StaticCondensation<dim>(), barriers = std::vector<Barrier>()](
            const auto &cell, auto &matrix, auto &rhs) mutable {
            const Index  c = cell.index();
            const double load =
              part == Part::absorption ? data.absorption(c) : data.load_density(c);
            if ((part != Part::system && load == 0) || !data.seals.is_active(c))
              return;
            if (part != Part::system && has_shares())
              {
                for (Index i = 0; i < rhs.size(); ++i)
                  rhs[i] = load * mesh.measure(c) * shares[c][i];
                return;
              }
            move_to(c, data.absorption(c), condensation, barriers);
            condensation.system_rhs(load, rhs);
            if (part == Part::system)
              condensation.system_matrix(matrix);
          };
      }

      typename Base::FormWorker
      form_worker() const override
      {
        if (dynamic_cast<const CellwiseStabilization<dim> *>(settings.stabilization.get()) ==
            nullptr)
          return {};
        return [this, values = MixedValues<dim>(), barriers = std::vector<Barrier>()](
                 const Index c, CellwiseForm &form) mutable {
          values.reinit({mesh, c}, modes);
          form.reinit(values, data.diffusion[c]);
          form.absorption = data.seals.is_active(c) ? data.absorption(c) * mesh.measure(c) : 0;
          return !data.seals.get_barriers(c, barriers) ||
                 form.add_barriers(values, data.diffusion[c], barriers);
        };
      }

      typename Base::DiffusionWorker
      diffusion_worker() const override
      {
        return [this, condensation = StaticCondensation<dim>(), barriers = std::vector<Barrier>()](
                 const Index c, auto &form) mutable {
          move_to(c, 0, condensation, barriers);
          condensation.system_matrix(form.matrix);
          std::vector<double> unit(condensation.values().n_dofs());
          form.gradients.clear();
          for (double &entry : unit)
            {
              entry = 1;
              form.gradients.push_back(condensation.recover(unit, 0).gradient);
              entry = 0;
            }
        };
      }

      Solution<dim>
      recover(const Potential &u, const Flows &flows) const override
      {
        Stopwatch           stopwatch;
        Solution<dim>       solution = empty_solution(mesh);
        std::vector<double> from_behind;
        resize_large(from_behind, mesh.n_faces());
        resize_large(solution.face_fluxes, mesh.n_faces());
        collectively(mesh.communicator(), [&] {
          for_each_range(mesh.n_cells(), [&](const Index begin, const Index end) {
            if (data.step.needs_only_values && has_shares())
              recover_values(begin, end, u, flows, solution);
            else
              recover_cells(begin, end, u, flows, solution, from_behind);
          });
        });
        this->join_face_fluxes(from_behind, flows, solution);
        resize_large(solution.face_values, modes.size());
        this->list_face_values(
          u, [&](const Index f) { return modes.first(f); }, solution.face_values);
        solution.statistics.solve_seconds = stopwatch.lap(); // this is back substitution
        return solution;
      }

      void
      interpolate(const Index                                      face,
                  FaceQuadrature<dim>                             &quadrature,
                  const std::function<double(const Point<dim> &)> &u,
                  std::vector<std::pair<Index, double>>           &values) const override
      {
        const Tensor<1, dim> trace = face_trace(mesh, modes, face, quadrature, u);
        for (Index k = 0; k < modes.n_modes(face); ++k)
          values.emplace_back(local_dof(dof_handler, face) + k, trace[k]);
      }

      /// Projects the outflow onto the face's modes, which are orthogonal and of equal norm.
      FaceOutflow
      integrate(const Index                f,
                const FaceQuadrature<dim> &quadrature,
                const std::vector<double> &given,
                const std::vector<double> &transfer) const override
      {
        const Index n    = modes.n_modes(f);
        const auto  mode = [&](const Index k, const Index q) {
          return modes[f][k].dual * quadrature.normal(q);
        };
        double area = 0, norm_square = 0;
        for (Index q = 0; q < given.size(); ++q)
          {
            area += quadrature.weight(q);
            norm_square += quadrature.weight(q) * std::pow(mode(0, q), 2);
          }
        FaceOutflow outflow;
        outflow.given.resize(n);
        for (Index k = 0; k < n; ++k)
          {
            outflow.dofs.push_back(local_dof(dof_handler, f) + k);
            // A Neumann flux keeps its exact total. A Robin flux is projected, which keeps the
            // matrix symmetric.
            const bool is_total = k == 0 && transfer.empty();
            for (Index q = 0; q < given.size(); ++q)
              outflow.given[k] += given[q] * (is_total ? 1 : mode(k, q) / norm_square);
          }
        const double sum = std::accumulate(transfer.begin(), transfer.end(), 0.);
        if (sum == 0)
          return outflow;
        outflow.transfer.reinit(n, n);
        if (n == 1 || data.tangent_sides.count(mesh.boundary_id(f)) == 0)
          outflow.transfer.diagadd(sum / (area * norm_square));
        else // the load has the slope of each point, which must cancel once u has converged
          for (Index k = 0; k < n; ++k)
            for (Index l = 0; l < n; ++l)
              for (Index q = 0; q < transfer.size(); ++q)
                outflow.transfer(k, l) +=
                  transfer[q] * (mode(k, q) * mode(l, q)) / (norm_square * norm_square);
        return outflow;
      }

      const FaceModes<dim> *
      modes_of_faces() const override
      {
        return &modes;
      }

      bool
      copy_values(const Solution<dim> &solution, Vector &u) const override
      {
        if (solution.face_values.size() != modes.size())
          return false;
        this->copy_face_values(solution.face_values, u);
        return true;
      }

      typename Base::Energy
      energy(const ArrayView<const Index> &cells, const Solution<dim> &solution) const override
      {
        typename Base::Energy   sum;
        StaticCondensation<dim> condensation;
        std::vector<Barrier>    barriers;
        std::vector<double>     rises, drops;
        FullMatrix<double>      W;
        for (const Index c : cells)
          {
            const bool has_barriers = move_to(c, 0, condensation, barriers);
            rises.clear();
            for (const Index f : mesh.cell_faces(c))
              for (Index k = 0; k < modes.n_modes(f); ++k)
                rises.push_back(solution.face_values[modes.first(f) + k] -
                                (k == 0 ? solution.values[c] : 0));
            const auto [rise, gradient, outflows] = condensation.recover(rises, 0);
            drops.resize(rises.size());
            for (Index i = 0; i < drops.size(); ++i)
              drops[i] = condensation.values().one(i) * rise - rises[i];
            if (has_barriers) // the face values lie beyond them, so find the drops within the cell
              {
                condensation.values().inverse_mass_matrix(
                  data.diffusion[c], W, *settings.stabilization);
                if (!factorize(W))
                  continue;
                drops.assign(outflows.begin(), outflows.end());
                substitute(W, drops.data());
              }
            sum.total += std::inner_product(drops.begin(), drops.end(), outflows.begin(), 0.);
            sum.consistent += mesh.measure(c) * (gradient * data.diffusion[c] * gradient);
          }
        return sum;
      }

      void
      shift(const std::vector<double> &shifts, Solution<dim> &solution) const override
      {
        Base::shift(shifts, solution);
        for (Index c = 0; c < shifts.size(); ++c)
          for (const Index f : mesh.cell_faces(c))
            if (modes.n_modes(f) > 0 && c <= mesh.neighbor(c, f))
              solution.face_values[modes.first(f)] += shifts[c];
      }

    private:
      bool
      has_shares() const
      {
        return shares_rate > 0 && shares_rate == data.step.rate;
      }

      void
      find_shares()
      {
        std::vector<Index> dofs;
        for (Index c = shares.size(); c < mesh.n_cells(); ++c)
          {
            get_local_dofs(dof_handler, c, dofs);
            shares.offsets.push_back(shares.offsets.back() + dofs.size() + 1);
          }
        shares.entries.resize(shares.offsets.back());
        for_each_range(mesh.n_cells(), [&](const Index begin, const Index end) {
          StaticCondensation<dim> condensation;
          std::vector<Barrier>    barriers;
          dealii::Vector<double>  weights;
          std::vector<double>     zeros;
          for (Index c = begin; c < end; ++c)
            if (data.seals.is_active(c))
              {
                move_to(c, data.absorption(c), condensation, barriers);
                condensation.system_rhs(1 / mesh.measure(c), weights);
                zeros.resize(weights.size());
                *std::copy(weights.begin(), weights.end(), &shares.entries[shares.offsets[c]]) =
                  condensation.recover(zeros, 1).value;
              }
        });
      }

      /// The cells' values and net sources alone.
      void
      recover_values(const Index      begin,
                     const Index      end,
                     const Potential &u,
                     const Flows     &flows,
                     Solution<dim>   &solution) const
      {
        std::vector<Index>  dofs;
        std::vector<double> rises;
        for (Index c = begin; c < end; ++c)
          {
            if (!data.seals.is_active(c))
              continue;
            get_local_dofs(dof_handler, c, dofs);
            const double level   = data.step.past.cells[c],
                         surplus = data.load_density(c) + flows.into(c) / mesh.measure(c) -
                                   data.absorption(c) * (level - data.step.reference);
            rises.clear();
            for (const Index dof : dofs)
              rises.push_back(u.above(dof, this->constant_mode[dof] * level));
            jumps.add(c, rises);
            const double rise = std::inner_product(
              rises.begin(), rises.end(), shares[c].begin(), shares[c][rises.size()] * surplus);
            solution.values[c]      = level + rise;
            solution.net_sources[c] = mesh.measure(c) * (surplus - data.absorption(c) * rise);
          }
      }

      /// Moves the @p condensation to cell @p c, and returns whether that has @p barriers.
      bool
      move_to(const Index              c,
              const double             absorption,
              StaticCondensation<dim> &condensation,
              std::vector<Barrier>    &barriers) const
      {
        const DoFCellAccessor<dim> cell(dof_handler, c);
        const bool                 has_barriers = data.seals.get_barriers(c, barriers);
        if (has_barriers)
          condensation.reinit(
            cell, data.diffusion[c], absorption, *settings.stabilization, barriers);
        else
          condensation.reinit(cell, data.diffusion[c], absorption, *settings.stabilization);
        return has_barriers;
      }

      /// The source is spread over the cell, and sees the cell's value.
      void
      weigh(const Point<dim> &, PointSource &source) const override
      {
        const Index             c = source.cell;
        StaticCondensation<dim> condensation;
        std::vector<Barrier>    barriers;
        dealii::Vector<double>  weights;
        move_to(c, data.absorption(c), condensation, barriers);
        condensation.system_rhs(1 / mesh.measure(c), weights);
        source.weights.assign(weights.begin(), weights.end());
        const double per_density =
          condensation.recover(std::vector<double>(weights.size()), 1).value;
        source.resistance     = per_density / mesh.measure(c);
        source.offset         = per_density * data.load_density(c);
        source.absorbed_share = per_density * data.absorption(c);
        source.reference      = data.step.reference;
      }

      /// Each face gets the outflow of the cell that its normal leaves, and @p from_behind that of
      /// the other.
      void
      recover_cells(const Index          begin,
                    const Index          end,
                    const Potential     &u,
                    const Flows         &flows,
                    Solution<dim>       &solution,
                    std::vector<double> &from_behind) const
      {
        StaticCondensation<dim> condensation;
        std::vector<Index>      dofs;
        std::vector<double>     rises;
        std::vector<Barrier>    barriers;
        for (Index c = begin; c < end; ++c)
          {
            if (!data.seals.is_active(c))
              continue;
            move_to(c, data.absorption(c), condensation, barriers);
            const MixedValues<dim> &values = condensation.values();
            const double            level  = this->get_rises(c, u, dofs, rises),
                         surplus = data.load_density(c) + flows.into(c) / mesh.measure(c) -
                                   data.absorption(c) * (level - data.step.reference);
            const auto [rise, gradient, outflows] = condensation.recover(rises, surplus);
            solution.values[c]                    = level + rise;
            solution.gradients[c]                 = gradient;
            solution.fluxes[c]                    = -(data.diffusion[c] * gradient);
            solution.net_sources[c] = mesh.measure(c) * (surplus - data.absorption(c) * rise);
            for (Index i = 0; i < dofs.size(); ++i)
              if (const Index f = values.face(i); values.one(i) != 0)
                (mesh.face_cells(f)[0] == c ? solution.face_fluxes : from_behind)[f] = outflows[i];
          }
      }

      const FaceModes<dim> &modes;

      /// In time, for each cell: the share of its load that each degree of freedom gets, and last
      /// the u that a unit density gives. They hold for this TimeStep::rate and these statuses.
      Lists<double>           shares;
      double                  shares_rate = 0;
      std::vector<CellStatus> shares_statuses;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Discretization<dim>>
  make_mixed(const typename Discretization<dim>::Input &input)
  {
    return std::make_unique<Mixed<dim>>(input);
  }

  template std::unique_ptr<Discretization<2>>
  make_mixed<2>(const Discretization<2>::Input &);
  template std::unique_ptr<Discretization<3>>
  make_mixed<3>(const Discretization<3>::Input &);
} // namespace MFD::internal
