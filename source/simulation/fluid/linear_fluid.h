#pragma once

#include <mfdeal/io/distributed_file.h>

#include "tables.h"

namespace MFD::internal
{
  /**
   * A deck's liquid as the coefficients of a linear equation. Its unknown is the potential u = p -
   * head(z), which is constant at rest. Each region of PVTNUM has its own head, and its properties
   * are taken at its mean initial pressure.
   */
  class LinearFluid
  {
  public:
    /// A place where two cells of different regions exchange liquid.
    struct Contact
    {
      std::array<Index, 2> regions;
      double               depth, weight;
    };

    /// The @p depths are those of the owned cells. Collective.
    LinearFluid(const DistributedFile<3> &deck,
                const RunInput           &input,
                const UnitSystem         &units,
                std::vector<double>       depths);

    /// Those across the faces and connections of a @p problem on the owned cells, or else at these.
    std::vector<Contact>
    contacts_in(const Problem<3> &problem) const;

    /// Shifts the heads so that they agree at the @p contacts of all ranks as well as they can,
    /// which fixes the initial u. Collective.
    void
    match_heads(const std::vector<Contact> &contacts);

    /// Turns the permeabilities of a @p problem into mobilities, and gives it its storage and its
    /// initial u.
    void
    fill(Problem<3> &problem) const;

    /// That of a cell with this global index, from 0.
    Index
    region_of(const GlobalIndex cell) const
    {
      return region_numbers.empty() ? 0 : region_numbers[cell];
    }

    /// p - u at a @p depth.
    double
    head(Index region, double depth) const;

    /// The same in an owned @p cell.
    double
    head_in(const Index cell) const
    {
      return head(region_of(mesh.global_index(cell)), depths[cell]);
    }

    /// By what share the mobility or the storage of a @p region at this @p pressure differs from
    /// the one that is used.
    double
    nonlinearity(Index region, double pressure) const;

    struct Region
    {
      /// The mean at the start.
      double pressure = 0;

      /// At that pressure: the factor from a permeability to K, and 1 / B.
      double mobility = 0, shrinkage = 1;

      /// The largest relative change of a coefficient per unit of pressure.
      double sensitivity = 0;

      /// The head at the depth of the #datum, and its slope there.
      Datum  datum{};
      double offset = 0, gradient = 0;
    };

    const FluidTables   tables;
    std::vector<Region> regions;

    /// By owned cell.
    std::vector<double> pore_volumes, initial_pressures;

    /// The surface volume of the liquid at the start.
    double initial_volume = 0;

    /// The largest difference of two heads at a contact. The flow there errs as if by this
    /// pressure.
    double head_mismatch = 0;

  private:
    void
    anchor_heads(double gravity);
    void
    set_initial_pressures();
    void
    linearize();

    const Mesh<3>            &mesh;
    const double              transmissibility;
    const std::vector<double> depths;

    /// By global index; empty if there is one liquid.
    std::vector<Index> region_numbers;

    /// By owned cell, the tables of its rock and of its equilibrium. The second is empty with
    /// PRESSURE.
    std::vector<Index> rocks, equilibria;
    bool               is_in_equilibrium;

    /// By equilibrium, the region that holds most of its pores, and so its datum.
    std::vector<Index> datum_regions;

    std::vector<double> storages;
  };
} // namespace MFD::internal
