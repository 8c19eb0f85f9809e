#include <mfdeal/io/coarse_deck.h>

#include <charconv>

#include "deck.h"

namespace MFD
{
  namespace
  {
    /// Writes a keyword with its @p values in full precision. Lines stay far below a simulator's
    /// limit of 132 letters.
    void
    write_keyword(const std::string &name, const std::vector<double> &values, std::ostream &out)
    {
      constexpr std::size_t line_length = 72;
      std::string           line;
      out << name << '\n';
      for (auto run = values.begin(), end = run; run != values.end(); run = end)
        {
          end =
            std::find_if(run + 1, values.end(), [&](const double value) { return value != *run; });
          std::array<char, 32> digits{};
          std::to_chars(digits.begin(), digits.end(), std::isfinite(*run) ? *run : 0);
          line += ' ' + (end - run > 1 ? std::to_string(end - run) + '*' : "") + digits.data();
          if (line.size() > line_length)
            {
              out << line << '\n';
              line.clear();
            }
        }
      out << line << " /\n\n";
    }

    void
    write_connections(const GridModel &model, std::ostream &out)
    {
      internal::Deck deck;
      deck.length_unit = model.length_unit;
      out << "NNC\n";
      for (const auto &[cells, conductance] : model.connections)
        {
          for (const GlobalIndex cell : cells)
            {
              AssertThrow(
                cell < model.grid.n_cells(),
                ExcInput("A connection ends in cell ", cell, " of ", model.grid.n_cells(), "."));
              for (const Index place : model.grid.position(cell))
                out << ' ' << place + 1;
            }
          out << internal::concatenate(
            ' ', std::setprecision(17), conductance / deck.units().transmissibility, " /\n");
        }
      out << "/\n\n";
    }
  } // namespace

  void
  write_grdecl(const GridModel &model, std::ostream &out)
  {
    const CornerPointGrid &grid = model.grid;
    for (const auto &[name, values] : model.arrays)
      AssertThrow(
        values.size() == grid.n_cells(),
        ExcInput(name, " has ", values.size(), " values for ", grid.n_cells(), " cells."));
    out << "-- Written by mfdeal\n\n";
    if (!model.map_unit.empty())
      out << "MAPUNITS\n '" << model.map_unit << "' /\n\n";
    if (!model.map_axes.empty())
      write_keyword("MAPAXES", model.map_axes, out);
    if (!model.length_unit.empty())
      out << "GRIDUNIT\n '" << model.length_unit << "' /\n\n";
    out << "SPECGRID\n " << internal::join(grid.size, " ") << " 1 F /\n\n";
    std::vector<double> coordinates;
    for (const auto &[top, bottom] : grid.pillars)
      coordinates.insert(coordinates.end(),
                         {top[0], top[1], top[2], bottom[0], bottom[1], bottom[2]});
    write_keyword("COORD", coordinates, out);
    write_keyword("ZCORN", grid.depths, out);
    if (internal::contains(grid.is_active, false))
      write_keyword("ACTNUM", {grid.is_active.begin(), grid.is_active.end()}, out);
    for (const auto &[name, values] : model.arrays)
      write_keyword(name, values, out);
    if (!model.connections.empty())
      write_connections(model, out);
  }
} // namespace MFD
