#pragma once

#include <mfdeal/base/types.h>

namespace MFD::internal
{
  /// The accessors Accessor(container, i) for i below n, as a range-based loop needs them.
  template <typename Accessor, typename Container>
  struct AccessorRange
  {
    struct Iterator
    {
      Accessor
      operator*() const
      {
        return Accessor(*container, index);
      }
      void
      operator++()
      {
        ++index;
      }
      bool
      operator!=(const Iterator &other) const
      {
        return index != other.index;
      }

      const Container *container;
      Index            index;
    };

    Iterator
    begin() const
    {
      return {container, 0};
    }
    Iterator
    end() const
    {
      return {container, n};
    }

    const Container *container;
    Index            n;
  };
} // namespace MFD::internal
