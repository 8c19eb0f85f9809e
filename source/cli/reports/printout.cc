#include "printout.h"

#include "page.h"

namespace MFD::CLI
{
  using namespace internal;

  void
  print_errors(const Json &report)
  {
    if (report.contains("errors"))
      {
        const Json &errors = report["errors"];
        print("centroid errors",
              "value ",
              scientific(errors["centroid_value"]),
              ", gradient ",
              scientific(errors["centroid_gradient"]));
        print("errors", "L2 ", scientific(errors["l2"]), ", energy ", scientific(errors["energy"]));
      }
  }

  void
  print_flows(const Json &report, const char *symbol)
  {
    const Json names = report.value("boundary_names", Json::object());
    for (const auto &[id, flux] : report["boundary_flux"].items())
      print("outflow " + id,
            rounded(flux, 8),
            names.contains(id) ? " (" + names[id].get<std::string>() + ")" : "");
    const Json               wells = report.value("wells", Json::object());
    std::vector<std::string> well_names;
    for (const auto &well : wells.items())
      well_names.push_back(well.key());
    std::sort(well_names.begin(), well_names.end(), is_naturally_before);
    for (const std::string &name : well_names)
      print("well " + name,
            "rate ",
            rounded(wells[name]["rate"], 8),
            ", ",
            symbol,
            " ",
            rounded(wells[name]["u"], 8),
            wells[name].contains("mode") ? " (" + wells[name]["mode"].get<std::string>() + ")" :
                                           "");
  }

  void
  print_probes(const Json &report, const std::string &quantity)
  {
    for (const Json &probe : report.value("probes", Json::array()))
      print(quantity + " at point",
            "(",
            join(probe["point"].get<std::vector<double>>(), " "),
            "): ",
            rounded(probe["u"], 8));
  }

  void
  print_budget(const Json &budget)
  {
    double wells = 0;
    for (const Json &inflow : budget["wells"])
      wells += inflow.get<double>();
    const double sources = budget["sources"], reaction = budget["reaction"],
                 stored = budget["stored"], imbalance = budget["imbalance"];
    // Groups of sides may overlap, so their sum is not the total.
    const double sides = imbalance + stored + reaction - sources - wells;
    const double size = std::abs(stored) + std::abs(reaction) + std::abs(sources) + std::abs(wells);
    print("inflow so far",
          "wells ",
          rounded(wells, 8),
          ", sides ",
          rounded(std::abs(sides) > 1e-14 * size ? sides : 0, 8),
          ", sources ",
          rounded(sources - reaction, 8),
          "; stored ",
          rounded(stored, 8));
  }

  void
  print_solution(const Json &report)
  {
    print("method",
          report["method"].get<std::string>(),
          report.contains("degree") ? concatenate(" of degree ", report["degree"]) : "",
          report.value("agglomerate_rock", "") == "multiscale" ? ", multiscale, " : ", ",
          report["unknowns"],
          " unknowns, ",
          report["matrix_entries"],
          " matrix entries");
    print("solver",
          report["iterations"],
          " iterations with ",
          report["preconditioner"].get<std::string>(),
          ", relative residual ",
          scientific(report["residual"]));
    if (report.contains("nonlinear_iterations"))
      print("nonlinear",
            report["nonlinear_iterations"],
            " iterations",
            report.contains("dry_cells") ?
              concatenate("; K has fallen to zero in ", report["dry_cells"], " cells") :
              "");
    print("u", "from ", rounded(report["minimum"], 6), " to ", rounded(report["maximum"], 6));
    print_errors(report);
    print_flows(report, "u");
    if (report.contains("time"))
      print("into storage",
            rounded(report["storage_rate"], 8),
            " per time, at t = ",
            rounded(report["time"], 8));
    if (report.contains("budget"))
      print_budget(report["budget"]);
    print("balance", scientific(report["balance"]), " of the flow through the model");
    if (report.contains("stability_share"))
      print("stability term",
            rounded(100 * report["stability_share"].get<double>(), 2),
            "% of the energy");
    if (report.contains("inactive_cells"))
      print("inactive", report["inactive_cells"], " cells with K = 0");
    if (report.contains("cut_off"))
      print("cut off",
            report["cut_off"]["cells"],
            " cells in ",
            report["cut_off"]["pieces"],
            " pieces that no boundary value reaches; the output marks them by status 2");
    if (report.contains("cut_off") && report["cut_off"]["ignored_flow"] > 0)
      print("WARNING",
            "Sources and boundary flows of ",
            rounded(report["cut_off"]["ignored_flow"], 6),
            " in all lie in these pieces, and are left out.");
    for (const Json &warning : report.value("warnings", Json::array()))
      print("WARNING", warning.get<std::string>());
    std::vector<std::string> phases;
    for (const char *phase : {"mesh", "setup", "assembly", "solve", "total"})
      phases.push_back(concatenate(phase, ' ', rounded(report["seconds"][phase])));
    print("seconds", join(phases));
  }
} // namespace MFD::CLI
