#include "page.h"

#include <boost/property_tree/detail/xml_parser_utils.hpp>

#include "cli/console.h"

namespace MFD::CLI
{
  using internal::concatenate;

  namespace
  {
    constexpr std::array<const char *, 7> colors = {
      "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"};
    constexpr std::array<const char *, 4> dash_patterns = {"none", "6 4", "2 3", "10 3 2 3"};

    std::string
    stroke_of(const Curve &curve)
    {
      return concatenate(R"( fill="none" stroke-width="2" stroke=")",
                         curve.color,
                         "\" stroke-dasharray=\"",
                         dash_patterns.at(curve.dashes),
                         '"');
    }

    /// An axis from pixel #from to pixel #to.
    struct Axis
    {
      double
      place(const double value) const
      {
        return is_logarithmic ? std::log10(value) : value;
      }

      void
      include(const double value)
      {
        low  = std::min(low, place(value));
        high = std::max(high, place(value));
      }

      /// Leaves room around the values, and more if they only differ by rounding.
      void
      widen()
      {
        const double size   = std::max(-low, high),
                     margin = is_logarithmic ? 0.08 :
                              size == 0      ? 1 :
                                               std::max(0.05 * (high - low), 1e-6 * size);
        low -= margin;
        high += margin;
      }

      double
      pixel(const double value) const
      {
        return from + (to - from) * (place(value) - low) / (high - low);
      }

      std::vector<double>
      ticks() const
      {
        std::vector<double> values;
        const double        span = high - low;
        if (!is_logarithmic)
          {
            const double unit = std::pow(10., std::floor(std::log10(span / 2.5))),
                         step = unit * (span > 12.5 * unit ? 5 :
                                        span > 5 * unit    ? 2 :
                                                             1);
            for (auto n = long(std::ceil(low / step)); double(n) * step <= high; ++n)
              values.push_back(double(n) * step);
            return values;
          }
        for (int exponent = int(std::floor(low)); exponent <= high; exponent += 1 + int(span / 7))
          for (const int digit : span > 2   ? std::vector{1} :
                                 span > 0.6 ? std::vector{1, 2, 5} :
                                              std::vector{1, 2, 3, 4, 6, 8})
            if (const double at = exponent + std::log10(digit); at >= low && at <= high)
              values.push_back(digit * std::pow(10., exponent));
        return values;
      }

      double from, to;
      bool   is_logarithmic;
      double low = HUGE_VAL, high = -HUGE_VAL;
    };
  } // namespace

  const char *
  color_of(const std::size_t number)
  {
    return colors[number % colors.size()];
  }

  Curve
  curve_in_style(const std::size_t number, const std::string &name)
  {
    return {color_of(number), unsigned(number / colors.size() % dash_patterns.size()), {}, name};
  }

  bool
  is_naturally_before(const std::string &a, const std::string &b)
  {
    const auto padded = [](const std::string &text) {
      constexpr std::size_t width = 20;
      std::string           result;
      for (std::size_t i = 0; i < text.size();)
        {
          const std::size_t digits =
            std::min(text.find_first_not_of("0123456789", i), text.size()) - i;
          result.append(digits > 0 && digits < width ? width - digits : 0, '0')
            .append(text, i, std::max<std::size_t>(digits, 1));
          i += std::max<std::size_t>(digits, 1);
        }
      return result;
    };
    return padded(a) < padded(b);
  }

  std::string
  escaped(const std::string &text)
  {
    return boost::property_tree::xml_parser::encode_char_entities(text);
  }

  void
  write_page_head(std::ostream &out, const std::string &title)
  {
    out << R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>mfdeal: )"
        << title << R"(</title><style>
body { font: 15px system-ui, sans-serif; color: #222; background: #fff; max-width: 1280px; margin: 2em auto; padding: 0 1em }
.plots { display: grid; grid-template-columns: repeat(auto-fit, minmax(330px, 1fr)); gap: 1em }
svg { max-width: 480px; font-size: 11px } .grid { stroke: #e4e4e4 } .wide { overflow-x: auto }
.small { grid-template-columns: repeat(auto-fill, minmax(240px, 1fr)) } .small svg { font-size: 15px } .small p { margin: 0; text-align: center }
.key { white-space: nowrap; margin-right: .7em } polyline:hover { stroke-width: 5 } .number { text-align: right }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; margin-top: 1.5em }
th, td { padding: .25em .6em; text-align: left; border-bottom: 1px solid #ddd } td { white-space: nowrap }
</style></head><body>
<h1>)" << title
        << "</h1>\n";
  }

  void
  write_legend_entry(std::ostream &out, const Curve &curve)
  {
    out << R"(<span class="key"><svg width="30" height="10"><path d="M0 5H30")" << stroke_of(curve)
        << "/></svg> " << escaped(curve.name) << "</span> ";
  }

  void
  write_plot(std::ostream &out, const std::vector<Curve> &curves, const Scale &x, const Scale &y)
  {
    Axis horizontal{94, 402, x.is_logarithmic}, vertical{250, 12, y.is_logarithmic};
    for (const Curve &curve : curves)
      for (const auto &[a, b] : curve.points)
        {
          horizontal.include(a);
          vertical.include(b);
        }
    if (horizontal.low > horizontal.high)
      return;
    horizontal.widen();
    vertical.widen();

    out << R"(<svg viewBox="0 0 424 296" role="img"><title>)" << y.label << " against " << x.label
        << "</title>\n";
    for (const double tick : horizontal.ticks())
      out << "<path class=\"grid\" d=\"M" << horizontal.pixel(tick)
          << R"( 12V250"/><text y="266" text-anchor="middle" x=")" << horizontal.pixel(tick)
          << "\">" << rounded(tick, 5) << "</text>\n";
    for (const double tick : vertical.ticks())
      out << "<path class=\"grid\" d=\"M94 " << vertical.pixel(tick)
          << R"(H402"/><text x="89" text-anchor="end" y=")" << vertical.pixel(tick) + 4 << "\">"
          << rounded(tick, 8) << "</text>\n";
    out
      << R"(<path d="M94 12H402V250H94Z" fill="none" stroke="#555"/><text x="248" y="288" text-anchor="middle">)"
      << x.label
      << R"svg(</text><text transform="translate(12 131) rotate(-90)" text-anchor="middle">)svg"
      << y.label << "</text>\n";
    constexpr std::size_t most_dots = 20;
    for (const Curve &curve : curves)
      {
        std::string line;
        for (const auto &[a, b] : curve.points)
          {
            line += concatenate(horizontal.pixel(a), ',', vertical.pixel(b), ' ');
            if (curve.points.size() == 1 ||
                (curve.points.size() <= most_dots && curves.size() <= colors.size()))
              out << R"(<circle r="3.5" cx=")" << horizontal.pixel(a) << "\" cy=\""
                  << vertical.pixel(b) << "\" fill=\"" << curve.color << "\"/>";
          }
        out << "<polyline" << stroke_of(curve) << " points=\"" << line << "\"><title>"
            << escaped(curve.name) << "</title></polyline>\n";
      }
    out << "</svg>\n";
  }

  void
  write_plot_with_legend(std::ostream             &out,
                         const std::vector<Curve> &curves,
                         const Scale              &x,
                         const Scale              &y)
  {
    out << "<div>";
    write_plot(out, curves, x, y);
    out << "<p>";
    for (const Curve &curve : curves)
      write_legend_entry(out, curve);
    out << "</p></div>\n";
  }
} // namespace MFD::CLI
