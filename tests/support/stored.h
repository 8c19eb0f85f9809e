#pragma once

#include <filesystem>

#include "session.h"

namespace Testing
{
  /// A Session in a copy of the folder that holds what a release wrote and read. Those files must
  /// never change.
  template <int release>
  struct Stored : Session
  {
    Stored()
    {
      std::filesystem::copy(MFDEAL_SOURCE_DIR "/tests/release-" + std::to_string(release),
                            folder.path);
    }

    nlohmann::json
    stored(const std::string &name) const
    {
      return nlohmann::json::parse(text(name));
    }

    /// Checks that today's report has each key of a stored one, with the same kind of value.
    void
    check_keys(const std::string &name, const nlohmann::json &today) const
    {
      const nlohmann::json entries = stored(name).flatten(), now = today.flatten();
      BOOST_TEST(now["/format"] == entries["/format"]);
      BOOST_TEST(now["/format_version"] == entries["/format_version"]);
      for (const auto &entry : entries.items())
        BOOST_TEST((now.contains(entry.key()) &&
                    std::string(now[entry.key()].type_name()) == entry.value().type_name()),
                   name << entry.key());
    }

    /// The first line of a file.
    std::string
    header(const std::string &name) const
    {
      return text(name).substr(0, text(name).find('\n'));
    }
  };
} // namespace Testing
