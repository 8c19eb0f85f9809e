#pragma once

#include <mfdeal/io/cell_output.h>
#include <mfdeal/io/mesh_file.h>

namespace MFD
{
  /// Lets an @p output keep what the @p file of its mesh says besides cells and arrays: the names
  /// of its materials, the
  /// @p groups of its boundary ids, its plane, and its closed and periodic sides.
  template <int dim>
  void
  add_names(const MeshFile                            &file,
            const std::map<BoundaryId, BoundaryGroup> &groups,
            CellOutput<dim>                           &output);

  /**
   * Makes an @p output of a time step a frame that a run can go on from without the @p file of its
   * mesh. It gets the file's arrays, and if that is a deck, the K, the barriers and the connections
   * of the @p problem. Collective.
   *
   *     MFD::MeshFile      frame = MFD::read_mesh_file("u-000020.vtu");
   *     const MFD::Mesh<3> mesh(frame.take_cells<3>());
   *     MFD::read_rock(frame, mesh, problem);
   *     MFD::Solver<3> solver(mesh, problem, MFD::Method::mixed);
   *     solver.resume(MFD::read_solution(frame, mesh));
   *
   * In all three functions the mesh is made of the file's cells, or is a part that scatter() makes
   * of them. Only rank 0 needs the values of the arrays.
   */
  template <int dim>
  void
  add_model(const MeshFile &file, const Problem<dim> &problem, CellOutput<dim> &output);

  /// Gives a @p problem the K, the barriers and the connections that add_model() has put into a @p
  /// frame, and returns whether it has any. Collective.
  template <int dim>
  bool
  read_rock(const MeshFile &frame, const Mesh<dim> &mesh, Problem<dim> &problem);

  /// The u in an output @p file, on the finest cells of the @p mesh, for Solver::resume(). It has
  /// the time, the budget and the state of the steps as far as the file does. Collective.
  template <int dim>
  Solution<dim>
  read_solution(const MeshFile &file, const Mesh<dim> &mesh);
} // namespace MFD
