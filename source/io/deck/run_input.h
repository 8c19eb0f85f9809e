#pragma once

#include <mfdeal/base/exceptions.h>

#include <boost/serialization/map.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

#include "deck_scanner.h"

// The keywords of a deck that only a run of it needs. They are collected here, and get their
// meaning in simulation/.
namespace MFD::internal
{
  /// One record of such a keyword, or a keyword without data.
  struct Statement
  {
    /// An error about it, with its place.
    template <typename... Parts>
    ExcInput
    error(const Parts &...parts) const
    {
      return ExcInput(place, ": ", keyword, ": ", parts...);
    }

    /// Runs @p work, and gives its errors the place.
    template <typename Work>
    void
    interpret(const Work &work) const
    {
      try
        {
          work();
        }
      catch (const ExcInput &cause)
        {
          throw error(cause.what());
        }
    }

    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &keyword &place &items &number;
    }

    /// The place has the file and the line.
    std::string              keyword, place;
    std::vector<std::string> items = {};

    /// How many records of the keyword come before it.
    unsigned int number = 0;
  };

  struct RunInput
  {
    /// Reads the data of a @p keyword of RUNSPEC, or of a @p section after EDIT, in the file at @p
    /// path. Returns false if they are still to be passed over. Throws for a second phase.
    bool
    read(const std::string &section,
         const std::string &keyword,
         const std::string &path,
         DeckScanner       &scanner);

    /// Takes note of a @p keyword that is not applied, unless it could not change the result.
    void
    pass_over(const std::string &keyword, const std::string &place);

    /// The last statement with this @p keyword outside SUMMARY and SCHEDULE, or null.
    const Statement *
    find(const std::string &keyword) const;

    /// An error about a @p keyword where it stood last, or else at the start of the @p section that
    /// lacks it.
    template <typename... Parts>
    ExcInput
    error(const std::string &keyword, const std::string &section, const Parts &...parts) const
    {
      const auto found = places.find(places.count(keyword) > 0 ? keyword : section);
      return Statement{keyword, found == places.end() ? path : found->second}.error(parts...);
    }

    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &path &settings &summary &schedule &unapplied &places &system_unit &length
        &transmissibility;
    }

    /// The deck's first file.
    std::string path;

    /// In the deck's order: those of SUMMARY, of SCHEDULE, and of the other sections.
    std::vector<Statement> summary = {}, schedule = {}, settings = {};

    /// The keywords that might change the result and are not applied, each with its first place.
    std::map<std::string, std::string> unapplied = {};

    /// As in Deck, and in its Units.
    std::map<std::string, std::string> places      = {};
    std::string                        system_unit = {};
    double                             length = 1, transmissibility = 1;
  };
} // namespace MFD::internal
