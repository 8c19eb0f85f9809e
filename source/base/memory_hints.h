#pragma once

#include <cstdint>
#include <cstdlib>

// Hints that change no result. The benchmark shows what each gains, by switching it off in the
// environment.
namespace MFD::internal
{
  /// Whether large arrays ask for huge pages.
  inline const bool uses_huge_pages = std::getenv("MFDEAL_NO_HUGE_PAGES") == nullptr;

  /// Whether prefetch() does anything.
  inline const bool uses_prefetches = std::getenv("MFDEAL_NO_PREFETCH") == nullptr;

  /// Asks for the memory that lies @p bytes beyond @p place, and maybe beyond its array.
  [[gnu::always_inline]] inline void
  prefetch(const void *place, const long bytes = 0)
  {
    const std::intptr_t address = reinterpret_cast<std::intptr_t>(place) + bytes;
    if (uses_prefetches)
      // NOLINTNEXTLINE(performance-no-int-to-ptr)
      __builtin_prefetch(reinterpret_cast<const void *>(address));
  }
} // namespace MFD::internal
