#pragma once

#include <mfdeal/base/exceptions.h>
#include <mfdeal/base/types.h>

#include <cstring>
#include <iomanip>
#include <map>

// mfdeal's VTU files keep what a mesh and a run need besides their arrays in VTK's field data.
// doc/outputs.md lists these records.
namespace MFD::internal
{
  using Records = std::map<std::string, std::vector<double>>;

  /// The records of one piece. It starts with its version, the number of its cells, and the
  /// checksum of its points.
  inline constexpr const char *layout_record = "layout", *faces_record = "faces",
                              *cells_record = "cells", *points_record = "points",
                              *materials_record = "materials", *last_shape_record = "last shape";
  inline constexpr double layout_version = 1;

  /// The one record that keeps its name in the file, since ParaView shows it as the time.
  inline constexpr const char *time_record = "TimeValue";

  inline constexpr std::string_view record_prefix = "mfdeal:";

  /// The name in the file of the record called @p name. Bytes that could upset an XML parser become
  /// %XX.
  inline std::string
  field_name(const std::string &name)
  {
    std::string result(name == time_record ? "" : record_prefix);
    for (const unsigned char letter : name)
      result += letter < ' ' || letter > '~' || letter == '%' ?
                  concatenate('%', std::hex, std::setfill('0'), std::setw(2), int(letter)) :
                  std::string(1, char(letter));
    return result;
  }

  /// The reverse; empty if the @p field is no record.
  inline std::string
  record_name(const std::string &field)
  {
    if (field.rfind(record_prefix, 0) != 0)
      return field == time_record ? field : "";
    std::string name;
    for (std::size_t i = record_prefix.size(); i < field.size(); ++i)
      if (field[i] != '%')
        name += field[i];
      else
        name +=
          char(std::strtol(field.substr(std::exchange(i, i + 2) + 1, 2).c_str(), nullptr, 16));
    return name;
  }

  /// Tells whether another program has moved, dropped or reordered the points with these @p
  /// coordinates, and left the records as they were.
  inline double
  checksum_of(const ArrayView<const double> &coordinates)
  {
    std::uint64_t hash = 0;
    for (const double coordinate : coordinates)
      {
        std::uint64_t bits = 0;
        std::memcpy(&bits, &coordinate, sizeof(bits));
        hash = (hash ^ bits) * 0x9e3779b97f4a7c15U + 1;
        hash ^= hash >> 29U;
      }
    return double(hash >> 12U);
  }

  /// Calls visit(rest of the name, values) for the @p records whose names start with @p prefix.
  template <typename Visitor>
  void
  for_each_record(const Records &records, const std::string &prefix, const Visitor &visit)
  {
    for (auto record = records.lower_bound(prefix);
         record != records.end() && record->first.rfind(prefix, 0) == 0;
         ++record)
      visit(record->first.substr(prefix.size()), record->second);
  }

  /// Throws unless the record called @p name @p is_sound.
  inline void
  check_record(const bool is_sound, const std::string &name)
  {
    AssertThrow(is_sound, ExcInput("the field '", field_name(name), "' is damaged."));
  }

  /// A @p value of the record called @p name that must be a whole number below @p end.
  inline unsigned int
  index_in(const std::string &name, const double value, const double end = 4e9)
  {
    check_record(value >= 0 && value < end && value == std::floor(value), name);
    return static_cast<unsigned int>(value);
  }
} // namespace MFD::internal
