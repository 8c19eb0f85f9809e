#pragma once

#include <mfdeal/base/compatibility.h>

namespace MFD::internal
{
  /// An object whose observers stay with it when its contents are moved or swapped.
  struct Observable : Subscribable
  {
    Observable() = default;

    // NOLINTNEXTLINE(bugprone-copy-constructor-init): a copy starts without observers
    Observable(const Observable &) noexcept
      : Subscribable()
    {
    }

    Observable &
    operator=(const Observable &) noexcept // NOLINT(bugprone-unhandled-self-assignment): no state
    {
      return *this;
    }
  };

  /// Like dealii::SmartPointer, but it turns null with the object's end, in Release builds too.
  template <typename T>
  class Observer
  {
  public:
    Observer() = default;

    explicit Observer(const T &object)
    {
      observe(&object, &object);
    }

    Observer(const Observer &other)
    {
      *this = other;
    }

    Observer &
    operator=(const Observer &other)
    {
      if (this != &other)
        observe(other.get(), other.subscriptor);
      return *this;
    }

    ~Observer()
    {
      observe(nullptr, nullptr);
    }

    /// The object, or null.
    const T *
    get() const
    {
      return is_alive ? object : nullptr;
    }

  private:
    void
    observe(const T *new_object, const Subscribable *its_base)
    {
      if (is_alive.exchange(false))
        set_subscription(*subscriptor, is_alive, false);
      object      = new_object;
      subscriptor = its_base;
      if (object != nullptr)
        set_subscription(*subscriptor, is_alive, true);
    }

    const T            *object      = nullptr;
    const Subscribable *subscriptor = nullptr;
    std::atomic<bool>   is_alive{false};
  };
} // namespace MFD::internal
