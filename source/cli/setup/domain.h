#pragma once

#include <mfdeal/solvers/problem.h>
#include <mfdeal/solvers/settings.h>

#include "base/stopwatch.h"
#include "input_cells.h"

namespace MFD::CLI
{
  /// The meshes of one run, on all ranks. Every function is collective.
  template <int dim>
  class Domain
  {
  public:
    using SideJoiner = typename InputCells<dim>::SideJoiner;

    /// With @p wants_triangulation, a mesh of standard cells goes through a Triangulation even if
    /// it came from a file. If there is a function to @p join_sides, it gets the cells on rank 0,
    /// and there is no Triangulation.
    Domain(MeshSource        source,
           const Options    &options,
           bool              wants_triangulation,
           const SideJoiner &join_sides = {});

    /// The mesh to solve on.
    const Mesh<dim> &
    mesh() const
    {
      return agglomerates ? *agglomerates : *fine;
    }

    /// Throws ExcNotApplicable, with the reason, if there is none.
    dealii::Triangulation<dim, dim> &
    triangulation() const;

    /// Why there is no Triangulation, or nothing if there is one.
    std::optional<std::string>
    why_no_triangulation() const
    {
      return input.triangulation ? std::nullopt : std::optional(input.why_no_triangulation);
    }

    /// Makes the mesh anew after the Triangulation was refined.
    void
    update();

    /// Splits the agglomerates that hold barriers or inactive cells of @p problem, which makes
    /// mesh() anew. They stay whole if they take their @p rock in the multiscale way, or would do
    /// so even after the split.
    void
    split_agglomerates(const Problem<dim> &problem, AgglomerateRock rock = AgglomerateRock::mean);

    /// The rows of rank 0's @p table for this rank's fine cells, by input index. Refined cells
    /// inherit theirs. The table may also have rows for the cells that the file lists but the mesh
    /// leaves out.
    CellArray
    distribute(const CellArray &table, const std::string &name) const;

    /// The same for a cell array of the file.
    CellArray
    array(const std::string &name) const
    {
      return distribute(source.file.array(name), name);
    }

    /// The parts of the boundary that exist, by the numbers that the user knows.
    std::map<BoundaryId, BoundaryGroup>
    boundary_groups() const;

    MeshSource source;

    /// The cells before any refinement: the rows that a table must have.
    GlobalIndex n_input_cells = 0;

    /// For each owned fine cell, the input cell that it is or descends from.
    std::vector<GlobalIndex> input_cells;

    /// The seconds up to the input of the Mesh, and those for making it.
    double mesh_seconds = 0, setup_seconds = 0;

  private:
    void
    read_input(bool on_all_ranks, const SideJoiner &join_sides);
    void
    make_mesh_on_root();
    void
    scatter_from_root(internal::Stopwatch &stopwatch);
    void
    update_agglomerates();

    const Options                   &options;
    InputCells<dim>                  input;
    std::shared_ptr<const Mesh<dim>> fine;
    std::unique_ptr<Mesh<dim>>       agglomerates;
  };
} // namespace MFD::CLI
