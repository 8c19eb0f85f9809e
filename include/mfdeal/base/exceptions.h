#pragma once

#include <deal.II/base/exceptions.h>

#include <sstream>
#include <string>

namespace MFD
{
  namespace internal
  {
    /// The text that results from streaming all @p parts.
    template <typename... Parts>
    std::string
    concatenate(const Parts &...parts)
    {
      std::ostringstream text;
      (text << ... << parts);
      return text.str();
    }

    /// The message of @p error in one line, without the place and stack trace that deal.II adds.
    std::string
    summary(const std::exception &error);

    /// The streamed @p items, with @p separator between them.
    template <typename Range>
    std::string
    join(const Range &items, const char *separator = ", ")
    {
      std::ostringstream text;
      const char        *before = "";
      for (const auto &item : items)
        {
          text << before << item;
          before = separator;
        }
      return text.str();
    }
  } // namespace internal

  /**
   * A deal.II exception whose what() is a short message for the user, without a stack trace.
   *
   *     catch (const MFD::Exception &error) { std::cerr << error.what(); }
   */
  class Exception : public dealii::ExceptionBase
  {
  public:
    /// Streams all arguments into the message.
    template <typename... Parts>
    explicit Exception(const std::string &first, const Parts &...rest)
      : message(internal::concatenate(first, rest...))
    {
    }

    /// The message.
    const char *
    what() const noexcept override
    {
      return message.c_str();
    }

    /// Writes the message to @p out.
    void
    print_info(std::ostream &out) const override
    {
      out << message << '\n';
    }

  private:
    std::string message;
  };

  /// A mesh, a coefficient or an option is wrong.
  class ExcInput : public Exception
  {
  public:
    using Exception::Exception;
  };

  /// A method or stabilization does not apply to this mesh or problem, though another may.
  class ExcNotApplicable : public ExcInput
  {
  public:
    using ExcInput::ExcInput;
  };

  /// A computation failed on valid input: a solver did not converge, or a write did not finish.
  class ExcFailure : public Exception
  {
  public:
    using Exception::Exception;
  };
} // namespace MFD
