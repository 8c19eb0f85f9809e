#include "ports.h"

namespace MFD::internal
{
  template <int dim>
  Network::Rows
  Ports<dim>::update(const FixedValues &fixed)
  {
    collectively(method.mesh.communicator(), [&] {
      for (Port &port : list)
        if (port.cell != invalid_index && method.data.seals.is_active(port.cell))
          port.source = method.point_source(port.cell, port.point);
        else
          port.source.reset();
    });
    share_weights(fixed);
    return share_resistances();
  }

  template <int dim>
  Network::Rows
  Ports<dim>::share_resistances()
  {
    std::map<Index, std::vector<Index>> by_element;
    for (Index p = 0; p < list.size(); ++p)
      if (list[p].source)
        by_element[method.element_of(list[p].cell)].push_back(p);

    std::vector<SparseCholesky::Entry> entries;
    for (const auto &[element, ports] : by_element)
      {
        std::vector<const PointSource *> sources;
        for (const Index p : ports)
          sources.push_back(&*list[p].source);
        const FullMatrix<double> R = method.resistances(sources);
        for (Index i = 0; i < ports.size(); ++i)
          for (Index j = 0; j < ports.size(); ++j)
            if (R(i, j) != 0)
              entries.push_back({ports[i], ports[j], R(i, j)});
      }
    Network::Rows rows(list.size());
    for (const auto &[row, column, value] : all_gather(entries, method.mesh.communicator()))
      rows[row].emplace_back(column, value);
    return rows;
  }

  template <int dim>
  void
  Ports<dim>::share_weights(const FixedValues &fixed)
  {
    std::vector<std::pair<Index, FarWeight>> weights;
    for (Index p = 0; p < list.size(); ++p)
      {
        list[p].weights.clear();
        const std::optional<PointSource> &source = list[p].source;
        for (Index i = 0; list[p].connected_cell && source && i < source->dofs.size(); ++i)
          if (const Index dof = source->dofs[i]; !fixed.is_fixed[dof])
            weights.push_back({p,
                               {method.dof_handler.partitioner()->local_to_global(dof),
                                source->weights[i],
                                method.constant_mode[dof] != 0}});
      }
    for (const auto &[p, weight] : all_gather(weights, method.mesh.communicator()))
      list[p].weights.push_back(weight);
  }

  template <int dim>
  std::vector<double>
  Ports<dim>::collect(const std::function<double(Index, const PointSource &)> &value_of) const
  {
    std::vector<double> values(list.size());
    for (Index p = 0; p < list.size(); ++p)
      if (list[p].source)
        values[p] = value_of(p, *list[p].source);
    all_reduce(values, MPI_SUM, method.mesh.communicator());
    return values;
  }

  template class Ports<2>;
  template class Ports<3>;
} // namespace MFD::internal
