#include "communication.h"

#include <mfdeal/base/exceptions.h>

#include <cstring>

namespace MFD::internal
{
  namespace
  {
    bool
    mpi_is_running()
    {
      int initialized = 0;
      MPI_Initialized(&initialized);
      return initialized != 0;
    }
  } // namespace

  int
  n_ranks(MPI_Comm communicator)
  {
    int size = 1;
    if (mpi_is_running())
      MPI_Comm_size(communicator, &size);
    return size;
  }

  int
  this_rank(MPI_Comm communicator)
  {
    int rank = 0;
    if (mpi_is_running())
      MPI_Comm_rank(communicator, &rank);
    return rank;
  }

  void
  all_reduce(const ArrayView<double> values, MPI_Op operation, MPI_Comm communicator)
  {
    if (n_ranks(communicator) > 1)
      MPI_Allreduce(
        MPI_IN_PLACE, values.data(), int(values.size()), MPI_DOUBLE, operation, communicator);
  }

  double
  global_sum(double value, MPI_Comm communicator)
  {
    all_reduce({&value, 1}, MPI_SUM, communicator);
    return value;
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
    if (!on_any_rank(!error.empty(), communicator))
      return;

    if (!error.empty())
      error += '\0';
    const auto        all = all_gather(std::vector<char>(error.begin(), error.end()), communicator);
    const std::string first_message(&all[1]);
    AssertThrow(all[0] != 'n', ExcNotApplicable(first_message));
    AssertThrow(all[0] != 'i', ExcInput(first_message));
    throw ExcFailure(first_message);
  }

  void
  exchange_bytes(const std::map<int, std::pair<const void *, std::size_t>> &outgoing,
                 const std::size_t                                          item_size,
                 const std::function<void *(int, std::size_t)>             &allocate,
                 MPI_Comm                                                   communicator)
  {
    const int size = n_ranks(communicator);
    if (size == 1)
      {
        for (const auto &[rank, buffer] : outgoing)
          if (buffer.second > 0)
            std::memcpy(allocate(rank, buffer.second), buffer.first, buffer.second * item_size);
        return;
      }

    std::vector<int> n_sent(size), n_received(size);
    for (const auto &[rank, buffer] : outgoing)
      n_sent[rank] = int(buffer.second);
    MPI_Alltoall(n_sent.data(), 1, MPI_INT, n_received.data(), 1, MPI_INT, communicator);

    MPI_Datatype item = MPI_DATATYPE_NULL;
    MPI_Type_contiguous(int(item_size), MPI_BYTE, &item);
    MPI_Type_commit(&item);
    constexpr int            tag = 7151;
    std::vector<MPI_Request> requests;
    for (int rank = 0; rank < size; ++rank)
      {
        if (const int n = n_received[rank]; n > 0)
          MPI_Irecv(allocate(rank, n), n, item, rank, tag, communicator, &requests.emplace_back());
        if (const int n = n_sent[rank]; n > 0)
          MPI_Isend(
            outgoing.at(rank).first, n, item, rank, tag, communicator, &requests.emplace_back());
      }
    MPI_Waitall(int(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
    MPI_Type_free(&item);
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
