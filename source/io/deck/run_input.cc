#include "run_input.h"

#include <boost/algorithm/string/predicate.hpp>

#include "keywords.h"

namespace MFD::internal
{
  namespace
  {
    /// What follows a keyword.
    enum class Data
    {
      none,
      one_record,

      /// Records up to an empty one.
      list,

      /// One record for each region, which may be empty.
      tables
    };

    /// They size a simulator's arrays, steer its numerics or its output, or concern only a second
    /// phase.
    constexpr const char *harmless_keywords =
      "UNIFOUT UNIFIN UNIFOUTS UNIFINS FMTOUT FMTIN MULTOUT MULTIN NOSIM MESSAGES MSGFILE MEMORY "
      "NSTACK MONITOR NOMONITO NOWARN WARN NOINSPEC NORSSPEC NOGGF INIT SAVE OUTSOL OUTRAD "
      "EXTRAPMS COLUMNS FORMFEED DEBUG PARALLEL NUPCOL NUMRES CART CPR IMPLICIT IMPES BLACKOIL "
      "FILEUNIT FILLEPS ENDSCALE SATOPTS SCALECRS EHYSTR SWOF SGOF SWFN SGFN SOF2 SOF3 SLGOF "
      "SGWFN STONE STONE1 STONE2 SWL SWCR SWU SGL SGCR SGU SOWCR SOGCR KRW KRO KRG KRWR KRORW "
      "KRORG KRGR PCW PCG SWAT SGAS SOIL SWATINIT RS RV RSVD RVVD PBVD PDVD PVDG PVTG DATUM "
      "DATUMR TUNING TUNINGDP TUNINGH TUNINGL TUNINGS NEXT NEXTSTEP SKIPREST SUMTHIN GRUPTREE "
      "COMPORD WRFT WRFTPLT WPAVE WPAVEDEP DRSDT DRVDT VAPPARS TRACERS TRACER WTRACER EQLOPTS "
      "ENDBOX ENDSKIP SKIP300";

    Data
    data_in_summary(const std::string &keyword)
    {
      if (is_one_of(keyword, "ALL RUNSUM RPTONLY RPTONLYO SEPARATE STEPTYPE GMWSET CPU"))
        return Data::none;
      const std::string first = keyword.substr(0, 1);
      return is_one_of(first, "W G R A") || keyword == "SUMTHIN" ? Data::one_record :
             is_one_of(first, "B C S L")                         ? Data::list :
                                                                   Data::none;
    }

    std::optional<Data>
    data_of(const std::string &section, const std::string &keyword)
    {
      if (section == "SUMMARY")
        return data_in_summary(keyword);
      if (section == "RUNSPEC" && is_one_of(keyword, "OIL WATER GAS NOGRAV"))
        return Data::none;
      if (section == "RUNSPEC"  ? keyword == "START" :
          section == "SCHEDULE" ? is_one_of(keyword, "TSTEP WHISTCTL") :
                                  keyword == "ROCKOPTS")
        return Data::one_record;
      if (is_one_of(keyword, section == "SCHEDULE" ? schedule_lists : table_keywords))
        return section == "SCHEDULE" ? Data::list : Data::tables;
      return {};
    }

    void
    check_phase(const std::string &phase, const RunInput &input)
    {
      const Statement *other = input.find(phase == "OIL" ? "WATER" : "OIL");
      AssertThrow(phase != "GAS" && other == nullptr,
                  ExcInput("mfdeal runs one liquid, and this deck has ",
                           phase == "GAS" ? "gas" : "oil and water",
                           ". This solves for a flow through its grid: mfdeal solve --mesh ",
                           input.path,
                           " --dirichlet I-=1 --dirichlet I+=0"));
    }
  } // namespace

  bool
  RunInput::read(const std::string &section,
                 const std::string &keyword,
                 const std::string &file,
                 DeckScanner       &scanner)
  {
    const auto place = [&] { return concatenate(file, ", line ", scanner.line); };
    if (boost::starts_with(keyword, "RPT") && !is_one_of(keyword, "RPTONLY RPTONLYO"))
      {
        scanner.record();
        return true;
      }
    const std::optional<Data> data = data_of(section, keyword);
    if (!data)
      {
        pass_over(keyword, place());
        // The keywords within an action do not act where they stand.
        if (boost::starts_with(keyword, "ACTION") || keyword == "DELAYACT")
          scanner.skip_to("ENDACTIO");
        return false;
      }
    if (section == "RUNSPEC" && is_one_of(keyword, "OIL WATER GAS"))
      check_phase(keyword, *this);

    std::vector<Statement> &list = section == "SUMMARY"  ? summary :
                                   section == "SCHEDULE" ? schedule :
                                                           settings;
    if (data == Data::none)
      list.push_back({keyword, place()});
    constexpr std::size_t most_items = 100'000; // as of TSTEP
    for (unsigned int n = 0; data == Data::list || (data == Data::one_record && n == 0) ||
                             (data == Data::tables && (n == 0 || scanner.is_at_numbers()));
         ++n)
      {
        std::vector<std::string> items = scanner.record(false, most_items);
        if (data == Data::list && items.empty())
          break;
        list.push_back({keyword, place(), std::move(items), n});
      }
    return true;
  }

  void
  RunInput::pass_over(const std::string &keyword, const std::string &place)
  {
    if (!is_one_of(keyword, harmless_keywords) && !boost::ends_with(keyword, "DIMS") &&
        !boost::starts_with(keyword, "FIP"))
      unapplied.emplace(keyword, place);
  }

  const Statement *
  RunInput::find(const std::string &keyword) const
  {
    const auto found =
      std::find_if(settings.rbegin(), settings.rend(), [&](const Statement &statement) {
        return statement.keyword == keyword;
      });
    return found == settings.rend() ? nullptr : &*found;
  }
} // namespace MFD::internal
