#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

/// Values on their way between C++ and Python.
namespace gramatrix::python {

namespace nb = nanobind;

/// Bytes that are not UTF-8, as in some file names, become U+FFFD.
inline nb::object to_str(std::string_view text) {
  PyObject* result =
      PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace");
  if (result == nullptr) throw nb::python_error();
  return nb::steal(result);
}

inline nb::list to_list(const std::vector<std::string>& texts) {
  nb::list list;
  for (const std::string& text : texts) list.append(to_str(text));
  return list;
}

/// The contents of a `bytes`, or the UTF-8 of a `str`.
inline std::string bytes_of(nb::handle text) {
  if (nb::isinstance<nb::bytes>(text)) {
    const auto bytes = nb::borrow<nb::bytes>(text);
    return {bytes.c_str(), bytes.size()};
  }
  Py_ssize_t size = 0;
  const char* data = PyUnicode_AsUTF8AndSize(text.ptr(), &size);
  if (data == nullptr) throw nb::python_error();
  return {data, static_cast<std::size_t>(size)};
}

/// A flat memoryview of `Element` that takes over the memory of `values`. It is not a NumPy array,
/// because NumPy takes longer to import than a genome takes to search.
template <typename Element, typename Value>
nb::object to_new_array(std::vector<Value> values) {
  auto owned = std::make_unique<std::vector<Value>>(std::move(values));
  owned->reserve(1);  // Even an empty buffer must have an address.
  const nb::capsule owner(
      owned.get(), [](void* vector) noexcept { delete static_cast<std::vector<Value>*>(vector); });
  std::vector<Value>& held = *owned.release();
  const std::size_t count = held.size() * sizeof(Value) / sizeof(Element);
  return nb::cast(nb::ndarray<nb::memview, Element>(held.data(), {count}, owner));
}

/// The same, but all empty arrays of a type share one buffer, since most short strings have no hit.
template <typename Element, typename Value>
nb::object to_array(std::vector<Value> values) {
  if (!values.empty()) return to_new_array<Element>(std::move(values));
  static nb::handle empty;  // The GIL guards it, and it is never freed.
  if (!empty.is_valid()) empty = to_new_array<Element>(std::move(values)).release();
  return nb::borrow(empty);
}

/// Strings laid end to end, as Arrow holds them.
class StringColumn {
 public:
  void add(std::string_view text) {
    bytes_.insert(bytes_.end(), text.begin(), text.end());
    offsets_.push_back(bytes_.size());
  }

  std::size_t size() const { return offsets_.size() - 1; }
  std::uint64_t memory() const { return bytes_.size() + offsets_.size() * sizeof(offsets_[0]); }

  /// The arrays of offsets and of bytes.
  nb::tuple release() && {
    return nb::make_tuple(to_array<std::int64_t>(std::move(offsets_)),
                          to_array<std::uint8_t>(std::move(bytes_)));
  }

 private:
  std::vector<std::uint64_t> offsets_ = {0};
  std::vector<char> bytes_;
};

}  // namespace gramatrix::python
