#pragma once

#include <mfdeal/io/mesh_file.h>
#include <mfdeal/io/table.h>

#include "run_input.h"

// What the other readers need of decks.
namespace MFD::internal
{
  /// "grdecl" or "egrid" if the file at @p path, which begins with @p start, is such a one.
  /// Otherwise empty.
  std::string
  deck_format(const std::string &path, const std::string &start);

  /// Reads a deck in this @p format.
  MeshFile
  read_deck(const std::string &path, const std::string &format);

  /// Reads all sections of a whole deck in text form.
  std::pair<MeshFile, RunInput>
  read_deck_to_run(const std::string &path);

  /// Makes the cells of a @p file that read_deck() has read, and sets its input_rows.
  CellList<3>
  take_deck_cells(MeshFile &file, Contacts contacts);

  /// Whether a table's @p text has the form of keywords.
  bool
  is_keyword_table(const std::string &text);

  /// PERMX, PERMY and PERMZ from the keywords in a file.
  DiffusionTable<3>
  read_keyword_table(const std::string &path);
} // namespace MFD::internal
