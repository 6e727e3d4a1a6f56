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

Keywords::Keywords(const nb::dict& given) {
  given_.reserve(given.size());
  for (const auto [key, value] : given) {
    given_.emplace_back(nb::cast<std::string>(key), nb::borrow(value));
  }
}

nb::object Keywords::take(const char* name) {
  known_.push_back(name);
  return find(name);
}

nb::object Keywords::find(std::string_view name) const {
  const auto found = std::ranges::find(
      given_, name, [](const auto& one) -> std::string_view { return one.first; });
  return found == given_.end() ? nb::none() : found->second;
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
  if (nb::isinstance<nb::str>(find(name))) {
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

std::size_t Keywords::choice(const char* name, const std::vector<std::string>& words) const {
  const nb::object value = find(name);
  std::string word;
  convert_keyword(name, "a string", value, word);
  const auto found = std::ranges::find(words, word);
  if (found != words.end()) return found - words.begin();
  throw InputError(fmt::format("{} takes {}, not '{}'{}", name, fmt::join(words, ", "), word,
                               frontend::suggestion(word, words)));
}

SequenceOptions Keywords::sequence_options() {
  SequenceOptions options;
  static const auto formats = input_format_names();
  choose_among("input_format", options.format, formats);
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
  for (const auto& [name, value] : given_) {
    if (std::ranges::count(known_, name) != 0) continue;
    const std::vector<std::string> known(known_.begin(), known_.end());
    throw nb::type_error(
        fmt::format("unexpected keyword argument '{}'{}", name, frontend::suggestion(name, known))
            .c_str());
  }
}

}  // namespace gramatrix::python
