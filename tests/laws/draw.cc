#include <mfdeal/grid/periodicity.h>
#include <mfdeal/solvers/agglomerates.h>

#include "run.h"
#include "support/grids.h"

namespace Laws
{
  namespace
  {
    /// The cells of a corner-point @p grid, moved into about the unit cube.
    CellList<3>
    scaled_cells(const CornerPointGrid &grid)
    {
      CellList<3> cells      = to_cell_list(grid).cells;
      const auto [low, high] = Mesh<3>(cells).bounding_box();
      for (Point<3> &vertex : cells.vertices)
        vertex = Point<3>((vertex - low) / (high[0] - low[0]));
      return cells;
    }

    template <int dim>
    void
    draw_cells(Random &random, Model<dim> &model)
    {
      const unsigned int seed = 1 + random.below(1000);
      if constexpr (dim == 3)
        if (random.chance(0.25))
          {
            model.family = random.one_of<std::string>({"faulted", "faulted and warped", "bedded"});
            model.cells =
              scaled_cells(model.family == "bedded" ? bedded_box(seed) :
                                                      random_grid(seed, model.family != "faulted"));
            return;
          }
      model.family = random.chance(0.3) ? "box" : random.one_of(families());
      // Only the larger meshes have more than one level of multigrid.
      const bool is_large =
        random.chance(0.1) && model.family != "checkerboard" && model.family != "simplices";
      unsigned int n =
        dim == 2 ? (is_large ? 32 : 4 + random.below(6)) : (is_large ? 8 : 3 + random.below(2));
      if (model.family == "kershaw")
        n = (n + 3) / 4 * 4;
      const bool is_distorted = random.chance(0.5);
      model.cells             = make_cells<dim>(model.family,
                                    n,
                                    !is_distorted         ? 0 :
                                                model.family == "box" ? 0.25 :
                                                                        0.1,
                                    seed);
      model.family += is_distorted ? ", distorted" : "";
      if (random.chance(0.3))
        {
          const double thickness = random.magnitude(3e-3, 0.1);
          for (Point<dim> &vertex : model.cells.vertices)
            vertex[dim - 1] *= thickness;
          model.family += ", thin";
        }
    }

    template <int dim>
    void
    draw_mesh(Random &random, Model<dim> &model)
    {
      draw_cells(random, model);
      // The sides of a faulted grid lean, and do not meet their images.
      if (random.chance(0.2) && model.family.rfind("faulted", 0) != 0)
        make_periodic(model.cells, box_period(model.cells, 1));
      std::iota(model.cells.material_ids.begin(), model.cells.material_ids.end(), 0);
      const Mesh<dim> mesh(model.cells);
      for (Index c = 0; c < mesh.n_cells(); ++c)
        model.measures.push_back(mesh.measure(c));
      for (const BoundaryId id : mesh.boundary_ids())
        model.sides[id] = {};
      // A periodic mesh cannot be agglomerated.
      if (const Index n = std::max(mesh.n_cells() / (3 + random.below(4)), 4U);
          random.chance(0.35) && model.cells.periods.empty())
        model.labels =
          random.chance(0.5) ? Agglomeration::metis(mesh, n) : Agglomeration::rtree(mesh, n);
    }

    /// Uniform, lognormal or layered rock with shales, which may be anisotropic.
    template <int dim>
    void
    draw_rock(Random &random, const Mesh<dim> &mesh, Model<dim> &model)
    {
      const bool is_lognormal = random.chance(0.5), has_shales = random.chance(0.3),
                 has_inactive_cells = random.chance(0.15), has_sealed_axis = random.chance(0.1),
                 has_reaction   = random.chance(0.15);
      SymmetricTensor<2, dim> K = dealii::unit_symmetric_tensor<dim>();
      if (random.chance(0.3) && !has_sealed_axis)
        K = random_tensor<dim>(random.generator);
      else if (random.chance(0.5))
        K[dim - 1][dim - 1] = random.magnitude(1e-3, 1);
      const auto [low, high] = mesh.bounding_box();
      const double shale     = random.magnitude(1e-6, 1e-2);
      for (Index c = 0; c < mesh.n_cells(); ++c)
        {
          const double height = (mesh.centroid(c) - low)[dim - 1] / (high - low)[dim - 1];
          Rock<dim>   &cell   = model.rock.emplace_back();
          cell.K =
            K * (is_lognormal ? std::exp(std::normal_distribution(0., 1.5)(random.generator)) : 1);
          if (has_shales && std::abs(height - 0.45) < 0.15)
            cell.K *= shale;
          if (has_sealed_axis && height > 0.6)
            cell.K[dim - 1][dim - 1] = 0;
          if (has_inactive_cells && random.chance(0.1))
            cell.K = 0;
          cell.reaction = has_reaction ? random.magnitude(0.1, 10) : 0;
          cell.storage  = random.between(0.5, 2);
          cell.initial  = random.between(0, 1);
        }
    }

