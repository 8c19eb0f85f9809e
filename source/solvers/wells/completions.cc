#include "completions.h"

#include <mfdeal/grid/distribution.h>
#include <mfdeal/lac/assemble.h>

#include "lac/trilinos.h"
#include "well_patch.h"

namespace MFD::internal
{
  namespace
  {
    template <int dim>
    Mesh<dim>
    mesh_of(const WellPatch<dim> &patch, const bool is_agglomerated)
    {
      Mesh<dim> fine(patch.cells);
      if (!is_agglomerated)
        return fine;
      std::vector<Index> labels(patch.labels.size());
      std::transform(patch.labels.begin(),
                     patch.labels.end(),
                     labels.begin(),
                     [&](const GlobalIndex label) { return position(patch.labels, label); });
      return {std::make_shared<const Mesh<dim>>(std::move(fine)), labels};
    }

    /// The flow of a @p source through the facet with these @p corners and this @p area vector. The
    /// facet is halved until it is small beside its distance from the well.
    template <int dim>
    double
    flow_through(const LineSource<dim>             &source,
                 const std::array<Point<dim>, dim> &corners,
                 const Tensor<1, dim>              &area,
                 const unsigned int                 depth = 0)
    {
      Point<dim>                      center;
      std::pair<double, unsigned int> longest;
      for (unsigned int i = 0; i < dim; ++i)
        {
          center += corners[i] / dim;
          longest =
            std::max(longest, {(source.map * (corners[i] - corners[(i + 1) % dim])).norm(), i});
        }
      double flow = 0;
      // A facet up to this share of its distance needs no more than a rule of degree 2. One that
      // the well pierces never gets that small.
      constexpr double       largest_size  = 0.7;
      constexpr unsigned int most_halvings = 12;
      if (depth == most_halvings ||
          longest.first < largest_size * source.across(source.place(center)).norm())
        for (const Point<dim> &corner : corners)
          flow += source.flux(center + (corner - center) / std::sqrt(dim + 1.)) * area / dim;
      else
        for (const unsigned int end : {longest.second, (longest.second + 1) % dim})
          {
            auto half = corners;
            half[end] = (corners[longest.second] + corners[(longest.second + 1) % dim]) / 2;
            flow += flow_through<dim>(source, half, area / 2, depth + 1);
          }
      return flow;
    }

    template <int dim>
    Problem<dim>
    uniform_rock(const SymmetricTensor<2, dim> &K)
    {
      Problem<dim> problem;
      problem.diffusion = K;
      return problem;
    }

    /// Settings::tau may be given by cell, and so would not fit a patch.
    template <int dim>
    Settings<dim>
    without_advection(Settings<dim> settings)
    {
      settings.tau.reset();
      return settings;
    }

    /// A wall within this share of the patch's radius gets a mirror image of the well. The patch
    /// resolves the effect of one that is farther.
    constexpr double near_wall_share = 0.5;

    /// Faces beyond this share of the radius form the outer surface of the patch, which is jagged.
    constexpr double outer_surface_share = 0.7;

    /// Solves for the flow from a well on one patch, with the exact solution as boundary data.
    template <int dim>
    class PatchProblem
    {
    public:
      PatchProblem(const Discretization<dim>           &whole,
                   const WellPatch<dim>                &patch,
                   LineSource<dim>                      line,
                   const std::vector<Perforation<dim>> &all,
                   const Perforation<dim>              &own)
        : problem(whole.problem)
        , settings(without_advection(whole.settings))
        , own(own)
        , source(std::move(line))
        , mesh(mesh_of(patch, whole.mesh.is_agglomerated()))
        , dof_handler(mesh)
        , rock(uniform_rock(source.K))
        , data(mesh, rock)
        , cell(mesh.parent(position(patch.labels, own.global_cell)))
        , perforations(mesh.n_cells())
        , is_fixed(mesh.n_faces())
      {
        dof_handler.distribute_dofs(whole.dof_handler.space(), settings.flatness);
        method = Discretization<dim>::create({dof_handler, rock, data, settings});
        for (const Perforation<dim> &perforation : all)
          if (const Index place = position(patch.labels, perforation.global_cell);
              place < patch.labels.size())
            perforations[mesh.parent(place)] = &perforation;
        mirror_in_walls(near_wall_share * patch.radius);
        choose_fixed_faces(outer_surface_share * patch.radius);
      }

