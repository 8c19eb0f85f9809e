#pragma once

#include <array>

namespace MFD::CLI
{
  /// One option, which is also an entry of the parameter file.
  struct Declaration
  {
    const char *name;

    /// What stands for its value in the help; empty for a switch.
    const char *placeholder;

    /// With "|" in it, the default and the other permitted values.
    const char *default_value;

    /// The commands that use it, by their first letters; k is check.
    const char *commands;
    bool        is_repeatable;
    const char *description;
  };

  // clang-format off
  inline constexpr std::array<Declaration, 63> declarations = {{
    {"mesh", "PATH", "", "stcuk", true,
     "A mesh file, a corner-point deck or an OpenFOAM case. compare takes several."},
    {"generate", "KIND:NX,NY[,NZ][:LX,LY[,LZ]]", "", "stcuk", true,
     "A generated mesh: box, kershaw, simplices, checkerboard, voronoi or corner. The sides x-, x+, "
     "y-, y+, z-, z+ have the boundary ids 0 to 5. compare takes several."},
    {"distort", "F", "0", "stcuk", false,
     "Move each inner vertex at random, reproducibly, by F times its shortest edge."},
    {"refinements", "N", "0", "c", false,
     "Also run on N finer meshes, each with half the cell size."},
    {"contacts", "MODE", "join|join-all|keep-apart", "stcuk", false,
     "Where cells touch without sharing points: join separate pieces, hanging nodes and faults, "
     "also close slits within a piece, or keep all apart as walls."},
    {"deck-axes", "AXES", "ijk|xyz", "stcu", false,
     "Whether a deck's PERMX, PERMY and PERMZ hold along each cell's I, J and K, or along x, y and z."},
    {"id-array", "NAME", "", "stcuk", false,
     "The cell array of a VTK or XDMF file that holds the material and boundary ids."},
    {"box-ids", "", "false", "stck", false,
     "Replace a file's boundary ids by 0 to 5 on the sides of its bounding box, with an uneven top or "
     "bottom."},
    {"agglomerate", "metis:N|rtree:N|@ARRAY", "", "stcu", false,
     "Solve on about N agglomerates, or on those that a cell array names."},
    {"within-materials", "", "false", "stcu", false,
     "Keep each agglomerate within one material."},
    {"agglomerate-rock", "MODE", "auto|mean|multiscale", "stc", false,
     "How the mixed method takes the K of an agglomerate: as its mean, or from flows on its fine "
     "cells. auto takes the mean only where K is smooth within all of them."},
    {"agglomerate-modes", "N", "0", "stc", false,
     "The most modes of a multiscale face. More are more accurate. 0 means 3 in 2D and 4 in 3D."},
    {"agglomerate-reach", "R", "30", "stc", false,
     "How far the rock around a multiscale face shapes its modes, in widths of an agglomerate."},
    {"method", "NAME", "auto|nodal|mixed|fe|rt", "st", false,
     "fe is P1 or Q1, and rt is RT0. auto is mixed, or nodal if there is advection."},
    {"degree", "N", "1", "stc", false,
     "The degree of u in a cell, up to 8. Above 1, fe is Q_N or P_N, rt is RT_(N-1), and there is no nodal method."},
    {"stabilization", "NAME", "default", "strcu", false,
     "default, cellwise, isotropic, soft, two-point, rt0, or a number that multiplies the default. upscale's "
     "default is softer than 1, and run picks one that suits the grid."},
    {"tau", "EXPR", "", "sc", false,
     "The streamline diffusion parameter. 0 switches it off; unset, it follows the Peclet number."},
    {"flatness", "T", "1e-6", "strcu", false,
     "The warp below which the mixed method takes a face as flat. Raise it for rounded coordinates."},
    {"case", "NAME", "", "stcu", false,
     "A built-in problem: linear, sines, fvca6-1, advection; in 3D fvca6-2, fvca6-3, fvca6-5; in 2D "
     "corner."},
    {"diffusion", "VALUES", "", "stcu", false,
     "K as 1, 3 (diagonal), 6 (xx;yy;zz;xy;yz;xz) or 9 expressions in x, y, z, separated by "
     "semicolons; or @ARRAY, for all components. An expression may use @ARRAY too, and u except in upscale. Unset, K is a deck's own, or 1."},
    {"diffusion-file", "TABLE", "", "stcu", false,
     "The same columns, one row per cell, or the keywords PERMX, PERMY and PERMZ; plain or gzipped."},
    {"material", "ID=VALUES", "", "stcu", true,
     "A constant K for the material with this number or name, with components separated by commas."},
    {"source", "EXPR", "", "stc", false,
     "The source g. It may use @ARRAY and u."},
    {"reaction", "EXPR", "", "stc", false,
     "The coefficient c of the term c u. It may use @ARRAY."},
    {"advection", "BX;BY;BZ", "", "sc", false,
     "The velocity. It may use @ARRAY."},
    {"exact", "EXPR", "", "stc", false,
     "The solution, for the errors."},
    {"dirichlet", "[ID=]EXPR", "", "stc", true,
     "u on the boundary part with this number or name, or on all other parts. With no condition or "
     "well at all u is 0 on the boundary; otherwise the rest is no-flow."},
    {"neumann", "[ID=]EXPR", "", "stc", true,
     "The outward flux density. It may use u."},
    {"robin", "[ID=]ALPHA,EXPR", "", "stc", true,
     "The outward flux density is ALPHA (u - EXPR). Both may use u."},
    {"well", "NAME=FROM,TO,RADIUS,u=EXPR|NAME=FROM,TO,RADIUS,rate=EXPR", "", "st", true,
     "A straight well between the points X,Y,Z and X,Y,Z, or in 2D at one point X,Y. A positive rate "
     "enters the domain. More points make a bent path, and the same NAME without a control a further "
     "interval. Add ,skin=S for a skin factor, ,index=I for a given index, and ,u_min=V or ,u_max=V for "
     "a u that the rate must not pass."},
    {"wells", "TABLE", "", "st", false,
     "Wells from a table with the columns name, x1, y1, z1, x2, y2, z2 (in 2D x, y), radius, u or "
     "rate, and skin, index, u_min and u_max."},
    {"schedule", "TABLE", "", "s", false,
     "Changes of the wells, with the columns time, well, and rate or u. A row holds from its time on, and "
     "one with neither shuts the well. Steps end on these times."},
    {"time", "END,STEPS[,GROWTH]", "", "st", false,
     "Add s du/dt, and solve from t = 0 in steps that each are GROWTH times the last. The source, "
     "the conditions and the wells' controls may use t. In transport the steps are the tracer's."},
    {"storage", "EXPR", "", "s", false,
     "The coefficient s. It may use @ARRAY. Unset, it is 1."},
    {"initial", "EXPR", "", "st", false,
     "u at t = 0, or in transport c. It may use @ARRAY. Unset, it is 0. A steady nonlinear solve starts from it."},
    {"restart", "FRAME", "", "s", false,
     "Go on from a frame of a series, with its mesh, ids, time and state, in place of --mesh and --initial. "
     "--time then has the end, and the steps that are left."},
    {"output-every", "N", "1", "str", false,
     "A series has every N-th step, and the last."},
    {"porosity", "EXPR", "", "t", false,
     "The porosity phi, times the retardation factor if the tracer is sorbed. It may use @ARRAY. Unset, it is 1."},
    {"inflow", "[NAME=]EXPR", "", "t", true,
     "c in what enters by this side or well, by the sources if NAME is sources, or by all others. It may use t. "
     "Unset, it is 0."},
    {"dispersion", "LONG,TRANS,MOLECULAR", "", "t", false,
     "The dispersivities along and across the flow, and the diffusion coefficient in the pores."},
    {"inlets", "KIND", "fixed|flux", "t", false,
     "With dispersion: whether c is fixed where water enters by a side of --inflow, or just the flux times c enters."},
    {"decay", "EXPR", "", "t", false,
     "The rate at which the tracer decays. It may use @ARRAY."},
    {"upwind-order", "N", "2|1", "t", false,
     "Limited linear reconstructions, or plain upwinding."},
    {"max-substeps", "N", "2000", "t", false,
     "The most parts that one step of a tracer is taken in."},
    {"time-of-flight", "", "false", "r", false,
     "For the last step, add the times of flight, and which injector feeds which producer."},
    {"periodic", "AXES", "", "st", false,
     "Join the opposite sides of the bounding box across these axes, as in x or xy. They need not "
     "match."},
    {"mean-gradient", "GX,GY[,GZ]", "", "st", false,
     "On a periodic mesh, u is this times x plus a periodic function, which drives a flow."},
    {"conditions", "NAME", "fixed|linear|periodic", "u", false,
     "u is fixed on two opposite sides and the others are closed, u is linear on all sides, or the "
     "flow is periodic."},
    {"bracket", "R", "", "u", false,
     "Refine until the upper bound is at most 1 + R times the lower on each axis."},
    {"max-simplices", "N", "900000", "u", false,
     "The size at which --bracket stops. Each simplex takes about 2 kB."},
    {"no-bounds", "", "false", "u", false,
     "Compute only the tensor, by the mixed method."},
    {"blocks", "NI,NJ,NK", "", "u", false,
     "Upscale each block of so many cells of a deck or box, and write the coarse deck to --output."},
    {"probe", "X,Y[,Z]", "", "st", true,
     "Report u at this point."},
    {"estimate", "", "false", "s", false,
     "Bound the energy error, and write one indicator per cell."},
    {"adapt", "N", "0", "s", false,
     "Refine quadrilaterals or hexahedra by the indicators, N times."},
    {"tolerance", "T", "1e-10", "strcu", false,
     "The relative residual, measured so that units and the level of u do not matter. The flows must "
     "balance too. Rounding level counts as converged. The default of run is 1e-7."},
    {"max-iterations", "N", "1000", "strcu", false,
     "The iterations after which the solver gives up."},
    {"nonlinear-tolerance", "T", "1e-8", "stc", false,
     "With u in the data: the largest change of u in the last iteration, over its range."},
    {"max-nonlinear-iterations", "N", "500", "stc", false,
     "The iterations after which such a solve, or a stage of its time step, gives up."},
    {"solver", "NAME", "iterative|direct", "strcu", false,
     "A Krylov method with algebraic multigrid, or a sparse factorization."},
    {"threads", "N", "0", "strcuk", false,
     "Threads per rank. 0 shares the cores among the ranks."},
    {"output", "FILE", "", "struk", false,
     "The results by cell: FILE.vtu, with --time or run the series FILE.pvd, "
     "or with a Triangulation another ending that DataOut knows. "
     "upscale writes the agglomerates' tensors as a table, or as the deck FILE.grdecl."},
    {"report", "FILE.json", "", "strcuk", false,
     "The figures of the run. compare, run and --time also write FILE.csv and FILE.html."}}};
  // clang-format on
} // namespace MFD::CLI
