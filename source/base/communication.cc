#include "communication.h"

#include <mfdeal/base/exceptions.h>

#include <deal.II/base/mpi.h>

#include <cstring>

namespace MFD::internal
{
  namespace
  {
    bool
    mpi_is_running()
    {
      int initialized = 0;
      check_mpi(MPI_Initialized(&initialized));
      return initialized != 0;
    }

    /// Calls visit(start, n) for the pieces of @p all, which are short enough for MPI's counts.
    template <typename T, typename Visitor>
    void
    for_each_piece(const ArrayView<T> &all, const Visitor &visit)
    {
      constexpr std::size_t longest = (std::size_t(1) << 30U) / sizeof(T);
      for (std::size_t done = 0; done < all.size(); done += longest)
        visit(all.data() + done, int(std::min(longest, all.size() - done)));
    }
  } // namespace

  void
  check_mpi(const int code)
  {
    AssertThrowMPI(code);
  }

  void
  require_mpi()
  {
    AssertThrow(mpi_is_running(),
                ExcInput("Trilinos needs MPI even on one rank: begin main() with a "
                         "dealii::Utilities::MPI::MPI_InitFinalize object."));
  }

  int
  n_ranks(MPI_Comm communicator)
  {
    int size = 1;
    if (mpi_is_running())
      check_mpi(MPI_Comm_size(communicator, &size));
    return size;
  }

  int
  this_rank(MPI_Comm communicator)
  {
    int rank = 0;
    if (mpi_is_running())
      check_mpi(MPI_Comm_rank(communicator, &rank));
    return rank;
  }

  void
  all_reduce(const ArrayView<double> values, MPI_Op operation, MPI_Comm communicator)
  {
    if (n_ranks(communicator) > 1)
      for_each_piece(values, [&](double *start, const int n) {
        check_mpi(MPI_Allreduce(MPI_IN_PLACE, start, n, MPI_DOUBLE, operation, communicator));
      });
  }

  double
  global_sum(double value, MPI_Comm communicator)
  {
    all_reduce({&value, 1}, MPI_SUM, communicator);
    return value;
  }

  void
  sum_over_ranks(const std::initializer_list<double *> numbers, MPI_Comm communicator)
  {
    std::vector<double> sums;
    for (const double *number : numbers)
      sums.push_back(*number);
    all_reduce(sums, MPI_SUM, communicator);
    auto sum = sums.begin();
    for (double *number : numbers)
      *number = *sum++;
  }

  double
  global_max(double value, MPI_Comm communicator)
  {
    all_reduce({&value, 1}, MPI_MAX, communicator);
    return value;
  }

  bool
  on_any_rank(const bool condition, MPI_Comm communicator)
  {
    return global_max(condition ? 1 : 0, communicator) > 0;
  }

  void
  collectively(MPI_Comm communicator, const std::function<void()> &work)
  {
    if (n_ranks(communicator) == 1)
      return work();

    // The first character tells the kind of exception, the rest is its message.
    std::string error;
    try
      {
        work();
      }
    catch (const ExcNotApplicable &exception)
      {
        error = concatenate('n', exception.what());
      }
    catch (const ExcInput &exception)
      {
        error = concatenate('i', exception.what());
      }
    catch (const std::exception &exception)
      {
        error = concatenate('f', summary(exception));
      }
    catch (...)
      {
        error = concatenate(
          "fRank ", this_rank(communicator), " threw something that is no std::exception.");
      }
    const double first_failed =
      -global_max(error.empty() ? -HUGE_VAL : -this_rank(communicator), communicator);
    if (std::isinf(first_failed))
      return;

    const auto text =
      broadcast(std::vector<char>(error.begin(), error.end()), communicator, int(first_failed));
    const std::string message(text.begin() + 1, text.end());
    AssertThrow(text[0] != 'n', ExcNotApplicable(message));
    AssertThrow(text[0] != 'i', ExcInput(message));
    throw ExcFailure(message);
  }