      /// The exact u on the well's wall less the discrete one.
      double
      solve() const
      {
        Matrix                                  matrix;
        dealii::TrilinosWrappers::MPI::Vector   rhs;
        const dealii::AffineConstraints<double> constraints = fixed_values();
        assemble(
          dof_handler, constraints, method->worker(Discretization<dim>::Part::system), matrix, rhs);
        add_loads(constraints, rhs.begin());
        dealii::Vector<double> u(dof_handler.n_dofs());
        factorization(rows_of(matrix))(rhs.begin(), u.begin());
        constraints.distribute(u);

        // The exact u is the mean along the perforation, by the midpoint rule.
        constexpr unsigned int n_points = 8;
        const Tensor<1, dim> along = dealii::invert(source.map) * Point<dim>::unit_vector(dim - 1);
        double               exact = 0;
        for (unsigned int q = 0; q < n_points; ++q)
          exact += source.value(own.middle + (dim == 3 ? (q + 0.5) / n_points - 0.5 : 0) *
                                               own.span / along.norm() * along) /
                   n_points;
        const PointSource inflow = method->point_source(cell, own.middle);
        return exact - (inflow.weighted_sum(u.begin()) + inflow.resistance * own.length);
      }

    private:
      bool
      is_dirichlet(const Index face) const
      {
        return mesh.boundary_id(face) != WellPatch<dim>::cut &&
               problem.condition(mesh.boundary_id(face)).is_dirichlet;
      }

      /// The unit normal of a @p face, in the coordinates of the source.
      Tensor<1, dim>
      unit_normal(const Index face) const
      {
        const Tensor<1, dim> normal = mesh.face_area_vector(face) * dealii::invert(source.map);
        return normal / normal.norm();
      }

      /// A plane boundary within this @p reach bends the flow on a scale that the cells miss.
      /// Mirror images account for the nearest one, and for one at right angles or opposite.
      void
      mirror_in_walls(const double reach)
      {
        // Images are exact for walls along the well, and for two that are perpendicular or
        // opposite. These sines and cosines allow 8, 17 and 18 degrees more.
        constexpr double parallel = 0.99, perpendicular = 0.3, opposite = -0.95;
        // A well that is nearer, in radii, lies on the wall, and its part outside carries no flow.
        constexpr double             least_distance = 2e-3;
        std::multimap<double, Index> walls;
        for_each_boundary_face(mesh, [&](const Index f) {
          const Tensor<1, dim> center = source.place(mesh.face_centroid(f)),
                               normal = unit_normal(f);
          const double distance       = (center - source.place(own.middle)) * normal;
          bool         is_wall =
            mesh.boundary_id(f) != WellPatch<dim>::cut && source.across(normal).norm() > parallel &&
            source.across(center).norm() < reach && distance > least_distance * source.radius;
          for (Index c = 0; c < mesh.n_cells() && is_wall; ++c)
            is_wall = (source.place(mesh.centroid(c)) - center) * normal < 0;
          if (is_wall)
            walls.emplace(distance, f);
        });
        std::optional<Tensor<1, 2>> first;
        for (const auto &[distance, f] : walls)
          {
            Tensor<1, 2> normal = source.across(unit_normal(f));
            normal /= normal.norm();
            if (first && std::abs(*first * normal) > perpendicular && *first * normal > opposite)
              continue;
            source.reflect(normal, distance, is_dirichlet(f) ? -1 : 1);
            if (std::exchange(first, normal))
              return;
          }
      }

      /// Fixes u on the lateral surface of the patch, beyond this @p reach from the well, and on
      /// the model's Dirichlet sides. The other faces, such as the top and the bottom, get the
      /// exact flux.
      void
      choose_fixed_faces(double reach)
      {
        // A face that looks along the well counts as near, so that it is fixed only if there is no
        // other.
        constexpr double end_face_factor = 1e-3;
        const auto       distance        = [&](const Index f) {
          return source.across(source.place(mesh.face_centroid(f))).norm() *
                 (source.across(unit_normal(f)).norm() > 0.5 ? 1 : end_face_factor);
        };
        const std::vector<GlobalIndex> pieces   = find_pieces(mesh);
        const auto                     is_apart = [&](const Index f) {
          return pieces[mesh.face_cells(f)[0]] != pieces[cell];
        };
        double farthest = 0;
        for_each_boundary_face(mesh, [&](const Index f) {
          farthest = std::max(farthest, is_apart(f) ? 0 : distance(f));
        });
        reach = std::min(reach, outer_surface_share * farthest);
        for_each_boundary_face(mesh, [&](const Index f) {
          is_fixed[f] = distance(f) >= reach || is_dirichlet(f) || is_apart(f);
        });
      }

      dealii::AffineConstraints<double>
      fixed_values() const
      {
        dealii::AffineConstraints<double>     constraints;
        std::vector<std::pair<Index, double>> values;
        FaceQuadrature<dim>                   quadrature(Accuracy::accurate);
        for (Index f = 0; f < mesh.n_faces(); ++f)
          if (is_fixed[f])
            method->interpolate(
              f, quadrature, [&](const Point<dim> &x) { return source.value(x); }, values);
        for (const auto &[dof, value] : values)
          {
            constraints.add_line(dof);
            constraints.set_inhomogeneity(dof, value);
          }
        constraints.close();
        return constraints;
      }

