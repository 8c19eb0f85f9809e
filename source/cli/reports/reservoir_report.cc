#include "reservoir_report.h"

#include "cli/console.h"

namespace MFD::CLI
{
  using namespace internal;

  void
  report_reservoir(const MeshFile &file, Json &report, const std::string &units)
  {
    if (!file.reservoir)
      return;
    const Reservoir &model = *file.reservoir;
    report["reservoir"]    = {{"logical_size", model.grid.size},
                              {"length_unit", model.length_unit},
                              {"map_axes", model.map_axes},
                              {"map_unit", model.map_unit},
                              {"fault_faces", model.n_fault_faces},
                              {"inactive_cells", model.n_inactive_cells},
                              {"cells_below_minpv", model.n_small_cells},
                              {"cells_without_volume", model.n_empty_cells},
                              {"cells_raised_by_pinch", model.n_raised_cells},
                              {"connections", model.n_connections},
                              {"cells_with_turned_k", model.n_turned_cells},
                              {"unapplied_keywords", model.unapplied_keywords}};
    print("logical size",
          join(model.grid.size, " x "),
          ", with ",
          model.n_fault_faces,
          " faces on faults");
    print("dropped",
          model.n_inactive_cells,
          " inactive cells, ",
          model.n_small_cells,
          " below MINPV, ",
          model.n_empty_cells,
          " without volume");
    if (model.n_raised_cells > 0)
      print(
        "PINCH", "raised the tops of ", model.n_raised_cells, " cells to the active cell above");
    if (model.n_connections > 0)
      print("connections", model.n_connections, " that are no faces: across pinch-outs, or listed");
    print("units",
          units.empty() ? concatenate(model.length_unit.empty() ? "not stated" : model.length_unit,
                                      "; nothing is converted") :
                          units);
    std::vector<std::string> numbers;
    for (const double number : model.map_axes)
      numbers.push_back(rounded(number, 10));
    if (!numbers.empty())
      print("MAPAXES",
            join(numbers, " "),
            model.map_unit.empty() ? "" : " in ",
            model.map_unit,
            "; not applied");
  }
} // namespace MFD::CLI
