#pragma once

#include <ostream>
#include <string>
#include <vector>

// The parts of a page without scripts or outside files.
namespace MFD::CLI
{
  /// Okabe and Ito's colors, which stay apart for the color-blind. They repeat after a few.
  const char *
  color_of(std::size_t number);

  /// @p text fit for HTML.
  std::string
  escaped(const std::string &text);

  /// Starts a page, whose plots go into a div of the class "plots".
  void
  write_page_head(std::ostream &out, const std::string &title);

  /// Writes a @p name in its @p color, as a part of a legend.
  void
  write_legend_entry(std::ostream &out, const std::string &name, const char *color);

  struct Curve
  {
    const char                            *color;
    bool                                   is_dashed;
    std::vector<std::pair<double, double>> points = {};
  };

  struct Scale
  {
    std::string label;
    bool        is_logarithmic;
  };

  /// Writes an SVG picture, unless there is no point. On a logarithmic scale all values must be
  /// positive.
  void
  write_plot(std::ostream &out, const std::vector<Curve> &curves, const Scale &x, const Scale &y);
} // namespace MFD::CLI
