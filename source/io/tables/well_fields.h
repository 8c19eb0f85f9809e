#pragma once

#include <mfdeal/solvers/well.h>

#include <vector>

namespace MFD::internal
{
  /// The names of a well's coordinates, in the order in which they are listed.
  template <int dim>
  std::vector<std::string>
  coordinate_fields()
  {
    return dim == 2 ? std::vector<std::string>{"x", "y"} :
                      std::vector<std::string>{"x1", "y1", "z1", "x2", "y2", "z2"};
  }

  /// The well with these @p fields: the coordinates, "radius", either "u" or "rate", and maybe
  /// "skin".
  template <int dim>
  Well<dim>
  well_from(const std::map<std::string, double> &fields)
  {
    Well<dim>    well;
    unsigned int i = 0;
    for (const std::string &name : coordinate_fields<dim>())
      {
        (i < dim ? well.from : well.to)[i % dim] = fields.at(name);
        ++i;
      }
    well.radius = fields.at("radius");
    well.control =
      fields.count("u") > 0 ? WellControl::u(fields.at("u")) : WellControl::rate(fields.at("rate"));
    well.skin = fields.count("skin") > 0 ? fields.at("skin") : 0;
    return well;
  }
} // namespace MFD::internal