    template <int dim>
    std::vector<std::pair<Index, Index>>
    list_neighbors(const Mesh<dim> &mesh, const std::vector<Index> &labels)
    {
      std::set<std::pair<Index, Index>> pairs;
      for (Index f = 0; f < mesh.n_faces(); ++f)
        if (!mesh.at_boundary(f))
          if (const Index a = mesh.material_id(mesh.face_cells(f)[0]),
              b             = mesh.material_id(mesh.face_cells(f)[1]);
              labels.empty() || labels[a] != labels[b])
            pairs.insert(std::minmax(a, b));
      return {pairs.begin(), pairs.end()};
    }

    template <int dim>
    void
    draw_barriers(Random &random, Model<dim> &model)
    {
      const double share     = random.between(0.05, 0.4);
      const bool   has_seals = random.chance(0.4), has_large_multipliers = random.chance(0.4);
      for (const auto &pair : model.neighbors)
        if (random.chance(share))
          model.barriers[pair] =
            has_seals && random.chance(0.5)             ? Barrier::seal() :
            has_large_multipliers && random.chance(0.5) ? Barrier{0, random.magnitude(1, 100)} :
            random.chance(0.5)                          ? Barrier{0, random.magnitude(1e-4, 1)} :
                                                          Barrier{random.magnitude(1e-2, 1e3), 1};
    }

    /// Wells through the middle parts of cells: vertical or slanted, through all layers or some.
    template <int dim>
    void
    draw_wells(Random &random, const Mesh<dim> &mesh, Model<dim> &model)
    {
      const auto [low, high] = mesh.bounding_box();
      const double height    = high[dim - 1] - low[dim - 1];
      const double width     = std::min(std::pow(mesh.n_cells(), -1. / dim),
                                    dim == 2 ? height / std::sqrt(mesh.n_cells()) : 5 * height);
      for (unsigned int n = 1 + random.below(3); n > 0; --n)
        {
          const CellAccessor<dim> cell(mesh, random.below(mesh.n_cells()));
          const Point<dim>        inside =
            cell.centroid() +
            random.between(0, 0.6) *
              (cell.vertex(random.below(cell.n_vertices())) - cell.centroid()) +
            1e-3 * width * random.vector<dim>();
          Tensor<1, dim> along = random.chance(0.3) ? 0.3 * random.vector<dim>() : Tensor<1, dim>();
          along[dim - 1]       = height;
          Well<dim> &well      = model.wells[concatenate('W', n)];
          well.from            = dim == 2 ? inside : inside - random.between(0.2, 2) * along;
          well.to              = inside + random.between(0.2, 2) * along;
          well.radius          = width * random.magnitude(1e-3, 0.1);
          well.skin            = random.chance(0.3) ? random.between(-2, 5) : 0;
          well.control         = random.chance(0.5) ?
                                   WellControl::u(random.between(0, 1)) :
                                   WellControl::rate(mesh.volume() * random.between(-1, 1));
        }
    }

    /// Bends some wells, or opens them in a second place, which may have a given index.
    template <int dim>
    void
    draw_intervals(Random &random, const Mesh<dim> &mesh, Model<dim> &model)
    {
      for (auto &[name, well] : model.wells)
        if (random.chance(0.25))
          {
            const Point<dim> middle = well.from + 0.5 * (well.to - well.from),
                             other  = mesh.centroid(random.below(mesh.n_cells()));
            const bool is_bent      = dim == 3 && random.chance(0.5);
            well.to                 = is_bent ? middle : well.to;
            well.further_intervals  = {{is_bent ? middle : other,
                                       is_bent ? other : other + (middle - well.from),
                                        well.radius}};
            if (random.chance(0.3))
              well.further_intervals[0].index = mesh.volume() * random.magnitude(0.1, 10);
          }
    }

    /// A drop between two sides, any condition on each side, or a closed model whose sources
    /// balance.
    template <int dim>
    void
    draw_data(Random &random, const Mesh<dim> &mesh, Model<dim> &model)
    {
      const bool is_closed = random.chance(0.2), has_drop = random.chance(0.3);
      for (auto &[id, side] : model.sides)
        if (is_closed || has_drop)
          side = {!is_closed && id < 2, id == 0 ? 1. : 0.};
        else
          side = random.one_of<Side<dim>>(
            {{},
             {true, random.between(0, 1), 0, 0, random.vector<dim>()},
             {false, 0, random.between(-1, 1)},
             {false, random.between(0, 1), 0, random.magnitude(1e-2, 1e3)}});
      double     inflow = 0, volume = 0;
      const bool has_sources = random.chance(0.4) || (is_closed && model.wells.size() < 2);
      for (Index c = 0; c < mesh.n_cells(); ++c)
        if (model.rock[c].K.norm() > 0 && has_sources)
          {
            model.rock[c].source = random.between(-3, 3);
            inflow += model.rock[c].source * mesh.measure(c);
            volume += mesh.measure(c);
          }
      if (!is_closed)
        return;
      for (const auto &[name, well] : model.wells)
        inflow += well.control.is_rate ? well.control.value : 0;
      if (has_sources)
        for (Rock<dim> &cell : model.rock)
          cell.source -= cell.K.norm() > 0 ? inflow / volume : 0;
      else if (WellControl &control = model.wells.begin()->second.control; control.is_rate)
        control.value -= inflow;
      if (!model.cells.periods.empty() && random.chance(0.7))
        model.mean_gradient[1] = 1;
    }

