#pragma once

#include <sys/mman.h>

#include <cstdint>
#include <memory>
#include <vector>

#include "memory_hints.h"
#include "split.h"

// Filling a large new array costs less than the faults of its small pages, which threads do not
// speed up.
namespace MFD::internal
{
  /// Asks the system for huge pages for memory that has not been touched yet. It may decline.
  inline void
  prefer_huge_pages([[maybe_unused]] void *start, [[maybe_unused]] const std::size_t bytes)
  {
#ifdef MADV_HUGEPAGE
    constexpr std::size_t huge_page = std::size_t(2) << 20U;
    if (std::size_t space = bytes;
        uses_huge_pages && std::align(huge_page, huge_page, start, space) != nullptr)
      madvise(start, space / huge_page * huge_page, MADV_HUGEPAGE);
#endif
  }

  /// Makes room for @p n entries in a new @p vector, and returns it.
  template <typename T>
  std::vector<T> &
  reserve_large(std::vector<T> &vector, const std::size_t n)
  {
    vector.reserve(n);
    // NOLINTNEXTLINE(bugprone-sizeof-expression): T may be a pointer
    prefer_huge_pages(vector.data(), n * sizeof(T));
    return vector;
  }

  /// Gives a new @p vector @p n zeros, and at least this much @p room. All threads take their share
  /// of the page faults.
  template <typename T>
  void
  resize_large(std::vector<T> &vector, const std::size_t n, const std::size_t room = 0)
  {
    [[maybe_unused]] void *start = reserve_large(vector, std::max(n, room)).data();
#ifdef MADV_POPULATE_WRITE
    constexpr std::size_t page = std::size_t(2) << 20U;
    // NOLINTNEXTLINE(bugprone-sizeof-expression): T may be a pointer
    if (std::size_t space = n * sizeof(T);
        uses_huge_pages && std::align(page, page, start, space) != nullptr)
      Split(Index(space / page), space / 8).for_each([start](const Index k) {
        madvise(static_cast<char *>(start) + k * page, page, MADV_POPULATE_WRITE);
      });
#endif
    vector.resize(n);
  }

  /// A copy of a @p range of numbers.
  template <typename Range>
  std::vector<double>
  large_copy(const Range &range)
  {
    std::vector<double> copy;
    reserve_large(copy, range.end() - range.begin()).assign(range.begin(), range.end());
    return copy;
  }

  /// An array that is not zeroed, so that the threads that fill it are the first to touch it.
  template <typename T>
  std::unique_ptr<T[]>
  allocate_large(const std::size_t n)
  {
    std::unique_ptr<T[]> array(new T[n]);
    prefer_huge_pages(array.get(), n * sizeof(T));
    return array;
  }
} // namespace MFD::internal
