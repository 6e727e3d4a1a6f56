#include "keywords.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "gramatrix/error.hpp"
#include "gramatrix/frontend.hpp"

namespace gramatrix::python {
namespace {

[[noreturn]] void fail_type(const char* name, std::string_view wanted, nb::handle value) {
  throw nb::type_error(
      fmt::format("{} takes {}, not {}", name, wanted, nb::repr(value).c_str()).c_str());
}

template <typename Value>
void convert_keyword(const char* name, std::string_view wanted, nb::handle value, Value& target) {
  if (!value.is_none() && !nb::try_cast(value, target)) fail_type(name, wanted, value);
}

}  // namespace

nb::object Keywords::take(const char* name) {
  known_.emplace_back(name);
  return given_.contains(name) ? nb::object(given_[name]) : nb::none();
}

void Keywords::read(const char* name, bool& target) {
  convert_keyword(name, "True or False", take(name), target);
}

void Keywords::read(const char* name, std::string& target) {
  convert_keyword(name, "a string", take(name), target);
}

void Keywords::read(const char* name, std::vector<std::string>& target) {
  convert_keyword(name, "a list of strings", take(name), target);
}

void Keywords::read(const char* name, std::optional<double>& target) {
  convert_keyword(name, "a number", take(name), target);
}

void Keywords::read_size(const char* name, std::uint64_t& target) {
  if (given_.contains(name) && nb::isinstance<nb::str>(given_[name])) {
    target = frontend::parse_size(name, nb::cast<std::string>(take(name)));
  } else {
    read(name, target);
  }
}

std::optional<std::uint64_t> Keywords::number(const char* name, std::uint64_t least,
                                              std::uint64_t most) {
  const nb::object value = take(name);
  if (value.is_none()) return std::nullopt;
  if (!nb::hasattr(value, "__index__")) fail_type(name, "a whole number", value);
  std::uint64_t result = 0;
  if (!nb::try_cast(value.attr("__index__")(), result) || result < least || result > most) {
    throw InputError(fmt::format("{} takes a whole number from {} to {}, not {}", name, least, most,
                                 nb::repr(value).c_str()));
  }
  return result;
}

std::optional<std::size_t> Keywords::choice(const char* name,
                                            const std::vector<std::string>& words) {
  const nb::object value = take(name);
  if (value.is_none()) return std::nullopt;
  std::string word;
  convert_keyword(name, "a string", value, word);
  const auto found = std::ranges::find(words, word);
  if (found != words.end()) return found - words.begin();
  throw InputError(fmt::format("{} takes {}, not '{}'{}", name, fmt::join(words, ", "), word,
                               frontend::suggestion(word, words)));
}

SequenceOptions Keywords::sequence_options() {
  SequenceOptions options;
  const auto formats = input_format_names();
  std::vector<std::string> format_names;
  format_names.reserve(formats.size());
  for (const auto& format : formats) format_names.push_back(format.first);
  if (const auto index = choice("input_format", format_names))
    options.format = formats[*index].second;
  choose("alphabet", options.alphabet,
         {{"auto", Alphabet::Auto},
          {"dna", Alphabet::Dna},
          {"protein", Alphabet::Protein},
          {"text", Alphabet::Text},
          {"tokens", Alphabet::Tokens}});
  choose(
      "ambiguous", options.ambiguous,
      {{"auto", Ambiguous::Auto}, {"wildcard", Ambiguous::Wildcard}, {"match", Ambiguous::Match}});
  read("drop_gaps", options.drop_gaps);
  if (const nb::object reference = take("reference"); !reference.is_none()) {
    options.reference =
        nb::cast<nb::bytes>(nb::module_::import_("os").attr("fsencode")(reference)).c_str();
  }
  return options;
}

void Keywords::finish() const {
  for (const auto [key, value] : given_) {
    const auto name = nb::cast<std::string>(key);
    if (std::ranges::count(known_, name) != 0) continue;
    throw nb::type_error(
        fmt::format("unexpected keyword argument '{}'{}", name, frontend::suggestion(name, known_))
            .c_str());
  }
}

}  // namespace gramatrix::python
