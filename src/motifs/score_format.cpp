#include "motifs/score_format.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cstdio>
#include <optional>

namespace gramatrix::motifs {
namespace {

constexpr int kWidestField = 10'000;
constexpr std::size_t kLongestFormatted = 1 << 20;

class Formatter {
 public:
  Formatter(std::string_view format, std::span<const ScoreValue> arguments,
            const grammar::Location& where)
      : format_(format), arguments_(arguments), where_(where) {}

  std::string run() && {
    while (!format_.empty()) {
      if (out_.size() > kLongestFormatted) grammar::fail(where_, "this string is too long");
      const char character = take();
      if (character != '%' || skip('%')) {
        out_ += character;
      } else {
        convert();
      }
    }
    return std::move(out_);
  }

 private:
  char take() {
    if (format_.empty()) grammar::fail(where_, "this format ends within a conversion");
    const char character = format_[0];
    format_.remove_prefix(1);
    return character;
  }

  bool skip(char character) { return format_.starts_with(character) && take() == character; }
  bool at_any(std::string_view characters) const { return format_.find_first_of(characters) == 0; }

  int number() {
    int value = 0;
    const auto result = std::from_chars(format_.data(), format_.data() + format_.size(), value);
    format_.remove_prefix(result.ptr - format_.data());
    return value;
  }

  /// `2$` names an argument.
  std::optional<std::size_t> named_argument() {
    const std::string_view start = format_;
    const int named = number();
    if (named > 0 && skip('$')) return named - 1;
    format_ = start;
    return std::nullopt;
  }

  const ScoreValue& argument(std::optional<std::size_t> named, ScoreValue::Type type, char sign) {
    const std::size_t index = named ? *named : next_++;
    if (index >= arguments_.size()) grammar::fail(where_, "this format needs more arguments");
    if (arguments_[index].type == type) return arguments_[index];
    grammar::fail(where_, fmt::format("'%{}' needs {}", sign,
                                      type == ScoreValue::Type::Integer ? "a whole number"
                                      : type == ScoreValue::Type::Real  ? "a real number"
                                                                        : "a string"));
  }

  /// A width or a precision.
  int size() {
    const int value =
        skip('*') ? argument(named_argument(), ScoreValue::Type::Integer, '*').integer : number();
    if (value < -kWidestField || value > kWidestField)
      grammar::fail(where_, "this field is too wide");
    return value;
  }

  void convert() {
    const std::optional<std::size_t> named = named_argument();
    std::string conversion = "%";
    while (at_any("'-+ #0")) conversion += take();
    const int width = size();
    const int precision = skip('.') ? size() : -1;
    while (at_any("hlL")) take();
    const char sign = take();
    conversion.append("*.*").push_back(sign);
    const auto print = [&](auto value) {
      const std::size_t start = out_.size();
      const int length = std::snprintf(nullptr, 0, conversion.c_str(), width, precision, value);
      out_.resize(start + std::max(length, 0));
      std::snprintf(&out_[start], length + 1, conversion.c_str(), width, precision, value);
    };
    if (std::string_view("diouxX").find(sign) != std::string_view::npos) {
      print(argument(named, ScoreValue::Type::Integer, sign).integer);
    } else if (std::string_view("eEfgG").find(sign) != std::string_view::npos) {
      print(argument(named, ScoreValue::Type::Real, sign).real);
    } else if (sign == 's') {
      print(std::string(argument(named, ScoreValue::Type::Text, sign).text).c_str());
    } else {
      grammar::fail(where_, fmt::format("there is no conversion '%{}'; a format stands in single "
                                        "quotes, as double quotes make it a sequence",
                                        sign));
    }
  }

  std::string_view format_;
  std::span<const ScoreValue> arguments_;
  const grammar::Location& where_;
  std::size_t next_ = 0;
  std::string out_;
};

}  // namespace

std::string formatted(std::string_view format, std::span<const ScoreValue> arguments,
                      const grammar::Location& where) {
  return Formatter(format, arguments, where).run();
}

}  // namespace gramatrix::motifs