      /// The exact outflow at each point of a @p quadrature on @p face, times its weight. The sum
      /// is accurate even where the well passes near.
      std::vector<double>
      outflows(const Index face, FaceQuadrature<dim> &quadrature) const
      {
        const auto &points = quadrature.reinit(mesh, face);
        double      missed = 0;
        for_each_facet(mesh, face, own.middle, [&](const Facet<dim> &facet, double) {
          std::array<Point<dim>, dim> corners;
          for (unsigned int i = 0; i < dim; ++i)
            corners[i] = own.middle + facet.corners[i];
          missed += flow_through<dim>(source, corners, facet.area_vector);
        });
        std::vector<double> flows(points.size());
        for (Index q = 0; q < points.size(); ++q)
          missed -= flows[q] =
            points[q].weight * (source.flux(points[q].point) * quadrature.normal(q));
        missed /= mesh.face_measure(face);
        for (Index q = 0; q < points.size(); ++q)
          flows[q] += missed * points[q].weight;
        return flows;
      }

      /// The load of the well and of the faces with a given flux. Only a face's total counts: its
      /// higher moments are not resolved near the well.
      void
      add_loads(const dealii::AffineConstraints<double> &constraints, double *rhs) const
      {
        const auto add = [&](const std::vector<Index> &dofs, const Index i, const double load) {
          rhs[dofs[i]] += constraints.is_constrained(dofs[i]) ? 0 : load;
        };
        for (Index c = 0; c < mesh.n_cells(); ++c)
          if (perforations[c] != nullptr)
            {
              const PointSource inflow = method->point_source(c, perforations[c]->middle);
              for (Index i = 0; i < inflow.dofs.size(); ++i)
                add(inflow.dofs, i, perforations[c]->length * inflow.weights[i]);
            }
        FaceQuadrature<dim> quadrature(Accuracy::accurate);
        for_each_boundary_face(mesh, [&](const Index f) {
          if (is_fixed[f] || is_degenerate(mesh, f))
            return;
          const FaceOutflow outflow = method->integrate(f, quadrature, outflows(f, quadrature), {});
          for (Index i = 0; i < outflow.dofs.size(); ++i)
            add(outflow.dofs, i, -method->constant_mode[outflow.dofs[i]] * outflow.given[i]);
        });
      }

      /// The model, for its boundary conditions.
      const Problem<dim>     &problem;
      const Settings<dim>     settings;
      const Perforation<dim> &own;
      LineSource<dim>         source;
      Mesh<dim>               mesh;
      DoFHandler<dim>         dof_handler;

      /// Uniform rock without sources, and the method on it.
      const Problem<dim>                         rock;
      const CellData<dim>                        data;
      std::unique_ptr<const Discretization<dim>> method;

      /// The cell of the perforation whose index is sought.
      Index cell;

      /// By cell of the patch; null where the well does not pass.
      std::vector<const Perforation<dim> *> perforations;
      std::vector<char>                     is_fixed;
    };
  } // namespace

  template <int dim>
  std::vector<Completion<dim>>
  complete_wells(const Discretization<dim> &method)
  {
    const Mesh<dim>             &mesh  = method.mesh;
    const Seals<dim>            &seals = method.data.seals;
    std::vector<Completion<dim>> completions;
    Index                        number = 0;
    for (const auto &entry : method.problem.wells)
      {
        const Well<dim>             &well = entry.second;
        const WellPath<dim>          path(mesh, seals, entry.first, well);
        std::vector<LineSource<dim>> sources;
        sources.reserve(path.perforations.size());
        for (const Perforation<dim> &own : path.perforations)
          sources.emplace_back(path.intervals[own.interval], method.data.diffusion[own.cell]);
        const auto all     = all_gather(path.perforations, mesh.communicator());
        const auto patches = gather_patches(mesh, seals, path.perforations, sources);
        collectively(mesh.communicator(), [&] {
          for (Index p = 0; p < patches.size(); ++p)
            {
              const Perforation<dim> &own = path.perforations[p];
              const double            drop =
                             PatchProblem<dim>(method, patches[p], sources[p], all, own).solve(),
                           flow     = sources[p].scale * own.length,
                           per_skin = sources[p].drop_per_log_distance() / flow;
              AssertThrow(std::isfinite(drop),
                          ExcFailure("The index of the well ",
                                     entry.first,
                                     " in cell ",
                                     own.global_cell,
                                     " is not finite."));
              double length = 0;
              for (const Perforation<dim> &other : all)
                length += other.interval == own.interval ? other.length : 0;
              const std::optional<double> index = path.intervals[own.interval].index;
              completions.push_back({number,
                                     own.cell,
                                     own.middle,
                                     index ?
                                       length / (*index * own.length) :
                                       drop / flow + path.intervals[own.interval].skin * per_skin,
                                     per_skin});
            }
        });
        ++number;
      }
    return completions;
  }

  template std::vector<Completion<2>>
  complete_wells(const Discretization<2> &);
  template std::vector<Completion<3>>
  complete_wells(const Discretization<3> &);
} // namespace MFD::internal
