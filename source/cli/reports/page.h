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

  /// Whether @p a comes before @p b if their numbers count by value, as W2 does before W10.
  bool
  is_naturally_before(const std::string &a, const std::string &b);

  struct Curve
  {
    const char *color;

    /// Which of a few patterns its line has; 0 is solid.
    unsigned int                           dashes;
    std::vector<std::pair<double, double>> points = {};

    /// Shown when the pointer is on it.
    std::string name = {};
  };

  /// A curve without points in the style of this @p number. The first 28 styles differ.
  Curve
  curve_in_style(std::size_t number, const std::string &name);

  /// Writes a piece of a @p curve's line and its name, as a part of a legend.
  void
  write_legend_entry(std::ostream &out, const Curve &curve);

  struct Scale
  {
    std::string label;
    bool        is_logarithmic;
  };

  /// Writes an SVG picture, unless there is no point. On a logarithmic scale all values must be
  /// positive.
  void
  write_plot(std::ostream &out, const std::vector<Curve> &curves, const Scale &x, const Scale &y);

  /// The same with the names of the curves below it, as one item of the "plots".
  void
  write_plot_with_legend(std::ostream             &out,
                         const std::vector<Curve> &curves,
                         const Scale              &x,
                         const Scale              &y);
} // namespace MFD::CLI
