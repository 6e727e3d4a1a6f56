#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <concepts>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "gramatrix/sequences.hpp"

namespace gramatrix::python {

namespace nb = nanobind;

/// Reads the keyword arguments of a call into options. One that is absent or None keeps its
/// default.
class Keywords {
 public:
  explicit Keywords(const nb::dict& given);

  void read(const char* name, bool& target);
  void read(const char* name, std::string& target);
  void read(const char* name, std::vector<std::string>& target);
  void read(const char* name, std::optional<double>& target);

  /// A number of bytes, or a string such as "1G".
  void read_size(const char* name, std::uint64_t& target);

  template <std::unsigned_integral Number>
  void read(const char* name, Number& target, std::uint64_t least = 0) {
    target = number(name, least, std::numeric_limits<Number>::max()).value_or(target);
  }

  template <std::unsigned_integral Number>
  void read(const char* name, std::optional<Number>& target) {
    target = number(name, 0, std::numeric_limits<Number>::max());
  }

  template <typename Enum>
  void choose(const char* name, Enum& target,
              std::initializer_list<std::pair<const char*, Enum>> values) {
    choose_among(name, target, values);
  }

  SequenceOptions sequence_options();

  /// None if it is absent.
  nb::object take(const char* name);

  /// Raises a TypeError for a keyword that nothing has read.
  void finish() const;

 private:
  template <typename Enum, typename Values>
  void choose_among(const char* name, Enum& target, const Values& values) {
    if (take(name).is_none()) return;
    std::vector<std::string> words;
    words.reserve(values.size());
    for (const auto& value : values) words.emplace_back(value.first);
    target = std::data(values)[choice(name, words)].second;
  }

  nb::object find(std::string_view name) const;
  std::optional<std::uint64_t> number(const char* name, std::uint64_t least, std::uint64_t most);
  std::size_t choice(const char* name, const std::vector<std::string>& words) const;

  std::vector<std::pair<std::string, nb::object>> given_;
  std::vector<const char*> known_;
};

}  // namespace gramatrix::python
