#pragma once

#include <mfdeal/base/types.h>

#include <mpi.h>

#include <functional>
#include <map>
#include <type_traits>
#include <vector>

namespace MFD::internal
{
  /// The size of @p communicator, or 1 if MPI is not running.
  int
  n_ranks(MPI_Comm communicator);

  /// This process's number in @p communicator, or 0 if MPI is not running.
  int
  this_rank(MPI_Comm communicator);

  /// Reduces @p values over all ranks, in place.
  void
  all_reduce(ArrayView<double> values, MPI_Op operation, MPI_Comm communicator);

  /// The sum over all ranks.
  double
  global_sum(double value, MPI_Comm communicator);

  /// The maximum over all ranks.
  double
  global_max(double value, MPI_Comm communicator);

  /// Whether @p condition holds on any rank.
  bool
  on_any_rank(bool condition, MPI_Comm communicator);

  /// Runs @p work, which must not communicate. If it throws on any rank, all ranks throw alike.
  void
  collectively(MPI_Comm communicator, const std::function<void()> &work);

  /// Values sorted by the rank that they go to or come from.
  template <typename T>
  using Messages = std::map<int, std::vector<T>>;

  /// Sends arrays of items of @p item_size bytes; allocate(sender, n) says where to receive.
  void
  exchange_bytes(const std::map<int, std::pair<const void *, std::size_t>> &outgoing,
                 std::size_t                                                item_size,
                 const std::function<void *(int, std::size_t)>             &allocate,
                 MPI_Comm                                                   communicator);

  /// Delivers each message to its rank, and returns those that are not empty by sender.
  template <typename T>
  Messages<T>
  deliver(const Messages<T> &outgoing, MPI_Comm communicator)
  {
    static_assert(std::is_trivially_destructible_v<T>, "Items travel as plain bytes.");
    std::map<int, std::pair<const void *, std::size_t>> buffers;
    for (const auto &[rank, items] : outgoing)
      buffers[rank] = {items.data(), items.size()};
    Messages<T> incoming;
    const auto  allocate = [&](const int rank, const std::size_t n) {
      incoming[rank].resize(n);
      return incoming[rank].data();
    };
    exchange_bytes(buffers, sizeof(T), allocate, communicator);
    return incoming;
  }

  /// The @p items of all ranks, in the order of the ranks.
  template <typename T>
  std::vector<T>
  all_gather(const std::vector<T> &items, MPI_Comm communicator)
  {
    Messages<T> outgoing;
    for (int rank = 0; rank < n_ranks(communicator); ++rank)
      outgoing[rank] = items;
    std::vector<T> all;
    for (const auto &[rank, received] : deliver(outgoing, communicator))
      all.insert(all.end(), received.begin(), received.end());
    return all;
  }

  /// Replaces each rank's @p sums by the sums over all ranks, on the union of the keys.
  template <typename Key>
  void
  sum_by_key(std::map<Key, double> &sums, MPI_Comm communicator)
  {
    const auto all =
      all_gather(std::vector<std::pair<Key, double>>(sums.begin(), sums.end()), communicator);
    sums.clear();
    for (const auto &[key, value] : all)
      sums[key] += value;
  }

  /// Copies the given @p rows of a table that only rank 0 holds, with @p width columns.
  std::vector<double>
  fetch_rows(const std::vector<double>      &table,
             unsigned int                    width,
             const std::vector<GlobalIndex> &rows,
             MPI_Comm                        communicator);
} // namespace MFD::internal
