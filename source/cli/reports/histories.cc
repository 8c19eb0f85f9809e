#include "histories.h"

#include "cli/console.h"
#include "csv.h"

namespace MFD::CLI
{
  using Json = nlohmann::ordered_json;

  void
  write_history_row(std::ostream &out, const Json &step, const bool is_first)
  {
    std::vector<std::string> names, values;
    const auto               add = [&](const std::string &name, const Json &value) {
      names.push_back(name);
      values.push_back(value.dump());
    };
    for (const char *key : {"time", "iterations", "balance", "storage_rate"})
      add(key, step[key]);
    for (const char *key : {"u", "rate"})
      for (const auto &well : step["wells"].items())
        add(csv_text("wells." + well.key() + '.' + key), well.value()[key]);
    for (std::size_t p = 0; p < step["probes"].size(); ++p)
      add(csv_text(internal::concatenate("probes.", p, ".u")), step["probes"][p]["u"]);
    for (const auto &side : step["boundary_flux"].items())
      add(csv_text("boundary_flux." + side.key()), side.value());
    const Json breakthrough = step.value("breakthrough", Json::object());
    for (const auto &side : breakthrough.items())
      add(csv_text("breakthrough." + side.key()), side.value());
    if (is_first)
      out << internal::join(names, ",") << '\n';
    out << internal::join(values, ",") << '\n';
  }
} // namespace MFD::CLI
