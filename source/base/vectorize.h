#pragma once

/// Compiles a function, with all that it calls, a second time for processors with AVX2, and picks
/// one of the two when the library is loaded. Neither fuses products and sums, so both round alike.
/// Without inlining there is only one, since the two would pass Lanes to their helpers in different
/// registers.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && defined(__OPTIMIZE__) && \
  !defined(__NO_INLINE__)
#  define MFDEAL_WIDE_VECTORS [[gnu::flatten, gnu::target_clones("avx2", "default")]]
#else
#  define MFDEAL_WIDE_VECTORS
#endif

namespace MFD::internal
{
  // NOLINTBEGIN(modernize-use-using): GCC drops the attributes from an alias
  /// Four numbers in a vector register. deal.II's VectorizedArray has its width fixed when deal.II
  /// is built, and that is 1 in Debian's.
  typedef double Lanes __attribute__((vector_size(32)));
  typedef double UnalignedLanes __attribute__((vector_size(32), aligned(8)));
  // NOLINTEND(modernize-use-using)

  [[gnu::always_inline]] inline Lanes
  load_lanes(const double *from)
  {
    return *reinterpret_cast<const UnalignedLanes *>(from);
  }

  [[gnu::always_inline]] inline void
  store_lanes(const Lanes &values, double *to)
  {
    *reinterpret_cast<UnalignedLanes *>(to) = values;
  }

  [[gnu::always_inline]] inline double
  sum_lanes(const Lanes &values)
  {
    return (values[0] + values[2]) + (values[1] + values[3]);
  }

} // namespace MFD::internal
