#include "support/session.h"

using namespace Testing;

namespace
{
  struct Restart : Session
  {
    /// Takes six steps on a @p mesh, and the last three again from the frame, with the launchers of
    /// the two runs.
    void
    check_halves(const std::string &mesh,
                 const std::string &data,
                 const std::string &first  = "",
                 const std::string &second = "") const
    {
      BOOST_TEST_INFO_SCOPE(mesh << ' ' << data << ' ' << first << ' ' << second);
      const std::string common = "solve --tolerance 1e-13 " + data;
      const auto        whole  = report(common + ' ' + mesh + " --time 60,6 --output u.pvd", first),
                 rest = report(common + " --restart u-000003." + (first.empty() ? "vtu" : "pvtu") +
                                 " --time 60,3",
                               second);
      BOOST_TEST(whole.value("boundary_names", nlohmann::json()) ==
                 rest.value("boundary_names", nlohmann::json()));
      for (const unsigned int step : {0, 1, 2})
        {
          const nlohmann::json expected = whole["steps"][3 + step].flatten(),
                               found    = rest["steps"][step].flatten();
          for (const auto &entry : expected.items())
            if (entry.value().is_number_float() && entry.key() != "/balance")
              BOOST_TEST(
                std::abs(found.at(entry.key()).get<double>() - entry.value().get<double>()) <=
                  1e-9 * (1 + std::abs(entry.value().get<double>())),
                entry.key() << ": " << found.at(entry.key()) << ", not " << entry.value());
        }
    }

    const std::string flow = " --storage 50 --dirichlet '0=1+(t>30)' --robin 1=2,0 --probe "
                             "0.6,0.4,0.5 --well 'P=0.3,0.6,0.2,0.4,0.6,0.8,0.002,rate=-t/30'";
  };
} // namespace

BOOST_FIXTURE_TEST_SUITE(restart_command, Restart, *needs("VTK"))

BOOST_AUTO_TEST_CASE(a_run_goes_on_exactly_on_any_ranks)
{
  const std::string box   = "--generate box:4,4,4 --distort 0.2 --initial x*x",
                    ranks = "mpirun -np 3";
  check_halves(box, "--method nodal" + flow);
  check_halves(box, "--method nodal" + flow, ranks);
  check_halves("--generate checkerboard:2,2,2", "--method nodal" + flow, ranks, "mpirun -np 2");
  check_halves(box, "--agglomerate metis:9 --method nodal" + flow, ranks);
  check_halves(box, "--agglomerate metis:9 --diffusion '1+50*(x+y>0.9)'" + flow, "", ranks);
  check_halves(box, "--periodic y" + flow);
}

BOOST_AUTO_TEST_CASE(a_frame_of_a_deck_keeps_its_rock)
{
  folder.write("d.grdecl",
               "DIMENS\n4 2 2 /\nDX\n16*10 /\nDY\n16*10 /\nDZ\n16*2 /\nTOPS\n2*0 2*1 2*0 2*1 "
               "/\nPERMX\n8*5 8*1 /\nPERMY\n16*2 /\nPERMZ\n16*0.1 /\n"
               "PORO\n8*0.2 8*0.3 /\nNTG\n16*0.5 /\nACTNUM\n15*1 0 /\nMULTX\n1 0.01 14*1 /\n");
  check_halves("--mesh d.grdecl",
               "--storage @PORO --dirichlet 0=1 --well P=35,5,0,35,5,6,0.1,rate=-1,u_min=-0.2",
               "mpirun -np 3");
  folder.write("k.txt", "1\n2\n3\n4\n5\n6\n7\n8\n9\n10\n11\n12\n13\n14\n15\n16\n");
  check_halves("--mesh d.grdecl", "--diffusion-file k.txt --dirichlet 0=1");
}

BOOST_AUTO_TEST_CASE(a_restart_continues_its_own_series)
{
  report("solve --generate box:3,3 --dirichlet 0=1 --time 4,4 --output u.pvd");
  const std::string second = text("u-000002.vtu");
  report("solve --restart u-000002.vtu --dirichlet 0=1 --time 8,3 --output u.pvd");
  BOOST_TEST(text("u-000002.vtu") == second);
  BOOST_TEST(
    holds("u.pvd",
          "timestep=\"2\" file=\"u-000002.vtu\"/>\n<DataSet timestep=\"4\" file=\"u-000003.vtu"));
  BOOST_TEST(holds("u.pvd", "timestep=\"8\" file=\"u-000005.vtu"));

  expect_failure("solve --restart u-000002.vtu --time 1,3", 2, "goes on from 2");
  expect_failure(
    "solve --restart u-000002.vtu --initial 0 --time 8,3", 2, "takes the place of --initial");
  report("solve --generate box:3,3 --output steady.vtu");
  expect_failure("solve --restart steady.vtu --time 8,3", 2, "it has no time");
}

BOOST_AUTO_TEST_CASE(any_output_serves_as_a_mesh_with_its_ids)
{
  for (const std::string launcher : {"", "mpirun -np 3"})
    {
      report("solve --generate box:6,4:300,200 --dirichlet 0=50 --dirichlet 1=53 --method nodal "
             "--output u.vtu",
             launcher);
      const std::string again = (launcher.empty() ? "solve --mesh u.vtu" : "solve --mesh u.pvtu") +
                                std::string(" --dirichlet 0=50 --dirichlet 1=53");
      BOOST_CHECK_CLOSE_FRACTION(number(report(again), "/boundary_flux/0"), 2, 1e-9);
      BOOST_CHECK_CLOSE_FRACTION(number(report(again + " --method nodal --initial @u --time 10,2"),
                                        "/steps/0/boundary_flux/0"),
                                 2,
                                 1e-8);
    }

  // Without its records, the id 0 is the whole boundary.
  std::string       file  = text("u.vtu");
  const std::size_t start = file.find("<FieldData>");
  folder.write("bare.vtu", file.erase(start, file.find("<Piece") - start));
  report("solve --mesh bare.vtu --dirichlet 0=1");
  BOOST_TEST(holds("out", "the file has no boundary ids"));
}

BOOST_AUTO_TEST_SUITE_END()
