#include <mfdeal/base/exceptions.h>

#include <iterator>
#include <vector>

namespace MFD::internal
{
  std::string
  summary(const std::exception &error)
  {
    std::stringstream text;
    if (const auto *const own = dynamic_cast<const dealii::ExceptionBase *>(&error))
      own->print_info(text);
    else
      text << error.what();
    constexpr std::size_t longest = 300;
    return join(std::vector<std::string>(std::istream_iterator<std::string>(text), {}), " ")
      .substr(0, longest);
  }
} // namespace MFD::internal