    /// Gives a @p model this @p degree, and takes out what only degree 1 offers.
    template <int dim>
    void
    raise_degree(const unsigned int degree, Model<dim> &model)
    {
      if (!model.labels.empty() && model.agglomerate_rock == AgglomerateRock::multiscale)
        return;
      model.degree        = degree;
      model.stabilization = model.stabilization == "3" ? "3" : "default";
      model.advection     = 0;
      model.connections.clear();
      limit_multipliers(model);
      if (!std::exchange(model.wells, {}).empty()) // they may have fixed the level
        for (Rock<dim> &cell : model.rock)
          cell.reaction += model.mean_gradient.norm() == 0 ? 1 : 0;
    }
  } // namespace

  template <int dim>
  Model<dim>
  draw_model(const unsigned int seed)
  {
    Random     random(seed);
    Model<dim> model;
    draw_mesh(random, model);
    const Mesh<dim> mesh(model.cells);
    draw_rock(random, mesh, model);
    // The mean cannot take a barrier or a zero of K within an agglomerate.
    Random of_agglomerates(seed + 1);
    model.agglomerate_rock = of_agglomerates.one_of<AgglomerateRock>({AgglomerateRock::automatic,
                                                                      AgglomerateRock::mean,
                                                                      AgglomerateRock::multiscale,
                                                                      AgglomerateRock::multiscale});
    model.n_modes = of_agglomerates.one_of<unsigned int>({1, dim + 1, dim + 1, dim + 1, 7});
    const bool is_split =
      model.agglomerate_rock != AgglomerateRock::multiscale || of_agglomerates.chance(0.3);
    if (!model.labels.empty() && is_split)
      {
        const Mesh<dim> coarse(std::make_shared<const Mesh<dim>>(model.cells), model.labels);
        model.labels = labels_apart_at_barriers(coarse, make_problem(model)).value_or(model.labels);
      }
    model.neighbors = list_neighbors(mesh, is_split ? model.labels : std::vector<Index>());

    model.method =
      random.chance(0.5) && (is_split || model.labels.empty()) ? Method::nodal : Method::mixed;
    if (random.chance(0.2))
      model.stabilization = random.one_of<std::string>({"isotropic", "soft", "two-point", "3"});
    // Now and then a method meets what it must refuse.
    if (random.chance(model.method == Method::mixed ? 0.4 : 0.02))
      draw_barriers(random, model);
    if (random.chance(model.method == Method::nodal ? 0.15 : 0.02))
      model.advection = random.magnitude(0.1, 30) * random.vector<dim>();
    if (random.chance(0.45))
      draw_wells(random, mesh, model);
    Random of_intervals(seed + 2);
    draw_intervals(of_intervals, mesh, model);
    for (unsigned int n = random.chance(0.2) ? 1 + random.below(3) : 0; n > 0; --n)
      model.connections.push_back({{random.below(mesh.n_cells()), random.below(mesh.n_cells())},
                                   mesh.volume() * random.magnitude(1e-2, 1e2)});
    draw_data(random, mesh, model);

    model.is_transient = random.chance(0.25);
    model.steps        = {random.magnitude(1e-4, 1)};
    for (unsigned int n = 1 + random.below(3); n > 0; --n)
      model.steps.push_back(model.steps.back() * random.one_of<double>({1, 1, 0.5, 2, 5}));
    model.units               = random.chance(0.5) ? Units::field() : Units();
    model.is_distributed      = random.chance(0.9);
    model.is_direct           = random.chance(0.1);
    model.has_graded_reaction = model.rock[0].reaction > 0 && random.chance(0.5);
    if (model.method == Method::mixed && random.chance(0.4))
      model.stabilization = "cellwise";
    if (Random of_degree(seed + 3); model.method == Method::mixed && of_degree.chance(0.3))
      raise_degree(of_degree.chance(dim == 2 ? 0.5 : 0.1) ? 3 : 2, model);
    return model;
  }

  template Model<2>
  draw_model(unsigned int);
  template Model<3>
  draw_model(unsigned int);
} // namespace Laws
