#pragma once

#include <unordered_map>

#include "io/text.h"
#include "raw_mesh.h"

// What the formats of finite element programs have in common.
namespace MFD::internal
{
  /// Finds nodes or elements by the labels that a file gives them.
  class Labels
  {
  public:
    /// @p kind names them in errors.
    explicit Labels(const char *kind)
      : kind(kind)
    {
    }

    void
    add(const double label, const Index index)
    {
      AssertThrow(
        places.emplace(label, index).second,
        ExcInput(
          "there are two ", kind, "s with the label ", long(std::clamp(label, -1e18, 1e18)), "."));
    }

    Index
    operator[](const double label) const
    {
      const auto found = places.find(label);
      AssertThrow(
        found != places.end(),
        ExcInput(
          "the ", kind, " ", long(std::clamp(label, -1e18, 1e18)), " is used, but not defined."));
      return found->second;
    }

  private:
    const char                       *kind;
    std::unordered_map<double, Index> places;
  };

  /// Elements that are put into groups after they were listed.
  struct GroupedElements
  {
    struct Element
    {
      unsigned int            dimension;
      std::vector<Index>      corners;
      std::vector<MaterialId> groups = {};
      double                  label  = NAN;
    };

    void
    join(const Index element, const MaterialId group)
    {
      if (!contains(elements[element].groups, group))
        elements[element].groups.push_back(group);
    }

    unsigned int
    dimension() const
    {
      unsigned int highest = 0;
      for (const Element &element : elements)
        highest = std::max(highest, element.dimension);
      return highest;
    }

    /// Lists each once for each of its groups. A cell without any gets the id 0.
    void
    add_to(RawMesh &raw) const
    {
      const unsigned int highest = dimension();
      for (const auto &[own_dimension, corners, groups, label] : elements)
        for (const MaterialId id :
             groups.empty() && own_dimension == highest ? std::vector<MaterialId>{0} : groups)
          {
            raw.add_element(own_dimension, corners, id);
            raw.arrays[label_array].values.push_back(label);
          }
    }

    std::vector<Element> elements;
  };

  /// The corners of a side of an element: in 2D the edge of this @p number, counted from 1, and in
  /// 3D the digits of that entry of the element's row in @p faces, which has those of a
  /// tetrahedron, pyramid, wedge and hexahedron.
  inline std::vector<Index>
  side_corners(const unsigned int                             dimension,
               const std::vector<Index>                      &corners,
               const double                                   number,
               const std::array<std::vector<std::string>, 4> &faces)
  {
    const std::size_t n       = corners.size(),
                      n_sides = dimension == 3 ? faces[std::min<std::size_t>(n - 4, 3)].size() :
                                dimension == 2 ? n :
                                                 0;
    AssertThrow(number >= 1 && number <= double(n_sides),
                ExcInput("an element with ", n, " corners has no side ", number, "."));
    const auto side = std::size_t(number) - 1;
    if (dimension == 2)
      return {corners[side], corners[(side + 1) % n]};
    const std::string &digits = faces[std::min<std::size_t>(n - 4, 3)][side];
    std::vector<Index> result(digits.size());
    std::transform(digits.begin(), digits.end(), result.begin(), [&](const char digit) {
      return corners[digit - '1'];
    });
    return result;
  }
} // namespace MFD::internal
