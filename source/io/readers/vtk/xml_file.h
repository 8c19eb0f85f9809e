#pragma once

#include <vtkDataArray.h>
#include <vtkLZ4DataCompressor.h>
#include <vtkLZMADataCompressor.h>
#include <vtkNew.h>
#include <vtkSmartPointer.h>
#include <vtkXMLDataElement.h>
#include <vtkXMLDataParser.h>
#include <vtkZLibDataCompressor.h>

#include <sstream>

#include "io/readers/vtk_cells.h"
#include "io/text.h"

namespace MFD::internal
{
  inline std::string
  attribute(vtkXMLDataElement *element, const char *name)
  {
    const char *value = element->GetAttribute(name);
    return value == nullptr ? "" : value;
  }

  inline std::vector<vtkXMLDataElement *>
  children(vtkXMLDataElement *parent, const std::string &name)
  {
    std::vector<vtkXMLDataElement *> found;
    for (int i = 0; parent != nullptr && i < parent->GetNumberOfNestedElements(); ++i)
      if (parent->GetNestedElement(i)->GetName() == name)
        found.push_back(parent->GetNestedElement(i));
    return found;
  }

  /// The elements of one of VTK's XML files, and its arrays in any encoding.
  class XmlFile
  {
  public:
    explicit XmlFile(const std::string &path)
    {
      const std::string bytes = read_content(path);
      size                    = bytes.size();
      stream.str(bytes);
      parser->SetStream(&stream);
      AssertThrow(parser->Parse() != 0 && parser->GetRootElement() != nullptr,
                  ExcInput("the XML is truncated or malformed."));
      root = parser->GetRootElement();
      AssertThrow(bytes.find("</VTKFile>", size - std::min<std::size_t>(size, 4096)) !=
                    std::string::npos,
                  ExcInput("the file is truncated: </VTKFile> is missing."));

      const std::string compressor = attribute(root, "compressor");
      if (compressor == "vtkZLibDataCompressor")
        parser->SetCompressor(vtkNew<vtkZLibDataCompressor>());
      else if (compressor == "vtkLZ4DataCompressor")
        parser->SetCompressor(vtkNew<vtkLZ4DataCompressor>());
      else if (compressor == "vtkLZMADataCompressor")
        parser->SetCompressor(vtkNew<vtkLZMADataCompressor>());
      else
        AssertThrow(compressor.empty(), ExcInput("unknown compressor ", excerpt(compressor), "."));
      compression = compressor.empty() ? 1 : 1000;
    }

    std::vector<double>
    read_array(vtkXMLDataElement *element, const double claimed)
    {
      const std::string name   = excerpt(attribute(element, "Name")),
                        format = attribute(element, "format");
      const std::size_t n = check_count(claimed, "values in the array " + name, size, compression);
      int               type = 0;
      AssertThrow(element->GetWordTypeAttribute("type", type) != 0 && type != VTK_STRING &&
                    type != VTK_BIT,
                  ExcInput("the array ", name, " does not hold numbers."));
      if (n == 0)
        return {};

      const auto array = vtkSmartPointer<vtkDataArray>::Take(vtkDataArray::CreateDataArray(type));
      if (!array->SetNumberOfValues(vtkIdType(n)))
        throw std::bad_alloc();
      const double offset = std::clamp(
        parse_number(trimmed(attribute(element, "offset"))).value_or(0), 0., double(size));
      const std::size_t n_read =
        format == "appended" ?
          parser->ReadAppendedData(vtkTypeInt64(offset), array->GetVoidPointer(0), 0, n, type) :
          parser->ReadInlineData(
            element, format == "ascii" ? 1 : 0, array->GetVoidPointer(0), 0, n, type);
      AssertThrow(n_read == n,
                  ExcInput("the array ",
                           name,
                           " is truncated or damaged: it gives ",
                           n_read,
                           " of ",
                           n,
                           " values."));
      std::vector<double> values(n);
      for (std::size_t i = 0; i < n; ++i)
        values[i] = array->GetComponent(vtkIdType(i), 0);
      return values;
    }

    double
    count(vtkXMLDataElement *element,
          const char        *name,
          const char        *what,
          const double       fallback = -1) const
    {
      return double(check_count(parse_number(trimmed(attribute(element, name))).value_or(fallback),
                                what,
                                size,
                                compression));
    }

    /// Throws unless the file could hold this many things.
    void
    check_size(const double claimed, const char *what) const
    {
      check_count(claimed, what, size, compression);
    }

    vtkXMLDataElement *root = nullptr;

  private:
    std::istringstream       stream;
    vtkNew<vtkXMLDataParser> parser;
    std::size_t              size        = 0;
    double                   compression = 1;
  };
} // namespace MFD::internal