  void
  exchange_bytes(const std::map<int, ArrayView<const char>> &outgoing,
                 const std::map<int, ArrayView<char>>       &incoming,
                 MPI_Comm                                    communicator)
  {
    constexpr int            tag  = 7151;
    const int                self = this_rank(communicator);
    std::vector<MPI_Request> requests;
    for (const auto &message : incoming)
      if (message.first != self)
        for_each_piece(message.second, [&](char *start, const int n) {
          check_mpi(MPI_Irecv(
            start, n, MPI_BYTE, message.first, tag, communicator, &requests.emplace_back()));
        });
      else if (message.second.size() > 0)
        std::memcpy(message.second.data(), outgoing.at(self).data(), message.second.size());
    for (const auto &message : outgoing)
      if (message.first != self)
        for_each_piece(message.second, [&](const char *start, const int n) {
          check_mpi(MPI_Isend(
            start, n, MPI_BYTE, message.first, tag, communicator, &requests.emplace_back()));
        });
    if (!requests.empty())
      check_mpi(MPI_Waitall(int(requests.size()), requests.data(), MPI_STATUSES_IGNORE));
  }

  std::map<int, std::size_t>
  announce(const std::map<int, std::size_t> &sizes, MPI_Comm communicator)
  {
    if (n_ranks(communicator) == 1)
      return sizes;
    const int                 self = this_rank(communicator);
    std::vector<unsigned int> receivers;
    Messages<std::size_t>     outgoing, incoming;
    for (const auto &[rank, size] : sizes)
      {
        outgoing[rank] = {size};
        if (rank == self)
          incoming[rank].resize(1);
        else
          receivers.push_back(rank);
      }
    for (const unsigned int sender :
         dealii::Utilities::MPI::compute_point_to_point_communication_pattern(communicator,
                                                                              receivers))
      incoming[int(sender)].resize(1);
    exchange_messages(outgoing, incoming, communicator);

    std::map<int, std::size_t> arrived;
    for (const auto &[rank, size] : incoming)
      arrived[rank] = size[0];
    return arrived;
  }

  std::vector<std::uint64_t>
  gather_sizes(const std::uint64_t size, MPI_Comm communicator)
  {
    std::vector<std::uint64_t> sizes(n_ranks(communicator), size);
    if (sizes.size() > 1)
      check_mpi(MPI_Allgather(&size, 1, MPI_UINT64_T, sizes.data(), 1, MPI_UINT64_T, communicator));
    return sizes;
  }

  void
  gather_bytes(const ArrayView<const char>      &own,
               const std::vector<std::uint64_t> &sizes,
               char                             *all,
               MPI_Comm                          communicator)
  {
    std::vector<std::uint64_t> starts = {0};
    std::partial_sum(sizes.begin(), sizes.end(), std::back_inserter(starts));
    std::copy(own.begin(), own.end(), all + starts[this_rank(communicator)]);
    if (starts.back() > std::uint64_t(std::numeric_limits<int>::max())) // too many for MPI's counts
      for (int rank = 0; rank < int(sizes.size()); ++rank)
        broadcast_bytes({all + starts[rank], sizes[rank]}, rank, communicator);
    else if (sizes.size() > 1 && starts.back() > 0)
      {
        const std::vector<int> counts(sizes.begin(), sizes.end()),
          offsets(starts.begin(), starts.end());
        check_mpi(MPI_Allgatherv(
          MPI_IN_PLACE, 0, MPI_BYTE, all, counts.data(), offsets.data(), MPI_BYTE, communicator));
      }
  }

  void
  broadcast_bytes(const ArrayView<char> &bytes, const int root, MPI_Comm communicator)
  {
    if (n_ranks(communicator) > 1)
      for_each_piece(bytes, [&](char *start, const int n) {
        check_mpi(MPI_Bcast(start, n, MPI_BYTE, root, communicator));
      });
  }

  std::vector<double>
  fetch_rows(const std::vector<double>      &table,
             const unsigned int              width,
             const std::vector<GlobalIndex> &rows,
             MPI_Comm                        communicator)
  {
    Messages<double> answers;
    for (const auto &[rank, wanted] : deliver(Messages<GlobalIndex>{{0, rows}}, communicator))
      {
        auto &answer = answers[rank];
        for (const GlobalIndex row : wanted)
          answer.insert(answer.end(), &table[row * width], &table[row * width] + width);
      }
    return std::move(deliver(answers, communicator)[0]);
  }
} // namespace MFD::internal
