#pragma once

#include <mfdeal/base/types.h>

#include <mpi.h>

#include <functional>
#include <map>
#include <numeric>
#include <type_traits>
#include <vector>

namespace MFD::internal
{
  /// Throws unless the @p code that an MPI function has returned means success.
  void
  check_mpi(int code);

  /// Throws unless MPI is running, as Trilinos needs even on one rank.
  void
  require_mpi();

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

  /// Replaces each of the @p numbers by its sum over all ranks, in one reduction.
  void
  sum_over_ranks(std::initializer_list<double *> numbers, MPI_Comm communicator);

  /// The maximum over all ranks.
  double
  global_max(double value, MPI_Comm communicator);

  /// Whether @p condition holds on any rank.
  bool
  on_any_rank(bool condition, MPI_Comm communicator);

  /// Runs @p work, which must not communicate, or else on all ranks before it can throw. If it
  /// throws on any rank, all ranks throw alike.
  void
  collectively(MPI_Comm communicator, const std::function<void()> &work);

  /// Runs @p work on rank 0. If it throws, all ranks do.
  inline void
  on_rank_0(MPI_Comm communicator, const std::function<void()> &work)
  {
    collectively(communicator, [&] {
      if (this_rank(communicator) == 0)
        work();
    });
  }

  /// Values sorted by the rank that they go to or come from.
  template <typename T>
  using Messages = std::map<int, std::vector<T>>;

  /// Sends and receives ranges of bytes, by rank. Only the ranks that are named take part.
  void
  exchange_bytes(const std::map<int, ArrayView<const char>> &outgoing,
                 const std::map<int, ArrayView<char>>       &incoming,
                 MPI_Comm                                    communicator);

  /// Tells each rank the size that is meant for it, and returns those that arrive. Collective.
  std::map<int, std::size_t>
  announce(const std::map<int, std::size_t> &sizes, MPI_Comm communicator);

  /// Fills the @p incoming messages, which have their sizes already. Only neighbors communicate.
  template <typename T>
  void
  exchange_messages(const Messages<T> &outgoing, Messages<T> &incoming, MPI_Comm communicator)
  {
    static_assert(std::is_trivially_destructible_v<T>, "Items travel as plain bytes.");
    std::map<int, ArrayView<const char>> sources;
    std::map<int, ArrayView<char>>       targets;
    for (const auto &[rank, items] : outgoing)
      sources.try_emplace(
        rank, reinterpret_cast<const char *>(items.data()), items.size() * sizeof(T));
    for (auto &[rank, items] : incoming)
      targets.try_emplace(rank, reinterpret_cast<char *>(items.data()), items.size() * sizeof(T));
    exchange_bytes(sources, targets, communicator);
  }

  /// Delivers each message to its rank, and returns those that are not empty by sender. Collective.
  template <typename T>
  Messages<T>
  deliver(const Messages<T> &outgoing, MPI_Comm communicator)
  {
    std::map<int, std::size_t> sizes;
    for (const auto &[rank, items] : outgoing)
      if (!items.empty())
        sizes[rank] = items.size();
    Messages<T> incoming;
    for (const auto &[rank, size] : announce(sizes, communicator))
      incoming[rank].resize(size);
    exchange_messages(outgoing, incoming, communicator);
    return incoming;
  }

  /// The @p size of each rank. Collective.
  std::vector<std::uint64_t>
  gather_sizes(std::uint64_t size, MPI_Comm communicator);

  /// Sets @p all to the @p own bytes of all ranks, in their order, which have these @p sizes.
  /// Collective.
  void
  gather_bytes(const ArrayView<const char>      &own,
               const std::vector<std::uint64_t> &sizes,
               char                             *all,
               MPI_Comm                          communicator);

  /// The @p items of all ranks, in the order of the ranks. Collective.
  template <typename T>
  std::vector<T>
  all_gather(const std::vector<T> &items, MPI_Comm communicator)
  {
    static_assert(std::is_trivially_destructible_v<T>, "Items travel as plain bytes.");
    const std::vector<std::uint64_t> sizes = gather_sizes(items.size() * sizeof(T), communicator);
    std::vector<T> all(std::accumulate(sizes.begin(), sizes.end(), std::size_t(0)) / sizeof(T));
    gather_bytes({reinterpret_cast<const char *>(items.data()), items.size() * sizeof(T)},
                 sizes,
                 reinterpret_cast<char *>(all.data()),
                 communicator);
    return all;
  }

  /// Gives all ranks the @p bytes of the rank @p root. Collective.
  void
  broadcast_bytes(const ArrayView<char> &bytes, int root, MPI_Comm communicator);

  /// The @p items of the rank @p root. Collective.
  template <typename T>
  std::vector<T>
  broadcast(std::vector<T> items, MPI_Comm communicator, const int root = 0)
  {
    static_assert(std::is_trivially_destructible_v<T>, "Items travel as plain bytes.");
    std::size_t size = items.size();
    broadcast_bytes({reinterpret_cast<char *>(&size), sizeof(size)}, root, communicator);
    items.resize(size);
    broadcast_bytes({reinterpret_cast<char *>(items.data()), size * sizeof(T)}, root, communicator);
    return items;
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
