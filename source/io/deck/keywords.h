#pragma once

#include <array>
#include <string>

// The keywords by kind, in lists that spaces separate.
namespace MFD::internal
{
  inline bool
  is_one_of(const std::string &keyword, const std::string &list)
  {
    return (' ' + list + ' ').find(' ' + keyword + ' ') != std::string::npos;
  }

  /// For the sides I-, I+, J-, J+, K- and K+ of a cell.
  inline constexpr std::array<const char *, 6> multiplier_keywords = {
    "MULTX-", "MULTX", "MULTY-", "MULTY", "MULTZ-", "MULTZ"};

  /// The cell arrays that are used, so that a fault in them is an error.
  inline constexpr const char *used_arrays = "ACTNUM DX DY DZ TOPS PERMX PERMY PERMZ NTG PORO PORV "
                                             "MULTPV MINPVV MULTX MULTX- MULTY MULTY- MULTZ MULTZ-";

  /// The transmissibilities to the next cell. Only the EDIT section or an INIT file can give them.
  inline constexpr const char *transmissibility_arrays = "TRANX TRANY TRANZ";

  /// The arrays of region numbers that operations refer to.
  inline constexpr const char *region_arrays = "MULTNUM FLUXNUM OPERNUM";

  /// The other keywords that are read and have data.
  inline constexpr const char *data_keywords =
    "SPECGRID DIMENS COORD ZCORN DXV DYV DZV DEPTHZ BOX MINPV MINPORV PINCH MAPAXES MAPUNITS "
    "GRIDUNIT GRIDOPTS GDFILE IMPORT INCLUDE PATHS FAULTS MULTFLT MULTREGT NNC EDITNNC START TSTEP";

  /// Their records begin with a name, as those of the operations do.
  inline constexpr const char *named_records = "GRIDUNIT MAPUNITS GRIDOPTS FAULTS MULTFLT PATHS";

  /// Their one record lists words, which may be the names of keywords.
  inline constexpr const char *report_lists = "RPTRUNSP RPTGRID RPTGRIDL RPTINIT";

  /// A cell without a value takes that of the cell above it.
  inline constexpr const char *inherited_arrays = "DX DY DZ PERMX PERMY PERMZ PORO";

  /// They compute arrays: the first in a box, and the region_operations in a region.
  inline constexpr const char *
    operations =
     "EQUALS COPY MULTIPLY ADD MINVALUE MAXVALUE OPERATE EQUALREG COPYREG MULTIREG ADDREG OPERATER",
   *region_operations = "EQUALREG COPYREG MULTIREG ADDREG OPERATER";

  /// The sections after those that can change the grid.
  inline constexpr const char *later_sections = "PROPS REGIONS SOLUTION SUMMARY SCHEDULE END";

  /// The cell arrays of those sections that a run of the deck uses.
  inline constexpr const char *run_arrays = "PRESSURE PVTNUM EQLNUM ROCKNUM SATNUM";

  /// Their keywords that it applies: those with one record for each region, and those of the
  /// schedule with records up to an empty one.
  inline constexpr const char
    *table_keywords = "PVTW PVCDO ROCK DENSITY GRAVITY EQUIL",
    *schedule_lists =
      "WELSPECS COMPDAT WCONINJE WCONPROD WCONHIST WCONINJH WELOPEN WELTARG WPIMULT DATES";

  /// These open a local grid, whose keywords run up to ENDFIN.
  inline constexpr const char *local_grids = "CARFIN RADFIN RADFIN4 REFINE";

  /// They would change the flow, and are not applied.
  inline constexpr const char *unapplied_keywords =
    "EDITNNCR TRANX TRANY TRANZ TRANR TRANTHT CARFIN RADFIN RADFIN4 REFINE AMALGAM "
    "COARSEN MULTREGP COPYBOX ADDZCORN EQLZCORN PINCHREG PINCHXY PINCHOUT AQUNUM AQUCON "
    "AQUNNC AQUANCON DUALPORO DUALPERM THPRESFT PERMXY PERMYZ PERMZX PERMYX PERMZY PERMXZ PERMR "
    "PERMTHT MULTR MULTTHT DZNET ISOLNUM PERMAVE PERMMULT";

  /// Those of them that have records up to an empty one.
  inline constexpr const char *record_lists = "EDITNNCR AMALGAM COARSEN "
                                              "MULTREGP COPYBOX ADDZCORN EQLZCORN AQUNUM AQUCON "
                                              "AQUNNC AQUANCON THPRESFT";

  /// One record of numbers that are no cell array, however many cells there are.
  inline constexpr const char *settings_keywords = "GRIDFILE COORDSYS MESSAGES TOLCRIT GDORIENT";
} // namespace MFD::internal
