#include <mfdeal/io/time_series.h>
#include <mfdeal/io/vtu.h>

#include <boost/property_tree/detail/xml_parser_utils.hpp>

#include <filesystem>
#include <iomanip>

#include "base/communication.h"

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
