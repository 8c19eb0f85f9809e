#pragma once

#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/mesh.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/trilinos_vector.h>

#include "base/communication.h"
#include "grid/owned_cells.h"

namespace MFD::internal
{
  /// Whether any rank has one. Collective on a distributed @p triangulation.
  template <int dim>
  bool
  has_hanging_nodes(const dealii::Triangulation<dim> &triangulation)
  {
    return triangulation.n_global_levels() > 1 && triangulation.has_hanging_nodes();
  }

  /// A dealii::DoFHandler on the Triangulation of a Mesh. Everything that makes a vector is
  /// collective.
  template <int dim>
  class ElementSpace
  {
  public:
    using Iterator = typename dealii::DoFHandler<dim>::active_cell_iterator;
    using Values   = dealii::TrilinosWrappers::MPI::Vector;

    /// Errors name the @p user.
    ElementSpace(const Mesh<dim>               &mesh,
                 const dealii::DoFHandler<dim> &dof_handler,
                 const std::string             &user)
      : communicator(mesh.communicator())
    {
      require_mpi();
      AssertThrow(&mesh.unchanged_triangulation(user) == &dof_handler.get_triangulation(),
                  ExcInput(user, " needs a dealii::DoFHandler on the Triangulation of the Mesh."));
      AssertThrow(dof_handler.has_active_dofs(),
                  ExcInput(user, " needs degrees of freedom: call distribute_dofs()."));
      cells    = owned_cells(dof_handler);
      owned    = dof_handler.locally_owned_dofs();
      relevant = dealii::DoFTools::extract_locally_relevant_dofs(dof_handler);
      values.reinit(owned, communicator);
    }

    /// Sets an entry of #values, if this rank owns it.
    void
    set(const DoFIndex dof, const double value)
    {
      if (owned.is_element(dof))
        values.begin()[owned.index_within_set(dof)] = value;
    }

    /// A copy of #values with the locally relevant entries.
    Values
    with_ghosts() const
    {
      Values ghosted(owned, relevant, communicator);
      ghosted = values;
      return ghosted;
    }

    MPI_Comm communicator;

    /// In the order of the finest mesh's cells.
    std::vector<Iterator> cells;
    dealii::IndexSet      owned, relevant;
    Values                values;
  };

  /// dealii::FEValues for each element of a handler, with a Gauss rule that fits its degree.
  template <int dim>
  class AnyCellValues
  {
  public:
    explicit AnyCellValues(const dealii::UpdateFlags flags)
      : flags(flags | dealii::update_quadrature_points | dealii::update_JxW_values)
    {
    }

    const dealii::FEValues<dim> &
    reinit(const typename ElementSpace<dim>::Iterator &cell)
    {
      const auto &element = cell->get_fe();
      auto       &values  = by_element[&element];
      if (!values)
        values = std::make_unique<dealii::FEValues<dim>>(
          linear_mapping<dim>(element.reference_cell()),
          element,
          gauss_rule<dim>(element.reference_cell(), std::max(2U, element.degree + 1)),
          flags);
      values->reinit(cell);
      return *values;
    }

  private:
    dealii::UpdateFlags                                                                  flags;
    std::map<const dealii::FiniteElement<dim> *, std::unique_ptr<dealii::FEValues<dim>>> by_element;
  };
} // namespace MFD::internal
