#include "entry_list.h"

#include "base/communication.h"

namespace MFD::internal
{
  void
  EntryList::build(const Layout &rows, const Layout &columns, Matrix &matrix)
  {
    require_mpi();
    std::vector<int> lengths(rows->locally_owned_size());
    for (Entry &entry : entries)
      {
        entry.column = columns->global_to_local(entry.column);
        ++lengths[entry.row - rows->local_range().first];
      }
    std::sort(entries.begin(), entries.end(), [](const Entry &a, const Entry &b) {
      return std::tie(a.row, a.column) < std::tie(b.row, b.column);
    });

    double *const values = allocate(matrix,
                                    lengths,
                                    columns->locally_owned_size(),
                                    ghosts_of(columns),
                                    rows->get_mpi_communicator(),
                                    [&](const MatrixArrays &arrays) {
                                      for (std::size_t k = 0; k < entries.size(); ++k)
                                        arrays.columns[k] = int(entries[k].column);
                                    })
                             .entries;
    for (std::size_t k = 0; k < entries.size(); ++k)
      values[k] = entries[k].value;
    entries.clear();
  }
} // namespace MFD::internal
