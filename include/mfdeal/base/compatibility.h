#pragma once

// All that differs between the versions of deal.II from 9.4 on.
#include <deal.II/base/config.h>
#include <deal.II/base/template_constraints.h>
#if DEAL_II_VERSION_GTE(9, 7, 0)
#  include <deal.II/base/observer_pointer.h>
#else
#  include <deal.II/base/subscriptor.h>
#endif

#include <atomic>

/// @cond INTERNAL
namespace dealii
{
  template <int dim, int spacedim>
#if DEAL_II_VERSION_GTE(9, 5, 0)
  DEAL_II_CXX20_REQUIRES((concepts::is_valid_dim_spacedim<dim, spacedim>))
#endif
  class Triangulation;

#if DEAL_II_VERSION_GTE(9, 7, 0)
  // Only an ObserverPointer may subscribe, and the general one hides whether its object lives.
  template <>
  class ObserverPointer<struct MFDSubscription, void>
  {
  public:
    static void
    set(const EnableObserverPointer &object, std::atomic<bool> &flag, const bool is_wanted)
    {
      is_wanted ? object.subscribe(&flag, "mfdeal") : object.unsubscribe(&flag, "mfdeal");
    }
  };
#endif
} // namespace dealii

namespace MFD::internal
{
#if DEAL_II_VERSION_GTE(9, 7, 0)
  using Subscribable = dealii::EnableObserverPointer;
#else
  using Subscribable = dealii::Subscriptor;
#endif

  /// Has @p object clear the @p flag at its end, or no longer.
  inline void
  set_subscription(const Subscribable &object, std::atomic<bool> &flag, const bool is_wanted)
  {
#if DEAL_II_VERSION_GTE(9, 7, 0)
    dealii::ObserverPointer<dealii::MFDSubscription, void>::set(object, flag, is_wanted);
#else
    is_wanted ? object.subscribe(&flag, "mfdeal") : object.unsubscribe(&flag, "mfdeal");
#endif
  }

  template <typename Triangulation>
  auto
  communicator_of(const Triangulation &triangulation)
  {
#if DEAL_II_VERSION_GTE(9, 7, 0)
    return triangulation.get_mpi_communicator();
#else
    return triangulation.get_communicator();
#endif
  }

  /// The Gauss rule with @p n points along each axis of a dealii::ReferenceCell.
  template <int dim, typename ReferenceCell>
  auto
  gauss_rule(const ReferenceCell &kind, const unsigned int n)
  {
#if DEAL_II_VERSION_GTE(9, 8, 0)
    return kind.get_gauss_type_quadrature(n);
#else
    return kind.template get_gauss_type_quadrature<dim>(n);
#endif
  }

  template <int dim, typename ReferenceCell>
  const auto &
  linear_mapping(const ReferenceCell &kind)
  {
#if DEAL_II_VERSION_GTE(9, 8, 0)
    return kind.template get_default_linear_mapping<dim>();
#else
    return kind.template get_default_linear_mapping<dim, dim>();
#endif
  }

  /// Empties dealii::AffineConstraints, and gives them their index sets.
  template <typename Constraints, typename IndexSet>
  void
  reset_constraints(Constraints                     &constraints,
                    [[maybe_unused]] const IndexSet &owned,
                    const IndexSet                  &relevant)
  {
    constraints.clear();
#if DEAL_II_VERSION_GTE(9, 6, 0)
    constraints.reinit(owned, relevant);
#else
    constraints.reinit(relevant);
#endif
  }
} // namespace MFD::internal
/// @endcond
