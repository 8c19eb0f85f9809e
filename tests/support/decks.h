#pragma once

#include "session.h"

// Small decks that the tests share.
namespace Testing
{
  /// Blocks of 10 by 20 by 2 m, 4 by 1 by 3 of them.
  inline const std::string
    blocks = "DIMENS\n4 1 3 /\nDX\n12*10 /\nDY\n12*20 /\nDZ\n12*2 /\nTOPS\n4*1000 /\n",
    rock   = blocks + "PERMX\n12*100 /\nPERMZ\n12*10 /\nPORO\n12*0.25 /\n";

  /// The flows through #rock under a unit drop.
  inline constexpr double along_x = 100. * 120 / 40, along_z = 10. * 800 / 6;

  struct Decks : Session
  {
    MeshFile
    read(const std::string &text) const
    {
      MeshFile file = read_mesh_file(folder.write("deck.grdecl", text));
      file.take_cells<3>();
      return file;
    }

    double
    flow(const std::string &text,
         const unsigned int axis,
         const char        *stabilization = "default") const
    {
      MeshFile      file = read_mesh_file(folder.write("deck.grdecl", text));
      const Mesh<3> mesh(file.take_cells<3>());
      Problem<3>    problem       = reservoir_problem(file);
      problem.boundary_conditions = {{2 * axis, BoundaryCondition<3>::dirichlet(1.)},
                                     {2 * axis + 1, BoundaryCondition<3>::dirichlet(0.)}};
      Settings<3> settings        = tight<3>();
      settings.stabilization      = make_stabilization<3>(stabilization);
      return solve(mesh, problem, Method::mixed, settings).boundary_fluxes.at(2 * axis + 1);
    }

    void
    expect_flow(const std::string &keywords, const unsigned int axis, const double expected) const
    {
      BOOST_TEST_INFO_SCOPE(keywords);
      BOOST_CHECK_CLOSE_FRACTION(flow(rock + keywords, axis), expected, 1e-9);
    }

    /// The same with a simulator's fluxes.
    void
    expect_two_point_flow(const std::string &keywords,
                          const unsigned int axis,
                          const double       expected) const
    {
      BOOST_TEST_INFO_SCOPE(keywords);
      BOOST_CHECK_CLOSE_FRACTION(flow(rock + keywords, axis, "two-point"), expected, 1e-6);
    }

    void
    expect_error(const std::string &text, const std::string &message) const
    {
      BOOST_TEST_INFO_SCOPE(message);
      BOOST_CHECK_EXCEPTION(read(text), ExcInput, says(message));
    }
  };

  inline bool
  notes(const MeshFile &file, const std::string &text)
  {
    return internal::join(file.notes).find(text) != std::string::npos;
  }
} // namespace Testing
