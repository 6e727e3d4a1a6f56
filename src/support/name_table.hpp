#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace gramatrix {

/// Numbers distinct strings from 0, in their order of arrival.
class NameTable {
 public:
  std::uint32_t size() const { return static_cast<std::uint32_t>(starts_.size() - 1); }
  std::string_view operator[](std::uint32_t id) const {
    return {text_.data() + starts_[id], starts_[id + 1] - starts_[id]};
  }

  /// The number of `name`, which is added if it is new.
  std::uint32_t add(std::string_view name);
  std::optional<std::uint32_t> find(std::string_view name) const;

  std::uint64_t bytes() const {
    return text_.capacity() + 8 * starts_.capacity() + 4 * slots_.capacity();
  }

 private:
  std::size_t slot_of(std::string_view name) const;

  std::string text_;
  std::vector<std::size_t> starts_ = {0};
  std::vector<std::uint32_t> slots_ = std::vector<std::uint32_t>(16);  ///< Id + 1; 0 is free.
};

}  // namespace gramatrix
