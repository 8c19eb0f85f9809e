#include "box_model.h"

#include "column_walk.h"

namespace MFD::internal
{
  namespace
  {
    /// The axes of the boxes as rows: first that of the cell's largest upright face, and last the
    /// @p normal.
    template <int dim>
    Tensor<2, dim>
    box_axes(const SiteFrame<dim> &frame, const Index own, const Tensor<1, dim> &normal)
    {
      Tensor<2, dim> axes;
      axes[dim - 1] = normal;
      if constexpr (dim == 2)
        axes[0] = dealii::cross_product_2d(normal);
      else
        {
          constexpr double tie_share = 1e-3; // among equal faces, the nearest counts
          double           largest   = -1;
          for (const Index f : frame.mesh.cell_faces(own))
            {
              const Tensor<1, 3> area    = frame.area(own, f),
                                 upright = area - (area * normal) * normal;
              const double size =
                upright.norm() / (1 + tie_share * frame.place(frame.mesh.face_centroid(f)).norm() /
                                        frame.site.width);
              if (size > largest)
                std::tie(largest, axes[0]) = std::pair(size, upright / upright.norm());
            }
          axes[1] = dealii::cross_product_3d(normal, axes[0]);
        }
      return axes;
    }

    /// The planes between the boxes along an @p axis, a covector of the real coordinates. The box
    /// at the site has the second moment of the real cell.
    template <int dim>
    std::vector<double>
    box_planes(const CellAccessor<dim> &cell,
               const Site<dim>         &site,
               const Tensor<1, dim>    &axis,
               const bool               is_along_well)
    {
      CellQuadrature<dim> quadrature;
      double              moment = 0;
      for_each_fine_cell(cell.mesh(), cell.index(), [&](const Index part) {
        for (const auto &[point, weight] : quadrature.reinit({cell.mesh().finest(), part}))
          moment += weight * std::pow(axis * (point - cell.centroid()), 2);
      });
      // The floor is for slivers, whose quadrature has weights of both signs.
      constexpr double least_share = 1e-3;
      const double     half        = std::max(std::sqrt(3 * std::abs(moment) / cell.measure()),
                                   least_share * site.width),
                   center = std::clamp(axis * (cell.centroid() - site.middle), -half, half);

      // Two rings of equal boxes, and then growing ones up to this many widths of the real cell.
      constexpr double    growth = 1.5, reach = 1.45;
      std::vector<double> offsets = {half, 3 * half, 5 * half};
      for (double step = 2 * half; offsets.back() < reach * site.width;)
        offsets.push_back(offsets.back() + (step *= growth));
      if (is_along_well) // which ends before the outer boxes
        offsets.push_back(2 * offsets.back() - offsets[offsets.size() - 2]);
      std::vector<double> planes;
      for (const double offset : offsets)
        planes.insert(planes.end(), {center - offset, center + offset});
      std::sort(planes.begin(), planes.end());
      return planes;
    }

    template <int dim>
    CellList<dim>
    boxes_between(const std::array<std::vector<double>, dim> &planes)
    {
      CellList<dim> cells;
      cells.default_boundary_id = Surroundings<dim>::cut;
      const Index nx = planes[0].size(), ny = dim == 3 ? planes[1].size() : 1,
                  nz = planes[dim - 1].size();
      for (Index v = 0; v < nx * ny * nz; ++v)
        {
          const Index i = v % nx, j = v / nx % ny, k = v / (nx * ny), up = nx * ny;
          Point<dim> &vertex = cells.vertices.emplace_back();
          vertex[0]          = planes[0][i];
          vertex[1]          = planes[1][j];
          vertex[dim - 1]    = planes[dim - 1][k];
          if (i + 1 == nx || (dim == 3 && j + 1 == ny))
            continue;
          std::vector<Index> corners = {v, v + 1};
          if (dim == 3)
            corners.insert(corners.end(), {v + 1 + nx, v + nx});
          if (k == 0 || k + 1 == nz)
            cells.tag_face(corners, k == 0 ? 0 : 1);
          if (k + 1 == nz)
            continue;
          if (dim == 3)
            corners.insert(corners.end(), {v + up, v + 1 + up, v + 1 + nx + up, v + nx + up});
          else
            corners.insert(corners.end(), {v + 1 + up, v + up});
          cells.add_cell(dim == 3 ? Shape::hexahedron : Shape::quadrilateral, corners, k);
        }
      return cells;
    }
  } // namespace

  template <int dim>
  BoxModel<dim>::BoxModel(const Surroundings<dim> &real,
                          const Index              own,
                          const Site<dim>         &real_site,
                          const Tensor<1, dim>    &normal,
                          const bool               passes_seals)
    : origin(real_site.middle)
    , map(box_axes<dim>({real, real_site}, own, normal) * real_site.map)
    , column(column_at(real, own, real_site, normal, passes_seals))
    , has_sealed_axis(real_site.shape != real.diffusion[own])
  {
    constexpr double least_slant =
      0.37; // a sine, below which the well stays within the inner boxes
    std::array<std::vector<double>, dim> planes;
    for (unsigned int d = 0; d + 1 < dim; ++d)
      planes[d] = box_planes<dim>({*real.mesh, own},
                                  real_site,
                                  map[d],
                                  std::abs(map[d] * real_site.half_way) >
                                    least_slant * (map * real_site.half_way).norm());
    planes[dim - 1] = {column.layers[0].bottom};
    for (const RockColumn::Layer &layer : column.layers)
      planes[dim - 1].push_back(layer.top);
    rock.mesh = std::make_shared<const Mesh<dim>>(boxes_between<dim>(planes));
    rock.diffusion.assign(rock.mesh->n_cells(), dealii::unit_symmetric_tensor<dim>());
    rock.method = real.method;
    for (const BoundaryId id : {0, 1})
      if (column.is_fixed[id])
        rock.dirichlet_ids.insert(id);

    // The well goes on where it leaves the rock, as far as any box may lie.
    const double far = rock.mesh->vertices()[0].distance(rock.mesh->vertices().back());
    for (const OpenInterval<dim> &given : real.intervals)
      {
        OpenInterval<dim>    line{{place(given.from), place(given.to), real_site.well_radius},
                               given.ends_in_rock};
        const Tensor<1, dim> along = line.direction();
        line.from -= (given.ends_in_rock[0] || real.intervals.size() > 1 ? 0 : far) * along;
        line.to += (given.ends_in_rock[1] || real.intervals.size() > 1 ? 0 : far) * along;
        line.cell.reset();
        rock.intervals.push_back(line);
      }

    // The middle box of the own layer holds the origin.
    Index box = 0, stride = 1;
    for (unsigned int d = 0; d < dim; stride *= planes[d++].size() - 1)
      box += stride * (d + 1 < dim ? planes[d].size() / 2 - 1 :
                                     std::upper_bound(planes[d].begin(), planes[d].end(), 0.) -
                                       planes[d].begin() - 1);
    const OpenInterval<dim> &line = rock.intervals[real_site.interval];
    for (Perforation<dim> perforation : perforate<dim>(*rock.mesh, line))
      if (perforation.interval = real_site.interval; perforation.cell == box)
        site.emplace(*rock.mesh, perforation, line, rock.diffusion[box]);
  }

  template struct BoxModel<2>;
  template struct BoxModel<3>;
} // namespace MFD::internal
