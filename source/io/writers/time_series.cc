#include <mfdeal/io/time_series.h>
#include <mfdeal/io/vtu.h>

#include <boost/property_tree/detail/xml_parser_utils.hpp>

#include <filesystem>
#include <iomanip>
#include <regex>

#include "base/communication.h"
#include "io/text.h"

namespace MFD
{
  using namespace internal;

  std::string
  TimeSeries::frame_path(const unsigned int number) const
  {
    return concatenate(std::filesystem::path(path).replace_extension().string(),
                       '-',
                       std::setfill('0'),
                       std::setw(6),
                       number,
                       ".vtu");
  }

  std::string
  TimeSeries::index_of(const std::string &frame)
  {
    std::smatch parts;
    return std::regex_match(frame, parts, std::regex(R"((.*)-\d{6,9}\.p?vtu)")) ?
             parts.str(1) + ".pvd" :
             "";
  }

  std::optional<double>
  TimeSeries::continue_after(const std::string &frame)
  {
    if (std::error_code ignored; !std::filesystem::equivalent(index_of(frame), path, ignored))
      return {};
    const std::string name = boost::property_tree::xml_parser::encode_char_entities(
      std::filesystem::path(frame).filename().string());
    const std::regex   entry(R"re(<DataSet timestep="([^"]*)" file="([^"]*)"/>)re");
    std::istringstream lines(read_text(path));
    std::string        kept, line;
    while (std::getline(lines, line))
      if (std::smatch parts; std::regex_match(line, parts, entry))
        {
          kept += line + '\n';
          if (parts.str(2) != name)
            continue;
          entries  = kept;
          n_frames = std::stoul(name.substr(name.rfind('-') + 1));
          return parse_number(parts.str(1));
        }
    return {};
  }

  template <int dim>
  void
  TimeSeries::add(const double time, const CellOutput<dim> &output)
  {
    // The index names a frame only once that is whole on all ranks.
    const std::string name =
      std::filesystem::path(write_vtu(output, frame_path(n_frames + 1))).filename();
    ++n_frames;
    entries += concatenate("<DataSet timestep=\"",
                           std::setprecision(15),
                           time,
                           "\" file=\"",
                           boost::property_tree::xml_parser::encode_char_entities(name),
                           "\"/>\n");
    MPI_Comm    communicator = output.mesh().communicator();
    OutputFiles files(communicator);
    collectively(communicator, [&] {
      if (this_rank(communicator) == 0)
        files.write(path, [&](std::ostream &out) {
          out << "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" "
                 "version=\"0.1\">\n<Collection>\n"
              << entries << "</Collection>\n</VTKFile>\n";
        });
    });
    files.commit();
  }

  template void
  TimeSeries::add(double, const CellOutput<2> &);
  template void
  TimeSeries::add(double, const CellOutput<3> &);
} // namespace MFD
